//! L-SRTDE, which sets F and its greediness by the success rate of its trials.

use std::collections::BTreeMap;

use evo_constraints::EpsilonLevel;
use evo_core::parts::{Population, rank};
use evo_core::{Batch, Optimizer, Outcome, Outcomes, Score, Setup, Stream, math, vector};

use crate::De;
use crate::operators::{FEWEST, distinct};

const MEMORY_CELLS: usize = 5;
/// The standard deviations of F and of the crossover rate.
const WEIGHT_DEVIATION: f64 = 0.02;
const RATE_DEVIATION: f64 = 0.05;

/// What is needed to judge a trial when its outcome comes.
#[derive(Clone, Copy)]
struct Trial {
    parent: Score,
    /// The fraction of the trial's coordinates that came from the mutant.
    crossed: f64,
}

pub(crate) struct Srtde {
    parameters: De,
    setup: Setup,
    first_size: usize,
    /// The latest successful trials in a ring buffer, and the index that is overwritten next.
    newest: Population,
    next_place: usize,
    /// The best points so far, in order, followed by this generation's successes.
    best: Population,
    rates: [f64; MEMORY_CELLS],
    next_cell: usize,
    success_rate: f64,
    /// The mean of F, and how many of the best points a mutant may be pulled toward.
    weight: f64,
    guides: usize,
    /// This generation's number of outcomes, and its sums for the Lehmer mean of `Trial::crossed`.
    answers: usize,
    lehmer: (f64, f64),
    epsilon: EpsilonLevel,
    /// The indices of `newest` by rank, and the cumulative selection weights of the ranks.
    order: Vec<usize>,
    weights: Vec<f64>,
    /// The trials of a batch, and those of an asynchronous run by their tickets.
    trials: Vec<Trial>,
    tickets: BTreeMap<u64, Trial>,
    spare: Population,
    relaxed: Vec<Score>,
}

/// How far the mean of F lies above its minimum, and the number of guides among `size` members.
fn controls(success_rate: f64, size: usize) -> (f64, usize) {
    let guides = (0.7 * size as f64 * math::exp(-7.0 * success_rate)) as usize;
    (0.25 * math::tanh(5.0 * success_rate), guides.max(2))
}

impl Srtde {
    pub(crate) fn new(parameters: De, first_size: usize, setup: Setup) -> Self {
        let empty = Population::new(setup.domain.dimension());
        Self {
            newest: empty.clone(),
            next_place: 0,
            best: empty.clone(),
            rates: [parameters.crossover_rate; MEMORY_CELLS],
            next_cell: 0,
            success_rate: 0.5,
            weight: parameters.weight,
            guides: 0,
            answers: 0,
            lehmer: (0.0, 0.0),
            epsilon: EpsilonLevel::default(),
            order: Vec::new(),
            weights: Vec::new(),
            trials: Vec::new(),
            tickets: BTreeMap::new(),
            spare: empty,
            relaxed: Vec::new(),
            parameters,
            setup,
            first_size,
        }
    }

    fn has_begun(&self) -> bool {
        !self.order.is_empty()
    }

    /// Learns from the generation that has ended, and shrinks both populations for the next.
    fn begin_generation(&mut self, progress: f64) {
        let size = self.newest.len();
        if self.has_begun() {
            self.success_rate = (self.best.len() - size) as f64 / self.answers as f64;
        } else if self.parameters.epsilon_level {
            self.epsilon = EpsilonLevel::new(self.newest.scores());
        }
        if let (squares, sum) = std::mem::take(&mut self.lehmer)
            && sum > 0.0
        {
            self.rates[self.next_cell] = self.rates[self.next_cell].midpoint(squares / sum);
            self.next_cell = (self.next_cell + 1) % MEMORY_CELLS;
        }
        self.answers = 0;
        self.epsilon.advance(progress);
        let planned = self.first_size as f64 - progress * (self.first_size - FEWEST) as f64;
        let size = size.min((planned as usize).max(FEWEST).next_multiple_of(self.setup.width));

        let Self { best, newest, spare, order, relaxed, epsilon, .. } = self;
        let mut rank_all = |members: &Population, order: &mut Vec<usize>| {
            relaxed.clear();
            relaxed.extend(members.scores().iter().map(|&score| epsilon.relax(score)));
            rank(relaxed, order);
        };
        rank_all(best, order);
        spare.select(best, &order[..size]);
        std::mem::swap(best, spare);
        rank_all(newest, order);
        if size < newest.len() {
            // The ring buffer stays in order of age.
            order[..size].sort_unstable();
            spare.select(newest, &order[..size]);
            std::mem::swap(newest, spare);
            rank_all(newest, order);
        }
        if self.weights.len() != size {
            let (mut sum, mut weight, decay) = (0.0, 1.0, math::exp(-3.0 / size as f64));
            self.weights.clear();
            self.weights.extend((0..size).map(|_| {
                (sum, weight) = (sum + weight, weight * decay);
                sum
            }));
        }
        let (rise, guides) = controls(self.success_rate, size);
        (self.weight, self.guides) = (self.parameters.weight + rise, guides);
    }

