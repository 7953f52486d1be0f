//! The rules that end an episode.

use evo_core::Score;

use crate::tuning::descent::{BLOCKED, MOST_IDLE, SETTLED};

/// Why an episode asks for no more points.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum End {
    /// The episode has converged, or is unlikely to catch up.
    Over,
    /// A descent is only refining its last digits. It can be resumed later.
    Settled,

    /// A descent keeps running into points that fail.
    Blocked,
}

/// What an episode is measured against.
#[derive(Clone, Copy)]
pub(crate) struct Baseline {
    /// The best score of the run.
    pub(crate) record: Score,
    /// Two optima count as the same if their scores differ by less than this.
    pub(crate) negligible: f64,
    pub(crate) is_noisy: bool,
}

/// How an episode has done since its last review.
pub(crate) struct Review {
    pub(crate) spent: u64,
    pub(crate) best: Score,
    /// The improvement of the best score, or the spread of the recent scores if that is larger.
    pub(crate) movement: f64,
    /// How far the best point has moved, as a fraction of the box.
    pub(crate) travel: Option<f64>,
    /// The fraction of the points that failed for no known reason.
    pub(crate) failing: f64,
    /// The number of consecutive reviews without an improvement.
    pub(crate) idle: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct StopRule {
    /// The evaluations between two reviews.
    pub(crate) window: u64,
    /// An episode that trails the run's best score must move by this fraction of the gap per
    /// review.
    pub(crate) pace: f64,
    pub(crate) is_descent: bool,
    /// Whether the episode also ends when it is only finding the run's best point again.
    pub(crate) ends_at_known_optimum: bool,
    /// Whether the episode may do the final polish although it is not a descent.
    pub(crate) can_finish: bool,
    /// After this many evaluations, the episode pauses if it has settled.
    pub(crate) pauses_from: u64,

    /// After this many evaluations, the episode ends unless it has the run's best score.
    pub(crate) must_lead_by: u64,
}

impl StopRule {
    /// For a search that ends by itself.
    pub(crate) const NONE: Self = Self {
        window: u64::MAX,
        pace: 0.0,
        is_descent: false,
        ends_at_known_optimum: false,
        can_finish: false,
        pauses_from: u64::MAX,

        must_lead_by: u64::MAX,
    };

    pub(crate) fn new(window: u64, pace: f64) -> Self {
        Self { window, pace, ..Self::NONE }
    }

    /// Lets a descent run until it converges, without pausing.
    pub(crate) fn disable_pausing(&mut self) {
        self.pauses_from = u64::MAX;
    }

    pub(crate) fn judge(&self, review: &Review, baseline: Baseline) -> Option<End> {
        let Review { spent, best, movement, travel, failing, idle } = *review;
        // If the episode is infeasible and the run's best point is not, the gap is the violation.
        let gap = Some(best.gap_to(baseline.record))
            .filter(|gap| gap.is_finite())
            .unwrap_or(best.violation());
        let has_returned =
            self.ends_at_known_optimum && gap > 0.0 && movement.max(gap) < baseline.negligible;
        let is_descending = self.is_descent && !best.is_failed();
        match travel.map(|travel| travel < SETTLED) {
            Some(true) if is_descending && failing > BLOCKED => Some(End::Blocked),
            _ if is_descending && idle >= MOST_IDLE => Some(End::Over),
            _ if has_returned || movement < self.pace * gap => Some(End::Over),
            _ if gap > 0.0 && spent >= self.must_lead_by => Some(End::Over),
            Some(true) if spent >= self.pauses_from => Some(End::Settled),

            _ => None,
        }
    }
}
