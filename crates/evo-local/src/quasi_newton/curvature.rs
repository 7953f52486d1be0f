//! What the steps so far say of the Hessian.

use std::collections::VecDeque;

use nalgebra::{Cholesky, DMatrix, DVector};

const MOST_FOR_DENSE: usize = 200;
const REMEMBERED_STEPS: usize = 30;

pub(super) enum Curvature {
    Dense(DMatrix<f64>),
    /// A diagonal, and the last steps with their changes of gradient.
    Limited(DVector<f64>, VecDeque<[DVector<f64>; 2]>),
}

/// The BFGS update. Powell's damping keeps the matrix positive where the function is not convex.
pub(super) fn bfgs(
    hessian: &mut DMatrix<f64>,
    step: &DVector<f64>,
    change: &DVector<f64>,
    least_share: f64,
) {
    let predicted = &*hessian * step;
    let (expected, found) = (step.dot(&predicted), step.dot(change));
    let least_share = if found > 0.0 { least_share } else { 0.2 };
    let trust = if found < least_share * expected {
        (1.0 - least_share) * expected / (expected - found)
    } else {
        1.0
    };
    let change = change * trust + &predicted * (1.0 - trust);
    let gain = 1.0 / step.dot(&change);
    if gain.is_normal() && expected.is_normal() && (gain * change.norm_squared()).is_finite() {
        hessian.ger(gain, &change, &change, 1.0);
        hessian.ger(-1.0 / expected, &predicted, &predicted, 1.0);
    }
}

impl Curvature {
    pub(super) fn new(diagonal: DVector<f64>) -> Self {
        match diagonal.len() {
            ..=MOST_FOR_DENSE => Self::Dense(DMatrix::from_diagonal(&diagonal)),
            _ => Self::Limited(diagonal, VecDeque::new()),
        }
    }

    pub(super) fn diagonal(&self) -> DVector<f64> {
        match self {
            Self::Dense(hessian) => hessian.diagonal(),
            Self::Limited(diagonal, _) => diagonal.clone(),
        }
    }

    pub(super) fn learn(&mut self, step: DVector<f64>, change: DVector<f64>) {
        match self {
            Self::Dense(hessian) => {
                // BFGS is slow to unlearn a curvature that is too high (Al-Baali, 1998).
                let ratio = step.dot(&change) / step.dot(&(&*hessian * &step));
                if ratio < 1.0 {
                    *hessian *= ratio.max(0.4);
                }
                bfgs(hessian, &step, &change, 0.0);
            }
            Self::Limited(diagonal, steps) => {
                let scale = change.component_div(diagonal).dot(&change) / step.dot(&change);
                if scale.is_normal() && scale > 0.0 {
                    *diagonal *= scale;
                    steps.truncate(REMEMBERED_STEPS - 1);
                    steps.push_front([step, change]);
                }
            }
        }
    }

    /// The Newton step in the `free` coordinates, unless rounding has spoilt the matrix.
    pub(super) fn newton_step(
        &self,
        gradient: &DVector<f64>,
        free: &[usize],
    ) -> Option<DVector<f64>> {
        let mut reduced = -gradient.select_rows(free);
        match self {
            Self::Dense(hessian) => Cholesky::new(hessian.select_rows(free).select_columns(free))?
                .solve_mut(&mut reduced),
            Self::Limited(diagonal, steps) => {
                let pairs = steps.iter().map(|pair| pair.each_ref().map(|v| v.select_rows(free)));
                let mut shares = Vec::new();
                for [s, y] in pairs.filter(|[s, y]| s.dot(y) > 0.0) {
                    let share = s.dot(&reduced) / s.dot(&y);
                    reduced.axpy(-share, &y, 1.0);
                    shares.push((share, s, y));
                }
                reduced.component_div_assign(&diagonal.select_rows(free));
                for (share, s, y) in shares.iter().rev() {
                    reduced.axpy(share - y.dot(&reduced) / s.dot(y), s, 1.0);
                }
            }
        }
        let mut step = DVector::zeros(gradient.len());
        free.iter().zip(reduced.iter()).for_each(|(&i, &x)| step[i] = x);
        step.iter().all(|x| x.is_finite()).then_some(step)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_forms_meet_the_secant_equation() {
        let vector = |x: [f64; 3]| DVector::from_column_slice(&x);
        let (step, change, ones) =
            (vector([1.0, 2.0, 0.0]), vector([3.0, 1.0, -1.0]), vector([1.0; 3]));
        for mut curvature in
            [Curvature::new(ones.clone()), Curvature::Limited(ones, VecDeque::new())]
        {
            curvature.learn(step.clone(), change.clone());
            assert!((curvature.newton_step(&change, &[0, 1, 2]).unwrap() + &step).norm() < 1e-14);
        }
    }
}
