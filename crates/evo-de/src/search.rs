use std::collections::BTreeMap;
use std::ops::Range;

use evo_constraints::EpsilonLevel;
use evo_core::parts::{Population, check, rank};
use evo_core::{
    Algorithm, Batch, Error, Optimizer, Outcome, Outcomes, Score, Setup, Stream, math, vector,
};

use crate::history::{Control, History};
use crate::operators::{FEWEST, Mutant, distinct};
use crate::srtde::Srtde;
use crate::{De, Variant};

impl Algorithm for De {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        let size = self.population.unwrap_or_else(|| self.usual_population(&setup));
        check::population("population", size, FEWEST, setup.domain.dimension())?;
        check::within("weight", self.weight, 0.0..=2.0)?;
        check::fraction("crossover_rate", self.crossover_rate)?;
        Ok(match self.variant {
            Variant::LSrtde => Box::new(Srtde::new(self.clone(), size, setup)),
            _ => Box::new(Search::new(self.clone(), size, setup)),
        })
    }
}

impl De {
    fn usual_population(&self, setup: &Setup) -> usize {
        let n = setup.domain.dimension() as f64;
        let usual = match self.variant {
            Variant::Classic | Variant::Shade => (10.0 * n).min(100.0),
            Variant::LShade => 18.0 * n,
            Variant::LSrtde => 20.0 * n,
            Variant::Jso => 25.0 * math::ln(n) * n.sqrt(),
        };
        let affordable = (setup.budget as f64 / 40.0).min(1e6 / n);
        (usual.min(affordable).max(20.0) as usize).next_multiple_of(setup.width)
    }
}

struct Search {
    parameters: De,
    setup: Setup,
    first_size: usize,
    population: Population,
    spare: Population,
    /// Replaced parents, which are still used in difference vectors.
    archive: Batch,
    history: History,
    /// The F and CR of each pending trial.
    controls: Vec<Control>,
    epsilon: EpsilonLevel,
    relaxed: Vec<Score>,
    /// The members, best first.
    order: Vec<usize>,
    /// In an asynchronous run: each pending trial's parent, F and CR; the next parent; and the
    /// number of outcomes in this generation.
    trials: BTreeMap<u64, (usize, Option<Control>)>,
    next: usize,
    answers: usize,
}

impl Search {
    fn new(parameters: De, first_size: usize, setup: Setup) -> Self {
        let population = Population::new(setup.domain.dimension());
        let first = Control { weight: parameters.weight, rate: parameters.crossover_rate };
        Self {
            spare: population.clone(),
            population,
            archive: Batch::new(setup.domain.dimension()),
            history: History::new(first, parameters.variant == Variant::Jso),
            controls: Vec::new(),
            epsilon: EpsilonLevel::default(),
            relaxed: Vec::new(),
            order: Vec::new(),
            trials: BTreeMap::new(),
            next: 0,
            answers: 0,
            first_size,
            parameters,
            setup,
        }
    }

    #[inline(always)]
    fn rand_one(&mut self, parents: Range<usize>, batch: &mut Batch) {
        let (Setup { domain, rng, .. }, members) = (&mut self.setup, &self.population);
        let De { weight, crossover_rate, .. } = self.parameters;
        for parent in parents {
            let a = distinct(members.len(), [parent], rng);
            let b = distinct(members.len(), [parent, a], rng);
            let c = distinct(members.len(), [parent, a, b], rng);
            let (base, plus, minus) = (members.point(a), members.point(b), members.point(c));
            let mutant = Mutant { base, guide: base, plus, minus, pull: 0.0, weight };
            let crossing = (crossover_rate, rng.index(base.len()));
            mutant.cross(
                batch.add(),
                members.point(parent),
                domain,
                crossing,
                rng.uniforms(base.len()),
            );
        }
    }

    #[inline(always)]
    fn current_to_pbest(&mut self, parents: Range<usize>, batch: &mut Batch, progress: f64) {
        let (Setup { domain, rng, .. }, members) = (&mut self.setup, &self.population);
        let (greed, pull) = match (self.parameters.variant, progress) {
            (Variant::Jso, ..0.2) => (0.25 - 0.125 * progress, 0.7),
            (Variant::Jso, ..0.4) => (0.25 - 0.125 * progress, 0.8),
            (Variant::Jso, _) => (0.25 - 0.125 * progress, 1.2),
            _ => (0.11, 1.0),
        };
        let (size, leaders) =
            (members.len(), ((greed * members.len() as f64).round() as usize).max(2));
        self.controls.clear();
        for parent in parents {
            let control = self.history.draw(progress, rng);
            let a = distinct(size, [parent], rng);
            let b = distinct(size + self.archive.len(), [parent, a], rng);
            let mutant = Mutant {
                base: members.point(parent),
                guide: members.point(self.order[rng.index(leaders)]),
                plus: members.point(a),
                minus: if b < size { members.point(b) } else { &self.archive[b - size] },
                pull: pull * control.weight,
                weight: control.weight,
            };
            let crossing = (control.rate, rng.index(domain.dimension()));
            mutant.cross(
                batch.add(),
                mutant.base,
                domain,
                crossing,
                rng.uniforms(domain.dimension()),
            );
            self.controls.push(control);
        }
    }

