//! [`Run`] on threads.

use std::convert::Infallible;
use std::time::{Duration, Instant};

use super::pool::Pool;
use super::{Observer, Run, Solution};
use crate::{Error, SolveError};

/// A batch that takes less time than this would finish before the threads wake up.
const WORTH_SHARING: Duration = Duration::from_micros(200);
/// While the objective is cheap, one batch in this many is timed.
const TIMING_PERIOD: u32 = 32;

impl Run {
    /// Runs to the end, with up to `threads` evaluations at once. Pass `()` for no observer.
    ///
    /// The result is the same as that of [`solve`](Self::solve). To keep it so, if the observer
    /// ends the run, any later evaluations that other threads have already made are discarded.
    ///
    /// Set [`Options::width`](crate::Options) to the number of threads, so that the algorithm asks
    /// for enough points at a time. Very fast batches are evaluated on the calling thread.
    pub fn solve_parallel(
        self,
        threads: usize,
        objective: impl Fn(&[f64], &mut [f64]) -> f64 + Sync,
        observer: impl Observer,
    ) -> Result<Solution, Error> {
        let objective = |x: &[f64], tail: &mut [f64]| Ok::<_, Infallible>(objective(x, tail));
        self.try_solve_parallel(threads, objective, observer).map_err(SolveError::into_run_error)
    }

    /// Like [`try_solve`](Self::try_solve), with up to `threads` evaluations at once. If several
    /// evaluations return an error, the result is the error that a single thread would have met
    /// first.
    pub fn try_solve_parallel<E: Send>(
        mut self,
        threads: usize,
        objective: impl Fn(&[f64], &mut [f64]) -> Result<f64, E> + Sync,
        mut observer: impl Observer,
    ) -> Result<Solution, SolveError<E>> {
        let mut pool = Pool::new(threads)?;
        let (mut tail, mut results) = (vec![0.0; self.tail], Vec::new());
        let (mut cost, mut untimed) = (None::<Duration>, 0);
        while self.refill() {
            let pending = u32::try_from(self.end - self.next).unwrap_or(u32::MAX);
            let is_costly = cost.is_none_or(|cost| cost.saturating_mul(pending) >= WORTH_SHARING);
            if is_costly && pending > 1 && pool.threads > 1 {
                let (points, first) = (self.encoding.points(&self.batch), self.next);
                results.clear();
                results.resize((self.end - first) * (1 + self.tail), f64::NAN);
                let rows = results.chunks_exact_mut(1 + self.tail);
                let round = pool.share(rows, self.tally.rules.deadline, |index, row| {
                    objective(&points[first + index], &mut row[1..]).map(|value| row[0] = value)
                })?;
                cost = Some(round.cost / pending);
                for row in results.chunks_exact(1 + self.tail).take(round.done) {
                    if self.record(row[0], &row[1..], &mut observer).is_break() {
                        return Ok(self.solution());
                    }
                }
                round.error.map_or(Ok(()), |error| Err(self.abort(error)))?;
                continue;
            }
            untimed = (untimed + 1) % TIMING_PERIOD;
            let started = (untimed == 1).then(Instant::now);
            self.evaluate_pending(&mut &objective, &mut tail, &mut observer)
                .map_err(|error| self.abort(error))?;
            cost = started.map(|started| started.elapsed() / pending).or(cost);
        }
        Ok(self.solution())
    }
}
