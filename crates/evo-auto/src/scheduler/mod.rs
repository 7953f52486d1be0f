//! Shares the budget among the methods by their roles and their progress. It refers to no method by
//! name.

#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use evo_core::{Score, math};

use crate::episode::End;
use crate::methods::{Call, Claim, Event, Need, Role, Strategy};
use crate::profile::Profile;
use crate::tuning::{budget, schedule};

pub(crate) struct Account {
    pub(crate) method: &'static dyn Strategy,
    applies: bool,
    claim: Claim,
    /// The method's evaluations, each divided by its weight at the time. The lowest total goes
    /// next.
    charged: f64,
    /// The fraction of `BOOST` that the method gets. It is 1 for the last to find a new best point.
    credit: f64,
    /// While the method has an episode running: the run's best score when that episode began.
    running_since: Option<Score>,
    pub(crate) episodes: u32,
}

/// How an episode ended.
pub(crate) struct Ending {
    pub(crate) end: End,
    pub(crate) best: Score,
}

/// Methods are identified by their index in `accounts`.
pub(crate) struct Scheduler {
    pub(crate) profile: Profile,
    pub(crate) accounts: Vec<Account>,
    /// The queue of called methods, which go before all others.
    agenda: VecDeque<usize>,
    /// Whose turn it is, and since which evaluation.
    turn: Option<(usize, u64)>,
    /// A running geometric mean of how far episodes end from the best score.
    typical_gap: f64,
}

