//! For a fit, Gauss-Newton from the best point.

use super::{Claim, Launch, Need, Role, Search, Strategy};
use crate::profile::Profile;

pub(super) struct LeastSquares;

impl Strategy for LeastSquares {
    fn role(&self) -> Role {
        Role::Local
    }

    fn claim(&self, profile: &Profile) -> Claim {
        Claim::on_call(profile.is_fit)
    }

    fn start(&self, launch: &mut Launch) -> Option<Search> {
        Some(launch.gauss_newton(launch.profile.defers_refinement() && launch.number == 0))
    }

    fn serves(&self, need: Need, profile: &Profile) -> bool {
        need == Need::Polish || (need == Need::Opening && !profile.has_discrete)
    }

    fn checked_by(&self, profile: &Profile) -> Option<Need> {
        profile.is_constrained.then_some(Need::Differences)
    }

    fn withdraw(&self, profile: &mut Profile) {
        profile.is_fit = false;
    }
}
