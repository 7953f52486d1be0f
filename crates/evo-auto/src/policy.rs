//! Which method runs next. docs/algorithms.md tells the same in prose.

use std::collections::VecDeque;

use evo_core::{Score, Setup, math};

use crate::{Auto, Method};

/// A method that has just set a record weighs this much more than its share.
const BOOST: f64 = 4.0;
/// What is left of the others' credit then.
const FADE: f64 = 0.15;
/// As shares of the typical gap between optima: a gain that counts, and a gap that does not.
const SIGNIFICANT: f64 = 0.003;
const NEGLIGIBLE: f64 = 0.001;
/// A turn ends after so many evaluations for each variable, or this share of the run so far.
const TURN: (u64, f64) = (300, 0.45);

#[derive(Clone, Copy)]
pub(crate) struct Account {
    /// Its claim on the budget; 0 once it is left out.
    share: f64,
    /// The evaluation from which it claims that. `None` if it runs only when called.
    opens_at: Option<u64>,
    /// Its evaluations, each divided by its weight at the time. The least charged goes next.
    charged: f64,
    /// From 0 to 1: how lately it set a record.
    credit: f64,
    /// While an episode of it is under way: the best score when that began.
    running_since: Option<Score>,
    pub(crate) episodes: u32,
    pub(crate) last_cost: u64,
}

pub(crate) struct Policy {
    accounts: [Account; Method::ALL.len()],
    /// The methods that have been called, and go before all others.
    agenda: VecDeque<Method>,
    /// Whose turn it is, and since which evaluation.
    turn: Option<(Method, u64)>,
    dimension: u64,
    /// A running geometric mean of how far episodes end from the record.
    typical_gap: f64,
}

impl Policy {
    pub(crate) fn new(auto: &Auto, setup: &Setup) -> Self {
        let dimension = setup.domain.dimension() as u64;
        let account = |method: Method| {
            // The share, and the evaluations for each variable after which it opens.
            let (share, opens_at) = match (method, setup.constraints.count() > 0) {
                (Method::Polish, _) => (1.0, None),
                (Method::Restart | Method::Hop, true) => (1.0, Some(0)),
                (Method::Restart, false) => (0.25, Some(0)),
                (Method::Hop, false) => (0.12, Some(0)),
                (Method::Cmaes, _) => (1.0, Some(240)),
                (Method::Evolution, true) => (1.0, Some(600)),
                (Method::Evolution, false) => (0.6, Some(2500)),
                (Method::Coordinates, _) => (0.03, Some(3000)),
            };
            Account {
                share: if auto.without.contains(&method) { 0.0 } else { share },
                opens_at: opens_at.map(|each| each * dimension),
                charged: 0.0,
                credit: if matches!(method, Method::Restart | Method::Hop) { 0.6 } else { 0.0 },
                running_since: None,
                episodes: 0,
                last_cost: 0,
            }
        };
        let mut policy = Self {
            accounts: Method::ALL.map(account),
            agenda: VecDeque::new(),
            turn: None,
            dimension,
            typical_gap: 0.0,
        };
        policy.call(Method::Polish);
        policy
    }

    pub(crate) fn account(&self, method: Method) -> &Account {
        &self.accounts[method as usize]
    }

    pub(crate) fn negligible(&self) -> f64 {
        NEGLIGIBLE * self.typical_gap
    }

    /// Whether the first turn is over.
    pub(crate) fn has_opened(&self, spent: u64) -> bool {
        let polish = self.account(Method::Polish);
        spent > TURN.0 * self.dimension || polish.share == 0.0 || polish.last_cost > 0
    }

    fn call(&mut self, method: Method) {
        if self.account(method).share > 0.0 && !self.agenda.contains(&method) {
            self.agenda.push_back(method);
        }
    }

    pub(crate) fn found_separable(&mut self) {
        let account = &mut self.accounts[Method::Coordinates as usize];
        (account.share, account.opens_at) = (account.share.ceil(), Some(0));
        self.call(Method::Coordinates);
    }

    pub(crate) fn leave_out(&mut self, method: Method) {
        self.accounts[method as usize].share = 0.0;
        self.turn = self.turn.filter(|&(current, _)| current != method);
    }

    /// The methods in the order in which they may fill the next batch: the one whose turn it is,
    /// the others that are open, and then those that only top up a wide batch.
    pub(crate) fn order(&mut self, spent: u64, order: &mut Vec<Method>) {
        let is_open = |a: &Account| {
            a.share > 0.0 && a.opens_at.map_or(a.running_since.is_some(), |at| at <= spent)
        };
        // A method that waits builds up no claim.
        let clock = self
            .accounts
            .iter()
            .filter(|a| is_open(a))
            .map(|a| a.charged)
            .reduce(f64::min)
            .unwrap_or(0.0);
        self.accounts
            .iter_mut()
            .filter(|a| !is_open(a))
            .for_each(|a| a.charged = a.charged.max(clock));

        let may_run = |a: &Account| is_open(a) || (a.share > 0.0 && a.opens_at.is_some());
        order.clear();
        order.extend(Method::ALL.into_iter().filter(|&method| may_run(self.account(method))));
        order.sort_by_key(|&method| {
            (!is_open(self.account(method)), self.account(method).charged.to_bits())
        });
        let longest = (TURN.0 * self.dimension).max((TURN.1 * spent as f64) as u64);
        self.turn = self.turn.filter(|&(_, since)| spent - since <= longest);
        if self.turn.is_none() {
            self.turn =
                self.agenda.pop_front().or(order.first().copied()).map(|method| (method, spent));
        }
        if let Some((current, _)) = self.turn {
            order.retain(|&method| method != current);
            order.insert(0, current);
        }
    }

    pub(crate) fn began(&mut self, method: Method, record: Score) {
        let account = &mut self.accounts[method as usize];
        account.episodes += 1;
        account.running_since = Some(record);
    }

    pub(crate) fn charge(&mut self, method: Method, evaluations: usize) {
        let account = &mut self.accounts[method as usize];
        account.charged += evaluations as f64 / (account.share * (1.0 + BOOST * account.credit));
    }

    /// An episode has ended with this `best`, after `cost` evaluations.
    pub(crate) fn ended(&mut self, method: Method, best: Score, cost: u64, record: Score) {
        let account = &mut self.accounts[method as usize];
        let gain = account.running_since.take().unwrap_or(record).gap_to(best);
        let is_opening = method == Method::Polish && account.episodes == 1;
        account.last_cost = cost;
        self.turn = self.turn.filter(|&(current, _)| current != method);

        let has_won = best == record && gain > SIGNIFICANT * self.typical_gap;
        if gain.is_finite() && !is_opening {
            self.note_gap(gain.abs());
        }
        if has_won && self.account(method).opens_at.is_some() {
            self.accounts.iter_mut().for_each(|account| account.credit *= FADE);
            self.accounts[method as usize].credit = 1.0;
        }
        if has_won && !method.is_descent() {
            self.call(Method::Polish);
        }
    }

    fn note_gap(&mut self, gap: f64) {
        self.typical_gap = match self.typical_gap {
            0.0 => gap,
            // One optimum found again says little of the others.
            typical if gap <= self.negligible() => 0.8 * typical,
            typical => typical * math::pow(gap / typical, 0.3).min(2.0),
        };
    }
}
