//! L-SRTDE, for an objective in which many pairs of variables do not interact. Crossover works well
//! there, because it can replace one group of variables and keep the others. The population shrinks
//! on a schedule, so the episode must know its length in advance, and must not be interrupted.

use evo_de::De;

use super::{Call, Claim, Event, Launch, Role, Search, Strategy};
use crate::episode::StopRule;
use crate::profile::Profile;
use crate::tuning::budget::RESERVE;
use crate::tuning::evolution::{LENGTH, MEMBERS, MOST_MEMBERS, WEIGHT};

pub(super) struct Evolution;

impl Strategy for Evolution {
    fn role(&self) -> Role {
        Role::Global
    }

    fn claim(&self, _: &Profile) -> Claim {
        Claim::on_call(true)
    }

    fn start(&self, launch: &mut Launch) -> Option<Search> {
        let n = launch.profile.dimension;
        let left = launch.setup.budget.saturating_sub(launch.profile.evaluations(RESERVE));
        let length = Some(left.min(LENGTH.1 * n)).filter(|&length| length >= LENGTH.0 * n)?;
        (launch.setup.start, launch.setup.budget) = (None, length);
        let members = ((MEMBERS * ((length * n) as f64).sqrt()) as u64).min(MOST_MEMBERS * n);
        let search = De::l_srtde().population(launch.population(members as usize)).weight(WEIGHT);
        Some((Box::new(search), StopRule::NONE))
    }

    fn keeps_its_turn(&self) -> bool {
        true
    }

    fn react(&self, event: Event, claim: &mut Claim, profile: &Profile) -> Call {
        match event {
            Event::LoudNoise => claim.share = 0.0,
            Event::LooselyCoupled if !profile.is_separable => {
                claim.opens_at = Some(0);
                return Call::First;
            }
            _ => {}
        }
        Call::No
    }
}
