use evo_core::parts::{Population, Sweep, Walls};
use evo_core::{Batch, Optimizer, Outcomes, Score, Setup, vector};

use crate::{Draws, Neighbourhood, Pso};

pub(crate) struct Swarm {
    parameters: Pso,
    setup: Setup,
    positions: Batch,
    velocities: Batch,
    /// The best point that each particle has found.
    memory: Population,
    sweep: Sweep,
    limits: Vec<f64>,
}

impl Swarm {
    pub(crate) fn new(parameters: Pso, mut setup: Setup, limits: Vec<f64>) -> Self {
        let dimension = setup.domain.dimension();
        let mut velocities = Batch::zeros(dimension, parameters.population);
        for (v, &limit) in velocities.as_flat_mut().iter_mut().zip(limits.iter().cycle()) {
            *v = setup.rng.between(-limit, limit);
        }
        let sweep = Sweep::new(parameters.population, parameters.update, setup.width);
        let (positions, memory) = (Batch::new(dimension), Population::new(dimension));
        Self { parameters, setup, positions, velocities, memory, sweep, limits }
    }

    #[inline(always)]
    fn fly(&mut self, batch: &mut Batch, inertia: f64) {
        let Pso { cognitive, social, neighbourhood, draws, walls, .. } = self.parameters;
        let Setup { domain, rng, .. } = &mut self.setup;
        for particle in self.sweep.members() {
            let guide = match neighbourhood {
                Neighbourhood::Global => self.memory.best(),
                Neighbourhood::Ring => best_on_ring(self.memory.scores(), particle),
            };
            let flight = Flight {
                weights: [inertia, cognitive, social],
                position: &self.positions[particle],
                own_best: self.memory.point(particle),
                guide: self.memory.point(guide),
                limits: &self.limits,
            };
            let (next, velocity) = (batch.add(), &mut self.velocities[particle]);
            match draws {
                Draws::PerParticle => {
                    let draws = [rng.uniform(), rng.uniform()];
                    flight.step(next, velocity, [flight.limits; 2], |_| draws);
                }
                Draws::PerCoordinate => {
                    let (r1, r2) = rng.uniforms(2 * next.len()).split_at(next.len());
                    flight.step(next, velocity, [r1, r2], |draws| draws);
                }
            }
        }
        if walls != Walls::Clamp && !domain.surrounds(batch) {
            for (index, particle) in self.sweep.members().enumerate() {
                walls.apply(domain, &mut batch[index], &mut self.velocities[particle], rng);
            }
        }
    }
}

/// The inputs to one particle's move.
struct Flight<'a> {
    /// w, c1 and c2.
    weights: [f64; 3],
    position: &'a [f64],
    own_best: &'a [f64],
    guide: &'a [f64],
    limits: &'a [f64],
}

impl Flight<'_> {
    /// v = w v + c1 r1 (own best - x) + c2 r2 (guide - x) within the limits, and then x + v.
    /// `pick` gives r1 and r2 from a row of `draws`.
    #[inline(always)]
    fn step(
        &self,
        next: &mut [f64],
        velocity: &mut [f64],
        draws: [&[f64]; 2],
        pick: impl Fn([f64; 2]) -> [f64; 2],
    ) {
        let Self { weights: [w, c1, c2], position, own_best, guide, limits } = *self;
        vector::update(
            velocity,
            [position, own_best, guide, limits, draws[0], draws[1]],
            #[inline(always)]
            |v, [x, own, guide, limit, draws @ ..]| {
                let [r1, r2] = pick(draws);
                vector::clamp(w * v + c1 * r1 * (own - x) + c2 * r2 * (guide - x), -limit, limit)
            },
        );
        vector::update(next, [position, velocity], |_, [x, v]| x + v);
    }
}

fn best_on_ring(scores: &[Score], particle: usize) -> usize {
    let (left, right) =
        ((particle + scores.len() - 1) % scores.len(), (particle + 1) % scores.len());
    [particle, left, right].into_iter().min_by_key(|&index| scores[index]).unwrap_or(particle)
}

impl Optimizer for Swarm {
    fn ask(&mut self, batch: &mut Batch, progress: f64) {
        if self.memory.is_empty() {
            return self.setup.domain.sample(
                self.parameters.population,
                batch,
                &mut self.setup.rng,
            );
        }
        let inertia = self.parameters.inertia.at(progress);
        vector::dispatch(
            #[inline(always)]
            || self.fly(batch, inertia),
        );
    }

    fn tell(&mut self, batch: &Batch, outcomes: &Outcomes) {
        if self.memory.is_empty() {
            self.positions.extend(batch);
            return self.memory.extend(batch, outcomes);
        }
        let members = self.sweep.members();
        self.positions.as_flat_mut()[members.start * batch.dimension()..][..batch.as_flat().len()]
            .copy_from_slice(batch.as_flat());
        for ((point, &score), particle) in batch.iter().zip(outcomes.scores()).zip(members) {
            self.memory.offer(particle, point, score);
        }
        self.sweep.advance();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Inertia;

    #[test]
    fn a_step_follows_the_velocity_rule_and_its_limit() {
        let flight = Flight {
            weights: [0.5, 2.0, 1.0],
            position: &[1.0, 1.0],
            own_best: &[3.0, 3.0],
            guide: &[-3.0, 9.0],
            limits: &[9.0, 2.0],
        };
        let (mut next, mut velocity) = ([0.0; 2], [4.0; 2]);
        flight.step(&mut next, &mut velocity, [&[0.25; 2], &[0.5; 2]], |draws| draws);
        // 2 + 1 - 2, and 2 + 1 + 4 cut to 2.
        assert_eq!((velocity, next), ([1.0, 2.0], [2.0, 3.0]));
    }

    #[test]
    fn the_ring_closes() {
        let scores = [5.0, 4.0, 0.0, 7.0, 3.0].map(|value| Score::new(value, 0.0));
        assert_eq!(
            [0, 1, 2, 3, 4].map(|particle| best_on_ring(&scores, particle)),
            [4, 2, 2, 2, 4]
        );
    }

    #[test]
    fn inertia_falls_linearly() {
        assert_eq!(Inertia::Falling { from: 1.0, to: 0.5 }.at(0.25), 0.875);
    }
}
