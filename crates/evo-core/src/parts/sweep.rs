use std::ops::Range;

use serde::{Deserialize, Serialize};

/// When the members of a population learn of each other's results.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Update {
    /// After every `width` evaluations; at width 1, after each.
    #[default]
    Immediate,
    /// Once a generation, which is then one batch.
    Generation,
}

/// Walks through a population, a batch at a time, generation after generation.
#[derive(Debug, Clone)]
pub struct Sweep {
    size: usize,
    stride: usize,
    next: usize,
    generation: u64,
}

impl Sweep {
    /// A walk through `size` members in a run of this `width`.
    pub fn new(size: usize, update: Update, width: usize) -> Self {
        let stride = if update == Update::Generation { size } else { width };
        Self { size, stride, next: 0, generation: 0 }
    }

    /// The members of the current batch.
    #[inline]
    pub fn members(&self) -> Range<usize> {
        self.next..self.size.min(self.next + self.stride)
    }

    /// Whether the current batch opens a generation.
    #[inline]
    pub fn at_start(&self) -> bool {
        self.next == 0
    }

    /// How many generations are complete.
    #[inline]
    pub fn generation(&self) -> u64 {
        self.generation
    }

    /// Moves to the next batch.
    #[inline]
    pub fn advance(&mut self) {
        self.next += self.stride;
        if self.next >= self.size {
            self.next = 0;
            self.generation += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn batches_end_with_the_generation() {
        let mut sweep = Sweep::new(5, Update::Immediate, 2);
        for expected in [(0..2, 0), (2..4, 0), (4..5, 0), (0..2, 1)] {
            assert_eq!((sweep.members(), sweep.generation()), expected);
            sweep.advance();
        }
        assert_eq!(Sweep::new(5, Update::Generation, 2).members(), 0..5);
    }
}
