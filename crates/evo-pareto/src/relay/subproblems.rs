//! The relay's single-objective searches. Each minimizes one objective, or a scalarization of all.

use std::collections::VecDeque;

use evo_auto::{Auto, Method};
use evo_core::parts::{Archive, Pareto};
use evo_core::{Algorithm, Optimizer, Outcome, Score, Setup, Stream};
use evo_local::CoordinateSearch;

use super::batched::Batched;

/// A search starts with this many of the latest evaluations as known points.
const REMEMBERED: usize = 500;
/// Beyond this many evaluations, models cost more time than they save.
const MOST_FOR_MODELS: u64 = 3000;
/// This many random points give the objectives their first scales.
const RANDOM_POINTS: usize = 6;
/// The weight of the other objectives in the search for one. It breaks ties.
const TIE_BREAK: f64 = 1e-3;
/// A front counts as collapsed if it spans less than this fraction of an objective's recent values.
const COLLAPSED: f64 = 1e-6;
/// The utopia point lies beyond the best value of each objective by this fraction of its range.
const UTOPIA: f64 = 0.1;
/// The compromise's share of `auto`'s evaluations when it runs last, and when it runs first.
const COMPROMISE: (f64, f64) = (0.34, 0.6);

struct Evaluated {
    point: Vec<f64>,
    values: Vec<f64>,
    score: Score,
    constraints: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Subproblem {
    /// A coordinate search on the sum of all objectives.
    Scan,
    /// `auto` on this objective.
    End(usize),
    /// `auto` on the distance from the utopia point.
    Compromise,
}

/// Combines the objectives into one number.
struct Scalarization {
    /// For each objective, its origin and its factor.
    terms: Vec<(f64, f64)>,
    is_sum: bool,
}

impl Scalarization {
    fn score(&self, values: &[f64], score: Score) -> Score {
        let terms = values
            .iter()
            .zip(&self.terms)
            .map(|(value, (origin, factor))| (value - origin) * factor);
        let value =
            if self.is_sum { terms.sum() } else { terms.map(|term| term * term.abs()).sum() };
        if score.is_failed() { score } else { Score::new(value, score.violation()) }
    }
}

enum Search {
    Scan(Batched),
    Auto(Box<dyn Optimizer>),
}

impl Search {
    fn stream(&mut self) -> Option<&mut dyn Stream> {
        match self {
            Self::Scan(scan) => Some(scan),
            Self::Auto(auto) => auto.stream(),
        }
    }
}

pub(super) struct Subproblems {
    setup: Setup,
    /// The searches still to run, each with its budget.
    plan: VecDeque<(Subproblem, u64)>,
    current: Option<(Search, Scalarization)>,
    /// The current search's first ticket, and the evaluations that it has left.
    since: u64,
    left: u64,
    recent: VecDeque<Evaluated>,
    random_left: usize,
}

impl Subproblems {
    /// `scanned` is the budget of the coordinate search, and `searched` that of `auto`. With
    /// `leads`, the compromise runs first and the ends are sought from there, which helps if
    /// feasible points are hard to reach.
    pub(super) fn new(
        setup: Setup,
        objectives: usize,
        scanned: f64,
        searched: f64,
        leads: bool,
    ) -> Self {
        let (first, last) = if leads { (COMPROMISE.1, 0.0) } else { (0.0, COMPROMISE.0) };
        let ends = (0..objectives)
            .map(|k| (Subproblem::End(k), (1.0 - first - last) * searched / objectives as f64));
        let subproblems = [(Subproblem::Scan, scanned), (Subproblem::Compromise, first * searched)]
            .into_iter()
            .chain(ends)
            .chain([(Subproblem::Compromise, last * searched)]);
        let plan = subproblems
            .map(|(subproblem, evaluations)| (subproblem, evaluations as u64))
            .filter(|subproblem| subproblem.1 > 0)
            .collect();
        Self {
            setup,
            plan,
            current: None,
            since: 0,
            left: 0,
            recent: VecDeque::new(),
            random_left: RANDOM_POINTS,
        }
    }

    /// The least and the greatest value of each objective on the front. A collapsed front says
    /// nothing about the scales, so the recent points are then included.
    fn ranges(&self, front: &Pareto) -> Vec<(f64, f64)> {
        let widened = |(k, &(least, most)): (usize, &(f64, f64))| {
            let seen = self.recent.iter().filter(|it| !it.score.is_failed()).map(|it| it.values[k]);
            seen.fold((least, most), |(least, most), value| (least.min(value), most.max(value)))
        };
        let own = front.ranges();
        let wide: Vec<_> = own.iter().enumerate().map(widened).collect();
        let is_collapsed =
            own.iter().zip(&wide).any(|(own, wide)| own.1 - own.0 <= COLLAPSED * (wide.1 - wide.0));
        if is_collapsed { wide } else { own }
    }

