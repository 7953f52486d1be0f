//! The matrix-vector product in which sampling, the update and the factorization spend their time.

use evo_core::vector;

/// Sets `target[i]` to the sum over k of `factors[k] * rows[k * stride + i]`.
///
/// Each element is summed in the order of k, so the bits do not depend on the width of a block.
#[inline(always)]
pub(crate) fn combine(target: &mut [f64], rows: &[f64], stride: usize, factors: &[f64]) {
    match target.len() {
        16.. => in_blocks::<16>(target, rows, stride, factors),
        8.. => in_blocks::<8>(target, rows, stride, factors),
        4.. => in_blocks::<4>(target, rows, stride, factors),
        _ => in_blocks::<1>(target, rows, stride, factors),
    }
}

/// A block's sums stay in registers. The last block overlaps the one before it.
#[inline(always)]
fn in_blocks<const WIDTH: usize>(target: &mut [f64], rows: &[f64], stride: usize, factors: &[f64]) {
    for block in 0..target.len().div_ceil(WIDTH) {
        let start = (block * WIDTH).min(target.len() - WIDTH);
        let mut sums = [0.0; WIDTH];
        for (k, factor) in factors.iter().enumerate() {
            let row = &rows[k * stride + start..][..WIDTH];
            for lane in 0..WIDTH {
                sums[lane] += factor * row[lane];
            }
        }
        target[start..][..WIDTH].copy_from_slice(&sums);
    }
}

/// The Cholesky factorization, column by column, from the lower triangle of `matrix` to that of
/// `factor`. `sums` is scratch space with one number per row. Returns false unless the matrix is
/// positive definite.
#[inline(always)]
pub(crate) fn cholesky(
    matrix: &[f64],
    factor: &mut [f64],
    sums: &mut [f64],
    factors: &mut Vec<f64>,
) -> bool {
    let n = sums.len();
    for (j, column) in matrix.chunks_exact(n).enumerate() {
        let (done, rest) = factor.split_at_mut(j * n);
        factors.clear();
        factors.extend(done.chunks_exact(n).map(|column| column[j]));
        combine(&mut sums[j..], &done[j..], n, factors);
        let pivot = (column[j] - sums[j]).sqrt();
        if !pivot.is_normal() {
            return false;
        }
        vector::update(&mut rest[j..n], [&column[j..], &sums[j..]], |_, [c, sum]| {
            (c - sum) / pivot
        });
    }
    true
}
