//! What a run reports to its user, while it runs and when it ends.

use std::{fmt, ops::ControlFlow};

use serde::{Deserialize, Serialize};

use super::nullable;
use crate::Score;

/// The best point of a run, and how the run ended. NaN is serialized as null.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The best point. If every evaluation failed, this is the first point. If nothing was
    /// evaluated, it is empty.
    pub x: Vec<f64>,
    /// The objective at `x`; NaN if every evaluation failed.
    #[serde(with = "nullable")]
    pub value: f64,
    /// The standard error of `value`, if the algorithm found the objective or a constraint to be
    /// noisy. In that case `x` is the point that the algorithm believes to be best, and `value` and
    /// `constraints` are the means of repeated evaluations at `x`.
    pub uncertainty: Option<f64>,
    /// The summed violation of the constraints at `x`; NaN if every evaluation failed.
    #[serde(with = "nullable")]
    pub violation: f64,
    /// The value of each constraint at `x`.
    #[serde(with = "nullable::list")]
    pub constraints: Vec<f64>,
    /// Whether `x` is feasible.
    pub status: Status,
    /// Why the run ended.
    pub stop: Stop,
    /// The number of evaluations, not counting points that were skipped for violating a
    /// [required](crate::Problem::require) constraint.
    pub evaluations: u64,
    /// How many of those evaluations failed to give finite numbers.
    pub failures: u64,
    /// Whether every possible point was evaluated, so that there is no better one.
    pub is_certain: bool,
}

/// Whether the best point is usable.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// The best point meets every constraint.
    Feasible,
    /// No point met every constraint, so the best point is the one with the smallest violation.
    Infeasible,
    /// Every evaluation failed.
    Failed,
}

impl Status {
    /// The status of a run whose best point has this score.
    pub fn of(score: Score) -> Self {
        match (score.is_feasible(), score.is_failed()) {
            (true, _) => Self::Feasible,
            (_, true) => Self::Failed,
            _ => Self::Infeasible,
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// Why a run ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Stop {
    /// The budget is used up.
    Budget,
    /// The time is up.
    Time,
    /// The target is reached.
    Target,
    /// The best point did not improve for [`stall`](crate::Options::stall) evaluations.
    Stalled,
    /// The algorithm has no more points to propose.
    Converged,
    /// An observer or the caller ended the run.
    Interrupted,
    /// A point that had succeeded earlier failed when it was evaluated again. The recent failures
    /// are therefore caused by something other than the points, such as a server that is down.
    Outage,
    /// The run's first evaluations all failed, so the objective is probably broken.
    Broken,
    /// The run could not go on: its objective returned an error, its journal could not be written,
    /// or its program could not be started.
    Error,
    /// Thousands of points in a row violated a [required](crate::Problem::require) constraint.
    Unmet,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// One finished evaluation, as an [`Observer`] sees it. The point and the value are the ones that
/// the objective received and returned.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Evaluation<'a> {
    /// How many evaluations the run has made, including this one. A point that was
    /// [skipped](crate::Problem::require) does not add to the count.
    pub number: u64,
    /// The point.
    pub x: &'a [f64],
    /// The objective value at `x`; NaN for a failure.
    pub value: f64,
    /// The summed violation; NaN for a failure.
    pub violation: f64,
    /// The value of each constraint.
    pub constraints: &'a [f64],
    /// Whether this evaluation is better than all earlier ones and all known points.
    pub improved: bool,
}

/// A callback that sees every evaluation. The order does not depend on the number of threads.
///
/// A closure can serve as an observer, and `()` is an observer that does nothing.
///
/// ```
/// use evo_core::{Evaluation, Options, Problem, RandomSearch, Run, Stop};
/// use std::ops::ControlFlow::{Break, Continue};
///
/// let run = Run::new(&Problem::new([(0.0, 1.0)]), &RandomSearch::default(), &Options::new(99))?;
/// let watch = |seen: &Evaluation| if seen.number < 10 { Continue(()) } else { Break(()) };
/// let best = run.solve(|x, _| x[0], watch);
/// assert_eq!((best.evaluations, best.stop), (10, Stop::Interrupted));
/// # Ok::<(), evo_core::Error>(())
/// ```
pub trait Observer {
    /// Receives one evaluation. Returning `Break` ends the run as interrupted.
    fn observe(&mut self, evaluation: &Evaluation<'_>) -> ControlFlow<()>;
}

impl Observer for () {
    #[inline]
    fn observe(&mut self, _: &Evaluation<'_>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

impl<F: FnMut(&Evaluation<'_>) -> ControlFlow<()>> Observer for F {
    #[inline]
    fn observe(&mut self, evaluation: &Evaluation<'_>) -> ControlFlow<()> {
        self(evaluation)
    }
}
