use std::time::Duration;

use crate::{Error, Problem, parts::check};

/// The options of a run: when it stops, its seed and its batch width.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The maximum number of evaluations. Algorithms also use it to plan their search.
    pub budget: u64,
    /// The seed of all randomness; 0 by default.
    pub seed: u64,
    /// The preferred number of points per batch; 1 by default. The width changes the result, but
    /// the number of threads does not.
    pub width: usize,
    /// A time limit. No new evaluation starts once it has passed, except the run's first.
    pub time: Option<Duration>,
    /// Stop as soon as a feasible point has a value at least this good.
    pub target: Option<f64>,
    /// Stop after this many evaluations without a better point.
    pub stall: Option<u64>,
    /// Earlier evaluations that the algorithm may learn from. Each row holds a point, then its
    /// value or values, and then its constraints. They cost no budget, and one of them may be
    /// reported as the best point.
    pub known: Vec<Vec<f64>>,
}

impl Options {
    /// A run of `budget` evaluations.
    pub fn new(budget: u64) -> Self {
        Self { budget, seed: 0, width: 1, time: None, target: None, stall: None, known: Vec::new() }
    }

    /// Sets [`seed`](#structfield.seed).
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets [`width`](#structfield.width).
    #[must_use]
    pub fn width(self, width: usize) -> Self {
        Self { width, ..self }
    }

    /// Sets [`time`](#structfield.time).
    #[must_use]
    pub fn time(self, time: Duration) -> Self {
        Self { time: Some(time), ..self }
    }

    /// Sets [`target`](#structfield.target).
    #[must_use]
    pub fn target(self, target: f64) -> Self {
        Self { target: Some(target), ..self }
    }

    /// Sets [`stall`](#structfield.stall).
    #[must_use]
    pub fn stall(self, evaluations: u64) -> Self {
        Self { stall: Some(evaluations), ..self }
    }

    pub(super) fn check(&self, problem: &Problem) -> Result<(), Error> {
        check::at_least("budget", self.budget, 1)?;
        check::population("width", self.width, 1, problem.variables.len())?;
        check::at_least("stall", self.stall.unwrap_or(1), 1)?;
        let length = problem.variables.len() + problem.signs().len() + problem.constraints.count();
        for row in &self.known {
            check::within("the length of a known evaluation", row.len(), length..=length)?;
            if !problem.variables.iter().zip(row).all(|(variable, &x)| variable.admits(x)) {
                return Err(Error::parameter(
                    "a known point",
                    row,
                    "a point that the variables allow",
                ));
            }
        }
        check::finite("target", self.target.unwrap_or(0.0))
    }
}
