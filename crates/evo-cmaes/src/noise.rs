//! Detects whether noise dominates the ranking. One sample of each generation is evaluated twice,
//! and the ranks of these twins are compared, as in Hansen et al.'s UH-CMA-ES (2009).

/// Noise dominates when the twins' ranks differ by this fraction of the population on average. For
/// a purely random ranking the fraction is a third.
const NOISE_DOMINATES: f64 = 0.24;
/// The weight of a generation in that average.
const RATE: f64 = 0.2;
/// The step size grows by this factor in each generation that noise dominates.
pub(crate) const WIDENING: f64 = 1.18;

#[derive(Default)]
pub(crate) struct Noise {
    distance: f64,
}

impl Noise {
    /// Takes a generation's `order`, in which the samples with the first and the last index are
    /// twins. Returns whether noise dominates the differences between samples.
    pub(crate) fn observe(&mut self, order: &[usize], is_tie: bool) -> bool {
        let rank = |sample| order.iter().position(|&other| other == sample).unwrap_or(0);
        let between = if is_tie { 0 } else { rank(0).abs_diff(rank(order.len() - 1)) - 1 };
        self.distance += RATE * (between as f64 / (order.len() - 2) as f64 - self.distance);
        self.distance > NOISE_DOMINATES
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn twins_far_apart_drown_it_and_twins_side_by_side_do_not() {
        let after_five = |order: [usize; 6], is_tie| {
            let mut noise = Noise::default();
            (0..5).fold(false, |_, _| noise.observe(&order, is_tie))
        };
        assert!(after_five([0, 1, 2, 3, 5, 4], false));
        assert!(!after_five([1, 5, 0, 2, 3, 4], false) && !after_five([0, 1, 2, 3, 4, 5], true));
    }
}
