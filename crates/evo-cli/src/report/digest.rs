//! What a page needs to know of all evaluations, in bounded memory.

use std::collections::BTreeMap;

use evo_core::{Problem, Score, Variable, math};
use evo_journal::Entry;

const MOST_SAMPLES: usize = 1200;
const MOST_RIVALS: usize = 40;
const MOST_REASONS: usize = 50;
/// Two designs really differ if a variable does by this share of its range.
pub(super) const DIFFERENCE: f64 = 0.1;

/// An evaluation without its lists.
#[derive(Clone)]
pub(super) struct Sample {
    pub(super) number: u64,
    pub(super) score: Score,
    pub(super) x: Vec<f64>,
    pub(super) values: Vec<f64>,
    pub(super) constraints: Vec<f64>,
}

pub(crate) struct Digest {
    problem: Problem,
    pub(super) count: u64,
    /// Every `stride`-th evaluation.
    pub(super) samples: Vec<Sample>,
    pub(super) stride: u64,
    /// Each score that was the best so far, with the number of its evaluation.
    pub(super) records: Vec<(u64, Score)>,
    /// The best feasible designs that differ from each other, in order.
    pub(super) rivals: Vec<Sample>,
    /// For each constraint, the best score by value of the points that break it alone.
    pub(super) near_misses: Vec<Score>,
    /// For each kind of failure: how often, and the first message.
    pub(super) reasons: BTreeMap<String, (u64, String)>,
    /// The first start and the last end of the timed evaluations.
    pub(super) span: Option<(f64, f64)>,
    /// Their total duration, and their number.
    pub(super) work: (f64, u64),
}

/// Where `x` lies in the range of `variable`, from 0 to 1.
pub(super) fn share(variable: &Variable, x: f64) -> f64 {
    if let Some(evo_core::Levels::Values(values)) = &variable.levels {
        return values.partition_point(|&value| value < x) as f64
            / (values.len() - 1).max(1) as f64;
    }
    let [x, least, most] =
        [x, variable.lower, variable.upper].map(|x| if variable.log { math::ln(x) } else { x });
    (x - least) / (most - least).max(f64::MIN_POSITIVE)
}

pub(super) fn differs(variable: &Variable, a: f64, b: f64) -> bool {
    a != b
        && (variable.choice(a).is_some()
            || (share(variable, a) - share(variable, b)).abs() >= DIFFERENCE)
}

impl Digest {
    pub(crate) fn new(problem: &Problem) -> Self {
        Self {
            problem: problem.clone(),
            count: 0,
            samples: Vec::new(),
            stride: 1,
            records: Vec::new(),
            rivals: Vec::new(),
            near_misses: vec![Score::FAILED; problem.constraints.count()],
            reasons: BTreeMap::new(),
            span: None,
            work: (0.0, 0),
        }
    }

    pub(crate) fn add(&mut self, entry: &Entry) {
        if entry.is_skipped(&self.problem) {
            return;
        }
        self.count += 1;
        let (number, score) = (self.count, entry.score(&self.problem));
        let sample = || Sample {
            number,
            score,
            x: entry.x.clone(),
            values: entry.objectives().to_vec(),
            constraints: entry.constraints.clone(),
        };
        if score < self.records.last().map_or(Score::FAILED, |record| record.1) {
            // To bound memory, a record is dropped if the next comes within 1% more evaluations.
            if matches!(self.records[..], [.., (before, _), _] if number - before <= before / 100) {
                self.records.pop();
            }
            self.records.push((number, score));
        }
        if number.is_multiple_of(self.stride) {
            self.samples.push(sample());
        }
        if self.samples.len() > MOST_SAMPLES {
            self.stride *= 2;
            self.samples.retain(|sample| sample.number.is_multiple_of(self.stride));
        }
        match score {
            _ if score.is_feasible() => self.add_rival(score, &entry.x, sample),
            _ if score.is_failed() => self.add_failure(entry),
            _ => self.add_miss(score, &entry.constraints),
        }
        if let Some(seconds) = entry.seconds.filter(|_| !entry.is_known) {
            self.work = (self.work.0 + seconds, self.work.1 + 1);
            let span = entry.ended.map(|ended| (ended - seconds, ended));
            self.span =
                span.into_iter().chain(self.span).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        }
    }

    fn add_rival(&mut self, score: Score, x: &[f64], sample: impl Fn() -> Sample) {
        let is_alike = |other: &Sample| {
            self.problem
                .variables
                .iter()
                .zip(x)
                .zip(&other.x)
                .all(|((it, &a), &b)| !differs(it, a, b))
        };
        let place = self.rivals.partition_point(|other| other.score <= score);
        if place < MOST_RIVALS && !self.rivals[..place].iter().any(is_alike) {
            self.rivals.retain(|other| !is_alike(other));
            self.rivals.insert(place, sample());
            self.rivals.truncate(MOST_RIVALS);
        }
    }

    fn add_miss(&mut self, score: Score, constraints: &[f64]) {
        let mut broken = (0..constraints.len())
            .filter(|&index| self.problem.constraints.excess(index, constraints[index]) > 0.0);
        if let (Some(only), None) = (broken.next(), broken.next()) {
            self.near_misses[only] = self.near_misses[only].min(Score::new(score.value(), 0.0));
        }
    }

    fn add_failure(&mut self, entry: &Entry) {
        let message =
            entry.error.as_deref().unwrap_or("the objective or a constraint had no number");
        // Messages that differ only in their point and their numbers are of one kind.
        let lines: Vec<&str> = message.lines().filter(|line| !line.starts_with("  at {")).collect();
        let gist = match lines[..] {
            [first, _, .., last] => format!("{first}; its last output was: {}", last.trim()),
            _ => lines.concat(),
        };
        let kind = gist.replace(|c: char| c.is_ascii_digit() || ".-+".contains(c), "");
        let has_room = self.reasons.len() < MOST_REASONS || self.reasons.contains_key(&kind);
        let (kind, gist) =
            if has_room { (kind, gist) } else { (String::new(), "other reasons".into()) };
        self.reasons.entry(kind).or_insert((0, gist)).0 += 1;
    }
}
