//! The members, the children that wait to compete with them, and who survives.

use evo_core::{Batch, Rng, Score};

use crate::sorting::Sorter;

pub(super) struct Population {
    size: usize,
    /// For each slot: a point, its objective values and its score.
    points: Batch,
    values: Batch,
    scores: Vec<Score>,
    /// For each slot: the rank and the negated crowding distance, so that less is better.
    standings: Vec<(usize, f64)>,
    /// The slots of the members, best first, and then those of the children.
    places: Vec<usize>,
    members: usize,
    children: usize,
    sorter: Sorter,
    order: Vec<usize>,
}

impl Population {
    pub(super) fn new(size: usize, dimension: usize, objectives: usize) -> Self {
        Self {
            size,
            points: Batch::zeros(dimension, 2 * size),
            values: Batch::zeros(objectives, 2 * size),
            scores: vec![Score::FAILED; 2 * size],
            standings: vec![(0, 0.0); 2 * size],
            places: (0..2 * size).collect(),
            members: 0,
            children: 0,
            sorter: Sorter::default(),
            order: Vec::new(),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.members == 0
    }

    pub(super) fn anyone(&self, rng: &mut Rng) -> &[f64] {
        &self.points[self.places[rng.index(self.members)]]
    }

    /// The winner of a tournament of two.
    pub(super) fn parent(&self, rng: &mut Rng) -> &[f64] {
        &self.points[self.places[rng.index(self.members).min(rng.index(self.members))]]
    }

    pub(super) fn add(&mut self, point: &[f64], values: &[f64], score: Score) {
        let place = self.places[self.members + self.children];
        self.points[place].copy_from_slice(point);
        self.values[place].copy_from_slice(values);
        self.scores[place] = score;
        self.children += 1;
        if self.children == self.size {
            self.select();
        }
    }

    fn select(&mut self) {
        let Self { values, scores, standings, sorter, order, .. } = self;
        let rivals = &mut self.places[..self.members + self.children];
        rivals.iter().for_each(|&place| standings[place] = (usize::MAX, 0.0));
        sorter.sort(rivals.iter().copied().filter(|&place| scores[place].is_feasible()), |place| {
            &values[place]
        });
        let mut ranked = 0;
        for (rank, layer) in sorter.layers().iter().enumerate() {
            layer.iter().for_each(|&place| standings[place].0 = rank);
            layer.clone_into(order);
            for k in 0..values.dimension() {
                order.sort_unstable_by(|&a, &b| {
                    values[a][k].total_cmp(&values[b][k]).then(a.cmp(&b))
                });
                let (first, last) = (order[0], order[order.len() - 1]);
                let range = (values[last][k] - values[first][k]).max(f64::MIN_POSITIVE);
                order.windows(3).for_each(|three| {
                    standings[three[1]].1 -= (values[three[2]][k] - values[three[0]][k]) / range
                });
                (standings[first].1, standings[last].1) = (f64::NEG_INFINITY, f64::NEG_INFINITY);
            }
            ranked += layer.len();
            if ranked >= self.size {
                break;
            }
        }
        rivals.sort_unstable_by(|&a, &b| {
            let (first, second) = (standings[a], standings[b]);
            scores[a]
                .cmp(&scores[b])
                .then(first.0.cmp(&second.0))
                .then(first.1.total_cmp(&second.1))
                .then(a.cmp(&b))
        });
        (self.members, self.children) = (self.size, 0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rank_goes_before_crowding_and_violation_last() {
        let mut population = Population::new(4, 1, 2);
        let rows = [
            (0.0, 10.0, 0.0),
            (1.0, 8.9, 0.0),
            (2.0, 8.0, 0.0),
            (6.0, 4.0, 0.0),
            (10.0, 0.0, 0.0),
            (7.0, 9.0, 0.0),
            (-1.0, -1.0, 1.0),
            (9.0, 9.5, 0.0),
        ];
        rows.iter().for_each(|&(a, b, violation)| {
            population.add(&[a], &[a, b], Score::new(0.0, violation))
        });
        let mut members: Vec<f64> =
            population.places[..4].iter().map(|&place| population.points[place][0]).collect();
        members[..2].sort_by(f64::total_cmp);
        assert_eq!(members, [0.0, 10.0, 6.0, 2.0]);
    }
}
