//! One search, from its start until the region has shrunk to nothing.

use evo_core::parts::{Archive, Evaluator};
use evo_core::{Setup, math};
use nalgebra::DVector;

use super::merit::Merit;
use super::model::{Design, Quadratic};
use super::neighbours::{self, Neighbours};
use super::region::Region;
use super::step::Subproblem;
use crate::point::Point;

/// A step succeeds if it gains this fraction of what the models predicted.
const SUCCESS: f64 = 0.5;
/// After a success, the radius becomes 2.5 times the step's length, but at least 0.4 of what it
/// was.
const GROWTH: (f64, f64) = (2.5, 0.4);
/// After a failed step with no gap to fill, the radius shrinks to the step's length, within these
/// fractions of what it was.
const SHRINKING: (f64, f64) = (0.2, 0.7);
/// The radius is multiplied by this when the models find no step worth taking.
const NO_STEP_FACTOR: f64 = 0.1;
const SHORTEST_STEP: f64 = 1e-3;
/// The largest radius, as a fraction of the box.
const WIDEST: f64 = 0.6;
/// How fast the region's shape adapts to the curvature, per n steps in n variables.
const RESHAPING: f64 = 0.4;
/// Curvatures below these fractions of the slope and of the largest curvature hardly shape the
/// region.
const LEAST_CURVATURE: (f64, f64) = (0.06, 0.003);

struct Search {
    setup: Setup,
    evaluator: Evaluator,
    archive: Archive,
    centre: Point,
    region: Region,
    /// The models of the value, and then of each constraint.
    models: Vec<Quadratic>,
    /// The Lagrangian's curvature along each axis of the region.
    curvatures: DVector<f64>,
    merit: Merit,
    /// The number of points spent on gaps since the region last shrank.
    explored: usize,
}

pub(super) async fn run(mut setup: Setup, mut evaluator: Evaluator, first_step: f64) {
    let region = Region::new(&setup.domain, first_step);
    evaluator.evaluate_one(&setup.start.take().unwrap_or_default()).await;
    let (centre, n) = (Point::of(&evaluator, 0), region.reals.len());
    if n == 0 || centre.score.is_failed() {
        return;
    }
    let search = Search {
        archive: recall(&setup, &centre, &region),
        models: (0..=setup.constraints.count()).map(|_| Quadratic::flat(n)).collect(),
        curvatures: DVector::zeros(n),
        merit: Merit::new(setup.constraints),
        explored: 0,
        setup,
        evaluator,
        centre,
        region,
    };
    search.run().await;
}

/// An archive of the centre, and of the nearest known points that have the same integer values.
fn recall(Setup { domain, known, .. }: &Setup, centre: &Point, region: &Region) -> Archive {
    let whole =
        |j: usize, x: &[f64]| domain.is_integer(j).then(|| domain.integer_step(j, x[j], 0.0));
    let mut alike: Vec<_> = (known.iter())
        .filter(|(x, ..)| (0..x.len()).all(|j| whole(j, x) == whole(j, &centre.x)))
        .map(|entry| (region.step_to(&centre.x, entry.0).norm(), entry))
        .filter(|&(distance, _)| distance > 0.0)
        .collect();
    alike.sort_by(|a, b| b.0.total_cmp(&a.0));
    let capacity = 3 * neighbours::most(region.reals.len());
    let mut archive = Archive::new(centre.x.len(), centre.constraints.len(), capacity);
    alike.into_iter().for_each(|(_, (x, score, constraints))| archive.push(x, score, constraints));
    archive.push(&centre.x, centre.score, &centre.constraints);
    archive
}

impl Search {
    async fn run(mut self) {
        self.explore(self.curvatures.len()).await;
        self.explored = 0;
        while !self.has_collapsed() && self.fit().is_some() {
            let factor = match self.advance().await {
                Some((length, true)) => {
                    self.scale((GROWTH.0 * length).max(GROWTH.1));
                    continue;
                }
                Some((length, false)) => length.clamp(SHRINKING.0, SHRINKING.1),
                None => NO_STEP_FACTOR,
            };
            if self.explored > self.curvatures.len() || !self.explore(self.setup.width).await {
                self.explored = 0;
                self.scale(factor);
            }
        }
    }

    fn has_collapsed(&self) -> bool {
        let least = |j: usize| 1e-14 * self.setup.domain.span(j) + 1e-13 * self.centre.x[j].abs();
        !self.region.reaches().any(|(j, reach)| reach > least(j))
    }

    fn scale(&mut self, factor: f64) {
        let domain = &self.setup.domain;
        let shares =
            self.region.reaches().map(|(j, reach)| reach / (domain.upper()[j] - domain.lower()[j]));
        let factor = factor.min((WIDEST / shares.fold(0.0, f64::max)).max(SHRINKING.1));
        self.region.scale(factor);
        self.models.iter_mut().for_each(|model| model.scale(factor));
    }

    fn neighbours(&self, failed: bool) -> Neighbours {
        Neighbours::of(&self.centre.x, &self.region, &self.archive, failed)
    }

    async fn evaluate(&mut self, points: &[Vec<f64>]) {
        let batch = self.evaluator.new_batch();
        points.iter().for_each(|point| _ = batch.push(point));
        self.evaluator.evaluate().await;
        self.archive.extend(self.evaluator.batch(), self.evaluator.outcomes());
    }

    fn point_at(&self, step: &DVector<f64>) -> Vec<f64> {
        self.region.point_at(&self.centre.x, step, &self.setup.domain)
    }

