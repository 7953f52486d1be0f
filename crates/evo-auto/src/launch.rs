//! How an episode of each method starts.

use evo_cmaes::{Cmaes, Restarts};
use evo_core::{Algorithm, Setup, math};
use evo_de::De;
use evo_local::{CoordinateSearch, QuasiNewton};

use crate::Method;
use crate::episode::{Episode, Patience};
use crate::warp::Warp;

/// A population holds at most this many coordinates, unless the width asks for more.
const MOST_COORDINATES: usize = 1 << 18;
/// The most that CMA-ES's population is of the usual one.
const MOST_GROWTH: f64 = 128.0;
/// A round of the coordinate search takes the square of this in memory.
const MOST_FOR_COORDINATES: usize = 1500;

/// What a launch needs to know of the run.
pub(crate) struct Launch<'a> {
    /// The episode's own.
    pub(crate) setup: Setup,
    pub(crate) best: &'a [f64],
    /// How many episodes the method has had, and how long its last one was.
    pub(crate) number: u32,
    pub(crate) last_cost: u64,
}

type Choice = (Box<dyn Algorithm>, Patience);

impl Launch<'_> {
    /// A new episode, unless the method cannot take a problem of this size.
    pub(crate) fn start(mut self, method: Method) -> Option<Episode> {
        let (domain, n) = (&self.setup.domain, self.setup.domain.dimension());
        // Every third episode sees the box as it is, in case the warp misleads.
        let warp =
            if self.number % 3 == 1 { Warp::default() } else { Warp::new(domain, Some(self.best)) };
        self.setup.start =
            (!matches!(method, Method::Restart | Method::Evolution)).then(|| self.best.to_vec());
        if let Some(start) = &mut self.setup.start {
            warp.invert(start);
            domain.clamp(start);
        }
        let (algorithm, patience) = match method {
            Method::Polish => self.descent(if self.number == 0 { 0.2 } else { 0.01 }, false),
            Method::Restart => self.descent(0.2, true),
            Method::Hop => {
                disturb(&mut self.setup);
                self.descent(0.05, true)
            }
            Method::Coordinates if n > MOST_FOR_COORDINATES => return None,
            Method::Coordinates => self.coordinates(),
            Method::Cmaes => self.cmaes(),
            Method::Evolution => self.evolution(),
        };
        let budget = self.setup.budget;
        Some(Episode::new(algorithm.start(self.setup).ok()?, warp, budget, patience, n))
    }

    fn population(&self, wanted: usize) -> usize {
        wanted
            .min(MOST_COORDINATES / self.setup.domain.dimension())
            .max(6)
            .next_multiple_of(self.setup.width)
    }

    fn descent(&self, step: f64, may_return: bool) -> Choice {
        let mut descent = QuasiNewton::default();
        (descent.step, descent.restarts) = (step, false);
        let iteration = (self.setup.domain.dimension() + 2 * self.setup.width.min(8) + 2) as u64;
        // SQP may leave the feasible region for a while.
        let iterations = if self.setup.constraints.count() > 0 { 10 } else { 2 };
        (Box::new(descent), Patience { window: iterations * iteration, share: 0.03, may_return })
    }

    fn coordinates(&self) -> Choice {
        let mut search = CoordinateSearch::default();
        (search.rounds, search.restarts) = (search.rounds << self.number.min(2), false);
        (Box::new(search), Patience { window: u64::MAX, share: 0.0, may_return: false })
    }

    fn cmaes(&self) -> Choice {
        let (mut cmaes, n) = (Cmaes::default(), self.setup.domain.dimension());
        let usual = Cmaes::usual_population(n) as f64;
        // Large populations see through ripples, but need their generations to converge.
        let affordable = self.setup.budget as f64 / (140.0 + 5.0 * n as f64);
        let wanted = usual * (3.0 * math::pow(1.8, f64::from(self.number))).min(MOST_GROWTH);
        let size = self.population(wanted.min(affordable).max(usual) as usize);
        (cmaes.population, cmaes.step) = (Some(size), 0.1);
        (cmaes.restarts, cmaes.mirrored) = (Restarts::Never, true);
        (
            Box::new(cmaes),
            Patience { window: (5 * size + 10 * n) as u64, share: 0.15, may_return: false },
        )
    }

    fn evolution(&mut self) -> Choice {
        let (mut de, n) = (De::l_shade(), self.setup.domain.dimension());
        self.setup.budget = self.setup.budget.min((1500 * n as u64).max(2 * self.last_cost));
        de.population = Some(self.population((self.setup.budget / 80).min(18 * n as u64) as usize));
        (Box::new(de), Patience { window: 100 * n as u64, share: 0.05, may_return: false })
    }
}

/// Moves the start far along up to three neighbouring coordinates, or less far along all.
fn disturb(setup: &mut Setup) {
    let Setup { domain, rng, start: Some(start), .. } = setup else { return };
    let (n, few) = (start.len(), rng.chance(0.5));
    let scale = if few { 0.3 } else { 0.15 } * math::pow(0.3, rng.uniform());
    let (first, count) = (rng.index(n), if few { (1 + rng.index(3)).min(n) } else { n });
    for j in (first..first + count).map(|j| j % n) {
        let moved = start[j] + scale * domain.span(j) * rng.normal();
        start[j] = match moved {
            _ if domain.is_integer(j) && few && rng.chance(0.7) => {
                domain.integer_step(j, start[j], (moved - start[j]).signum())
            }
            _ if (domain.lower()[j]..=domain.upper()[j]).contains(&moved) => moved,
            _ => domain.sample_coordinate(j, rng),
        };
    }
}
