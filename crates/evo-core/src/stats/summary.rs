use num_traits::ToPrimitive;

use super::floats;
use crate::math::square;

/// Summary statistics of a sample.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// How many values there are.
    pub count: usize,
    /// The least value.
    pub min: f64,
    /// The median.
    pub median: f64,
    /// The mean.
    pub mean: f64,
    /// The greatest value.
    pub max: f64,
    /// The standard deviation with divisor `count - 1`; NaN for one value, or with a failure.
    pub sd: f64,
}

impl Summary {
    /// The summary of a sample, or `None` if the sample is empty.
    pub fn of<T: ToPrimitive>(sample: &[T]) -> Option<Self> {
        let values = sorted(sample);
        let (min, max, n) = (*values.first()?, *values.last()?, values.len() as f64);
        // Offsets from the least value keep the mean of equal values exact.
        let origin = if min.is_finite() { min } else { 0.0 };
        let mean = origin + values.iter().map(|x| (x - origin) / n).sum::<f64>();
        let variance = values.iter().map(|x| square(x - mean)).sum::<f64>() / (n - 1.0);
        let median = interpolate(&values, 0.5)?;
        Some(Self { count: values.len(), min, median, mean, max, sd: variance.sqrt() })
    }
}

/// The quantile at `level` (0 to 1), interpolated linearly, or `None` if the sample is empty.
pub fn quantile<T: ToPrimitive>(sample: &[T], level: f64) -> Option<f64> {
    interpolate(&sorted(sample), level.clamp(0.0, 1.0))
}

fn sorted<T: ToPrimitive>(sample: &[T]) -> Vec<f64> {
    let mut values = floats(sample);
    values.sort_by(f64::total_cmp);
    values
}

fn interpolate(sorted: &[f64], level: f64) -> Option<f64> {
    let place = level * sorted.len().checked_sub(1)? as f64;
    let (below, above) = (sorted[place.floor() as usize], sorted[place.ceil() as usize]);
    Some(if below == above { below } else { below + place.fract() * (above - below) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_a_hand_calculation() {
        let s = Summary::of(&[4.0_f32, 1.0, 3.0, 8.0]).unwrap();
        assert_eq!([s.min, s.median, s.mean, s.max], [1.0, 3.5, 4.0, 8.0]);
        assert_eq!(s.sd, (26.0_f64 / 3.0).sqrt());
        assert_eq!(quantile(&[4, 1, 3, 8], 0.25), Some(2.5));
    }

    #[test]
    fn failures_rank_last() {
        let s = Summary::of(&[f64::NAN, 1.0, 2.0]).unwrap();
        assert_eq!([s.min, s.median, s.max], [1.0, 2.0, f64::INFINITY]);
        assert_eq!(Summary::of::<f64>(&[]), None);
    }
}
