use std::cell::Cell;

use evo_core::{Rng, Variable, vector};
use nalgebra::DMatrix;

// These are mixed into the seed, so that a shift or a rotation does not use the same random numbers
// as a run with that seed.
pub(crate) const SHIFT_STREAM: u64 = 0x5348_4946_5400_0000;
const ROTATION_STREAM: u64 = 0x5455_524e_0000_0000;

thread_local! {
    static SCRATCH: Cell<Vec<f64>> = const { Cell::new(Vec::new()) };
}

/// The shift and rotation of a function: `x` stands for `origin + rotation * (x - centre)`.
#[derive(Clone)]
pub(crate) struct Placement {
    variables: Vec<Variable>,
    origin: Vec<f64>,
    pub(crate) centre: Vec<f64>,
    /// The matrix in column-major order.
    rotation: Option<Vec<f64>>,
    mirrored: bool,
}

impl Placement {
    pub(crate) fn new(variables: &[Variable], optimal_point: &[f64], mirrored: bool) -> Self {
        let (origin, centre) = (optimal_point.to_vec(), optimal_point.to_vec());
        Self { variables: variables.to_vec(), origin, centre, rotation: None, mirrored }
    }

    pub(crate) fn shift(&mut self, seed: u64) {
        let mut rng = Rng::new(seed ^ SHIFT_STREAM);
        for (centre, v) in self.centre.iter_mut().zip(&self.variables).filter(|(_, v)| !v.integer) {
            *centre = v.lower + (v.upper - v.lower) * rng.between(0.1, 0.9);
        }
    }

    pub(crate) fn shift_by(&mut self, share: f64) {
        for (centre, v) in self.centre.iter_mut().zip(&self.variables).filter(|(_, v)| !v.integer) {
            *centre += share * (v.upper - v.lower);
        }
    }

    pub(crate) fn rotate(&mut self, seed: u64) {
        let n = self.variables.len();
        let reals: Vec<usize> = (0..n).filter(|&j| !self.variables[j].integer).collect();
        let m = reals.len();
        if m == 0 {
            return;
        }
        // nalgebra's R has a positive diagonal, which makes Q uniform.
        let mut rng = Rng::new(seed ^ ROTATION_STREAM);
        let q = DMatrix::from_column_slice(m, m, rng.normals(m * m)).qr().q();
        let span = |j: usize| self.variables[j].upper - self.variables[j].lower;
        let mut rotation = DMatrix::identity(n, n);
        for (row, &i) in reals.iter().enumerate() {
            for (column, &j) in reals.iter().enumerate() {
                rotation[(i, j)] = q[(row, column)] * (span(i) / span(j));
            }
        }
        self.rotation = Some(rotation.as_slice().to_vec());
    }

    /// Calls `formula` with the point of the original function that `x` stands for.
    pub(crate) fn with_original(&self, x: &[f64], formula: impl FnOnce(&[f64]) -> f64) -> f64 {
        let mut original = SCRATCH.take();
        original.resize(x.len(), 0.0);
        vector::dispatch(
            #[inline(always)]
            || self.undo(x, &mut original),
        );
        if self.mirrored {
            for (x, variable) in original.iter_mut().zip(&self.variables) {
                *x = mirror(*x, variable.lower, variable.upper);
            }
        }
        let value = formula(&original);
        SCRATCH.set(original);
        value
    }

    #[inline(always)]
    fn undo(&self, x: &[f64], original: &mut [f64]) {
        if let Some(rotation) = &self.rotation {
            let offsets = x.iter().zip(&self.centre).map(|(x, centre)| x - centre);
            original.fill(0.0);
            for (offset, column) in offsets.zip(rotation.chunks_exact(x.len())) {
                vector::add_scaled(original, offset, column);
            }
            vector::add_scaled(original, 1.0, &self.origin);
        } else {
            vector::update(original, [&self.origin, x, &self.centre], |_, [origin, x, centre]| {
                origin + (x - centre)
            });
        }
    }
}

pub(crate) fn mirror(mut x: f64, lower: f64, upper: f64) -> f64 {
    let period = 2.0 * (upper - lower);
    if (x - lower).abs() > period {
        x = lower + (x - lower) % period;
    }
    let x = if x < lower { 2.0 * lower - x } else { x };
    (if x > upper { 2.0 * upper - x } else { x }).max(lower)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mirrors_at_both_walls_and_far_beyond() {
        let mirrored = [1.5, 3.5, 0.5, -2.0, 10.5].map(|x| mirror(x, 1.0, 3.0));
        assert_eq!(mirrored, [1.5, 2.5, 1.5, 2.0, 2.5]);
    }
}
