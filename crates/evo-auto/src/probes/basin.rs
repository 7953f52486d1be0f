//! A test for a single basin. On the line from the best point to a random one, a bowl or a cone is
//! no steeper near the best point than it is on average. Ripples and narrow pits are.

use evo_core::{Batch, Score, Setup};

use crate::tuning::probe::{BASIN_LEEWAY as LEEWAY, BASIN_PLACES as PLACES};

/// Adds points on the line from `best` to a random point.
pub(super) fn ask(best: &[f64], setup: &mut Setup, batch: &mut Batch) {
    setup.domain.sample(1, batch, &mut setup.rng);
    let far = batch[batch.len() - 1].to_vec();
    for place in &PLACES[1..] {
        batch.push(best).iter_mut().zip(&far).for_each(|(x, far)| *x += place * (far - *x));
    }
}

/// Whether the scores of the points from `ask` show a single basin. `record` is the best score.
pub(super) fn is_single_basin(record: Score, scores: &[Score]) -> bool {
    let slope = |k: usize| scores[k].gap_to(record) / PLACES[k];
    (1..PLACES.len()).all(|k| slope(k).is_finite() && slope(k) <= LEEWAY * slope(k - 1).max(0.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bowl_and_a_cone_pass_and_a_pit_does_not() {
        let test = |f: fn(f64) -> f64| {
            is_single_basin(Score::new(f(0.0), 0.0), &PLACES.map(|t| Score::new(f(t), 0.0)))
        };
        assert!(test(|t| 7.0 + t * t) && test(|t| 3.0 * t));
        assert!(!test(|t| t.min(0.2)) && !test(f64::sqrt) && !test(|t| (0.01 - t).sqrt()));
    }
}
