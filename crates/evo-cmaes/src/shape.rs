//! The covariance C, and a factor A with A Aᵀ = C.

use evo_core::{Batch, vector};
use nalgebra::DMatrix;

use crate::kernel::{cholesky, combine};

/// The factor is multiplied in bands of this many rows, skipping the columns that are 0 in a band.
const BAND: usize = 16;

pub(crate) enum Shape {
    Full {
        /// Only the lower triangle is kept up to date.
        covariance: DMatrix<f64>,
        /// Lower triangular.
        factor: DMatrix<f64>,
        /// Scratch: the arguments of `combine`.
        sums: Vec<f64>,
        factors: Vec<f64>,
    },
    Diagonal {
        variances: Vec<f64>,
        deviations: Vec<f64>,
    },
}

impl Shape {
    pub(crate) fn identity(n: usize, full: bool) -> Self {
        match full {
            true => Self::Full {
                covariance: DMatrix::identity(n, n),
                factor: DMatrix::identity(n, n),
                sums: vec![0.0; n],
                factors: Vec::new(),
            },
            false => Self::Diagonal { variances: vec![1.0; n], deviations: vec![1.0; n] },
        }
    }

    pub(crate) fn variance(&self, j: usize) -> f64 {
        match self {
            Self::Full { covariance, .. } => covariance[(j, j)],
            Self::Diagonal { variances, .. } => variances[j],
        }
    }

    /// y = A z, for each of `normals`.
    #[inline(always)]
    pub(crate) fn transform(&self, normals: &Batch, steps: &mut Batch) {
        steps.clear();
        let n = normals.dimension();
        for z in normals.iter() {
            let y = steps.add();
            match self {
                Self::Full { factor, .. } => {
                    for band in 0..n.div_ceil(BAND) {
                        let end = n.min((band + 1) * BAND);
                        let start = end.saturating_sub(BAND);
                        combine(&mut y[start..end], &factor.as_slice()[start..], n, &z[..end]);
                    }
                }
                Self::Diagonal { deviations, .. } => {
                    vector::update(y, [z, deviations], |_, [z, deviation]| deviation * z);
                }
            }
        }
    }

    /// Turns a y back into its z, in place.
    pub(crate) fn whiten(&self, y: &mut [f64]) {
        match self {
            Self::Full { factor, .. } => {
                for (j, column) in factor.as_slice().chunks_exact(y.len()).enumerate() {
                    y[j] /= column[j];
                    let (done, rest) = y.split_at_mut(j + 1);
                    vector::add_scaled(rest, -done[j], &column[j + 1..]);
                }
            }
            Self::Diagonal { deviations, .. } => {
                vector::update(y, [deviations], |y, [deviation]| y / deviation);
            }
        }
    }

    /// C = `kept` C + Σ w y yᵀ.
    #[inline(always)]
    pub(crate) fn update(&mut self, kept: f64, steps: &Batch, weights: &[f64]) {
        match self {
            Self::Full { covariance, sums, factors, .. } => {
                let (n, steps) = (steps.dimension(), steps.as_flat());
                factors.resize(weights.len(), 0.0);
                for (j, column) in covariance.as_mut_slice().chunks_exact_mut(n).enumerate() {
                    for (k, (factor, weight)) in factors.iter_mut().zip(weights).enumerate() {
                        *factor = weight * steps[k * n + j];
                    }
                    // A few rows above the diagonal fill the kernel's blocks.
                    let start = n.saturating_sub((n - j).next_multiple_of(8));
                    combine(&mut sums[start..], &steps[start..], n, factors);
                    vector::update(&mut column[j..], [&sums[j..]], |c, [sum]| kept * c + sum);
                }
            }
            Self::Diagonal { variances, deviations } => {
                variances.iter_mut().for_each(|variance| *variance *= kept);
                for (y, weight) in steps.iter().zip(weights) {
                    vector::update(variances, [y], |variance, [y]| variance + weight * y * y);
                }
                // The negative weights are large enough here to make a variance negative, so limit
                // its fall.
                variances
                    .iter_mut()
                    .zip(&*deviations)
                    .for_each(|(variance, old)| *variance = variance.max(0.1 * old * old));
            }
        }
    }

    /// Updates the factor. Returns false if rounding has made the covariance singular.
    #[inline(always)]
    pub(crate) fn factorize(&mut self) -> bool {
        match self {
            Self::Full { covariance, factor, sums, factors } => {
                cholesky(covariance.as_slice(), factor.as_mut_slice(), sums, factors)
            }
            Self::Diagonal { variances, deviations } => {
                deviations
                    .iter_mut()
                    .zip(variances)
                    .for_each(|(deviation, variance)| *deviation = variance.sqrt());
                true
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_update_and_a_sample_match_a_hand_calculation() {
        let (mut steps, mut normals) = (Batch::new(2), Batch::new(2));
        normals.push(&[1.0, 1.0]);
        // I + 3 (1, 2)(1, 2)ᵀ has the factor [[2, 0], [3, 2]].
        for (full, expected) in [(true, [2.0, 5.0]), (false, [2.0, 13_f64.sqrt()])] {
            let mut shape = Shape::identity(2, full);
            steps.clear();
            steps.push(&[1.0, 2.0]);
            shape.update(1.0, &steps, &[3.0]);
            assert!(shape.factorize());
            shape.transform(&normals, &mut steps);
            assert_eq!(steps[0], expected);
        }
    }

    #[test]
    fn the_kernels_agree_with_nalgebra_at_every_size() {
        let mut rng = evo_core::Rng::new(1);
        for n in 1..=40 {
            let (mut normals, mut steps) = (Batch::new(n), Batch::new(n));
            (0..3).for_each(|_| _ = normals.push(rng.normals(n)));
            let mut shape = Shape::identity(n, true);
            shape.update(0.5, &normals, &[2.0; 3]);
            assert!(shape.factorize());
            shape.transform(&normals, &mut steps);
            let z = DMatrix::from_column_slice(n, 3, normals.as_flat());
            let covariance = DMatrix::identity(n, n) * 0.5 + &z * z.transpose() * 2.0;
            let expected = covariance.cholesky().unwrap().l() * z;
            assert!((expected - DMatrix::from_column_slice(n, 3, steps.as_flat())).amax() < 1e-12);
        }
    }

    #[test]
    fn a_covariance_that_is_not_positive_has_no_factor() {
        let (mut shape, mut steps) = (Shape::identity(2, true), Batch::new(2));
        steps.push(&[1.0, 1.0]);
        shape.update(1.0, &steps, &[-0.75]);
        assert!(!shape.factorize());
    }
}
