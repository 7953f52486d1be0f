//! A reconstruction of adaptive directed mutation. The description that we have gives the four
//! kinds of step and what the choice among them depends on. The exact rule and the step lengths are
//! ours.

use std::cmp::Ordering;

use evo_core::parts::{Population, goodness};
use evo_core::{Batch, Domain, Score};

/// The last two steps in the ancestry of each individual.
pub(crate) struct Lineages {
    /// For each individual: the last step, and then the one before.
    steps: Batch,
    /// How each of those steps changed the score.
    changes: Vec<[Ordering; 2]>,
}

impl Lineages {
    pub(crate) fn new(dimension: usize, population: usize) -> Self {
        Self {
            steps: Batch::zeros(2 * dimension, population),
            changes: vec![[Ordering::Equal; 2]; population],
        }
    }

    /// Gives individual `slot` the lineage of individual `index` of `elders`.
    pub(crate) fn copy(&mut self, slot: usize, elders: &Self, index: usize) {
        self.steps[slot].copy_from_slice(&elders.steps[index]);
        self.changes[slot] = elders.changes[index];
    }

    /// Adds to lineage `slot` the step from a parent to its child.
    pub(crate) fn extend(&mut self, slot: usize, parent: (&[f64], Score), child: (&[f64], Score)) {
        let (last, before) = self.steps[slot].split_at_mut(child.0.len());
        before.copy_from_slice(last);
        for ((step, from), to) in last.iter_mut().zip(parent.0).zip(child.0) {
            *step = to - from;
        }
        self.changes[slot] = [child.1.cmp(&parent.1), self.changes[slot][0]];
    }

    /// Mutates every gene of a child of `parent`. `draws` are uniform, one for each gene.
    pub(crate) fn mutate(
        &self,
        child: &mut [f64],
        parent: usize,
        rate: f64,
        domain: &Domain,
        draws: &[f64],
    ) {
        let (last, before) = self.steps[parent].split_at(child.len());
        for (j, x) in child.iter_mut().enumerate() {
            *x += rate * step(self.changes[parent], [last[j], before[j]], domain.span(j), draws[j]);
        }
    }
}

fn step(changes: [Ordering; 2], [last, before]: [f64; 2], span: f64, u: f64) -> f64 {
    let either_way = 2.0 * u - 1.0;
    let steady = changes[0] == changes[1] && changes[0].is_ne() && (last > 0.0) == (before > 0.0);
    match (last != 0.0, before != 0.0) {
        (true, true) if steady => {
            if changes[0].is_lt() {
                u * last
            } else {
                -u * last
            }
        }
        (true, true) => either_way * last.abs(),
        (false, false) => either_way * span,
        _ => either_way * 0.1 * span,
    }
}

/// Fills `rates` with 0.5 for individuals of average fitness or worse, falling to 0 for the best.
pub(crate) fn rates(population: &Population, rates: &mut Vec<f64>) {
    goodness(population.scores(), rates);
    let mean = rates.iter().sum::<f64>() / rates.len() as f64;
    for rate in rates {
        *rate = if *rate > mean { 0.5 * (1.0 - *rate) / (1.0 - mean) } else { 0.5 };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Ordering::{Greater, Less};

    #[test]
    fn history_chooses_among_the_four_steps() {
        assert_eq!(step([Less, Less], [2.0, 1.0], 100.0, 0.25), 0.5);
        assert_eq!(step([Greater, Greater], [2.0, 1.0], 100.0, 0.25), -0.5);
        assert_eq!(step([Less, Greater], [2.0, 1.0], 100.0, 0.25), -1.0);
        assert_eq!(step([Less, Less], [0.0, 1.0], 100.0, 0.25), -5.0);
        assert_eq!(step([Less, Less], [0.0, 0.0], 100.0, 0.25), -50.0);
    }

    #[test]
    fn fit_individuals_mutate_less() {
        let (mut population, mut found) = (Population::new(1), Vec::new());
        [0.0, 1.0, 3.0, 4.0]
            .into_iter()
            .for_each(|value| population.push(&[0.0], Score::new(value, 0.0)));
        rates(&population, &mut found);
        assert_eq!(found, [0.0, 0.25, 0.5, 0.5]);
    }
}
