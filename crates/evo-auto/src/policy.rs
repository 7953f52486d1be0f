//! Which method runs next. docs/algorithms.md tells the same in prose.

use std::collections::VecDeque;

use evo_core::{Score, math};

use crate::episode::Episode;
use crate::findings::Findings;
use crate::patience::End;
use crate::plan::Plan;
use crate::{Auto, Method};

/// A method that has just set a record weighs this much more than its share.
const BOOST: f64 = 4.0;
/// What is left of the others' credit then.
const FADE: f64 = 0.15;
/// Restarts and hops begin with this credit.
const FIRST_CREDIT: f64 = 0.6;
/// As shares of the typical gap between optima: a gain that counts, and a gap that does not.
const SIGNIFICANT: f64 = 0.003;
const NEGLIGIBLE: f64 = 0.001;
/// A gain counts only beyond so many standard deviations of the noise.
const BEYOND_NOISE: f64 = 5.0;
/// A turn lasts so many evaluations a variable or this share of the budget, but at least the
/// last so many a variable.
const TURN: (u64, f64) = (300, 0.25);
const LEAST_TURN: u64 = 90;
/// It also lasts this share of the run so far.
const TURN_OF_THE_PAST: f64 = 0.45;
/// The share of a scan along the coordinates after it has won. It halves each time it does not.
const WINNING_SCAN: f64 = 0.6;
/// Scans and L-SHADE need budgets of so many evaluations a variable.
const FOR_SCANS: u64 = 100;
const FOR_EVOLUTION: u64 = 1000;
/// In so few variables, a short scan or evolution can find a narrow basin.
const FEW_VARIABLES: u64 = 8;
/// What is left of the share of a method that noise or an edge holds back.
const SIDELINED: f64 = 0.1;
/// At an edge it also waits for so many evaluations a variable, or this share of the budget.
const BLOCKED_UNTIL: (u64, f64) = (500, 0.8);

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

/// A method's share, and the evaluation at which it opens.
fn claim(method: Method, plan: Plan) -> (f64, Option<u64>) {
    let after = |each, share| Some(plan.lesser((each, share)));
    let may_evolve = f64::from(plan.budget >= FOR_EVOLUTION * plan.dimension);
    match (method, plan.is_constrained) {
        (Method::Polish, _) => (f64::from(plan.has_reals), None),
        (Method::Moves, _) => (f64::from(plan.has_moves), None),
        (Method::Model, _) => (f64::from(plan.has_model), None),
        (Method::LeastSquares, _) => (f64::from(plan.is_fit), None),
        (Method::Restart, _) if plan.is_fit => (4.0, Some(0)),
        (Method::Hop, _) if plan.is_fit => (2.0, Some(0)),
        (Method::Surrogate, _) if plan.is_fit => (f64::from(plan.has_surrogate), after(240, 0.9)),
        (Method::Restart | Method::Hop, true) => (1.0, Some(0)),
        (Method::Hop, false) if plan.has_moves => (0.7, Some(0)),
        (Method::Restart, false) => (0.25, Some(0)),
        (Method::Hop, false) => (0.12, Some(0)),
        (Method::Surrogate, _) => (f64::from(plan.has_surrogate), Some(0)),
        (Method::Cmaes, _) => (f64::from(!plan.has_surrogate), after(240, 0.12)),
        (Method::Evolution, true) => (may_evolve, after(600, 0.8)),
        (Method::Evolution, false) if plan.dimension > FEW_VARIABLES => {
            (0.6 * may_evolve, after(2500, 1.0))
        }
        (Method::Evolution, false) => (0.6 * may_evolve, after(2500, 0.8)),
        (Method::Coordinates, true) => (0.03, after(3000, 1.0)),
        (Method::Coordinates, false) if plan.dimension > FEW_VARIABLES => {
            (0.1, after(3000, 0.5).max(Some(FOR_SCANS * plan.dimension)))
        }
        (Method::Coordinates, false) => {
            (0.3, after(3000, 0.05).max(Some(FOR_SCANS * plan.dimension)))
        }
    }
}

pub(crate) struct Policy {
    plan: Plan,
    pub(crate) findings: Findings,
    accounts: [Account; Method::ALL.len()],
    /// The methods that have been called, and go before all others.
    agenda: VecDeque<Method>,
    /// Whose turn it is, and since which evaluation.
    turn: Option<(Method, u64)>,
    /// A running geometric mean of how far episodes end from the record.
    typical_gap: f64,
}

impl Policy {
    pub(crate) fn new(auto: &Auto, plan: Plan) -> Self {
        let account = |method: Method| {
            let (share, opens_at) = claim(method, plan);
            Account {
                share: if auto.without.contains(&method) { 0.0 } else { share },
                opens_at,
                // In a scarce budget, a global search goes before the first restart.
                charged: f64::from(method.is_descent() && plan.is_scarce),
                credit: if matches!(method, Method::Restart | Method::Hop) {
                    FIRST_CREDIT
                } else {
                    0.0
                },
                running_since: None,
                episodes: 0,
                last_cost: 0,
            }
        };
        let mut policy = Self {
            plan,
            findings: Findings::default(),
            accounts: Method::ALL.map(account),
            agenda: VecDeque::new(),
            turn: None,
            typical_gap: 0.0,
        };
        policy.call(plan.opener());
        policy
    }

    pub(crate) fn account(&self, method: Method) -> &Account {
        &self.accounts[method as usize]
    }

    pub(crate) fn negligible(&self) -> f64 {
        NEGLIGIBLE * self.typical_gap
    }

