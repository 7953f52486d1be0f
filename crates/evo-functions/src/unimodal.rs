//! Functions of any dimension with one basin.

use evo_core::math::{self, square};
use evo_core::vector::{product, sum};

use crate::Function;

/// The value 0, at the origin.
pub(crate) fn zero_at_origin(dimension: usize) -> (f64, Vec<f64>) {
    (0.0, vec![0.0; dimension])
}

/// 1, 2, ..., `dimension`.
pub(crate) fn one_to_n(dimension: usize) -> Vec<f64> {
    (1..=dimension).map(|i| i as f64).collect()
}

/// Two views of `x`, offset by one, whose rows are the pairs of neighbouring coordinates.
#[inline(always)]
pub(crate) fn neighbours(x: &[f64]) -> [&[f64]; 2] {
    [&x[..x.len().saturating_sub(1)], x.get(1..).unwrap_or(&[])]
}

/// Σ x², on ±100.
pub fn sphere(dimension: usize) -> Function {
    Function::on_cube(
        "sphere",
        (-100.0, 100.0),
        zero_at_origin(dimension),
        #[inline(always)]
        |x| sum([x], |[x]| x * x),
    )
}

fn weighted_squares(name: &str, bounds: (f64, f64), weights: Vec<f64>) -> Function {
    Function::on_cube(
        name,
        bounds,
        zero_at_origin(weights.len()),
        #[inline(always)]
        move |x| sum([x, &weights], |[x, weight]| weight * (x * x)),
    )
}

/// Σ wᵢ xᵢ² with weights rising geometrically from 1 to 1e6, on ±5.
pub fn ellipsoid(dimension: usize) -> Function {
    let weight = |i| math::pow(1e6, i as f64 / (dimension.max(2) - 1) as f64);
    weighted_squares("ellipsoid", (-5.0, 5.0), (0..dimension).map(weight).collect())
}

/// Σ i xᵢ², on ±5.12.
pub fn sum_of_squares(dimension: usize) -> Function {
    weighted_squares("sum-of-squares", (-5.12, 5.12), one_to_n(dimension))
}

/// Schwefel's problem 1.2: the sum of the squared partial sums, on ±100.
pub fn schwefel_1_2(dimension: usize) -> Function {
    Function::on_cube("schwefel-1.2", (-100.0, 100.0), zero_at_origin(dimension), |x| {
        let step = |(partial, total), x| (partial + x, total + square(partial + x));
        x.iter().copied().fold((0.0, 0.0), step).1
    })
}

/// Schwefel's problem 2.21: max |x|, on ±100.
pub fn schwefel_2_21(dimension: usize) -> Function {
    // Non-negative floats are ordered like their bits, and an integer maximum vectorizes.
    Function::on_cube(
        "schwefel-2.21",
        (-100.0, 100.0),
        zero_at_origin(dimension),
        #[inline(always)]
        |x| f64::from_bits(x.iter().fold(0, |most, x| x.abs().to_bits().max(most))),
    )
}

/// Schwefel's problem 2.22: Σ |x| + Π |x|, on ±10.
pub fn schwefel_2_22(dimension: usize) -> Function {
    Function::on_cube(
        "schwefel-2.22",
        (-10.0, 10.0),
        zero_at_origin(dimension),
        #[inline(always)]
        |x| sum([x], |[x]| x.abs()) + product([x], |[x]| x.abs()),
    )
}

/// Rosenbrock's valley, on ±30. From four variables on it has a second, local minimum.
pub fn rosenbrock(dimension: usize) -> Function {
    Function::on_cube(
        "rosenbrock",
        (-30.0, 30.0),
        (0.0, vec![1.0; dimension]),
        #[inline(always)]
        |x| sum(neighbours(x), |[a, b]| 100.0 * square(b - a * a) + square(a - 1.0)),
    )
}

/// Zakharov's function: Σ x² + s² + s⁴ with s = Σ i xᵢ / 2, on ±5.12.
pub fn zakharov(dimension: usize) -> Function {
    let index = one_to_n(dimension);
    Function::on_cube(
        "zakharov",
        (-5.12, 5.12),
        zero_at_origin(dimension),
        #[inline(always)]
        move |x| {
            let s2 = square(0.5 * sum([x, &index], |[x, i]| i * x));
            sum([x], |[x]| x * x) + s2 + s2 * s2
        },
    )
}

/// The step function Σ ⌊x + ½⌋², on ±100. It consists entirely of plateaus.
pub fn step(dimension: usize) -> Function {
    Function::on_cube(
        "step",
        (-100.0, 100.0),
        zero_at_origin(dimension),
        #[inline(always)]
        |x| sum([x], |[x]| square((x + 0.5).floor())),
    )
}

/// Σ i xᵢ⁴ plus noise uniform on [0, 1), on ±1.28. The stated optimum is without the noise.
///
/// The noise is a hash of the point, so that runs can be repeated.
pub fn noisy_quartic(dimension: usize) -> Function {
    let index = one_to_n(dimension);
    Function::on_cube(
        "noisy-quartic",
        (-1.28, 1.28),
        zero_at_origin(dimension),
        #[inline(always)]
        move |x| {
            let mix = |bits: u64| (bits ^ (bits >> 31)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let folded =
                x.iter().fold(1_u64, |bits, x| bits.rotate_left(7).wrapping_add(x.to_bits()));
            let noise = (mix(mix(mix(folded))) >> 11) as f64 / (1_u64 << 53) as f64;
            sum([x, &index], |[x, i]| i * square(x * x)) + noise
        },
    )
}

/// exp(-Σ x² / 2), maximized on ±1.
pub fn exponential(dimension: usize) -> Function {
    Function::on_cube(
        "exponential",
        (-1.0, 1.0),
        (1.0, vec![0.0; dimension]),
        #[inline(always)]
        |x| math::exp(-0.5 * sum([x], |[x]| x * x)),
    )
    .maximized()
}
