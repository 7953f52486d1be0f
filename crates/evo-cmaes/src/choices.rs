//! Categorical variables, as in CatCMA (Hamano et al., 2024). Each has a distribution over its
//! levels, which learns from the same ranking as the normal distribution of the other variables.

use evo_core::parts::rank;
use evo_core::{Batch, Domain, Rng, Score, Setup, math};

/// CatCMA's margin: at most this fraction of the samples has every choice at its likeliest level.
const UNCHANGED: f64 = 0.73;

/// The learning rate per sample in a generation, and its upper limit.
const RATE: (f64, f64) = (0.01, 0.3);

pub(crate) struct Choices {
    domain: Domain,
    rng: Rng,
    /// The coordinates that the normal distribution covers.
    ordered: Vec<usize>,
    /// Each choice's coordinate, and the chance of each of its levels.
    chances: Vec<(usize, Vec<f64>)>,
    start: Option<Vec<f64>>,
    order: Vec<usize>,
}

impl Choices {
    /// Removes the choices from `setup`, or returns `None` if it has none. If all variables are
    /// choices, the first also stays, so that the normal distribution has a dimension.
    pub(crate) fn split_off(setup: &mut Setup) -> Option<Self> {
        let (domain, start) = (setup.domain.clone(), setup.start.clone());
        let (choices, mut ordered): (Vec<usize>, Vec<usize>) =
            (0..domain.dimension()).partition(|&j| domain.is_choice(j));
        choices.first()?;
        if ordered.is_empty() {
            ordered.push(0);
        }
        setup.domain = domain.part(&ordered);
        setup.start = start.as_ref().map(|start| ordered.iter().map(|&j| start[j]).collect());
        let even = |j: usize| (j, vec![1.0 / domain.count(j) as f64; domain.count(j) as usize]);
        Some(Self {
            chances: choices.into_iter().map(even).collect(),
            rng: setup.rng.fork(),
            domain,
            ordered,
            start,
            order: Vec::new(),
        })
    }

    pub(crate) fn ordered(&self) -> usize {
        self.ordered.len()
    }

    /// Fills `point` with a `sample` of the ordered variables and a random level of each choice.
    pub(crate) fn complete(&mut self, sample: &[f64], point: &mut [f64]) {
        self.ordered.iter().zip(sample).for_each(|(&j, &x)| point[j] = x);
        let start = self.start.take();
        for (j, chances) in &self.chances {
            let mut left = self.rng.uniform();
            let level = chances.iter().position(|chance| {
                left -= chance;
                left < 0.0
            });
            point[*j] = start
                .as_ref()
                .map_or(self.domain.at_place(*j, level.unwrap_or(0) as u64), |start| start[*j]);
        }
    }

    /// Moves the chances toward the levels of the better half of `points`.
    pub(crate) fn update(&mut self, points: &Batch, scores: &[Score]) {
        rank(scores, &mut self.order);
        let better = &self.order[..scores.len() / 2];
        let weight = |place: usize| math::ln((better.len() as f64 + 0.5) / (place + 1) as f64);
        let total: f64 = (0..better.len()).map(weight).sum();
        let rate = (RATE.0 * scores.len() as f64).min(RATE.1);
        let margin = 1.0 - math::pow(UNCHANGED, 1.0 / self.chances.len() as f64);
        for (j, chances) in &mut self.chances {
            chances.iter_mut().for_each(|chance| *chance *= 1.0 - rate);
            for (place, &index) in better.iter().enumerate() {
                chances[self.domain.place(*j, points[index][*j]) as usize] +=
                    rate * weight(place) / total;
            }
            let least = margin / (chances.len() - 1) as f64;
            let above: f64 = chances.iter().map(|chance| (chance - least).max(0.0)).sum();
            let room = 1.0 - least * chances.len() as f64;
            chances
                .iter_mut()
                .for_each(|chance| *chance = least + room * (*chance - least).max(0.0) / above);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use evo_core::{Problem, Variable};

    #[test]
    fn the_best_level_takes_all_but_the_margin() {
        let variables = [Variable::real(0.0, 1.0), Variable::choices(["a", "b", "c"])];
        let mut setup = Setup::new(&Problem::new(variables), 1, 0).unwrap();
        let (mut choices, mut points) =
            (Choices::split_off(&mut setup).unwrap(), Batch::zeros(2, 12));
        for _ in 0..200 {
            (0..12).for_each(|index| choices.complete(&[0.5], &mut points[index]));
            let scores: Vec<_> =
                points.iter().map(|x| Score::new(f64::from(x[1] != 1.0), 0.0)).collect();
            choices.update(&points, &scores);
        }
        assert!(
            setup.domain.dimension() == 1 && (choices.chances[0].1[1] - UNCHANGED).abs() < 0.01
        );
    }
}
