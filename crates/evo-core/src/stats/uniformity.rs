use num_traits::ToPrimitive;

use super::floats;
use crate::math::{exp, square};

/// The p-value of the Kolmogorov-Smirnov test that a sample is uniform on [0, 1].
/// It uses the limiting distribution, which errs toward "uniform" for small samples.
pub fn uniformity<T: ToPrimitive>(sample: &[T]) -> f64 {
    let mut values = floats(sample);
    values.sort_by(f64::total_cmp);
    let n = values.len() as f64;
    let gap = |(x, i): (&f64, u32)| (x.clamp(0.0, 1.0) - (f64::from(i) + 0.5) / n).abs() + 0.5 / n;
    let distance = values.iter().zip(0..).map(gap).fold(0.0, f64::max) * n.sqrt();
    // Below this distance the series converges slowly, and its sum is 1 to twelve digits.
    if distance < 0.2 {
        return 1.0;
    }
    let term = |k: i32| f64::from(4 * (k % 2) - 2) * exp(-2.0 * square(f64::from(k) * distance));
    (1..=30).map(term).sum::<f64>().clamp(0.0, 1.0)
}
