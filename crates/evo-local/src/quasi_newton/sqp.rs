//! Sequential quadratic programming, with an exact L1 penalty to judge steps.

use nalgebra::{Cholesky, DMatrix, DVector};

use super::curvature::bfgs;
use super::sampler::Sampler;
use crate::point::Point;
use crate::quadratic::Program;

const MOST_BACKTRACKS: usize = 10;
/// This many steps in a row without a better point end the search.
const PATIENCE: usize = 40;
/// If a step finds less than 20% of the expected curvature, the whole Hessian is scaled by 0.4.
const OVERSTATED: (f64, f64) = (0.2, 0.4);
/// From this many variables on, an extra evaluation costs little compared with a gradient. A good
/// but slightly infeasible step is then corrected too, so that the best feasible point keeps
/// improving.
const CHEAP_CORRECTION: usize = 10;

/// The problem, linearized at a point. An equality becomes two rows, one for each end of its
/// tolerance.
struct Model {
    gradient: DVector<f64>,
    normals: DMatrix<f64>,
    /// For each row: the constraint's index, a sign, and the upper limit on sign × constraint.
    rows: Vec<(usize, f64, f64)>,
    room: [DVector<f64>; 2],
}

impl Model {
    async fn at(sampler: &mut Sampler, at: &Point, central: bool) -> Self {
        let widening = if sampler.is_rough() { 5.0 } else { 100.0 };
        sampler.take_usual_steps(at, if central { widening } else { 1.0 });
        sampler.measure(at, central).await;
        let (n, slopes, constraints) =
            (sampler.dimension(), &sampler.slopes, sampler.setup.constraints);
        let mut rows = Vec::new();
        for index in 0..constraints.count() {
            // Rounding and roughness must not leave the solution slightly infeasible.
            let margin =
                1e-13 * sampler.variation(at, 1 + index) + 2.0 * sampler.roughness[1 + index];
            if index < constraints.inequalities {
                rows.push((index, 1.0, -margin));
            } else {
                let edge = (constraints.equality_tolerance - margin).max(0.0);
                rows.extend([(index, 1.0, edge), (index, -1.0, edge)]);
            }
        }
        let normals = DMatrix::from_fn(slopes.nrows(), rows.len(), |i, row| {
            rows[row].1 * slopes[(i, 1 + rows[row].0)]
        });
        let room = [-1.0, 1.0].map(|way| DVector::from_fn(n, |i, _| sampler.room(at, i, way)));
        Self { gradient: slopes.column(0).into(), normals, rows, room }
    }

    /// The slack of each row at a point. It is negative if the row is violated.
    fn slack(&self, at: &Point) -> DVector<f64> {
        let spare = |&(index, sign, most): &(usize, f64, f64)| {
            (most - sign * at.constraints[index]).min(1e150)
        };
        DVector::from_iterator(self.rows.len(), self.rows.iter().map(spare))
    }

    fn solve(
        &self,
        factor: &DMatrix<f64>,
        limits: &DVector<f64>,
    ) -> Option<(DVector<f64>, DVector<f64>)> {
        let Self { gradient, normals, room, .. } = self;
        Program { factor, gradient, normals, limits, room, softness: 0.0 }.solve()
    }

    fn lagrangian_gradient(&self, multipliers: &DVector<f64>) -> DVector<f64> {
        &self.gradient + &self.normals * multipliers
    }
}

fn breach(slack: DVector<f64>) -> DVector<f64> {
    slack.map(|spare| (-spare).max(0.0))
}

struct Sqp {
    sampler: Sampler,
    at: Point,
    model: Model,
    hessian: DMatrix<f64>,
    /// The penalty weight of each row.
    penalty_weights: DVector<f64>,
}

