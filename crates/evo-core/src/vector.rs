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
/// Any `LANES` of these in a row keep the last few lanes of a block.
const MASKS: [u64; 2 * LANES] = [0, 0, 0, 0, 0, 0, 0, 0, !0, !0, !0, !0, !0, !0, !0, !0];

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

/// Whether `test` holds for any row of `columns`. The first column sets the length.
#[inline(always)]
pub(crate) fn any<const N: usize>(columns: [&[f64]; N], test: impl Fn([f64; N]) -> bool) -> bool {
    let len = columns.first().map_or(0, |column| column.len());
    let columns = cut(columns, 0, len);
    if len < LANES {
        return (0..len).any(|index| test(row(columns, index)));
    }
    let mut start = 0;
    loop {
        let (block, mut found) = (cut(columns, start, LANES), false);
        for lane in 0..LANES {
            found |= test(row(block, lane));
        }
        if found || start + LANES == len {
            return found;
        }
        start = (start + LANES).min(len - LANES);
    }
}

/// The dot product, in a fixed order.
#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    sum([a, b], |[a, b]| a * b)
}

/// `target += factor * source`.
#[inline(always)]
pub fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    update(target, [source], |target, [source]| target + factor * source);
}

/// Sets each element of `target` by `rule`, from its old value and its row of `columns`.
///
/// The compiler's own vector loops leave short rows, such as a point of 30 coordinates, to scalar
/// code. This takes them in blocks of 8, 4, 2 and 1.
#[inline(always)]
pub fn update<const N: usize>(
    target: &mut [f64],
    columns: [&[f64]; N],
    rule: impl Fn(f64, [f64; N]) -> f64,
) {
    let len = target.len();
    let columns = cut(columns, 0, len);
    let mut start = 0;
    while len - start >= LANES {
        start = update_block::<LANES, N>(target, columns, start, &rule);
    }
    if len - start >= 4 {
        start = update_block::<4, N>(target, columns, start, &rule);
    }
    if len - start >= 2 {
        start = update_block::<2, N>(target, columns, start, &rule);
    }
    if len > start {
        update_block::<1, N>(target, columns, start, &rule);
    }
}

/// Updates `WIDTH` elements from `start` on, and returns where they end.
#[inline(always)]
fn update_block<const WIDTH: usize, const N: usize>(
    target: &mut [f64],
    columns: [&[f64]; N],
    start: usize,
    rule: &impl Fn(f64, [f64; N]) -> f64,
) -> usize {
    let (target, columns) = (&mut target[start..][..WIDTH], cut(columns, start, WIDTH));
    // Every load comes before every store, so the compiler need not fear an overlap.
    let mut block = [0.0; WIDTH];
    for (lane, new) in block.iter_mut().enumerate() {
        *new = rule(target[lane], row(columns, lane));
    }
    target.copy_from_slice(&block);
    start + WIDTH
}

// Loops, because `array::map` is not always inlined.
#[inline(always)]
fn cut<const N: usize>(mut columns: [&[f64]; N], start: usize, len: usize) -> [&[f64]; N] {
    for column in &mut columns {
        *column = &column[start..][..len];
    }
    columns
}

#[inline(always)]
fn row<const N: usize>(columns: [&[f64]; N], index: usize) -> [f64; N] {
    let mut row = [0.0; N];
    for (value, column) in row.iter_mut().zip(columns) {
        *value = column[index];
    }
    row
}

#[inline(always)]
fn reduce<const N: usize>(
    columns: [&[f64]; N],
    term: impl Fn([f64; N]) -> f64,
    neutral: f64,
    combine: impl Fn(f64, f64) -> f64,
) -> f64 {
    let len = columns.first().map_or(0, |column| column.len());
    let columns = cut(columns, 0, len);
    if len < LANES {
        let mut total = neutral;
        for index in 0..len {
            total = combine(total, term(row(columns, index)));
        }
        return total;
    }
    // The ragged end is read as a whole block, less the rows that the other blocks hold.
    let (end, mut lanes) = (cut(columns, len - LANES, LANES), [neutral; LANES]);
    let ragged = (len - 1) % LANES + 1;
    let masks = &MASKS[ragged..][..LANES];
    for (lane, partial) in lanes.iter_mut().enumerate() {
        let (value, keep) = (term(row(end, lane)).to_bits(), masks[lane]);
        *partial = f64::from_bits((value & keep) | (neutral.to_bits() & !keep));
    }
    for block in 0..(len - 1) / LANES {
        let block = cut(columns, block * LANES, LANES);
        for (lane, partial) in lanes.iter_mut().enumerate() {
            *partial = combine(*partial, term(row(block, lane)));
        }
    }
    // If it saw the pairs below, the compiler would use registers of two lanes throughout.
    let lanes = std::hint::black_box(lanes);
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
            assert!(x.iter().all(|&sought| any([&x], |[x]| x == sought)));
            assert!(!any([&x], |[x]| x == 0.0));
            let mut tripled = x.clone();
            add_scaled(&mut tripled, 2.0, &x);
            assert!(tripled.iter().zip(&x).all(|(tripled, x)| *tripled == 3.0 * x));
        }
    }

    #[test]
    fn clamp_sends_nan_to_the_lower_bound() {
        let clamped = [f64::NAN, -3.0, 0.5, f64::INFINITY].map(|x| clamp(x, -1.0, 1.0));
        assert_eq!(clamped, [-1.0, -1.0, 0.5, 1.0]);
    }
}