    /// Adds a trial for each of `parents`.
    fn breed(&mut self, parents: Range<usize>, batch: &mut Batch, progress: f64) {
        vector::dispatch(
            #[inline(always)]
            || match self.parameters.variant {
                Variant::Classic => self.rand_one(parents, batch),
                _ => self.current_to_pbest(parents, batch, progress),
            },
        );
    }

    fn begin_generation(&mut self, progress: f64) {
        self.epsilon.advance(progress);
        if self.parameters.variant != Variant::Classic {
            self.rank_and_shrink(progress);
        }
    }

    /// Replaces a member by its trial, unless the trial is worse.
    #[inline(always)]
    fn select(&mut self, member: usize, point: &[f64], score: Score, control: Option<Control>) {
        let [parent, trial] =
            [self.population.scores()[member], score].map(|s| self.epsilon.relax(s));
        if parent < trial {
            return;
        }
        if let Some(control) = control.filter(|_| trial < parent) {
            self.history.record(control, parent, trial);
            self.retire(member);
        }
        self.population.replace(member, point, score);
    }

    /// Ranks the members, and drops the worst if the population is due to shrink.
    fn rank_and_shrink(&mut self, progress: f64) {
        self.relaxed.clear();
        self.relaxed
            .extend(self.population.scores().iter().map(|&score| self.epsilon.relax(score)));
        rank(&self.relaxed, &mut self.order);
        let planned = self.first_size as f64 - progress * (self.first_size - FEWEST) as f64;
        let size = (planned.round() as usize).next_multiple_of(self.setup.width);
        if self.parameters.variant != Variant::Shade && size < self.population.len() {
            self.spare.select(&self.population, &self.order[..size]);
            std::mem::swap(&mut self.population, &mut self.spare);
            self.order.clear();
            self.order.extend(0..size);
            self.archive.truncate(self.archive_size());
        }
    }

    /// Whether the first population is complete. It shrinks only after it has been ranked.
    fn is_full(&self) -> bool {
        self.population.len() == self.first_size || !self.order.is_empty()
    }

    fn archive_size(&self) -> usize {
        self.population.len() * if self.parameters.variant == Variant::LShade { 13 } else { 5 } / 5
    }

    fn retire(&mut self, member: usize) {
        if self.archive.len() < self.archive_size() {
            self.archive.push(self.population.point(member));
        } else {
            let slot = self.setup.rng.index(self.archive.len());
            self.archive[slot].copy_from_slice(self.population.point(member));
        }
    }
}

impl Optimizer for Search {
    fn ask(&mut self, batch: &mut Batch, progress: f64) {
        if self.population.is_empty() {
            return self.setup.domain.sample(self.first_size, batch, &mut self.setup.rng);
        }
        self.begin_generation(progress);
        self.breed(0..self.population.len(), batch, progress);
    }

    fn tell(&mut self, batch: &Batch, outcomes: &Outcomes) {
        if self.population.is_empty() {
            if self.parameters.epsilon_level {
                self.epsilon = EpsilonLevel::new(outcomes.scores());
            }
            return self.population.extend(batch, outcomes);
        }
        for (member, &score) in outcomes.scores().iter().enumerate() {
            self.select(member, &batch[member], score, self.controls.get(member).copied());
        }
        self.history.learn();
    }

    fn stream(&mut self) -> Option<&mut dyn Stream> {
        Some(self)
    }
}

/// Members take turns as parents, and a trial competes with its parent as soon as its outcome
/// arrives.
impl Stream for Search {
    fn propose(&mut self, ticket: u64, point: &mut [f64], progress: f64) -> bool {
        let mut trial = Batch::new(point.len());
        if self.answers >= self.population.len().max(1) && self.is_full() {
            self.answers = 0;
            self.history.learn();
            self.begin_generation(progress);
        }
        self.next = (self.next + 1) % self.population.len().max(1);
        match self.is_full() {
            true => self.breed(self.next..self.next + 1, &mut trial, progress),
            false => self.setup.domain.sample(1, &mut trial, &mut self.setup.rng),
        }
        point.copy_from_slice(&trial[0]);
        self.trials.insert(ticket, (self.next, self.controls.pop()));
        true
    }

    fn learn(&mut self, ticket: u64, point: &[f64], outcome: Outcome<'_>) {
        let Some((parent, control)) = self.trials.remove(&ticket) else { return };
        self.answers += 1;
        if self.is_full() {
            return self.select(parent % self.population.len(), point, outcome.score, control);
        }
        self.population.push(point, outcome.score);
        if self.is_full() && self.parameters.epsilon_level {
            self.epsilon = EpsilonLevel::new(self.population.scores());
        }
    }
}
