//! Evaluates points and finite differences. Steps and slopes cover only the real coordinates, and
//! are in units of each coordinate's range.

use evo_core::parts::Evaluator;
use evo_core::{Domain, Score, Setup};
use nalgebra::{DMatrix, DVector};

use crate::point::Point;
use crate::roughness::{PLACES, roughness};

pub(super) struct Sampler {
    pub(super) setup: Setup,
    evaluator: Evaluator,
    /// The real coordinates.
    reals: Vec<usize>,
    unmeasured: Vec<usize>,
    /// The length of the next difference along each coordinate.
    pub(super) steps: DVector<f64>,
    /// The last gradients: one column for the value, and one for each constraint.
    pub(super) slopes: DMatrix<f64>,
    /// The value's second derivative along each coordinate, if the last gradient was central.
    pub(super) curvatures: DVector<f64>,
    /// The roughness of the value and of each constraint. It is 0 if it is no more than rounding.
    pub(super) roughness: DVector<f64>,
}

/// The longest difference step for rough outputs.
const WIDEST_DIFFERENCE: f64 = 0.02;
/// Beyond 256 variables, a gradient comes in several batches of about this many coordinates.
const MOST_COORDINATES: usize = 1 << 16;
/// The spacings at which roughness is measured, as fractions of each coordinate's size. The next
/// wider one is tried if an output does not change.
const SPACINGS: [f64; 3] = [3e-7, 5e-5, 2e-3];
/// Scatter counts as roughness above this many rounding errors.
const ROUNDINGS: f64 = 100.0;

impl Sampler {
    /// Evaluates the start. There is nothing to do if it fails, or if all variables are integers.
    pub(super) async fn begin(mut setup: Setup, evaluator: Evaluator) -> Option<(Self, Point)> {
        let start = setup.start.take()?;
        let reals: Vec<usize> = (0..start.len()).filter(|&j| !setup.domain.is_integer(j)).collect();
        let mut sampler = Self {
            unmeasured: Vec::with_capacity(reals.len()),
            steps: DVector::zeros(reals.len()),
            slopes: DMatrix::zeros(reals.len(), 1 + setup.constraints.count()),
            curvatures: DVector::zeros(reals.len()),
            roughness: DVector::zeros(1 + setup.constraints.count()),
            setup,
            evaluator,
            reals,
        };
        sampler.evaluator.evaluate_one(&start).await;
        let start = Point::of(&sampler.evaluator, 0);
        (!start.score.is_failed() && sampler.dimension() > 0).then_some((sampler, start))
    }

