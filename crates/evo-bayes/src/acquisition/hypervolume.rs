//! The expected improvement of the hypervolume. The space that the front does not dominate is cut
//! into boxes, and over a box the expectation is a product with one factor for each objective.

use crate::process::Prediction;

/// With many objectives the boxes multiply, and only this many of the largest are kept.
const MOST_BOXES: usize = 400;

/// For each objective, the indices of a box's two ends in `levels`.
type Cell = Vec<(usize, usize)>;

pub(super) struct Undominated {
    /// For each objective, in rising order: minus infinity, the front's values and the reference.
    levels: Vec<Vec<f64>>,
    cells: Vec<Cell>,
}

impl Undominated {
    /// The space below the `reference` that no point of the `front` dominates.
    pub(super) fn new(front: &[Vec<f64>], reference: &[f64]) -> Self {
        let along = |(k, &end): (usize, &f64)| {
            let values = front.iter().map(|point| point[k]).filter(|&value| value < end);
            let mut levels: Vec<f64> = values.chain([f64::NEG_INFINITY, end]).collect();
            levels.sort_by(f64::total_cmp);
            levels
        };
        let levels: Vec<Vec<f64>> = reference.iter().enumerate().map(along).collect();
        let cells = vec![levels.iter().map(|levels| (0, levels.len() - 1)).collect()];
        let (mut space, mut front) = (Self { levels, cells }, front.to_vec());
        front.sort_by(|a, b| a[0].total_cmp(&b[0]));
        front.iter().for_each(|point| space.remove(point));
        space
    }

    /// Cuts away what `point` dominates.
    fn remove(&mut self, point: &[f64]) {
        let place = |(levels, value): (&Vec<f64>, &f64)| levels.partition_point(|it| it < value);
        let places: Vec<usize> = self.levels.iter().zip(point).map(place).collect();
        let overlaps = |cell: &mut Cell| cell.iter().zip(&places).all(|(ends, &at)| at < ends.1);
        for mut cell in self.cells.extract_if(.., overlaps).collect::<Vec<_>>() {
            for (k, &at) in places.iter().enumerate() {
                if cell[k].0 < at {
                    let mut below = cell.clone();
                    (below[k].1, cell[k].0) = (at, at);
                    self.cells.push(below);
                }
            }
        }
        if self.cells.len() > MOST_BOXES {
            let size =
                |cell: &Cell| cell.iter().map(|(from, to)| (to - from) as f64).product::<f64>();
            self.cells.sort_by_cached_key(|cell| std::cmp::Reverse(size(cell).to_bits()));
            self.cells.truncate(MOST_BOXES);
        }
    }

    /// The volume that a point with these `predictions` is expected to add.
    pub(super) fn expected_gain(&self, predictions: impl Iterator<Item = Prediction>) -> f64 {
        let below = |(levels, prediction): (&Vec<f64>, Prediction)| {
            levels.iter().map(|&level| prediction.improvement(level)).collect()
        };
        let below: Vec<Vec<f64>> = self.levels.iter().zip(predictions).map(below).collect();
        let gain = |cell: &Cell| {
            cell.iter()
                .zip(&below)
                .map(|(&(from, to), below)| below[to] - below[from])
                .product::<f64>()
        };
        self.cells.iter().map(gain).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use evo_core::{Rng, parts::hypervolume};

    #[test]
    fn the_expected_gain_is_the_mean_of_sampled_gains() {
        let mut rng = Rng::new(1);
        for objectives in 2..=4 {
            let mut front: Vec<Vec<f64>> =
                (0..8).map(|_| rng.uniforms(objectives).to_vec()).collect();
            let reference = vec![0.9; objectives];
            let prediction = Prediction { mean: 0.3, deviation: 0.2 };
            let expected =
                Undominated::new(&front, &reference).expected_gain(std::iter::repeat(prediction));
            let (before, mut sum) = (hypervolume(&front, &reference), 0.0);
            for _ in 0..20_000 {
                front.push(rng.normals(objectives).iter().map(|z| 0.3 + 0.2 * z).collect());
                sum += hypervolume(&front, &reference) - before;
                front.pop();
            }
            assert!(
                (sum / 20_000.0 / expected - 1.0).abs() < 0.04,
                "{objectives}: {sum} {expected}"
            );
        }
    }
}
