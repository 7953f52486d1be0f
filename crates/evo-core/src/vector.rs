//! SIMD code that is selected at run time, with bit-identical results on every instruction set.
//!
//! A kernel is plain Rust. [`dispatch`] compiles it three times (portable, AVX2, AVX-512) and runs
//! the widest version that the CPU supports. The versions agree because the compiler neither
//! reorders nor fuses floating-point operations, and because [`sum`] adds in a fixed order that
//! suits all three.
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

use pulp::{Arch, Simd, WithSimd};

/// How many partial results a reduction keeps: one AVX-512 register.
const LANES: usize = 8;
/// A window of `LANES` consecutive entries is a mask that keeps the last few lanes of a block.
const MASKS: [u64; 2 * LANES] = [0, 0, 0, 0, 0, 0, 0, 0, !0, !0, !0, !0, !0, !0, !0, !0];

static ARCH: LazyLock<Arch> = LazyLock::new(|| match std::env::var("EVO_VECTOR").as_deref() {
    Ok("portable") => Arch::Scalar,
    #[cfg(target_arch = "x86_64")]
    Ok("avx2") => pulp::x86::V3::try_new().map_or(Arch::Scalar, Arch::V3),
    _ => Arch::new(),
});

/// Runs `kernel` with the widest instructions that the CPU has.
///
/// Only inlined code benefits, so mark the closure and everything it calls `#[inline(always)]`.
#[inline(always)]
pub fn dispatch<T>(kernel: impl FnOnce() -> T) -> T {
    ARCH.dispatch(kernel)
}

/// Clamps `x` to the bounds, and maps NaN to the lower bound. It compiles to two instructions.
#[inline(always)]
pub fn clamp(x: f64, lower: f64, upper: f64) -> f64 {
    let raised = if x > lower { x } else { lower };
    if raised < upper { raised } else { upper }
}

/// The sum of `term` over the rows of `columns`, in a fixed order. The first column sets the number
/// of rows.
#[inline(always)]
pub fn sum<const N: usize>(columns: [&[f64]; N], term: impl Fn([f64; N]) -> f64) -> f64 {
    reduce(columns, term, 0.0, |a, b| a + b)
}

/// The product of `term` over the rows of `columns`, in a fixed order.
#[inline(always)]
pub fn product<const N: usize>(columns: [&[f64]; N], term: impl Fn([f64; N]) -> f64) -> f64 {
    reduce(columns, term, 1.0, |a, b| a * b)
}

/// Whether all of `points`, laid end to end, lie strictly between the bounds. NaN does not.
#[inline(always)]
pub(crate) fn inside(points: &[f64], lower: &[f64], upper: &[f64]) -> bool {
    ARCH.dispatch(Inside { points, lower, upper })
}

/// The bounds test in explicit SIMD. It runs for every evaluation, and the auto-vectorized loop
/// takes twice as long.
struct Inside<'a> {
    points: &'a [f64],
    lower: &'a [f64],
    upper: &'a [f64],
}

impl WithSimd for Inside<'_> {
    type Output = bool;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> bool {
        let Self { mut points, lower, upper } = self;
        let len = lower.len();
        let Some(last) = len.checked_sub(S::F64_LANES) else {
            let bounds = lower.iter().zip(upper).cycle();
            return points.iter().zip(bounds).all(|(x, (lower, upper))| lower < x && x < upper);
        };
        let blocks = |row| S::as_simd_f64s(row).0;
        let mut all = simd.less_than_f64s(simd.splat_f64s(0.0), simd.splat_f64s(1.0));
        while let Some((point, rest)) = points.split_at_checked(len) {
            // The last block may overlap the one before it.
            for [x, lower, upper] in
                [[point, lower, upper], cut([point, lower, upper], last, S::F64_LANES)]
            {
                for ((&x, &lower), &upper) in blocks(x).iter().zip(blocks(lower)).zip(blocks(upper))
                {
                    let between =
                        simd.and_m64s(simd.less_than_f64s(lower, x), simd.less_than_f64s(x, upper));
                    all = simd.and_m64s(all, between);
                }
            }
            points = rest;
        }
        simd.first_true_m64s(simd.not_m64s(all)) == S::F64_LANES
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
/// Auto-vectorized loops fall back to scalar code for short slices, such as a point of 30
/// coordinates. This function works in blocks of 8, 4, 2 and 1 instead.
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
    // All loads come before all stores, so the compiler does not have to consider aliasing.
    let mut block = [0.0; WIDTH];
    for (lane, new) in block.iter_mut().enumerate() {
        *new = rule(target[lane], row(columns, lane));
    }
    target.copy_from_slice(&block);
    start + WIDTH
}

// `cut` and `row` use loops, because `array::map` is not always inlined.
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
    // The remainder is read as a full block, masking out the rows that the other blocks cover.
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
    // Without `black_box`, the pairwise steps below make the compiler use two-lane registers for
    // the whole reduction.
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

            let mut tripled = x.clone();
            add_scaled(&mut tripled, 2.0, &x);
            assert!(tripled.iter().zip(&x).all(|(tripled, x)| *tripled == 3.0 * x));
        }
    }

    #[test]
    fn one_stray_coordinate_is_found_wherever_it_is() {
        for len in 1..20 {
            let (lower, upper) = (vec![0.0; len], vec![1.0; len]);
            assert!(inside(&vec![0.5; 2 * len], &lower, &upper));
            for (place, stray) in
                (0..2 * len).flat_map(|place| [-1.0, 2.0, f64::NAN].map(|x| (place, x)))
            {
                let mut points = vec![0.5; 2 * len];
                points[place] = stray;
                assert!(!inside(&points, &lower, &upper));
            }
        }
    }

    #[test]
    fn clamp_sends_nan_to_the_lower_bound() {
        let clamped = [f64::NAN, -3.0, 0.5, f64::INFINITY].map(|x| clamp(x, -1.0, 1.0));
        assert_eq!(clamped, [-1.0, -1.0, 0.5, 1.0]);
    }
}
