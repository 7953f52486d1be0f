//! The BFGS approximation of the Hessian, either dense or with limited memory.

use std::collections::VecDeque;

use nalgebra::{Cholesky, DMatrix, DVector, DVectorViewMut};

const MOST_FOR_DENSE: usize = 200;
const REMEMBERED_STEPS: usize = 30;

pub(super) struct Curvature {
    form: Form,
    /// Scratch space, so that an iteration allocates nothing.
    vectors: [DVector<f64>; 3],
    numbers: Vec<f64>,
}

enum Form {
    Dense(DMatrix<f64>),
    /// A diagonal, and the last steps with their changes of gradient.
    Limited(DVector<f64>, VecDeque<[DVector<f64>; 2]>),
}

/// The BFGS update. Powell's damping keeps the matrix positive definite where the function is not
/// convex. It overwrites `change` and `predicted`.
pub(super) fn bfgs(
    hessian: &mut DMatrix<f64>,
    step: &DVector<f64>,
    change: &mut DVector<f64>,
    predicted: &mut DVector<f64>,
    least_share: f64,
) {
    predicted.gemv(1.0, hessian, step, 0.0);
    let (expected, found) = (step.dot(predicted), step.dot(change));
    let least_share = if found > 0.0 { least_share } else { 0.2 };
    let trust = if found < least_share * expected {
        (1.0 - least_share) * expected / (expected - found)
    } else {
        1.0
    };
    change.zip_apply(predicted, |y, predicted| *y = *y * trust + predicted * (1.0 - trust));
    let gain = 1.0 / step.dot(change);
    if gain.is_normal() && expected.is_normal() && (gain * change.norm_squared()).is_finite() {
        hessian.ger(gain, change, change, 1.0);
        hessian.ger(-1.0 / expected, predicted, predicted, 1.0);
    }
}

/// Copies the given `rows` of `from` to the start of `into`.
fn gather<'a>(
    from: &DVector<f64>,
    rows: &[usize],
    into: &'a mut DVector<f64>,
) -> DVectorViewMut<'a, f64> {
    into.iter_mut().zip(rows).for_each(|(x, &i)| *x = from[i]);
    into.rows_mut(0, rows.len())
}

impl Curvature {
    pub(super) fn new(n: usize) -> Self {
        Self::with_form(n, n <= MOST_FOR_DENSE)
    }

    fn with_form(n: usize, dense: bool) -> Self {
        let form = if dense {
            Form::Dense(DMatrix::zeros(n, n))
        } else {
            Form::Limited(DVector::zeros(n), VecDeque::new())
        };
        Self { form, vectors: [(); 3].map(|()| DVector::zeros(n)), numbers: Vec::new() }
    }

    /// Resets the Hessian to a diagonal matrix.
    pub(super) fn reset(&mut self, bend: impl Fn(usize) -> f64) {
        match &mut self.form {
            Form::Dense(hessian) => {
                hessian.fill(0.0);
                hessian.set_partial_diagonal((0..hessian.nrows()).map(bend));
            }
            Form::Limited(diagonal, steps) => {
                diagonal.iter_mut().enumerate().for_each(|(i, x)| *x = bend(i));
                steps.clear();
            }
        }
    }

    pub(super) fn diagonal(&self, i: usize) -> f64 {
        match &self.form {
            Form::Dense(hessian) => hessian[(i, i)],
            Form::Limited(diagonal, _) => diagonal[i],
        }
    }

    /// Updates the Hessian from a step and its change of gradient. It overwrites `change`.
    pub(super) fn learn(&mut self, step: &DVector<f64>, change: &mut DVector<f64>) {
        let [work, ..] = &mut self.vectors;
        match &mut self.form {
            Form::Dense(hessian) => {
                // BFGS is slow to unlearn a curvature that is too high (Al-Baali, 1998).
                work.gemv(1.0, hessian, step, 0.0);
                let ratio = step.dot(change) / step.dot(work);
                if ratio < 1.0 {
                    *hessian *= ratio.max(0.4);
                }
                bfgs(hessian, step, change, work, 0.0);
            }
            Form::Limited(diagonal, steps) => {
                work.zip_zip_apply(change, diagonal, |x, y, bend| *x = y / bend);
                let scale = work.dot(change) / step.dot(change);
                if scale.is_normal() && scale > 0.0 {
                    *diagonal *= scale;
                    if steps.len() < REMEMBERED_STEPS {
                        steps.push_back([step.clone(), change.clone()]);
                    }
                    steps.rotate_right(1);
                    steps[0][0].copy_from(step);
                    steps[0][1].copy_from(change);
                }
            }
        }
    }

    /// Sets `step` to the Newton step in the `free` coordinates. Returns false if rounding has made
    /// the matrix unusable.
    pub(super) fn newton_step(
        &mut self,
        gradient: &DVector<f64>,
        free: &[usize],
        step: &mut DVector<f64>,
    ) -> bool {
        let Self { form, vectors: [reduced, s, y], numbers } = self;
        let mut reduced = gather(gradient, free, reduced);
        reduced.neg_mut();
        numbers.clear();
        match form {
            Form::Dense(hessian) => {
                for &column in free {
                    numbers.extend(free.iter().map(|&row| hessian[(row, column)]));
                }
                let matrix = DMatrix::from_vec(free.len(), free.len(), std::mem::take(numbers));
                let Some(factor) = Cholesky::new(matrix) else { return false };
                factor.solve_mut(&mut reduced);
                *numbers = factor.unpack_dirty().data.into();
            }
            Form::Limited(diagonal, steps) => {
                let shares = numbers;
                for [step, change] in steps.iter() {
                    let (s, y) = (gather(step, free, s), gather(change, free, y));
                    if s.dot(&y) > 0.0 {
                        let share = s.dot(&reduced) / s.dot(&y);
                        reduced.axpy(-share, &y, 1.0);
                        shares.push(share);
                    }
                }
                reduced.component_div_assign(&gather(diagonal, free, s));
                for [step, change] in steps.iter().rev() {
                    let (s, y) = (gather(step, free, s), gather(change, free, y));
                    if let Some(share) = shares.pop_if(|_| s.dot(&y) > 0.0) {
                        reduced.axpy(share - y.dot(&reduced) / s.dot(&y), &s, 1.0);
                    }
                }
            }
        }
        step.fill(0.0);
        free.iter().zip(reduced.iter()).for_each(|(&i, &x)| step[i] = x);
        step.iter().all(|x| x.is_finite())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_forms_meet_the_secant_equation() {
        let vector = |x: [f64; 3]| DVector::from_column_slice(&x);
        let (step, change) = (vector([1.0, 2.0, 0.0]), vector([3.0, 1.0, -1.0]));
        for dense in [true, false] {
            let (mut curvature, mut back) = (Curvature::with_form(3, dense), vector([0.0; 3]));
            curvature.reset(|_| 1.0);
            curvature.learn(&step, &mut change.clone());
            assert!(curvature.newton_step(&change, &[0, 1, 2], &mut back));
            assert!((back + &step).norm() < 1e-14);
        }
    }
}
