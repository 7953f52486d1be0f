use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

use evo_core::parts::Budget;
use evo_core::{Options, Problem, Solver};
use serde_json::Value;

use crate::{Entry, Header};

/// The settings of a run. A field that is `None` takes the journal's value, or else its default.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The total number of evaluations allowed, including those already in the journal.
    pub budget: Option<u64>,
    /// The seed. Without one, a random seed is used.
    pub seed: Option<u64>,
    /// The number of points in a batch; by default, the number of workers.
    pub width: Option<usize>,
    /// How many evaluations can run at once; by default 1, or the journal's width.
    pub workers: Option<usize>,
    /// No evaluation starts after this long.
    pub time: Option<Duration>,
    /// Stop at a feasible value at least this good.
    pub target: Option<f64>,
    /// Stop after this many evaluations without a better point.
    pub stall: Option<u64>,
    /// See [`Header::is_asynchronous`].
    pub is_asynchronous: bool,
    /// Whether the objective is an external program. A program has a smaller default budget, and
    /// the run stops if it fails at all of its first points.
    pub is_program: bool,
    /// How many times an evaluation that fails with an error is tried again.
    pub retries: u32,
    /// On resuming: whether the points that have failed are evaluated again.
    pub retry_failed: bool,
    /// On starting: evaluations of earlier runs, with the objectives and constraints of this problem.
    pub known: Vec<Entry>,
}

impl Settings {
    /// The header of a new run of `solver`. `description` is what [`Header::algorithm`] keeps.
    pub fn header_for(&self, problem: Problem, solver: &Solver, description: Value) -> Header {
        let is_open = matches!(solver, Solver::One(algorithm) if !algorithm.needs_budget());
        self.fill_in(problem, description, is_open)
    }

    /// Prefer [`header_for`](Self::header_for). This method cannot ask the solver, so a time
    /// limit lifts the default budget only if the `algorithm` has the name "auto".
    pub fn header(&self, problem: Problem, algorithm: Value) -> Header {
        let is_open = algorithm["name"] == "auto";
        self.fill_in(problem, algorithm, is_open)
    }

    fn fill_in(&self, problem: Problem, algorithm: Value, needs_no_budget: bool) -> Header {
        let usual = match self.time {
            Some(_) if needs_no_budget => Budget::Open.evaluations(),
            _ => problem.usual_budget(self.is_program),
        };
        let seed = self.seed.unwrap_or_else(|| RandomState::new().hash_one(0) % 1_000_000_000);
        let width = self.width.or(self.workers).unwrap_or(1);
        let mut options = Options::new(self.budget.unwrap_or(usual)).seed(seed).width(width);
        (options.time, options.target, options.stall) = (self.time, self.target, self.stall);
        Header { algorithm, is_asynchronous: self.is_asynchronous, ..Header::new(problem, options) }
    }
}
