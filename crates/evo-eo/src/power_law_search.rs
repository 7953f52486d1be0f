//! The variant of IRPEO in which τ has an effect: the power law picks which coordinate of the best
//! point to mutate.

use evo_core::parts::{Population, Sweep, best_of};
use evo_core::{Batch, Optimizer, Outcomes, Setup};

use crate::Irpeo;
use crate::power_law::Sampler;

pub(crate) struct PowerLawSearch {
    setup: Setup,
    population: usize,
    coordinates: Sampler,
    /// The best point so far, as a population of one.
    best: Population,
    sweep: Sweep,
}

impl PowerLawSearch {
    pub(crate) fn new(parameters: &Irpeo, setup: Setup) -> Self {
        let dimension = setup.domain.dimension();
        Self {
            population: parameters.population,
            coordinates: Sampler::new(dimension, parameters.tau),
            best: Population::new(dimension),
            sweep: Sweep::new(parameters.population, parameters.update, setup.width),
            setup,
        }
    }
}

impl Optimizer for PowerLawSearch {
    fn ask(&mut self, batch: &mut Batch, _progress: f64) {
        let Setup { domain, rng, .. } = &mut self.setup;
        if self.best.is_empty() {
            return domain.sample(self.population, batch, rng);
        }
        let best = self.best.best_point();
        for _ in self.sweep.members() {
            let j = self.coordinates.index(rng.uniform());
            let (from, to) = domain.focused(j);
            batch.push(best)[j] = from + (to - from) * rng.between(0.25, 0.75);
        }
    }

    fn tell(&mut self, batch: &Batch, outcomes: &Outcomes) {
        let leader = best_of(outcomes.scores());
        let (point, score) = (&batch[leader], outcomes.scores()[leader]);
        if self.best.is_empty() {
            return self.best.push(point, score);
        }
        self.best.offer(0, point, score);
        self.sweep.advance();
    }
}

#[cfg(test)]
mod tests {
    use evo_core::{Options, minimize};

    use crate::Irpeo;

    #[test]
    fn mutants_of_the_best_follow_the_law_and_keep_to_the_central_half() {
        let mut seen: Vec<Vec<f64>> = Vec::new();
        let seventieth_is_best = |x: &[f64]| {
            seen.push(x.to_vec());
            f64::from(seen.len() != 70)
        };
        let irpeo = Irpeo { tau: 1.0, ..Irpeo::zeng_fitted_power_law() };
        minimize(seventieth_is_best, [(0.0, 4.0); 3], &irpeo, &Options::new(11_100)).unwrap();
        let mut changes = [0.0_f64; 3];
        for x in &seen[100..] {
            let changed: Vec<usize> = (0..3).filter(|&j| x[j] != seen[69][j]).collect();
            assert!(changed.len() == 1 && (1.0..3.0).contains(&x[changed[0]]));
            changes[changed[0]] += 1.0;
        }
        assert_eq!(changes.map(|count| (count / 1000.0).round()), [6.0, 3.0, 2.0]);
    }
}
