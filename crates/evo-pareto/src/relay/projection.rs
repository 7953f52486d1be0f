//! Projects a new point onto the equality constraints. A step from the front almost never satisfies
//! a curved equality, so a few iterations of Broyden's method follow each step.

use std::collections::{BTreeMap, VecDeque};

use evo_core::{Batch, Constraints, Domain, Outcome, math, vector};

use super::breeder::Step;

const MOST_STEPS: u32 = 10;
/// If a step leaves more than this fraction of the error, the slopes are measured again.
const CONTRACTION: f64 = 0.7;
/// The length of a finite difference, as a fraction of the box.
const DIFFERENCE: f64 = 1e-5;
/// A new point reuses the slopes of the nearest among this many earlier points.
const REMEMBERED: usize = 64;

/// A point that is being projected.
struct Repair {
    origin: Step,
    point: Vec<f64>,
    errors: Vec<f64>,
    /// For each equality, its slope along each variable, in units of the variable's range.
    slopes: Batch,
    /// The variables along which the slopes are still to be measured.
    unmeasured: Vec<usize>,
    has_measured: bool,
    steps: u32,
}

pub(super) struct Projection {
    domain: Domain,
    constraints: Constraints,
    reals: Vec<usize>,
    ready: VecDeque<Repair>,
    /// The repairs whose next point is being evaluated, by ticket.
    waiting: BTreeMap<u64, Repair>,
    earlier: VecDeque<(Vec<f64>, Batch)>,
}

impl Projection {
    pub(super) fn new(domain: Domain, constraints: Constraints) -> Self {
        let reals = (0..domain.dimension()).filter(|&j| !domain.is_integer(j)).collect();
        let (ready, waiting, earlier) = Default::default();
        Self { domain, constraints, reals, ready, waiting, earlier }
    }

    /// The values of the equalities, unless they all hold or the evaluation has failed.
    fn errors(&self, outcome: Outcome) -> Option<Vec<f64>> {
        let errors = &outcome.constraints[self.constraints.inequalities..];
        let is_off = errors.iter().any(|h| h.abs() > self.constraints.equality_tolerance);
        (is_off && !outcome.score.is_failed()).then(|| errors.to_vec())
    }

    fn way(&self, from: &[f64], to: &[f64]) -> Vec<f64> {
        (0..from.len()).map(|j| (to[j] - from[j]) / self.domain.span(j)).collect()
    }

