//! The clock of a run, from its start or its resumption.

use std::time::{Duration, Instant};

/// Workers are idle below this share, in a run that has lasted so long.
const IDLE: (f64, Duration) = (0.7, Duration::from_secs(2));

/// How far a run is.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The share of its budget or of its time that is spent, whichever is more.
    pub share: f64,
    /// The time that it will still take, once that can be guessed.
    pub left: Option<Duration>,
}

pub(crate) struct Pace {
    started: Instant,
    limit: Option<Duration>,
    /// The evaluations that were made before that.
    before: u64,
    pub(crate) workers: usize,
    /// The seconds that the workers have had and have used, up to the last timed answer.
    offered: f64,
    used: f64,
    last: Instant,
}

impl Pace {
    pub(crate) fn new(limit: Option<Duration>, before: u64, workers: usize) -> Self {
        let started = Instant::now();
        Self {
            started,
            limit,
            before,
            workers: workers.max(1),
            offered: 0.0,
            used: 0.0,
            last: started,
        }
    }

    /// Whether the time is up, or will be after a `reserve` of so many times what has passed.
    pub(crate) fn is_late(&self, reserve: f64) -> bool {
        self.limit.is_some_and(|limit| {
            self.started.elapsed().as_secs_f64() * (1.0 + reserve) >= limit.as_secs_f64()
        })
    }

    pub(crate) fn worked(&mut self, seconds: f64) {
        let last = std::mem::replace(&mut self.last, Instant::now());
        self.offered += self.workers as f64 * (self.last - last).as_secs_f64();
        self.used += seconds;
    }

    pub(crate) fn busy(&self) -> f64 {
        if self.offered > 0.0 { (self.used / self.offered).min(1.0) } else { 1.0 }
    }

    pub(crate) fn is_idle(&self) -> bool {
        self.workers > 1 && self.busy() < IDLE.0 && self.last - self.started >= IDLE.1
    }

    pub(crate) fn progress(&self, evaluations: u64, budget: u64) -> Progress {
        let elapsed = self.started.elapsed().as_secs_f64();
        let limit = self.limit.map_or(f64::INFINITY, |limit| limit.as_secs_f64());
        let rate = evaluations.saturating_sub(self.before) as f64 / elapsed;
        let left = (budget.saturating_sub(evaluations) as f64 / rate).min(limit - elapsed);
        Progress {
            share: (evaluations as f64 / budget as f64).max(elapsed / limit).min(1.0),
            left: Duration::try_from_secs_f64(left.max(0.0).ceil()).ok(),
        }
    }
}
