//! A global search along each coordinate through the best point.

use evo_local::CoordinateSearch;

use super::{Call, Claim, Event, Launch, Role, Search, Strategy};
use crate::episode::StopRule;
use crate::profile::Profile;
use crate::tuning::budget;
use crate::tuning::coordinates::{CLAIMS, EARLIEST, ROUNDS};

/// The memory for a round grows with the square of the number of variables.
const MOST_VARIABLES: u64 = 1500;

pub(super) struct Coordinates;

impl Strategy for Coordinates {
    fn role(&self) -> Role {
        Role::Global
    }

    fn claim(&self, profile: &Profile) -> Claim {
        let many = usize::from(profile.dimension > budget::FEW_VARIABLES);
        let (share, opens) = CLAIMS[if profile.is_constrained { 0 } else { 1 + many }];
        let earliest = if profile.is_constrained { 0 } else { EARLIEST * profile.dimension };
        Claim::from(profile.evaluations(opens).max(earliest), share)
    }

    fn start(&self, launch: &mut Launch) -> Option<Search> {
        let (mut search, n) = (CoordinateSearch::default(), launch.profile.dimension);
        search.restarts = false;
        if n > MOST_VARIABLES {
            return None;
        }
        if !launch.profile.is_separable {
            search.rounds = ROUNDS;
            launch.setup.budget = launch.setup.budget.min(2 * (ROUNDS as u64 * (n + 1) + n));
            // At the best point, one variable may cancel the effect of another.
            if launch.number % 2 == 1 {
                launch.perturb();
            }
        }
        Some((Box::new(search), StopRule { can_finish: true, ..StopRule::NONE }))
    }

    fn react(&self, event: Event, claim: &mut Claim, profile: &Profile) -> Call {
        match event {
            Event::Separable => {
                *claim = Claim::from(0, claim.share.ceil());
                return if profile.is_scarce { Call::First } else { Call::Last };
            }
            Event::LoudNoise if !profile.is_separable => claim.share = 0.0,
            _ => {}
        }
        Call::No
    }
}
