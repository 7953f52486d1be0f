use evo_core::parts::Population;
use evo_core::{Batch, Optimizer, Outcomes, Setup, vector};

use crate::directed::{self, Lineages};
use crate::{Ga, Mutation, Scheme};

pub(crate) struct Search {
    parameters: Ga,
    setup: Setup,
    population: Population,
    /// The previous generation, kept so that its allocation can be reused.
    spare: Population,
    /// The first parent of each child that is being evaluated.
    parents: Vec<usize>,
    wheel: Vec<f64>,
    order: Vec<usize>,
    /// For directed mutation: the lineages of the population, and of the children.
    lineages: Option<[Lineages; 2]>,
    directed_rates: Vec<f64>,
}

impl Search {
    pub(crate) fn new(parameters: Ga, setup: Setup) -> Self {
        let dimension = setup.domain.dimension();
        let lineages = [(); 2].map(|()| move || Lineages::new(dimension, parameters.population));
        Self {
            population: Population::new(dimension),
            spare: Population::new(dimension),
            parents: Vec::new(),
            wheel: Vec::new(),
            order: Vec::new(),
            lineages: (parameters.mutation == Mutation::AdaptiveDirected)
                .then(|| lineages.map(|new| new())),
            directed_rates: Vec::new(),
            parameters,
            setup,
        }
    }

    #[inline(always)]
    fn breed(&mut self, child: &mut [f64], progress: f64) {
        let Ga { scheme, selection, crossover, crossover_rate, mutation, mutation_rate, .. } =
            self.parameters;
        let (Setup { domain, rng, .. }, population) = (&mut self.setup, &self.population);
        let parent = selection.pick(population.scores(), &self.wheel, rng);
        let crossed = rng.chance(crossover_rate);
        if crossed {
            let mate = selection.pick(population.scores(), &self.wheel, rng);
            crossover.apply(
                child,
                population.point(parent),
                population.point(mate),
                rng.uniforms(child.len()),
            );
        } else {
            child.copy_from_slice(population.point(parent));
        }
        if rng.chance(mutation_rate) || (scheme == Scheme::SteadyState && !crossed) {
            match &self.lineages {
                Some([lineages, _]) => lineages.mutate(
                    child,
                    parent,
                    self.directed_rates[parent],
                    domain,
                    rng.uniforms(child.len()),
                ),
                None => mutation.apply(child, domain, 1.0 - progress, rng),
            }
        }
        self.parents.push(parent);
    }

    /// The children, and after them the elites, become the population.
    fn replace_generation(&mut self, batch: &Batch, outcomes: &Outcomes, elites: usize) {
        let scores = self.population.scores();
        self.order.clear();
        self.order.extend(0..scores.len());
        let by_score = |&index: &usize| (scores[index], index);
        self.order.select_nth_unstable_by_key(elites, by_score);
        self.order[..elites].sort_unstable_by_key(by_score);
        self.spare.clear();
        self.spare.extend(batch, outcomes);
        for &elite in &self.order[..elites] {
            if let Some([elders, children]) = &mut self.lineages {
                children.copy(self.spare.len(), elders, elite);
            }
            self.spare.push(self.population.point(elite), scores[elite]);
        }
        std::mem::swap(&mut self.population, &mut self.spare);
        if let Some(lineages) = &mut self.lineages {
            lineages.swap(0, 1);
        }
    }

    fn replace_worst(&mut self, batch: &Batch, outcomes: &Outcomes) {
        for (index, &score) in outcomes.scores().iter().enumerate() {
            let worst = self.population.worst();
            if self.population.offer(worst, &batch[index], score)
                && let Some([elders, children]) = &mut self.lineages
            {
                elders.copy(worst, children, index);
            }
        }
    }
}

impl Optimizer for Search {
    fn ask(&mut self, batch: &mut Batch, progress: f64) {
        let size = self.parameters.population;
        if self.population.is_empty() {
            return self.setup.domain.sample(size, batch, &mut self.setup.rng);
        }
        self.parameters.selection.prepare(self.population.scores(), &mut self.wheel);
        if self.lineages.is_some() {
            directed::rates(&self.population, &mut self.directed_rates);
        }
        let children = match self.parameters.scheme {
            Scheme::Generational { elites } => size - elites,
            Scheme::SteadyState => size.min(self.setup.width),
        };
        self.parents.clear();
        vector::dispatch(
            #[inline(always)]
            || {
                for _ in 0..children {
                    self.breed(batch.add(), progress);
                }
            },
        );
    }

    fn tell(&mut self, batch: &Batch, outcomes: &Outcomes) {
        if self.population.is_empty() {
            return self.population.extend(batch, outcomes);
        }
        if let Some([elders, children]) = &mut self.lineages {
            for (index, &parent) in self.parents.iter().enumerate() {
                let from = (self.population.point(parent), self.population.scores()[parent]);
                children.copy(index, elders, parent);
                children.extend(index, from, (&batch[index], outcomes.scores()[index]));
            }
        }
        match self.parameters.scheme {
            Scheme::Generational { elites } => self.replace_generation(batch, outcomes, elites),
            Scheme::SteadyState => self.replace_worst(batch, outcomes),
        }
    }
}
