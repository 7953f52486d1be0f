//! Points that belong together. They are handed out a few at a time, and answered in any order.

use std::collections::BTreeMap;
use std::ops::Range;

use evo_core::{Batch, Outcome, Outcomes};

pub(crate) struct Round {
    pub(crate) points: Batch,
    /// Those of the first points, up to the first that lacks one.
    pub(crate) outcomes: Outcomes,
    handed_out: usize,
    early: BTreeMap<usize, Outcomes>,
}

impl Round {
    pub(crate) fn new(dimension: usize) -> Self {
        Self {
            points: Batch::new(dimension),
            outcomes: Outcomes::default(),
            handed_out: 0,
            early: BTreeMap::new(),
        }
    }

    pub(crate) fn is_open(&self) -> bool {
        !self.points.is_empty()
    }

    /// The places of the next points, at `most` so many.
    pub(crate) fn hand_out(&mut self, most: usize) -> Range<usize> {
        let first = self.handed_out;
        self.handed_out += most.min(self.points.len() - first);
        first..self.handed_out
    }

    /// Takes an outcome, and says whether it was the last.
    pub(crate) fn receive(&mut self, place: usize, outcome: Outcome) -> bool {
        if place > self.outcomes.scores().len() {
            self.early.entry(place).or_default().add(outcome);
            return false;
        }
        self.outcomes.add(outcome);
        while let Some(next) = self.early.remove(&self.outcomes.scores().len()) {
            self.outcomes.add(next.at(0));
        }
        self.outcomes.scores().len() == self.points.len()
    }

    pub(crate) fn close(&mut self) {
        self.points.clear();
        self.outcomes.clear();
        self.handed_out = 0;
    }
}

/// Who has asked for a point.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Claim {
    /// Nobody: it is the start, or a random point.
    None,
    /// An errand, and the point's place in it.
    Errand(Errand, usize),
    /// The episode with a serial number, and the point's place or ticket there.
    Episode(u64, usize),
}

/// A measurement of the problem.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Errand {
    Referee,
    Survey,
    Ray,
}

/// Points with their claims.
pub(crate) struct Requests {
    pub(crate) points: Batch,
    pub(crate) claims: Vec<Claim>,
}

impl Requests {
    pub(crate) fn push(&mut self, point: &[f64], claim: Claim) -> &mut [f64] {
        self.claims.push(claim);
        self.points.push(point)
    }
}
