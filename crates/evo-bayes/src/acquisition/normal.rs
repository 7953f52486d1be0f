//! Tail integrals of the normal distribution, as logarithms that do not underflow.

use std::f64::consts::FRAC_1_SQRT_2;

use evo_core::math::{erfc, exp, ln};

use crate::process::Prediction;

/// 1 / sqrt(2π)
const PEAK: f64 = 0.398_942_280_401_432_7;
/// Below this many standard deviations, an asymptotic series takes over.
const TAIL: f64 = -20.0;
/// Beyond this many standard deviations, the tail is negligible.
const CERTAIN: f64 = 7.0;

fn cdf(z: f64) -> f64 {
    erfc(-z * FRAC_1_SQRT_2) / 2.0
}

/// The expected amount by which a standard normal number is below `z`.
fn shortfall(z: f64) -> f64 {
    if z > CERTAIN { z } else { PEAK * exp(-z * z / 2.0) + z * cdf(z) }
}

impl Prediction {
    fn standardized(self, level: f64) -> f64 {
        ((level - self.mean) / self.deviation).max(-1e100)
    }

    /// The expected amount by which the output is below `level`. It is 0 far into the tail.
    pub(super) fn improvement(self, level: f64) -> f64 {
        let z = self.standardized(level);
        if z < -CERTAIN { 0.0 } else { self.deviation * shortfall(z) }
    }

    pub(super) fn log_improvement(self, level: f64) -> f64 {
        let z = self.standardized(level);
        let t = (z * z).recip();
        match z < TAIL {
            true => ln(self.deviation * PEAK * t * (1.0 - t * (3.0 - 15.0 * t))) - z * z / 2.0,
            false => ln(self.deviation * shortfall(z)),
        }
    }

    /// The logarithm of the probability that the output is at most 0.
    pub(super) fn log_chance(self) -> f64 {
        let z = self.standardized(0.0);
        let t = (z * z).recip();
        match z {
            ..TAIL => ln(PEAK / -z * (1.0 - t * (1.0 - 3.0 * t))) - z * z / 2.0,
            CERTAIN.. => 0.0,
            _ => ln(cdf(z)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_logarithms_are_exact_at_the_mean_and_continuous_into_the_tail() {
        let at = |mean| Prediction { mean, deviation: 2.0 };
        assert!((at(0.0).log_improvement(0.0) - ln(2.0 * PEAK)).abs() < 1e-15);
        assert!((at(0.0).log_chance() - ln(0.5)).abs() < 1e-15);
        let (inside, beyond) = (at(-2.0 * TAIL - 1e-9), at(-2.0 * TAIL + 1e-9));
        assert!((inside.log_improvement(0.0) - beyond.log_improvement(0.0)).abs() < 1e-5);
        assert!((inside.log_chance() - beyond.log_chance()).abs() < 1e-5);
        assert!(at(1e6).log_improvement(0.0) > at(2e6).log_improvement(0.0));
    }
}
