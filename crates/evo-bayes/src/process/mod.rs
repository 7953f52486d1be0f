//! A Gaussian process of one output.

mod fit;
mod kernel;
mod likelihood;
#[cfg(test)]
mod tests;
mod triangle;

use evo_core::{Batch, math, vector};
pub(crate) use fit::Hyperparameters;
use kernel::{Kernel, LANES, trend};
use likelihood::{Level, Pairs, compress};
use triangle::CholeskyFactor;

/// These are added in turn to the diagonal of a singular covariance matrix, until it can be
/// factorized.
const JITTERS: [f64; 5] = [0.0, 1e-9, 1e-6, 1e-3, 1.0];

/// A normal distribution of an output, after its compression.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Prediction {
    pub(crate) mean: f64,
    pub(crate) deviation: f64,
}

pub(crate) struct Process {
    inputs: Batch,
    is_choice: Vec<bool>,
    kernel: Kernel,
    triangle: CholeskyFactor,
    level: Level,
}

impl Process {
    /// Fits the process to `values`, which belong to the first `inputs`. At the remaining inputs it
    /// assumes its own prediction, which removes the uncertainty there without changing the mean.
    pub(crate) fn new(
        inputs: Batch,
        values: &[f64],
        is_choice: &[bool],
        hyperparameters: &mut Hyperparameters,
        refit: bool,
    ) -> Option<Self> {
        let mut pairs = Pairs::new(&inputs, values.len(), is_choice);
        if refit {
            hyperparameters.improve(&pairs, values);
        }
        if inputs.len() > values.len() {
            pairs = Pairs::new(&inputs, inputs.len(), is_choice);
        }
        let (kernel, size) = (Kernel::from_logs(&hyperparameters.logs), inputs.len());
        let (covariances, _) = vector::dispatch(
            #[inline(always)]
            || pairs.covariances(&kernel),
        );
        let with_jitter =
            |jitter| CholeskyFactor::new(size, &covariances, kernel.diagonal(size) + jitter);
        let triangle = JITTERS.into_iter().find_map(with_jitter)?;
        let mut level =
            Level::new(&triangle, values.iter().map(|&y| compress(y, kernel.knee)).collect());
        level.whitened.resize(size, 0.0);
        let is_choice = is_choice.to_vec();
        level.variance.is_finite().then_some(Self { inputs, is_choice, kernel, triangle, level })
    }

    pub(crate) fn predict(&self, points: &Batch) -> Vec<Prediction> {
        let mut predictions = Vec::with_capacity(points.len());
        let mut block = vec![[0.0; LANES]; points.dimension()];
        let mut rows = vec![[0.0; LANES]; self.inputs.len()];
        for first in (0..points.len()).step_by(LANES) {
            let chosen = first..points.len().min(first + LANES);
            for (lane, index) in chosen.clone().enumerate() {
                block.iter_mut().zip(&points[index]).for_each(|(row, &x)| row[lane] = x);
            }
            let (mut means, mut explained) = ([self.level.mean; LANES], [0.0; LANES]);
            vector::dispatch(
                #[inline(always)]
                || {
                    self.kernel.cross(&self.inputs, &self.is_choice, &block, &mut rows);
                    self.triangle.whiten_block(&mut rows);
                    for (row, residual) in rows.iter().zip(&self.level.whitened) {
                        for lane in 0..LANES {
                            means[lane] += residual * row[lane];
                            explained[lane] += math::square(row[lane]);
                        }
                    }
                },
            );
            predictions.extend(chosen.enumerate().map(|(lane, index)| {
                let own = trend(&points[index], &points[index], &self.is_choice);
                let left = 1.0 + self.kernel.trend_weight * own - explained[lane];
                let deviation = (self.level.variance * left.max(1e-14)).sqrt();
                Prediction { mean: means[lane], deviation }
            }));
        }
        predictions
    }
}
