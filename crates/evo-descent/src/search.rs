use evo_core::parts::{Evaluator, Population};
use evo_core::{Setup, math};

use crate::operators::{along, non_uniform, on_diagonal, secant_share, start_as_printed};
use crate::{Descent, Mutation};

/// One crossover in progress. Its fields are indices into the pool.
struct Mating {
    /// V, the better parent.
    parent: usize,
    /// Z1 and Z2, the two convex combinations of the parents.
    mixes: [usize; 2],
    /// The best two points of this crossover so far, which may be the parents.
    offspring: [usize; 2],
}

pub(crate) struct Search {
    parameters: Descent,
    setup: Setup,
    evaluator: Evaluator,
    /// The population, best first, and after it all points of the current generation.
    pool: Population,
    spare: Population,
    /// The indices of the points in the pool that compete for the next generation.
    candidates: Vec<usize>,
    matings: Vec<Mating>,
}

impl Search {
    pub(crate) fn new(parameters: Descent, setup: Setup, evaluator: Evaluator) -> Self {
        let pool = Population::new(setup.domain.dimension());
        Self {
            parameters,
            setup,
            evaluator,
            spare: pool.clone(),
            pool,
            candidates: Vec::new(),
            matings: Vec::new(),
        }
    }

    pub(crate) async fn run(mut self) {
        self.populate().await;
        loop {
            self.select();
            self.cross().await;
            self.mutate().await;
        }
    }

    /// Evaluates the batch and adds it to the pool. Returns the pool index of its first point.
    async fn evaluate(&mut self) -> usize {
        let first = self.pool.len();
        self.evaluator.evaluate().await;
        self.pool.extend(self.evaluator.batch(), self.evaluator.outcomes());
        first
    }

    /// Algorithms 1 and 2.
    async fn populate(&mut self) {
        let (Setup { domain, rng, .. }, batch) = (&mut self.setup, self.evaluator.new_batch());
        let size = self.parameters.population;
        let cubes = (self.parameters.diagonal_share * size as f64).ceil() as usize;
        if self.parameters.printed_start {
            start_as_printed(batch, size, cubes, domain, rng);
        } else {
            for k in 0..cubes {
                on_diagonal(batch.add(), k, cubes, domain, rng.uniforms(domain.dimension()));
            }
            domain.sample(size - cubes, batch, rng);
        }
        self.evaluate().await;
        self.candidates.extend(0..size);
    }

    fn select(&mut self) {
        let size = self.parameters.population;
        self.candidates.sort_unstable_by_key(|&index| (self.pool.scores()[index], index));
        self.spare.select(&self.pool, &self.candidates[..size]);
        std::mem::swap(&mut self.pool, &mut self.spare);
        self.candidates.clear();
        self.candidates.extend(0..size);
    }

    /// Algorithm 3. All crossovers of a generation advance together, so that they share batches.
    async fn cross(&mut self) {
        let Descent { population: size, crossover_rate, descent_scale, secant_steps, .. } =
            self.parameters;
        let (rng, batch) = (&mut self.setup.rng, self.evaluator.new_batch());
        for _ in 0..size / 2 {
            if rng.chance(crossover_rate) {
                let one = rng.index(size);
                let other = rng.other_index(size, one);
                let (parents, first) = ([one.min(other), one.max(other)], size + batch.len());
                for _ in 0..2 {
                    along(batch.add(), self.pool.point(one), self.pool.point(other), rng.uniform());
                }
                self.matings.push(Mating {
                    parent: parents[0],
                    mixes: [first, first + 1],
                    offspring: parents,
                });
            }
        }
        self.evaluate_offspring().await;
        let best = self.pool.scores()[0];
        for g in 1..=secant_steps {
            let (scores, batch) = (self.pool.scores(), self.evaluator.new_batch());
            for (parent, mix) in
                self.matings.iter().flat_map(|m| m.mixes.map(|mix| (m.parent, mix)))
            {
                let share =
                    secant_share(scores[parent], scores[mix], best, f64::from(g) * descent_scale);
                along(batch.add(), self.pool.point(parent), self.pool.point(mix), share);
            }
            self.evaluate_offspring().await;
            let done = self
                .matings
                .extract_if(.., |mating| self.pool.scores()[mating.offspring[1]] < best);
            self.candidates.extend(done.flat_map(|mating| mating.offspring));
        }
        self.candidates.extend(self.matings.drain(..).flat_map(|mating| mating.offspring));
    }

    /// Evaluates two new points per crossover. Each crossover then keeps its best two points.
    async fn evaluate_offspring(&mut self) {
        let first = self.evaluate().await;
        for (index, mating) in self.matings.iter_mut().enumerate() {
            let mut four = [
                mating.offspring[0],
                mating.offspring[1],
                first + 2 * index,
                first + 2 * index + 1,
            ];
            four.sort_by_key(|&place| self.pool.scores()[place]);
            mating.offspring = [four[0], four[1]];
        }
    }

    async fn mutate(&mut self) {
        let Descent { population: size, mutation_rate, mutation, mutation_shape, .. } =
            self.parameters;
        let reach = math::pow(1.0 - self.evaluator.progress(), mutation_shape);
        let (Setup { domain, rng, .. }, batch) = (&mut self.setup, self.evaluator.new_batch());
        for member in 0..size {
            if rng.chance(mutation_rate) {
                let (mutant, one) =
                    (batch.push(self.pool.point(member)), rng.index(domain.dimension()));
                let moved = if mutation == Mutation::AllCoordinates {
                    0..mutant.len()
                } else {
                    one..one + 1
                };
                for (j, draws) in moved.clone().zip(rng.uniforms(2 * moved.len()).as_chunks().0) {
                    mutant[j] = non_uniform(
                        mutant[j],
                        [domain.lower()[j], domain.upper()[j]],
                        reach,
                        *draws,
                    );
                }
            }
        }
        let first = self.evaluate().await;
        self.candidates.extend(first..self.pool.len());
    }
}
