//! How an episode of each method starts.

use evo_cmaes::{Cmaes, Restarts, SurrogateCmaes};
use evo_core::parts::Archive;
use evo_core::{Algorithm, Setup, math};
use evo_de::De;
use evo_local::{CoordinateSearch, LeastSquares, Moves, QuasiNewton, TrustRegion};

use crate::Method;
use crate::episode::Episode;
use crate::findings::Findings;
use crate::patience::Patience;
use crate::plan::Plan;
use crate::view::Anchors;
use crate::warp::Warp;

/// A population holds at most this many coordinates, unless the width asks for more.
const MOST_COORDINATES: usize = 1 << 18;
/// And its evaluations at most this many residuals.
const MOST_RESIDUALS: usize = 1 << 21;
/// A round of the coordinate search takes the square of this in memory.
const MOST_FOR_COORDINATES: usize = 1500;

// The numbers below were tuned on instances and seeds from 101 up.

/// First steps, as shares of the box: of the first descent, of a later one into the unknown, after
/// a hop, and from a record by differences and by models.
const OPENING_STEP: f64 = 0.3;
const WIDE_STEP: f64 = 0.2;
const HOP_STEP: f64 = 0.05;
const POLISH_STEPS: (f64, f64) = (0.01, 0.03);
/// A hop moves a whole variable by up to this share of its range.
const FARTHEST_KICK: f64 = 0.3;
/// Those of CMA-ES, and of CMA-ES that has a surrogate or meets noise.
const CMAES_STEPS: (f64, f64) = (0.1, 0.15);
/// The share of its gap to the record by which an episode has to move in a window.
const DESCENT_PACE: f64 = 0.03;
const FIT_PACE: f64 = 0.05;
const CMAES_PACE: f64 = 0.15;
const NOISY_PACE: f64 = 0.08;
const EVOLUTION_PACE: f64 = 0.05;
/// A fit that converges to this share of its sum can be ranked. Only the best gets more digits.
const TELLS_FITS_APART: f64 = 1e-5;
/// In a scarce budget, a descent may rest once it has spent this share.
const CHEAP_POLISH: f64 = 0.02;
/// Models yield to BFGS after so many evaluations for each coefficient of a quadratic.
const EVALUATIONS_A_COEFFICIENT: u64 = 10;
/// CMA-ES's population, in usual ones: at first, at first under noise, its growth, and its most.
const FIRST_POPULATIONS: (f64, f64) = (3.0, 2.25);
const GROWTH: f64 = 1.8;
const MOST_GROWTH: f64 = 128.0;
/// The generations that it needs to converge: so many, and so many more for each variable.
const GENERATIONS: (f64, f64) = (140.0, 5.0);
/// The surrogate is reviewed after so many evaluations a variable, and has to take the lead within
/// this share of the budget.
const SURROGATE_WINDOW: u64 = 15;
const SURROGATE_TRIAL: f64 = 0.3;
/// The first L-SHADE plans for so many evaluations a variable, or this share of the budget.
const EVOLUTION_LENGTH: (u64, f64) = (1500, 0.15);
/// Its first population is one member for so many evaluations, and at most so many a variable.
const EVOLUTION_MEMBERS: (u64, u64) = (80, 18);
/// Where variables interact, the coordinate search gets so many rounds, from two base points.
const SCAN_ROUNDS: usize = 25;

/// What a launch needs to know of the run.
pub(crate) struct Launch<'a> {
    /// The episode's own.
    pub(crate) setup: Setup,
    pub(crate) plan: Plan,
    pub(crate) findings: Findings,
    pub(crate) anchors: &'a Anchors,
    pub(crate) archive: &'a Archive,
    pub(crate) best: &'a [f64],
    /// How many episodes the method has had, and how long its last one was.
    pub(crate) number: u32,
    pub(crate) last_cost: u64,
}

type Choice = (Box<dyn Algorithm>, Patience);

