//! A quadratic for each output, about the centre and in the region's coordinates.
//!
//! A fit changes the curvature as little as the points allow, as in Powell's methods. It is written
//! as a kernel regression whose noise, the part that a quadratic cannot explain, grows with the
//! distance from the centre.

use evo_core::math::powi;
use evo_core::{Batch, vector};
use nalgebra::{Cholesky, DMatrix, DVector};

use super::region::product;

/// Prior variances, relative to 1 for the change in each entry of the curvature: of the slope, of
/// an equal change along all axes, of the cubic terms, and of the remainder at the region's edge.
const SLOPE: f64 = 1e4;
const ISOTROPIC: f64 = 0.03;
const CUBIC: f64 = 5e-4;
const REST: f64 = 2e-6;
/// Keeps the kernel matrix positive definite.
const ROUNDING: f64 = 1e-10;
/// The fraction of the last curvature that a fit keeps. The points have to confirm the rest.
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
        let columns = self.curvature.as_slice().chunks_exact(step.len());
        0.5 * columns
            .zip(step)
            .map(|(column, z)| z * vector::dot(column, step.as_slice()))
            .sum::<f64>()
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

/// The outputs are solved for in blocks of this many, which vector code keeps in registers.
const LANES: usize = 24;

/// One step of a triangular solve: `row` minus multiples of the `known` rows, divided by `pivot`.
#[inline(always)]
fn eliminated<'a>(
    mut row: [f64; LANES],
    known: impl Iterator<Item = (&'a [f64; LANES], &'a f64)>,
    pivot: f64,
) -> [f64; LANES] {
    for (other, factor) in known {
        for lane in 0..LANES {
            row[lane] -= factor * other[lane];
        }
    }
    for x in &mut row {
        *x /= pivot;
    }
    row
}

/// The points of a fit, which all outputs share.
pub(super) struct Design {
    /// A row for each axis of the region, with the step to each point along it.
    axes: Batch,
    squares: Vec<f64>,
    factor: DMatrix<f64>,
}

impl Design {
    pub(super) fn new(steps: &[DVector<f64>], n: usize) -> Option<Self> {
        let (mut axes, count) = (Batch::zeros(steps.len(), n), steps.len());
        for (k, z) in steps.iter().enumerate() {
            (0..n).for_each(|i| axes[i][k] = z[i]);
        }
        let squares: Vec<f64> = steps.iter().map(|z| z.norm_squared()).collect();
        let mut kernel = DMatrix::zeros(count, count);
        vector::dispatch(
            #[inline(always)]
            || {
                for j in 0..count {
                    let column = &mut kernel.as_mut_slice()[j * count + j..(j + 1) * count];
                    for i in 0..n {
                        vector::add_scaled(column, axes[i][j], &axes[i][j..]);
                    }
                    vector::update(column, [&squares[j..]], |inner, [square]| {
                        inner * (SLOPE + inner * (1.0 + CUBIC * inner))
                            + ISOTROPIC * square * squares[j]
                    });
                    column[0] += REST * powi(squares[j], 4) + ROUNDING * (column[0] + 1.0);
                }
            },
        );
        Some(Self { axes, squares, factor: Cholesky::new(kernel)?.unpack_dirty() })
    }

    /// Fits each model to the `change` of its output from the centre to each point.
    pub(super) fn fit(&self, models: &mut [Quadratic], change: impl Fn(usize, usize) -> f64) {
        let count = self.squares.len();
        let (mut unexplained, mut work) = (Batch::zeros(count, LANES), vec![0.0; count]);
        let mut weights = unexplained.clone();
        vector::dispatch(
            #[inline(always)]
            || {
                for (block, models) in models.chunks_mut(LANES).enumerate() {
                    for (lane, model) in models.iter_mut().enumerate() {
                        model.curvature *= MEMORY;
                        model.slope.fill(0.0);
                        (0..count)
                            .for_each(|k| unexplained[lane][k] = change(block * LANES + lane, k));
                        self.subtract_bends(model, &mut unexplained[lane], &mut work);
                    }
                    // The first pass finds the slope, so that the second does not mistake any of it
                    // for curvature.
                    for _ in 0..2 {
                        self.solve(&unexplained, &mut weights);
                        for (lane, model) in models.iter_mut().enumerate() {
                            for (i, slope) in model.slope.iter_mut().enumerate() {
                                let more = SLOPE * vector::dot(&weights[lane], &self.axes[i]);
                                vector::add_scaled(&mut unexplained[lane], -more, &self.axes[i]);
                                *slope += more;
                            }
                        }
                    }
                    for (lane, model) in models.iter_mut().enumerate() {
                        self.add_curvature(model, &weights[lane], &mut work);
                    }
                }
            },
        );
    }

    /// Subtracts what the curvature of `model` explains from the change at each point.
    #[inline(always)]
    fn subtract_bends(&self, model: &Quadratic, changes: &mut [f64], work: &mut [f64]) {
        for i in 0..self.axes.len() {
            let half = model.curvature[(i, i)] / 2.0;
            vector::update(work, [&self.axes[i]], |_, [z]| half * z);
            for j in 0..i {
                vector::add_scaled(work, model.curvature[(j, i)], &self.axes[j]);
            }
            vector::update(changes, [work, &self.axes[i]], |change, [sum, z]| change - sum * z);
        }
    }

    /// Solves the kernel's system for each row of `values`.
    #[inline(always)]
    fn solve(&self, values: &Batch, weights: &mut Batch) {
        let count = values.dimension();
        let mut rows: Vec<[f64; LANES]> =
            (0..count).map(|k| std::array::from_fn(|lane| values[lane][k])).collect();
        let lower = self.factor.as_slice();
        for r in 0..count {
            let entries = lower[r..].iter().step_by(count);
            rows[r] = eliminated(rows[r], rows[..r].iter().zip(entries), lower[r * count + r]);
        }
        for (c, column) in lower.chunks_exact(count.max(1)).enumerate().rev() {
            rows[c] = eliminated(rows[c], rows[c + 1..].iter().zip(&column[c + 1..]), column[c]);
            (0..LANES).for_each(|lane| weights[lane][c] = rows[c][lane]);
        }
    }

    #[inline(always)]
    fn add_curvature(&self, model: &mut Quadratic, weights: &[f64], work: &mut [f64]) {
        let round = 2.0 * ISOTROPIC * vector::dot(weights, &self.squares);
        for i in 0..self.axes.len() {
            vector::update(work, [weights, &self.axes[i]], |_, [weight, z]| 2.0 * weight * z);
            for j in 0..=i {
                model.curvature[(j, i)] += vector::dot(work, &self.axes[j]);
                model.curvature[(i, j)] = model.curvature[(j, i)];
            }
            model.curvature[(i, i)] += round;
        }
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
        Design::new(&steps, 2)
            .unwrap()
            .fit(std::slice::from_mut(&mut model), |_, k| truth(&steps[k]));
        let expected = [3.0, -1.0, 2.0, 4.0, 4.0, 0.0];
        let found = model.slope.iter().chain(&model.curvature);
        assert!(found.zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-3));
        let change = DMatrix::from_row_slice(2, 2, &[0.0, 2.0, -1.0, 0.0]);
        model.deform(&change);
        assert!((model.change(&steps[0]) - truth(&(&change * &steps[0]))).abs() < 1e-2);
    }
}
