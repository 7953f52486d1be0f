//! Passes points from the portfolio to the driver, and outcomes back. A point that was requested
//! before is answered from the memo, without an evaluation.

use std::collections::BTreeMap;

use evo_core::parts::Memo;
use evo_core::{Batch, Domain, Estimate, Optimizer, Outcome, Outcomes, Rng, Score, Setup, Stream};

use crate::Auto;
use crate::portfolio::Portfolio;
use crate::round::{Owner, Requests};

/// Each evaluation earns 20 answers from the memo, and up to 2,000 can be saved. When they run out,
/// the search is going in circles, so a new point is forced on it.
const FREE_ANSWERS: (u32, u32) = (20, 2000);

/// A point that is being evaluated.
#[derive(Clone, Copy)]
struct Order {
    owner: Owner,
    slot: Option<usize>,
}

pub(crate) struct Dispatcher {
    portfolio: Portfolio,
    domain: Domain,
    required: Vec<usize>,
    width: usize,
    rng: Rng,
    start: Option<Vec<f64>>,
    memo: Memo,
    /// For each slot of the memo: the score once it has arrived, and the constraint values.
    scores: Vec<Option<Score>>,
    constraints: Batch,
    /// Owners who asked for a point that was already being evaluated, each with that point's slot.
    waiting: Vec<(usize, Owner)>,
    credit: u32,
    requests: Requests,
    /// The pending points: those of the batch in order, and those of an asynchronous run by ticket.
    orders: Vec<Order>,
    tickets: BTreeMap<u64, Order>,
}

impl Dispatcher {
    pub(crate) fn new(auto: &Auto, mut setup: Setup) -> Self {
        let (n, count) = (setup.domain.dimension(), setup.constraints.count());
        // Skipped points cost no budget, so there is no limit to their number.
        let free =
            if setup.required.is_empty() { setup.known.scores().len() as u64 } else { u64::MAX };
        let points = setup.budget.saturating_add(free);
        let mut memo = Memo::new(&setup.domain, points, count);
        // An answer from the memo has no residuals, and a fit needs them for each of its small
        // steps.
        if setup.residuals == 0 {
            memo = memo.with_rounding();
        }
        let (mut scores, mut constraints) = (Vec::new(), Batch::new(count));
        for (point, score, values) in setup.known.iter() {
            let (slot, _) = memo.show(point);
            keep(&mut scores, &mut constraints, slot, Some(Outcome::new(score, values)));
        }
        Self {
            domain: setup.domain.clone(),
            required: setup.required.clone(),
            width: setup.width,
            rng: setup.rng.fork(),
            start: setup.start.clone(),
            portfolio: Portfolio::new(auto, setup, memo.size().is_some()),
            memo,
            scores,
            constraints,
            waiting: Vec::new(),
            credit: FREE_ANSWERS.1,
            requests: Requests { points: Batch::new(n), owners: Vec::new() },
            orders: Vec::new(),
            tickets: BTreeMap::new(),
        }
    }

    /// Adds up to `wanted` points to `batch`, or a whole round if `wanted` is `None`. Returns
    /// whether another call may add more.
    fn fetch(&mut self, batch: &mut Batch, wanted: Option<usize>) -> bool {
        if let Some(start) = self.start.take() {
            // The driver evaluates the start first, even if the memo knows it.
            let (slot, is_new) = self.memo.show(&start);
            self.order(batch, &start, Owner::Nobody, is_new.then_some(slot));
            return true;
        }
        let mut requests = std::mem::replace(
            &mut self.requests,
            Requests { points: Batch::new(0), owners: Vec::new() },
        );
        requests.points.clear();
        requests.owners.clear();
        let is_exhausted = self.memo.is_complete() && !self.portfolio.is_noisy();
        if self.credit == 0 && !is_exhausted {
            self.force_a_point(batch);
            self.requests = requests;
            return true;
        }
        self.portfolio.ask(&mut requests, wanted, is_exhausted);
        for (index, &owner) in requests.owners.iter().enumerate() {
            self.domain.clamp(&mut requests.points[index]);
            self.screen(batch, &requests.points[index], owner);
        }
        let has_any = !requests.owners.is_empty();
        self.requests = requests;
        has_any
    }

