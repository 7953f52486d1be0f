//! The gravitational search algorithm (GSA).
//!
//! Agents are masses that attract each other. Fitter agents are heavier, and gravity weakens as the
//! run goes on.
//!
//! Rashedi, Nezamabadi-pour and Saryazdi, "GSA: A Gravitational Search Algorithm", 2009,
//! <https://doi.org/10.1016/j.ins.2009.03.004>.
//! The equation numbers are those of Saxena, Soni and Gupta's review.
//!
//! ```
//! use evo_gsa::{Gsa, Options, minimize};
//!
//! let bowl = |x: &[f64]| x.iter().map(|x| (x - 1.5) * (x - 1.5)).sum();
//! let best = minimize(bowl, [(-5.0, 5.0); 4], &Gsa::default(), &Options::new(20_000))?;
//! assert!(best.value < 1e-9);
//! # Ok::<(), evo_gsa::Error>(())
//! ```
//!
//! The force is inversely proportional to the distance, as in eq. 6, although the text says that it
//! falls with the square of the distance. Gravity is a [`Length`], so that it can scale with the
//! bounds.

mod parameters;
mod system;

pub use evo_core::parts::{Length, Walls};
#[doc(no_inline)]
pub use evo_core::{
    Error, Evaluation, Options, Problem, Run, Solution, SolveError, Status, Stop, Variable,
    minimize, try_minimize,
};
pub use parameters::{Attractors, Gsa};
