//! The core of evo: optimization problems, the traits that algorithms implement, and the driver
//! that runs an algorithm on a problem.
//!
//! ```
//! use evo_core::{Options, RandomSearch, minimize};
//!
//! let bowl = |x: &[f64]| (x[0] - 0.3).abs() + (x[1] + 0.2).abs();
//! let best = minimize(bowl, [(-1.0, 1.0); 2], &RandomSearch::default(), &Options::new(5_000))?;
//! assert!(best.value < 0.1);
//! # Ok::<(), evo_core::Error>(())
//! ```
//!
//! - [`minimize`] solves a simple problem in one call.
//! - [`Problem`] and [`Run`] add constraints, maximization, observers, an ask/tell interface and
//!   parallel evaluation (with the feature `threads`).
//! - [`AsyncRun`] accepts results in any order, and [`FrontRun`] optimizes several objectives.
//! - To write your own algorithm, implement [`Algorithm`] with the building blocks in [`parts`].
//! - Runs are reproducible: the same problem, parameters, budget, batch width and seed give the
//!   same result. [`Rng`] and [`math`] give bit-identical results on every CPU.

mod algorithm;
mod batch;
mod domain;
mod error;
mod estimate;
mod front_algorithm;
mod loss;
pub mod math;
mod outcome;
pub mod parts;
mod problem;
mod random_search;
mod rng;
mod rounding;
mod run;
mod setters;
pub mod stats;
mod variable;
#[doc(hidden)]
pub mod vector;

pub use algorithm::Algorithm;
pub use error::{Error, SolveError};
pub use front_algorithm::FrontAlgorithm;
pub use problem::Problem;
pub use random_search::RandomSearch;
pub use run::{
    AsyncRun, Evaluation, Front, FrontPoint, FrontRun, Observer, Options, Run, Solution, Status,
    Stop, minimize, try_minimize,
};
pub use variable::Variable;

// These are documented in `parts`, to keep the front page short. Both paths are supported.
#[doc(no_inline)]
pub use parts::{
    Batch, Constraints, Domain, Estimate, FrontOptimizer, Levels, Objectives, Optimizer, Outcome,
    Outcomes, Rng, Rounding, Score, Setup, Solver, Stream,
};
