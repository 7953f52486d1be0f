//! BFGS in a box.

use nalgebra::DVector;

use super::curvature::Curvature;
use super::probe::{Point, Probe};
use crate::coordinates::vertex;

/// After this iteration, second differences give each variable a scale of its own. The easiest
/// problems are solved before that cost is due.
const RESCALED_AT: u64 = 2;
const MOST_LINE_STEPS: usize = 14;
/// A line search ends when a parabola promises less than this share of the gain so far.
const WORTH_A_STEP: f64 = 0.02;

/// What has been tried since the descent last made progress.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Remedy {
    Nothing,
    CentralDifferences,
    FreshCurvature,
}

pub(super) async fn run(mut probe: Probe, mut at: Point, first_step: f64) {
    let (n, differences) = (probe.dimension(), probe.usual_differences(&at));
    let mut gradient: DVector<f64> =
        probe.slopes(&at, &differences, false).await.0.column(0).into();
    let mut curvature = Curvature::new(DVector::repeat(n, gradient.norm() / first_step));
    let (mut remedy, mut central) = (Remedy::Nothing, false);
    for iteration in 1_u64.. {
        let room = probe.room(&at);
        let free: Vec<usize> =
            (0..n).filter(|&i| room_along(&room, i, -gradient[i]) > 0.0).collect();
        if free.iter().all(|&i| gradient[i] == 0.0) {
            return;
        }
        let mut next = None;
        if let Some(step) = curvature.newton_step(&gradient, &free) {
            let direction = step
                .map_with_location(|i, _, x| if room_along(&room, i, x) > 0.0 { x } else { 0.0 });
            next = line_search(&mut probe, &at, &direction, gradient.dot(&direction)).await;
        }
        let noise = 10.0 * rounding_error(&probe, &at, &gradient) + probe.resolution / 2.0;
        let stalled =
            next.as_ref().is_none_or(|next| at.score.value() - next.score.value() <= noise);
        remedy = match (stalled, remedy) {
            (false, _) => Remedy::Nothing,
            (_, Remedy::Nothing) if !central => Remedy::CentralDifferences,
            (_, Remedy::FreshCurvature) => return,
            _ => Remedy::FreshCurvature,
        };
        central |= stalled;
        let step = next.as_ref().map(|next| probe.step_between(&at, next));
        at = next.unwrap_or(at);

        let rescale = remedy == Remedy::FreshCurvature || iteration == RESCALED_AT;
        // Second differences need the widest steps. Those for few digits are wide as it is.
        let widening = match (rescale, central, probe.resolution > 0.0) {
            (true, _, false) => 1000.0,
            (true, _, true) => 10.0,
            (_, true, false) => 30.0,
            (_, true, true) => 3.0,
            _ => 1.0,
        };
        let differences = best_differences(&probe, &at, &gradient, &curvature) * widening;
        let (slopes, bends) = probe.slopes(&at, &differences, central || rescale).await;
        let change = slopes.column(0) - &gradient;
        gradient = slopes.column(0).into();
        if rescale {
            let least = (gradient.abs() / first_step).add_scalar(1e-16 * bends.amax());
            curvature = Curvature::new(bends.abs().sup(&least));
        } else if let Some(step) = step.filter(|_| !stalled) {
            if iteration == 1 && step.dot(&change) > 0.0 {
                curvature =
                    Curvature::new(DVector::repeat(n, step.dot(&change) / step.norm_squared()));
            }
            curvature.learn(step, change);
        }
    }
}

/// How far coordinate `i` is from the wall that `heading` points at.
fn room_along([down, up]: &[DVector<f64>; 2], i: usize, heading: f64) -> f64 {
    if heading < 0.0 { down[i] } else { up[i] }
}

/// How far rounding, of the value and of the point, can move the value.
fn rounding_error(probe: &Probe, at: &Point, gradient: &DVector<f64>) -> f64 {
    f64::EPSILON * (at.score.value().abs() + gradient.abs().dot(&probe.magnitudes(at)))
}