    #[inline(always)]
    fn breed(&mut self, point: &mut [f64]) -> Trial {
        let Self { newest, best, setup: Setup { domain, rng, .. }, .. } = self;
        let (n, own) = (point.len(), rng.index(newest.len()));
        let (parent, guide) = (newest.point(own), best.point(rng.index(self.guides)));
        let ranked = self.order[rng.weighted_index(&self.weights)];
        let plus =
            newest.point(if ranked == own { distinct(newest.len(), [own], rng) } else { ranked });
        let minus = best.point(rng.index(newest.len()));
        let weight = self.weight + WEIGHT_DEVIATION * rng.normal();
        let rate = self.rates[rng.index(MEMORY_CELLS)] + RATE_DEVIATION * rng.normal();
        let (forced, draws) = (rng.index(n), rng.uniforms(n));
        let mutant = |[x, p, a, b]: [f64; 4]| x + weight * ((p - x) + (a - b));
        vector::update(point, [draws, parent, guide, plus, minus], |_, [draw, row @ ..]| {
            if draw < rate { mutant(row) } else { row[0] }
        });
        point[forced] = mutant([parent, guide, plus, minus].map(|it| it[forced]));
        let count = vector::sum([draws], |[draw]| f64::from(draw < rate))
            + f64::from(draws[forced] >= rate);
        for (j, x) in point.iter_mut().enumerate() {
            if !(domain.lower()[j]..=domain.upper()[j]).contains(x) {
                *x = domain.sample_coordinate(j, rng);
            }
        }
        Trial { parent: newest.scores()[own], crossed: count / n as f64 }
    }

    fn select(&mut self, Trial { parent, crossed }: Trial, point: &[f64], score: Score) {
        self.answers += 1;
        let [parent, trial] = [parent, score].map(|it| self.epsilon.relax(it));
        if parent < trial {
            return;
        }
        self.next_place %= self.newest.len();
        self.newest.replace(self.next_place, point, score);
        self.next_place += 1;
        self.best.push(point, score);
        let gain = vector::clamp(parent.gap_to(trial), 0.0, 1e300);
        self.lehmer = (self.lehmer.0 + gain * crossed * crossed, self.lehmer.1 + gain * crossed);
    }

    fn add_member(&mut self, point: &[f64], score: Score) {
        self.newest.push(point, score);
        self.best.push(point, score);
    }
}

impl Optimizer for Srtde {
    fn ask(&mut self, batch: &mut Batch, progress: f64) {
        if self.newest.is_empty() {
            return self.setup.domain.sample(self.first_size, batch, &mut self.setup.rng);
        }
        self.begin_generation(progress);
        self.trials.clear();
        vector::dispatch(
            #[inline(always)]
            || {
                for _ in 0..self.newest.len() {
                    let trial = self.breed(batch.add());
                    self.trials.push(trial);
                }
            },
        );
    }

    fn tell(&mut self, batch: &Batch, outcomes: &Outcomes) {
        for (index, &score) in outcomes.scores().iter().enumerate() {
            match self.trials.get(index) {
                Some(&trial) => self.select(trial, &batch[index], score),
                None => self.add_member(&batch[index], score),
            }
        }
    }

    fn stream(&mut self) -> Option<&mut dyn Stream> {
        Some(self)
    }
}

/// With one worker this is the original algorithm, in which a successful trial can be the parent of
/// the next.
impl Stream for Srtde {
    fn propose(&mut self, ticket: u64, point: &mut [f64], progress: f64) -> bool {
        let needed = if self.has_begun() { self.newest.len() } else { self.first_size };
        if self.answers >= needed {
            self.begin_generation(progress);
        }
        if self.has_begun() {
            let trial = self.breed(point);
            self.tickets.insert(ticket, trial);
        } else {
            let Setup { domain, rng, .. } = &mut self.setup;
            point.iter_mut().enumerate().for_each(|(j, x)| *x = domain.sample_coordinate(j, rng));
        }
        true
    }

    fn learn(&mut self, ticket: u64, point: &[f64], outcome: Outcome<'_>) {
        if let Some(trial) = self.tickets.remove(&ticket) {
            self.select(trial, point, outcome.score);
        } else if !self.has_begun() {
            self.answers += 1;
            self.add_member(point, outcome.score);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use evo_core::Problem;

    #[test]
    fn the_success_rate_sets_the_weight_and_the_guides() {
        assert_eq!(controls(0.0, 100), (0.0, 70));
        // tanh(1) is 0.76159, and 70 exp(-1.4) is 17.3.
        let (rise, guides) = controls(0.2, 100);
        assert!((rise - 0.190_399).abs() < 1e-6 && guides == 17 && controls(1.0, 100).1 == 2);
    }

    #[test]
    fn a_generation_matches_a_hand_calculation() {
        let setup = Setup::new(&Problem::new([(0.0, 99.0)]), 100, 0).unwrap();
        let (mut search, score) = (Srtde::new(De::l_srtde(), 6, setup), |x| Score::new(x, 0.0));
        for x in [50.0, 10.0, 40.0, 60.0, 20.0, 30.0] {
            search.add_member(&[x], score(x));
        }
        search.begin_generation(0.0);
        for (parent, crossed, x) in [(40.0, 0.5, 34.0), (10.0, 0.1, 11.0), (60.0, 1.0, 55.0)] {
            search.select(Trial { parent: score(parent), crossed }, &[x], score(x));
        }
        search.begin_generation(0.5);
        let values =
            |members: &Population| members.scores().iter().map(|it| it.value()).collect::<Vec<_>>();
        // The two successes took the ring's first places, and its worst member has left.
        assert_eq!(values(&search.newest), [34.0, 55.0, 40.0, 20.0, 30.0]);
        assert_eq!(values(&search.best), [10.0, 20.0, 30.0, 34.0, 40.0]);
        // Halfway from 1 to (6 / 4 + 5) / (6 / 2 + 5).
        assert_eq!((search.rates[0], search.success_rate), (0.90625, 2.0 / 3.0));
    }
}
