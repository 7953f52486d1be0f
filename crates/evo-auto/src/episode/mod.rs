//! One search by one method, from its start until it converges or is abandoned.

mod centre;
mod stop_rule;

use std::collections::BTreeMap;

use centre::Centre;
use evo_core::{Algorithm, Domain, Optimizer, Outcome, Score, Setup};
use stop_rule::Review;
pub(crate) use stop_rule::{Baseline, End, StopRule};

use crate::round::{Owner, Requests, Round};
use crate::scaling::Warp;

/// An asynchronous episode takes its median over this many recent outcomes.
const RECENT: usize = 32;

pub(crate) struct Episode {
    pub(crate) serial: u64,
    /// How many residuals the optimizer receives.
    residuals: usize,
    optimizer: Box<dyn Optimizer>,
    warp: Warp,
    /// The number of evaluations that the optimizer plans for.
    budget: u64,
    pub(crate) rule: StopRule,
    round: Round,
    /// In an asynchronous episode: the number of points proposed, and the pending ones by ticket.
    stream: Option<(usize, BTreeMap<usize, Vec<f64>>)>,
    recent: Vec<Score>,
    spent: u64,
    pub(crate) best: Score,
    best_point: Vec<f64>,
    centre: Centre,
    /// The evaluation count, the best score and the best point at the last review.
    reviewed: (u64, Score, Vec<f64>),
    /// The unexplained failures since the last review.
    failures: u64,
    /// The number of consecutive reviews without an improvement.
    idle: u32,
    spans: Vec<f64>,
    pub(crate) end: Option<End>,
}

impl Episode {
    pub(crate) fn new(
        algorithm: &dyn Algorithm,
        setup: Setup,
        warp: Warp,
        rule: StopRule,
    ) -> Option<Self> {
        let (budget, residuals, spans) = (setup.budget, setup.residuals, setup.domain.spans());
        Some(Self {
            optimizer: algorithm.start(setup).ok()?,
            warp,
            budget,
            rule,
            serial: 0,
            residuals,
            round: Round::new(spans.len()),
            stream: None,
            recent: Vec::new(),
            spent: 0,
            best: Score::FAILED,
            best_point: Vec::new(),
            centre: Centre::default(),
            reviewed: (0, Score::FAILED, Vec::new()),
            failures: 0,
            idle: 0,
            spans,
            end: None,
        })
    }

    /// Switches to proposing one point at a time, if the optimizer supports that.
    pub(crate) fn stream(&mut self) {
        self.stream = self.optimizer.stream().map(|_| Default::default());
    }

    /// Whether the last review found an improvement.
    pub(crate) fn is_gaining(&self) -> bool {
        self.idle == 0
    }

    fn progress(&self) -> f64 {
        self.spent as f64 / self.budget as f64
    }

    /// Asks the optimizer for points if none are outstanding. Returns false if the episode is over.
    pub(crate) fn prepare(&mut self, domain: &Domain) -> bool {
        if !self.round.is_open() && self.end.is_none() {
            if self.spent < self.budget && self.stream.is_none() {
                let (progress, points) = (self.progress(), &mut self.round.points);
                self.optimizer.ask(points, progress);
                (0..points.len()).for_each(|index| domain.clamp(&mut points[index]));
            }
            let is_streaming = self.stream.is_some() && self.spent < self.budget;
            self.end = (!self.round.is_open() && !is_streaming).then_some(End::Over);
        }
        self.end.is_none()
    }

    /// The episode's candidates for the best point under noise: the mean of its population, if it
    /// has one, and its best evaluated point.
    pub(crate) fn entrants(&self) -> Vec<Vec<f64>> {
        let mut points = vec![self.centre.point.clone(), self.best_point.clone()];
        points.retain(|point| !point.is_empty());
        points.iter_mut().for_each(|point| self.warp.apply(point));
        points
    }

    pub(crate) fn asks_only_for(&self, point: &[f64]) -> bool {
        self.round.points.len() == 1 && {
            let mut asked = self.round.points[0].to_vec();
            self.warp.apply(&mut asked);
            asked == point
        }
    }

