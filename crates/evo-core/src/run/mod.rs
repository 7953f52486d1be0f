//! The driver. It handles the budget, the stopping rules, the scaling of variables and the best
//! point, so that the algorithms do not have to.

mod asynchronous;
mod encoding;
mod front;
mod nullable;
mod options;
mod outstanding;
#[cfg(feature = "threads")]
mod parallel;
#[cfg(feature = "threads")]
mod pool;
mod report;
mod rules;
mod tally;

use std::{convert::Infallible, ops::ControlFlow, slice::ChunksExact};

pub use asynchronous::AsyncRun;
use encoding::Encoding;
pub use front::{Front, FrontPoint, FrontRun};
pub use options::Options;
pub use report::{Evaluation, Observer, Solution, Status, Stop};
use tally::Tally;

use crate::parts::Archive;
use crate::{
    Algorithm, Batch, Error, Optimizer, Outcome, Outcomes, Problem, Setup, SolveError, Variable,
};

/// Minimizes `objective` over `variables`, which may be pairs of bounds.
///
/// A value that is NaN or infinite counts as a failed evaluation, and the run goes on.
pub fn minimize(
    mut objective: impl FnMut(&[f64]) -> f64,
    variables: impl IntoIterator<Item: Into<Variable>>,
    algorithm: &dyn Algorithm,
    options: &Options,
) -> Result<Solution, Error> {
    Ok(Run::new(&Problem::new(variables), algorithm, options)?.solve(|x, _| objective(x), ()))
}

/// Like [`minimize`], for an objective that can return an error.
///
/// The first error ends the run, and is returned together with the best point so far. To skip a bad
/// point and go on, return `Ok(f64::NAN)`.
///
/// ```
/// use evo_core::{Options, RandomSearch, SolveError, try_minimize};
///
/// let simulate = |x: &[f64]| if x[0] < 0.99 { Ok(x[0]) } else { Err("the licence has expired") };
/// match try_minimize(simulate, [(0.0, 1.0)], &RandomSearch::default(), &Options::new(5_000)) {
///     Err(SolveError::Objective { error, best }) => println!("{error}; so far {}", best.value),
///     other => panic!("{other:?}"),
/// }
/// ```
pub fn try_minimize<E>(
    mut objective: impl FnMut(&[f64]) -> Result<f64, E>,
    variables: impl IntoIterator<Item: Into<Variable>>,
    algorithm: &dyn Algorithm,
    options: &Options,
) -> Result<Solution, SolveError<E>> {
    Run::new(&Problem::new(variables), algorithm, options)?.try_solve(|x, _| objective(x), ())
}

/// One run of an algorithm on a problem.
///
/// [`solve`](Self::solve) runs it to the end. The objective returns the value, and writes the
/// value of each constraint:
///
/// ```
/// use evo_core::{Options, Problem, RandomSearch, Run, Status};
///
/// let problem = Problem::new([(0.0, 1.0); 2]).maximize().inequalities(1);
/// let area = |x: &[f64], g: &mut [f64]| {
///     g[0] = x[0] + x[1] - 1.0;
///     x[0] * x[1]
/// };
/// let best = Run::new(&problem, &RandomSearch::default(), &Options::new(2_000))?.solve(area, ());
/// assert!(best.status == Status::Feasible && best.value > 0.24);
/// # Ok::<(), evo_core::Error>(())
/// ```
///
/// To evaluate the points yourself, use [`ask`](Self::ask) and [`tell`](Self::tell):
///
/// ```
/// use evo_core::{Options, Problem, RandomSearch, Run};
///
/// let problem = Problem::new([(-1.0, 1.0)]);
/// let mut run = Run::new(&problem, &RandomSearch::default(), &Options::new(100).width(8))?;
/// while let Some(points) = run.ask() {
///     let values: Vec<f64> = points.map(|x| x[0].abs()).collect();
///     run.tell(&values, ())?;
/// }
/// assert_eq!(run.solution().evaluations, 100);
/// # Ok::<(), evo_core::Error>(())
/// ```
pub struct Run {
    /// `None` when every variable is fixed.
    optimizer: Option<Box<dyn Optimizer>>,
    encoding: Encoding,
    tally: Tally,
    /// How many constraints and residuals follow each value.
    tail: usize,
    /// A batch is handed out in slices of at most this many points. The target and the stall limit
    /// are checked between slices, so the stopping point does not depend on the thread count.
    slice: usize,
    batch: Batch,
    outcomes: Outcomes,
    /// Points `next..end` of the batch await their results.
    next: usize,
    end: usize,
}

