use evo_core::math::{pow, powi};
use evo_core::{Domain, Error, Rng, parts::check};
use serde::{Deserialize, Serialize};

/// How a child is changed. Below, u is uniform on (0, 1) and s is the share of the budget left.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Mutation {
    /// RM, random mutation: one gene gets a new uniform random value.
    Random,
    /// NUM, non-uniform mutation with the exponent b: one gene moves the fraction (u s)^b of the
    /// way to a randomly chosen bound.
    NonUniform(u32),
    /// MNUM, multi-non-uniform mutation with the exponent b: like NUM, but on every gene.
    MultiNonUniform(u32),
    /// PLM, with the index η: Deb's bounded polynomial mutation of one gene.
    Polynomial(f64),
    /// PM, power mutation with the exponent p: one gene moves the fraction u^p of the way to a
    /// bound, more often the nearer one. It follows Deep and Thakur, but sources disagree on the
    /// direction.
    Power(f64),
    /// ADM: every gene takes a step that depends on the last two steps of the individual's
    /// ancestors. It is **reconstructed** from a short description of Tang and Tseng's adaptive
    /// directed mutation (2013).
    AdaptiveDirected,
}

impl Mutation {
    pub(crate) fn check(self) -> Result<(), Error> {
        match self {
            Self::Polynomial(index) => check::within("the mutation's index", index, 0.0..=1e6),
            Self::Power(exponent) => check::positive("the mutation's exponent", exponent),
            _ => Ok(()),
        }
    }

    /// Applies a mutation that needs no history.
    pub(crate) fn apply(self, child: &mut [f64], domain: &Domain, left: f64, rng: &mut Rng) {
        let one = rng.index(child.len());
        let genes = if let Self::MultiNonUniform(_) = self { 0..child.len() } else { one..one + 1 };
        for (j, draws) in genes.clone().zip(rng.uniforms(2 * genes.len()).as_chunks().0) {
            let (lower, upper) = (domain.lower()[j], domain.upper()[j]);
            child[j] = self.gene(child[j].clamp(lower, upper), [lower, upper], left, *draws);
        }
    }

    #[inline(always)]
    fn gene(self, x: f64, [lower, upper]: [f64; 2], left: f64, [u, side]: [f64; 2]) -> f64 {
        let toward = |down: bool, share: f64| {
            x + share * (std::hint::select_unpredictable(down, lower, upper) - x)
        };
        let place = || (x - lower) / (upper - lower);
        match self {
            Self::Random => lower + u * (upper - lower),
            Self::NonUniform(b) | Self::MultiNonUniform(b) => toward(side < 0.5, powi(u * left, b)),
            Self::Power(p) => toward(place() < side, pow(u, p)),
            Self::Polynomial(index) => {
                let (sign, u, far) =
                    if u < 0.5 { (-1.0, u, 1.0 - place()) } else { (1.0, 1.0 - u, place()) };
                let mass = 2.0 * u + (1.0 - 2.0 * u) * pow(far, index + 1.0);
                x + sign * (1.0 - pow(mass, 1.0 / (index + 1.0))) * (upper - lower)
            }
            Self::AdaptiveDirected => x,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_mutation_matches_a_hand_calculation() {
        let gene = |mutation: Mutation, draws| mutation.gene(2.0, [0.0, 8.0], 0.5, draws);
        assert_eq!(gene(Mutation::Random, [0.75, 0.0]), 6.0);
        assert_eq!(gene(Mutation::NonUniform(2), [0.5, 0.9]), 2.375);
        assert_eq!(gene(Mutation::MultiNonUniform(2), [0.5, 0.1]), 1.875);
        assert_eq!(
            [gene(Mutation::Power(2.0), [0.5, 0.3]), gene(Mutation::Power(2.0), [0.5, 0.2])],
            [1.5, 3.5]
        );
        // 2 - 8 (1 - √(1/2 + 9/32)), and 2 + 8 (1 - √(1/2 + 1/32)).
        assert!((gene(Mutation::Polynomial(1.0), [0.25, 0.0]) - 1.071_067_812).abs() < 1e-9);
        assert!((gene(Mutation::Polynomial(1.0), [0.75, 0.0]) - 4.169_048_105).abs() < 1e-9);
    }

    #[test]
    fn only_the_multiple_form_changes_every_gene() {
        let mut setup =
            evo_core::Setup::new(&evo_core::Problem::new([(0.0, 8.0); 5]), 1, 0).unwrap();
        for (mutation, changed) in [(Mutation::NonUniform(1), 1), (Mutation::MultiNonUniform(1), 5)]
        {
            let mut child = [2.0; 5];
            mutation.apply(&mut child, &setup.domain, 1.0, &mut setup.rng);
            assert_eq!(child.iter().filter(|&&x| x != 2.0).count(), changed);
        }
    }
}
