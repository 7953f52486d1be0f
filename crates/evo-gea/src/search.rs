use evo_core::parts::{Population, Sweep};
use evo_core::{Batch, Optimizer, Outcomes, Setup, vector};

use crate::operators::{cross, mutate, search_locally};
use crate::{Gea, Variant};

/// The longest crossover step of the fitted variant, as a share of the box.
const FITTED_STEP: f64 = 0.55;

pub(crate) struct Search {
    parameters: Gea,
    setup: Setup,
    population: Population,
    sweep: Sweep,
    step_limits: Vec<f64>,
    local_reach: Vec<f64>,
    probability: f64,
    /// The parent of each point that is out for evaluation.
    parents: Vec<usize>,
    /// Fitted variant: crossover children that were disturbed, and await a second evaluation.
    disturbed: Batch,
}

impl Search {
    pub(crate) fn new(parameters: Gea, setup: Setup) -> Self {
        let share = |share: f64| setup.domain.spans().iter().map(|span| share * span).collect();
        let fitted = parameters.variant == Variant::Fitted;
        Self {
            population: Population::new(setup.domain.dimension()),
            sweep: Sweep::new(parameters.population, parameters.update, setup.width),
            step_limits: share(if fitted { FITTED_STEP } else { f64::INFINITY }),
            local_reach: share(parameters.local_reach),
            probability: 0.0,
            parents: Vec::new(),
            disturbed: Batch::new(setup.domain.dimension()),
            parameters,
            setup,
        }
    }

    /// Sets the generation's probability, unless the generations are over.
    fn open_generation(&mut self, progress: f64) -> bool {
        let Gea { generations, variant, .. } = self.parameters;
        let t = self.sweep.generation();
        let elapsed = generations.map_or(progress, |last| t as f64 / last as f64);
        self.probability = self.parameters.mutation_probability(elapsed);
        generations.is_none_or(|last| t + u64::from(variant == Variant::Fitted) < last)
    }

    #[inline(always)]
    fn breed(&mut self, batch: &mut Batch) {
        self.parents.clear();
        for parent in self.sweep.members() {
            let (child, beta) = (batch.add(), self.setup.rng.between(0.0, 2.0));
            let (x, best) = (self.population.point(parent), self.population.best_point());
            cross(child, x, best, beta, &self.step_limits);
            if self.parameters.variant == Variant::Printed {
                self.disturb(child);
            }
            self.parents.push(parent);
        }
    }

    /// Mutation and local search, each by chance. Says whether either happened.
    #[inline(always)]
    fn disturb(&mut self, child: &mut [f64]) -> bool {
        let Setup { domain, rng, .. } = &mut self.setup;
        let (mutation, local) = (rng.chance(self.probability), rng.chance(self.probability));
        if local {
            let draws = rng.uniforms(child.len());
            search_locally(child, self.population.best_point(), &self.local_reach, draws);
        } else if mutation {
            mutate(child, domain, rng.uniforms(child.len()));
        }
        mutation || local
    }

    /// Keeps the crossover children that get disturbed, with their parents.
    fn disturb_again(&mut self, children: &Batch) {
        let mut disturbed = std::mem::replace(&mut self.disturbed, Batch::new(0));
        for (index, child) in children.iter().enumerate() {
            let place = disturbed.len();
            if self.disturb(disturbed.push(child)) {
                self.parents[place] = self.parents[index];
            } else {
                disturbed.truncate(place);
            }
        }
        self.disturbed = disturbed;
    }
}

impl Optimizer for Search {
    fn ask(&mut self, batch: &mut Batch, progress: f64) {
        if self.population.is_empty() {
            self.setup.domain.sample(self.parameters.population, batch, &mut self.setup.rng);
        } else if !self.disturbed.is_empty() {
            batch.extend(&self.disturbed);
        } else if !self.sweep.at_start() || self.open_generation(progress) {
            vector::dispatch(
                #[inline(always)]
                || self.breed(batch),
            );
        }
    }

    fn tell(&mut self, batch: &Batch, outcomes: &Outcomes) {
        if self.population.is_empty() {
            return self.population.extend(batch, outcomes);
        }
        for ((child, &score), &parent) in batch.iter().zip(outcomes.scores()).zip(&self.parents) {
            self.population.offer(parent, child, score);
        }
        if !self.disturbed.is_empty() {
            return self.disturbed.clear();
        }
        if self.parameters.variant == Variant::Fitted {
            self.disturb_again(batch);
        }
        self.sweep.advance();
    }
}
