mod linear;
mod search;

use evo_core::parts::{check, script};
use evo_core::{Algorithm, Error, Optimizer, Setup};
use serde::{Deserialize, Serialize};

use crate::QuasiNewton;
use crate::restarts::local;

/// The time for a step grows with the cube of the number of variables and constraints.
const MOST_VARIABLES: usize = 300;

/// The parameters of the Gauss-Newton method in a trust region, for a problem with residuals.
/// Without residuals, or beyond 300 variables and constraints, it falls back on [`QuasiNewton`].
///
/// As in DFO-LS (Cartis, Fiala, Marteau and Roberts, 2019), every step updates a linear model of
/// each residual, so a step can cost as little as one evaluation. Each step respects the bounds and
/// the linearized constraints. Integer variables keep their starting values.
///
/// # Departures from DFO-LS
/// - The model learns by Broyden's update, and is rebuilt by finite differences when it predicts
///   badly. The roughness of the residuals is measured, and the differences are made long enough to
///   overcome it.
/// - A failed step reveals the curvature along it, and is retried with a correction for that
///   curvature, as in Transtrum and Sethna's geodesic acceleration (2012).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LeastSquares {
    /// The initial trust radius, as a fraction of each variable's size.
    pub step: f64,
    /// The search has converged when the model predicts a relative gain in the sum of squares below
    /// this.
    pub tolerance: f64,
    /// Whether to restart after converging, alternately near the best point and at a random one.
    pub restarts: bool,
}

evo_core::setters!(LeastSquares { step: f64, tolerance: f64, restarts: bool });

impl Default for LeastSquares {
    fn default() -> Self {
        Self { step: 0.5, tolerance: 1e-13, restarts: true }
    }
}

impl Algorithm for LeastSquares {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        let (parameters, n) = (self.clone(), setup.domain.dimension());
        check::within("step", self.step, 1e-15..=10.0)?;
        check::fraction("tolerance", self.tolerance)?;
        if setup.residuals == 0 || n + setup.constraints.count() > MOST_VARIABLES {
            return QuasiNewton { restarts: self.restarts, ..QuasiNewton::default() }.start(setup);
        }
        Ok(local(setup, self.restarts, move |setup| {
            script(n, |evaluator| search::run(setup, evaluator, parameters.clone()))
        }))
    }
}
