//! Points and finite differences. Steps and slopes are in lengths of the box, over the real
//! coordinates only.

use std::fmt::Write;

use evo_core::parts::Evaluator;
use evo_core::{Domain, Score, Setup};
use nalgebra::{DMatrix, DVector};

/// An evaluated point.
#[derive(Clone)]
pub(super) struct Point {
    pub(super) x: Vec<f64>,
    pub(super) score: Score,
    pub(super) constraints: Vec<f64>,
}

pub(super) struct Probe {
    pub(super) setup: Setup,
    evaluator: Evaluator,
    /// The real coordinates.
    reals: Vec<usize>,
    /// The length of the next difference along each coordinate.
    pub(super) steps: DVector<f64>,
    /// Of the last gradient: a column for the value, and one for each constraint.
    pub(super) slopes: DMatrix<f64>,
    /// The value's second derivative along each coordinate, if the last gradient was central.
    pub(super) bends: DVector<f64>,
    /// The last digit of the values in the last gradient, if they have few; else 0.
    pub(super) resolution: f64,
    /// Before the first gradient nothing is known of the curvature, so its steps are found by trial.
    is_first: bool,
    /// Where `resolution` prints values.
    printed: String,
}

/// The widest difference that is still called a slope.
const WIDEST_DIFFERENCE: f64 = 1e-3;
/// Beyond 256 variables, a gradient comes in several batches of about this many coordinates.
const MOST_COORDINATES: usize = 1 << 16;

/// The last digit of values that were printed with few digits, or computed in single precision,
/// as a simulator's often are. It is 0 for values of full precision.
fn resolution(values: impl Iterator<Item = f64>, printed: &mut String) -> f64 {
    const FULL_DIGITS: usize = 13;
    let mut finest = f64::INFINITY;
    for value in values.filter(|value| value.is_normal()) {
        printed.clear();
        let _ = write!(printed, "{:e}", value.abs());
        let (digits, exponent) = printed.split_once('e').unwrap_or_default();
        let decimals = digits.len().saturating_sub(2);
        finest = finest.min(match decimals + 1 {
            ..FULL_DIGITS => {
                evo_core::math::pow(10.0, exponent.parse().unwrap_or(0.0) - decimals as f64)
            }
            _ if f64::from(value as f32) == value => f64::from(f32::EPSILON) * value.abs(),
            _ => return 0.0,
        });
    }
    if finest.is_finite() { finest } else { 0.0 }
}

impl Probe {
    /// Evaluates the start. There is nothing to do if it fails, or if all variables are integers.
    pub(super) async fn begin(mut setup: Setup, evaluator: Evaluator) -> Option<(Self, Point)> {
        let start = setup.start.take()?;
        let reals: Vec<usize> = (0..start.len()).filter(|&j| !setup.domain.is_integer(j)).collect();
        let mut probe = Self {
            steps: DVector::zeros(reals.len()),
            slopes: DMatrix::zeros(reals.len(), 1 + setup.constraints.count()),
            bends: DVector::zeros(reals.len()),
            resolution: 0.0,
            is_first: true,
            printed: String::new(),
            setup,
            evaluator,
            reals,
        };
        probe.evaluator.evaluate_one(&start).await;
        let start = probe.point(0);
        (!start.score.is_failed() && probe.dimension() > 0).then_some((probe, start))
    }

    pub(super) fn dimension(&self) -> usize {
        self.reals.len()
    }

    /// A point of the last batch.
    fn point(&self, index: usize) -> Point {
        let mut point = Point { x: Vec::new(), score: Score::FAILED, constraints: Vec::new() };
        self.copy_point(index, &mut point);
        point
    }

    pub(super) fn copy_point(&self, index: usize, to: &mut Point) {
        self.evaluator.batch()[index].clone_into(&mut to.x);
        self.evaluator.outcomes().constraints(index).clone_into(&mut to.constraints);
        to.score = self.score(index);
    }

    pub(super) fn score(&self, index: usize) -> Score {
        self.evaluator.scores()[index]
    }

    fn in_spans(&self, i: usize, length: impl Fn(usize) -> f64) -> f64 {
        length(self.reals[i]) / self.setup.domain.span(self.reals[i])
    }

    /// How far coordinate `i` is from the wall that `heading` points at.
    pub(super) fn room(&self, at: &Point, i: usize, heading: f64) -> f64 {
        room(&self.setup.domain, &at.x, self.reals[i], heading)
    }

    /// The size of coordinate `i`, which sets its rounding error.
    pub(super) fn magnitude(&self, at: &Point, i: usize) -> f64 {
        self.in_spans(i, |j| at.x[j].abs())
    }

    pub(super) fn step_between(&self, from: &Point, to: &Point, i: usize) -> f64 {
        self.in_spans(i, |j| to.x[j] - from.x[j])
    }

    /// Evaluates `from + length × direction` for each of `lengths`, clamped to the box.
    pub(super) async fn along(&mut self, from: &Point, direction: &DVector<f64>, lengths: &[f64]) {
        let batch = self.evaluator.new_batch();
        for length in lengths {
            let x = batch.push(&from.x);
            for (&j, step) in self.reals.iter().zip(direction.iter()) {
                x[j] += length * step * self.setup.domain.span(j);
            }
            self.setup.domain.clamp(x);
        }
        self.evaluator.evaluate().await;
    }

