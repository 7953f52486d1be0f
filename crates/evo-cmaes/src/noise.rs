//! Whether noise decides the ranks. One sample of each generation is evaluated twice, and the
//! twins' ranks are compared, as in Hansen et al.'s UH-CMA-ES (2009).

/// Noise has drowned the ranks when the twins lie this share of the population apart, on average.
/// It is a third where the ranks are pure chance.
const DROWNED: f64 = 0.24;
/// The weight of a generation in that average.
const RATE: f64 = 0.2;
/// The step grows by this factor in each drowned generation.
pub(crate) const WIDENING: f64 = 1.18;

#[derive(Default)]
pub(crate) struct Noise {
    distance: f64,
}

impl Noise {
    /// Takes a generation's `order`, whose first and last samples are twins.
    /// Says whether noise has drowned the differences between samples.
    pub(crate) fn observe(&mut self, order: &[usize], is_tie: bool) -> bool {
        let rank = |sample| order.iter().position(|&other| other == sample).unwrap_or(0);
        let between = if is_tie { 0 } else { rank(0).abs_diff(rank(order.len() - 1)) - 1 };
        self.distance += RATE * (between as f64 / (order.len() - 2) as f64 - self.distance);
        self.distance > DROWNED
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
