//! Predicts the outcome of combined moves, assuming that their effects add up.

use evo_core::{Constraints, Rng, Score, math};

use crate::point::Point;

/// This many of the best moves are paired.
const MOST_PAIRED: usize = 200;
/// The number of annealing steps per move.
const STEPS_PER_MOVE: usize = 300;
/// The first and the last temperature, as fractions of a typical effect.
const TEMPERATURES: (f64, f64) = (0.2, 0.005);
/// A typical violation of a constraint costs up to this many typical effects on the value.
const HIGHEST_PENALTY: f64 = 8.0;

/// A move of variable `j` to another value, and its outcome.
pub(super) struct Effect {
    pub(super) j: usize,
    pub(super) to: f64,
    pub(super) score: Score,
    /// The change in the value, and then in each constraint.
    pub(super) changes: Vec<f64>,
}

pub(super) struct Sums<'a> {
    constraints: Constraints,
    /// The value and the constraints before any move.
    base: Vec<f64>,
    effects: &'a [Effect],
    /// Pairs of the best moves that change two different variables, best first.
    pub(super) pairs: Vec<(Score, [usize; 2])>,
}

impl<'a> Sums<'a> {
    /// `effects` must be sorted by score.
    pub(super) fn new(
        constraints: Constraints,
        at: &Point,
        effects: &'a [Effect],
        most_pairs: usize,
    ) -> Self {
        let base = (0..=at.constraints.len()).map(|output| at.output(output)).collect();
        let mut sums = Self { constraints, base, effects, pairs: Vec::new() };
        let (count, mut totals) = (effects.len().min(MOST_PAIRED), Vec::new());
        for (a, b) in (0..count)
            .flat_map(|a| (0..a).map(move |b| (a, b)))
            .filter(|&(a, b)| effects[a].j != effects[b].j)
        {
            totals.clone_from(&sums.base);
            [a, b].iter().for_each(|&index| sums.shift(&mut totals, index, 1.0));
            sums.pairs.push((sums.score(&totals), [a, b]));
        }
        if sums.pairs.len() > most_pairs {
            sums.pairs.select_nth_unstable(most_pairs);
            sums.pairs.truncate(most_pairs);
        }
        sums.pairs.sort_unstable();
        sums
    }

    fn shift(&self, totals: &mut [f64], index: usize, sign: f64) {
        totals
            .iter_mut()
            .zip(&self.effects[index].changes)
            .for_each(|(total, change)| *total += sign * change);
    }

    fn score(&self, totals: &[f64]) -> Score {
        Score::new(totals[0], self.constraints.violation(&totals[1..]))
    }

    /// Goes through the single moves and then the pairs, and takes each that improves the
    /// prediction.
    pub(super) fn greedy(&self) -> Vec<Vec<usize>> {
        let (mut taken, mut totals): (Vec<Vec<usize>>, _) = (Vec::new(), self.base.clone());
        let mut is_moved =
            vec![false; self.effects.iter().map(|effect| effect.j + 1).max().unwrap_or(0)];
        let singles: Vec<[usize; 1]> = (0..self.effects.len()).map(|index| [index]).collect();
        for group in singles
            .iter()
            .map(|single| &single[..])
            .chain(self.pairs.iter().map(|pair| &pair.1[..]))
        {
            let before = self.score(&totals);
            if group.iter().any(|&index| is_moved[self.effects[index].j]) {
                continue;
            }
            let mut tried = totals.clone();
            group.iter().for_each(|&index| self.shift(&mut tried, index, 1.0));
            if self.score(&tried) < before {
                group.iter().for_each(|&index| is_moved[self.effects[index].j] = true);
                totals = tried;
                taken.push(group.to_vec());
            }
        }
        taken
    }

