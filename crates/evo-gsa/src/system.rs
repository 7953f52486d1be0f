use evo_core::math::{exp, square};
use evo_core::parts::{goodness, rank};
use evo_core::{Batch, Optimizer, Outcomes, Score, Setup, vector};

use crate::{Attractors, Gsa};

pub(crate) struct System {
    parameters: Gsa,
    setup: Setup,
    /// 1 / G0 along each coordinate. Measuring distances in units of G0 builds G0 into the force.
    per_gravity: Vec<f64>,
    positions: Batch,
    velocities: Batch,
    masses: Vec<f64>,
    /// The agents, best first.
    order: Vec<usize>,
    /// For the current agent: the factor by which the vector to each attractor is multiplied.
    pulls: Vec<f64>,
}

/// Eqs. 15 and 16.
fn weigh(scores: &[Score], masses: &mut Vec<f64>) {
    goodness(scores, masses);
    let (total, count) = (masses.iter().sum::<f64>(), masses.len() as f64);
    masses
        .iter_mut()
        .for_each(|mass| *mass = if total > 0.0 { *mass / total } else { 1.0 / count });
}

/// Eq. 7, squared, in units of G0.
#[inline(always)]
fn squared_distance(a: &[f64], b: &[f64], per_gravity: &[f64]) -> f64 {
    vector::sum([a, b, per_gravity], |[a, b, unit]| square((a - b) * unit))
}

/// Eqs. 6, 8 and 9: the factor that turns the vector to another agent into an acceleration.
#[inline(always)]
fn pull(fade: f64, mass: f64, squared_distance: f64, draw: f64) -> f64 {
    draw * fade * mass / (squared_distance.sqrt() + 1e-100)
}

/// Adds the `pulls`, each a factor and a position, to `velocity` in full blocks from `start` on.
/// Returns the index after the last block. Each block stays in registers while all pulls are added.
#[inline(always)]
fn attract<'a, const WIDTH: usize>(
    velocity: &mut [f64],
    x: &[f64],
    mut start: usize,
    pulls: impl Iterator<Item = (f64, &'a [f64])> + Clone,
) -> usize {
    while let (Some(target), Some(&here)) =
        (velocity[start..].first_chunk_mut::<WIDTH>(), x[start..].first_chunk::<WIDTH>())
    {
        let mut block = *target;
        for (factor, there) in pulls.clone() {
            let there = &there[start..][..WIDTH];
            for lane in 0..WIDTH {
                block[lane] += factor * (there[lane] - here[lane]);
            }
        }
        *target = block;
        start += WIDTH;
    }
    start
}

impl System {
    pub(crate) fn new(parameters: Gsa, setup: Setup, gravity: &[f64]) -> Self {
        Self {
            per_gravity: gravity.iter().map(|g| (1.0 / g).min(f64::MAX)).collect(),
            positions: Batch::new(gravity.len()),
            velocities: Batch::zeros(gravity.len(), parameters.population),
            masses: Vec::new(),
            order: Vec::new(),
            pulls: Vec::new(),
            parameters,
            setup,
        }
    }

    /// Eqs. 10 and 11, for one agent.
    #[inline(always)]
    fn accelerate(&mut self, agent: usize, next: &mut [f64], fade: f64, attractors: usize) {
        let Setup { domain, rng, .. } = &mut self.setup;
        let (x, velocity) = (&self.positions[agent], &mut self.velocities[agent]);
        let attractors = &self.order[..attractors];
        self.pulls.resize(attractors.len(), 0.0);
        for (distance, &other) in self.pulls.iter_mut().zip(attractors) {
            *distance = squared_distance(x, &self.positions[other], &self.per_gravity);
        }
        let draws = rng.uniforms(attractors.len());
        for ((factor, &mass), &draw) in self.pulls.iter_mut().zip(&self.masses).zip(draws) {
            *factor = pull(fade, mass, *factor, draw);
        }
        let kept = rng.uniform();
        vector::update(velocity, [], |v, []| v * kept);
        let pulls = || self.pulls.iter().zip(attractors).map(|(&f, &at)| (f, &self.positions[at]));
        let done = attract::<24>(velocity, x, 0, pulls());
        let done = attract::<8>(velocity, x, done, pulls());
        let done = attract::<2>(velocity, x, done, pulls());
        attract::<1>(velocity, x, done, pulls());
        vector::update(next, [x, velocity], |_, [x, v]| x + v);
        self.parameters.walls.apply(domain, next, velocity, rng);
    }
}

impl Optimizer for System {
    fn ask(&mut self, batch: &mut Batch, progress: f64) {
        let size = self.parameters.population;
        if self.positions.is_empty() {
            return self.setup.domain.sample(size, batch, &mut self.setup.rng);
        }
        // Eq. 13.
        let fade = exp(-self.parameters.decay * progress);
        let attractors = match self.parameters.attractors {
            Attractors::All => size,
            Attractors::Shrinking => {
                ((1.0 - 0.98 * progress) * size as f64).round().max(1.0) as usize
            }
        };
        vector::dispatch(
            #[inline(always)]
            || {
                for agent in 0..size {
                    self.accelerate(agent, batch.add(), fade, attractors);
                }
            },
        );
    }

    fn tell(&mut self, batch: &Batch, outcomes: &Outcomes) {
        self.positions.clear();
        self.positions.extend(batch);
        rank(outcomes.scores(), &mut self.order);
        weigh(outcomes.scores(), &mut self.masses);
        // Heaviest first, like `order`.
        self.masses.sort_unstable_by(|a, b| b.total_cmp(a));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn masses_sum_to_one_and_the_worst_has_none() {
        let mut masses = Vec::new();
        weigh(&[1.0, 4.0, 3.0].map(|value| Score::new(value, 0.0)), &mut masses);
        assert_eq!(masses, [0.75, 0.0, 0.25]);
    }

    #[test]
    fn the_acceleration_has_the_length_g_times_the_mass() {
        // G0 = 8, and the other agent is 5 away.
        let factor = pull(0.5, 0.25, squared_distance(&[0.0, 0.0], &[3.0, 4.0], &[0.125; 2]), 1.0);
        assert_eq!(factor * 5.0, 8.0 * 0.5 * 0.25);
    }
}
