//! The driver for several objectives.

use std::convert::Infallible;

use serde::{Deserialize, Serialize};

use super::encoding::Encoding;
use super::outstanding::Outstanding;
use super::rules::Rules;
use super::{Options, Status, Stop, nullable, prepare};
use crate::parts::Pareto;
use crate::{
    Constraints, Error, FrontAlgorithm, FrontOptimizer, Outcome, Problem, Score, SolveError,
};

/// The result of a multi-objective run: the Pareto front that it found, and how the run ended.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Front {
    /// The feasible points that no other point dominates, sorted by the first objective, best
    /// first. If no point is feasible, this holds the one with the smallest violation. If every
    /// evaluation failed, it is empty.
    pub points: Vec<FrontPoint>,
    /// Whether the points are feasible.
    pub status: Status,
    /// Why the run ended.
    pub stop: Stop,
    /// How often the objectives were evaluated.
    pub evaluations: u64,
    /// How many of those evaluations failed to give finite numbers.
    pub failures: u64,
}

/// One point of a [`Front`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FrontPoint {
    /// The point.
    pub x: Vec<f64>,
    /// The objective values at `x`: first the minimized ones, and then the maximized ones.
    #[serde(with = "nullable::list")]
    pub values: Vec<f64>,
    /// The value of each constraint.
    #[serde(with = "nullable::list")]
    pub constraints: Vec<f64>,
}

/// One run on a problem with [several objectives](Problem::objectives). The crate `evo-pareto` has
/// an example.
///
/// The option [`stall`](Options::stall) counts the evaluations since a point last entered the
/// front. Setting a [`target`](Options::target) is an error.
pub struct FrontRun {
    record: Record,
    encoding: Encoding,
    outstanding: Outstanding,
    width: usize,
    rules: Rules,
}

/// The state that each result updates: the optimizer and the front.
struct Record {
    /// `None` when every variable is fixed.
    optimizer: Option<Box<dyn FrontOptimizer>>,
    /// The extra numbers of each point are its decoded variables and its constraint values.
    front: Pareto,
    constraints: Constraints,
    signs: Vec<f64>,
    /// A scratch buffer for the objective values, with the maximized ones negated.
    signed: Vec<f64>,
}

impl Record {
    /// Returns the score of `results`, and stores the values to minimize in `signed`.
    fn score(&mut self, results: &[f64]) -> Score {
        self.signed.clear();
        self.signed.extend(self.signs.iter().zip(results).map(|(sign, value)| sign * value));
        let has_values = self.signed.iter().all(|value| value.is_finite());
        self.constraints
            .score(if has_values { 0.0 } else { f64::NAN }, &results[self.signs.len()..])
    }

    /// Returns the point's score, and whether it has entered the front.
    fn take(&mut self, ticket: u64, point: &[f64], x: &[f64], results: &[f64]) -> (Score, bool) {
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
        (score, has_entered)
    }
}

/// The points that are evaluated together, each in a row with room for its results.
#[derive(Default)]
struct Round {
    /// The number of the first point.
    first: u64,
    layout: Layout,
    numbers: Vec<f64>,
}

/// A row holds the variables, then the values, and then the constraints.
#[derive(Clone, Copy, Default)]
struct Layout {
    variables: usize,
    values: usize,
    length: usize,
}

impl Round {
    fn rows(&mut self) -> std::slice::ChunksExactMut<'_, f64> {
        self.numbers.chunks_exact_mut(self.layout.length)
    }
}

