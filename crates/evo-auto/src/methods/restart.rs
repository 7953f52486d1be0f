//! A local search from a random point.

use super::{Call, Claim, Event, Launch, Role, Search, Strategy};
use crate::profile::Profile;
use crate::tuning::{descent, fit, restart, schedule};

pub(super) struct Restart;

impl Strategy for Restart {
    fn role(&self) -> Role {
        Role::Multistart
    }

    fn claim(&self, profile: &Profile) -> Claim {
        match profile {
            Profile { is_fit: true, .. } => Claim::from(0, fit::RESTART_SHARE),
            Profile { is_constrained: true, .. } => Claim::from(0, 1.0),
            _ => Claim::from(0, restart::SHARE),
        }
    }

    fn start(&self, launch: &mut Launch) -> Option<Search> {
        launch.setup.start = None;
        Some(if launch.is_fit_turn() {
            launch.gauss_newton(true)
        } else if launch.profile.has_discrete {
            launch.discrete_moves(descent::WIDE_STEP, false)
        } else {
            launch.either_descent(descent::WIDE_STEP)
        })
    }

    fn react(&self, event: Event, claim: &mut Claim, _: &Profile) -> Call {
        if event == Event::LoudNoise {
            claim.share *= schedule::NOISY_RESTART_FACTOR;
        }
        Call::No
    }
}
