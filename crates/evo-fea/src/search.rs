use evo_core::parts::{Population, Sweep};
use evo_core::{Batch, Optimizer, Outcomes, Rng, Setup, math, vector};

use crate::Fea;

pub(crate) struct Search {
    parameters: Fea,
    setup: Setup,
    population: Population,
    sweep: Sweep,
    /// The annealing temperature, which falls from 1 to 0 over the run.
    heat: f64,
    /// The coordinates that the current child mutates.
    mutated: Vec<usize>,
}

impl Search {
    pub(crate) fn new(parameters: Fea, setup: Setup) -> Self {
        let population = Population::new(setup.domain.dimension());
        let sweep = Sweep::new(parameters.population, parameters.update, setup.width);
        Self { parameters, setup, population, sweep, heat: 1.0, mutated: Vec::new() }
    }
}

/// (1 - u^-heat) times a number uniform on ±1, from two draws on (0, 1).
fn annealed_step(heat: f64, draws: &[f64]) -> f64 {
    (1.0 - math::exp_moderate(-heat * math::ln_positive(draws[0]))) * (2.0 * draws[1] - 1.0)
}

/// Sets `child` to `best + step * (mate - best)`.
fn cross(child: &mut [f64], best: &[f64], mate: &[f64], step: f64) {
    vector::dispatch(
        #[inline(always)]
        || vector::update(child, [best, mate], |_, [best, mate]| best + step * (mate - best)),
    );
}

/// Picks each of `dimension` coordinates with probability 1 / `dimension`.
fn pick_coordinates(picked: &mut Vec<usize>, dimension: usize, rng: &mut Rng) {
    let rate = 1.0 / dimension as f64;
    picked.clear();
    picked.extend(
        rng.uniforms(dimension).iter().enumerate().filter(|(_, u)| **u < rate).map(|(j, _)| j),
    );
}

impl Optimizer for Search {
    fn ask(&mut self, batch: &mut Batch, progress: f64) {
        let Setup { domain, rng, .. } = &mut self.setup;
        if self.population.is_empty() {
            return domain.sample(self.parameters.population, batch, rng);
        }
        if self.sweep.at_start() {
            self.heat = math::pow(1.0 - progress, self.parameters.cooling);
        }
        for mate in self.sweep.members() {
            let (child, step) = (batch.add(), annealed_step(self.heat, rng.uniforms(2)));
            cross(child, self.population.best_point(), self.population.point(mate), step);
            pick_coordinates(&mut self.mutated, child.len(), rng);
            for &j in &self.mutated {
                let unit = self.parameters.mutation_step * domain.span(j);
                child[j] += unit * annealed_step(self.heat, rng.uniforms(2));
            }
        }
    }

    fn tell(&mut self, batch: &Batch, outcomes: &Outcomes) {
        if self.population.is_empty() {
            return self.population.extend(batch, outcomes);
        }
        for ((child, &score), mate) in batch.iter().zip(outcomes.scores()).zip(self.sweep.members())
        {
            self.population.offer(mate, child, score);
        }
        self.sweep.advance();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_step_cools_to_nothing() {
        assert!((annealed_step(0.5, &[0.0625, 0.75]) + 1.5).abs() < 1e-15);
        assert_eq!(annealed_step(0.0, &[0.0625, 0.75]), 0.0);
    }

    #[test]
    fn the_child_lies_on_the_line_from_the_best() {
        let mut child = [0.0; 2];
        cross(&mut child, &[1.0, 2.0], &[3.0, -2.0], -0.5);
        assert_eq!(child, [0.0, 4.0]);
    }
}