    pub(super) fn dimension(&self) -> usize {
        self.reals.len()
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

    /// The distance of coordinate `i` from its bound in the direction of `heading`.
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

    /// Evaluates `from + length × direction`, and returns that point.
    pub(super) async fn point_along(
        &mut self,
        from: &Point,
        direction: &DVector<f64>,
        length: f64,
    ) -> Point {
        self.along(from, direction, &[length]).await;
        Point::of(&self.evaluator, 0)
    }

    pub(super) fn is_rough(&self) -> bool {
        self.roughness.max() > 0.0
    }

    /// The scale of coordinate `i`. Difference steps are fractions of it.
    fn size(&self, at: &Point, i: usize) -> f64 {
        self.magnitude(at, i).clamp(if self.is_rough() { 0.1 } else { 1e-3 }, 1e6)
    }

    /// How much an output would change if every coordinate moved by its size, by the last slopes.
    pub(super) fn variation(&self, at: &Point, output: usize) -> f64 {
        (0..self.dimension()).map(|i| self.slopes[(i, output)].abs() * self.size(at, i)).sum()
    }

    /// Measures the roughness near a point, and returns whether it is far from what was assumed.
    pub(super) async fn measure_roughness(&mut self, at: &Point) -> bool {
        let shares = self.setup.rng.uniforms(self.reals.len()).to_vec();
        let direction = DVector::from_fn(self.dimension(), |i, _| {
            let way = if self.room(at, i, 1.0) > self.room(at, i, -1.0) { 1.0 } else { -1.0 };
            way * (0.5 + shares[i]) * self.size(at, i).min(1.0)
        });
        let mut found = vec![None; self.roughness.len()];
        for spacing in SPACINGS {
            self.along(at, &direction, &PLACES.map(|place| place * spacing)).await;
            for (output, found) in found.iter_mut().enumerate() {
                let values = std::array::from_fn(|point| self.output(point, output));
                let slope = (values[4] - values[0]).abs() / (spacing * (PLACES[4] - PLACES[0]));
                let rounding = ROUNDINGS * f64::EPSILON * (values[0].abs() + slope);
                *found = found.or(roughness(values).map(|r| if r > rounding { r } else { 0.0 }));
            }
            if !found.contains(&None) {
                break;
            }
        }
        let mut has_changed = false;
        for (assumed, found) in self.roughness.iter_mut().zip(found) {
            let found = found.unwrap_or(*assumed);
            has_changed |= found.max(*assumed) > 10.0 * found.min(*assumed);
            *assumed = found;
        }
        has_changed
    }

    /// Sets the steps to `widening` times the usual ones of a forward difference.
    pub(super) fn take_usual_steps(&mut self, at: &Point, widening: f64) {
        let precisions = (self.roughness.iter().enumerate())
            .map(|(output, rough)| rough / (self.variation(at, output) + rough).max(1e-300));
        let share = precisions.fold(f64::EPSILON, f64::max).sqrt();
        for i in 0..self.dimension() {
            self.steps[i] = share * self.size(at, i) * widening;
        }
    }

    /// Sets steps that are long enough for any roughness, for when the last slopes proved useless.
    pub(super) fn take_wide_steps(&mut self, at: &Point) {
        for i in 0..self.dimension() {
            self.steps[i] = WIDEST_DIFFERENCE / 2.0 * self.size(at, i).min(1.0);
        }
    }

    /// Measures the slopes at a point and, with `central`, the second derivatives.
    pub(super) async fn measure(&mut self, at: &Point, central: bool) {
        let n = self.dimension();
        let at_once = (MOST_COORDINATES / at.x.len()).max(1).next_multiple_of(self.setup.width);
        for first in (0..n).step_by(at_once) {
            self.unmeasured.clear();
            self.unmeasured.extend(first..n.min(first + at_once));
            self.differences(at, 1 + usize::from(central), 1.0).await;
            if !central {
                self.differences(at, 1, -1.0).await;
            }
        }
    }

    /// Takes differences along the unmeasured coordinates, first toward `heading`.
    /// Those along which the objective fails stay unmeasured.
    async fn differences(&mut self, at: &Point, sides: usize, heading: f64) {
        let widest = if self.is_rough() { WIDEST_DIFFERENCE } else { 1e-3 };
        let (batch, domain) = (self.evaluator.new_batch(), &self.setup.domain);
        for &i in &self.unmeasured {
            let (h, j) = (self.steps[i].min(widest), self.reals[i]);
            let offsets = match [-1.0, 1.0].map(|way| room(domain, &at.x, j, way) >= h) {
                [true, true] => [heading * h, -heading * h],
                [false, _] => [h, 2.0 * h],
                [_, false] => [-h, -2.0 * h],
            };
            for offset in &offsets[..sides] {
                batch.push(&at.x)[j] += offset * domain.span(j);
            }
        }
        self.evaluator.evaluate().await;
        for (place, &i) in self.unmeasured.iter().enumerate() {
            let points = [0, sides - 1].map(|side| sides * place + side);
            // The value comes last, so that its second derivative is the one that is kept.
            for output in (0..self.slopes.ncols()).rev() {
                let secants = points.map(|point| self.secant(at, point, self.reals[i], output));
                (self.slopes[(i, output)], self.curvatures[i]) = derivatives(secants);
            }
        }
        let mut scores = self.evaluator.scores().iter();
        self.unmeasured.retain(|_| scores.next().is_some_and(|score| score.is_failed()));
    }

    /// The value, or a constraint, at a point of the batch.
    fn output(&self, point: usize, output: usize) -> f64 {
        let constraints = self.evaluator.outcomes().constraints(point);
        output.checked_sub(1).map_or(self.score(point).value(), |index| constraints[index])
    }

    /// The offset of a point of the batch along coordinate `j`, and the slope of an output there.
    fn secant(&self, at: &Point, point: usize, j: usize, output: usize) -> Option<(f64, f64)> {
        let offset = (self.evaluator.batch()[point][j] - at.x[j]) / self.setup.domain.span(j);
        let change = self.output(point, output) - at.output(output);
        Some((offset, change / offset)).filter(|(_, slope)| slope.abs() < 1e150)
    }
}

fn room(domain: &Domain, x: &[f64], j: usize, heading: f64) -> f64 {
    let length = if heading < 0.0 { x[j] - domain.lower()[j] } else { domain.upper()[j] - x[j] };
    length / domain.span(j)
}

/// The slope and the second derivative of the parabola through a point and two neighbours, or of
/// the line through one neighbour.
fn derivatives(secants: [Option<(f64, f64)>; 2]) -> (f64, f64) {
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

    /// The secants are those of x² + 3x at 0.
    #[test]
    fn two_secants_give_a_parabola_from_one_side_or_both() {
        assert_eq!(derivatives([Some((1.0, 4.0)), Some((-1.0, 2.0))]), (3.0, 2.0));
        assert_eq!(derivatives([Some((1.0, 4.0)), Some((2.0, 5.0))]), (3.0, 2.0));
        assert_eq!(derivatives([None, Some((2.0, 5.0))]), (5.0, 0.0));
    }
}
