//! A test for separability: if f is a sum over its variables, swapping some coordinates between
//! two points leaves the sum of their values as it was.

use evo_core::{Batch, Score, Setup};

const SWAPS: usize = 2;

/// Two random points, and after them each pair that a swap makes.
pub(crate) fn points(setup: &mut Setup, batch: &mut Batch) {
    let first = batch.len();
    setup.domain.sample(2, batch, &mut setup.rng);
    let pair = [batch[first].to_vec(), batch[first + 1].to_vec()];
    let mut coordinates: Vec<usize> = (0..batch.dimension()).collect();
    for _ in 0..SWAPS {
        setup.rng.shuffle(&mut coordinates);
        for (kept, taken) in [(&pair[0], &pair[1]), (&pair[1], &pair[0])] {
            let point = batch.push(kept);
            coordinates[..coordinates.len() / 2].iter().for_each(|&j| point[j] = taken[j]);
        }
    }
}

/// Whether the scores of [`points`] are those of a sum.
pub(crate) fn is_separable(scores: &[Score]) -> bool {
    let value = |index: usize| scores[index].value() - scores[0].value();
    let spread: f64 = (0..scores.len()).map(|index| value(index).abs()).sum();
    (1..=SWAPS).all(|swap| (value(2 * swap) + value(2 * swap + 1) - value(1)).abs() < 1e-6 * spread)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sum_passes_and_a_product_does_not() {
        let mut setup = Setup::new(&evo_core::Problem::new([(1.0, 2.0); 3]), 1, 0).unwrap();
        let mut batch = Batch::new(3);
        points(&mut setup, &mut batch);
        let test = |f: fn(&[f64]) -> f64| {
            is_separable(&batch.iter().map(|x| Score::new(f(x), 0.0)).collect::<Vec<_>>())
        };
        assert!(test(|x| 1e6 + x[0] * x[0] + x[1].sqrt() - x[2]));
        assert!(!test(|x| x[0] * x[1] * x[2]) && !test(|_| f64::NAN));
    }
}