impl Scheduler {
    pub(crate) fn new(
        methods: impl Iterator<Item = &'static dyn Strategy>,
        profile: Profile,
    ) -> Self {
        let account = |method: &'static dyn Strategy| Account {
            method,
            applies: method.claim(&profile).share > 0.0,
            claim: method.claim(&profile),
            // In a scarce budget, a global search goes before the first restart.
            charged: f64::from(method.role().is_descent() && profile.is_scarce),
            credit: if method.role() == Role::Multistart { schedule::FIRST_CREDIT } else { 0.0 },
            running_since: None,
            episodes: 0,
        };
        let accounts = methods.map(account).collect();
        let mut new =
            Self { profile, accounts, agenda: VecDeque::new(), turn: None, typical_gap: 0.0 };
        new.call(new.method_for(Need::Opening));
        new
    }

    pub(crate) fn role(&self, method: usize) -> Role {
        self.accounts[method].method.role()
    }

    pub(crate) fn method_for(&self, need: Need) -> Option<usize> {
        self.accounts.iter().rposition(|it| it.applies && it.method.serves(need, &self.profile))
    }

    /// Two optima count as the same if their scores differ by less than this.
    pub(crate) fn negligible(&self) -> f64 {
        schedule::NEGLIGIBLE * self.typical_gap
    }

    fn active(&self, method: Option<usize>) -> Option<usize> {
        method.filter(|&method| self.accounts[method].claim.share > 0.0)
    }

    fn call(&mut self, method: Option<usize>) {
        self.agenda.extend(self.active(method).filter(|method| !self.agenda.contains(method)));
    }

    /// Gives the turn to `method` at once.
    pub(crate) fn hand_to(&mut self, method: Option<usize>, spent: u64) {
        self.turn = self.active(method).map(|method| (method, spent)).or(self.turn);
    }

    pub(crate) fn leave_out(&mut self, method: usize) {
        self.accounts[method].claim.share = 0.0;
        self.turn.take_if(|turn| turn.0 == method);
    }

    /// Adds a finding to the profile and, if it is new, tells every method.
    pub(crate) fn announce(&mut self, event: Event) {
        let fact = match event {
            Event::Separable => &mut self.profile.is_separable,
            Event::LooselyCoupled => &mut self.profile.is_loosely_coupled,
            Event::LoudNoise => &mut self.profile.is_loud,
        };
        if std::mem::replace(fact, true) {
            return;
        }
        for method in 0..self.accounts.len() {
            let account = &mut self.accounts[method];
            let call = account.method.react(event, &mut account.claim, &self.profile);
            match self.active(Some(method)) {
                None => self.leave_out(method),
                Some(_) if call == Call::First => self.agenda.push_front(method),
                Some(_) => self.call(Some(method).filter(|_| call == Call::Last)),
            }
        }
    }

    /// Sets `order` to the methods that may fill the next batch: first the one whose turn it is,
    /// then the others whose claim is open, and last those that only top up a wide batch. `leader`
    /// is the method whose episode has the best score and is still improving.
    pub(crate) fn order(
        &mut self,
        spent: u64,
        leader: Option<usize>,
        is_asynchronous: bool,
        order: &mut Vec<usize>,
    ) {
        let is_open = |it: &Account| {
            it.claim.share > 0.0
                && it.claim.opens_at.map_or(it.running_since.is_some(), |at| at <= spent)
        };
        // A method that opens late does not get to catch up.
        let open = self.accounts.iter().filter(|it| is_open(it));
        let clock = open.map(|it| it.charged).reduce(f64::min).unwrap_or(0.0);
        order.clear();
        for (method, account) in self.accounts.iter_mut().enumerate() {
            if !is_open(account) {
                account.charged = account.charged.max(clock);
            }
            if is_open(account) || (account.claim.share > 0.0 && account.claim.opens_at.is_some()) {
                order.push(method);
            }
        }
        order
            .sort_by_key(|&it| (!is_open(&self.accounts[it]), self.accounts[it].charged.to_bits()));

        let longest = (self.profile.evaluations(schedule::TURN))
            .max(schedule::LEAST_TURN * self.profile.dimension)
            .max((schedule::TURN_FRACTION_OF_SPENT * spent as f64) as u64);
        // With many real variables a search needs more than one turn, so do not interrupt the
        // leader.
        let leader = leader.filter(|_| {
            self.profile.dimension > budget::FEW_VARIABLES && !self.profile.has_discrete
        });
        let is_over = |(method, since): (usize, u64)| {
            spent.saturating_sub(since) > longest
                && leader != Some(method)
                && !self.accounts[method].method.keeps_its_turn()
        };
        if self.turn.is_none_or(is_over) {
            self.turn = self.agenda.pop_front().or(order.first().copied()).map(|it| (it, spent));
        }
        if let Some((current, _)) = self.turn {
            order.retain(|&method| method != current);
            order.insert(0, current);
        }
        // A descent takes many steps of a few points each, so it is never kept waiting.
        if is_asynchronous {
            order.sort_by_key(|&method| self.role(method) != Role::Local);
        }
    }

    pub(crate) fn began(&mut self, method: usize, record: Score) {
        self.accounts[method].episodes += 1;
        self.accounts[method].running_since = Some(record);
    }

    pub(crate) fn charge(&mut self, method: usize, evaluations: usize) {
        let Account { charged, claim, credit, .. } = &mut self.accounts[method];
        *charged += evaluations as f64 / (claim.share * (1.0 + schedule::BOOST * *credit));
    }

    /// Rewards a method for its episode, and calls the methods that should follow it. `record` is
    /// the best score of the run.
    pub(crate) fn ended(&mut self, method: usize, ending: Ending, record: Score) {
        let (role, account) = (self.role(method), &mut self.accounts[method]);
        let gain = account.running_since.take().unwrap_or(record).gap_to(ending.best);
        self.turn.take_if(|turn| turn.0 == method);

        let leads = ending.best <= record;
        let has_won = leads && gain > schedule::SIGNIFICANT * self.typical_gap;
        if gain.is_finite() && self.profile.has_descended {
            self.note_gap(gain.abs());
        }
        if has_won && self.accounts[method].claim.opens_at.is_some() {
            self.accounts.iter_mut().for_each(|account| account.credit = 0.0);
            self.accounts[method].credit = 1.0;
        }
        // With discrete variables or in a fit, a restart stops before it has fully converged.
        let Profile { has_discrete, is_fit, is_tiny, .. } = self.profile;
        let is_polished = role == Role::Local
            || (role == Role::Multistart && !has_discrete && (!is_fit || is_tiny));
        for (need, is_due) in [(Need::Polish, !is_polished), (Need::DiscreteMoves, true)] {
            self.call(self.method_for(need).filter(|&next| has_won && is_due && next != method));
        }

        if leads {
            self.follow_the_leader(method, ending.end);
        }
        self.profile.has_descended |= role != Role::Global;
    }

    fn follow_the_leader(&mut self, method: usize, end: End) {
        // Models and finite differences are misled by different things, so each checks the other.
        let checker = self.accounts[method]
            .method
            .checked_by(&self.profile)
            .and_then(|it| self.method_for(it));
        match end {
            End::Over if !self.profile.is_loud => {
                self.call(checker.filter(|&it| self.accounts[it].episodes == 0))
            }
            End::Blocked => {
                self.call(self.method_for(Need::Robustness));
                self.profile.is_blocked = true;
            }
            End::Over | End::Settled => {}
        }
    }

    fn note_gap(&mut self, gap: f64) {
        self.typical_gap = match self.typical_gap {
            0.0 => gap,
            // Finding the same optimum again says little about the gaps to the others.
            typical if gap <= self.negligible() => typical,
            typical => typical * math::pow(gap / typical, schedule::GAP_RATE).min(2.0),
        };
    }
}
