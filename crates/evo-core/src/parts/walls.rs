use serde::{Deserialize, Serialize};

use crate::{Domain, Rng, vector};

/// Boundary handling: what happens to a moving point that leaves the box.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Walls {
    /// The point stops at the bound and keeps its velocity.
    #[default]
    Clamp,
    /// The point stops at the bound, and that component of its velocity is reversed and halved.
    Bounce,
    /// Each coordinate that is out of bounds gets a new uniform random value.
    Redraw,
}

impl Walls {
    /// Applies the rule to a point that has just moved. Clamping is left to the driver.
    #[inline(always)]
    pub fn apply(self, domain: &Domain, point: &mut [f64], velocity: &mut [f64], rng: &mut Rng) {
        let (lower, upper) = (domain.lower(), domain.upper());
        match self {
            Self::Clamp => {}
            Self::Bounce => {
                vector::update(velocity, [point, lower, upper], |v, [x, lower, upper]| {
                    v * if (x < lower) | (x > upper) { -0.5 } else { 1.0 }
                })
            }
            Self::Redraw => {
                for (x, (&lower, &upper)) in point.iter_mut().zip(lower.iter().zip(upper)) {
                    if *x < lower || *x > upper {
                        *x = rng.between(lower, upper);
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Problem, Setup};

    #[test]
    fn only_the_coordinate_that_left_is_touched() {
        let mut setup = Setup::new(&Problem::new([(0.0, 1.0); 2]), 1, 0).unwrap();
        let (mut point, mut velocity) = ([1.5, 0.5], [2.0, 2.0]);
        Walls::Bounce.apply(&setup.domain, &mut point, &mut velocity, &mut setup.rng);
        assert_eq!(velocity, [-1.0, 2.0]);
        let draw = setup.rng.clone().uniform();
        Walls::Redraw.apply(&setup.domain, &mut point, &mut velocity, &mut setup.rng);
        assert_eq!(point, [draw, 0.5]);
    }
}
