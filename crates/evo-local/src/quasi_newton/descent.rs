//! BFGS with bounds.

use nalgebra::DVector;

use super::curvature::Curvature;
use super::line_search::LineSearch;
use super::sampler::Sampler;
use crate::point::Point;

/// After this iteration, second differences give each variable its own scale. The easiest problems
/// are solved earlier, and so avoid that cost.
const RESCALED_AT: u64 = 2;

/// A step contradicts its gradient if it gains less than this fraction of what the slope predicts.
/// On a parabola it gains half.
const CREDIBLE: f64 = 0.02;

/// What has been tried since the descent last made progress.
#[derive(Clone, Copy, PartialEq)]
enum Remedy {
    Nothing,
    CentralDifferences,
    FreshCurvature,
}

struct Descent {
    sampler: Sampler,
    at: Point,
    gradient: DVector<f64>,
    curvature: Curvature,
    search: LineSearch,
    /// The coordinates that are not held at a bound.
    free: Vec<usize>,
    /// The direction to search in, and then the step taken.
    step: DVector<f64>,
    /// How that step changed the gradient.
    change: DVector<f64>,
    /// The magnitudes of the slopes, and of the coordinates.
    sizes: [DVector<f64>; 2],
}

pub(super) async fn run(mut sampler: Sampler, at: Point, first_step: f64) {
    sampler.take_usual_steps(&at, 1.0);
    sampler.measure(&at, false).await;
    let n = sampler.dimension();
    let descent = Descent {
        gradient: sampler.slopes.column(0).into(),
        curvature: Curvature::new(n),
        search: LineSearch::new(&at),
        free: Vec::with_capacity(n),
        step: DVector::zeros(n),
        change: DVector::zeros(n),
        sizes: [DVector::zeros(n), DVector::zeros(n)],
        sampler,
        at,
    };
    descent.run(first_step).await;
}

impl Descent {
    async fn run(mut self, first_step: f64) {
        let first_bend = self.gradient.norm() / first_step;
        self.curvature.reset(|_| first_bend);
        let (mut remedy, mut central) = (Remedy::Nothing, false);
        // A kink also contradicts the gradient, so each false alarm doubles the wait before the
        // roughness is measured again.
        let mut next_roughness_test = 0;
        for iteration in 1_u64.. {
            let has_way_down = self.has_way_down();
            if !has_way_down && (iteration > 1 || self.gradient.amax() > 0.0) {
                return;
            }
            let gain = if has_way_down { self.advance().await } else { None };
            let stalled = gain.is_none_or(|gain| {
                gain <= 10.0 * self.rounding_error() + self.sampler.roughness[0]
            });
            let contradicts_gradient =
                gain.is_none_or(|gain| gain < -CREDIBLE * self.gradient.dot(&self.step));
            if (contradicts_gradient || (stalled && self.sampler.is_rough()))
                && iteration >= next_roughness_test
            {
                let was_rough = self.sampler.is_rough();
                let has_changed = self.sampler.measure_roughness(&self.at).await;
                next_roughness_test = if has_changed { iteration + 2 } else { 2 * iteration };
                if has_changed && !was_rough {
                    self.sampler.take_wide_steps(&self.at);
                    self.sampler.measure(&self.at, true).await;
                    self.gradient.copy_from(&self.sampler.slopes.column(0));
                    self.rescale(first_step);
                    remedy = Remedy::Nothing;
                    continue;
                }
                remedy = if has_changed { Remedy::Nothing } else { remedy };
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

    /// Resets the Hessian to the second differences from the last gradient.
    fn rescale(&mut self, first_step: f64) {
        let Self { sampler, gradient, curvature, .. } = self;
        let floor = 1e-16 * sampler.curvatures.amax();
        curvature
            .reset(|i| sampler.curvatures[i].abs().max(gradient[i].abs() / first_step + floor));
    }

    /// Finds the free coordinates, and returns whether any of them has a nonzero slope.
    fn has_way_down(&mut self) -> bool {
        let Self { sampler, at, gradient, free, .. } = self;
        free.clear();
        free.extend((0..gradient.len()).filter(|&i| sampler.room(at, i, -gradient[i]) > 0.0));
        free.iter().any(|&i| gradient[i] != 0.0)
    }

    /// Moves to a better point along the Newton direction, and returns the gain.
    async fn advance(&mut self) -> Option<f64> {
        let Self { sampler, at, gradient, curvature, search, free, step, .. } = self;
        curvature.newton_step(gradient, free, step).then_some(())?;
        for (i, x) in step.iter_mut().enumerate() {
            *x = if sampler.room(at, i, *x) > 0.0 { *x } else { 0.0 };
        }
        search.run(sampler, at, step, gradient.dot(step)).await.then_some(())?;
        let last = &mut search.best;
        std::mem::swap(at, last);
        step.iter_mut().enumerate().for_each(|(i, x)| *x = sampler.step_between(last, at, i));
        Some(last.score.value() - at.score.value())
    }

    /// Measures a new gradient and, with `rescale`, the second differences.
    async fn measure(&mut self, central: bool, rescale: bool) {
        let is_rough = self.sampler.is_rough();
        // Second differences need the longest steps. The steps for rough values are already long.
        let widening = match (rescale, central, is_rough) {
            (true, _, false) => 1000.0,
            (true, _, true) => 10.0,
            (_, true, false) => 30.0,
            (_, true, true) => 3.0,
            _ => 1.0,
        };
        let noise = self.rounding_error() + self.sampler.roughness[0];
        let Self { sampler, at, gradient, curvature, change, .. } = self;
        for i in 0..gradient.len() {
            // The forward step that balances rounding against curvature.
            let balanced = 2.0 * (noise / curvature.diagonal(i)).sqrt();
            let least = 1e-12 * sampler.magnitude(at, i) + 1e-18;
            sampler.steps[i] =
                balanced.min(if is_rough { 1e-2 } else { 1e-5 }).max(least) * widening;
        }
        sampler.measure(at, central || rescale).await;
        sampler.slopes.column(0).sub_to(gradient, change);
        gradient.copy_from(&sampler.slopes.column(0));
    }

    /// How far rounding, of the value and of the point, can move the value.
    fn rounding_error(&mut self) -> f64 {
        let Self { sampler, at, gradient, sizes: [slopes, coordinates], .. } = self;
        for i in 0..gradient.len() {
            (slopes[i], coordinates[i]) = (gradient[i].abs(), sampler.magnitude(at, i));
        }
        f64::EPSILON * (at.score.value().abs() + slopes.dot(coordinates))
    }
}