/// The forward steps that balance rounding against curvature.
fn best_differences(
    probe: &Probe,
    at: &Point,
    gradient: &DVector<f64>,
    curvature: &Curvature,
) -> DVector<f64> {
    let noise = rounding_error(probe, at, gradient) + probe.resolution / 2.0;
    let balance = |bend: f64, size: f64| {
        (2.0 * (noise / bend).sqrt())
            .min(if probe.resolution > 0.0 { 1e-3 } else { 1e-5 })
            .max(1e-12 * size + 1e-18)
    };
    curvature.diagonal().zip_map(&probe.magnitudes(at), balance)
}

/// The best point found along `direction`, if it beats `from`.
async fn line_search(
    probe: &mut Probe,
    from: &Point,
    direction: &DVector<f64>,
    slope: f64,
) -> Option<Point> {
    let reach = direction.amax();
    let room = probe.room(from);
    let to_wall = |i: usize| room_along(&room, i, direction[i]) / direction[i].abs();
    let longest =
        (0..direction.len()).map(to_wall).filter(|length| length.is_finite()).fold(0.0, f64::max);
    let noise = f64::EPSILON * from.score.value().abs();
    if !(slope < 0.0 && reach > 0.0) {
        return None;
    }
    let mut samples = vec![(0.0, 0.0)];
    let mut best: Option<Point> = None;
    let mut length = 1f64.min(0.5 / reach).min(longest);
    for _ in 0..MOST_LINE_STEPS {
        // With workers to spare, try lengths on both sides of the guess at once.
        let factors = [1.0, 2.0, 0.5, 4.0, 0.25, 10.0, 0.1, 0.01];
        let lengths: Vec<f64> =
            factors.iter().take(probe.setup.width).map(|factor| factor * length).collect();
        for (point, length) in probe.along(from, direction, &lengths).await.into_iter().zip(lengths)
        {
            if let Err(place) =
                samples.binary_search_by(|sample: &(f64, f64)| sample.0.total_cmp(&length))
            {
                samples.insert(place, (length, point.score.value() - from.score.value()));
            }
            if point.score < best.as_ref().unwrap_or(from).score {
                best = Some(point);
            }
        }
        match next_length(&samples, slope, longest) {
            Some(next) if -slope * next > noise && next * reach > 1e-17 => length = next,
            _ => break,
        }
    }
    best
}

/// The next length to try, from the changes of value at those tried; the first is (0, 0).
fn next_length(samples: &[(f64, f64)], slope: f64, longest: f64) -> Option<f64> {
    let lowest = (0..samples.len()).min_by(|&a, &b| samples[a].1.total_cmp(&samples[b].1))?;
    let (length, change) = samples[lowest.max(1)];
    let bend = (change - slope * length) / (length * length);
    let by_slope = (bend > 0.0).then(|| (-slope / (2.0 * bend), -slope * slope / (4.0 * bend)));
    if lowest == 0 {
        return Some(by_slope.map_or(0.0, |(next, _)| next).max(0.05 * length).min(0.5 * length));
    }
    let guess = match samples.len() {
        2 => by_slope,
        len => {
            let middle = lowest.min(len - 2);
            vertex([samples[middle - 1], samples[middle], samples[middle + 1]])
        }
    };
    let worth_it = guess.is_none_or(|(_, promised)| change - promised > -WORTH_A_STEP * change);
    let next = match (guess, samples.get(lowest + 1)) {
        (Some((next, _)), Some(_)) => next,
        (None, Some(_)) => return None,
        (guess, None) => {
            guess.map_or(4.0 * length, |(next, _)| next.min(100.0 * length)).min(longest)
        }
    };
    (worth_it && next > 0.0 && next != length).then_some(next)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Along t² - 6 t, whose minimum is at 3.
    #[test]
    fn a_parabola_takes_one_correction_from_either_side() {
        assert_eq!(next_length(&[(0.0, 0.0), (1.0, -5.0)], -6.0, 99.0), Some(3.0));
        assert_eq!(next_length(&[(0.0, 0.0), (8.0, 16.0)], -6.0, 99.0), Some(3.0));
        assert_eq!(next_length(&[(0.0, 0.0), (1.0, -5.0)], -6.0, 2.0), Some(2.0));
        assert_eq!(next_length(&[(0.0, 0.0), (3.0, -9.0), (8.0, 16.0)], -6.0, 99.0), None);
    }
}
