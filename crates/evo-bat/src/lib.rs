//! The bat algorithm (BA).
//!
//! Each bat either moves by its velocity or tries a point near the best one. The size of that local
//! step is proportional to the loudness, which decreases during the run.
//!
//! Yang, "A new metaheuristic bat-inspired algorithm", 2010,
//! <https://doi.org/10.1007/978-3-642-12538-6_6>, in the form that Cao, Xu and Goodman (2016)
//! compare with.
//!
//! ```
//! use evo_bat::{Bat, Options, minimize};
//!
//! let bowl = |x: &[f64]| x.iter().map(|x| (x - 1.5) * (x - 1.5)).sum();
//! let best = minimize(bowl, [(-5.0, 5.0); 4], &Bat::default(), &Options::new(20_000))?;
//! assert!(best.value < 1e-8);
//! # Ok::<(), evo_bat::Error>(())
//! ```
//!
//! # Departures from Yang
//! - All bats share one loudness and one pulse rate, which change every generation. Yang changes
//!   them for each bat when it moves. [`Bat::individual`] does the same, but its results on the
//!   sphere function are far from Cao's.
//! - The local step has its own length, [`Bat::local_step`], so that it can scale with the bounds.
//!
//! The velocity update keeps the sign that the paper prints, so it points away from the best point.
//!
//! # Readings of Cao, Xu and Goodman
//! The paper can be read in several ways: see [`Bat::cao_printed`], [`Bat::cao_literal`],
//! [`Bat::cao`] and [`Bat::cao_fitted`]. A reading matches a published result if the median of its
//! runs lies between the published best and worst run.

mod colony;
mod parameters;

pub use evo_core::parts::{Length, Update};
#[doc(no_inline)]
pub use evo_core::{
    Error, Evaluation, Options, Problem, Run, Solution, SolveError, Status, Stop, Variable,
    minimize, try_minimize,
};
pub use parameters::Bat;
