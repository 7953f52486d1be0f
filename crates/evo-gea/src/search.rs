use evo_core::parts::{Population, Sweep};
use evo_core::{Batch, Optimizer, Outcomes, Setup, vector};

use crate::operators::{cross, mutate, mutate_parent, search_locally};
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
    /// The parent of each point that is being evaluated.
    parents: Vec<usize>,
    /// For the fitted variant: children that mutation or local search has changed, and that need a
    /// second evaluation.
    disturbed: Batch,
    /// Literal variant: one random number, repeated for each coordinate.
    shared: Vec<f64>,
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
            shared: vec![0.0; setup.domain.dimension()],
            parameters,
            setup,
        }
    }

    /// Sets the mutation probability for a new generation. Returns `false` if no generation is
    /// left.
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
            if self.parameters.variant != Variant::Fitted {
                self.disturb(child, parent);
            }
            self.parents.push(parent);
        }
    }

    /// Applies mutation and local search, each with the current probability. Returns whether either
    /// was applied.
    #[inline(always)]
    fn disturb(&mut self, child: &mut [f64], parent: usize) -> bool {
        let Setup { domain, rng, .. } = &mut self.setup;
        let (mutation, local) = (rng.chance(self.probability), rng.chance(self.probability));
        if !(mutation || local) {
            return false;
        }
        let (is_literal, shared) = (self.parameters.variant == Variant::Literal, &mut self.shared);
        let draws = if is_literal {
            shared.fill(rng.uniform());
            &shared[..]
        } else {
            rng.uniforms(child.len())
        };
        if local {
            search_locally(child, self.population.best_point(), &self.local_reach, draws);
        } else if is_literal {
            mutate_parent(child, self.population.point(parent), domain, draws[0]);
        } else {
            mutate(child, domain, draws);
        }
        true
    }

    /// Applies `disturb` to the evaluated children, and queues the changed ones with their parents.
    fn disturb_again(&mut self, children: &Batch) {
        let mut disturbed = std::mem::replace(&mut self.disturbed, Batch::new(0));
        for (index, child) in children.iter().enumerate() {
            let place = disturbed.len();
            if self.disturb(disturbed.push(child), self.parents[index]) {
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
        let must_lead = matches!(self.parameters.variant, Variant::Pseudocode | Variant::Literal);
        for ((child, &score), &parent) in batch.iter().zip(outcomes.scores()).zip(&self.parents) {
            if !must_lead || score < self.population.best_score() {
                self.population.offer(parent, child, score);
            }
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

#[cfg(test)]
mod tests {
    use evo_core::{Options, Problem, Score, minimize};

    use super::*;

    /// A search whose two individuals have the values 1 and 5.
    fn started(variant: Variant) -> Search {
        let setup = Setup::new(&Problem::new([(0.0, 10.0); 3]), 9, 0).unwrap();
        let mut search = Search::new(Gea { population: 2, variant, ..Gea::cao() }, setup);
        step(&mut search, &[1.0, 5.0]);
        search
    }

    fn step(search: &mut Search, values: &[f64]) {
        let (mut batch, mut outcomes) = (Batch::new(3), Outcomes::default());
        search.ask(&mut batch, 0.0);
        values.iter().for_each(|&value| outcomes.push(Score::new(value, 0.0), &[]));
        search.tell(&batch, &outcomes);
    }

    #[test]
    fn the_pseudocode_keeps_only_a_child_that_beats_the_best() {
        let kept = |variant, child| {
            let mut search = started(variant);
            step(&mut search, &[9.0]);
            step(&mut search, &[child]);
            search.population.scores()[1].value()
        };
        assert_eq!(kept(Variant::Printed, 3.0), 3.0);
        assert_eq!([3.0, 0.5].map(|child| kept(Variant::Pseudocode, child)), [5.0, 0.5]);
    }

    #[test]
    fn a_literal_local_search_moves_all_coordinates_alike() {
        let (mut search, mut child) = (started(Variant::Literal), [0.0; 3]);
        search.probability = 1.0;
        search.disturb(&mut child, 1);
        let moves = [0, 1, 2].map(|j| child[j] - search.population.best_point()[j]);
        assert!(moves[0] != 0.0 && moves.iter().all(|step| (step - moves[0]).abs() < 1e-12));
    }

    #[test]
    fn only_the_sized_settings_use_a_whole_budget() {
        let spent = |gea: Gea, budget| {
            let best = minimize(|x: &[f64]| x[0], [(0.0, 1.0); 2], &gea, &Options::new(budget));
            best.unwrap().evaluations
        };
        assert_eq!(spent(Gea::cao(), 60_000), 51_000);
        assert_eq!(Gea::cao_for_budget(50_000), Gea::cao());
        for budget in [1, 149, 1249, 60_000] {
            assert_eq!(spent(Gea::cao_for_budget(budget), budget), budget);
        }
    }
}
