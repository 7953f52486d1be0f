//! A Gaussian process: a quadratic, a radial basis function for what that misses, and noise.

use evo_core::math::{exp_moderate, ln, powi};
use evo_core::{Batch, vector};
use nalgebra::{Cholesky, DMatrix, DVector, Dyn};

use crate::kernel::cholesky;

/// The prior variances of the constant and of the isotropic term |z|², relative to 1 for the other
/// terms of the quadratic.
const CONSTANT: f64 = 100.0;
const ISOTROPIC: f64 = 0.3;
/// How fast the noise grows with the distance from the mean, so that far points count less.
const FADING: f64 = 0.1;

/// The variance and the width of the radial basis function, and the variance of the noise. Lengths
/// are in units of a typical sample's distance from the mean.
#[derive(Clone, Copy)]
pub(super) struct Kernel {
    pub(super) radial: f64,
    pub(super) width: f64,
    pub(super) noise: f64,
}

impl Kernel {
    /// One of six kernels that differ from this one in a single parameter. `turn` selects which.
    pub(super) fn varied(mut self, turn: usize) -> Self {
        let (size, factor, least, most): (&mut f64, f64, _, _) = match turn / 2 % 3 {
            0 => (&mut self.noise, 5.0, 0.01, 100.0),
            1 => (&mut self.radial, 4.0, 1e-3, 1e3),
            _ => (&mut self.width, 1.5, 1.0, 10.0),
        };
        *size = (*size * if turn.is_multiple_of(2) { factor } else { factor.recip() })
            .clamp(least, most);
        self
    }

    /// The covariance of two points, from their inner product and their squared lengths.
    #[inline(always)]
    fn between(self, inner: f64, first: f64, second: f64) -> f64 {
        let distance = (5.0 * (first + second - 2.0 * inner).abs()).sqrt() / self.width;
        let distance = vector::clamp(distance, 0.0, 100.0);
        let matern = (1.0 + distance + distance * distance / 3.0) * exp_moderate(-distance);
        CONSTANT + inner * (1.0 + inner) + ISOTROPIC * first * second + self.radial * matern
    }
}

/// The training points. Each coordinate has its own row, which suits vector code.
pub(super) struct Sites {
    coordinates: Batch,
    squares: Vec<f64>,
}

impl Sites {
    /// The `chosen` ones among `points`, which are in coordinates where samples are standard
    /// normal.
    pub(super) fn new(points: &Batch, chosen: &[usize]) -> Self {
        let n = points.dimension();
        let mut coordinates = Batch::zeros(chosen.len(), n);
        for (k, &index) in chosen.iter().enumerate() {
            (0..n).for_each(|j| coordinates[j][k] = points[index][j] / (n as f64).sqrt());
        }
        let squares = chosen.iter().map(|&i| vector::dot(&points[i], &points[i]) / n as f64);
        Self { coordinates, squares: squares.collect() }
    }

    fn len(&self) -> usize {
        self.squares.len()
    }

    /// Fills `into` with the covariances between a point and the last `into.len()` training points.
    #[inline(always)]
    fn column(&self, kernel: Kernel, point: impl Fn(usize) -> f64, into: &mut [f64]) {
        let (first, mut square) = (self.len() - into.len(), 0.0);
        into.fill(0.0);
        for j in 0..self.coordinates.len() {
            vector::add_scaled(into, point(j), &self.coordinates[j][first..]);
            square += point(j) * point(j);
        }
        vector::update(into, [&self.squares[first..]], |inner, [other]| {
            kernel.between(inner, square, other)
        });
    }

    pub(super) fn factorize(&self, kernel: Kernel) -> Option<Factor> {
        let len = self.len();
        let (mut matrix, mut factor) = (vec![0.0; len * len], DMatrix::zeros(len, len));
        let is_positive = vector::dispatch(
            #[inline(always)]
            || {
                for (k, column) in matrix.chunks_exact_mut(len).enumerate() {
                    self.column(kernel, |j| self.coordinates[j][k], &mut column[k..]);
                    column[k] += kernel.noise * (1.0 + FADING * powi(self.squares[k], 3));
                }
                cholesky(&matrix, factor.as_mut_slice(), &mut vec![0.0; len], &mut Vec::new())
            },
        );
        is_positive.then(|| Factor { kernel, cholesky: Cholesky::pack_dirty(factor) })
    }

    /// Fits the process to `outputs`, which has a row for each training point.
    pub(super) fn fit(self, factor: &Factor, outputs: &DMatrix<f64>) -> Process {
        Process { sites: self, kernel: factor.kernel, weights: factor.cholesky.solve(outputs) }
    }
}

pub(super) struct Factor {
    pub(super) kernel: Kernel,
    cholesky: Cholesky<f64, Dyn>,
}

impl Factor {
    /// Minus twice the log likelihood of `values`, up to a constant.
    pub(super) fn deviance(&self, values: &DVector<f64>) -> f64 {
        let determinant: f64 = self.cholesky.l_dirty().diagonal().iter().map(|&x| ln(x)).sum();
        2.0 * determinant + values.len() as f64 * ln(values.dot(&self.cholesky.solve(values)))
    }
}

pub(super) struct Process {
    sites: Sites,
    kernel: Kernel,
    weights: DMatrix<f64>,
}

impl Process {
    /// Each output at `point`.
    pub(super) fn predict(&self, point: &[f64]) -> DVector<f64> {
        let (mut column, unit) = (DVector::zeros(self.sites.len()), (point.len() as f64).sqrt());
        vector::dispatch(
            #[inline(always)]
            || self.sites.column(self.kernel, |j| point[j] / unit, column.as_mut_slice()),
        );
        self.weights.tr_mul(&column)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_predicts_a_quadratic_and_finds_noise_likelier_where_there_is_some() {
        let (mut rng, mut points) = (evo_core::Rng::new(1), Batch::new(2));
        (0..60).for_each(|_| _ = points.push(rng.normals(2)));
        let sites = Sites::new(&points, &(0..60).collect::<Vec<_>>());
        let truth = |z: &[f64]| 1.0 + z[0] - 2.0 * z[0] * z[1] + z[1] * z[1];
        let exact = DVector::from_fn(60, |k, _| truth(&points[k]));
        let noisy = exact.map(|value| value + 3.0 * rng.normal());
        let [quiet, loud] = [1e-4, 1.0]
            .map(|noise| sites.factorize(Kernel { radial: 1e-3, width: 2.0, noise }).unwrap());
        assert!(quiet.deviance(&exact) < loud.deviance(&exact));
        assert!(quiet.deviance(&noisy) > loud.deviance(&noisy));
        let process = sites.fit(&quiet, &DMatrix::from_column_slice(60, 1, exact.as_slice()));
        assert!((process.predict(&[0.5, -1.0])[0] - 3.5).abs() < 1e-2);
    }
}
