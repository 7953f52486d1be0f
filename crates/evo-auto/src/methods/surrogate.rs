//! CMA-ES that ranks most of its samples by a model.

use evo_cmaes::SurrogateCmaes;

use super::{Claim, Launch, Need, Role, Search, Strategy};
use crate::episode::StopRule;
use crate::profile::Profile;
use crate::tuning::{bayes, cmaes, fit};

pub(super) struct Surrogate;

impl Strategy for Surrogate {
    fn role(&self) -> Role {
        Role::Global
    }

    fn claim(&self, profile: &Profile) -> Claim {
        let opens_at = if profile.is_fit { profile.evaluations(fit::SURROGATE_OPENS) } else { 0 };
        Claim::from(
            opens_at,
            profile.affords_surrogate
                && !(profile.affords_bayes && profile.budget <= bayes::MOST_BUDGET[0]),
        )
    }

    fn start(&self, launch: &mut Launch) -> Option<Search> {
        let (mut search, profile) = (SurrogateCmaes::default(), launch.profile);
        (search.step, search.restarts) = (cmaes::NOISY.1, false);

        let mut rule = StopRule::new(cmaes::SURROGATE_WINDOW * profile.dimension, cmaes::EXACT.2);
        if !profile.is_noisy && !profile.is_blocked {
            rule.must_lead_by = (cmaes::SURROGATE_TRIAL * profile.budget as f64) as u64;
        }
        launch.share_archive();
        Some((Box::new(search), rule))
    }

    fn serves(&self, need: Need, _: &Profile) -> bool {
        need == Need::Robustness
    }

    fn withdraw(&self, profile: &mut Profile) {
        profile.affords_surrogate = false;
    }
}
