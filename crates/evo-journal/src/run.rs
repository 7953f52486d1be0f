use std::path::Path;
use std::time::Instant;

use evo_core::{Algorithm, Rng, Run, Score, Solution, Status, Stop, parts::check};

use crate::format::Line;
use crate::segment::Segment;
use crate::writer::Writer;
use crate::{Entry, Error, Header};

/// A run whose evaluations may finish in any order, and are recorded as they do.
///
/// [`ask`](Self::ask) names the pending points by number. The order in which they are told never
/// changes the result.
pub struct JournaledRun {
    header: Header,
    writer: Option<Writer>,
    segment: Segment,
    segment_number: u64,
    /// Of all segments together.
    budget: u64,
    deadline: Option<Instant>,
    /// The best point and the counts, over all segments.
    best: Solution,
    /// The best's score, segment and number: of equal scores the earliest wins, as in a plain run.
    best_key: Option<(Score, u64, u64)>,
    /// What an earlier segment believed best under noise.
    believed: Option<Solution>,
}

impl JournaledRun {
    /// Starts a run and its journal. It refuses a `path` that exists.
    pub fn create(path: &Path, header: Header, algorithm: &dyn Algorithm) -> Result<Self, Error> {
        let mut run = Self::unrecorded(header, algorithm)?;
        run.writer = Some(Writer::create(path, &run.header.encode())?);
        Ok(run)
    }

    /// Starts the same run without a file.
    pub fn unrecorded(header: Header, algorithm: &dyn Algorithm) -> Result<Self, Error> {
        let segment = start(&header, algorithm)?;
        let (budget, best) = (header.options.budget, segment.run.solution());
        let mut run = Self {
            header,
            writer: None,
            segment,
            segment_number: 1,
            budget,
            deadline: None,
            best,
            best_key: None,
            believed: None,
        };
        run.start_clock();
        Ok(run)
    }

    /// What the run is.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The evaluations allowed in all, which a resume may have changed.
    pub fn budget(&self) -> u64 {
        self.budget
    }

    /// The numbers of the points that await a result; none once the run is over.
    pub fn ask(&mut self) -> Vec<u64> {
        self.segment.advance();
        if self.is_late() { Vec::new() } else { self.segment.pending().collect() }
    }

    /// Point `number`, while it awaits its result.
    pub fn point(&self, number: u64) -> Option<&[f64]> {
        self.segment.point(number)
    }