    fn call(&mut self, method: Method) {
        if self.account(method).share > 0.0 && !self.agenda.contains(&method) {
            self.agenda.push_back(method);
        }
    }

    /// Gives the turn to `method` at once.
    pub(crate) fn hand_to(&mut self, method: Method, spent: u64) {
        if self.account(method).share > 0.0 {
            self.turn = Some((method, spent));
        }
    }

    pub(crate) fn leave_out(&mut self, method: Method) {
        self.accounts[method as usize].share = 0.0;
        self.turn = self.turn.filter(|&(current, _)| current != method);
    }

    pub(crate) fn found_separable(&mut self) {
        self.findings.is_separable = true;
        let account = &mut self.accounts[Method::Coordinates as usize];
        (account.share, account.opens_at) = (account.share.ceil(), Some(0));
        self.call(Method::Coordinates);
        if self.plan.is_scarce && self.agenda.back() == Some(&Method::Coordinates) {
            self.agenda.rotate_right(1);
        }
    }

    /// Only the methods that average over many points see through loud noise.
    pub(crate) fn found_loud(&mut self) {
        self.findings.is_loud = true;
        self.accounts[Method::Cmaes as usize].opens_at = Some(0);
        if self.account(Method::Cmaes).share + self.account(Method::Surrogate).share > 0.0 {
            self.accounts[Method::Restart as usize].share *= SIDELINED;
            for method in [Method::Hop, Method::Evolution, Method::Moves] {
                self.leave_out(method);
            }
            if !self.findings.is_separable {
                self.leave_out(Method::Coordinates);
            }
        }
    }

    /// CMA-ES follows an edge that it cannot see, and the others get stuck on it.
    fn found_blocked(&mut self) {
        self.call(if self.plan.has_surrogate { Method::Surrogate } else { Method::Cmaes });
        if !std::mem::replace(&mut self.findings.is_blocked, true) {
            for method in [Method::Restart, Method::Hop, Method::Coordinates] {
                let account = &mut self.accounts[method as usize];
                account.share *= SIDELINED;
                account.opens_at = account.opens_at.max(Some(self.plan.lesser(BLOCKED_UNTIL)));
            }
        }
    }

    /// The methods in the order in which they may fill the next batch: the one whose turn it is,
    /// the others that are open, and then those that only top up a wide batch.
    pub(crate) fn order(&mut self, spent: u64, is_streaming: bool, order: &mut Vec<Method>) {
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
        let usual = self.plan.lesser(TURN).max(LEAST_TURN * self.plan.dimension);
        let longest = usual.max((TURN_OF_THE_PAST * spent as f64) as u64);
        self.turn = self.turn.filter(|&(_, since)| spent - since <= longest);
        if self.turn.is_none() {
            self.turn =
                self.agenda.pop_front().or(order.first().copied()).map(|method| (method, spent));
        }
        if let Some((current, _)) = self.turn {
            order.retain(|&method| method != current);
            order.insert(0, current);
        }
        // A descent has few points at a time and many steps to take, so it is never kept waiting.
        if is_streaming {
            order.sort_by_key(|&method| !method.is_polisher());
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

    /// An episode has come to its `end`. `noise` is the standard deviation at the `record`.
    pub(crate) fn ended(
        &mut self,
        method: Method,
        episode: &Episode,
        end: End,
        record: Score,
        noise: f64,
    ) {
        let account = &mut self.accounts[method as usize];
        let gain = account.running_since.take().unwrap_or(record).gap_to(episode.best);
        account.last_cost = episode.spent;
        self.turn = self.turn.filter(|&(current, _)| current != method);

        let leads = episode.best <= record;
        let has_won = leads && gain > (SIGNIFICANT * self.typical_gap).max(BEYOND_NOISE * noise);
        if gain.is_finite() && self.findings.has_descended {
            self.note_gap(gain.abs());
        }
        if has_won && self.account(method).opens_at.is_some() {
            self.accounts.iter_mut().for_each(|account| account.credit *= FADE);
            self.accounts[method as usize].credit = 1.0;
        }
        // Restarts and hops over whole variables, or in a fit, leave the last digits.
        let is_rough = (self.plan.has_moves || (self.plan.is_fit && !self.plan.saves_digits))
            && !method.is_polisher();
        if has_won && (is_rough || !method.is_descent()) && method != self.plan.polisher() {
            self.call(self.plan.polisher());
        }
        if has_won && method != Method::Moves {
            self.call(Method::Moves);
        }
        if method == Method::Coordinates && !self.findings.is_separable {
            let share = &mut self.accounts[method as usize].share;
            *share = if has_won && *share > 0.0 { WINNING_SCAN } else { *share / 2.0 };
            if has_won {
                self.call(method);
            }
        }
        if leads && method.is_descent() {
            self.seek_second_opinion(method, end);
        }
        if leads && end == End::Blocked {
            self.found_blocked();
        }
        self.findings.has_descended |= method.is_descent() || method == Method::Moves;
    }

    /// Models and differences are misled by different things, so each gets to check the other.
    fn seek_second_opinion(&mut self, method: Method, end: End) {
        let other = match method {
            Method::Model => Method::Polish,
            Method::Polish => Method::Model,
            Method::LeastSquares if self.plan.is_constrained => Method::Polish,
            _ => return,
        };
        let is_needed = match end {
            End::Slow => true,
            End::Over => self.account(other).episodes == 0 && !self.findings.is_loud,
            End::Blocked | End::Settled => false,
        };
        if is_needed {
            self.call(other);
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
