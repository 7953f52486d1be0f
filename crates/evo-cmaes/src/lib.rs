//! The covariance matrix adaptation evolution strategy (CMA-ES), with active updates and restarts.
//!
//! It samples a normal distribution, and moves its mean, size and shape toward the better samples.
//! It uses only their order, and learns any rotation and scaling of the variables.
//!
//! Hansen, "The CMA Evolution Strategy: A Tutorial", 2016,
//! <https://doi.org/10.48550/arXiv.1604.00772>; IPOP: Auger and Hansen, 2005; BIPOP: Hansen, 2009;
//! the diagonal form: Ros and Hansen, 2008. [`SurrogateCmaes`] saves evaluations by ranking most
//! samples with a model.
//!
//! ```
//! use evo_cmaes::{Cmaes, Options, minimize};
//!
//! let valley = |x: &[f64]| 1e6 * (x[0] - x[1]) * (x[0] - x[1]) + (x[0] - 1.5) * (x[0] - 1.5);
//! let best = minimize(valley, [(-5.0, 5.0); 2], &Cmaes::default(), &Options::new(2_000))?;
//! assert!(best.value < 1e-12);
//! # Ok::<(), evo_cmaes::Error>(())
//! ```
//!
//! # Departures from the tutorial
//! - The covariance is factored by Cholesky's method, not into eigenvectors. That is several times
//!   cheaper, and unaffected by badly scaled variables.
//! - Samples are folded into the box by a smooth reflection, so an optimum on a bound needs no
//!   special handling.
//! - After the first generation, the spread along a variable is at most a quarter of its range.
//! - The spread along an integer variable has a lower limit, or margin, so that samples still reach
//!   the neighbouring values.
//! - A choice has a distribution over its levels, as in CatCMA, but with a fixed learning rate.
//! - The stopping rules do not depend on the objective's scale.

mod choices;
mod fold;
mod kernel;
mod noise;
mod parameters;
mod rates;
mod restarts;
mod shape;
mod stagnation;
mod strategy;
mod surrogate;

#[doc(no_inline)]
pub use evo_core::{
    Error, Evaluation, Options, Problem, Run, Solution, SolveError, Status, Stop, Variable,
    minimize, try_minimize,
};
pub use parameters::{Cmaes, Covariance, Restarts};
pub use surrogate::SurrogateCmaes;
