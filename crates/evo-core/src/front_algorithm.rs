use std::sync::Arc;

use crate::parts::Pareto;
use crate::{Algorithm, Error, Outcome, Setup};

/// A multi-objective algorithm with its parameters.
///
/// Passing a single-objective algorithm instead is a compile error:
///
/// ```compile_fail,E0277
/// use evo_core::{FrontRun, Options, Problem, RandomSearch};
///
/// let problem = Problem::new([(0.0, 1.0)]).objectives(2, 0);
/// FrontRun::new(&problem, &RandomSearch::default(), &Options::new(100));
/// ```
pub trait FrontAlgorithm: Send + Sync {
    /// Checks the parameters and returns the state of a fresh run with that number of `objectives`.
    fn start(&self, setup: Setup, objectives: usize) -> Result<Box<dyn FrontOptimizer>, Error>;
}

/// The state of a [`FrontAlgorithm`] during a run.
///
/// Like a [`Stream`](crate::Stream), it proposes one point at a time and accepts outcomes in any
/// order. The driver maintains the Pareto front and passes it in as `front`.
pub trait FrontOptimizer: Send {
    /// Writes the next point, whose outcome will arrive with the same `ticket`.
    ///
    /// Returns `false` if the optimizer needs more outcomes first. If no evaluation is pending at
    /// that moment, the run ends as converged.
    fn propose(&mut self, ticket: u64, point: &mut [f64], front: &Pareto, progress: f64) -> bool;

    /// Receives the objective `values` of a point, all of which are to be minimized.
    ///
    /// The score in `outcome` only shows constraint violation and failure. The point has not been
    /// added to `front` yet. Evaluations that were known before the run arrive first, with ticket
    /// 0.
    fn learn(
        &mut self,
        ticket: u64,
        point: &[f64],
        values: &[f64],
        outcome: Outcome<'_>,
        front: &Pareto,
    );
}

/// An algorithm for one objective, or for several.
#[derive(Clone)]
pub enum Solver {
    /// A single-objective algorithm.
    One(Arc<dyn Algorithm>),
    /// A multi-objective algorithm.
    Several(Arc<dyn FrontAlgorithm>),
}
