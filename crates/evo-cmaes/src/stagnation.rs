//! Decides from the scores whether a search is over. Only their order and the ratios of their
//! differences count, never their scale.

use evo_core::Score;

pub(crate) struct Stagnation {
    /// The base number of generations to wait before stopping.
    patience: u32,
    best: Score,
    /// The best median of any generation, and the median of the last.
    best_median: Score,
    median: Score,
    /// The number of consecutive generations with equal scores, and without an improvement.
    level: u32,
    idle: u32,
}

impl Stagnation {
    pub(crate) fn new(dimension: usize, population: usize) -> Self {
        let patience = (10 + 30 * dimension / population) as u32;
        Self {
            patience,
            best: Score::FAILED,
            best_median: Score::FAILED,
            median: Score::FAILED,
            level: 0,
            idle: 0,
        }
    }

    pub(crate) fn best(&self) -> Score {
        self.best
    }

    /// Takes a generation's best and median scores. Returns whether they are equal up to rounding.
    pub(crate) fn observe(&mut self, best: Score, median: Score) -> bool {
        let size = if best.is_feasible() { best.value().abs() } else { best.violation() };
        let is_level = median.gap_to(best) <= 1e-14 * size;
        self.level = if is_level { self.level + 1 } else { 0 };
        self.idle = if best < self.best || median < self.best_median { 0 } else { self.idle + 1 };
        (self.best, self.best_median, self.median) =
            (self.best.min(best), self.best_median.min(median), median);
        is_level
    }

    pub(crate) fn is_over(&self) -> bool {
        self.level > 5 + self.patience / 4 || self.idle > 50 + 2 * self.patience
    }

    /// Whether the search has settled so far above `record` that finishing it is pointless.
    pub(crate) fn cannot_reach(&self, record: Score) -> bool {
        let gap = self.best.gap_to(record);
        gap.is_finite() && self.median.gap_to(self.best) < 1e-7 * gap
    }
}
