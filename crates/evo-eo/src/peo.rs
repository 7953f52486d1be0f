use evo_core::parts::{Evaluator, Length, Levy, best_of, check, script};
use evo_core::{Algorithm, Error, Optimizer, Setup};
use serde::{Deserialize, Serialize};

const EXPONENTS: [f64; 4] = [1.0, 1.3, 1.7, 2.0];

/// The parameters of Chen and Lu's population-based EO, **reconstructed** from a short description.
///
/// Each member tries four Lévy steps, from Cauchy to Gaussian, on each coordinate separately. It
/// moves to the best of those trials, whether or not that is an improvement.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Peo {
    /// How many members there are. They do not interact.
    pub population: usize,
    /// The scale of a step.
    pub step: Length,
}

evo_core::setters!(Peo { population: usize, step: Length });

impl Default for Peo {
    fn default() -> Self {
        Self { population: 3, step: Length::Relative(0.03) }
    }
}

impl Peo {
    /// The replication's "reconstructed" PEO. Zeng et al. (2014) give no settings for it, so these
    /// are ours. It matches one or two of the five published means.
    pub fn zeng() -> Self {
        Self { population: 10, step: Length::Absolute(1.0) }
    }
}

impl Algorithm for Peo {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        let dimension = setup.domain.dimension();
        check::population("population", self.population, 1, dimension)?;
        check::population("the dimension", dimension, 1, EXPONENTS.len() * dimension)?;
        let steps = self.step.along("step", &setup.domain)?;
        Ok(script(dimension, |evaluator| run(self.population, steps, setup, evaluator)))
    }
}

async fn run(population: usize, steps: Vec<f64>, mut setup: Setup, mut evaluator: Evaluator) {
    let laws = EXPONENTS.map(Levy::new);
    setup.domain.sample(population, evaluator.new_batch(), &mut setup.rng);
    evaluator.evaluate().await;
    let mut members = evaluator.batch().clone();
    let mut flights = EXPONENTS.map(|_| vec![0.0; steps.len()]);
    for member in (0..population).cycle() {
        for (law, flights) in laws.iter().zip(&mut flights) {
            law.sample(flights, &mut setup.rng);
        }
        let trials = evaluator.new_batch();
        for (j, step) in steps.iter().enumerate() {
            for flights in &flights {
                trials.push(&members[member])[j] += step * flights[j];
            }
        }
        evaluator.evaluate().await;
        members[member].copy_from_slice(&evaluator.batch()[best_of(evaluator.scores())]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_best_trial_is_taken_even_if_it_is_worse() {
        let mut seen: Vec<Vec<f64>> = Vec::new();
        let third_trial_is_least_bad = |x: &[f64]| {
            seen.push(x.to_vec());
            [0.0, 5.0, 5.0, 4.0].get(seen.len() - 1).copied().unwrap_or(5.0)
        };
        let peo = Peo { population: 1, ..Peo::default() };
        evo_core::minimize(
            third_trial_is_least_bad,
            [(0.0, 1.0); 2],
            &peo,
            &evo_core::Options::new(17),
        )
        .unwrap();
        assert!(seen[13..].iter().all(|x| x[0] == seen[3][0] && x[0] != seen[0][0]));
    }
}
