use std::ops::RangeInclusive;

use evo_core::parts::{Evaluator, Length, Update, best_of, check, script};
use evo_core::{Algorithm, Batch, Error, Optimizer, Outcomes, Rng, Setup};
use evo_pso::{Inertia, Pso};
use serde::{Deserialize, Serialize};

const TRIES: usize = 3;

/// The parameters of Chen et al.'s hybrid PSO-EO, **reconstructed** from a short description.
///
/// It is global-best PSO, with an inertia weight that falls from 0.9 to 0.4 and both acceleration
/// coefficients set to 2. At regular intervals, each particle tries a step on each coordinate
/// separately, and takes the best step if it is an improvement.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PsoEo {
    /// How many particles there are.
    pub population: usize,
    /// The number of generations from one round of trials to the next (the paper's INV).
    pub interval: u64,
    /// The scale of a trial step.
    pub step: Length,
}

evo_core::setters!(PsoEo { population: usize, interval: u64, step: Length });

impl Default for PsoEo {
    fn default() -> Self {
        Self { population: 10, interval: 20, step: Length::Relative(0.03) }
    }
}

impl PsoEo {
    /// The replication's "reconstructed" PSO-EO. Zeng et al. (2014) give no settings for it, so
    /// these are ours. It matches one of the two published means.
    pub fn zeng() -> Self {
        Self { step: Length::Absolute(1.0), ..Self::default() }
    }
}

impl Algorithm for PsoEo {
    fn start(&self, mut setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        let dimension = setup.domain.dimension();
        check::at_least("interval", self.interval, 1)?;
        check::population("the dimension", dimension, 1, dimension)?;
        let steps = self.step.along("step", &setup.domain)?;
        let mut pso = Pso::default();
        (pso.population, pso.update) = (self.population, Update::Generation);
        (pso.inertia, pso.cognitive, pso.social) =
            (Inertia::Falling { from: 0.9, to: 0.4 }, 2.0, 2.0);
        let swarm = pso.start(setup.fork())?;
        Ok(script(dimension, |evaluator| run(swarm, self.interval, steps, setup, evaluator)))
    }
}

/// The swarm receives each particle's position after the trials, as if the particle had flown
/// there.
async fn run(
    mut swarm: Box<dyn Optimizer>,
    interval: u64,
    steps: Vec<f64>,
    setup: Setup,
    mut evaluator: Evaluator,
) {
    let Setup { domain, mut rng, .. } = setup;
    let (mut particles, mut outcomes, mut scores) =
        (Batch::new(steps.len()), Outcomes::default(), Vec::new());
    for generation in 1_u64.. {
        let progress = evaluator.progress();
        swarm.ask(evaluator.new_batch(), progress);
        evaluator.evaluate().await;
        if generation % interval != 0 {
            swarm.tell(evaluator.batch(), evaluator.outcomes());
            continue;
        }
        particles.clear();
        particles.extend(evaluator.batch());
        evaluator.scores().clone_into(&mut scores);
        outcomes.clear();
        for (particle, &score) in scores.iter().enumerate() {
            let trials = evaluator.new_batch();
            for (j, &step) in steps.iter().enumerate() {
                let x = &mut trials.push(&particles[particle])[j];
                *x =
                    cauchy_then_gaussian(*x, step, domain.lower()[j]..=domain.upper()[j], &mut rng);
            }
            evaluator.evaluate().await;
            let best = best_of(evaluator.scores());
            if evaluator.scores()[best] < score {
                particles[particle].copy_from_slice(&evaluator.batch()[best]);
            }
            outcomes.push(score.min(evaluator.scores()[best]), &[]);
        }
        swarm.tell(&particles, &outcomes);
    }
}

/// Tries three Cauchy steps and then three Gaussian ones. Returns the first result that is within
/// the bounds, or else the last.
fn cauchy_then_gaussian(x: f64, step: f64, inside: RangeInclusive<f64>, rng: &mut Rng) -> f64 {
    let mut moved = x;
    for attempt in 0..2 * TRIES {
        moved = x + step * if attempt < TRIES { rng.cauchy() } else { rng.normal() };
        if inside.contains(&moved) {
            break;
        }
    }
    moved
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_that_leaves_is_tried_again() {
        let mut twin = Rng::new(1);
        assert_eq!(
            cauchy_then_gaussian(1.0, 2.0, -1e9..=1e9, &mut Rng::new(1)),
            1.0 + 2.0 * twin.cauchy()
        );
        let last = [twin.cauchy(), twin.cauchy(), twin.normal(), twin.normal(), twin.normal()][4];
        assert_eq!(cauchy_then_gaussian(1.0, 2.0, 1.0..=1.0, &mut Rng::new(1)), 1.0 + 2.0 * last);
    }
}
