use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::{Observer, Run, Solution};
use crate::{Error, parts::check};

/// A batch that takes less than this is done sooner than threads wake up.
const WORTH_SHARING: Duration = Duration::from_micros(200);
/// While the objective is cheap, one batch in this many is timed.
const TIMING_PERIOD: u32 = 32;

impl Run {
    /// Runs to the end, with up to `threads` evaluations at once. Pass `()` for no observer.
    ///
    /// The result is that of [`solve`](Self::solve). Set [`Options::width`](crate::Options) to the
    /// number of threads, so that the algorithm asks for enough points at a time. Batches too
    /// cheap to be worth sharing stay on this thread.
    pub fn solve_parallel(
        mut self,
        threads: usize,
        objective: impl Fn(&[f64], &mut [f64]) -> f64 + Sync,
        mut observer: impl Observer,
    ) -> Result<Solution, Error> {
        check::within("threads", threads, 1..=4096)?;
        let mut pool = None;
        let mut constraints = vec![0.0; self.tail];
        let mut results = Vec::new();
        let mut cost: Option<Duration> = None;
        let mut untimed = 0;
        while self.refill() {
            let pending = u32::try_from(self.end - self.next).unwrap_or(u32::MAX);
            let dear = cost.is_none_or(|cost| cost.saturating_mul(pending) >= WORTH_SHARING);
            if dear && pending > 1 && threads > 1 {
                let pool = match &mut pool {
                    Some(pool) => pool,
                    none => none.insert(start_pool(threads)?),
                };
                cost = Some(self.share(pool, &objective, &mut results) / pending);
                for row in results.chunks_exact(1 + constraints.len()) {
                    self.record(row[0], &row[1..], &mut observer);
                }
                continue;
            }
            untimed = (untimed + 1) % TIMING_PERIOD;
            let started = (untimed == 1).then(Instant::now);
            self.evaluate_pending(&mut &objective, &mut constraints, &mut observer);
            cost = started.map(|started| started.elapsed() / pending).or(cost);
        }
        Ok(self.solution())
    }

    /// Evaluates the pending points into `results`, and returns the time that they took in all.
    ///
    /// Points are handed out in order, so those finished at the deadline are the first ones.
    fn share(
        &self,
        pool: &rayon::ThreadPool,
        objective: &(impl Fn(&[f64], &mut [f64]) -> f64 + Sync),
        results: &mut Vec<f64>,
    ) -> Duration {
        let (points, deadline) = (self.encoding.points(&self.batch), self.deadline);
        let (pending, per_point) = (self.next..self.end, 1 + self.tail);
        results.clear();
        results.resize(pending.len() * per_point, f64::NAN);
        let (done, nanoseconds) = (AtomicU64::new(0), AtomicU64::new(0));
        let in_time = |&(index, _): &(usize, _)| {
            index == pending.start || deadline.is_none_or(|deadline| Instant::now() < deadline)
        };
        let queue = pending.clone().zip(results.chunks_exact_mut(per_point)).take_while(in_time);
        let queue = Mutex::new(queue);
        pool.broadcast(|_| {
            while let Some((index, row)) = queue.lock().ok().and_then(|mut queue| queue.next()) {
                let started = Instant::now();
                row[0] = objective(&points[index], &mut row[1..]);
                nanoseconds.fetch_add(started.elapsed().as_nanos() as u64, Relaxed);
                done.fetch_add(1, Relaxed);
            }
        });
        results.truncate(done.into_inner() as usize * per_point);
        Duration::from_nanos(nanoseconds.into_inner())
    }
}

pub(super) fn start_pool(threads: usize) -> Result<rayon::ThreadPool, Error> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|error| Error::Threads(error.to_string()))
}