    /// The best combination that simulated annealing finds, if it predicts a gain. The annealing
    /// may pass through infeasible combinations.
    pub(super) fn annealed(&self, rng: &mut Rng) -> Option<Vec<usize>> {
        let usual = |output: usize| {
            let sizes = self
                .effects
                .iter()
                .map(|effect| effect.changes[output].abs())
                .filter(|&size| size > 0.0);
            (sizes.clone().sum::<f64>() / sizes.count() as f64).max(f64::MIN_POSITIVE)
        };
        let (scale, penalty_weight) = (usual(0), math::pow(HIGHEST_PENALTY, rng.uniform()));
        let penalty_weights: Vec<f64> =
            (1..self.base.len()).map(|output| penalty_weight / usual(output)).collect();
        let energy = |totals: &[f64]| {
            let breaches = penalty_weights.iter().enumerate().map(|(index, penalty_weight)| {
                penalty_weight * self.constraints.excess(index, totals[index + 1]).max(0.0)
            });
            (totals[0] - self.base[0]) / scale + breaches.sum::<f64>()
        };
        let mut chosen: Vec<Option<usize>> =
            vec![None; self.effects.iter().map(|effect| effect.j + 1).max()?];
        let (mut totals, mut current, steps) = (
            self.base.clone(),
            energy(&self.base),
            STEPS_PER_MOVE * self.effects.len().min(MOST_PAIRED),
        );
        let (mut best, mut temperature) = ((self.score(&totals), None), TEMPERATURES.0);
        let cooling = math::pow(TEMPERATURES.1 / TEMPERATURES.0, 1.0 / steps as f64);
        for _ in 0..steps {
            let (toggled, mut undo) = (1 + rng.index(2), [(0, None); 2]);
            for undo in &mut undo[..toggled] {
                let index = rng.index(self.effects.len());
                let j = self.effects[index].j;
                *undo = (
                    j,
                    self.choose(&mut chosen, &mut totals, j, |old| {
                        Some(index).filter(|_| old != Some(index))
                    }),
                );
            }
            temperature *= cooling;
            let (next, score) = (energy(&totals), self.score(&totals));
            if score < best.0 && best.0.gap_to(score) > 1e-9 * scale.min(1.0) {
                best = (score, Some(chosen.iter().flatten().copied().collect()));
            }
            if next <= current
                || next - current < -temperature * math::ln_positive(1.0 - rng.uniform())
            {
                current = next;
            } else {
                undo[..toggled]
                    .iter()
                    .rev()
                    .for_each(|&(j, old)| _ = self.choose(&mut chosen, &mut totals, j, |_| old));
            }
        }
        best.1
    }

    /// Replaces the chosen move of variable `j` by `pick(old)`, and returns the old move.
    fn choose(
        &self,
        chosen: &mut [Option<usize>],
        totals: &mut [f64],
        j: usize,
        pick: impl Fn(Option<usize>) -> Option<usize>,
    ) -> Option<usize> {
        let old = chosen[j];
        chosen[j] = pick(old);
        old.inspect(|&index| self.shift(totals, index, -1.0));
        chosen[j].inspect(|&index| self.shift(totals, index, 1.0));
        old
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A full knapsack, in which two light items are worth more than the heavy one.
    #[test]
    fn annealing_finds_an_exchange_of_three() {
        let effect = |j, changes: [f64; 2]| Effect {
            j,
            to: 0.0,
            score: Score::FAILED,
            changes: changes.into(),
        };
        let effects = [
            effect(0, [10.0, -8.0]),
            effect(1, [-6.0, 4.0]),
            effect(2, [-6.0, 4.0]),
            effect(3, [-7.0, 7.0]),
        ];
        let at = Point { x: Vec::new(), score: Score::new(-10.0, 0.0), constraints: vec![0.0] };
        let sums = Sums::new(
            evo_core::Problem::new([(0.0, 1.0)]).inequalities(1).constraints,
            &at,
            &effects,
            9,
        );
        assert!(sums.greedy().is_empty() && sums.pairs[0] == (Score::new(-7.0, 0.0), [3, 0]));
        assert_eq!(sums.annealed(&mut Rng::new(1)), Some(vec![0, 1, 2]));
    }
}
