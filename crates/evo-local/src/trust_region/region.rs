//! The ellipsoid in which the models are trusted. In its own coordinates z, it is the unit ball.

use evo_core::{Domain, vector};
use nalgebra::{DMatrix, DVector};

pub(super) struct Region {
    /// The real coordinates of the domain.
    pub(super) reals: Vec<usize>,
    /// A step z moves the real coordinates by `axes` × z.
    axes: DMatrix<f64>,
    inverse: DMatrix<f64>,
}

/// `left` times `right`, summed in the same order on every CPU.
pub(super) fn product(left: &DMatrix<f64>, right: &DMatrix<f64>) -> DMatrix<f64> {
    let (mut result, rows) = (DMatrix::zeros(left.nrows(), right.ncols()), left.nrows());
    vector::dispatch(
        #[inline(always)]
        || {
            let factors = right.as_slice().chunks_exact(right.nrows());
            for (column, factors) in result.as_mut_slice().chunks_exact_mut(rows).zip(factors) {
                for (other, &factor) in left.as_slice().chunks_exact(rows).zip(factors) {
                    vector::add_scaled(column, factor, other);
                }
            }
        },
    );
    result
}

impl Region {
    /// A ball whose `radius` is a fraction of the box.
    pub(super) fn new(domain: &Domain, radius: f64) -> Self {
        let reals: Vec<usize> =
            (0..domain.dimension()).filter(|&j| !domain.is_integer(j)).collect();
        let lengths = DVector::from_fn(reals.len(), |i, _| radius * domain.span(reals[i]));
        Self {
            axes: DMatrix::from_diagonal(&lengths),
            inverse: DMatrix::from_diagonal(&lengths.map(f64::recip)),
            reals,
        }
    }

    /// The step from `centre` to `x`.
    pub(super) fn step_to(&self, centre: &[f64], x: &[f64]) -> DVector<f64> {
        let mut step = DVector::zeros(self.reals.len());
        vector::dispatch(
            #[inline(always)]
            || {
                let columns = self.inverse.as_slice().chunks_exact(self.reals.len().max(1));
                for (column, &j) in columns.zip(&self.reals) {
                    vector::add_scaled(step.as_mut_slice(), x[j] - centre[j], column);
                }
            },
        );
        step
    }

    /// The point at `step` from `centre`, or the nearest one in the box.
    pub(super) fn point_at(
        &self,
        centre: &[f64],
        step: &DVector<f64>,
        domain: &Domain,
    ) -> Vec<f64> {
        let mut x = centre.to_vec();
        self.reals.iter().zip(&(&self.axes * step)).for_each(|(&j, way)| x[j] += way);
        domain.clamp(&mut x);
        x
    }

    /// For each real coordinate, its index and how far the region reaches along it.
    pub(super) fn reaches(&self) -> impl Iterator<Item = (usize, f64)> {
        self.reals.iter().zip(self.axes.row_iter()).map(|(&j, row)| (j, row.norm()))
    }

    /// The bounds that a step from `centre` can reach, each as a normal and a distance along it.
    pub(super) fn bounds(&self, centre: &[f64], domain: &Domain) -> Vec<(DVector<f64>, f64)> {
        let mut bounds = Vec::new();
        for ((j, reach), row) in self.reaches().zip(self.axes.row_iter()) {
            let rooms =
                [(-1.0, centre[j] - domain.lower()[j]), (1.0, domain.upper()[j] - centre[j])];
            let near = rooms.into_iter().filter(|(_, room)| *room < 1.1 * reach);
            bounds
                .extend(near.map(|(sign, room)| (row.transpose() * (sign / reach), room / reach)));
        }
        bounds
    }

    /// Takes the orthogonal columns of `change` as its new axes.
    pub(super) fn deform(&mut self, change: &DMatrix<f64>) {
        let mut undo = change.transpose();
        undo.row_iter_mut().for_each(|mut row| row /= row.norm_squared());
        self.axes = product(&self.axes, change);
        self.inverse = product(&undo, &self.inverse);
    }

    pub(super) fn scale(&mut self, factor: f64) {
        self.axes *= factor;
        self.inverse /= factor;
    }
}
