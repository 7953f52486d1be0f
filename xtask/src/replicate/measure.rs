//! What two algorithms are compared by.

use evo_core::math;
use evo_core::stats::quantile;
use evo_study::{Sample, Versus};

/// The rate of convergence is measured at this many evenly spaced points of a run.
const CHECKPOINTS: u64 = 10;

/// The quantity that is compared. Lower is always better.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Measure {
    Error,
    /// How far a run's error lies from the median of the runs, or the SD of a published table.
    Spread,
    /// The evaluations until a run succeeds.
    Speed,
    /// The geometric mean of the error over the run.
    Rate,
    /// 0 if a run ends within its task's tolerance, and else 1.
    Success,
}

impl Measure {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Error => "final error",
            Self::Spread => "distance from the median",
            Self::Speed => "evaluations to success",
            Self::Rate => "mean error over the run",
            Self::Success => "failure to reach the optimum",
        }
    }

    /// A number for each run. For the spread it is the error, which [`Self::scores`] centres.
    pub(crate) fn of_runs(self, sample: &Sample) -> Vec<f64> {
        let tolerance = sample.task.tolerance();
        let floored = |value: f64| sample.task.error(value).max(tolerance);
        let runs = sample.records.iter();
        match self {
            Self::Speed => sample.running_times(),
            Self::Success => runs.map(|run| f64::from(floored(run.best()) > tolerance)).collect(),
            Self::Rate => runs
                .map(|run| {
                    let logs = (1..=CHECKPOINTS)
                        .map(|k| math::ln(floored(run.best_at(sample.budget * k / CHECKPOINTS))));
                    math::exp(logs.sum::<f64>() / CHECKPOINTS as f64)
                })
                .collect(),
            _ => runs.map(|run| floored(run.best())).collect(),
        }
    }

    /// The numbers to compare. For the spread, the median is recomputed in each resample, so that
    /// its own uncertainty counts.
    pub(crate) fn scores(self, runs: &[f64]) -> Vec<f64> {
        let centre = if self == Self::Spread { quantile(runs, 0.5) } else { None };
        runs.iter().map(|run| (run - centre.unwrap_or(0.0)).abs()).collect()
    }
}

/// Our runs of both algorithms on one problem.
pub(crate) struct Comparison {
    /// The indices of the subject's cell and the rival's cell.
    pub(crate) pair: [usize; 2],
    pub(crate) measure: Measure,
    pub(crate) medians: [f64; 2],
    pub(crate) result: Versus,
}
