//! Extremal optimization (EO) for real variables: change what is worst, and accept the result.
//!
//! - [`Irpeo`]: Zeng et al., "An Improved Real-Coded Population-Based Extremal Optimization Method
//!   for Continuous Unconstrained Optimization Problems", Mathematical Problems in Engineering,
//!   2014, article 420652. As printed it is a random walk, so the default is a reading that we
//!   **fitted** to the paper's tables.
//! - [`TauEo`]: Boettcher and Percus's τ-EO, 2000, adapted to real variables.
//! - [`Peo`] and [`PsoEo`]: two algorithms that Zeng et al. compare with, **reconstructed** from
//!   short descriptions.
//!
//! All of them change one coordinate at a time, so they suit problems that are nearly separable.
//!
//! ```
//! use evo_eo::{Irpeo, Options, minimize};
//!
//! let bowl = |x: &[f64]| x.iter().map(|x| (x - 1.5) * (x - 1.5)).sum();
//! let best = minimize(bowl, [(-5.0, 5.0); 4], &Irpeo::default(), &Options::new(20_000))?;
//! assert!(best.value < 1e-3);
//! # Ok::<(), evo_eo::Error>(())
//! ```

mod irpeo;
mod peo;
mod power_law;
mod power_law_search;
mod pso_eo;
mod tau_eo;

pub use evo_core::parts::{Length, Update};
#[doc(no_inline)]
pub use evo_core::{
    Error, Evaluation, Options, Problem, Run, Solution, SolveError, Status, Stop, Variable,
    minimize, try_minimize,
};
pub use irpeo::{Irpeo, Variant};
pub use peo::Peo;
pub use pso_eo::PsoEo;
pub use tau_eo::TauEo;
