//! An accurate line search, which costs little compared with a finite-difference gradient.

use nalgebra::DVector;

use super::sampler::Sampler;
use crate::coordinates::vertex;
use crate::point::Point;

const MOST_STEPS: usize = 14;
/// The search ends when a parabola predicts less than this fraction of the gain so far.
const WORTH_A_STEP: f64 = 0.02;
/// With spare workers, these multiples of the predicted length are tried at once.
const FACTORS: [f64; 8] = [1.0, 2.0, 0.5, 4.0, 0.25, 10.0, 0.1, 0.01];

pub(super) struct LineSearch {
    /// The lengths tried, in order, each with its change of value.
    samples: Vec<(f64, f64)>,
    /// What the last successful search found.
    pub(super) best: Point,
}

impl LineSearch {
    pub(super) fn new(start: &Point) -> Self {
        Self { samples: Vec::with_capacity(1 + MOST_STEPS), best: start.clone() }
    }

    /// Searches along `direction`, and returns whether it found a better point than `from`.
    pub(super) async fn run(
        &mut self,
        sampler: &mut Sampler,
        from: &Point,
        direction: &DVector<f64>,
        slope: f64,
    ) -> bool {
        let reach = direction.amax();
        if !(slope < 0.0 && reach > 0.0) {
            return false;
        }
        let to_wall = |i: usize| sampler.room(from, i, direction[i]) / direction[i].abs();
        let longest = (0..direction.len())
            .map(to_wall)
            .filter(|length| length.is_finite())
            .fold(0.0, f64::max);
        let noise = f64::EPSILON * from.score.value().abs() + sampler.roughness[0];
        let Self { samples, best } = self;
        samples.clear();
        samples.push((0.0, 0.0));
        best.score = from.score;
        let mut length = 1f64.min(0.5 / reach).min(longest);
        for _ in 0..MOST_STEPS {
            let lengths = FACTORS.map(|factor| factor * length);
            let lengths = &lengths[..sampler.setup.width.min(FACTORS.len())];
            sampler.along(from, direction, lengths).await;
            for (index, &length) in lengths.iter().enumerate() {
                let score = sampler.score(index);
                if let Err(place) = samples.binary_search_by(|sample| sample.0.total_cmp(&length)) {
                    samples.insert(place, (length, score.value() - from.score.value()));
                }
                if score < best.score {
                    sampler.copy_point(index, best);
                }
            }
            match next_length(samples, slope, longest) {
                Some(next) if -slope * next > noise && next * reach > 1e-17 => length = next,
                _ => break,
            }
        }
        best.score < from.score
    }
}

/// The next length to try. `samples` has each length tried and its change of value, from (0, 0) on.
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
