//! The counts and the best points of a run, over all its segments.

use std::collections::{HashSet, VecDeque};

use evo_core::parts::Pareto;
use evo_core::{Front, Problem, Score, Solution, Status};

use crate::Entry;

/// The most evaluations that a new segment learns from, and the most numbers in them.
const REMEMBERED: (usize, usize) = (1 << 18, 1 << 22);
/// With several objectives, this many evaluations are kept before the dominated ones are dropped.
const SPARE: usize = 64;

#[derive(Default)]
pub(crate) struct Ledger {
    pub(crate) evaluations: u64,
    pub(crate) failures: u64,
    pub(crate) skipped: u64,
    pub(crate) known: u64,
    pub(crate) known_failures: u64,
    /// The key is the score, the segment and the number, so the earliest of equal scores wins.
    best: Option<((Score, u64, u64), Entry)>,
    /// Under noise, the point that is believed best, and its last evaluation.
    pub(crate) belief: Option<Solution>,
    believed: Option<Entry>,
    /// With several objectives, the evaluations that may be on the front, and their number after
    /// the dominated ones were last dropped.
    contenders: Vec<Entry>,
    sorted: usize,
}

fn bits(x: &[f64]) -> Vec<u64> {
    x.iter().map(|x| x.to_bits()).collect()
}

impl Ledger {
    pub(crate) fn is_best(&self, key: (Score, u64, u64)) -> bool {
        self.best.as_ref().is_none_or(|best| key < best.0)
    }

    pub(crate) fn add(&mut self, key: (Score, u64, u64), entry: Entry) {
        self.known += u64::from(entry.is_known);
        self.known_failures += u64::from(entry.is_known && key.0.is_failed());
        self.evaluations += u64::from(!entry.is_known);
        self.failures += u64::from(!entry.is_known && key.0.is_failed());
        if !key.0.is_failed() && !entry.values.is_empty() {
            self.contenders.push(entry.clone());
        }
        if !key.0.is_failed() && self.belief.as_ref().is_some_and(|belief| belief.x == entry.x) {
            self.believed = Some(entry.clone());
        }
        if self.is_best(key) {
            self.best = Some((key, entry));
        }
    }

    /// Gives the budget back for `count` failures.
    pub(crate) fn refund(&mut self, count: usize) {
        self.evaluations -= count as u64;
        self.failures -= count as u64;
    }

    /// The evaluation of the best point; under noise, the last at the point believed best.
    pub(crate) fn best(&self) -> Option<&Entry> {
        let luckiest = self.best.as_ref().map(|best| &best.1);
        let is_believed =
            |entry: &&Entry| self.belief.as_ref().is_none_or(|belief| belief.x == entry.x);
        self.believed.iter().chain(luckiest).find(is_believed)
    }

    /// Writes the best point and the counts to `solution`.
    pub(crate) fn report(&self, solution: &mut Solution) {
        if let Some(belief) = &self.belief {
            solution.clone_from(belief);
        } else if let Some(((score, ..), entry)) = &self.best {
            solution.x.clone_from(&entry.x);
            solution.constraints.clone_from(&entry.constraints);
            solution.status = Status::of(*score);
            (solution.value, solution.violation) = if score.is_failed() {
                (f64::NAN, f64::NAN)
            } else {
                (entry.value, score.violation())
            };
        }
        (solution.evaluations, solution.failures) = (self.evaluations, self.failures);
    }

    pub(crate) fn is_crowded(&self) -> bool {
        self.contenders.len() > self.sorted + self.sorted / 2 + SPARE
    }

    /// Keeps only the evaluations of the points on the `front`.
    pub(crate) fn drop_dominated(&mut self, front: &Front) {
        let mut points: HashSet<Vec<u64>> =
            front.points.iter().map(|point| bits(&point.x)).collect();
        let leaders: HashSet<Vec<u64>> =
            front.points.iter().map(|point| bits(&point.values)).collect();
        self.contenders.retain(|entry| {
            leaders.contains(&bits(&entry.values)) && points.remove(&bits(&entry.x))
        });
        self.sorted = self.contenders.len();
    }

    pub(crate) fn contenders(&self) -> &[Entry] {
        &self.contenders
    }

    /// The evaluations of the `front`, including those of an unfinished batch.
    pub(crate) fn front(&self, front: &Front, problem: &Problem) -> Vec<Entry> {
        let points: HashSet<Vec<u64>> = front.points.iter().map(|point| bits(&point.x)).collect();
        // The driver's point wins a tie, so that the order of the answers cannot change the front.
        let mut order: Vec<&Entry> = self.contenders.iter().collect();
        order.sort_by_cached_key(|entry| !points.contains(&bits(&entry.x)));
        let mut all = Pareto::new(problem.signs().len(), 0, 1);
        for (place, entry) in order.iter().enumerate() {
            offer(&mut all, entry, problem, &[place as f64]);
        }
        (0..all.len()).map(|index| order[all.rest(index)[0] as usize].clone()).collect()
    }
}

fn offer(front: &mut Pareto, entry: &Entry, problem: &Problem, rest: &[f64]) {
    let signed: Vec<f64> =
        problem.signs().iter().zip(&entry.values).map(|(sign, x)| sign * x).collect();
    front.offer(&signed, entry.score(problem).violation(), [rest]);
}

/// The evaluations that a new segment learns from: the latest ones, and the Pareto front.
pub(crate) struct Past {
    /// Each with its segment and its number.
    rows: VecDeque<((u64, u64), Vec<f64>)>,
    front: Pareto,
}

impl Past {
    pub(crate) fn new(problem: &Problem) -> Self {
        let count = problem.signs().len();
        let length = problem.variables.len() + count + problem.constraints.count();
        Self { rows: VecDeque::new(), front: Pareto::new(count, 0, length) }
    }

    pub(crate) fn add(&mut self, place: (u64, u64), entry: &Entry, problem: &Problem) {
        let row = [&entry.x, entry.objectives(), &entry.constraints].concat();
        if problem.objectives.is_some() {
            offer(&mut self.front, entry, problem, &row);
        }
        if self.rows.len() >= REMEMBERED.0.min(REMEMBERED.1 / row.len()) {
            self.rows.pop_front();
        }
        self.rows.push_back((place, row));
    }

    pub(crate) fn rows(&self) -> Vec<Vec<f64>> {
        let leaders = (0..self.front.len()).map(|index| self.front.rest(index).to_vec());
        // Sorting by number keeps the order of the answers from changing the search.
        let mut rows: Vec<_> = self.rows.iter().collect();
        rows.sort_by_key(|row| row.0);
        leaders.chain(rows.into_iter().map(|row| row.1.clone())).collect()
    }
}
