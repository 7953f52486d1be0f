//! The covariance between two points: Matérn 5/2, plus a quadratic trend.

use evo_core::math::{exp, exp_moderate, square};
use evo_core::{Batch, vector};

/// Points are handled in blocks of this many, which vector code keeps in registers.
pub(crate) const LANES: usize = 16;
pub(super) type Lanes = [f64; LANES];

/// The Matérn 5/2 kernel at a squared distance, and -2 times its derivative by the squared
/// distance.
#[inline(always)]
pub(super) fn matern(squared: f64) -> (f64, f64) {
    let squared = vector::clamp(squared, 0.0, 1e3);
    let r = (5.0 * squared).sqrt();
    let decay = exp_moderate(-r);
    let linear = (1.0 + r) * decay;
    (linear + 5.0 / 3.0 * squared * decay, 5.0 / 3.0 * linear)
}

/// The squared difference along one variable. Two choices are either equal or 1 apart.
#[inline(always)]
pub(super) fn squared_difference(a: f64, b: f64, is_choice: bool) -> f64 {
    if is_choice { f64::from(a != b) } else { square(a - b) }
}

/// The quadratic kernel over the variables that have an order.
pub(super) fn trend(a: &[f64], b: &[f64], is_choice: &[bool]) -> f64 {
    let ordered = a.iter().zip(b).zip(is_choice).filter(|(_, is_choice)| !**is_choice);
    let inner: f64 = ordered.map(|((a, b), _)| (2.0 * a - 1.0) * (2.0 * b - 1.0)).sum();
    square(1.0 + inner / a.len() as f64)
}

/// The hyperparameters. The variance of the Matérn part is 1, and the process scales all of it.
pub(super) struct Kernel {
    /// For each variable, one over its squared length scale.
    pub(super) rates: Vec<f64>,
    /// The variance of the noise.
    pub(super) nugget: f64,
    pub(super) trend_weight: f64,
    /// Values beyond this are compressed.
    pub(super) knee: f64,
}

impl Kernel {
    /// From the logarithms of the length scales, the nugget, the trend's weight and the knee.
    pub(super) fn from_logs(logs: &[f64]) -> Self {
        let (lengths, rest) = logs.split_at(logs.len() - 3);
        Self {
            rates: lengths.iter().map(|log| exp(-2.0 * log)).collect(),
            nugget: exp(rest[0]),
            trend_weight: exp(rest[1]),
            knee: exp(rest[2]),
        }
    }

    /// The term added to the diagonal for `size` points. It covers rounding, which grows with the
    /// trend.
    pub(super) fn diagonal(&self, size: usize) -> f64 {
        self.nugget + 1e-13 * size as f64 * self.trend_weight
    }

    /// Fills `rows` with the covariance of each of the `inputs` with a block of points. The `block`
    /// has a row for each variable.
    #[inline(always)]
    pub(super) fn cross(
        &self,
        inputs: &Batch,
        is_choice: &[bool],
        block: &[Lanes],
        rows: &mut [Lanes],
    ) {
        let share = (inputs.dimension() as f64).recip();
        for (index, row) in rows.iter_mut().enumerate() {
            let (mut squares, mut inner) = ([0.0; LANES], [1.0; LANES]);
            for (j, (&x, points)) in inputs[index].iter().zip(block).enumerate() {
                let rate = self.rates[j];
                if is_choice[j] {
                    for lane in 0..LANES {
                        squares[lane] += if points[lane] == x { 0.0 } else { rate };
                    }
                } else {
                    let factor = share * (2.0 * x - 1.0);
                    for lane in 0..LANES {
                        squares[lane] += rate * square(points[lane] - x);
                        inner[lane] += factor * (2.0 * points[lane] - 1.0);
                    }
                }
            }
            for lane in 0..LANES {
                row[lane] = matern(squares[lane]).0 + self.trend_weight * square(inner[lane]);
            }
        }
    }
}