    fn scalarization(&self, subproblem: Subproblem, front: &Pareto) -> Scalarization {
        let term = |(k, (least, most)): (usize, (f64, f64))| {
            let weight = if matches!(subproblem, Subproblem::End(own) if own != k) {
                TIE_BREAK
            } else {
                1.0
            };
            if most > least {
                (least - UTOPIA * (most - least), weight / (most - least))
            } else {
                (0.0, weight)
            }
        };
        Scalarization {
            terms: self.ranges(front).into_iter().enumerate().map(term).collect(),
            is_sum: subproblem != Subproblem::Compromise,
        }
    }

    fn search(
        &mut self,
        subproblem: Subproblem,
        evaluations: u64,
        scalarization: &Scalarization,
    ) -> Option<Search> {
        let (mut setup, n) = (self.setup.fork(), self.setup.domain.dimension());
        setup.budget = evaluations;
        if subproblem == Subproblem::Scan {
            let (mut scan, best) = (
                CoordinateSearch::default(),
                self.recent.iter().min_by_key(|it| scalarization.score(&it.values, it.score)),
            );
            (scan.restarts, setup.start) = (false, best.map(|it| it.point.clone()));
            scan.rounds = (evaluations as usize / (n + 1)).max(1);
            return scan
                .start(setup)
                .ok()
                .map(|optimizer| Search::Scan(Batched::new(optimizer, n)));
        }
        setup.known = Archive::new(n, setup.constraints.count(), usize::MAX);
        for Evaluated { point, values, score, constraints } in &self.recent {
            setup.known.push(point, scalarization.score(values, *score), constraints);
        }
        let mut auto = Auto::default().without([Method::Bayes]);
        if self.setup.budget > MOST_FOR_MODELS {
            auto.without.extend([Method::Model, Method::Surrogate]);
        }
        auto.start(setup).ok().map(Search::Auto)
    }

    /// Writes the next point. Returns false if all searches are over, or if the current one is
    /// waiting for outcomes.
    pub(super) fn propose(&mut self, ticket: u64, point: &mut [f64], front: &Pareto) -> bool {
        if !self.plan.is_empty()
            && self.recent.len() < RANDOM_POINTS
            && (self.random_left > 0 || self.recent.is_empty())
        {
            self.random_left = self.random_left.saturating_sub(1);
            let Setup { domain, rng, .. } = &mut self.setup;
            point.iter_mut().enumerate().for_each(|(j, x)| *x = domain.sample_coordinate(j, rng));
            return true;
        }
        loop {
            if let Some((search, _)) = self.current.as_mut().filter(|_| self.left > 0) {
                // If the search has to wait, another stage's point is evaluated, and counts against
                // this budget.
                self.left -= 1;
                if search.stream().is_some_and(|stream| stream.propose(ticket, point, 0.0)) {
                    return true;
                }
                if !matches!(search, Search::Scan(scan) if !scan.is_waiting()) {
                    return false;
                }
            }
            let Some((subproblem, evaluations)) = self.plan.pop_front() else {
                (self.current, self.left, self.recent) = (None, 0, VecDeque::new());
                return false;
            };
            let scalarization = self.scalarization(subproblem, front);
            self.current = self
                .search(subproblem, evaluations, &scalarization)
                .map(|search| (search, scalarization));
            (self.since, self.left) = (ticket, evaluations);
        }
    }

    /// Answers a point that was evaluated before: with its outcome if that is recent, or else as a
    /// failure.
    pub(super) fn repeat(&mut self, ticket: u64, point: &[f64]) {
        let Some((search, scalarization)) = &mut self.current else { return };
        let (domain, unknown) =
            (&self.setup.domain, vec![f64::NAN; self.setup.constraints.count()]);
        let is_same = |other: &&Evaluated| {
            (0..point.len()).all(|j| {
                point[j] == other.point[j]
                    || (domain.is_integer(j)
                        && domain.place(j, point[j]) == domain.place(j, other.point[j]))
            })
        };
        let known = self.recent.iter().rev().find(is_same);
        let outcome = known
            .map(|it| Outcome::new(scalarization.score(&it.values, it.score), &it.constraints));
        if let Some(stream) = search.stream() {
            stream.learn(ticket, point, outcome.unwrap_or(Outcome::new(Score::FAILED, &unknown)));
        }
    }

    /// Records an evaluation. It has a `ticket` if one of these searches asked for it.
    pub(super) fn learn(
        &mut self,
        ticket: Option<u64>,
        point: &[f64],
        values: &[f64],
        outcome: Outcome,
    ) {
        if let Some(((search, scalarization), ticket)) =
            self.current.as_mut().zip(ticket.filter(|&ticket| ticket >= self.since))
            && let Some(stream) = search.stream()
        {
            stream.learn(
                ticket,
                point,
                Outcome::new(scalarization.score(values, outcome.score), outcome.constraints),
            );
        }
        if self.left > 0 || !self.plan.is_empty() {
            self.recent.drain(..(self.recent.len() + 1).saturating_sub(REMEMBERED));
            self.recent.push_back(Evaluated {
                point: point.into(),
                values: values.into(),
                score: outcome.score,
                constraints: outcome.constraints.into(),
            });
        }
    }
}
