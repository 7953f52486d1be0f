//! A test for whether the objective is close to a quadratic.

use evo_core::{math, vector};
use nalgebra::{Cholesky, DMatrix, DVector};

use crate::history::{History, Record};

/// The test takes this many more points than a quadratic has coefficients.
const SPARE_POINTS: usize = 4;
/// The largest misfit that passes, as a fraction of how far the values lie above the best.
const TOLERANCE: f64 = 0.015;

/// Whether the history has just reached the length for the test, and a quadratic fits it.
pub(crate) fn is_shown_by(History { records, .. }: &History) -> bool {
    let n = records[0].point.len();
    let size = (n + 1) * (n + 2) / 2;
    if records.len() != size + SPARE_POINTS {
        return false;
    }
    let terms = |record: &Record| {
        let u = |j: usize| record.point.get(j).map_or(1.0, |u| 2.0 * u - 1.0);
        DVector::from_iterator(size, (0..=n).flat_map(|i| (i..=n).map(move |j| u(i) * u(j))))
    };
    let least = records.iter().map(|record| record.outputs[0]).fold(f64::INFINITY, f64::min);
    let heights: Vec<f64> = records.iter().map(|record| record.outputs[0] - least).collect();
    let (mut normal, mut moments) = (DMatrix::identity(size, size) * 1e-10, DVector::zeros(size));
    for (terms, &height) in records.iter().map(terms).zip(&heights) {
        normal.ger(1.0, &terms, &terms, 1.0);
        moments.axpy(height, &terms, 1.0);
    }
    let Some(factor) = Cholesky::new(normal) else { return false };
    let total = vector::dot(&heights, &heights);
    let misfit = (total - moments.dot(&factor.solve(&moments))) / SPARE_POINTS as f64;
    misfit < math::square(TOLERANCE) * total / records.len() as f64
}