    /// Tries the models' best step, if they predict a gain. Returns the step's length, and whether
    /// it succeeded.
    async fn advance(&mut self) -> Option<(f64, bool)> {
        let (centre, slope, curvatures) = (&self.centre, &self.models[0].slope, &self.curvatures);
        let rows = self.merit.rows(centre, &self.models[1..]);
        let bounds = self.region.bounds(&centre.x, &self.setup.domain);
        let (step, multipliers) =
            Subproblem { slope, curvatures, rows: &rows, bounds: &bounds }.solve()?;
        self.merit.update_weights(&rows, &multipliers);

        let cost = match rows.is_empty() {
            true => slope.dot(&step) + 0.5 * step.dot(&step.component_mul(curvatures)),
            false => self.models[0].change(&step),
        };
        let expected: Vec<f64> = (self.models[1..].iter().zip(&centre.constraints))
            .map(|(model, value)| value + model.change(&step))
            .collect();
        let [before, after] =
            [&centre.constraints, &expected].map(|g| self.merit.penalty(g.iter().copied()));
        let promised = before - after - cost;
        let size = if centre.score.is_feasible() { centre.score.value().abs() } else { 0.0 };
        (promised > 4.0 * f64::EPSILON * size && step.norm() > SHORTEST_STEP).then_some(())?;

        self.evaluate(&[self.point_at(&step)]).await;
        let trial = Point::of(&self.evaluator, 0);
        self.merit.note_errors(&trial, &expected);
        let gain = self.merit.gain(&self.centre, &trial);
        if gain > 0.0 {
            self.centre = trial;
        }
        Some((step.norm(), gain > SUCCESS * promised))
    }

    /// Evaluates a point in each of the `most` widest gaps, and returns whether there was any gap.
    async fn explore(&mut self, most: usize) -> bool {
        let (gaps, failures) =
            (self.neighbours(false).gaps(self.curvatures.len()), self.neighbours(true));
        let points: Vec<_> =
            gaps.iter().take(most).map(|gap| self.point_in(gap, &failures)).collect();
        self.evaluate(&points).await;
        self.explored += points.len();
        for index in 0..points.len() {
            let point = Point::of(&self.evaluator, index);
            if point.score < self.centre.score && self.merit.gain(&self.centre, &point) > 0.0 {
                self.centre = point;
            }
        }
        !points.is_empty()
    }

    /// A point along `gap`: downhill, unless the other side has more room and fewer failures.
    fn point_in(&self, gap: &DVector<f64>, failures: &Neighbours) -> Vec<f64> {
        let downhill = if self.models[0].slope.dot(gap) > 0.0 { -1.0 } else { 1.0 };
        let [first, second] = [downhill, -downhill].map(|sign| {
            let way = gap * sign;
            // An objective that has failed once may fail wherever a constraint is violated.
            let kept_inside = (!failures.steps.is_empty()).then(|| self.feasible_step(&way));
            let x = self.point_at(&kept_inside.flatten().unwrap_or(way));
            let step = self.region.step_to(&self.centre.x, &x);
            let distances = failures.steps.iter().map(|failure| (failure - &step).norm());
            (step.dot(gap).abs() * distances.fold(1.0, f64::min), x)
        });
        if first.0 > 0.9 * second.0 { first.1 } else { second.1 }
    }

    /// The step nearest to `way` that satisfies the models of the constraints.
    fn feasible_step(&self, way: &DVector<f64>) -> Option<DVector<f64>> {
        let rows = self.merit.rows(&self.centre, &self.models[1..]);
        let bounds = self.region.bounds(&self.centre.x, &self.setup.domain);
        let (slope, curvatures) = (&-way, &DVector::repeat(way.len(), 1.0));
        Subproblem { slope, curvatures, rows: &rows, bounds: &bounds }.solve().map(|(step, _)| step)
    }

    fn fit(&mut self) -> Option<()> {
        let Neighbours { places, steps } = self.neighbours(false);
        let (archive, centre) = (&self.archive, &self.centre);
        let change = |output: usize, k: usize| match output.checked_sub(1) {
            None => archive.scores()[places[k]].value() - centre.score.value(),
            Some(index) => archive.constraints(places[k])[index] - centre.constraints[index],
        };
        Design::new(&steps, self.curvatures.len())?.fit(&mut self.models, change);
        self.reshape()
    }

    /// Aligns the region's axes with the curvature's eigenvectors, and rescales them a little
    /// toward equal curvature along each.
    fn reshape(&mut self) -> Option<()> {
        let mut curvature = self.models[0].curvature.clone();
        for (model, &multiplier) in self.models[1..].iter().zip(&self.merit.multipliers) {
            curvature += &model.curvature * multiplier;
        }
        let eigen = curvature.try_symmetric_eigen(1e-14, 1000)?;
        let least = LEAST_CURVATURE.0 * self.models[0].slope.norm()
            + LEAST_CURVATURE.1 * eigen.eigenvalues.amax();
        let logs = eigen.eigenvalues.map(|bend| math::ln(bend.abs() + least + 1e-300));
        let (mean, rate) = (logs.mean(), RESHAPING / logs.len() as f64);
        let lengths = logs.map(|log| math::exp(rate * (mean - log)));
        let mut change = eigen.eigenvectors;
        change.column_iter_mut().zip(&lengths).for_each(|(mut axis, &length)| axis *= length);
        change.iter().all(|x| x.is_finite()).then_some(())?;
        self.region.deform(&change);
        self.models.iter_mut().for_each(|model| model.deform(&change));
        self.curvatures =
            eigen.eigenvalues.zip_map(&lengths, |bend, length| bend.max(0.0) * length * length);
        Some(())
    }
}
