//! A local search from a perturbed copy of the best point, as in basin hopping.

use evo_core::{Setup, math};

use super::{Call, Claim, Event, Launch, Role, Search, Strategy};
use crate::profile::Profile;
use crate::tuning::{descent, fit, restart};

pub(super) struct Hop;

impl Strategy for Hop {
    fn role(&self) -> Role {
        Role::Multistart
    }

    fn claim(&self, profile: &Profile) -> Claim {
        match profile {
            Profile { is_fit: true, .. } => Claim::from(0, fit::HOP_SHARE),
            Profile { is_constrained: true, .. } => Claim::from(0, 1.0),
            Profile { has_discrete: true, .. } => Claim::from(0, restart::DISCRETE_HOP_SHARE),
            _ => Claim::from(0, restart::HOP_SHARE),
        }
    }

    fn start(&self, launch: &mut Launch) -> Option<Search> {
        if !launch.is_fit_turn() && launch.profile.has_discrete {
            kick(&mut launch.setup);
            return Some(launch.discrete_moves(0.0, true));
        }
        launch.perturb();
        Some(if launch.is_fit_turn() {
            launch.gauss_newton(true)
        } else {
            launch.either_descent(descent::HOP_STEP)
        })
    }

    fn react(&self, event: Event, claim: &mut Claim, _: &Profile) -> Call {
        if event == Event::LoudNoise {
            claim.share = 0.0;
        }
        Call::No
    }
}

/// Perturbs a few discrete variables of the start: a choice takes any other level, and an integer
/// moves by a few values.
fn kick(setup: &mut Setup) {
    let Setup { domain, rng, start: Some(start), .. } = setup else { return };
    let mut discrete: Vec<usize> = (0..start.len()).filter(|&j| domain.is_integer(j)).collect();
    rng.shuffle(&mut discrete);
    for &j in discrete.iter().take(2 + rng.index(2 + discrete.len() / 4)) {
        let (at, count) = (domain.place(j, start[j]), domain.count(j));
        let way = math::pow(restart::FARTHEST_KICK * count as f64, rng.uniform()).ceil();
        start[j] = match domain.is_choice(j) {
            true => domain.at_place(j, rng.other_index(count as usize, at as usize) as u64),
            false if at == 0 || (at + 1 < count && rng.chance(0.5)) => {
                domain.integer_step(j, start[j], way)
            }
            false => domain.integer_step(j, start[j], -way),
        };
    }
}
