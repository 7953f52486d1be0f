//! Vector code chosen at run time, with the same bits on every path.
//!
//! A kernel is plain Rust. [`dispatch`] compiles it three times (portable, AVX2, AVX-512) and runs
//! the widest form that the CPU has. The compiler neither reorders nor fuses floating-point
//! operations, so the forms agree; [`sum`] fixes an order of summation that suits them all.
//!
//! The environment variable `EVO_VECTOR` (`portable` or `avx2`) caps the choice.
//!
//! ```
//! use evo_core::vector;
//!
//! let x = [3.0, 4.0];
//! assert_eq!(vector::dispatch(#[inline(always)] || vector::sum([&x], |[x]| x * x)), 25.0);
//! ```

use std::sync::LazyLock;

use pulp::Arch;

/// How many partial results a reduction keeps: one AVX-512 register.
const LANES: usize = 8;

static ARCH: LazyLock<Arch> = LazyLock::new(|| match std::env::var("EVO_VECTOR").as_deref() {
    Ok("portable") => Arch::Scalar,
    #[cfg(target_arch = "x86_64")]
    Ok("avx2") => pulp::x86::V3::try_new().map_or(Arch::Scalar, Arch::V3),
    _ => Arch::new(),
});

/// Runs `kernel` with the widest instructions that the CPU has.
///
/// Only code that is inlined gains, so mark the closure and what it calls `#[inline(always)]`.
#[inline(always)]
pub fn dispatch<T>(kernel: impl FnOnce() -> T) -> T {
    ARCH.dispatch(kernel)
}

/// `x` within the bounds, and the lower bound for NaN. It compiles to two instructions.
#[inline(always)]
pub fn clamp(x: f64, lower: f64, upper: f64) -> f64 {
    let raised = if x > lower { x } else { lower };
    if raised < upper { raised } else { upper }
}

/// The sum of `term` over the rows of `columns`, in a fixed order. The first column sets the length.
#[inline(always)]
pub fn sum<const N: usize>(columns: [&[f64]; N], term: impl Fn([f64; N]) -> f64) -> f64 {
    reduce(columns, term, 0.0, |a, b| a + b)
}

/// The product of `term` over the rows of `columns`, in a fixed order.
#[inline(always)]
pub fn product<const N: usize>(columns: [&[f64]; N], term: impl Fn([f64; N]) -> f64) -> f64 {
    reduce(columns, term, 1.0, |a, b| a * b)
}

/// The dot product, in a fixed order.
#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    sum([a, b], |[a, b]| a * b)
}

/// `target += factor * source`.
#[inline(always)]
pub fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target += factor * source;
    }
}

#[inline(always)]
fn reduce<const N: usize>(
    columns: [&[f64]; N],
    term: impl Fn([f64; N]) -> f64,
    neutral: f64,
    combine: impl Fn(f64, f64) -> f64,
) -> f64 {
    let len = columns.first().map_or(0, |column| column.len());
    let mut total = neutral;
    if len < LANES {
        for row in (0..len).map(|i| columns.map(|column| column[i])) {
            total = combine(total, term(row));
        }
        return total;
    }
    let mut lanes = [neutral; LANES];
    for block in 0..len.div_ceil(LANES) {
        // The last block overlaps the one before it, and skips the rows that both hold.
        let start = (block * LANES).min(len - LANES);
        let seen = (block * LANES - start) as u64;
        let rows: [&[f64]; N] = std::array::from_fn(|c| &columns[c][start..start + LANES]);
        for (lane, partial) in lanes.iter_mut().enumerate() {
            let value = term(std::array::from_fn(|c| rows[c][lane]));
            let keep = 0u64.wrapping_sub(u64::from(lane as u64 >= seen));
            let value = f64::from_bits((value.to_bits() & keep) | (neutral.to_bits() & !keep));
            *partial = combine(*partial, value);
        }
    }
    let half: [f64; 4] = std::array::from_fn(|i| combine(lanes[i], lanes[i + 4]));
    combine(combine(half[0], half[2]), combine(half[1], half[3]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_counts_once_at_every_length() {
        for len in 0..40_u32 {
            let x: Vec<f64> = (1..=len).map(f64::from).collect();
            assert_eq!(sum([&x], |[x]| x), f64::from(len * (len + 1) / 2));
            assert_eq!(product([&x], |_| 2.0), crate::math::powi(2.0, len));
        }
    }

    #[test]
    fn clamp_sends_nan_to_the_lower_bound() {
        let clamped = [f64::NAN, -3.0, 0.5, f64::INFINITY].map(|x| clamp(x, -1.0, 1.0));
        assert_eq!(clamped, [-1.0, -1.0, 0.5, 1.0]);
    }
}
