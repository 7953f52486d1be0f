//! A quadratic for each output, about the centre and in the region's coordinates.
//!
//! A fit changes the curvature as little as the points allow, as in Powell's methods. It is written
//! as a kernel regression, in which what a quadratic cannot explain grows with the distance.

use evo_core::math::powi;
use evo_core::vector;
use nalgebra::{Cholesky, DMatrix, DVector, Dyn};

use super::region::product;

/// The variances that a fit expects, beside 1 for the change of each curvature: of the slope, of a
/// change of all curvatures alike, of the cubic terms, and of the rest at the region's edge.
const SLOPE: f64 = 1e4;
const ROUND: f64 = 0.03;
const CUBIC: f64 = 5e-4;
const REST: f64 = 2e-6;
/// Keeps the kernel's matrix positive.
const ROUNDING: f64 = 1e-10;
/// What is kept of the last curvature. The rest has to be borne out again.
const MEMORY: f64 = 0.9;

pub(super) struct Quadratic {
    pub(super) slope: DVector<f64>,
    pub(super) curvature: DMatrix<f64>,
}

impl Quadratic {
    pub(super) fn flat(n: usize) -> Self {
        Self { slope: DVector::zeros(n), curvature: DMatrix::zeros(n, n) }
    }

    /// The part of the change over `step` that is due to the curvature.
    pub(super) fn bend(&self, step: &DVector<f64>) -> f64 {
        0.5 * step.dot(&(&self.curvature * step))
    }

    pub(super) fn change(&self, step: &DVector<f64>) -> f64 {
        self.slope.dot(step) + self.bend(step)
    }

    /// The same function, in a region whose new axes are the columns of `change`.
    pub(super) fn deform(&mut self, change: &DMatrix<f64>) {
        let transposed = change.transpose();
        self.slope = &transposed * &self.slope;
        self.curvature = product(&transposed, &product(&self.curvature, change));
    }

    pub(super) fn scale(&mut self, factor: f64) {
        self.slope *= factor;
        self.curvature *= factor * factor;
    }
}

/// The points of a fit, which all outputs share.
pub(super) struct Design<'a> {
    steps: &'a [DVector<f64>],
    factor: Cholesky<f64, Dyn>,
}

impl<'a> Design<'a> {
    pub(super) fn new(steps: &'a [DVector<f64>]) -> Option<Self> {
        let squares: Vec<f64> = steps.iter().map(|z| z.norm_squared()).collect();
        let mut kernel = DMatrix::zeros(steps.len(), steps.len());
        for (j, mut column) in kernel.column_iter_mut().enumerate() {
            for i in j..steps.len() {
                let inner = vector::dot(steps[i].as_slice(), steps[j].as_slice());
                column[i] = inner * (SLOPE + inner * (1.0 + CUBIC * inner))
                    + ROUND * squares[i] * squares[j];
            }
            column[j] += REST * powi(squares[j], 4) + ROUNDING * (column[j] + 1.0);
        }
        Some(Self { steps, factor: Cholesky::new(kernel)? })
    }

    /// Fits `model` to the `change` of its output from the centre to each point.
    pub(super) fn fit(&self, model: &mut Quadratic, change: impl Fn(usize) -> f64) {
        model.curvature *= MEMORY;
        // The first pass finds the slope, so that the second takes none of it for curvature.
        model.slope.fill(0.0);
        let mut weights = DVector::zeros(self.steps.len());
        for _ in 0..2 {
            for (k, weight) in weights.iter_mut().enumerate() {
                *weight = change(k) - model.change(&self.steps[k]);
            }
            self.factor.solve_mut(&mut weights);
            self.steps
                .iter()
                .zip(&weights)
                .for_each(|(z, &weight)| model.slope.axpy(SLOPE * weight, z, 1.0));
        }
        let mut round = 0.0;
        for (z, &weight) in self.steps.iter().zip(&weights) {
            model.curvature.ger(2.0 * weight, z, z, 1.0);
            round += 2.0 * ROUND * weight * z.norm_squared();
        }
        (0..model.slope.len()).for_each(|i| model.curvature[(i, i)] += round);
        if !model.slope.iter().chain(&model.curvature).all(|x| x.abs() < 1e150) {
            *model = Quadratic::flat(model.slope.len());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quadratic_is_recovered_and_survives_a_change_of_axes() {
        let mut rng = evo_core::Rng::new(1);
        let steps: Vec<_> = (0..20).map(|_| DVector::from_column_slice(rng.normals(2))).collect();
        let truth = |z: &DVector<f64>| 3.0 * z[0] - z[1] + z[0] * z[0] + 4.0 * z[0] * z[1];
        let mut model = Quadratic::flat(2);
        Design::new(&steps).unwrap().fit(&mut model, |k| truth(&steps[k]));
        let expected = [3.0, -1.0, 2.0, 4.0, 4.0, 0.0];
        let found = model.slope.iter().chain(&model.curvature);
        assert!(found.zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-3));
        let change = DMatrix::from_row_slice(2, 2, &[0.0, 2.0, -1.0, 0.0]);
        model.deform(&change);
        assert!((model.change(&steps[0]) - truth(&(&change * &steps[0]))).abs() < 1e-2);
    }
}