impl Launch<'_> {
    /// A new episode, unless the method cannot take a problem of this size.
    pub(crate) fn start(mut self, method: Method) -> Option<Episode> {
        let warp = self.view(method);
        self.setup.start =
            (!matches!(method, Method::Restart | Method::Evolution)).then(|| self.best.to_vec());
        if let Some(start) = &mut self.setup.start {
            warp.invert(start);
            self.setup.domain.clamp(start);
        }
        let from_best = |step| if self.findings.has_descended { step } else { OPENING_STEP };
        let by_models = self.plan.has_model && self.plan.is_scarce && self.number.is_multiple_of(2);
        let is_fitted = self.plan.is_fit && !(self.plan.has_moves && self.number % 2 == 1);
        let (algorithm, patience) = match method {
            Method::Polish => self.descent(false, from_best(POLISH_STEPS.0), false),
            Method::Model => self.descent(true, from_best(POLISH_STEPS.1), false),
            Method::Moves => {
                self.moves(if self.findings.has_descended { 0.0 } else { WIDE_STEP }, true)
            }
            Method::LeastSquares => self.least_squares(false),
            Method::Restart | Method::Hop if is_fitted => {
                disturb(&mut self.setup);
                self.least_squares(true)
            }
            Method::Restart if self.plan.has_moves => self.moves(WIDE_STEP, false),
            Method::Hop
                if self.plan.has_moves && (!self.plan.has_reals || self.number % 3 != 1) =>
            {
                kick(&mut self.setup);
                self.moves(0.0, true)
            }
            Method::Restart => self.descent(by_models, WIDE_STEP, true),
            Method::Hop => {
                disturb(&mut self.setup);
                self.descent(by_models, HOP_STEP, true)
            }
            Method::Coordinates if self.best.len() > MOST_FOR_COORDINATES => return None,
            Method::Coordinates => self.coordinates(),
            Method::Cmaes => self.cmaes(),
            Method::Surrogate => self.surrogate(),
            Method::Evolution => self.evolution(),
        };
        if matches!(method, Method::Model | Method::Surrogate)
            || (by_models && method == Method::Hop)
        {
            self.recall(&warp);
        }
        let (budget, spans) = (self.setup.budget, self.setup.domain.spans());
        let sees_residuals = method == Method::LeastSquares
            || (is_fitted && matches!(method, Method::Restart | Method::Hop));
        self.setup.residuals *= usize::from(sees_residuals);
        let residuals = self.setup.residuals;
        let mut episode =
            Episode::new(algorithm.start(self.setup).ok()?, warp, budget, patience, spans);
        episode.residuals = residuals;
        Some(episode)
    }

    /// Every third episode sees the box as it is, in case focus or warp mislead.
    fn view(&mut self, method: Method) -> Warp {
        let is_plain = self.number % 3 == 1;
        if !is_plain || method.is_polisher() {
            self.anchors.focus(&mut self.setup.domain, Some(self.best));
        }
        if is_plain { Warp::default() } else { Warp::new(&self.setup.domain, Some(self.best)) }
    }

    /// Hands the archive to the episode, in its view.
    fn recall(&mut self, warp: &Warp) {
        self.setup.known =
            Archive::new(self.best.len(), self.setup.constraints.count(), usize::MAX);
        for (point, score, constraints) in self.archive.iter() {
            let mut seen = point.to_vec();
            warp.invert(&mut seen);
            self.setup.known.push(&seen, score, constraints);
        }
    }

    fn population(&self, wanted: usize) -> usize {
        let most =
            (MOST_COORDINATES / self.best.len()).min(MOST_RESIDUALS / self.setup.residuals.max(1));
        wanted.min(most).max(6).next_multiple_of(self.setup.width)
    }

    fn descent(&self, by_models: bool, step: f64, may_return: bool) -> Choice {
        let Self { plan, findings, .. } = *self;
        let iteration = plan.dimension + 2 * self.setup.width.min(8) as u64 + 2;
        // Under constraints a descent may leave the feasible region for a while.
        let iterations = match (by_models, plan.is_constrained) {
            (false, false) => 2,
            (true, false) => 3,
            (true, true) => 5,
            (false, true) => 10,
        };
        let mut patience = Patience::new(iterations * iteration, DESCENT_PACE);
        (patience.is_descent, patience.may_return) = (true, may_return);
        if findings.is_noisy {
            patience.rests_from = 0;
        } else if plan.is_scarce && !plan.is_constrained {
            patience.rests_from = (CHEAP_POLISH * plan.budget as f64) as u64;
        }
        if !by_models {
            let mut descent = QuasiNewton::default();
            (descent.step, descent.restarts) = (step, false);
            return (Box::new(descent), patience);
        }
        if !plan.is_constrained && !findings.is_loud {
            let coefficients = (plan.dimension + 1) * (plan.dimension + 2) / 2;
            patience.yields_from = EVALUATIONS_A_COEFFICIENT * coefficients;
        }
        let mut descent = TrustRegion::default();
        (descent.step, descent.restarts) = (step, false);
        (Box::new(descent), patience)
    }

    fn least_squares(&self, may_return: bool) -> Choice {
        let (mut descent, iteration) = (LeastSquares::default(), self.plan.dimension + 3);
        descent.restarts = false;
        if may_return || (self.plan.saves_digits && self.number == 0) {
            descent.tolerance = TELLS_FITS_APART;
        }
        let iterations = if self.plan.is_constrained { 6 } else { 3 };
        let mut patience = Patience::new(iterations * iteration, FIT_PACE);
        (patience.is_descent, patience.may_return) = (true, may_return);
        (Box::new(descent), patience)
    }

    /// It ends by itself.
    fn moves(&self, step: f64, thorough: bool) -> Choice {
        let mut moves = Moves::default();
        (moves.step, moves.thorough, moves.restarts) = (step, thorough, false);
        moves.models = self.plan.has_model;
        (Box::new(moves), Patience::new(u64::MAX, 0.0))
    }

    fn coordinates(&mut self) -> Choice {
        let (mut search, n) = (CoordinateSearch::default(), self.plan.dimension);
        search.restarts = false;
        if self.findings.is_separable {
            search.rounds <<= self.number.min(2);
        } else {
            search.rounds = SCAN_ROUNDS;
            self.setup.budget = self.setup.budget.min(2 * (SCAN_ROUNDS as u64 * (n + 1) + n));
            // At the best point, one variable may have switched another off.
            if self.number % 2 == 1 {
                disturb(&mut self.setup);
            }
        }
        (Box::new(search), Patience::new(u64::MAX, 0.0))
    }

    fn cmaes(&self) -> Choice {
        let (mut cmaes, n, is_noisy) = (Cmaes::default(), self.best.len(), self.findings.is_noisy);
        let (first, step, pace) = match is_noisy {
            false => (FIRST_POPULATIONS.0, CMAES_STEPS.0, CMAES_PACE),
            true => (FIRST_POPULATIONS.1, CMAES_STEPS.1, NOISY_PACE),
        };
        let usual = Cmaes::usual_population(n) as f64;
        // Large populations see through ripples, but need their generations to converge.
        let affordable = self.setup.budget as f64 / (GENERATIONS.0 + GENERATIONS.1 * n as f64);
        let wanted = usual * (first * math::pow(GROWTH, f64::from(self.number))).min(MOST_GROWTH);
        let size = self.population(wanted.min(affordable).max(usual) as usize);
        (cmaes.population, cmaes.step) = (Some(size), step);
        (cmaes.restarts, cmaes.mirrored, cmaes.noisy) = (Restarts::Never, true, is_noisy);
        (Box::new(cmaes), Patience::new((5 * size + 10 * n) as u64, pace))
    }

    fn surrogate(&self) -> Choice {
        let mut search = SurrogateCmaes::default();
        (search.step, search.restarts) = (CMAES_STEPS.1, false);
        let pace = if self.findings.is_noisy { 0.0 } else { CMAES_PACE };
        let mut patience = Patience::new(SURROGATE_WINDOW * self.plan.dimension, pace);
        if !self.findings.is_noisy && !self.findings.is_blocked {
            patience.leads_by = (SURROGATE_TRIAL * self.plan.budget as f64) as u64;
        }
        (Box::new(search), patience)
    }

    fn evolution(&mut self) -> Choice {
        let (mut de, n) = (De::l_shade(), self.plan.dimension);
        let length = self.plan.lesser(EVOLUTION_LENGTH).max(2 * self.last_cost);
        self.setup.budget = self.setup.budget.min(length.max(1));
        let members = (self.setup.budget / EVOLUTION_MEMBERS.0).min(EVOLUTION_MEMBERS.1 * n);
        de.population = Some(self.population(members as usize));
        (Box::new(de), Patience::new(100 * n, EVOLUTION_PACE))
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
            _ if domain.is_choice(j) => {
                if few || rng.chance(scale) {
                    domain.sample_coordinate(j, rng)
                } else {
                    start[j]
                }
            }
            _ if domain.is_integer(j) && few && rng.chance(0.7) => {
                domain.integer_step(j, start[j], (moved - start[j]).signum())
            }
            _ if (domain.lower()[j]..=domain.upper()[j]).contains(&moved) => moved,
            _ => domain.sample_coordinate(j, rng),
        };
    }
}

/// Moves a few whole variables of the start: a choice anywhere, and another by a few places.
fn kick(setup: &mut Setup) {
    let Setup { domain, rng, start: Some(start), .. } = setup else { return };
    let mut whole: Vec<usize> = (0..start.len()).filter(|&j| domain.is_integer(j)).collect();
    rng.shuffle(&mut whole);
    for &j in whole.iter().take(2 + rng.index(2 + whole.len() / 4)) {
        let (at, count) = (domain.place(j, start[j]), domain.count(j));
        let way = math::pow(FARTHEST_KICK * count as f64, rng.uniform()).ceil();
        start[j] = match domain.is_choice(j) {
            true => domain.at_place(j, rng.other_index(count as usize, at as usize) as u64),
            false if at == 0 || (at + 1 < count && rng.chance(0.5)) => {
                domain.integer_step(j, start[j], way)
            }
            false => domain.integer_step(j, start[j], -way),
        };
    }
}
