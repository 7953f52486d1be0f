//! The covariance C, and a factor A with A Aᵀ = C.

use evo_core::{Batch, vector};
use nalgebra::{Cholesky, DMatrix};

pub(crate) enum Shape {
    /// Only the lower triangles count.
    Full {
        covariance: DMatrix<f64>,
        factor: DMatrix<f64>,
    },
    Diagonal {
        variances: Vec<f64>,
        deviations: Vec<f64>,
    },
}

impl Shape {
    pub(crate) fn identity(n: usize, full: bool) -> Self {
        match full {
            true => {
                Self::Full { covariance: DMatrix::identity(n, n), factor: DMatrix::identity(n, n) }
            }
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
        for z in normals.iter() {
            let y = steps.add();
            match self {
                Self::Full { factor, .. } => {
                    y.fill(0.0);
                    for (j, column) in factor.as_slice().chunks_exact(z.len()).enumerate() {
                        vector::add_scaled(&mut y[j..], z[j], &column[j..]);
                    }
                }
                Self::Diagonal { deviations, .. } => {
                    for ((y, z), deviation) in y.iter_mut().zip(z).zip(deviations) {
                        *y = deviation * z;
                    }
                }
            }
        }
    }

    /// C = `kept` C + Σ w y yᵀ.
    #[inline(always)]
    pub(crate) fn update(&mut self, kept: f64, steps: &Batch, weights: &[f64]) {
        match self {
            Self::Full { covariance, .. } => {
                for (j, column) in
                    covariance.as_mut_slice().chunks_exact_mut(steps.dimension()).enumerate()
                {
                    column[j..].iter_mut().for_each(|c| *c *= kept);
                    for (y, weight) in steps.iter().zip(weights) {
                        vector::add_scaled(&mut column[j..], weight * y[j], &y[j..]);
                    }
                }
            }
            Self::Diagonal { variances, deviations } => {
                variances.iter_mut().for_each(|variance| *variance *= kept);
                for (y, weight) in steps.iter().zip(weights) {
                    variances
                        .iter_mut()
                        .zip(y)
                        .for_each(|(variance, y)| *variance += weight * y * y);
                }
                // The negative weights are too large here to promise a positive result.
                variances
                    .iter_mut()
                    .zip(&*deviations)
                    .for_each(|(variance, old)| *variance = variance.max(0.1 * old * old));
            }
        }
    }

    /// Brings the factor up to date, unless rounding has made the covariance singular.
    pub(crate) fn factorize(&mut self) -> bool {
        match self {
            Self::Full { covariance, factor } => {
                let mut storage = std::mem::replace(factor, DMatrix::zeros(0, 0));
                storage.copy_from(covariance);
                Cholesky::new(storage).map(|cholesky| *factor = cholesky.unpack_dirty()).is_some()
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
}
