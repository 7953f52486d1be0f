use evo_core::parts::{Population, Sweep, Update, check, rank};
use evo_core::{Algorithm, Batch, Domain, Error, Optimizer, Outcomes, Rng, Score, Setup};
use serde::{Deserialize, Serialize};

use crate::power_law::cumulative;

/// The parameters of IRPEO, the improved real-coded population-based EO.
///
/// A member is drawn by a power law over the ranks, worst first, and is mutated; the result is
/// always accepted. The paper's I_max is set through the budget.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Irpeo {
    /// How many members there are: the paper's SP.
    pub population: usize,
    /// The exponent τ of the power law.
    pub tau: f64,
    /// The printed steps, or our repair.
    pub variant: Variant,
    /// When the ranks are brought up to date.
    pub update: Update,
}

/// Which steps IRPEO takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Variant {
    /// As printed. Nothing protects a good member, so it is a random walk, and it draws from the
    /// central half of the box only. It is here to be replicated, not to be used.
    Printed,
    /// **Repaired**: one uniformly chosen coordinate is redrawn over its whole interval, and after
    /// each evaluation the best point so far overwrites the worst member.
    Repaired,
}

impl Default for Irpeo {
    fn default() -> Self {
        Self { population: 10, ..Self::zeng_repaired() }
    }
}

impl Irpeo {
    /// The paper's settings and printed steps. An iteration is one evaluation.
    pub fn zeng() -> Self {
        Self { population: 50, tau: 1.05, variant: Variant::Printed, update: Update::Immediate }
    }

    /// The paper's settings with our repair. An iteration is SP evaluations.
    pub fn zeng_repaired() -> Self {
        Self { variant: Variant::Repaired, ..Self::zeng() }
    }
}

impl Algorithm for Irpeo {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        let dimension = setup.domain.dimension();
        check::population("population", self.population, 2, dimension)?;
        check::non_negative("tau", self.tau)?;
        Ok(Box::new(Search {
            variant: self.variant,
            rank_law: cumulative(self.population, self.tau),
            coordinate_law: cumulative(dimension, self.tau),
            members: Batch::new(dimension),
            scores: Vec::new(),
            order: Vec::new(),
            best: Population::new(dimension),
            sweep: Sweep::new(self.population, self.update, setup.width),
            copies: 0,
            drawn: Vec::new(),
            setup,
        }))
    }
}

struct Search {
    variant: Variant,
    setup: Setup,
    rank_law: Vec<f64>,
    coordinate_law: Vec<f64>,
    members: Batch,
    scores: Vec<Score>,
    /// The members, best first.
    order: Vec<usize>,
    /// The best point so far, as a population of one.
    best: Population,
    /// At least so many members are copies of it.
    copies: usize,
    sweep: Sweep,
    /// The members whose mutants are out for evaluation.
    drawn: Vec<usize>,
}

/// Eq. 6: coordinate j is redrawn, in the central half of its interval, when its own draw falls in
/// the j-th step of the cumulative power law.
fn mutate_as_printed(x: &mut [f64], law: &[f64], domain: &Domain, rng: &mut Rng) {
    let mut below = 0.0;
    for (j, &up_to) in law.iter().enumerate() {
        let draw = rng.uniform();
        if below < draw && draw <= up_to {
            x[j] = domain.lower()[j] + domain.span(j) * rng.between(0.25, 0.75);
        }
        below = up_to;
    }
}

impl Search {
    /// Gives a member a new point, and moves it to its new rank.
    fn accept(&mut self, member: usize, point: &[f64], score: Score) {
        self.members[member].copy_from_slice(point);
        self.scores[member] = score;
        let place = self.order.iter().rposition(|&other| other == member).unwrap_or(0);
        self.order.remove(place);
        let is_worst = self.order.last().is_some_and(|&worst| self.scores[worst] < score);
        let place = if is_worst {
            self.order.len()
        } else {
            self.order.partition_point(|&other| self.scores[other] < score)
        };
        self.order.insert(place, member);
    }

