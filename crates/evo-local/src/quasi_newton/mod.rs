mod curvature;
mod descent;
mod line_search;
mod sampler;
mod sqp;

use evo_core::parts::{check, script};
use evo_core::{Algorithm, Error, Optimizer, Setup};
use serde::{Deserialize, Serialize};

use crate::restarts::local;
use sampler::Sampler;

/// The limit on variables plus constraints, because SQP uses dense matrices.
const MOST_FOR_SQP: usize = 1200;

/// The parameters of a quasi-Newton method on finite differences.
///
/// Without constraints it is BFGS with an accurate line search, which costs little compared with a
/// gradient. Beyond 200 variables it keeps only the last 30 steps. With constraints it is
/// sequential quadratic programming (SQP) after Han and Powell, and aims just inside the feasible
/// region.
///
/// SQP takes up to 1,200 variables and constraints in all.
///
/// The points of a gradient are evaluated as a batch, and never leave the box. It uses forward
/// differences until they stop helping, and then central ones. Their lengths depend on the
/// roughness of the objective and of each constraint, which is measured when a step contradicts its
/// gradient. Integer variables keep their starting values.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct QuasiNewton {
    /// The length of the first step, as a fraction of the box.
    pub step: f64,
    /// Whether to restart after converging, alternately near the best point and at a random one.
    pub restarts: bool,
}

evo_core::setters!(QuasiNewton { step: f64, restarts: bool });

impl Default for QuasiNewton {
    fn default() -> Self {
        Self { step: 0.2, restarts: true }
    }
}

impl Algorithm for QuasiNewton {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        let (step, n, constraints) =
            (self.step, setup.domain.dimension(), setup.constraints.count());
        check::within("step", step, 1e-15..=1.0)?;
        if constraints > 0 {
            check::within(
                "the number of variables and constraints",
                n + constraints,
                1..=MOST_FOR_SQP,
            )?;
        }
        Ok(local(setup, self.restarts, move |setup| {
            script(n, async move |evaluator| {
                let Some((sampler, start)) = Sampler::begin(setup, evaluator).await else { return };
                if constraints == 0 {
                    descent::run(sampler, start, step).await
                } else {
                    sqp::run(sampler, start, step).await
                }
            })
        }))
    }
}
