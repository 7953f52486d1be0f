//! The default solver. It needs bounds and a budget, and has nothing to tune.
//!
//! No single method is best on every problem, so `auto` runs several in turn, and gives more of the
//! budget to those that make progress. It also tests whether the objective is rough, noisy or
//! separable. Its decisions depend on the order of values or on ratios of their differences, so the
//! objective's scale does not matter.
//!
//! ```
//! use evo_auto::{Auto, Options, minimize};
//!
//! let square = |x: f64| x * x;
//! let valley = |x: &[f64]| 100.0 * square(x[1] - x[0] * x[0]) + square(1.0 - x[0]);
//! let best = minimize(valley, [(-5.0, 5.0); 2], &Auto::default(), &Options::new(1_000))?;
//! assert!(best.value < 1e-12);
//! # Ok::<(), evo_auto::Error>(())
//! ```

mod dispatcher;
mod episode;
mod incumbent;
mod methods;
mod portfolio;
mod probes;
mod profile;
mod round;
mod scaling;
mod scheduler;
mod tuning;

use evo_core::{Algorithm, Optimizer, Setup};
#[doc(no_inline)]
pub use evo_core::{
    Error, Evaluation, Options, Problem, Run, Solution, SolveError, Status, Stop, Variable,
    minimize, try_minimize,
};
pub use methods::Method;
use serde::{Deserialize, Serialize};

/// The default solver.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Auto {
    /// Methods to leave out. This is for ablation studies, not for tuning.
    pub without: Vec<Method>,
}

evo_core::setters!(Auto { without: impl Into<Vec<Method>> });

impl Algorithm for Auto {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        Ok(Box::new(dispatcher::Dispatcher::new(self, setup)))
    }

    fn needs_budget(&self) -> bool {
        false
    }

    fn tests_for_noise(&self) -> bool {
        true
    }
}
