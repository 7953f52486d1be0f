use std::ops::Range;

use serde::{Deserialize, Serialize};

/// How often the members of a population see each other's new results.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Update {
    /// After every [`width`](crate::Options::width) evaluations, so after each one at width 1.
    #[default]
    Immediate,
    /// Once per generation. The whole generation is evaluated as one batch.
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
    /// A sweep over `size` members, for a run with this batch `width`.
    pub fn new(size: usize, update: Update, width: usize) -> Self {
        let stride = if update == Update::Generation { size } else { width };
        Self { size, stride, next: 0, generation: 0 }
    }

    /// The members of the current batch.
    #[inline]
    pub fn members(&self) -> Range<usize> {
        self.next..self.size.min(self.next + self.stride)
    }

    /// Whether the current batch is the first of a generation.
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
