use std::f64::consts::{PI, SQRT_2};

use crate::{Rng, math, vector};

/// Heavy-tailed steps by Mantegna's method (Physical Review E 49, 1994).
#[derive(Debug, Clone, Copy)]
pub struct Levy {
    exponent: f64,
    sigma: f64,
}

impl Levy {
    /// A sampler with this stability exponent, from 0.3 to 2. A smaller exponent gives heavier
    /// tails, and 2 gives Gaussian steps.
    pub fn new(exponent: f64) -> Self {
        let above = math::gamma(1.0 + exponent) * math::sin(PI * exponent / 2.0);
        let below =
            math::gamma((1.0 + exponent) / 2.0) * exponent * math::pow(2.0, (exponent - 1.0) / 2.0);
        Self { exponent, sigma: math::pow(above / below, 1.0 / exponent) }
    }

    /// Fills `steps` with independent steps.
    pub fn sample(&self, steps: &mut [f64], rng: &mut Rng) {
        let (above, below) = rng.normals(2 * steps.len()).split_at(steps.len());
        // Mantegna's scale vanishes at 2, where the stable law is a normal of variance 2.
        let (scale, power) =
            if self.exponent >= 2.0 { (SQRT_2, 0.0) } else { (self.sigma, -1.0 / self.exponent) };
        vector::dispatch(
            #[inline(always)]
            || {
                vector::update(
                    steps,
                    [above, below],
                    #[inline(always)]
                    |_, [above, below]| {
                        let logarithm = math::ln_positive(below.abs().max(1e-30));
                        scale * above * math::exp_moderate(power * logarithm)
                    },
                );
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn follows_mantegna() {
        let levy = Levy::new(1.5);
        assert!((levy.sigma - 0.696_574_502_557_696_8).abs() < 1e-14);
        let mut twin = Rng::new(1);
        let expected = levy.sigma * twin.normal() / math::pow(twin.normal().abs(), 2.0 / 3.0);
        let mut step = [0.0];
        levy.sample(&mut step, &mut Rng::new(1));
        assert!((step[0] - expected).abs() < 1e-14);
    }
}
