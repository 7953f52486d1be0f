//! The marginal likelihood of the hyperparameters. The mean and the variance of the process have
//! closed forms, so they are solved for and not searched.

use evo_core::math::{self, square};
use evo_core::{Batch, vector};

use super::kernel::{Kernel, matern, squared_difference, trend};
use super::triangle::CholeskyFactor;

/// A scaled inverse hyperbolic sine: about `value` near 0, and logarithmic far beyond `knee`.
pub(super) fn compress(value: f64, knee: f64) -> f64 {
    let t = value.abs() / knee;
    (knee * math::ln_1p(t + t * t / (1.0 + (1.0 + t * t).sqrt()))).copysign(value)
}

/// What the kernel needs for each pair of points. Each list is a lower triangle, column by column.
pub(super) struct Pairs {
    pub(super) size: usize,
    /// The squared differences, in one list per variable.
    squares: Vec<Vec<f64>>,
    trends: Vec<f64>,
}

impl Pairs {
    /// The pairs of the first `size` inputs.
    pub(super) fn new(inputs: &Batch, size: usize, is_choice: &[bool]) -> Self {
        let pairs = || (0..size).flat_map(|c| (c..size).map(move |r| (&inputs[r], &inputs[c])));
        let along = |(j, &is_choice): (usize, &bool)| {
            pairs().map(|(a, b)| squared_difference(a[j], b[j], is_choice)).collect()
        };
        Self {
            size,
            squares: is_choice.iter().enumerate().map(along).collect(),
            trends: pairs().map(|(a, b)| trend(a, b, is_choice)).collect(),
        }
    }

    /// The covariances without the noise, and the slopes of their Matérn part.
    #[inline(always)]
    pub(super) fn covariances(&self, kernel: &Kernel) -> (Vec<f64>, Vec<f64>) {
        let (mut covariances, mut slopes) = (self.trends.clone(), vec![0.0; self.trends.len()]);
        for (squares, &rate) in self.squares.iter().zip(&kernel.rates) {
            vector::add_scaled(&mut slopes, rate, squares);
        }
        for (covariance, slope) in covariances.iter_mut().zip(&mut slopes) {
            let (value, derivative) = matern(*slope);
            (*covariance, *slope) = (value + kernel.trend_weight * *covariance, derivative);
        }
        (covariances, slopes)
    }
}

/// The most likely mean and variance, and the whitened residuals about that mean.
pub(super) struct Level {
    pub(super) mean: f64,
    pub(super) variance: f64,
    pub(super) whitened: Vec<f64>,
}

impl Level {
    #[inline(always)]
    pub(super) fn new(triangle: &CholeskyFactor, values: Vec<f64>) -> Self {
        let (ones, mut whitened) =
            (triangle.whiten(vec![1.0; values.len()]), triangle.whiten(values));
        let mean = vector::dot(&ones, &whitened) / vector::dot(&ones, &ones);
        vector::add_scaled(&mut whitened, -mean, &ones);
        let variance = vector::dot(&whitened, &whitened) / ones.len() as f64 + 1e-30;
        Self { mean, variance, whitened }
    }
}

/// The negative log likelihood of `values` up to a constant, and its gradient with respect to the
/// hyperparameters' `logs`. Returns `None` if the covariance matrix is singular.
pub(super) fn loss(pairs: &Pairs, values: &[f64], logs: &[f64]) -> Option<(f64, Vec<f64>)> {
    let (kernel, n) = (Kernel::from_logs(logs), pairs.size);
    let compressed: Vec<f64> = values.iter().map(|&y| compress(y, kernel.knee)).collect();
    vector::dispatch(
        #[inline(always)]
        || {
            let (covariances, mut slopes) = pairs.covariances(&kernel);
            let triangle = CholeskyFactor::new(n, &covariances, kernel.diagonal(n))?;
            let Level { variance, whitened, .. } = Level::new(&triangle, compressed.clone());
            let alpha = triangle.unwhiten(whitened);

            // The derivative by an entry of K is that entry of K⁻¹ - α αᵀ / variance. An entry
            // below the diagonal stands for two, so the diagonal is halved.
            let (mut weights, mut start, mut trace) = (triangle.inverse(), 0, 0.0);
            for c in 0..n {
                let column = &mut weights[start..start + n - c];
                vector::add_scaled(column, -alpha[c] / variance, &alpha[c..]);
                column[0] /= 2.0;
                (trace, start) = (trace + column[0], start + n - c);
            }
            vector::update(&mut slopes, [&weights], |slope, [weight]| slope * weight);
            let mut gradient = Vec::with_capacity(logs.len());
            for (squares, rate) in pairs.squares.iter().zip(&kernel.rates) {
                gradient.push(rate * vector::dot(&slopes, squares));
            }
            gradient.push(kernel.nugget * trace);
            gradient.push(kernel.trend_weight * vector::dot(&weights, &pairs.trends));

            let mut loss = n as f64 / 2.0 * math::ln(variance) + triangle.half_log_determinant();
            let mut by_knee = 0.0;
            for ((y, z), alpha) in values.iter().zip(&compressed).zip(&alpha) {
                // The compression multiplies the density by its Jacobian, 1 / sqrt(stretch).
                let stretch = 1.0 + square(y / kernel.knee);
                loss += math::ln(stretch) / 2.0;
                by_knee += alpha * (z - y / stretch.sqrt()) / variance - (1.0 - stretch.recip());
            }
            gradient.push(by_knee);
            (loss.is_finite() && gradient.iter().all(|x| x.is_finite())).then_some((loss, gradient))
        },
    )
}
