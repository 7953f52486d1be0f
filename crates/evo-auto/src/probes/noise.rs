//! A test for noise: the best point is evaluated again, at ever longer intervals.

use evo_core::{Batch, Estimate, Outcome, Outcomes};

use crate::incumbent::Best;
use crate::profile::Profile;
use crate::tuning::noise::{BUDGET_PER_TEST, TEST_SPACING};

/// A smaller relative difference is rounding, such as from summing in another order.
const ROUNDING: f64 = 1e-13;

pub(super) struct NoiseTest {
    /// The evaluation at which the next test is due.
    pub(super) next: u64,
    pub(super) under_test: Option<Best>,
    tests_left: u64,
}

impl NoiseTest {
    pub(super) fn new(profile: &Profile) -> Self {
        // Earlier results are useless if the objective has changed, so always test them once.
        let tests_left = (profile.budget / BUDGET_PER_TEST).max(profile.has_known_points.into());
        Self { next: 0, under_test: None, tests_left }
    }

    /// Adds the `best` point to `batch` if a test is due. No test is scheduled after evaluation
    /// `last`.
    pub(super) fn ask(&mut self, best: &Best, spent: u64, last: u64, batch: &mut Batch) {
        if spent >= self.next && !best.score.is_failed() && self.tests_left > 0 {
            self.tests_left -= 1;
            let next = TEST_SPACING.saturating_mul(spent.max(4));
            self.next = if 2 * spent > last { u64::MAX } else { next.min(last) };
            self.under_test = Some(best.clone());
            batch.push(&best.point);
        }
    }
}

/// The mean of the first evaluation and its repeats, if they differ.
pub(super) fn noisy_estimate(first: &Best, repeats: &Outcomes) -> Option<Estimate> {
    let differ = |(a, b): (&f64, &f64)| (a - b).abs() > ROUNDING * a.abs().max(b.abs());
    let (mut estimate, mut is_noisy) =
        (Estimate::new(&first.point, first.constraints.len()), false);
    estimate.add(first.score, &first.constraints);
    let repeats = (0..repeats.scores().len()).map(|index| repeats.at(index));
    for Outcome { score, constraints, .. } in repeats.filter(|it| !it.score.is_failed()) {
        is_noisy |= differ((&score.value(), &first.score.value()));
        is_noisy |= constraints.iter().zip(&first.constraints).any(differ);
        estimate.add(score, constraints);
    }
    is_noisy.then_some(estimate)
}