    /// Adds at most `most` points to `requests`, and returns how many it added.
    pub(crate) fn hand_out(&mut self, most: usize, requests: &mut Requests) -> usize {
        let progress = self.progress();
        let Some((given, out)) = &mut self.stream else {
            let places = self.round.hand_out(most);
            for place in places.clone() {
                self.warp.apply(
                    requests.push(&self.round.points[place], Owner::Episode(self.serial, place)),
                );
            }
            return places.len();
        };
        let mut point = vec![0.0; self.spans.len()];
        *given += 1;
        if !self
            .optimizer
            .stream()
            .is_some_and(|it| it.propose(*given as u64, &mut point, progress))
        {
            self.end = Some(End::Over);
            return 0;
        }
        self.warp.apply(requests.push(&point, Owner::Episode(self.serial, *given)));
        out.insert(*given, point);
        1
    }

    /// Takes the outcome of a point. `place` is the point's index in the round, or its ticket.
    pub(crate) fn receive(&mut self, place: usize, given: Outcome, baseline: Baseline) {
        // An answer from the memo has no residuals.
        let (mut outcome, unknown) =
            (given, vec![f64::NAN; self.residuals.saturating_sub(given.residuals.len())]);
        outcome.residuals = given.residuals.get(..self.residuals).unwrap_or(&unknown);
        let (score, drawn) =
            (outcome.score, self.stream.as_mut().and_then(|(_, out)| out.remove(&place)));
        if score < self.best {
            self.best = score;
            drawn
                .as_deref()
                .unwrap_or_else(|| &self.round.points[place])
                .clone_into(&mut self.best_point);
        }
        self.spent += 1;
        // A violated constraint explains a failure, and a descent can steer by that constraint.
        let is_explained =
            (f64::EPSILON * f64::EPSILON..f64::INFINITY).contains(&score.guide().violation());
        self.failures += u64::from(score.is_failed() && !is_explained);
        if let Some((point, stream)) = drawn.zip(self.optimizer.stream()) {
            stream.learn(place as u64, &point, outcome);
            self.recent.resize(RECENT, score);
            self.recent[self.spent as usize % RECENT] = score;
        } else if self.round.receive(place, outcome) {
            self.end_round(baseline);
        } else {
            return;
        }
        if self.spent - self.reviewed.0 >= self.rule.window && self.end.is_none() {
            self.review(baseline);
        }
    }

    fn end_round(&mut self, baseline: Baseline) {
        self.optimizer.tell(&self.round.points, &self.round.outcomes);
        self.round.outcomes.scores().clone_into(&mut self.recent);
        if self.spent == 1 {
            (self.reviewed.1, self.reviewed.2) = (self.best, self.best_point.clone());
        }
        // Descents and the searches marked `can_finish` have no population to average.
        if baseline.is_noisy && !self.rule.is_descent && !self.rule.can_finish {
            let median = self.median();
            let best = self.recent.iter().fold(median, |a, &b| a.min(b));
            self.centre.follow(&self.round.points, best, median);
        }
        self.round.close();
    }

    fn median(&mut self) -> Score {
        let middle = self.recent.len() / 2;
        *self.recent.select_nth_unstable(middle).1
    }

    fn review(&mut self, baseline: Baseline) {
        let (median, (spent, best, point)) = (self.median(), &mut self.reviewed);
        let ways = self.best_point.iter().zip(&*point).zip(&self.spans);
        self.idle = if self.best < *best { 0 } else { self.idle + 1 };
        let review = Review {
            spent: self.spent,
            best: self.best,
            movement: best.gap_to(self.best).max(median.gap_to(self.best)),
            travel: ways.map(|((to, from), span)| (to - from).abs() / span).reduce(f64::max),
            failing: std::mem::take(&mut self.failures) as f64 / (self.spent - *spent) as f64,
            idle: self.idle,
        };
        self.end = self.rule.judge(&review, baseline);
        (*spent, *best) = (self.spent, self.best);
        point.clone_from(&self.best_point);
    }
}