impl Run {
    /// Checks the problem, the options and the algorithm's parameters. It evaluates nothing.
    pub fn new(
        problem: &Problem,
        algorithm: &dyn Algorithm,
        options: &Options,
    ) -> Result<Self, Error> {
        if problem.objectives.is_some() {
            let count = problem.signs().len();
            return Err(Error::parameter(
                "the number of objectives",
                count,
                "1 for this algorithm",
            ));
        }
        let (mut setup, encoding) = prepare(problem, options)?;
        let mut tally = Tally::new(problem, options);
        let (n, count) = (setup.domain.dimension(), problem.constraints.count());
        setup.known = Archive::new(n, count, options.known.len());
        for (x, results) in options.known.iter().map(|row| row.split_at(problem.variables.len())) {
            let (score, constraints) = (tally.score(results[0], &results[1..]), &results[1..]);
            setup.known.push(&encoding.encoded(x), score, constraints);
            if !score.is_failed() {
                tally.offer(x, score, constraints);
            }
        }
        let batch = Batch::new(setup.domain.dimension());
        let optimizer = if batch.dimension() == 0 { None } else { Some(algorithm.start(setup)?) };
        Ok(Self {
            optimizer,
            encoding,
            tally,
            tail: count + problem.residuals,
            slice: if options.target.is_some() || options.stall.is_some() {
                options.width
            } else {
                usize::MAX
            },
            batch,
            outcomes: Outcomes::default(),
            next: 0,
            end: 0,
        })
    }

    /// Runs to the end on this thread. Pass `()` for no observer.
    pub fn solve(
        mut self,
        mut objective: impl FnMut(&[f64], &mut [f64]) -> f64,
        observer: impl Observer,
    ) -> Solution {
        let Ok(()) = self.drive(|x, tail| Ok::<_, Infallible>(objective(x, tail)), observer);
        self.solution()
    }

    /// Like [`solve`](Self::solve), for an objective that can return an error. The first error ends
    /// the run, and is returned together with the best point so far.
    pub fn try_solve<E>(
        mut self,
        objective: impl FnMut(&[f64], &mut [f64]) -> Result<f64, E>,
        observer: impl Observer,
    ) -> Result<Solution, SolveError<E>> {
        self.drive(objective, observer).map_err(|error| self.abort(error))?;
        Ok(self.solution())
    }

    fn drive<E>(
        &mut self,
        mut objective: impl FnMut(&[f64], &mut [f64]) -> Result<f64, E>,
        mut observer: impl Observer,
    ) -> Result<(), E> {
        let mut constraints = vec![0.0; self.tail];
        // This separate loop lets the compiler remove all constraint handling when there are none.
        while constraints.is_empty() && self.refill() {
            self.evaluate_pending(&mut objective, &mut [], &mut observer)?;
        }
        while self.refill() {
            self.evaluate_pending(&mut objective, &mut constraints, &mut observer)?;
        }
        Ok(())
    }

    fn abort<E>(&self, error: E) -> SolveError<E> {
        SolveError::Objective {
            error,
            best: Box::new(Solution { stop: Stop::Error, ..self.solution() }),
        }
    }

