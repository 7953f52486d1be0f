use evo_core::parts::{Population, Sweep, Update, check, rank};
use evo_core::{Algorithm, Batch, Domain, Error, Optimizer, Outcomes, Rng, Score, Setup};
use serde::{Deserialize, Serialize};

use crate::power_law::cumulative;
use crate::power_law_search::PowerLawSearch;

/// The parameters of IRPEO, the improved real-coded population-based EO.
///
/// Each step picks a member by a power law over the ranks, which favours the worst, and mutates it.
/// The result is always accepted. The budget takes the place of the paper's I_max.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Irpeo {
    /// How many members there are: the paper's SP.
    pub population: usize,
    /// The exponent τ of the power law.
    pub tau: f64,
    /// Whether to follow the printed steps or one of our other readings of the paper.
    pub variant: Variant,
    /// When the ranks are brought up to date.
    pub update: Update,
}

evo_core::setters!(Irpeo { population: usize, tau: f64, variant: Variant, update: Update });

/// Which steps IRPEO takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Variant {
    /// As printed, with the P of eq. 6 read as the cumulative power law. Nothing protects a good
    /// member, so the search is a random walk, and it only samples the central half of the box.
    /// This variant exists to replicate the paper, and is not meant for real use.
    Printed,
    /// **Fitted** to the paper's tables: one uniformly chosen coordinate is redrawn over its whole
    /// interval, and after each evaluation the best point so far overwrites the worst member.
    Repaired,
    /// **Fitted** to the paper's tables: every mutant is the best point so far, with one coordinate
    /// redrawn. As in eq. 6, the power law picks the coordinate, and the new value lies in the
    /// central half of its interval.
    PowerLaw,
    /// Eq. 6 taken literally, with the P of eq. 2. Its condition P(j) < r ≤ P(j + 1) never holds,
    /// because P is decreasing, so no coordinate ever changes.
    Literal,
}

impl Default for Irpeo {
    fn default() -> Self {
        Self { population: 10, ..Self::zeng_fitted() }
    }
}

impl Irpeo {
    /// The paper's settings and steps: the replication's "printed" reading. An iteration is one
    /// evaluation.
    ///
    /// Its one departure is to read the P of eq. 6 as cumulative. It matches none of the paper's
    /// 12 published means.
    pub fn zeng_printed() -> Self {
        Self { population: 50, tau: 1.05, variant: Variant::Printed, update: Update::Immediate }
    }

    /// The replication's "literal" reading, which takes eq. 6 exactly as written. It never improves
    /// on its initial population, and so matches none of the 12 published means.
    pub fn zeng_literal() -> Self {
        Self { variant: Variant::Literal, ..Self::zeng_printed() }
    }

    /// The replication's "fitted" reading, which we chose to fit the paper's tables. An iteration
    /// is SP evaluations.
    ///
    /// It departs from the paper by keeping the best point, and by dropping both the power law and
    /// the half range of eq. 6, so τ has no effect. It matches 8 of the 12 published means.
    pub fn zeng_fitted() -> Self {
        Self { variant: Variant::Repaired, ..Self::zeng_printed() }
    }

    /// The replication's "fitted, power law" reading, in which τ has an effect. An iteration is one
    /// batch of SP evaluations.
    ///
    /// It departs from the paper by mutating the best point and not a bad one, and by changing
    /// exactly one coordinate. It matches 6 or 7 of the 12 published means. It cannot reach an
    /// optimum outside the central half of the box.
    pub fn zeng_fitted_power_law() -> Self {
        Self { variant: Variant::PowerLaw, update: Update::Generation, ..Self::zeng_printed() }
    }

    /// The earlier name of [`Self::zeng_printed`].
    pub fn zeng() -> Self {
        Self::zeng_printed()
    }

    /// The earlier name of [`Self::zeng_fitted`].
    pub fn zeng_repaired() -> Self {
        Self::zeng_fitted()
    }
}

