//! The trust-region subproblem: the best step within the region, according to the models.

use nalgebra::{DMatrix, DVector};

use super::model::Quadratic;
use crate::quadratic::Program;

/// The fraction of the radius that a step may spend on becoming feasible (Byrd and Omojokun).
const FOR_FEASIBILITY: f64 = 0.8;
/// A step counts as on the region's edge within this fraction of the radius.
const EDGE: f64 = 0.05;
const MOST_ATTEMPTS: usize = 25;
/// How often a step is corrected for the constraints' curvature along it.
const CORRECTIONS: usize = 3;
/// The corrections end early once the step changes by less than this fraction.
const SETTLED: f64 = 0.01;

/// A condition on the step: `sign` times the change of `model` is at most `slack`.
pub(super) struct Row<'a> {
    /// The constraint that it comes from.
    pub(super) index: usize,
    pub(super) model: &'a Quadratic,
    pub(super) sign: f64,
    pub(super) slack: f64,
}

pub(super) struct Subproblem<'a> {
    pub(super) slope: &'a DVector<f64>,
    /// The Lagrangian's curvature along each axis of the region; none is negative.
    pub(super) curvatures: &'a DVector<f64>,
    pub(super) rows: &'a [Row<'a>],
    /// The bounds within reach, each as a normal and a distance along it.
    pub(super) bounds: &'a [(DVector<f64>, f64)],
}

type Solution = (DVector<f64>, DVector<f64>);

impl Subproblem<'_> {
    /// The best step in the region, and the multiplier of each row.
    pub(super) fn solve(&self) -> Option<Solution> {
        let (n, count) = (self.slope.len(), self.rows.len());
        let normals =
            DMatrix::from_fn(n, count + self.bounds.len(), |i, k| match self.rows.get(k) {
                Some(row) => row.sign * row.model.slope[i],
                None => self.bounds[k - count].0[i],
            });
        let mut damping = self.free_damping();
        let mut solution: Option<Solution> = None;
        for _ in 0..if count == 0 { 1 } else { 1 + CORRECTIONS } {
            let bend = |row: &Row| solution.as_ref().map_or(0.0, |(z, _)| row.model.bend(z));
            let slacks = self.rows.iter().map(|row| row.slack - row.sign * bend(row));
            let rooms = self.bounds.iter().map(|bound| bound.1);
            let mut limits = DVector::from_iterator(normals.ncols(), slacks.chain(rooms));
            relax(&normals, &mut limits);
            let Some(next) = self.within(&normals, &limits, &mut damping) else { break };
            let has_settled =
                solution.is_some_and(|(last, _)| (last - &next.0).norm() < SETTLED * next.0.norm());
            solution = Some(next);
            if has_settled {
                break;
            }
        }
        solution.map(|(step, multipliers)| (step, multipliers.rows(0, count).into()))
    }

    /// The damping to add to the curvatures so that an unconstrained step stays in the region.
    fn free_damping(&self) -> f64 {
        let mut damping = self.least_damping();
        for _ in 0..MOST_ATTEMPTS {
            let step = self.slope.zip_map(self.curvatures, |slope, bend| slope / (bend + damping));
            let length = step.norm();
            if length <= 1.0 + EDGE / 2.0 {
                break;
            }
            // Newton's method on the reciprocal of the length (Moré and Sorensen).
            let rate = step.zip_map(self.curvatures, |z, bend| z * z / (bend + damping)).sum();
            damping += length * length / rate * (length - 1.0);
        }
        damping
    }

    fn least_damping(&self) -> f64 {
        Some(1e-9 * (self.slope.norm() + self.curvatures.max())).filter(|&x| x > 0.0).unwrap_or(1.0)
    }

    /// Searches for the `damping` that brings the step to the edge, unless it stays inside.
    fn within(
        &self,
        normals: &DMatrix<f64>,
        limits: &DVector<f64>,
        damping: &mut f64,
    ) -> Option<Solution> {
        let (least, mut inside) = (self.least_damping(), None);
        let (mut too_little, mut too_much) = (0.0, f64::INFINITY);
        for _ in 0..MOST_ATTEMPTS {
            let factor =
                DMatrix::from_diagonal(&self.curvatures.map(|bend| (bend + *damping).sqrt()));
            let solution = program(&factor, self.slope, normals, limits, 0.0)?;
            let length = solution.0.norm();
            if length > 1.0 + EDGE {
                too_little = *damping;
            } else if length >= 1.0 - EDGE || *damping <= least {
                return Some(solution);
            } else {
                (too_much, inside) = (*damping, Some(solution));
            }
            *damping = match (too_little > 0.0, too_much.is_finite()) {
                (true, true) => too_little.sqrt() * too_much.sqrt(),
                (true, false) => (4.0 * too_little).max(self.slope.norm()),
                _ => least,
            };
        }
        inside
    }
}

fn program(
    factor: &DMatrix<f64>,
    gradient: &DVector<f64>,
    normals: &DMatrix<f64>,
    limits: &DVector<f64>,
    softness: f64,
) -> Option<Solution> {
    let room = [(); 2].map(|()| DVector::repeat(gradient.len(), f64::INFINITY));
    Program { factor, gradient, normals, limits, room: &room, softness }.solve()
}

/// Loosens the limits until a step within the region can satisfy them.
fn relax(normals: &DMatrix<f64>, limits: &mut DVector<f64>) {
    if limits.iter().all(|&limit| limit >= 0.0) {
        return;
    }
    let n = normals.nrows();
    let (ball, level) = (DMatrix::identity(n, n), DVector::zeros(n));
    let shortest =
        |softness| program(&ball, &level, normals, limits, softness).map(|(step, _)| step);
    let exact = shortest(0.0);
    if exact.as_ref().is_some_and(|step| step.norm() <= FOR_FEASIBILITY) {
        return;
    }
    let step = exact.or_else(|| shortest(0.1)).unwrap_or(level).cap_magnitude(FOR_FEASIBILITY);
    let loosen = |limit: &mut f64, reached: f64| *limit = limit.max(reached + 1e-9 * reached.abs());
    limits.zip_apply(&normals.tr_mul(&step), loosen);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_ends_at_the_minimum_the_edge_or_a_constraint() {
        let vector = |x: [f64; 2]| DVector::from_column_slice(&x);
        let limit = Quadratic { slope: vector([1.0, 0.0]), ..Quadratic::flat(2) };
        let solve = |slope, slack| {
            let rows = [Row { index: 0, model: &limit, sign: 1.0, slack }];
            let (slope, curvatures) = (&vector(slope), &vector([2.0, 2.0]));
            Subproblem { slope, curvatures, rows: &rows, bounds: &[] }.solve().unwrap()
        };
        let is_near = |found: DVector<f64>, x, tolerance| (found - vector(x)).norm() < tolerance;
        assert!(is_near(solve([-1.0, 1.0], 9.0).0, [0.5, -0.5], 1e-6));
        assert!(is_near(solve([-30.0, 40.0], 9.0).0, [0.6, -0.8], EDGE));
        let (step, multipliers) = solve([-1.0, 1.0], 0.25);
        assert!(is_near(step, [0.25, -0.5], 1e-6) && (multipliers[0] - 0.5).abs() < 1e-6);
        // Feasibility is out of reach, so the step goes as far toward it as it may.
        assert!(is_near(solve([0.0, 0.0], -5.0).0, [-FOR_FEASIBILITY, 0.0], 1e-6));
    }
}
