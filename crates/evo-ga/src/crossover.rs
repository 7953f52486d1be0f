use evo_core::{Error, parts::check, vector};
use serde::{Deserialize, Serialize};

/// How two parents make a child.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Crossover {
    /// A random point on the line between the parents.
    Arithmetic,
    /// Each gene comes from either parent, with equal probability.
    Uniform,
    /// BLX-α: each gene is uniform on the interval between the parents' genes, extended at both
    /// ends by this fraction of its length.
    Blend(f64),
}

impl Crossover {
    pub(crate) fn check(self) -> Result<(), Error> {
        match self {
            Self::Blend(alpha) => check::within("the blend's alpha", alpha, 0.0..=10.0),
            _ => Ok(()),
        }
    }

    /// `draws` are uniform on (0, 1), one for each gene.
    #[inline(always)]
    pub(crate) fn apply(self, child: &mut [f64], first: &[f64], second: &[f64], draws: &[f64]) {
        let genes = child.iter_mut().zip(first).zip(second).zip(draws);
        match self {
            Self::Arithmetic => {
                for (((gene, a), b), _) in genes {
                    *gene = a + draws[0] * (b - a);
                }
            }
            Self::Uniform => {
                for (((gene, &a), &b), &u) in genes {
                    *gene = if u < 0.5 { a } else { b };
                }
            }
            Self::Blend(alpha) => vector::update(child, [first, second, draws], |_, [a, b, u]| {
                a + (u * (1.0 + 2.0 * alpha) - alpha) * (b - a)
            }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_crossover_matches_a_hand_calculation() {
        for (crossover, expected) in [
            (Crossover::Arithmetic, [1.0, 9.0]),
            (Crossover::Uniform, [0.0, 2.0]),
            (Crossover::Blend(0.5), [-2.0, 2.0]),
        ] {
            let mut child = [0.0; 2];
            crossover.apply(&mut child, &[0.0, 10.0], &[8.0, 2.0], &[0.125, 0.75]);
            assert_eq!(child, expected);
        }
    }
}
