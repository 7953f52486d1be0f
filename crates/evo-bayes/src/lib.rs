//! Bayesian optimization, for when you can afford only a few dozen evaluations.
//!
//! A Gaussian process models the objective, and another models each constraint. The next point is
//! the one with the highest expected improvement, weighted by its chance of being feasible. With
//! several objectives, the improvement is that of the hypervolume.
//!
//! ```
//! use evo_bayes::{Bayes, Options, minimize};
//!
//! let bowl = |x: &[f64]| x.iter().map(|x| (x - 1.5) * (x - 1.5)).sum();
//! let best = minimize(bowl, [(-5.0, 5.0); 3], &Bayes::default(), &Options::new(25))?;
//! assert!(best.value < 0.01);
//! # Ok::<(), evo_bayes::Error>(())
//! ```
//!
//! [`Bayes`] also works with [`FrontRun`], with batches, and with asynchronous answers. It takes up
//! to 100 variables and 100 constraints, but it is at its best below about 10 variables.
//!
//! # Sources
//! - Expected improvement is from Jones, Schonlau and Welch, 1998,
//!   <https://doi.org/10.1023/A:1008306431147>. It is computed as a logarithm, so that it still
//!   ranks points where it would underflow.
//! - The length scales have a log-normal prior that grows with the square root of the dimension, as
//!   in Hvarfner and others, arXiv:2402.02229.
//!
//! # What is added to the textbook method
//! - The kernel is Matérn 5/2 plus a quadratic. An integer is rounded before the kernel sees it,
//!   and two choices are either equal or a fixed distance apart.
//! - Large values are compressed by an inverse hyperbolic sine, whose scale is fitted.
//! - Steps over the whole box alternate with steps in a trust region, which use a model of the
//!   nearest points alone.
//! - Under constraints, SQP on the models finds a starting point for maximizing the expected
//!   improvement.
//! - If evaluations fail, one more process learns where they do.
//! - A point that is still being evaluated counts as if it had the predicted values.

mod acquisition;
mod bowl;
mod cube;
mod history;
mod models;
mod parameters;
mod process;
mod search;
mod trust_region;

#[doc(no_inline)]
pub use evo_core::{
    Error, Evaluation, Front, FrontRun, Options, Problem, Run, Solution, SolveError, Status, Stop,
    Variable, minimize, try_minimize,
};
pub use parameters::Bayes;
