//! A test for loose coupling. Two variables do not interact if moving both changes the value by
//! the sum of what moving each does.

use evo_core::{Batch, Score, Setup};

use crate::tuning::probe::{COUPLING_SAMPLE, LOOSE_PAIRS, SWAP_TOLERANCE};

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|a| (0..a).map(move |b| (a, b)))
}

/// Adds copies of `best` with each of a few variables moved, and then with each pair moved.
pub(super) fn ask(best: &[f64], setup: &mut Setup, batch: &mut Batch) {
    let mut variables: Vec<usize> = (0..best.len()).collect();
    setup.rng.shuffle(&mut variables);
    let draw = |&j: &usize| (j, setup.domain.sample_coordinate(j, &mut setup.rng));
    let moves: Vec<(usize, f64)> = variables.iter().take(COUPLING_SAMPLE).map(draw).collect();
    for (a, b) in (0..moves.len()).map(|a| (a, a)).chain(pairs(moves.len())) {
        let point = batch.push(best);
        (point[moves[a].0], point[moves[b].0]) = (moves[a].1, moves[b].1);
    }
}

/// Whether the scores of the points from `ask` show that many pairs do not interact. `base` is the
/// score of the unmoved point.
pub(super) fn is_loose(base: Score, scores: &[Score]) -> bool {
    let (singles, doubles) = scores.split_at((2 * scores.len()).isqrt());
    let adds_up = |((a, b), both): &((usize, usize), &Score)| {
        let [a, b, both] = [singles[*a], singles[*b], **both].map(|it| it.gap_to(base));
        (both - a - b).abs() < SWAP_TOLERANCE * a.abs().min(b.abs())
    };
    let loose = pairs(singles.len()).zip(doubles).filter(adds_up).count();
    loose as f64 > LOOSE_PAIRS * doubles.len() as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sum_of_groups_passes_and_a_product_or_a_plateau_does_not() {
        let mut setup = Setup::new(&evo_core::Problem::new([(1.0, 2.0); 6]), 1, 0).unwrap();
        let mut test = |f: fn(&[f64]) -> f64| {
            let (mut batch, score) = (Batch::new(6), |x: &[f64]| Score::new(f(x), 0.0));
            ask(&[1.5; 6], &mut setup, &mut batch);
            is_loose(score(&[1.5; 6]), &batch.iter().map(score).collect::<Vec<_>>())
        };
        assert!(test(|x| x[0] * x[1] * x[2] + x[3] * x[4] * x[5]));
        assert!(!test(|x| x.iter().product()) && !test(|_| 1.0) && !test(|_| f64::NAN));
    }
}