    /// How many members will be copies of the best point, once the `worst` is overwritten.
    fn count_copies(&self, worst: usize) -> usize {
        let is_copy =
            |&member: &usize| member == worst || self.members[member] == *self.best.best_point();
        // The second worst is the last to become one.
        self.order.iter().rev().take_while(|member| is_copy(member)).count()
    }

    fn overwrite_worst(&mut self) {
        self.order.rotate_right(1);
        self.members[self.order[0]].copy_from_slice(self.best.best_point());
        self.scores[self.order[0]] = self.best.best_score();
    }
}

impl Optimizer for Search {
    fn ask(&mut self, batch: &mut Batch, _progress: f64) {
        let Setup { domain, rng, .. } = &mut self.setup;
        if self.members.is_empty() {
            return domain.sample(self.rank_law.len(), batch, rng);
        }
        self.drawn.clear();
        for _ in self.sweep.members() {
            let from_worst = match self.copies >= self.order.len() {
                // Whichever is drawn, it is the same point.
                true => rng.weighted_index(&self.rank_law[..1]),
                false => rng.weighted_index(&self.rank_law),
            };
            let member = self.order[self.order.len() - 1 - from_worst];
            let mutant = batch.push(&self.members[member]);
            if self.variant == Variant::Printed {
                mutate_as_printed(mutant, &self.coordinate_law, domain, rng);
            } else {
                let j = rng.index(mutant.len());
                mutant[j] = domain.sample_coordinate(j, rng);
            }
            self.drawn.push(member);
        }
    }

    fn tell(&mut self, batch: &Batch, outcomes: &Outcomes) {
        if self.members.is_empty() {
            self.members.extend(batch);
            self.scores.extend(outcomes.scores());
            rank(&self.scores, &mut self.order);
            return self.best.push(&batch[self.order[0]], self.scores[self.order[0]]);
        }
        for (index, (point, &score)) in batch.iter().zip(outcomes.scores()).enumerate() {
            let member = self.drawn[index];
            // In the repair, all members are soon copies of the best, and a worse mutant is
            // overwritten at once. Their order then means nothing, and nothing changes.
            if self.copies >= self.order.len() && self.best.best_score() < score {
                continue;
            }
            self.accept(member, point, score);
            if self.variant == Variant::Repaired {
                let is_record = self.best.offer(0, point, score);
                let is_worst = self.order.last() == Some(&member);
                self.copies = if is_record || !is_worst { 0 } else { self.count_copies(member) };
                self.overwrite_worst();
            }
        }
        self.sweep.advance();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use evo_core::{Options, Problem, minimize};

    #[test]
    fn the_printed_mutation_follows_the_law_and_keeps_to_the_central_half() {
        let mut setup = Setup::new(&Problem::new([(0.0, 4.0); 2]), 1, 0).unwrap();
        let mut changes = [0_i32; 2];
        for _ in 0..4000 {
            let mut x = [9.0; 2];
            mutate_as_printed(&mut x, &[0.75, 1.0], &setup.domain, &mut setup.rng);
            assert!(x.iter().all(|x| *x == 9.0 || (1.0..3.0).contains(x)));
            changes = [0, 1].map(|j| changes[j] + i32::from(x[j] != 9.0));
        }
        assert!((changes[0] - 3000).abs() < 100 && (changes[1] - 1000).abs() < 100, "{changes:?}");
    }

    /// With two members and a steep law, the worst is always drawn.
    #[test]
    fn only_the_repair_returns_to_the_best() {
        for (variant, returns) in [(Variant::Repaired, true), (Variant::Printed, false)] {
            let irpeo = Irpeo { population: 2, tau: 99.0, variant, ..Irpeo::default() };
            let mut seen: Vec<Vec<f64>> = Vec::new();
            let ever_worse = |x: &[f64]| {
                seen.push(x.to_vec());
                seen.len() as f64
            };
            minimize(ever_worse, [(0.0, 1.0); 3], &irpeo, &Options::new(9)).unwrap();
            let shared = |x: &Vec<f64>| x.iter().zip(&seen[0]).filter(|(a, b)| a == b).count();
            assert!(seen[3..].iter().all(|x| shared(x) == if returns { 2 } else { 0 }));
        }
    }
}
