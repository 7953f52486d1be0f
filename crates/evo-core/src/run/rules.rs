//! The rules that every driver follows: what is counted, and when a run ends.

use std::time::Instant;

use super::{Options, Stop};
use crate::{Outcome, Problem};

/// A run ends after `.0 + .1 * n` skipped points in a row, for n variables.
const MAX_SKIPPED: (u64, u64) = (2000, 200);

pub(super) struct Rules {
    pub(super) budget: u64,
    stall: Option<u64>,
    pub(super) deadline: Deadline,
    pub(super) evaluations: u64,
    pub(super) failures: u64,
    required: Vec<usize>,
    /// How many points were skipped because they violated a required constraint.
    pub(super) skipped: u64,
    /// How many were skipped since the last evaluation, and the limit on that count.
    skipped_in_a_row: u64,
    max_skipped: u64,
    /// The number of the last evaluation that brought an improvement.
    last_improvement: u64,
    stop: Option<Stop>,
}

#[derive(Clone, Copy)]
pub(super) struct Deadline(Option<Instant>);

impl Deadline {
    #[inline(always)]
    pub(super) fn has_passed(self) -> bool {
        self.0.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

impl Rules {
    pub(super) fn new(problem: &Problem, options: &Options) -> Self {
        Self {
            budget: options.budget,
            stall: options.stall,
            deadline: Deadline(options.time.and_then(|time| Instant::now().checked_add(time))),
            evaluations: 0,
            failures: 0,
            required: problem.required.clone(),
            skipped: 0,
            skipped_in_a_row: 0,
            max_skipped: MAX_SKIPPED.0 + MAX_SKIPPED.1 * problem.variables.len() as u64,
            last_improvement: 0,
            stop: None,
        }
    }

    #[inline(always)]
    pub(super) fn is_over(&self) -> bool {
        self.stop.is_some()
    }

    /// Why the run ended, or [`Stop::Interrupted`] if it is still going.
    pub(super) fn stop(&self) -> Stop {
        self.stop.unwrap_or(Stop::Interrupted)
    }

    /// Ends the run, unless it has ended for another reason.
    #[inline(always)]
    pub(super) fn end(&mut self, stop: Stop) {
        self.stop.get_or_insert(stop);
    }

    /// Whether another point may be handed out, given that `asked` points already have been. The
    /// time limit never blocks the first point.
    #[inline(always)]
    pub(super) fn allows_another(&mut self, asked: u64) -> bool {
        if asked > 0 && asked < self.budget {
            self.check_time();
        }
        !self.is_over() && asked < self.budget
    }

    /// The fraction of the budget that this many evaluations use.
    #[inline(always)]
    pub(super) fn progress(&self, evaluations: u64) -> f64 {
        evaluations as f64 / self.budget as f64
    }

    #[inline(always)]
    pub(super) fn count(&mut self, outcome: Outcome) {
        if outcome.is_skipped(&self.required) {
            self.skipped += 1;
            self.skipped_in_a_row += 1;
        } else {
            self.evaluations += 1;
            self.failures += u64::from(outcome.score.is_failed());
            self.skipped_in_a_row = 0;
        }
    }

    #[inline(always)]
    pub(super) fn note_improvement(&mut self) {
        self.last_improvement = self.evaluations;
    }

    /// Applies the stopping rules that depend on results, in their order of precedence.
    #[inline(always)]
    pub(super) fn check_results(&mut self, has_reached_target: bool) {
        if has_reached_target {
            self.end(Stop::Target);
        } else if self.evaluations == self.budget {
            self.end(Stop::Budget);
        } else if self.stall.is_some_and(|stall| self.evaluations - self.last_improvement >= stall)
        {
            self.end(Stop::Stalled);
        } else if self.skipped_in_a_row >= self.max_skipped {
            self.end(Stop::Unmet);
        }
    }

    #[inline(always)]
    pub(super) fn check_time(&mut self) {
        if self.deadline.has_passed() {
            self.end(Stop::Time);
        }
    }
}
