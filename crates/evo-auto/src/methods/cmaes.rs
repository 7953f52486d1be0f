//! CMA-ES from the best point, with a population that grows from one episode to the next.

use evo_cmaes::Restarts;
use evo_core::math;

use super::{Call, Claim, Event, Launch, Need, Role, Search, Strategy};
use crate::episode::StopRule;
use crate::profile::Profile;
use crate::tuning::cmaes::{EXACT, GENERATIONS, GROWTH, MOST_GROWTH, NOISY, OPENS, WINDOW};

pub(super) struct Cmaes;

impl Strategy for Cmaes {
    fn role(&self) -> Role {
        Role::Global
    }

    fn claim(&self, profile: &Profile) -> Claim {
        Claim::from(profile.evaluations(OPENS), !profile.affords_surrogate)
    }

    fn start(&self, launch: &mut Launch) -> Option<Search> {
        let (mut search, n) = (evo_cmaes::Cmaes::default(), launch.best.len());
        let (first, step, pace) = if launch.profile.is_noisy { NOISY } else { EXACT };
        let usual = evo_cmaes::Cmaes::usual_population(n) as f64;
        // A large population smooths over local optima, but needs enough generations to converge.
        let affordable = launch.setup.budget as f64 / (GENERATIONS.0 + GENERATIONS.1 * n as f64);
        let wanted = usual * (first * math::pow(GROWTH, f64::from(launch.number))).min(MOST_GROWTH);
        let size = launch.population(wanted.min(affordable).max(usual) as usize);
        (search.population, search.step, search.noisy) =
            (Some(size), step, launch.profile.is_noisy);
        (search.restarts, search.mirrored) = (Restarts::Never, true);
        Some((Box::new(search), StopRule::new((WINDOW.0 * size + WINDOW.1 * n) as u64, pace)))
    }

    fn serves(&self, need: Need, _: &Profile) -> bool {
        need == Need::Robustness
    }

    fn react(&self, event: Event, claim: &mut Claim, _: &Profile) -> Call {
        if event == Event::LoudNoise {
            claim.opens_at = Some(0);
        }
        Call::No
    }
}
