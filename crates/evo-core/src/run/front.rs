//! The driver for several objectives.

use std::time::Instant;

use super::encoding::Encoding;
use super::outstanding::Outstanding;
use super::{Options, Status, Stop, prepare};
use crate::parts::Pareto;
use crate::{Constraints, Error, FrontAlgorithm, FrontOptimizer, Outcome, Problem, Score};

/// The best trade-offs that a run has found, and how it went.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Front {
    /// The feasible points that no other beats in every objective, from the best in the first one.
    /// If none is feasible, the least violating point; if every evaluation failed, none.
    pub points: Vec<FrontPoint>,
    /// Whether they are usable.
    pub status: Status,
    /// Why the run ended.
    pub stop: Stop,
    /// How often the objectives were evaluated.
    pub evaluations: u64,
    /// How many of those evaluations lacked a finite number.
    pub failures: u64,
}

/// One point of a [`Front`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct FrontPoint {
    /// The point.
    pub x: Vec<f64>,
    /// The objectives there: the minimized, and then the maximized.
    pub values: Vec<f64>,
    /// The value of each constraint.
    pub constraints: Vec<f64>,
}

/// One run on a problem with [several objectives](Problem::objectives). A stall is a time without
/// a new point on the front, and a target is refused. The crate `evo-pareto` has an example.
pub struct FrontRun {
    record: Record,
    encoding: Encoding,
    outstanding: Outstanding,
    options: Options,
    deadline: Option<Instant>,
    evaluations: u64,
    failures: u64,
    last_gain: u64,
    stop: Option<Stop>,
}

/// What takes in each result.
struct Record {
    /// `None` when every variable is fixed.
    optimizer: Option<Box<dyn FrontOptimizer>>,
    /// Beside each point it keeps the problem's point and the constraints.
    front: Pareto,
    constraints: Constraints,
    signs: Vec<f64>,
    /// Scratch: the values to minimize.
    signed: Vec<f64>,
}

impl Record {
    /// The score of `results`, whose values it leaves in `signed`.
    fn score(&mut self, results: &[f64]) -> Score {
        self.signed.clear();
        self.signed.extend(self.signs.iter().zip(results).map(|(sign, value)| sign * value));
        let has_values = self.signed.iter().all(|value| value.is_finite());
        self.constraints
            .score(if has_values { 0.0 } else { f64::NAN }, &results[self.signs.len()..])
    }

    /// Says whether the point has failed, and whether it has entered the front.
    fn take(&mut self, ticket: u64, point: &[f64], x: &[f64], results: &[f64]) -> (bool, bool) {
        let (score, constraints) = (self.score(results), &results[self.signs.len()..]);
        if let Some(optimizer) = &mut self.optimizer {
            optimizer.learn(
                ticket,
                point,
                &self.signed,
                Outcome::new(score, constraints),
                &self.front,
            );
        }
        let has_entered =
            self.front.offer(&self.signed, score.violation(), [point, x, constraints]);
        (score.is_failed(), has_entered)
    }
}

impl FrontRun {
    /// Checks the problem, the options and the algorithm's parameters. It evaluates nothing.
    /// The [known](Options::known) evaluations enter the front.
    pub fn new(
        problem: &Problem,
        algorithm: &dyn FrontAlgorithm,
        options: &Options,
    ) -> Result<Self, Error> {
        let (setup, encoding) = prepare(problem, options)?;
        if problem.objectives.is_none() {
            return Err(Error::parameter(
                "the number of objectives",
                1,
                "at least 2 for this algorithm",
            ));
        }
        if let Some(target) = options.target {
            return Err(Error::parameter(
                "target",
                target,
                "left out, as a front has no one value",
            ));
        }
        let (signs, constraints) = (problem.signs(), problem.constraints);
        let (n, variables) = (setup.domain.dimension(), problem.variables.len());
        let mut record = Record {
            optimizer: if n == 0 { None } else { Some(algorithm.start(setup, signs.len())?) },
            front: Pareto::new(signs.len(), n, variables + constraints.count()),
            constraints,
            signs,
            signed: Vec::new(),
        };
        for (x, results) in options.known.iter().map(|row| row.split_at(variables)) {
            record.take(0, &encoding.encoded(x), x, results);
        }
        Ok(Self {
            record,
            encoding,
            outstanding: Outstanding::new(n),
            options: options.stops(),
            deadline: options.time.and_then(|time| Instant::now().checked_add(time)),
            evaluations: 0,
            failures: 0,
            last_gain: 0,
            stop: None,
        })
    }

    /// Runs to the end on this thread. `objectives` gets a point, and writes its values and then
    /// its constraints.
    pub fn solve(self, mut objectives: impl FnMut(&[f64], &mut [f64], &mut [f64])) -> Front {
        let count = self.record.signs.len();
        self.in_rounds(|jobs, n| {
            for (x, results) in jobs.iter_mut().map(|job| job.split_at_mut(n)) {
                let (values, constraints) = results.split_at_mut(count);
                objectives(x, values, constraints);
            }
        })
    }

