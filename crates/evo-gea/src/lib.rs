//! The Guiding Evolutionary Algorithm (GEA).
//!
//! Every individual steps along the line to the best one. Mutation and a local search about the
//! best grow likelier as the run goes on, and a child replaces its parent only if it is better.
//!
//! Cao, Xu and Goodman, "A Guiding Evolutionary Algorithm with Greedy Strategy for Global
//! Optimization Problems", 2016.
//!
//! ```
//! use evo_core::{Options, minimize};
//! use evo_gea::Gea;
//!
//! let bowl = |x: &[f64]| x.iter().map(|x| (x - 1.5) * (x - 1.5)).sum();
//! let best = minimize(bowl, [(-5.0, 5.0); 4], &Gea::default(), &Options::new(20_000).seed(1))?;
//! assert!(best.value < 1e-6);
//! # Ok::<(), evo_core::Error>(())
//! ```
//!
//! # Departures from the paper
//! - A child competes with its parent, as the text says. Algorithm 1 names the best instead, and
//!   then the sphere ends near 1e-2.
//! - Generations count from 0, because eq. 4 is infinite at the last one otherwise.
//! - [`Variant::Fitted`] is not in the paper at all.

mod operators;
mod parameters;
mod search;

pub use evo_core::parts::Update;
pub use parameters::{Gea, Variant};