    /// Whether the time is up, so that no further evaluation should start.
    pub fn is_late(&self) -> bool {
        self.best.evaluations > 0
            && self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Takes and records the result of point `number`.
    /// If it cannot be recorded, it still counts toward the [`solution`](Self::solution).
    pub fn tell(&mut self, number: u64, value: f64, constraints: &[f64]) -> Result<(), Error> {
        self.take(number, value, constraints, None)
    }

    /// Takes and records that point `number` gave no result, and why.
    pub fn tell_failure(&mut self, number: u64, reason: &str) -> Result<(), Error> {
        self.take(
            number,
            f64::NAN,
            &vec![f64::NAN; self.header.problem.constraints.count()],
            Some(reason),
        )
    }

    /// The best point so far. Before the run is over, its stop reads [`Stop::Interrupted`].
    pub fn solution(&self) -> Solution {
        let current = self.segment.run.solution();
        let believed =
            Some(&current).filter(|it| it.uncertainty.is_some()).or(self.believed.as_ref());
        let mut best = believed.unwrap_or(&self.best).clone();
        (best.evaluations, best.failures) = (self.best.evaluations, self.best.failures);
        best.stop = match current.stop {
            Stop::Interrupted if self.is_late() => Stop::Time,
            stop => stop,
        };
        best
    }

    /// Runs to the end on this thread. The objective is that of [`Run::solve`].
    pub fn solve(
        &mut self,
        mut objective: impl FnMut(&[f64], &mut [f64]) -> f64,
    ) -> Result<Solution, Error> {
        let mut constraints = vec![0.0; self.header.problem.constraints.count()];
        loop {
            let pending = self.ask();
            if pending.is_empty() {
                return Ok(self.solution());
            }
            for number in pending {
                if let Some(x) = self.point(number).filter(|_| !self.is_late()) {
                    constraints.fill(f64::NAN);
                    let value = objective(x, &mut constraints);
                    self.tell(number, value, &constraints)?;
                }
            }
        }
    }

    fn take(
        &mut self,
        number: u64,
        value: f64,
        constraints: &[f64],
        error: Option<&str>,
    ) -> Result<(), Error> {
        let count = self.header.problem.constraints.count();
        check::within("the number of constraint values", constraints.len(), count..=count)?;
        let refusal =
            || evo_core::Error::parameter("the point's number", number, "one that awaits a result");
        let x = self.segment.point(number).ok_or_else(refusal)?.to_vec();
        let entry =
            Entry { x, value, constraints: constraints.to_vec(), error: error.map(String::from) };
        self.count(number, &entry);
        self.segment.tell(number, value, constraints)?;
        self.record(Line::Evaluation(number, entry))
    }

    fn record(&mut self, line: Line) -> Result<(), Error> {
        self.writer.as_mut().map_or(Ok(()), |writer| writer.write(&line.encode()))
    }

    fn count(&mut self, number: u64, entry: &Entry) {
        let (problem, best) = (&self.header.problem, &mut self.best);
        let signed = if problem.maximize { -entry.value } else { entry.value };
        let score = Score::new(signed, problem.constraints.violation(&entry.constraints));
        best.evaluations += 1;
        best.failures += u64::from(score.is_failed());
        let key = (score, self.segment_number, number);
        if self.best_key.is_none_or(|best| key < best) {
            self.best_key = Some(key);
            best.x.clone_from(&entry.x);
            best.constraints.clone_from(&entry.constraints);
            best.status = Status::of(score);
            (best.value, best.violation) = if score.is_failed() {
                (f64::NAN, f64::NAN)
            } else {
                (entry.value, score.violation())
            };
        }
    }

    fn start_clock(&mut self) {
        self.deadline = self.header.options.time.and_then(|time| Instant::now().checked_add(time));
    }

    /// Counts a recorded evaluation, and says whether the run is still in step with the record.
    pub(crate) fn replay(
        &mut self,
        number: u64,
        entry: &Entry,
        in_step: bool,
    ) -> Result<bool, Error> {
        self.count(number, entry);
        self.segment.advance();
        let in_step = in_step && self.segment.point(number) == Some(&entry.x);
        if in_step {
            self.segment.tell(number, entry.value, &entry.constraints)?;
        }
        Ok(in_step)
    }

    /// Starts a fresh run from the best point, whose known result it is told at no cost.
    pub(crate) fn begin_segment(
        &mut self,
        number: u64,
        budget: u64,
        algorithm: &dyn Algorithm,
    ) -> Result<(), Error> {
        let (mut header, best) = (self.header.clone(), self.solution());
        let is_known = best.evaluations > 0;
        header
            .problem
            .variables
            .iter_mut()
            .zip(&best.x)
            .for_each(|(variable, &x)| variable.start = Some(x));
        header.options.budget =
            budget.saturating_sub(best.evaluations).saturating_add(u64::from(is_known));
        header.options.seed = Rng::new(header.options.seed).bits().wrapping_add(number);
        (self.segment, self.segment_number, self.budget) =
            (start(&header, algorithm)?, number, budget);
        self.segment.advance();
        if is_known {
            self.segment.tell(1, best.value, &best.constraints)?;
        }
        self.believed = best.uncertainty.is_some().then_some(best);
        Ok(())
    }

    /// Ends a replay.
    pub(crate) fn go_on(
        &mut self,
        writer: Writer,
        budget: Option<u64>,
        in_step: bool,
        algorithm: &dyn Algorithm,
    ) -> Result<(), Error> {
        self.writer = Some(writer);
        self.start_clock();
        if let Some(budget) = budget.filter(|&budget| budget < self.best.evaluations.max(1)) {
            let allowed =
                format!("at least the {} evaluations already made", self.best.evaluations.max(1));
            return Err(evo_core::Error::parameter("budget", budget, allowed).into());
        }
        let (number, budget) = (self.segment_number + 1, budget.unwrap_or(self.budget));
        let has_arrived = in_step && self.segment.run.solution().stop == Stop::Target;
        if !has_arrived && (!in_step || budget != self.budget) {
            self.begin_segment(number, budget, algorithm)?;
            self.record(Line::Segment(number, budget))?;
        }
        Ok(())
    }
}

/// The clock is kept here and not in the run, so that a replay cannot run out of time.
fn start(header: &Header, algorithm: &dyn Algorithm) -> Result<Segment, Error> {
    let (problem, mut options) = (&header.problem, header.options.clone());
    options.time = None;
    Ok(Segment::new(
        Run::new(problem, algorithm, &options)?,
        problem.variables.len(),
        problem.constraints.count(),
    ))
}