    /// Starts a repair of a point made by the step `origin`. Returns false if it needs or allows
    /// none.
    pub(super) fn begin(&mut self, origin: Step, point: &[f64], outcome: Outcome) -> bool {
        let Some(errors) = self.errors(outcome).filter(|_| !self.reals.is_empty()) else {
            return false;
        };
        let distance =
            |other: &[f64]| vector::sum([&self.way(point, other)], |[x]| math::square(x));
        let earlier = self.earlier.iter().map(|(other, slopes)| (distance(other), slopes));
        let nearest = earlier.min_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1.clone());
        self.ready.push_back(Repair {
            unmeasured: if nearest.is_some() { Vec::new() } else { self.reals.clone() },
            has_measured: nearest.is_none(),
            slopes: nearest.unwrap_or_else(|| Batch::zeros(point.len(), errors.len())),
            origin,
            point: point.to_vec(),
            errors,
            steps: 0,
        });
        true
    }

    /// Writes the next point of a repair, if one is ready.
    pub(super) fn propose(&mut self, ticket: u64, point: &mut [f64]) -> bool {
        let Some(repair) = self.ready.pop_front() else { return false };
        point.copy_from_slice(&repair.point);
        if let Some(&j) = repair.unmeasured.last() {
            let length = DIFFERENCE * self.domain.span(j);
            point[j] += if point[j] + length <= self.domain.upper()[j] { length } else { -length };
        } else {
            self.newton_step(&repair, point);
        }
        self.waiting.insert(ticket, repair);
        true
    }

    /// Takes the shortest step that meets the linear model. A variable that would leave the box
    /// stops at its bound, and the others make up for it.
    fn newton_step(&self, repair: &Repair, point: &mut [f64]) {
        let mut free = self.reals.clone();
        loop {
            let taken = self.way(&repair.point, point);
            let rows = repair.slopes.iter().zip(&repair.errors).map(|(slopes, error)| {
                (free.iter().map(|&j| slopes[j]).collect(), -error - vector::dot(slopes, &taken))
            });
            for (&j, way) in free.iter().zip(shortest_solution(rows, free.len())) {
                point[j] += way * self.domain.span(j);
            }
            let count = free.len();
            free.retain(|&j| (self.domain.lower()[j]..=self.domain.upper()[j]).contains(&point[j]));
            self.domain.clamp(point);
            if free.len() == count {
                return;
            }
        }
    }

    /// Abandons a repair that asked for an already known point.
    pub(super) fn abandon(&mut self, ticket: u64) -> Option<Step> {
        self.waiting.remove(&ticket).map(|repair| repair.origin)
    }

    /// Takes an outcome. If the repair is then over, returns the kind of step that made its point.
    pub(super) fn learn(&mut self, ticket: u64, point: &[f64], outcome: Outcome) -> Option<Step> {
        let mut repair = self.waiting.remove(&ticket)?;
        let Some(errors) = self.errors(outcome) else {
            if repair.unmeasured.is_empty() && !outcome.score.is_failed() {
                self.earlier.truncate(REMEMBERED - 1);
                self.earlier.push_front((repair.point, repair.slopes));
            }
            return Some(repair.origin);
        };
        // Broyden's update. Along a single variable it is a finite difference.
        let way = self.way(&repair.point, point);
        for (k, (after, before)) in errors.iter().zip(&repair.errors).enumerate() {
            let surprise = after - before - vector::dot(&repair.slopes[k], &way);
            vector::add_scaled(&mut repair.slopes[k], surprise / vector::dot(&way, &way), &way);
        }
        if repair.unmeasured.pop().is_none() {
            let left = (vector::dot(&errors, &errors)
                / vector::dot(&repair.errors, &repair.errors))
            .sqrt();
            repair.steps += 1;
            if repair.steps == MOST_STEPS
                || (left >= 1.0 && repair.has_measured && repair.steps > 3)
            {
                return Some(repair.origin);
            }
            if left < 1.0 {
                (repair.point, repair.errors) = (point.to_vec(), errors);
            }
            if left > CONTRACTION && !std::mem::replace(&mut repair.has_measured, true) {
                repair.unmeasured.clone_from(&self.reals);
            }
        }
        self.ready.push_back(repair);
        None
    }
}

/// The shortest x whose product with each row is that row's target. A row that depends on earlier
/// ones is left out.
fn shortest_solution(rows: impl Iterator<Item = (Vec<f64>, f64)>, n: usize) -> Vec<f64> {
    let (mut x, mut basis) = (vec![0.0; n], Vec::<Vec<f64>>::new());
    for (mut row, target) in rows {
        let (missing, size) = (target - vector::dot(&row, &x), vector::dot(&row, &row));
        for other in &basis {
            let share = vector::dot(&row, other) / vector::dot(other, other);
            vector::add_scaled(&mut row, -share, other);
        }
        let rest = vector::dot(&row, &row);
        if rest > 1e-16 * size && (missing / rest).is_finite() {
            vector::add_scaled(&mut x, missing / rest, &row);
            basis.push(row);
        }
    }
    x
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shortest_solution_skips_a_repeated_row() {
        let rows = [([1.0, 1.0, 0.0], 2.0), ([2.0, 2.0, 0.0], 9.0), ([0.0, 1.0, 1.0], 4.0)];
        let x = shortest_solution(rows.map(|(row, target)| (row.to_vec(), target)).into_iter(), 3);
        assert_eq!(x, [0.0, 2.0, 2.0]);
    }
}
