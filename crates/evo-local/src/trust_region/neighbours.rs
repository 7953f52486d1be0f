//! The evaluated points near the centre.

use evo_core::math::{powi, square};
use evo_core::parts::Archive;
use nalgebra::{DMatrix, DVector};

use super::region::Region;

/// A fit wants three points per coefficient of a quadratic, but its time grows with their cube.
const MOST: usize = 50;
/// Beyond this many radii, a point's information about the slope falls off quickly.
const NEAR: f64 = 1.1;

/// The neighbours' indices in the archive and the steps to them, nearest first.
pub(super) struct Neighbours {
    pub(super) places: Vec<usize>,
    pub(super) steps: Vec<DVector<f64>>,
}

/// The largest number of neighbours for `n` real variables.
pub(super) fn most(n: usize) -> usize {
    (3 * (n + 1) * (n + 2) / 2).min(MOST).max(2 * n + 2)
}

impl Neighbours {
    /// The nearest points that have a value or, with `failed`, the nearest that have failed.
    pub(super) fn of(centre: &[f64], region: &Region, archive: &Archive, failed: bool) -> Self {
        let mut found: Vec<_> = (archive.iter().enumerate())
            .filter(|(_, (_, score, _))| score.is_failed() == failed)
            .map(|(place, (x, ..))| (place, region.step_to(centre, x)))
            .map(|(place, step)| (step.norm_squared(), place, step))
            .filter(|(square, ..)| (1e-20..1e20).contains(square))
            .collect();
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        found.truncate(most(region.reals.len()));
        let (places, steps) = found.into_iter().map(|(_, place, step)| (place, step)).unzip();
        Self { places, steps }
    }

    /// The *gaps*: the directions in which the neighbours say less about the slope than one point
    /// on the region's edge would. The least known direction comes first.
    pub(super) fn gaps(&self, n: usize) -> Vec<DVector<f64>> {
        let mut cover = DMatrix::zeros(n, n);
        for z in &self.steps {
            cover.ger(1.0 / (1.0 + powi(z.norm_squared() / square(NEAR), 3)), z, z, 1.0);
        }
        let Some(eigen) = cover.try_symmetric_eigen(1e-14, 1000) else { return Vec::new() };
        let mut order: Vec<usize> = (0..n).filter(|&i| eigen.eigenvalues[i] < 1.0).collect();
        order.sort_by(|&a, &b| eigen.eigenvalues[a].total_cmp(&eigen.eigenvalues[b]));
        order.into_iter().map(|i| eigen.eigenvectors.column(i).into()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn near_points_cover_their_direction_and_far_ones_do_not() {
        let steps = [[1.0, 0.0], [-1.0, 0.0], [0.0, 9.0]].map(|z| DVector::from_column_slice(&z));
        let gaps = Neighbours { places: Vec::new(), steps: steps.into() }.gaps(2);
        assert_eq!(gaps.iter().map(|gap| gap[1].abs()).collect::<Vec<_>>(), [1.0]);
    }
}
