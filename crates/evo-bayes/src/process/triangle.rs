//! The Cholesky factor of a covariance matrix, and solves with it for a block of columns at once.

use evo_core::{math, vector};
use nalgebra::{Cholesky, DMatrix};

use super::kernel::{LANES, Lanes};

pub(super) struct CholeskyFactor(DMatrix<f64>);

impl CholeskyFactor {
    /// Factorizes the matrix whose lower triangle is `packed` column by column, after adding to its
    /// `diagonal`. It returns `None` if the matrix is not positive definite.
    pub(super) fn new(size: usize, packed: &[f64], diagonal: f64) -> Option<Self> {
        let (mut matrix, mut rest) = (DMatrix::zeros(size, size), packed);
        for (c, column) in matrix.as_mut_slice().chunks_exact_mut(size).enumerate() {
            column[c..].copy_from_slice(rest.split_off(..size - c)?);
            column[c] += diagonal;
        }
        let factor = Cholesky::new(matrix)?.unpack_dirty();
        factor.diagonal().iter().all(|x| x.is_normal()).then_some(Self(factor))
    }

    /// Half the logarithm of the matrix's determinant.
    pub(super) fn half_log_determinant(&self) -> f64 {
        self.0.diagonal().iter().map(|&x| math::ln(x)).sum()
    }

    /// L⁻¹ `values`, using only the leading block of L if `values` is shorter.
    #[inline(always)]
    pub(super) fn whiten(&self, mut values: Vec<f64>) -> Vec<f64> {
        for (c, column) in self.columns().enumerate().take(values.len()) {
            values[c] /= column[c];
            let factor = -values[c];
            vector::add_scaled(&mut values[c + 1..], factor, &column[c + 1..]);
        }
        values
    }

    /// L⁻ᵀ `values`.
    #[inline(always)]
    pub(super) fn unwhiten(&self, mut values: Vec<f64>) -> Vec<f64> {
        for (c, column) in self.columns().enumerate().rev() {
            values[c] = (values[c] - vector::dot(&values[c + 1..], &column[c + 1..])) / column[c];
        }
        values
    }

    #[inline(always)]
    fn columns(&self) -> std::slice::ChunksExact<'_, f64> {
        self.0.as_slice().chunks_exact(self.0.nrows())
    }

    /// Multiplies a block by L⁻¹. `rows` holds the last rows of the block, and the earlier rows are
    /// 0.
    #[inline(always)]
    pub(super) fn whiten_block(&self, rows: &mut [Lanes]) {
        let (size, numbers) = (self.0.nrows(), self.0.as_slice());
        let first = size - rows.len();
        for i in 0..rows.len() {
            let mut row = rows[i];
            for (c, earlier) in rows[..i].iter().enumerate() {
                let entry = numbers[(first + c) * size + first + i];
                for lane in 0..LANES {
                    row[lane] -= entry * earlier[lane];
                }
            }
            let scale = numbers[(first + i) * (size + 1)].recip();
            for lane in 0..LANES {
                rows[i][lane] = scale * row[lane];
            }
        }
    }

    /// The lower triangle of the matrix's inverse, packed column by column.
    #[inline(always)]
    pub(super) fn inverse(&self) -> Vec<f64> {
        let size = self.0.nrows();
        let mut packed = Vec::with_capacity(size * (size + 1) / 2);
        for first in (0..size).step_by(LANES) {
            let (mut rows, width) = (vec![[0.0; LANES]; size - first], LANES.min(size - first));
            (0..width).for_each(|lane| rows[lane][lane] = 1.0);
            self.whiten_block(&mut rows);
            for (i, column) in self.columns().skip(first).enumerate().rev() {
                let mut row = rows[i];
                for (later, entry) in rows[i + 1..].iter().zip(&column[first + i + 1..]) {
                    for lane in 0..LANES {
                        row[lane] -= entry * later[lane];
                    }
                }
                let scale = column[first + i].recip();
                for lane in 0..LANES {
                    rows[i][lane] = scale * row[lane];
                }
            }
            (0..width).for_each(|lane| packed.extend(rows[lane..].iter().map(|row| row[lane])));
        }
        packed
    }
}
