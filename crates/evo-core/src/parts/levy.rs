use std::f64::consts::PI;

use crate::{Rng, math};

/// Heavy-tailed steps by Mantegna's method (Physical Review E 49, 1994).
#[derive(Debug, Clone, Copy)]
pub struct Levy {
    exponent: f64,
    sigma: f64,
}

impl Levy {
    /// Steps whose tails fall with this exponent, from 0.3 to 2. At 2 they are Gaussian.
    pub fn new(exponent: f64) -> Self {
        let above = math::gamma(1.0 + exponent) * math::sin(PI * exponent / 2.0);
        let below =
            math::gamma((1.0 + exponent) / 2.0) * exponent * math::pow(2.0, (exponent - 1.0) / 2.0);
        Self { exponent, sigma: math::pow(above / below, 1.0 / exponent) }
    }

    /// One step.
    #[inline]
    pub fn sample(&self, rng: &mut Rng) -> f64 {
        // Mantegna's scale vanishes at 2, where the stable law is a normal of variance 2.
        if self.exponent >= 2.0 {
            return std::f64::consts::SQRT_2 * rng.normal();
        }
        let (above, below) = (rng.normal(), rng.normal().abs().max(1e-30));
        self.sigma * above * math::exp(-math::ln_positive(below) / self.exponent)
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
        assert!((levy.sample(&mut Rng::new(1)) - expected).abs() < 1e-14);
    }
}
