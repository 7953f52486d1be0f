//! BFGS in a box.

use nalgebra::DVector;

use super::curvature::Curvature;
use super::line_search::LineSearch;
use super::probe::Probe;
use crate::point::Point;

/// After this iteration, second differences give each variable a scale of its own. The easiest
/// problems are solved before that cost is due.
const RESCALED_AT: u64 = 2;

/// A step belies its gradient if it gains less than this share of what the slope promised. On a
/// parabola it gains a half.
const CREDIBLE: f64 = 0.02;

/// What has been tried since the descent last made progress.
#[derive(Clone, Copy, PartialEq)]
enum Remedy {
    Nothing,
    CentralDifferences,
    FreshCurvature,
}

struct Descent {
    probe: Probe,
    at: Point,
    gradient: DVector<f64>,
    curvature: Curvature,
    search: LineSearch,
    /// The coordinates that no wall holds.
    free: Vec<usize>,
    /// The direction to search in, and then the step taken.
    step: DVector<f64>,
    /// How that step changed the gradient.
    change: DVector<f64>,
    /// The sizes of the slopes, and of the coordinates.
    sizes: [DVector<f64>; 2],
}

pub(super) async fn run(mut probe: Probe, at: Point, first_step: f64) {
    probe.take_usual_steps(&at, 1.0);
    probe.measure(&at, false).await;
    let n = probe.dimension();
    let descent = Descent {
        gradient: probe.slopes.column(0).into(),
        curvature: Curvature::new(n),
        search: LineSearch::new(&at),
        free: Vec::with_capacity(n),
        step: DVector::zeros(n),
        change: DVector::zeros(n),
        sizes: [DVector::zeros(n), DVector::zeros(n)],
        probe,
        at,
    };
    descent.run(first_step).await;
}

impl Descent {
    async fn run(mut self, first_step: f64) {
        let first_bend = self.gradient.norm() / first_step;
        self.curvature.reset(|_| first_bend);
        let (mut remedy, mut central) = (Remedy::Nothing, false);
        // A kink belies gradients too, so each false alarm doubles the wait for the next.
        let mut next_doubt = 0;
        for iteration in 1_u64.. {
            let has_way_down = self.has_way_down();
            if !has_way_down && (iteration > 1 || self.gradient.amax() > 0.0) {
                return;
            }
            let gain = if has_way_down { self.advance().await } else { None };
            let stalled = gain
                .is_none_or(|gain| gain <= 10.0 * self.rounding_error() + self.probe.roughness[0]);
            let is_belied =
                gain.is_none_or(|gain| gain < -CREDIBLE * self.gradient.dot(&self.step));
            if (is_belied || (stalled && self.probe.is_rough())) && iteration >= next_doubt {
                let was_rough = self.probe.is_rough();
                let is_news = self.probe.measure_roughness(&self.at).await;
                next_doubt = if is_news { iteration + 2 } else { 2 * iteration };
                if is_news && !was_rough {
                    self.probe.take_wide_steps(&self.at);
                    self.probe.measure(&self.at, true).await;
                    self.gradient.copy_from(&self.probe.slopes.column(0));
                    self.rescale(first_step);
                    remedy = Remedy::Nothing;
                    continue;
                }
                remedy = if is_news { Remedy::Nothing } else { remedy };
            }
            remedy = match (stalled, remedy) {
                (false, _) => Remedy::Nothing,
                (_, Remedy::Nothing) if !central => Remedy::CentralDifferences,
                (_, Remedy::FreshCurvature) => return,
                _ => Remedy::FreshCurvature,
            };
            central |= stalled;
            let rescale = remedy == Remedy::FreshCurvature || iteration == RESCALED_AT;
            self.measure(central, rescale).await;

            let Self { curvature, step, change, .. } = &mut self;
            if rescale {
                self.rescale(first_step);
            } else if !stalled {
                if iteration == 1 && step.dot(change) > 0.0 {
                    let bend = step.dot(change) / step.norm_squared();
                    curvature.reset(|_| bend);
                }
                curvature.learn(step, change);
            }
        }
    }

    /// Forgets the curvature, but for the second differences of the last gradient.
    fn rescale(&mut self, first_step: f64) {
        let Self { probe, gradient, curvature, .. } = self;
        let floor = 1e-16 * probe.bends.amax();
        curvature.reset(|i| probe.bends[i].abs().max(gradient[i].abs() / first_step + floor));
    }

    /// Finds the free coordinates, and says whether any of them has a slope.
    fn has_way_down(&mut self) -> bool {
        let Self { probe, at, gradient, free, .. } = self;
        free.clear();
        free.extend((0..gradient.len()).filter(|&i| probe.room(at, i, -gradient[i]) > 0.0));
        free.iter().any(|&i| gradient[i] != 0.0)
    }

    /// Moves to a better point along the Newton direction, and returns the gain.
    async fn advance(&mut self) -> Option<f64> {
        let Self { probe, at, gradient, curvature, search, free, step, .. } = self;
        curvature.newton_step(gradient, free, step).then_some(())?;
        for (i, x) in step.iter_mut().enumerate() {
            *x = if probe.room(at, i, *x) > 0.0 { *x } else { 0.0 };
        }
        search.run(probe, at, step, gradient.dot(step)).await.then_some(())?;
        let last = &mut search.best;
        std::mem::swap(at, last);
        step.iter_mut().enumerate().for_each(|(i, x)| *x = probe.step_between(last, at, i));
        Some(last.score.value() - at.score.value())
    }

    /// Takes a new gradient, and with `rescale` the second differences.
    async fn measure(&mut self, central: bool, rescale: bool) {
        let is_rough = self.probe.is_rough();
        // Second differences need the widest steps. Those for rough values are wide as it is.
        let widening = match (rescale, central, is_rough) {
            (true, _, false) => 1000.0,
            (true, _, true) => 10.0,
            (_, true, false) => 30.0,
            (_, true, true) => 3.0,
            _ => 1.0,
        };
        let noise = self.rounding_error() + self.probe.roughness[0];
        let Self { probe, at, gradient, curvature, change, .. } = self;
        for i in 0..gradient.len() {
            // The forward step that balances rounding against curvature.
            let balanced = 2.0 * (noise / curvature.diagonal(i)).sqrt();
            let least = 1e-12 * probe.magnitude(at, i) + 1e-18;
            probe.steps[i] = balanced.min(if is_rough { 1e-2 } else { 1e-5 }).max(least) * widening;
        }
        probe.measure(at, central || rescale).await;
        probe.slopes.column(0).sub_to(gradient, change);
        gradient.copy_from(&probe.slopes.column(0));
    }

    /// How far rounding, of the value and of the point, can move the value.
    fn rounding_error(&mut self) -> f64 {
        let Self { probe, at, gradient, sizes: [slopes, coordinates], .. } = self;
        for i in 0..gradient.len() {
            (slopes[i], coordinates[i]) = (gradient[i].abs(), probe.magnitude(at, i));
        }
        f64::EPSILON * (at.score.value().abs() + slopes.dot(coordinates))
    }
}
