use super::*;
use crate::methods::{Launch, Search};

/// A method with a role, a share, the evaluation at which it opens, and the needs that it serves.
struct Fake(Role, f64, Option<u64>, &'static [Need]);

impl Strategy for Fake {
    fn role(&self) -> Role {
        self.0
    }

    fn claim(&self, _: &Profile) -> Claim {
        Claim { share: self.1, opens_at: self.2 }
    }

    fn start(&self, _: &mut Launch) -> Option<Search> {
        None
    }

    fn serves(&self, need: Need, _: &Profile) -> bool {
        self.3.contains(&need)
    }
}

const POLISHER: Fake = Fake(Role::Local, 1.0, None, &[Need::Opening, Need::Polish]);
const GLOBAL: Fake = Fake(Role::Global, 1.0, Some(0), &[]);

/// The method that runs in each of `count` episodes of 100 evaluations. Only `winner` ever
/// improves.
fn play(methods: &'static [Fake], count: u64, winner: Option<usize>, end: End) -> Vec<usize> {
    let profile = Profile { budget: 100 * count, dimension: 2, ..Profile::default() };
    let mut scheduler = Scheduler::new(methods.iter().map(|it| it as &dyn Strategy), profile);
    let (mut order, mut record) = (Vec::new(), 0.0);
    let episode = |number| {
        scheduler.order(100 * number, None, false, &mut order);
        let method = order[0];
        scheduler.began(method, Score::new(record, 0.0));
        scheduler.charge(method, 100);
        let value = if winner == Some(method) { record - 1.0 } else { record + 1.0 };
        record = record.min(value);
        let ending = Ending { end, best: Score::new(value, 0.0) };
        scheduler.ended(method, ending, Score::new(record, 0.0));
        method
    };
    (0..count).map(episode).collect()
}

fn turns(played: &[usize], method: usize) -> usize {
    played.iter().filter(|&&it| it == method).count()
}

#[test]
fn the_budget_follows_the_shares_and_a_winner_weighs_more() {
    const PAIR: &[Fake] = &[GLOBAL, Fake(Role::Global, 0.25, Some(0), &[])];
    assert_eq!(turns(&play(PAIR, 100, None, End::Over), 1), 20);
    assert!((50..60).contains(&turns(&play(PAIR, 100, Some(1), End::Over), 1)));
}

#[test]
fn a_method_that_opens_late_does_not_catch_up() {
    let played = play(&[GLOBAL, Fake(Role::Global, 1.0, Some(5000), &[])], 100, None, End::Over);
    assert_eq!((turns(&played[..50], 1), turns(&played[50..], 1)), (0, 25));
}

#[test]
fn the_last_method_that_applies_opens_the_run_and_polishes_each_gain() {
    const METHODS: &[Fake] =
        &[POLISHER, POLISHER, Fake(Role::Local, 0.0, None, POLISHER.3), GLOBAL];
    assert_eq!(play(METHODS, 5, Some(3), End::Over), [1, 3, 1, 3, 1]);
    assert_eq!(play(METHODS, 5, None, End::Over), [1, 3, 3, 3, 3]);
}

#[test]
fn a_blocked_descent_calls_the_robust_method_before_it_opens() {
    const METHODS: &[Fake] =
        &[POLISHER, GLOBAL, Fake(Role::Global, 1.0, Some(900), &[Need::Robustness])];
    assert_eq!(play(METHODS, 3, Some(0), End::Blocked), [0, 2, 1]);
    assert_eq!(play(METHODS, 3, Some(0), End::Over), [0, 1, 1]);
}

#[test]
fn only_a_leader_that_still_gains_keeps_its_turn() {
    for (leader, expected) in [(Some(0), 0), (None, 1)] {
        let profile = Profile { budget: 100_000, dimension: 10, ..Profile::default() };
        let mut scheduler = Scheduler::new([&GLOBAL as &dyn Strategy; 2].into_iter(), profile);
        let mut order = Vec::new();
        scheduler.order(0, None, false, &mut order);
        scheduler.charge(order[0], 5000);
        scheduler.order(5000, leader, false, &mut order);
        assert_eq!(order[0], expected);
    }
}
