//! A group of points that belong together. They are handed out a few at a time, and their outcomes
//! may arrive in any order.

use std::collections::BTreeMap;
use std::ops::Range;

use evo_core::{Batch, Outcome, Outcomes};

use crate::probes::Probe;

pub(crate) struct Round {
    pub(crate) points: Batch,
    /// The outcomes of the points, up to the first that is missing.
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

    /// The indices of the next points, at most `most` of them.
    pub(crate) fn hand_out(&mut self, most: usize) -> Range<usize> {
        let first = self.handed_out;
        self.handed_out += most.min(self.points.len() - first);
        first..self.handed_out
    }

    /// Takes an outcome, and returns whether the round is now complete.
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
#[derive(Clone, Copy)]
pub(crate) enum Owner {
    /// The point is the start, or a random point.
    Nobody,
    /// A probe, and the point's index in its round.
    Probe(Probe, usize),
    /// An episode's serial number, and the point's index or ticket in that episode.
    Episode(u64, usize),
}

impl Owner {
    /// Whether the point has to be evaluated even if it is known.
    pub(crate) fn wants_a_repeat(self) -> bool {
        matches!(self, Self::Probe(Probe::Repeats, _))
    }
}

/// Points with their owners.
pub(crate) struct Requests {
    pub(crate) points: Batch,
    pub(crate) owners: Vec<Owner>,
}

impl Requests {
    pub(crate) fn push(&mut self, point: &[f64], owner: Owner) -> &mut [f64] {
        self.owners.push(owner);
        self.points.push(point)
    }
}
