//! The linear model of the residuals and the constraints. Steps are in units of each variable's
//! size.

use evo_core::{Constraints, vector};
use nalgebra::{DMatrix, DVector};

use crate::quadratic::Program;

/// The minimum damping, as a fraction of each diagonal curvature.
const LEAST_DAMPING: f64 = 1e-14;
/// A step aims inside each inequality by this fraction of the inequality's change over a unit step.
const INSIDE: f64 = 1e-9;

pub(super) struct Linear {
    constraints: Constraints,
    /// For each variable: the slopes of the residuals, and then of the constraints.
    pub(super) columns: Vec<Vec<f64>>,
    residuals: usize,
}

/// The limits on a step: how far each variable may go down and up, and the trust radius.
pub(super) struct Reach {
    pub(super) room: [DVector<f64>; 2],
    pub(super) radius: f64,
}

/// A step, with its damping and twice the largest multiplier of a constraint.
pub(super) struct Step {
    pub(super) way: DVector<f64>,
    pub(super) damping: f64,
    pub(super) penalty_weight: f64,
}

impl Linear {
    pub(super) fn new(variables: usize, residuals: usize, constraints: Constraints) -> Self {
        Self {
            constraints,
            columns: vec![vec![0.0; residuals + constraints.count()]; variables],
            residuals,
        }
    }

    /// The outputs after a step from `outputs`.
    pub(super) fn predict(&self, outputs: &[f64], way: &DVector<f64>) -> Vec<f64> {
        let mut predicted = outputs.to_vec();
        self.columns
            .iter()
            .zip(way)
            .for_each(|(column, &length)| vector::add_scaled(&mut predicted, length, column));
        predicted
    }

    /// Broyden's update: the smallest change that removes the prediction `error` of a step.
    pub(super) fn learn(&mut self, way: &DVector<f64>, error: &[f64]) {
        self.columns.iter_mut().zip(way).for_each(|(column, length)| {
            vector::add_scaled(column, length / way.norm_squared(), error)
        });
    }

    pub(super) fn curvature(&self) -> DMatrix<f64> {
        let (n, column) = (self.columns.len(), |i: usize| &self.columns[i][..self.residuals]);
        let mut curvature =
            DMatrix::from_fn(
                n,
                n,
                |i, k| if i >= k { vector::dot(column(i), column(k)) } else { 0.0 },
            );
        curvature.fill_upper_triangle_with_lower_triangle();
        curvature
    }

    pub(super) fn gradient(&self, outputs: &[f64]) -> DVector<f64> {
        DVector::from_fn(self.columns.len(), |i, _| {
            vector::dot(&self.columns[i][..self.residuals], &outputs[..self.residuals])
        })
    }

    /// The best step from `outputs`, at this `damping`.
    pub(super) fn damped(
        &self,
        curvature: &DMatrix<f64>,
        gradient: &DVector<f64>,
        outputs: &[f64],
        reach: &Reach,
        damping: f64,
    ) -> Option<Step> {
        let (mut matrix, Constraints { inequalities, equalities, equality_tolerance, .. }) =
            (curvature.clone(), self.constraints);
        let least = 1e-30 * curvature.diagonal().max() + 1e-200;
        (0..matrix.nrows())
            .for_each(|i| matrix[(i, i)] += damping + LEAST_DAMPING * curvature[(i, i)] + least);
        // An equality becomes two inequality rows.
        let row = |k: usize| {
            if k < inequalities + equalities {
                (self.residuals + k, 1.0)
            } else {
                (self.residuals + k - equalities, -1.0)
            }
        };
        let normals =
            DMatrix::from_fn(self.columns.len(), inequalities + 2 * equalities, |i, k| {
                row(k).1 * self.columns[i][row(k).0]
            });
        let margin = |k: usize| {
            if k < inequalities {
                -INSIDE * normals.column(k).norm()
            } else {
                0.5 * equality_tolerance
            }
        };
        let limits = DVector::from_fn(normals.ncols(), |k, _| {
            (margin(k) - row(k).1 * outputs[row(k).0]).min(1e100)
        });
        let factor = matrix.cholesky()?.unpack();
        let program = |softness| {
            Program {
                factor: &factor,
                gradient,
                normals: &normals,
                limits: &limits,
                room: &reach.room,
                softness,
            }
            .solve()
        };
        let (way, multipliers) = program(0.0).or_else(|| program(1e-4))?;
        way.iter().all(|x| x.is_finite()).then(|| Step {
            way,
            damping,
            penalty_weight: 2.0 * multipliers.iter().fold(0.0, |most: f64, &it| most.max(it)),
        })
    }

    /// The step with the least damping that stays roughly within the radius.
    pub(super) fn step(
        &self,
        curvature: &DMatrix<f64>,
        outputs: &[f64],
        reach: &Reach,
    ) -> Option<Step> {
        let gradient = self.gradient(outputs);
        let solve = |damping| self.damped(curvature, &gradient, outputs, reach, damping);
        let fits = |step: &Step| step.way.norm() <= 1.1 * reach.radius;
        if let Some(step) = solve(0.0).filter(fits) {
            return Some(step);
        }
        let mut best = solve(gradient.norm() / reach.radius + 1e-100)?;
        // At this damping, only a violated constraint can make the step too long.
        if !fits(&best) {
            best.way *= reach.radius / best.way.norm();
            return Some(best);
        }
        let mut factor = 1e8_f64;
        while factor > 1.2 && best.way.norm() < 0.8 * reach.radius {
            best = solve(best.damping / factor).filter(fits).unwrap_or(best);
            factor = factor.sqrt();
        }
        Some(best)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The residuals are 2 a - 2 and b + 3.
    #[test]
    fn a_step_matches_a_hand_calculation() {
        let mut model = Linear::new(2, 2, Constraints::default());
        model.learn(&DVector::from_vec(vec![2.0, 0.0]), &[4.0, 0.0]);
        model.learn(&DVector::from_vec(vec![0.0, 1.0]), &[0.0, 1.0]);
        let step = |down: f64, radius| {
            let reach = Reach { room: [DVector::repeat(2, down), DVector::repeat(2, 9.0)], radius };
            model.step(&model.curvature(), &[-2.0, 3.0], &reach).unwrap().way
        };
        assert!((step(9.0, 9.0) - DVector::from_vec(vec![1.0, -3.0])).norm() < 1e-9);
        assert!((step(2.0, 9.0) - DVector::from_vec(vec![1.0, -2.0])).norm() < 1e-9);
        assert!((0.8..=1.1).contains(&step(9.0, 1.0).norm()));
    }
}
