//! How many partitions and children there are, and where the partitions lie.

use evo_core::{Batch, Domain, Rng, math};

use crate::{Ddea, Plan};

/// A small budget reduces the children per agent before it allows fewer partitions than this.
const FEWEST_PARTITIONS: usize = 4;
/// One iteration's CAs hold about this many coordinates at most.
const MAX_COORDINATES: usize = 1 << 22;

#[derive(Debug, PartialEq)]
pub(crate) struct Sizes {
    pub(crate) partitions: usize,
    /// The paper's SSF and SSC: the lower and the upper limit on the number of children.
    pub(crate) floor: f64,
    pub(crate) ceiling: f64,
}

impl Sizes {
    /// An iteration costs up to partitions × SSC² evaluations.
    pub(crate) fn new(ddea: &Ddea, dimension: usize, budget: u64) -> Self {
        let mut allowance = MAX_COORDINATES / dimension;
        let mut fewest = ddea.max_partitions;
        if ddea.plan == Plan::Budget {
            let share = budget / (ddea.rounds as u64 * ddea.iterations as u64);
            allowance = allowance.min(usize::try_from(share).unwrap_or(usize::MAX));
            fewest = fewest.min(FEWEST_PARTITIONS);
        }
        let ceiling = (allowance / fewest).isqrt().clamp(2, 5 * dimension);
        let partitions = (allowance / (ceiling * ceiling)).clamp(fewest, ddea.max_partitions);
        Self { partitions, floor: (ceiling as f64 / 5.0).max(1.0), ceiling: ceiling as f64 }
    }
}

/// The number of grid cells per side in the zero-based `round`. Five rounds have 5, 6, 8, 9 and 10.
pub(crate) fn cells_per_side(round: usize, rounds: usize) -> usize {
    (5.0 + 5.0 * round as f64 / (rounds.max(2) - 1) as f64).round() as usize
}

/// The part of the box that a round divides. It covers the fraction `share` of each side, and is
/// centred as close to `around` as the bounds allow.
pub(crate) struct Window<'a> {
    pub(crate) domain: &'a Domain,
    pub(crate) around: &'a [f64],
    pub(crate) share: f64,
}

impl Window<'_> {
    /// The coordinate `j` that lies `fraction` of the way across the window.
    fn at(&self, j: usize, fraction: f64) -> f64 {
        let side = self.share * self.domain.span(j);
        let lower = (self.around[j] - side / 2.0).min(self.domain.upper()[j] - side);
        lower.max(self.domain.lower()[j]) + fraction * side
    }

    /// Returns the centres of the grid cells, and half the side of a cell as a fraction of the box.
    /// If the grid would have more than `most` cells, it returns `most` random centres instead.
    pub(crate) fn divide(&self, side: usize, most: usize, rng: &mut Rng) -> (Batch, f64) {
        let dimension = self.domain.dimension();
        let grid = side.checked_pow(dimension as u32).filter(|&cells| cells <= most);
        let mut centres = Batch::new(dimension);
        for mut cell in 0..grid.unwrap_or(most) {
            for (j, x) in centres.add().iter_mut().enumerate() {
                let on_grid = ((cell % side) as f64 + 0.5) / side as f64;
                *x = self.at(j, if grid.is_some() { on_grid } else { rng.uniform() });
                cell /= side;
            }
        }
        let per_side = grid.map_or(math::pow(most as f64, 1.0 / dimension as f64), |_| side as f64);
        (centres, self.share / per_side / 2.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use evo_core::{Problem, Setup};

    #[test]
    fn the_paper_has_its_own_sizes_and_a_budget_cuts_them() {
        assert_eq!(
            Sizes::new(&Ddea::gao(), 2, 1),
            Sizes { partitions: 100, floor: 2.0, ceiling: 10.0 }
        );
        assert_eq!(
            Sizes::new(&Ddea::default(), 30, 16_000),
            Sizes { partitions: 4, floor: 2.0, ceiling: 10.0 }
        );
        assert_eq!([0, 1, 2, 3, 4].map(|round| cells_per_side(round, 5)), [5, 6, 8, 9, 10]);
    }

    #[test]
    fn a_zoomed_grid_stays_in_the_box_and_a_large_one_turns_random() {
        let mut setup = Setup::new(&Problem::new([(0.0, 8.0); 2]), 1, 0).unwrap();
        let window = Window { domain: &setup.domain, around: &[0.5, 5.0], share: 0.5 };
        let (centres, range) = window.divide(2, 4, &mut setup.rng);
        assert_eq!(
            (centres.as_flat(), range),
            (&[1.0, 4.0, 3.0, 4.0, 1.0, 6.0, 3.0, 6.0][..], 0.125)
        );
        let (centres, range) = window.divide(5, 16, &mut setup.rng);
        assert_eq!((centres.len(), range), (16, 0.0625));
    }
}
