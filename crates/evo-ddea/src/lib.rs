//! The dynamic diversity evolutionary algorithms Bi-DDEA and LP-DDEA.
//!
//! Partition agents (PAs) divide the box. Each scatters basic agents (BAs), and each BA scatters
//! creative agents (CAs), the best of which become the next BAs. Fit agents scatter closely, and
//! improving agents scatter many. Each round lays new partitions and adds one at the best point.
//!
//! Gao, Shao and An, "Bidirectional Dynamic Diversity Evolutionary Algorithm for Constrained
//! Optimization", 2013. It is at its best in up to five dimensions.
//!
//! ```
//! use evo_core::{Options, Problem, Run};
//! use evo_ddea::Ddea;
//!
//! let problem = Problem::new([(-2.0, 2.0); 2]).inequalities(1);
//! let on_a_disc = |x: &[f64], g: &mut [f64]| {
//!     g[0] = x[0] * x[0] + x[1] * x[1] - 2.0;
//!     x[0] + x[1]
//! };
//! let best = Run::new(&problem, &Ddea::default(), &Options::new(50_000))?.solve(on_a_disc, ());
//! assert!(best.value < -1.999);
//! # Ok::<(), evo_core::Error>(())
//! ```
//!
//! # Departures from the paper
//! - The BAs stay in the pool from which the next ones are chosen.
//! - They are chosen feasible first and then by value, unless [`Ddea::by_superiority`] is set.
//! - A PA's own fitness, which its BAs' growth refers to, is taken at a random point of its cell.
//!   The centre of an odd grid is the optimum of most test functions, and would solve them at once.
//! - The promoted PA keeps the range that the best point had. With the size of a cell, most runs
//!   miss the published accuracy.
//! - Eq. 20 is left out, as its condition cannot hold. So are eqs. 14, 16, 18 and the second line
//!   of 19, whose results step 5 overwrites.
//! - Random partitions, [`Plan::Budget`] and [`Ddea::zoom`] are our extensions.

mod layout;
mod parameters;
mod search;

pub use parameters::{Ddea, Handling, Plan};
