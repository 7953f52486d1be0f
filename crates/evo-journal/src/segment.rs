//! One search within a run. It numbers its points, and takes their results in any order.

use std::collections::{BTreeMap, VecDeque};

use evo_core::parts::Budget;
use evo_core::{
    Algorithm, AsyncRun, Batch, Error, Front, FrontAlgorithm, FrontRun, Problem, Run, Solution,
    Solver, Stop,
};

use crate::{Entry, Header};

/// A borrowed [`Solver`].
#[derive(Clone, Copy)]
pub(crate) enum SolverRef<'a> {
    One(&'a dyn Algorithm),
    Several(&'a dyn FrontAlgorithm),
}

impl<'a> From<&'a Solver> for SolverRef<'a> {
    fn from(solver: &'a Solver) -> Self {
        match solver {
            Solver::One(algorithm) => Self::One(&**algorithm),
            Solver::Several(algorithm) => Self::Several(&**algorithm),
        }
    }
}

enum Driver {
    Batches(Run),
    Stream(AsyncRun),
    Front(FrontRun),
}

/// A point that awaits its result.
#[derive(Default)]
pub(crate) struct Job {
    pub(crate) x: Vec<f64>,
    /// Its place in the order in which jobs were handed out.
    pub(crate) started: u64,
    /// The attempts that have failed, and their time.
    pub(crate) retries: u32,
    pub(crate) seconds: f64,
    /// The checksum of the recorded failure that this job retries.
    pub(crate) replaces: Option<u32>,
}

/// The jobs of a run, by their numbers.
#[derive(Default)]
pub(crate) struct Jobs {
    pub(crate) pending: BTreeMap<u64, Job>,
    /// The numbers that are not handed out yet. Some of them may have been answered already.
    pub(crate) ready: VecDeque<u64>,
    pub(crate) count: u64,
}

impl Jobs {
    pub(crate) fn add(&mut self, x: &[f64], replaces: Option<u32>) {
        self.count += 1;
        self.pending.insert(self.count, Job { x: x.to_vec(), replaces, ..Job::default() });
        self.ready.push_back(self.count);
    }

    pub(crate) fn take(&mut self, number: u64) -> Option<Job> {
        let job = self.pending.remove(&number);
        while self.ready.front().is_some_and(|number| !self.pending.contains_key(number)) {
            self.ready.pop_front();
        }
        job
    }
}

pub(crate) struct Segment {
    driver: Driver,
    is_asynchronous: bool,
    /// The problem, if it is a fit with a robust loss.
    robust: Option<Problem>,
    /// How many points are being evaluated at once, unless they come in batches.
    pub(crate) width: usize,
    /// The results of the current batch, and the number of its first point.
    results: Batch,
    first: u64,
    pub(crate) rounds: u64,
    /// The evaluations that it leaves for the standard errors of a fit.
    pub(crate) reserve: u64,
    /// What the search believes best, once it has found noise.
    pub(crate) belief: Option<Solution>,
    pub(crate) tests_for_noise: bool,
}

impl Segment {
    /// The driver gets no time limit, so that a replay cannot run out of time. `total` is the
    /// budget of all segments.
    pub(crate) fn new(mut header: Header, solver: SolverRef, total: u64) -> Result<Self, Error> {
        let cost = evo_fit::Stencil::cost(&header.problem, total);
        let reserve = if cost < header.options.budget { cost } else { 0 };
        let budget = Budget::from(header.options.budget).after(reserve).evaluations();
        (header.options.time, header.options.budget) = (None, budget);
        let Header { problem, options, is_asynchronous, .. } = header;
        let driver = match solver {
            SolverRef::Several(algorithm) => {
                Driver::Front(FrontRun::new(&problem, algorithm, &options)?)
            }
            SolverRef::One(algorithm) if is_asynchronous => {
                Driver::Stream(AsyncRun::new(&problem, algorithm, &options)?)
            }
            SolverRef::One(algorithm) => Driver::Batches(Run::new(&problem, algorithm, &options)?),
        };
        let results =
            Batch::new(problem.signs().len() + problem.constraints.count() + problem.residuals);
        Ok(Self {
            driver,
            is_asynchronous,
            robust: Some(problem).filter(|problem| !problem.losses.is_empty()),
            width: options.width,
            results,
            first: 1,
            rounds: 0,
            reserve,
            belief: None,
            tests_for_noise: matches!(solver, SolverRef::One(algorithm) if algorithm.tests_for_noise()),
        })
    }

    /// Adds the points that are due. It depends on nothing but the results so far, so their order
    /// is all that a journal has to record.
    pub(crate) fn advance(&mut self, jobs: &mut Jobs) {
        if !self.is_asynchronous && !jobs.pending.is_empty() {
            return;
        }
        self.first = jobs.count + 1;
        if let Driver::Batches(run) = &mut self.driver {
            run.ask().into_iter().flatten().for_each(|x| jobs.add(x, None));
        }
        while jobs.pending.len() < self.width {
            let asked = match &mut self.driver {
                Driver::Batches(_) => None,
                Driver::Stream(run) => run.ask(),
                Driver::Front(run) => run.ask(),
            };
            let Some((_, x)) = asked else { break };
            jobs.add(x, None);
        }
        self.results.clear();
        let rows = if self.is_asynchronous { 1 } else { jobs.pending.len() };
        (0..rows).for_each(|_| _ = self.results.add());
    }

    /// Takes the result of a job that has just left `jobs`.
    pub(crate) fn tell(
        &mut self,
        number: u64,
        entry: &Entry,
        jobs: &mut Jobs,
    ) -> Result<(), Error> {
        let first = if self.is_asynchronous { number } else { self.first };
        let numbers = entry.objectives().iter().chain(&entry.constraints).chain(&entry.residuals);
        let row = &mut self.results[(number - first) as usize];
        let padded = numbers.chain(std::iter::repeat(&f64::NAN));
        row.iter_mut().zip(padded).for_each(|(slot, &x)| *slot = x);
        if let Some(problem) = &self.robust {
            problem.soften(&mut row[1 + problem.constraints.count()..]);
        }
        if !self.is_asynchronous && !jobs.pending.is_empty() {
            return Ok(());
        }
        match &mut self.driver {
            Driver::Batches(run) => run.tell(self.results.as_flat(), ())?,
            Driver::Stream(run) => run.tell(number, &self.results[0])?,
            Driver::Front(run) => {
                (first..).zip(self.results.iter()).try_for_each(|(n, row)| run.tell(n, row))?
            }
        }
        self.rounds += u64::from(!self.is_asynchronous || number.is_multiple_of(self.width as u64));
        self.belief = self.solution().filter(|best| best.uncertainty.is_some());
        self.advance(jobs);
        Ok(())
    }

    pub(crate) fn solution(&self) -> Option<Solution> {
        match &self.driver {
            Driver::Batches(run) => Some(run.solution()),
            Driver::Stream(run) => Some(run.solution()),
            Driver::Front(_) => None,
        }
    }

    pub(crate) fn front(&self) -> Option<Front> {
        if let Driver::Front(run) = &self.driver { Some(run.front()) } else { None }
    }

    pub(crate) fn stop(&self) -> Stop {
        let stop =
            self.solution().map(|best| best.stop).or_else(|| self.front().map(|front| front.stop));
        stop.unwrap_or(Stop::Interrupted)
    }
}
