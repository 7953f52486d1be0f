//! The prior of the hyperparameters, and the search for their most probable values.

use evo_core::{math, vector};
use nalgebra::{DMatrix, DVector};

use super::likelihood::{Pairs, loss};

/// A fit continues from the last one, so it needs few evaluations of the likelihood.
const EVALUATIONS: usize = 12;
/// The fit ends when a step gains less than this in the log posterior.
const SETTLED: f64 = 0.01;

/// A truncated normal prior on the logarithm of a hyperparameter.
#[derive(Clone, Copy)]
struct Prior {
    mean: f64,
    deviation: f64,
    bounds: (f64, f64),
}

/// The typical length scale as a fraction of the cube's diagonal, and the standard deviation of its
/// logarithm.
const LENGTH: (f64, f64) = (0.3, 0.6);
const NUGGET: Prior = Prior { mean: -12.0, deviation: 4.0, bounds: (-20.0, 0.0) };
const NOISY_NUGGET: Prior = Prior { mean: -4.0, deviation: 3.0, bounds: (-20.0, 2.0) };
const TREND: Prior = Prior { mean: -2.0, deviation: 4.0, bounds: (-10.0, 10.0) };
const KNEE: Prior = Prior { mean: 1.0, deviation: 2.0, bounds: (-6.0, 8.0) };

/// The logarithms of one output's hyperparameters, which are kept from step to step.
#[derive(Clone)]
pub(crate) struct Hyperparameters {
    prior: Vec<Prior>,
    pub(super) logs: Vec<f64>,
}

impl Hyperparameters {
    pub(crate) fn new(dimension: usize, is_noisy: bool) -> Self {
        let mean = math::ln(LENGTH.0 * (dimension as f64).sqrt());
        let mut prior = vec![Prior { mean, deviation: LENGTH.1, bounds: (-4.5, 4.5) }; dimension];
        prior.extend([if is_noisy { NOISY_NUGGET } else { NUGGET }, TREND, KNEE]);
        Self { logs: prior.iter().map(|belief| belief.mean).collect(), prior }
    }

    /// The length scales, divided by their geometric mean.
    pub(crate) fn relative_lengths(&self) -> Vec<f64> {
        let logs = &self.logs[..self.logs.len() - 3];
        let mean = logs.iter().sum::<f64>() / logs.len() as f64;
        logs.iter().map(|log| math::exp(log - mean)).collect()
    }

    /// Minus the log posterior, and its gradient.
    fn loss(&self, pairs: &Pairs, values: &[f64], logs: &[f64]) -> Option<(f64, DVector<f64>)> {
        let (mut loss, mut gradient) = loss(pairs, values, logs)?;
        for ((belief, log), slope) in self.prior.iter().zip(logs).zip(&mut gradient) {
            let z = (log - belief.mean) / belief.deviation;
            loss += z * z / 2.0;
            *slope += z / belief.deviation;
        }
        Some((loss, gradient.into()))
    }

    /// Takes a few steps of BFGS within the bounds.
    pub(super) fn improve(&mut self, pairs: &Pairs, values: &[f64]) {
        let Some((mut loss, mut gradient)) = self.loss(pairs, values, &self.logs) else {
            return self.logs = self.prior.iter().map(|belief| belief.mean).collect();
        };
        let n = self.logs.len();
        // The posterior is narrower than the prior, and narrows further with more data.
        let variance =
            |i: usize| math::square(self.prior[i].deviation) / (1.0 + pairs.size as f64 / 4.0);
        let mut inverse = DMatrix::from_diagonal(&DVector::from_fn(n, |i, _| variance(i)));
        let mut length = 1.0;
        for _ in 1..EVALUATIONS {
            let free = DVector::from_fn(n, |i, _| {
                let (least, most) = self.prior[i].bounds;
                f64::from(self.logs[i] != if gradient[i] > 0.0 { least } else { most })
            });
            let way = -(&inverse * gradient.component_mul(&free)).component_mul(&free);
            let reach = (0..n).map(|i| way[i].abs() / self.prior[i].deviation).fold(1.0, f64::max);
            let trial = DVector::from_fn(n, |i, _| {
                let (least, most) = self.prior[i].bounds;
                vector::clamp(self.logs[i] + length / reach * way[i], least, most)
            });
            let found = self.loss(pairs, values, trial.as_slice()).filter(|found| found.0 < loss);
            let Some((new_loss, new_gradient)) = found else {
                length *= 0.3;
                continue;
            };
            let step = &trial - DVector::from_column_slice(&self.logs);
            update_inverse(&mut inverse, &step, &(&new_gradient - gradient).component_mul(&free));
            self.logs = trial.data.into();
            if loss - new_loss < SETTLED {
                return;
            }
            (loss, gradient, length) = (new_loss, new_gradient, 1.0);
        }
    }
}

/// The BFGS update of an inverse Hessian.
fn update_inverse(inverse: &mut DMatrix<f64>, step: &DVector<f64>, change: &DVector<f64>) {
    let curvature = step.dot(change);
    if curvature <= 1e-10 {
        // The loss is concave along the step, so a longer one is worth trying.
        return *inverse *= 2.0;
    }
    let predicted = &*inverse * change;
    inverse.ger((1.0 + change.dot(&predicted) / curvature) / curvature, step, step, 1.0);
    inverse.ger(-curvature.recip(), &predicted, step, 1.0);
    inverse.ger(-curvature.recip(), step, &predicted, 1.0);
}
