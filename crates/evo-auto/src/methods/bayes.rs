//! Bayesian optimization, which starts a run with a small budget.

use super::{Claim, Launch, Need, Role, Search, Strategy};
use crate::episode::StopRule;
use crate::profile::Profile;
use crate::tuning::bayes::{BUDGET_FOR_HANDOVER, LEAST_REST, LENGTH, PLAIN_LENGTH};

pub(super) struct Bayes;

impl Strategy for Bayes {
    fn role(&self) -> Role {
        Role::Global
    }

    fn claim(&self, profile: &Profile) -> Claim {
        Claim::from(0, profile.affords_bayes)
    }

    fn start(&self, launch: &mut Launch) -> Option<Search> {
        let Profile { dimension: n, is_constrained, has_discrete, is_noisy, .. } = launch.profile;
        // Without constraints, discrete variables or noise, a descent converges much faster once
        // the basin is found.
        let is_plain = !(is_constrained || has_discrete || is_noisy);
        let length = if is_plain { LENGTH.min(PLAIN_LENGTH * n.max(2) * n) } else { LENGTH };
        if launch.setup.budget > length + LEAST_REST * (n + 1) {
            launch.setup.budget = length;
        }
        let hands_over =
            is_plain && launch.number == 0 && launch.setup.budget >= BUDGET_FOR_HANDOVER * n;
        launch.share_archive();
        let search = evo_bayes::Bayes::default().ends_at_a_bowl(hands_over);
        Some((Box::new(search), StopRule { can_finish: true, ..StopRule::NONE }))
    }

    fn serves(&self, need: Need, _: &Profile) -> bool {
        need == Need::Opening
    }

    fn withdraw(&self, profile: &mut Profile) {
        profile.affords_bayes = false;
    }
}