impl Algorithm for Irpeo {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        let dimension = setup.domain.dimension();
        check::population("population", self.population, 2, dimension)?;
        check::non_negative("tau", self.tau)?;
        if self.variant == Variant::PowerLaw {
            return Ok(Box::new(PowerLawSearch::new(self, setup)));
        }
        Ok(Box::new(Search {
            variant: self.variant,
            rank_law: cumulative(self.population, self.tau),
            coordinate_law: thresholds(self.variant, dimension, self.tau),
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
    /// The thresholds of eq. 6, one more than there are coordinates.
    coordinate_law: Vec<f64>,
    members: Batch,
    scores: Vec<Score>,
    /// The members, best first.
    order: Vec<usize>,
    /// The best point so far, as a population of one.
    best: Population,
    /// At least this many members are copies of the best point.
    copies: usize,
    sweep: Sweep,
    /// The members whose mutants are being evaluated.
    drawn: Vec<usize>,
}

/// P(1) to P(n + 1) of eq. 6. Eq. 2 ends at rank n, so the literal P(n + 1) is 0.
fn thresholds(variant: Variant, dimension: usize, tau: f64) -> Vec<f64> {
    let sums = [vec![0.0], cumulative(dimension, tau)].concat();
    match variant {
        Variant::Literal => sums.windows(2).map(|sums| sums[1] - sums[0]).chain([0.0]).collect(),
        _ => sums,
    }
}

/// Eq. 6: coordinate j is redrawn, in the central half of its interval, when its own draw falls
/// between thresholds j and j + 1.
fn mutate_as_printed(x: &mut [f64], thresholds: &[f64], domain: &Domain, rng: &mut Rng) {
    for (j, limits) in thresholds.windows(2).enumerate() {
        let draw = rng.uniform();
        // `&` gives one branch that is rarely taken. `&&` would add an unpredictable one.
        if (limits[0] < draw) & (draw <= limits[1]) {
            x[j] = domain.lower()[j] + domain.span(j) * rng.between(0.25, 0.75);
        }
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
        // The second worst member is the last to become a copy, so counting starts from the worst.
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
                // All members are the same point, so there is no need to search the distribution.
                true => rng.weighted_index(&self.rank_law[..1]),
                false => rng.weighted_index(&self.rank_law),
            };
            let member = self.order[self.order.len() - 1 - from_worst];
            let mutant = batch.push(&self.members[member]);
            if self.variant != Variant::Repaired {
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
            // In `Variant::Repaired`, all members soon become copies of the best point. A worse
            // mutant would then be overwritten at once, so it can be skipped.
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
            mutate_as_printed(&mut x, &[0.0, 0.75, 1.0], &setup.domain, &mut setup.rng);
            assert!(x.iter().all(|x| *x == 9.0 || (1.0..3.0).contains(x)));
            changes = [0, 1].map(|j| changes[j] + i32::from(x[j] != 9.0));
        }
        assert!((changes[0] - 3000).abs() < 100 && (changes[1] - 1000).abs() < 100, "{changes:?}");
    }

    #[test]
    fn the_literal_mutation_changes_nothing() {
        let limits = thresholds(Variant::Literal, 3, 1.0);
        assert!(limits.iter().zip([6.0, 3.0, 2.0, 0.0]).all(|(p, q)| (p * 11.0 - q).abs() < 1e-14));
        let mut seen: Vec<Vec<f64>> = Vec::new();
        let sum = |x: &[f64]| {
            seen.push(x.to_vec());
            x.iter().sum()
        };
        minimize(sum, [(0.0, 1.0); 3], &Irpeo::zeng_literal(), &Options::new(500)).unwrap();
        assert!(seen.len() == 500 && seen[50..].iter().all(|x| seen[..50].contains(x)));
    }

    /// With two members and a steep power law, the worst member is always drawn.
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