    /// The points to evaluate next, or `None` once the run is over. Asking again returns the points
    /// whose results have not been reported yet.
    pub fn ask(&mut self) -> Option<ChunksExact<'_, f64>> {
        let running = (self.next < self.end
            || self.tally.rules.allows_another(self.tally.rules.evaluations))
            && self.refill();
        let points = self.encoding.points(&self.batch);
        let n = points.dimension();
        running.then(|| points.as_flat()[self.next * n..self.end * n].chunks_exact(n))
    }

    /// Reports the results of the pending points in order. You may report only the first few.
    ///
    /// For each point, `results` holds its value, then its constraints, and then any residuals. NaN
    /// marks a failure. Pass `()` for no observer.
    pub fn tell(&mut self, results: &[f64], mut observer: impl Observer) -> Result<(), Error> {
        let (pending, per_point) = (self.end - self.next, 1 + self.tail);
        if !results.len().is_multiple_of(per_point) || results.len() / per_point > pending {
            return Err(Error::Tell { got: results.len(), pending, per_point });
        }
        for row in results.chunks_exact(per_point) {
            _ = self.record(row[0], &row[1..], &mut observer);
        }
        Ok(())
    }

    /// The best point so far. Until the run is over, its `stop` is [`Stop::Interrupted`].
    pub fn solution(&self) -> Solution {
        let is_certain = self.optimizer.as_ref().is_some_and(|optimizer| optimizer.is_certain());
        self.tally.solution(is_certain)
    }

    /// Makes sure that a point is pending, unless the run is over.
    #[inline(always)]
    fn refill(&mut self) -> bool {
        if self.next == self.end && !self.tally.rules.is_over() {
            if self.end == self.batch.len() {
                self.next_batch();
            }
            let left = usize::try_from(self.tally.rules.budget - self.tally.rules.evaluations);
            let slice = self.slice.min(left.unwrap_or(usize::MAX));
            self.end = self.batch.len().min(self.next.saturating_add(slice));
        }
        !self.tally.rules.is_over()
    }

    #[inline(always)]
    fn next_batch(&mut self) {
        let progress = self.tally.rules.progress(self.tally.rules.evaluations);
        match &mut self.optimizer {
            Some(optimizer) => {
                self.batch.clear();
                optimizer.ask(&mut self.batch, progress);
            }
            None => self.batch = Batch::zeros(0, usize::from(self.tally.rules.evaluations == 0)),
        }
        self.outcomes.clear();
        self.next = 0;
        if self.batch.is_empty() {
            self.tally.rules.end(Stop::Converged);
        } else {
            self.encoding.prepare(&mut self.batch);
        }
    }

    #[inline(always)]
    fn evaluate_pending<E>(
        &mut self,
        objective: &mut impl FnMut(&[f64], &mut [f64]) -> Result<f64, E>,
        constraints: &mut [f64],
        observer: &mut impl Observer,
    ) -> Result<(), E> {
        while self.next < self.end && !self.tally.rules.is_over() {
            // Constraints start as NaN, so one that the objective forgets to set is a failure.
            constraints.fill(f64::NAN);
            let value = objective(&self.encoding.points(&self.batch)[self.next], constraints)?;
            _ = self.record(value, constraints, observer);
        }
        Ok(())
    }

    #[inline(always)]
    fn record(
        &mut self,
        value: f64,
        tail: &[f64],
        observer: &mut impl Observer,
    ) -> ControlFlow<()> {
        let (constraints, residuals) =
            tail.split_at(self.tally.constraints.count().min(tail.len()));
        let score = self.tally.score(value, constraints);
        let x = &self.encoding.points(&self.batch)[self.next];
        self.outcomes.add(Outcome { score, constraints, residuals });
        self.next += 1;
        let flow = observer.observe(&self.tally.count(x, score, constraints));
        if self.next == self.batch.len() {
            self.tell_optimizer();
        }
        if self.next == self.end {
            self.tally.check_results();
        }
        self.tally.rules.check_time();
        if flow.is_break() {
            self.tally.rules.end(Stop::Interrupted);
        }
        flow
    }

    #[inline(always)]
    fn tell_optimizer(&mut self) {
        let Some(optimizer) = self.optimizer.as_mut() else { return };
        optimizer.tell(&self.batch, &self.outcomes);
        if let Some(belief) = optimizer.belief() {
            self.tally.believe(belief, &self.encoding);
        }
    }
}

/// Validates the problem and the options, and builds what every kind of run needs.
fn prepare(problem: &Problem, options: &Options) -> Result<(Setup, Encoding), Error> {
    let mut setup = Setup::new(problem, options.budget, options.seed)?;
    options.check(problem)?;
    setup.width = options.width;
    let encoding = Encoding::new(problem, &setup);
    Ok((setup, encoding))
}
