use evo_core::{Algorithm, Error, Optimizer, Setup};
use serde::{Deserialize, Serialize};

use crate::desk::Desk;

/// The default solver.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Auto {
    /// Methods to leave out. This is for ablation studies, not for tuning.
    pub without: Vec<Method>,
}

/// The kinds of episode.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Quasi-Newton descent, or SQP, from the best point.
    Polish,
    /// The same from a random point.
    Restart,
    /// The same from a disturbed copy of the best point.
    Hop,
    /// A global search along each coordinate through the best point.
    Coordinates,
    /// CMA-ES from the best point, with a population that grows from one episode to the next.
    Cmaes,
    /// L-SHADE.
    Evolution,
    /// A trust-region search with quadratic models, from the best point.
    Model,
    /// CMA-ES that ranks most of its samples by a model. It stands in for `Cmaes` in a small budget.
    Surrogate,
    /// A local search over the whole variables, from the best point.
    Moves,
    /// For a fit, Gauss-Newton from the best point. Restarts and hops then descend by it too.
    LeastSquares,
}

impl Method {
    pub(crate) const ALL: [Self; 10] = [
        Self::Polish,
        Self::Restart,
        Self::Hop,
        Self::Coordinates,
        Self::Cmaes,
        Self::Evolution,
        Self::Model,
        Self::Surrogate,
        Self::Moves,
        Self::LeastSquares,
    ];

    pub(crate) fn is_descent(self) -> bool {
        matches!(self, Self::Polish | Self::Restart | Self::Hop | Self::Model | Self::LeastSquares)
    }

    /// Whether it is a descent from the best point.
    pub(crate) fn is_polisher(self) -> bool {
        matches!(self, Self::Polish | Self::Model | Self::LeastSquares)
    }
}

impl Algorithm for Auto {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        Ok(Box::new(Desk::new(self, setup)))
    }
}
