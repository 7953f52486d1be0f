//! The clock of a run, from its start or its resumption.

use std::time::{Duration, Instant};

/// Workers are idle below this share, in a run that has lasted this long.
const IDLE: (f64, Duration) = (0.7, Duration::from_secs(2));

/// The least and the greatest share of its time that a fit keeps for its standard errors.
const RESERVE: (f64, f64) = (0.05, 0.7);
/// Extra batches in that reserve, for evaluations under way and for batches that are not full.
const SPARE_ROUNDS: f64 = 4.0;
/// A batch is assumed to last at most this many times as long as an average evaluation.
const OVERHEAD: f64 = 2.0;

/// The progress of a run.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The share of its budget or of its time that is spent, whichever is more.
    pub share: f64,
    /// An estimate of the remaining time, once there is one.
    pub left: Option<Duration>,
}

pub(crate) struct Pace {
    started: Instant,
    /// Time that was spent before `started`, and counts toward the limit.
    earlier: Duration,
    limit: Option<Duration>,
    /// The evaluations that were made before the start.
    before: u64,
    pub(crate) workers: usize,
    /// The worker-seconds that were available and that were used, up to the last timed answer.
    offered: f64,
    used: f64,
    timed: u64,
    last: Instant,
}

impl Pace {
    pub(crate) fn new(limit: Option<Duration>, before: u64, workers: usize) -> Self {
        let started = Instant::now();
        Self {
            started,
            earlier: Duration::ZERO,
            limit,
            before,
            workers: workers.max(1),
            offered: 0.0,
            used: 0.0,
            timed: 0,
            last: started,
        }
    }

    /// The time until the limit, less what a fit needs for its last `reserve` evaluations.
    /// `evaluations` is the run's count so far.
    pub(crate) fn time_left(&self, reserve: u64, evaluations: u64) -> Option<Duration> {
        let (limit, made) = (self.limit?, evaluations.saturating_sub(self.before));
        let kept =
            if reserve == 0 || made == 0 { 0.0 } else { self.share_for(reserve, made, limit) };
        let end =
            limit.saturating_sub(Duration::try_from_secs_f64(limit.as_secs_f64() * kept).ok()?);
        Some(end.saturating_sub(self.elapsed()))
    }

    /// The share of the `limit` that `reserve` evaluations need, judged by those `made` so far.
    fn share_for(&self, reserve: u64, made: u64, limit: Duration) -> f64 {
        let workers = self.workers as f64;
        let rounds = reserve as f64 / workers + SPARE_ROUNDS;
        let by_count = rounds / (rounds + (made as f64 / workers).max(1.0));
        // `by_count` overestimates if the workers were slow to start, so durations are used too.
        let by_duration = match self.used > 0.0 {
            true => OVERHEAD * rounds * self.used / self.timed as f64 / limit.as_secs_f64(),
            false => f64::INFINITY,
        };
        by_count.min(by_duration).clamp(RESERVE.0, RESERVE.1)
    }

    pub(crate) fn backdate(&mut self, spent: Duration) {
        self.earlier = self.earlier.saturating_add(spent);
    }

    fn elapsed(&self) -> Duration {
        self.started.elapsed().saturating_add(self.earlier)
    }

    pub(crate) fn worked(&mut self, seconds: f64) {
        let last = std::mem::replace(&mut self.last, Instant::now());
        self.offered += self.workers as f64 * (self.last - last).as_secs_f64();
        self.used += seconds;
        self.timed += 1;
    }

    pub(crate) fn busy(&self) -> f64 {
        if self.offered > 0.0 { (self.used / self.offered).min(1.0) } else { 1.0 }
    }

    pub(crate) fn is_idle(&self) -> bool {
        self.workers > 1 && self.busy() < IDLE.0 && self.last - self.started >= IDLE.1
    }

    pub(crate) fn progress(&self, evaluations: u64, budget: u64) -> Progress {
        let elapsed = self.elapsed().as_secs_f64();
        let limit = self.limit.map_or(f64::INFINITY, |limit| limit.as_secs_f64());
        let rate = evaluations.saturating_sub(self.before) as f64 / elapsed;
        let left = (budget.saturating_sub(evaluations) as f64 / rate).min(limit - elapsed);
        Progress {
            share: (evaluations as f64 / budget as f64).max(elapsed / limit).min(1.0),
            left: Duration::try_from_secs_f64(left.max(0.0).ceil()).ok(),
        }
    }
}
