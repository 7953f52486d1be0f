mod reals;
mod search;
mod sums;

use evo_core::parts::script;
use evo_core::{Algorithm, Error, Optimizer, Setup};
use serde::{Deserialize, Serialize};

use crate::restarts::local;

/// The parameters of a local search over discrete variables.
///
/// It first moves each variable alone: an ordered variable up and down, by strides that halve, and
/// a choice to each other level. It then assumes that the effects on the value and the constraints
/// add up, and tries the combinations that should be best, such as pairs that keep a total
/// constant. Between these rounds it refines the real variables.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Moves {
    /// The first stride, as a fraction of the largest range. A move goes at least to the next
    /// value.
    pub step: f64,
    /// Whether to try harder when nothing else improves: to refine the real variables after each
    /// single move, to try pairs that predict no gain, and to jump into the infeasible region and
    /// repair the result.
    pub thorough: bool,
    /// Whether to refine up to ten real variables by quadratic models. These take more computing
    /// time than finite differences, but cope with rough outputs from the start.
    pub models: bool,
    /// Whether to restart after converging, alternately near the best point and at a random one.
    pub restarts: bool,
}

evo_core::setters!(Moves { step: f64, thorough: bool, models: bool, restarts: bool });

impl Default for Moves {
    fn default() -> Self {
        Self { step: 0.25, thorough: true, models: true, restarts: true }
    }
}

impl Algorithm for Moves {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        evo_core::parts::check::fraction("step", self.step)?;
        let (n, parameters) = (setup.domain.dimension(), self.clone());
        Ok(local(setup, self.restarts, move |setup| {
            let parameters = parameters.clone();
            script(n, move |evaluator| search::run(parameters, setup, evaluator))
        }))
    }
}
