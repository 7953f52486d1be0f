use std::time::Duration;

use serde::{Deserialize, Serialize};

/// The result of one run.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    /// The run's seed.
    pub seed: u64,
    /// The number of evaluations made.
    pub evaluations: u64,
    /// The improvements of the best feasible value, as pairs of evaluation number and value. The
    /// list is thinned, but it is exact at the plotted checkpoints and at the first hit of each
    /// target error.
    pub trace: Vec<(u64, f64)>,
    /// How long the run took, or zero if it was loaded from disk.
    pub elapsed: Duration,
}

impl Record {
    /// The best feasible value, or NaN if the run found none.
    pub fn best(&self) -> f64 {
        self.best_at(u64::MAX)
    }

    /// The best feasible value in the trace after this many evaluations, or NaN if there is none.
    pub fn best_at(&self, evaluations: u64) -> f64 {
        let reached = self.trace.partition_point(|&(number, _)| number <= evaluations);
        self.trace[..reached].last().map_or(f64::NAN, |&(_, value)| value)
    }
}
