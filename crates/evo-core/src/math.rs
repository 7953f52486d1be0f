//! Elementary functions that give bit-identical results on every CPU and operating system.
//!
//! The functions in `std` call the system's math library, whose results can depend on the CPU. IEEE
//! 754 fixes the results of square roots, rounding and basic arithmetic, so those need no
//! replacement.
//!
//! ```
//! use evo_core::math;
//!
//! assert_eq!(math::exp(math::ln(8.0) / 3.0), 2.0);
//! ```

pub use libm::{
    acos, asin, atan, cos, erfc, exp, expm1, log as ln, log1p as ln_1p, log10, pow, sin, tan, tanh,
    tgamma as gamma,
};

/// `x * x`.
#[inline(always)]
pub fn square(x: f64) -> f64 {
    x * x
}

/// `x` to an integer power, by repeated squaring.
#[inline(always)]
pub fn powi(mut x: f64, mut exponent: u32) -> f64 {
    let mut product = 1.0;
    while exponent > 0 {
        if exponent & 1 == 1 {
            product *= x;
        }
        x *= x;
        exponent >>= 1;
    }
    product
}

/// Adding this to a number below 2^51 rounds it to an integer, held in the low bits of the sum.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// sin(πr) for |r| ≤ 1/2: a Chebyshev fit, good to 1e-18 before rounding.
#[inline(always)]
fn sin_half_turn(r: f64) -> f64 {
    let t = r * r;
    let (t2, t4) = (t * t, (t * t) * (t * t));
    let low = (-5.167712780049969 + t * 2.5501640398773007)
        + t2 * (-0.5992645293189447 + t * 0.0821458865731029);
    let high = (-0.007370430505916944 + t * 0.0004662998161898394)
        + t2 * (-2.1903497074626018e-5 + t * 7.697826768224191e-7);
    r * (std::f64::consts::PI + t * (low + t4 * high))
}

/// sin(πx) for |x| < 2^51, within 5e-16. It has no branch, so loops over it vectorize.
#[doc(hidden)]
#[inline(always)]
pub fn sin_pi(x: f64) -> f64 {
    let shifted = x + ROUNDER;
    let sine = sin_half_turn(x - (shifted - ROUNDER));
    f64::from_bits(sine.to_bits() ^ (shifted.to_bits() << 63))
}

/// cos(2πx) for |x| < 2^51, within 2e-15. It has no branch, so loops over it vectorize.
#[doc(hidden)]
#[inline(always)]
pub fn cos_2pi(x: f64) -> f64 {
    1.0 - 2.0 * square(sin_half_turn(x - ((x + ROUNDER) - ROUNDER)))
}

/// exp(x) within 2 ulps for |x| ≤ 700. An `x` outside that range is clamped to it. It has no
/// branch, so loops over it vectorize.
#[doc(hidden)]
#[inline(always)]
pub fn exp_moderate(x: f64) -> f64 {
    // ln 2 is split in two. The first part has so few bits that its multiples are exact.
    const LN_2: [f64; 2] = [0.6931471803691238, 1.9082149292705877e-10];
    // These comparisons let NaN through, unlike `min` and `max`.
    let x = if x < -700.0 { -700.0 } else { x };
    let x = if x > 700.0 { 700.0 } else { x };
    // x = k ln 2 + r, and exp r by its series.
    let shifted = x * std::f64::consts::LOG2_E + ROUNDER;
    let k = shifted - ROUNDER;
    let r = (x - k * LN_2[0]) - k * LN_2[1];
    let (r2, r4) = (r * r, (r * r) * (r * r));
    let low = (1.0 / 2.0 + r * (1.0 / 6.0)) + r2 * (1.0 / 24.0 + r * (1.0 / 120.0));
    let middle =
        (1.0 / 720.0 + r * (1.0 / 5_040.0)) + r2 * (1.0 / 40_320.0 + r * (1.0 / 362_880.0));
    let high = (1.0 / 3_628_800.0 + r * (1.0 / 39_916_800.0))
        + r2 * (1.0 / 479_001_600.0 + r * (1.0 / 6_227_020_800.0));
    let power_of_two = f64::from_bits((shifted.to_bits() << 52).wrapping_add(1f64.to_bits()));
    (1.0 + (r + r2 * (low + r4 * (middle + r4 * high)))) * power_of_two
}

/// ln(x) for a positive, normal `x`, to a relative 2e-15.
/// It has no branch, so loops over it vectorize.
#[doc(hidden)]
#[inline(always)]
pub fn ln_positive(x: f64) -> f64 {
    use std::f64::consts::{FRAC_1_SQRT_2, LN_2};
    // x = m 2^k with m in [1/√2, √2).
    let bits = x.to_bits().wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let k = f64::from_bits(ROUNDER.to_bits() + (bits >> 52)) - (ROUNDER + 1023.0);
    let m = f64::from_bits((bits & ((1 << 52) - 1)) + FRAC_1_SQRT_2.to_bits());
    // ln m = 2 artanh s, by its series.
    let s = (m - 1.0) / (m + 1.0);
    let t = s * s;
    let (t2, t4) = (t * t, (t * t) * (t * t));
    let low = (2.0 / 3.0 + t * (2.0 / 5.0)) + t2 * (2.0 / 7.0 + t * (2.0 / 9.0));
    let high = (2.0 / 11.0 + t * (2.0 / 13.0)) + t2 * (2.0 / 15.0 + t * (2.0 / 17.0));
    k * LN_2 + s * (2.0 + t * (low + t4 * high))
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::PI;

    #[test]
    fn branchless_forms_agree_with_libm() {
        for step in -50_000..=50_000 {
            let r = f64::from(step) / 131_072.0 * 1.25;
            for whole in [0.0, 1.0, -7.0, 1000.0] {
                let sign = if whole % 2.0 == 0.0 { 1.0 } else { -1.0 };
                assert!((sin_pi(whole + r) - sign * sin(PI * r)).abs() < 5e-16, "{whole} + {r}");
                assert!((cos_2pi(whole + r) - cos(2.0 * PI * r)).abs() < 2e-15, "{whole} + {r}");
            }
            assert!(exp_moderate(1400.0 * r).to_bits().abs_diff(exp(1400.0 * r).to_bits()) <= 2);
            let x = exp(60.0 * r);
            assert!((ln_positive(x) - ln(x)).abs() <= 2e-15 * ln(x).abs(), "{x}");
        }
    }

    #[test]
    fn whole_turns_are_exact() {
        assert_eq!([cos_2pi(0.0), cos_2pi(-3.0), sin_pi(2.0)], [1.0, 1.0, 0.0]);
    }

    #[test]
    fn the_moderate_exponential_is_exact_at_zero_and_level_at_its_ends() {
        assert_eq!([exp_moderate(0.0), exp_moderate(-1e9)], [1.0, exp_moderate(-700.0)]);
        assert!(exp_moderate(f64::INFINITY).is_finite() && exp_moderate(f64::NAN).is_nan());
    }

    #[test]
    fn whole_powers() {
        assert_eq!([powi(3.0, 0), powi(3.0, 5), powi(-0.5, 3)], [1.0, 243.0, -0.125]);
    }
}
