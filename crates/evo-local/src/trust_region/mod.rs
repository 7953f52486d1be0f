mod merit;
mod model;
mod neighbours;
mod region;
mod search;
mod step;

use evo_core::parts::{check, script};
use evo_core::{Algorithm, Error, Optimizer, Setup};
use serde::{Deserialize, Serialize};

use crate::restarts::local;

/// The time for a step grows with the cube of the number of variables, and the memory for each
/// constraint with its square.
const MOST_VARIABLES: usize = 100;
const MOST_CONSTRAINTS: usize = 500;

/// The parameters of a trust-region method with quadratic models of the objective and of each
/// constraint, after Powell's BOBYQA (2009) and Ragonneau and Zhang's COBYQA (2022).
///
/// Each evaluation improves the models, and most are also steps, so it suits expensive objectives.
/// It takes no small finite differences, so rough last digits do not mislead it. It takes up to 100
/// variables and 500 constraints. Integer variables keep their starting values.
///
/// # Departures from those methods
/// - The models are regressions on all evaluated points nearby, in which a point counts less the
///   farther it is. So there is no interpolation set to keep well poised.
/// - The region is an ellipsoid that follows the curvature, and not a ball.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TrustRegion {
    /// The initial trust radius, as a fraction of the box.
    pub step: f64,
    /// Whether to restart after converging, alternately near the best point and at a random one.
    pub restarts: bool,
}

evo_core::setters!(TrustRegion { step: f64, restarts: bool });

impl Default for TrustRegion {
    fn default() -> Self {
        Self { step: 0.2, restarts: true }
    }
}

impl Algorithm for TrustRegion {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        let (step, n) = (self.step, setup.domain.dimension());
        check::within("step", step, 1e-15..=0.5)?;
        check::within("the number of variables", n, 1..=MOST_VARIABLES)?;
        check::within(
            "the number of constraints",
            setup.constraints.count(),
            0..=MOST_CONSTRAINTS,
        )?;
        Ok(local(setup, self.restarts, move |setup| {
            script(n, move |evaluator| search::run(setup, evaluator, step))
        }))
    }
}
