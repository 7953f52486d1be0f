//! The points that are being evaluated, in a run that accepts results in any order.

use super::encoding::Encoding;
use super::rules::Rules;
use crate::{Batch, Error, Stop};

pub(super) struct Outstanding {
    /// Each point's number, and a row with its domain coordinates followed by its decoded values.
    points: std::collections::VecDeque<(u64, Vec<f64>)>,
    spare: Vec<Vec<f64>>,
    next: Batch,
    pub(super) asked: u64,
}

impl Outstanding {
    pub(super) fn new(dimension: usize) -> Self {
        Self {
            points: Default::default(),
            spare: Vec::new(),
            next: Batch::zeros(dimension, 1),
            asked: 0,
        }
    }

    /// The next point with its number, if the `rules` allow one and `propose` writes one. `propose`
    /// receives the number, the point to fill, and the progress.
    pub(super) fn ask(
        &mut self,
        rules: &mut Rules,
        encoding: &mut Encoding,
        propose: impl FnOnce(u64, &mut [f64], f64) -> bool,
    ) -> Option<(u64, &[f64])> {
        let charged = self.asked - rules.skipped;
        if !rules.allows_another(charged) {
            return None;
        }
        if !propose(self.asked + 1, &mut self.next[0], rules.progress(charged)) {
            if self.points.is_empty() {
                rules.end(Stop::Converged);
            }
            return None;
        }
        encoding.prepare(&mut self.next);
        self.asked += 1;
        let mut both = self.spare.pop().unwrap_or_default();
        self.next[0].clone_into(&mut both);
        both.extend_from_slice(&encoding.points(&self.next)[0]);
        self.points.push_back((self.asked, both));
        self.points.back().map(|(number, both)| (*number, &both[self.next.dimension()..]))
    }

    /// Removes point `number`, and calls `take` with its domain coordinates and its decoded values.
    pub(super) fn settle(
        &mut self,
        number: u64,
        take: impl FnOnce(&[f64], &[f64]),
    ) -> Result<(), Error> {
        let place = self.points.binary_search_by_key(&number, |point| point.0).ok();
        let refusal = || Error::parameter("the point's number", number, "one that awaits a result");
        let (_, both) = place.and_then(|place| self.points.remove(place)).ok_or_else(refusal)?;
        let (point, x) = both.split_at(self.next.dimension());
        take(point, x);
        self.spare.push(both);
        Ok(())
    }
}
