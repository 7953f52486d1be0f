//! A test for separability. If f is a sum of terms in one variable each, swapping some coordinates
//! between two points does not change the sum of their two values.

use evo_core::{Batch, Score, Setup};

use crate::tuning::probe::SWAP_TOLERANCE;

pub(super) struct SwapTest {
    pair: [Vec<f64>; 2],
    /// The values of the pair, and then of the points that swaps made.
    values: Vec<f64>,
    /// The variables in random order. Swap k exchanges those whose position here has bit k set, so
    /// any two variables are separated by some swap.
    order: Vec<usize>,
}

impl SwapTest {
    /// A test between an evaluated point and a random one.
    pub(super) fn new(point: &[f64], score: Score) -> Self {
        let order = (0..point.len()).collect();
        Self { pair: [point.to_vec(), Vec::new()], values: vec![score.value()], order }
    }

    /// Adds the points of the next swap.
    pub(super) fn ask(&mut self, setup: &mut Setup, batch: &mut Batch) {
        if self.pair[1].is_empty() {
            setup.domain.sample(1, batch, &mut setup.rng);
            let (domain, last) = (&setup.domain, batch.len() - 1);
            // Swapping equal values would pass the test for any f.
            for (j, x) in batch[last].iter_mut().enumerate().filter(|(j, _)| domain.is_integer(*j))
            {
                let place = domain.place(j, *x);
                if place == domain.place(j, self.pair[0][j]) {
                    *x = domain.at_place(j, (place + 1) % domain.count(j));
                }
            }
            self.pair[1] = batch[last].to_vec();
            setup.rng.shuffle(&mut self.order);
        }
        let ([first, second], bit) = (&self.pair, self.swaps_done());
        for (kept, taken) in [(first, second), (second, first)] {
            let point = batch.push(kept);
            let swapped = self.order.iter().enumerate().filter(|(place, _)| place >> bit & 1 == 1);
            swapped.for_each(|(_, &j)| point[j] = taken[j]);
        }
    }

    fn swaps_done(&self) -> usize {
        (self.values.len() / 2).saturating_sub(1)
    }

    /// Takes the scores of a swap. Returns whether f is separable, or `None` if more swaps are
    /// needed.
    pub(super) fn tell(&mut self, scores: &[Score]) -> Option<bool> {
        self.values.extend(scores.iter().map(|score| score.value()));
        let (value, last) =
            (|index: usize| self.values[index] - self.values[0], self.values.len() - 1);
        let spread: f64 = (0..=last).map(|index| value(index).abs()).sum();
        let passes = (value(last - 1) + value(last) - value(1)).abs() < SWAP_TOLERANCE * spread;
        (!passes || 1 << self.swaps_done() >= self.order.len()).then_some(passes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sum_passes_and_a_product_does_not() {
        let mut setup = Setup::new(&evo_core::Problem::new([(1.0, 2.0); 3]), 1, 0).unwrap();
        let mut test = |f: fn(&[f64]) -> f64| {
            let score = |x: &[f64]| Score::new(f(x), 0.0);
            let mut swaps = SwapTest::new(&[1.1, 1.5, 1.2], score(&[1.1, 1.5, 1.2]));
            let swap = || {
                let mut batch = Batch::new(3);
                swaps.ask(&mut setup, &mut batch);
                swaps.tell(&batch.iter().map(score).collect::<Vec<_>>())
            };
            std::iter::repeat_with(swap).flatten().next().unwrap()
        };
        assert!(test(|x| 1e6 + x[0] * x[0] + x[1].sqrt() - x[2]));
        assert!(!test(|x| x[0] * x[1] * x[2]) && !test(|_| f64::NAN));
        assert!((0..50).all(|_| !test(|x| x[0] * x[1] + x[2])), "one pair is enough");
    }
}