    fn force_a_point(&mut self, batch: &mut Batch) {
        let mut point = self.portfolio.incumbent.point().unwrap_or(self.domain.lower()).to_vec();
        self.credit += 1;
        if self.memo.unseen(&mut point, &mut self.rng) {
            match self.memo.find(&point) {
                // After rounding, no new point could be found, but the budget still has to be
                // spent.
                Some(_) => self.order(batch, &point, Owner::Nobody, None),
                None => self.screen(batch, &point, Owner::Nobody),
            }
        }
    }

    /// Sends a point for evaluation, unless its outcome is known or pending.
    fn screen(&mut self, batch: &mut Batch, point: &[f64], owner: Owner) {
        if self.portfolio.is_noisy() || owner.wants_a_repeat() {
            return self.order(batch, point, owner, None);
        }
        let (slot, is_new) = self.memo.show(point);
        if is_new {
            return self.order(batch, point, owner, Some(slot));
        }
        self.credit = self.credit.saturating_sub(1);
        match self.scores[slot] {
            Some(score) => {
                self.portfolio.deliver(owner, Outcome::new(score, &self.constraints[slot]))
            }
            None => self.waiting.push((slot, owner)),
        }
    }

    fn order(&mut self, batch: &mut Batch, point: &[f64], owner: Owner, slot: Option<usize>) {
        if let Some(slot) = slot {
            keep(&mut self.scores, &mut self.constraints, slot, None);
        }
        batch.push(point);
        self.orders.push(Order { owner, slot });
        self.portfolio.spent += 1;
        self.credit = (self.credit + FREE_ANSWERS.0).min(FREE_ANSWERS.1);
    }

    fn settle(&mut self, Order { owner, slot }: Order, outcome: Outcome) {
        self.portfolio.spent -= u64::from(outcome.is_skipped(&self.required));
        self.portfolio.deliver(owner, outcome);
        let Some(slot) = slot else { return };
        keep(&mut self.scores, &mut self.constraints, slot, Some(outcome));
        for (_, owner) in self.waiting.extract_if(.., |entry| entry.0 == slot) {
            self.portfolio.deliver(owner, outcome);
        }
    }
}

fn keep(
    scores: &mut Vec<Option<Score>>,
    constraints: &mut Batch,
    slot: usize,
    outcome: Option<Outcome>,
) {
    if slot == scores.len() {
        scores.push(None);
        constraints.add();
    }
    scores[slot] = outcome.map(|outcome| outcome.score);
    if let Some(outcome) = outcome {
        constraints[slot].copy_from_slice(outcome.constraints);
    }
}

impl Optimizer for Dispatcher {
    fn ask(&mut self, batch: &mut Batch, _progress: f64) {
        self.orders.clear();
        loop {
            let missing = batch.len().max(1).next_multiple_of(self.width) - batch.len();
            if missing == 0 || !self.fetch(batch, (!batch.is_empty()).then_some(missing)) {
                return;
            }
        }
    }

    fn tell(&mut self, batch: &Batch, outcomes: &Outcomes) {
        // Episodes are judged against the run's best score, so update that score first.
        (0..batch.len()).for_each(|index| self.portfolio.note(&batch[index], outcomes.at(index)));
        (0..batch.len()).for_each(|index| self.settle(self.orders[index], outcomes.at(index)));
    }

    fn belief(&self) -> Option<&Estimate> {
        self.portfolio.incumbent.belief()
    }

    fn is_certain(&self) -> bool {
        self.memo.is_complete()
            && !self.portfolio.is_noisy()
            && self.scores.iter().all(Option::is_some)
    }

    fn stream(&mut self) -> Option<&mut dyn Stream> {
        Some(self)
    }
}

impl Stream for Dispatcher {
    fn propose(&mut self, ticket: u64, point: &mut [f64], _progress: f64) -> bool {
        self.portfolio.is_asynchronous = self.width > 1;
        let mut batch = Batch::new(point.len());
        while batch.is_empty() && self.fetch(&mut batch, Some(1)) {}
        let Some(order) = self.orders.pop() else { return false };
        point.copy_from_slice(&batch[0]);
        self.tickets.insert(ticket, order);
        true
    }

    fn learn(&mut self, ticket: u64, point: &[f64], outcome: Outcome<'_>) {
        if let Some(order) = self.tickets.remove(&ticket) {
            self.portfolio.note(point, outcome);
            self.settle(order, outcome);
        }
    }
}
