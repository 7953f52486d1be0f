//! Lets a batch optimizer propose one point at a time.

use std::collections::BTreeMap;

use evo_core::{Batch, Optimizer, Outcome, Outcomes, Stream};

pub(super) struct Batched {
    optimizer: Box<dyn Optimizer>,
    batch: Batch,
    /// For each proposed point: its outcome, once that has arrived.
    given: Vec<Outcomes>,
    /// The batch indices of the pending points, by ticket.
    out: BTreeMap<u64, usize>,
}

impl Batched {
    pub(super) fn new(optimizer: Box<dyn Optimizer>, dimension: usize) -> Self {
        Self { optimizer, batch: Batch::new(dimension), given: Vec::new(), out: BTreeMap::new() }
    }

    pub(super) fn is_waiting(&self) -> bool {
        !self.out.is_empty()
    }
}

impl Stream for Batched {
    fn propose(&mut self, ticket: u64, point: &mut [f64], progress: f64) -> bool {
        if self.batch.is_empty() {
            self.optimizer.ask(&mut self.batch, progress);
        }
        let Some(next) = self.batch.iter().nth(self.given.len()) else { return false };
        point.copy_from_slice(next);
        self.out.insert(ticket, self.given.len());
        self.given.push(Outcomes::default());
        true
    }

    fn learn(&mut self, ticket: u64, _point: &[f64], outcome: Outcome<'_>) {
        let Some(place) = self.out.remove(&ticket) else { return };
        self.given[place].add(outcome);
        if self.given.len() == self.batch.len() && !self.is_waiting() {
            let mut outcomes = Outcomes::default();
            self.given.drain(..).for_each(|slot| outcomes.add(slot.at(0)));
            self.optimizer.tell(&self.batch, &outcomes);
            self.batch.clear();
        }
    }
}
