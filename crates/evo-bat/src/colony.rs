use evo_core::parts::{Population, Sweep};
use evo_core::{Batch, Optimizer, Outcomes, Setup, math, vector};

use crate::Bat;

pub(crate) struct Colony {
    parameters: Bat,
    setup: Setup,
    bats: Population,
    velocities: Batch,
    /// The best point found, as a population of one. It is kept apart because a bat may have
    /// rejected the move to it.
    best: Population,
    sweep: Sweep,
    local_step: Vec<f64>,
    progress: f64,
    /// The mean loudness, and the pulse rate that the bats share unless they are `individual`.
    loudness: f64,
    pulse_rate: f64,
    /// Each bat's number of moves, loudness and pulse rate. It is empty unless `individual` is set.
    bat_states: Vec<(u64, f64, f64)>,
}

impl Colony {
    pub(crate) fn new(parameters: Bat, setup: Setup, local_step: Vec<f64>) -> Self {
        let dimension = setup.domain.dimension();
        Self {
            bats: Population::new(dimension),
            velocities: Batch::zeros(dimension, parameters.population),
            best: Population::new(dimension),
            sweep: Sweep::new(parameters.population, parameters.update, setup.width),
            local_step,
            progress: 0.0,
            loudness: parameters.loudness,
            pulse_rate: parameters.pulse_rate,
            bat_states: vec![
                (0, parameters.loudness, parameters.pulse_rate);
                if parameters.individual { parameters.population } else { 0 }
            ],
            parameters,
            setup,
        }
    }

    #[inline(always)]
    fn propose(&mut self, batch: &mut Batch) {
        if self.parameters.literal_draws {
            return self.propose_literally(batch);
        }
        let (rng, best) = (&mut self.setup.rng, self.best.best_point());
        for bat in self.sweep.members() {
            let (candidate, frequency) =
                (batch.add(), rng.between(0.0, self.parameters.max_frequency));
            fly(candidate, &mut self.velocities[bat], self.bats.point(bat), best, frequency);
            if !rng.chance(self.bat_states.get(bat).map_or(self.pulse_rate, |state| state.2)) {
                step_locally(
                    candidate,
                    best,
                    self.loudness,
                    &self.local_step,
                    rng.uniforms(best.len()),
                );
            }
        }
    }

    /// Eqs. 1 and 2 with a vector β and a single number ε.
    fn propose_literally(&mut self, batch: &mut Batch) {
        let (rng, best) = (&mut self.setup.rng, self.best.best_point());
        for bat in self.sweep.members() {
            let (candidate, x) = (batch.add(), self.bats.point(bat));
            let velocity = &mut self.velocities[bat];
            vector::update(velocity, [x, best, rng.uniforms(x.len())], |v, [x, best, beta]| {
                v + self.parameters.max_frequency * beta * (x - best)
            });
            vector::update(candidate, [x, velocity], |_, [x, v]| x + v);
            if !rng.chance(self.bat_states.get(bat).map_or(self.pulse_rate, |state| state.2)) {
                let reach = rng.between(-1.0, 1.0) * self.loudness;
                vector::update(candidate, [best, &self.local_step], |_, [best, step]| {
                    best + reach * step
                });
            }
        }
    }
}

/// The loudness and the pulse rate after `generation` generations.
fn schedule(bat: &Bat, generation: u64, progress: f64) -> (f64, f64) {
    let t = generation as f64;
    let fade = bat.loudness_decay.map_or(math::pow(1e-6, progress), |decay| math::pow(decay, t));
    (bat.loudness * fade, bat.pulse_rate * (1.0 - math::exp(-bat.pulse_growth * t)))
}

/// Eq. 1 of Cao et al.: v += f (x - best), and then x + v.
#[inline(always)]
fn fly(candidate: &mut [f64], velocity: &mut [f64], x: &[f64], best: &[f64], frequency: f64) {
    vector::update(velocity, [x, best], |v, [x, best]| v + frequency * (x - best));
    vector::update(candidate, [x, velocity], |_, [x, v]| x + v);
}

/// Eq. 2 of Cao et al.: a random point within `loudness * step` of the best point.
#[inline(always)]
fn step_locally(candidate: &mut [f64], best: &[f64], loudness: f64, step: &[f64], draws: &[f64]) {
    vector::update(candidate, [best, step, draws], |_, [best, step, u]| {
        best + (2.0 * u - 1.0) * loudness * step
    });
}