    /// As [`solve`](Self::solve), with up to `threads` of the width's evaluations at once.
    #[cfg(feature = "threads")]
    pub fn solve_parallel(
        self,
        threads: usize,
        objectives: impl Fn(&[f64], &mut [f64], &mut [f64]) + Sync,
    ) -> Result<Front, Error> {
        use rayon::prelude::*;

        crate::parts::check::within("threads", threads, 1..=4096)?;
        let (pool, count) = (super::parallel::start_pool(threads)?, self.record.signs.len());
        Ok(self.in_rounds(|jobs, n| {
            let evaluate = |job: &mut Vec<f64>| {
                let (x, results) = job.split_at_mut(n);
                let (values, constraints) = results.split_at_mut(count);
                objectives(x, values, constraints);
            };
            pool.install(|| jobs.par_iter_mut().with_max_len(1).for_each(evaluate));
        }))
    }

    /// Gives `evaluate` the width's jobs at a time: a point of so many variables, and room for its
    /// results.
    fn in_rounds(mut self, mut evaluate: impl FnMut(&mut [Vec<f64>], usize)) -> Front {
        let (mut jobs, length) = (vec![Vec::new(); self.options.width], self.results());
        loop {
            let (first, mut count, mut n) = (self.outstanding.asked + 1, 0, 0);
            while count < jobs.len()
                && let Some((_, x)) = self.ask()
            {
                x.clone_into(&mut jobs[count]);
                n = x.len();
                // A result that is not set fails, and does not pass by accident.
                jobs[count].resize(n + length, f64::NAN);
                count += 1;
            }
            if count == 0 {
                return self.front();
            }
            evaluate(&mut jobs[..count], n);
            // The numbers and the lengths are our own.
            (first..)
                .zip(&jobs[..count])
                .for_each(|(number, job)| _ = self.tell(number, &job[n..]));
        }
    }

    fn results(&self) -> usize {
        self.record.signs.len() + self.record.constraints.count()
    }

    /// The next point, with its number. If there is none, ask again after the next result; once no
    /// result is outstanding, the run is over.
    pub fn ask(&mut self) -> Option<(u64, &[f64])> {
        let (asked, budget) = (self.outstanding.asked, self.options.budget);
        if self.stop.is_some() || asked == budget {
            return None;
        }
        let Record { optimizer, front, .. } = &mut self.record;
        let progress = asked as f64 / budget as f64;
        let propose = |number, point: &mut [f64]| {
            optimizer.as_mut().map_or(number == 1, |it| it.propose(number, point, front, progress))
        };
        if self.outstanding.add(&mut self.encoding, propose) {
            return self.outstanding.newest();
        }
        self.stop = self.outstanding.is_empty().then_some(Stop::Converged);
        None
    }

    /// Takes the `results` of point `number`: its values, and then its constraints.
    pub fn tell(&mut self, number: u64, results: &[f64]) -> Result<(), Error> {
        if results.len() != self.results() {
            return Err(Error::Tell { got: results.len(), pending: 1, per_point: self.results() });
        }
        self.outstanding.settle(number, |point, x| {
            let (has_failed, has_entered) = self.record.take(number, point, x, results);
            self.evaluations += 1;
            self.failures += u64::from(has_failed);
            self.last_gain = if has_entered { self.evaluations } else { self.last_gain };
        })?;
        let is_stalled =
            self.options.stall.is_some_and(|stall| self.evaluations - self.last_gain >= stall);
        let is_late = self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        let stops = [
            (self.evaluations == self.options.budget, Stop::Budget),
            (is_stalled, Stop::Stalled),
            (is_late, Stop::Time),
        ];
        self.stop = self.stop.or(stops.into_iter().find(|stop| stop.0).map(|stop| stop.1));
        Ok(())
    }

    /// The front so far. Before the run is over, its stop reads [`Stop::Interrupted`].
    pub fn front(&self) -> Front {
        let Record { front, signs, constraints, .. } = &self.record;
        let point = |index: usize| {
            let (x, constraints) =
                front.rest(index).split_at(front.rest(index).len() - constraints.count());
            let values = signs.iter().zip(front.values(index)).map(|(sign, value)| sign * value);
            FrontPoint {
                x: x.to_vec(),
                values: values.collect(),
                constraints: constraints.to_vec(),
            }
        };
        Front {
            points: (0..front.len()).map(point).collect(),
            status: Status::of(Score::new(0.0, front.violation())),
            stop: self.stop.unwrap_or(Stop::Interrupted),
            evaluations: self.evaluations,
            failures: self.failures,
        }
    }
}
