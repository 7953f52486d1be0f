//! Statistics for comparing optimizers. Samples may be of any float or integer type.
//!
//! Lower is better throughout. Represent a failed run by NaN or +∞. It then ranks last, tied with
//! the other failures.
//!
//! ```
//! use evo_core::stats::Summary;
//!
//! let evaluations = Summary::of(&[120_u32, 80, 100]).unwrap();
//! assert_eq!((evaluations.median, evaluations.sd), (100.0, 20.0));
//! ```

mod ranks;
mod significance;
mod summary;
mod uniformity;

use num_traits::ToPrimitive;
pub use significance::{Friedman, MannWhitney, friedman, holm, mann_whitney, wilcoxon};
pub use summary::{Summary, quantile};
pub use uniformity::uniformity;

/// The sample as floats, with failures as +∞.
fn floats<T: ToPrimitive>(sample: &[T]) -> Vec<f64> {
    let float = |x: &T| x.to_f64().filter(|x| !x.is_nan()).map_or(f64::INFINITY, |x| x + 0.0);
    sample.iter().map(float).collect()
}
