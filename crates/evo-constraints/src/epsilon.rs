use evo_core::{Score, math};

/// After this fraction of the run, the level is 0 and no violation is tolerated.
const STRICT_FROM: f64 = 0.5;

/// Takahama and Sakai's epsilon-level comparison (2006): a point counts as feasible if its
/// violation is at most the current level.
///
/// The level starts at the 20th percentile of the violations in the initial population, and falls
/// to 0 halfway through the run. This lets a population move along a thin feasible region.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct EpsilonLevel {
    first: f64,
    level: f64,
}

impl EpsilonLevel {
    /// The starting level for an initial population with these scores.
    pub fn new(scores: &[Score]) -> Self {
        let mut violations: Vec<f64> =
            scores.iter().map(|s| s.violation()).filter(|v| v.is_finite()).collect();
        violations.sort_by(f64::total_cmp);
        let first = violations.get(violations.len() / 5).copied().unwrap_or(0.0);
        Self { first, level: first }
    }

    /// Updates the level for this `progress`, which is the fraction of the budget spent.
    pub fn advance(&mut self, progress: f64) {
        self.level = self.first * math::powi((1.0 - progress / STRICT_FROM).max(0.0), 8);
    }

    /// The score to compare in place of `score`.
    #[inline]
    pub fn relax(&self, score: Score) -> Score {
        if score.violation() <= self.level { Score::new(score.value(), 0.0) } else { score }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_level_starts_at_the_first_quintile_and_falls_to_zero() {
        let mut level =
            EpsilonLevel::new(&[900.0, 256.0, 1.0, 700.0, 800.0].map(|v| Score::new(0.0, v)));
        let passes =
            |level: &EpsilonLevel, violation| level.relax(Score::new(5.0, violation)).is_feasible();
        assert!(passes(&level, 256.0) && !passes(&level, 257.0));
        level.advance(0.25);
        assert!(passes(&level, 1.0) && !passes(&level, 1.01));
        level.advance(0.5);
        assert!(passes(&level, 0.0) && !passes(&level, 1e-300));
    }
}
