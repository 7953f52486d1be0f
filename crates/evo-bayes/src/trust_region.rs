//! The box around the best point in which the local steps are taken.

use evo_core::math::square;

use crate::cube::{Cube, Region};
use crate::history::History;

/// The initial and the largest radius, as fractions of the cube.
const RADIUS: (f64, f64) = (0.1, 0.2);
/// A step without improvement multiplies the radius by this. Below `LEAST_RADIUS` it is reset.
const SHRINKING: f64 = 0.6;
const LEAST_RADIUS: f64 = 1e-4;
/// A local model takes 4n + 6 points, for n variables.
const NEIGHBOURS: (usize, usize) = (4, 6);
/// The length scales stretch the region by at most this factor.
const MOST_STRETCH: f64 = 3.0;

pub(crate) struct TrustRegion {
    radius: f64,
}

impl TrustRegion {
    pub(crate) fn new() -> Self {
        Self { radius: RADIUS.0 }
    }

    /// Adapts the radius after a step from the best point to a better one.
    pub(crate) fn gained(&mut self, from: &[f64], to: &[f64], was_local: bool) {
        let length = from.iter().zip(to).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        let least = if was_local { self.radius / 2.0 } else { self.radius };
        self.radius = (2.0 * length).max(least).min(RADIUS.1);
    }

    pub(crate) fn missed(&mut self) {
        self.radius = if self.radius > LEAST_RADIUS { SHRINKING * self.radius } else { RADIUS.0 };
    }

    /// The region around `centre`, and at most `most` of the nearest records. In the region, a
    /// choice can take any level, and an integer can move by at least one.
    pub(crate) fn around(
        &self,
        centre: &[f64],
        lengths: &[f64],
        (history, cube): (&History, &Cube),
        most: usize,
    ) -> (Region, Vec<usize>) {
        let n = centre.len();
        let stretch = |j: usize| lengths[j].clamp(MOST_STRETCH.recip(), MOST_STRETCH);
        let distance = |point: &[f64]| {
            let along = |j: usize| match cube.is_choice[j] {
                true => f64::from(point[j] != centre[j]),
                false => square((point[j] - centre[j]) / stretch(j)),
            };
            (0..n).map(along).sum::<f64>().sqrt()
        };
        let mut nearest: Vec<(f64, usize)> =
            history.records.iter().map(|record| distance(&record.point)).zip(0..).collect();
        nearest.sort_by(|a, b| a.0.total_cmp(&b.0));
        nearest.truncate((NEIGHBOURS.0 * n + NEIGHBOURS.1).min(most));

        let (mut region, scale) = (Region::whole(n), nearest[nearest.len() / 2].0.max(self.radius));
        for (j, &u) in centre.iter().enumerate() {
            let mut reach = 1.0;
            if !cube.is_choice[j] {
                reach = (self.radius * stretch(j)).max(cube.spacing(j, u));
                region.sides[j] = 2.0 * scale * stretch(j);
                region.corner[j] = u - region.sides[j] / 2.0;
            }
            let (least, most) = cube.bounds(j);
            (region.lower[j], region.upper[j]) = ((u - reach).max(least), (u + reach).min(most));
        }
        (region, nearest.into_iter().map(|(_, index)| index).collect())
    }
}