impl Optimizer for Colony {
    fn ask(&mut self, batch: &mut Batch, progress: f64) {
        if self.bats.is_empty() {
            return self.setup.domain.sample(
                self.parameters.population,
                batch,
                &mut self.setup.rng,
            );
        }
        self.progress = progress;
        if self.sweep.at_start() && self.parameters.individual {
            self.loudness = self.bat_states.iter().map(|state| state.1).sum::<f64>()
                / self.bat_states.len() as f64;
        } else if self.sweep.at_start() && self.sweep.generation() > 0 {
            (self.loudness, self.pulse_rate) =
                schedule(&self.parameters, self.sweep.generation(), progress);
        }
        vector::dispatch(
            #[inline(always)]
            || self.propose(batch),
        );
    }

    fn tell(&mut self, batch: &Batch, outcomes: &Outcomes) {
        if self.bats.is_empty() {
            self.bats.extend(batch, outcomes);
            return self.best.select(&self.bats, &[self.bats.best()]);
        }
        for ((point, &score), bat) in batch.iter().zip(outcomes.scores()).zip(self.sweep.members())
        {
            let loudness = self.bat_states.get(bat).map_or(self.loudness, |state| state.1);
            if score <= self.bats.scores()[bat] && self.setup.rng.chance(loudness) {
                self.bats.replace(bat, point, score);
                if let Some((moves, loudness, pulse_rate)) = self.bat_states.get_mut(bat) {
                    *moves += 1;
                    *loudness = schedule(&self.parameters, *moves, self.progress).0;
                    *pulse_rate =
                        schedule(&self.parameters, self.sweep.generation() + 1, self.progress).1;
                }
            }
            self.best.offer(0, point, score);
        }
        self.sweep.advance();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bat_accelerates_away_from_the_best() {
        let (mut candidate, mut velocity) = ([0.0], [1.0]);
        fly(&mut candidate, &mut velocity, &[5.0], &[3.0], 1.5);
        assert_eq!((velocity, candidate), ([4.0], [9.0]));
    }

    #[test]
    fn the_local_step_scales_with_the_loudness() {
        let mut candidate = [0.0; 2];
        step_locally(&mut candidate, &[1.0, 1.0], 0.5, &[10.0, 4.0], &[0.75, 0.25]);
        assert_eq!(candidate, [3.5, 0.0]);
    }

    #[test]
    fn only_a_bat_that_moves_grows_quieter() {
        let bat = Bat { population: 2, loudness: 1.0, individual: true, ..Bat::cao() };
        let setup = Setup::new(&evo_core::Problem::new([(0.0, 1.0)]), 9, 0).unwrap();
        let mut colony = Colony::new(bat, setup, vec![1.0]);
        for values in [&[5.0, 5.0][..], &[4.0], &[6.0]] {
            let (mut batch, mut outcomes) = (Batch::new(1), Outcomes::default());
            colony.ask(&mut batch, 0.0);
            values.iter().for_each(|&value| outcomes.push(evo_core::Score::new(value, 0.0), &[]));
            colony.tell(&batch, &outcomes);
        }
        colony.ask(&mut Batch::new(1), 0.0);
        assert_eq!(
            (colony.bat_states[0].1, colony.bat_states[1].1, colony.loudness),
            (0.9, 1.0, 0.95)
        );
    }

    #[test]
    fn a_literal_local_step_moves_all_coordinates_alike() {
        let bat = Bat { population: 1, pulse_rate: 0.0, literal_draws: true, ..Bat::cao() };
        let setup = Setup::new(&evo_core::Problem::new([(0.0, 1.0); 2]), 9, 0).unwrap();
        let (mut colony, mut batch) = (Colony::new(bat, setup, vec![1.0; 2]), Batch::new(2));
        for population in [&mut colony.bats, &mut colony.best] {
            population.push(&[0.5, 0.5], evo_core::Score::new(1.0, 0.0));
        }
        colony.ask(&mut batch, 0.0);
        assert!(batch[0][0] != 0.5 && batch[0][0] == batch[0][1]);
    }

    #[test]
    fn loudness_fades_and_the_pulse_rate_grows() {
        let (loudness, pulse_rate) = schedule(&Bat::cao(), 2, 0.0);
        assert!((loudness - 0.648).abs() < 1e-12 && (pulse_rate - 0.667_760_889).abs() < 1e-9);
        assert!((schedule(&Bat::default(), 2, 0.5).0 - 8e-4).abs() < 1e-12);
    }
}