    /// The same for one length, with its point.
    pub(super) async fn point_along(
        &mut self,
        from: &Point,
        direction: &DVector<f64>,
        length: f64,
    ) -> Point {
        self.along(from, direction, &[length]).await;
        self.point(0)
    }

    /// Sets the steps to `widening` times the usual ones of a forward difference.
    pub(super) fn take_usual_steps(&mut self, at: &Point, widening: f64) {
        let precision = self.resolution / at.score.value().abs().max(self.resolution).max(1e-300);
        // Not a round number, which would give round values.
        let share = (0.9 * f64::EPSILON.max(precision)).sqrt();
        let least_size = if self.resolution > 0.0 { 0.1 } else { 1e-3 };
        for i in 0..self.dimension() {
            self.steps[i] = share * self.magnitude(at, i).max(least_size) * widening;
        }
    }

    /// Measures the slopes at a point, and with `central` the bends.
    pub(super) async fn measure(&mut self, at: &Point, central: bool) {
        self.steps.apply(|step| *step = step.min(WIDEST_DIFFERENCE));
        loop {
            self.differences(at, 1 + usize::from(central)).await;
            let noise = self.resolution.max(f64::EPSILON * at.score.value().abs());
            let is_blind = (0..self.dimension())
                .all(|i| (self.slopes[(i, 0)] * self.steps[i]).abs() < 100.0 * noise);
            if !(is_blind && self.is_first) || self.steps.min() >= WIDEST_DIFFERENCE {
                self.is_first = false;
                return;
            }
            self.steps.apply(|step| *step = (*step * 300.0).clamp(1e-7, WIDEST_DIFFERENCE));
        }
    }

    async fn differences(&mut self, at: &Point, sides: usize) {
        let n = self.dimension();
        let at_once = (MOST_COORDINATES / at.x.len()).max(1).next_multiple_of(self.setup.width);
        for first in (0..n).step_by(at_once) {
            let (part, batch) = (first..n.min(first + at_once), self.evaluator.new_batch());
            let domain = &self.setup.domain;
            for i in part.clone() {
                let (h, j) = (self.steps[i], self.reals[i]);
                let offsets = match [-1.0, 1.0].map(|heading| room(domain, &at.x, j, heading) >= h)
                {
                    [true, true] => [h, -h],
                    [false, _] => [h, 2.0 * h],
                    [_, false] => [-h, -2.0 * h],
                };
                for offset in &offsets[..sides] {
                    batch.push(&at.x)[j] += offset * domain.span(j);
                }
            }
            self.evaluator.evaluate().await;
            for i in part {
                let points = [0, sides - 1].map(|side| sides * (i - first) + side);
                // The value comes last, so that its bend is the one that stays.
                for output in (0..self.slopes.ncols()).rev() {
                    let secants = points.map(|point| self.secant(at, point, self.reals[i], output));
                    (self.slopes[(i, output)], self.bends[i]) = slope_and_bend(secants);
                }
            }
        }
        let values = self.evaluator.scores().iter().map(|score| score.value());
        self.resolution = resolution(values.chain([at.score.value()]), &mut self.printed);
    }

    /// The offset of a point of the batch along coordinate `j`, and the slope of an output there.
    fn secant(&self, at: &Point, point: usize, j: usize, output: usize) -> Option<(f64, f64)> {
        let (outcomes, score) = (self.evaluator.outcomes(), self.evaluator.scores()[point]);
        let offset = (self.evaluator.batch()[point][j] - at.x[j]) / self.setup.domain.span(j);
        let change = match output.checked_sub(1) {
            None => score.value() - at.score.value(),
            Some(index) => outcomes.constraints(point)[index] - at.constraints[index],
        };
        Some((offset, change / offset))
            .filter(|(_, slope)| !score.is_failed() && slope.abs() < 1e150)
    }
}

fn room(domain: &Domain, x: &[f64], j: usize, heading: f64) -> f64 {
    let length = if heading < 0.0 { x[j] - domain.lower()[j] } else { domain.upper()[j] - x[j] };
    length / domain.span(j)
}

/// Of the parabola through a point and two neighbours, or of the line through one.
fn slope_and_bend(secants: [Option<(f64, f64)>; 2]) -> (f64, f64) {
    match secants {
        [Some((a, first)), Some((b, second))] if a != b => {
            ((first * b - second * a) / (b - a), 2.0 * (second - first) / (b - a))
        }
        [Some((_, slope)), _] | [_, Some((_, slope))] => (slope, 0.0),
        _ => (0.0, 0.0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Of x² + 3x at 0.
    #[test]
    fn two_secants_give_a_parabola_from_one_side_or_both() {
        assert_eq!(slope_and_bend([Some((1.0, 4.0)), Some((-1.0, 2.0))]), (3.0, 2.0));
        assert_eq!(slope_and_bend([Some((1.0, 4.0)), Some((2.0, 5.0))]), (3.0, 2.0));
        assert_eq!(slope_and_bend([None, Some((2.0, 5.0))]), (5.0, 0.0));
    }

    #[test]
    fn few_digits_are_noticed() {
        let of = |values: &[f64]| resolution(values.iter().copied(), &mut String::new());
        assert_eq!(of(&[12.5, -12.375, 0.0, f64::INFINITY]), 1e-3);
        assert_eq!(of(&[12.5, 1.0 / 3.0]), 0.0);
        assert!((1e-8..1e-7).contains(&of(&[f64::from(1.0_f32 / 3.0)])));
    }
}
