//! What is known about the problem: what the user gave, and what the evaluations have shown.

use evo_core::{Setup, parts::Budget};

use crate::tuning::{Span, bayes, budget, descent};

#[derive(Clone, Copy, Default)]
pub(crate) struct Profile {
    pub(crate) budget: u64,
    pub(crate) dimension: u64,
    pub(crate) is_constrained: bool,
    pub(crate) is_scarce: bool,
    pub(crate) is_tiny: bool,
    pub(crate) has_reals: bool,
    pub(crate) has_known_points: bool,
    // If the user leaves a method out, the flag that it depends on among these five is cleared.
    pub(crate) has_discrete: bool,
    pub(crate) is_fit: bool,
    pub(crate) affords_models: bool,
    pub(crate) affords_surrogate: bool,
    pub(crate) affords_bayes: bool,

    /// Repeating a point has given a different value or different constraint values.
    pub(crate) is_noisy: bool,
    /// The noise affects more than the last digits of the value.
    pub(crate) is_loud: bool,
    /// The objective is a sum of terms in one variable each.
    pub(crate) is_separable: bool,
    /// Many pairs of variables do not interact.
    pub(crate) is_loosely_coupled: bool,
    /// A descent has ended on the edge of a region where evaluations fail.
    pub(crate) is_blocked: bool,
    /// A local search has ended, so the best point is near an optimum.
    pub(crate) has_descended: bool,
}

impl Profile {
    pub(crate) fn new(Setup { domain, constraints, budget, residuals, known, .. }: &Setup) -> Self {
        let (n, equalities) = (domain.dimension(), constraints.equalities);
        let constraints = constraints.count();
        let is_small = n <= budget::MOST_MODELLED_VARIABLES
            && constraints <= budget::MOST_MODELLED_CONSTRAINTS;
        let [is_scarce, is_tiny] =
            [budget::SCARCE, budget::TINY].map(|it| budget / (n as u64) < it);
        let has_reals = (0..n).any(|j| !domain.is_integer(j));
        let has_discrete = (0..n).any(|j| domain.is_integer(j));
        Self {
            budget: *budget,
            dimension: n as u64,
            is_constrained: constraints > 0,
            is_scarce,
            is_tiny,
            has_reals,
            has_known_points: !known.scores().is_empty(),
            has_discrete,
            is_fit: has_reals && *residuals > 0,
            affords_models: has_reals
                && is_small
                && (is_scarce || Budget::from(*budget) == Budget::Open),
            affords_surrogate: is_small && is_tiny && !(0..n).any(|j| domain.is_choice(j)),
            affords_bayes: *budget
                <= bayes::MOST_BUDGET[usize::from(constraints > 0 || has_discrete)]
                && n <= bayes::MOST_VARIABLES
                && constraints <= bayes::MOST_CONSTRAINTS
                && equalities + residuals == 0,
            ..Self::default()
        }
    }

    /// Whether a descent by models is likely to beat one by finite differences.
    pub(crate) fn favours_models(&self) -> bool {
        self.is_constrained || self.has_discrete || self.dimension <= descent::MOST_FOR_MODELS
    }

    /// Whether a fit postpones refining its last digits until the end of the run.
    pub(crate) fn defers_refinement(&self) -> bool {
        self.is_fit && self.is_tiny
    }

    pub(crate) fn evaluations(&self, Span(per_variable, fraction): Span) -> u64 {
        (per_variable * self.dimension).min((fraction * self.budget as f64) as u64)
    }
}