pub(super) async fn run(mut sampler: Sampler, at: Point, first_step: f64) {
    if sampler.measure_roughness(&at).await && sampler.is_rough() {
        sampler.take_wide_steps(&at);
        sampler.measure(&at, false).await;
    }
    let model = Model::at(&mut sampler, &at, false).await;
    let fresh = |model: &Model| {
        let (n, slope) = (model.gradient.len(), model.gradient.norm());
        DMatrix::identity(n, n) * if slope > 0.0 { slope / first_step } else { 1.0 }
    };
    let mut sqp = Sqp {
        hessian: fresh(&model),
        penalty_weights: DVector::zeros(model.rows.len()),
        sampler,
        at,
        model,
    };
    let (mut best, mut idle, mut stalls) = (sqp.at.score, 0, 0);
    while idle < PATIENCE {
        let (next, multipliers) = match sqp.step().await {
            Some((next, multipliers)) => (Some(next), Some(multipliers)),
            None if sqp.at.score.is_feasible() => (None, None),
            None => (sqp.restore().await, None),
        };
        if next.is_none() {
            stalls += 1;
            match stalls {
                1 => _ = sqp.sampler.measure_roughness(&sqp.at).await,
                2 | 3 => {
                    (sqp.hessian, sqp.penalty_weights) =
                        (fresh(&sqp.model), &sqp.penalty_weights * 0.0)
                }
                _ => return,
            }
            if stalls > 1 {
                continue;
            }
        }
        let step = next.map(|next| {
            let last = std::mem::replace(&mut sqp.at, next);
            DVector::from_fn(sqp.sampler.dimension(), |i, _| {
                sqp.sampler.step_between(&last, &sqp.at, i)
            })
        });
        let model = Model::at(&mut sqp.sampler, &sqp.at, stalls > 0).await;
        if let (Some(step), Some(multipliers)) = (step, multipliers) {
            let mut change = model.lagrangian_gradient(&multipliers)
                - sqp.model.lagrangian_gradient(&multipliers);
            // BFGS lowers the curvature along one direction at a time, which is far too slow for a
            // nearly linear problem in many variables.
            let ratio = step.dot(&change) / step.dot(&(&sqp.hessian * &step));
            if ratio.abs() < OVERSTATED.0 {
                sqp.hessian *= OVERSTATED.1;
            }
            bfgs(&mut sqp.hessian, &step, &mut change, &mut DVector::zeros(step.len()), 0.2);
        }
        sqp.model = model;
        idle = if sqp.at.score < best { 0 } else { idle + 1 };
        best = best.min(sqp.at.score);
    }
}

impl Sqp {
    fn merit(&self, point: &Point) -> f64 {
        if point.score.is_failed() {
            return f64::INFINITY;
        }
        point.score.value() - self.at.score.value()
            + self.penalty_weights.dot(&breach(self.model.slack(point)))
    }

    /// One step that lowers the merit, with its multipliers.
    async fn step(&mut self) -> Option<(Point, DVector<f64>)> {
        let factor = Cholesky::new(self.hessian.clone())?.unpack();
        let (direction, multipliers) = self.model.solve(&factor, &self.model.slack(&self.at))?;
        // Powell's rule: the weights are large enough for a descent direction, and fall slowly.
        self.penalty_weights = self
            .penalty_weights
            .zip_map(&(&multipliers * 1.5), |old, needed| needed.max((old + needed) / 2.0));
        let before = self.merit(&self.at);
        let slope = self.model.gradient.dot(&direction) - before;
        let rounding =
            10.0 * f64::EPSILON * self.at.score.value().abs() + self.sampler.roughness[0];
        if !(slope < -rounding || (slope < 0.0 && !self.at.score.is_feasible()))
            || direction.amax() < 1e-16
        {
            return None;
        }
        let mut length = 1.0;
        for attempt in 0..MOST_BACKTRACKS {
            let trial = self.sampler.point_along(&self.at, &direction, length).await;
            let change = self.merit(&trial) - before;
            let is_accepted = change < 1e-4 * length * slope;
            let is_outside = attempt == 0 && !trial.score.is_failed() && !trial.score.is_feasible();
            if is_outside && (!is_accepted || direction.len() >= CHEAP_CORRECTION) {
                // A second-order correction: a constraint's curvature, or an error in its slope,
                // has made the step infeasible.
                let overshoot = if is_accepted { 1.1 } else { 1.0 };
                let slack = self.model.slack(&trial).map(|spare| spare.min(overshoot * spare));
                let limits = slack + self.model.normals.tr_mul(&direction);
                if let Some((corrected, _)) = self.model.solve(&factor, &limits) {
                    let other = self.sampler.point_along(&self.at, &corrected, 1.0).await;
                    let needed = if is_accepted { change / 2.0 } else { 1e-4 * slope };
                    if self.merit(&other) - before < needed
                        && (!is_accepted || other.score < trial.score)
                    {
                        return Some((other, multipliers));
                    }
                }
            }
            if is_accepted {
                return Some((trial, multipliers));
            }
            length *= (0.5 * slope * length / (slope * length - change)).clamp(0.1, 0.5);
        }
        None
    }

    /// A damped least-squares step toward feasibility, for when the linearized rows are
    /// inconsistent.
    async fn restore(&mut self) -> Option<Point> {
        let Model { gradient, normals, room, .. } = &self.model;
        let (n, limits) = (gradient.len(), self.model.slack(&self.at));
        let scales = DVector::from_fn(limits.len(), |row, _| {
            normals.column(row).norm().max(limits[row].abs()).max(1e-300)
        });
        let distance =
            |point: &Point| breach(self.model.slack(point)).component_div(&scales).norm();
        let (factor, gradient) = (DMatrix::identity(n, n), DVector::zeros(n));
        for softness in [1e-3, 0.03, 0.3, 1.0, 3.0, 10.0] {
            let (direction, _) = Program {
                factor: &factor,
                gradient: &gradient,
                normals,
                limits: &limits,
                room,
                softness,
            }
            .solve()?;
            let trial = self.sampler.point_along(&self.at, &direction, 1.0).await;
            if !trial.score.is_failed() && distance(&trial) < 0.999 * distance(&self.at) {
                return Some(trial);
            }
        }
        None
    }
}
