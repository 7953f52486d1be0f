//! Evaluates a round of points on threads, with the result that one thread would give.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::rules::Deadline;
use crate::{Error, parts::check};

pub(super) struct Pool {
    pub(super) threads: usize,
    /// The threads start when they are first needed.
    started: Option<rayon::ThreadPool>,
}

/// The result of evaluating one round of points.
pub(super) struct RoundResult<E> {
    /// The first `done` points have a result.
    pub(super) done: usize,
    /// The error of the next point, if it returned one.
    pub(super) error: Option<E>,
    /// The time of all evaluations together.
    pub(super) cost: Duration,
}

impl Pool {
    pub(super) fn new(threads: usize) -> Result<Self, Error> {
        check::within("threads", threads, 1..=4096)?;
        Ok(Self { threads, started: None })
    }

    /// Calls `evaluate` with the index and the row of each point. Points start in order. No point
    /// starts after an error, and only the first may start after the `deadline`.
    pub(super) fn share<'a, E: Send>(
        &mut self,
        rows: impl Iterator<Item = &'a mut [f64]> + Send,
        deadline: Deadline,
        evaluate: impl Fn(usize, &mut [f64]) -> Result<(), E> + Sync,
    ) -> Result<RoundResult<E>, Error> {
        let pool = match &mut self.started {
            Some(pool) => pool,
            none => {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).build();
                none.insert(pool.map_err(|error| Error::Threads(error.to_string()))?)
            }
        };
        let state = Mutex::new((rows, 0, None::<(usize, E)>));
        let lock = || state.lock().unwrap_or_else(PoisonError::into_inner);
        let next = || {
            let (rows, started, error) = &mut *lock();
            let may_start = error.is_none() && (*started == 0 || !deadline.has_passed());
            let row = may_start.then(|| rows.next())??;
            *started += 1;
            Some((*started - 1, row))
        };
        let nanoseconds = AtomicU64::new(0);
        pool.broadcast(|_| {
            while let Some((index, row)) = next() {
                let began = Instant::now();
                if let Err(error) = evaluate(index, row) {
                    let first = &mut lock().2;
                    if first.as_ref().is_none_or(|first| index < first.0) {
                        *first = Some((index, error));
                    }
                }
                nanoseconds.fetch_add(began.elapsed().as_nanos() as u64, Relaxed);
            }
        });
        let (_, started, error) = state.into_inner().unwrap_or_else(PoisonError::into_inner);
        let (done, error) = error.map_or((started, None), |(index, error)| (index, Some(error)));
        Ok(RoundResult { done, error, cost: Duration::from_nanos(nanoseconds.into_inner()) })
    }
}
