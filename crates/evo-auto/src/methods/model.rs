//! A trust-region search with quadratic models, from the best point.

use super::{Claim, Launch, Need, Role, Search, Strategy};
use crate::profile::Profile;

pub(super) struct Model;

impl Strategy for Model {
    fn role(&self) -> Role {
        Role::Local
    }

    fn claim(&self, profile: &Profile) -> Claim {
        Claim::on_call(profile.affords_models)
    }

    fn start(&self, launch: &mut Launch) -> Option<Search> {
        launch.share_archive();
        Some(launch.trust_region(launch.step_from_best()))
    }

    fn serves(&self, need: Need, profile: &Profile) -> bool {
        match need {
            Need::Opening => profile.favours_models(),
            Need::Polish => profile.favours_models() || profile.is_tiny,
            _ => need == Need::Models,
        }
    }

    fn checked_by(&self, _: &Profile) -> Option<Need> {
        Some(Need::Differences)
    }

    fn withdraw(&self, profile: &mut Profile) {
        profile.affords_models = false;
    }
}