impl Layout {
    fn call<T>(
        self,
        row: &mut [f64],
        objectives: impl FnOnce(&[f64], &mut [f64], &mut [f64]) -> T,
    ) -> T {
        let (x, results) = row.split_at_mut(self.variables);
        let (values, constraints) = results.split_at_mut(self.values);
        objectives(x, values, constraints)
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
                "left out when there are several objectives",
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
            width: options.width,
            rules: Rules::new(problem, options),
        })
    }

    /// Runs to the end on this thread. `objectives` receives a point, a slice to fill with the
    /// objective values, and a slice to fill with the constraint values.
    pub fn solve(mut self, mut objectives: impl FnMut(&[f64], &mut [f64], &mut [f64])) -> Front {
        let Ok(()) = self.drive(|x, values, constraints| {
            objectives(x, values, constraints);
            Ok::<_, Infallible>(())
        });
        self.front()
    }

    /// Like [`solve`](Self::solve), for objectives that can return an error. The first error ends
    /// the run, and is returned together with the front so far.
    pub fn try_solve<E>(
        mut self,
        objectives: impl FnMut(&[f64], &mut [f64], &mut [f64]) -> Result<(), E>,
    ) -> Result<Front, SolveError<E, Front>> {
        self.drive(objectives).map_err(|error| self.abort(error))?;
        Ok(self.front())
    }

    fn drive<E>(
        &mut self,
        mut objectives: impl FnMut(&[f64], &mut [f64], &mut [f64]) -> Result<(), E>,
    ) -> Result<(), E> {
        let (mut round, deadline) = (Round::default(), self.rules.deadline);
        while self.ask_round(&mut round) {
            let (layout, mut done, mut ending) = (round.layout, 0, Ok(()));
            for row in round.rows() {
                if done > 0 && deadline.has_passed() {
                    break;
                }
                ending = layout.call(row, &mut objectives);
                if ending.is_err() {
                    break;
                }
                done += 1;
            }
            self.tell_round(&mut round, done);
            ending?;
        }
        Ok(())
    }

    /// Like [`solve`](Self::solve), with up to `threads` evaluations at once. The run's
    /// [width](Options::width) also limits how many run at once.
    #[cfg(feature = "threads")]
    pub fn solve_parallel(
        self,
        threads: usize,
        objectives: impl Fn(&[f64], &mut [f64], &mut [f64]) + Sync,
    ) -> Result<Front, Error> {
        let ended = self.try_solve_parallel(threads, |x, values, constraints| {
            objectives(x, values, constraints);
            Ok::<_, Infallible>(())
        });
        ended.map_err(SolveError::into_run_error)
    }

    /// Like [`try_solve`](Self::try_solve), with up to `threads` evaluations at once.
    #[cfg(feature = "threads")]
    pub fn try_solve_parallel<E: Send>(
        mut self,
        threads: usize,
        objectives: impl Fn(&[f64], &mut [f64], &mut [f64]) -> Result<(), E> + Sync,
    ) -> Result<Front, SolveError<E, Front>> {
        let (mut pool, mut round) = (super::pool::Pool::new(threads)?, Round::default());
        while self.ask_round(&mut round) {
            let layout = round.layout;
            let shared = pool
                .share(round.rows(), self.rules.deadline, |_, row| layout.call(row, &objectives))?;
            self.tell_round(&mut round, shared.done);
            shared.error.map_or(Ok(()), |error| Err(self.abort(error)))?;
        }
        Ok(self.front())
    }

    /// Fills `round` with up to `width` points, and returns whether there are any.
    fn ask_round(&mut self, round: &mut Round) -> bool {
        let (values, results) = (self.record.signs.len(), self.results());
        round.first = self.outstanding.asked + 1;
        round.numbers.clear();
        for _ in 0..self.width {
            let Some((_, x)) = self.ask() else { break };
            round.layout = Layout { variables: x.len(), values, length: x.len() + results };
            round.numbers.extend(x);
            // Results start as NaN, so one that the objective forgets to set counts as a failure.
            round.numbers.extend(std::iter::repeat_n(f64::NAN, results));
        }
        !round.numbers.is_empty()
    }

    /// Records the results of the first `done` points of `round`.
    fn tell_round(&mut self, round: &mut Round, done: usize) {
        let (first, variables) = (round.first, round.layout.variables);
        for (number, row) in (first..).zip(round.rows()).take(done) {
            // This cannot fail, because the point numbers and row lengths come from `ask_round`.
            _ = self.tell(number, &row[variables..]);
        }
    }

    fn abort<E>(&self, error: E) -> SolveError<E, Front> {
        SolveError::Objective { error, best: Box::new(Front { stop: Stop::Error, ..self.front() }) }
    }

    fn results(&self) -> usize {
        self.record.signs.len() + self.record.constraints.count()
    }

    /// The next point to evaluate, with its number.
    ///
    /// If this returns `None`, ask again after the next [`tell`](Self::tell). If it returns `None`
    /// while no result is pending, the run is over.
    pub fn ask(&mut self) -> Option<(u64, &[f64])> {
        let Record { optimizer, front, .. } = &mut self.record;
        self.outstanding.ask(&mut self.rules, &mut self.encoding, |number, point, progress| {
            optimizer.as_mut().map_or(number == 1, |it| it.propose(number, point, front, progress))
        })
    }

    /// Reports the `results` of point `number`: its objective values, and then its constraints.
    pub fn tell(&mut self, number: u64, results: &[f64]) -> Result<(), Error> {
        if results.len() != self.results() {
            return Err(Error::Tell { got: results.len(), pending: 1, per_point: self.results() });
        }
        self.outstanding.settle(number, |point, x| {
            let (score, has_entered) = self.record.take(number, point, x, results);
            self.rules.count(Outcome::new(score, &results[self.record.signs.len()..]));
            if has_entered {
                self.rules.note_improvement();
            }
        })?;
        self.rules.check_results(false);
        self.rules.check_time();
        Ok(())
    }

    /// The front so far. Until the run is over, its `stop` is [`Stop::Interrupted`].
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
            stop: self.rules.stop(),
            evaluations: self.rules.evaluations,
            failures: self.rules.failures,
        }
    }
}
