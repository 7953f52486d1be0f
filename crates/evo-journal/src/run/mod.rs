//! The one loop around a run. It decides what is evaluated next, what a failure means and what is
//! recorded. It starts no thread or process: its caller evaluates the points.

mod segments;
mod state;

use std::collections::VecDeque;
use std::path::Path;

use evo_core::{Algorithm, Solution, Solver, Stop};
use evo_fit::Stencil;

use crate::blank_rows::BlankRows;
use crate::doubts::Doubts;
use crate::drift::Drift;
use crate::format::{Line, checksum, now};
use crate::ledger::{Ledger, Past};
use crate::pace::Pace;
use crate::segment::{Job, Jobs, Segment, SolverRef};
use crate::watch::Watch;
use crate::writer::Writer;
use crate::{Entry, Error, Header, Settings};
pub use segments::Journal;

/// The number of the probe: a point that has worked, and is repeated to detect an outage.
const PROBE: u64 = 0;

/// A run whose evaluations may finish in any order, and are recorded as they do.
///
/// Whenever a worker is free, [`hand_out`](Self::hand_out) names a [`point`](Self::point) for it,
/// and [`answer`](Self::answer) takes the result. The run is over when there is no point and no
/// worker is busy. Unless it is [asynchronous](Header::is_asynchronous), the order of the answers
/// never changes the result.
pub struct JournaledRun {
    /// The header, with the stopping rules of the current segment.
    header: Header,
    budget: u64,
    writer: Option<Writer>,
    segment: Segment,
    segment_number: u64,
    phase: Phase,
    jobs: Jobs,
    /// How many jobs have been handed out, and how many have come back.
    handed_out: u64,
    returned: u64,
    rounds: u64,
    ledger: Ledger,
    /// An empty solution for the ledger to fill in, if the segment has none.
    blank: Solution,
    /// Kept only until the last segment has begun, to save memory.
    past: Option<Past>,
    watch: Watch,
    /// The header's first points that are not evaluated yet.
    first_points: VecDeque<Vec<f64>>,
    drift: Drift,
    blank_rows: BlankRows,
    pace: Pace,
    settings: Settings,
    halt: Option<(Stop, String)>,
    warning: Option<String>,
    doubts: Doubts,
}

/// What the pending jobs are for.
enum Phase {
    Search,
    /// They are the user's first points, or have failed before. A new segment follows, with this solver.
    Listed(Solver),
    /// They measure the standard errors of a fit.
    Closing(Box<Stencil>),
}

impl JournaledRun {
    /// Starts a run and its journal. It refuses a `path` that exists.
    pub fn create(path: &Path, header: Header, algorithm: &dyn Algorithm) -> Result<Self, Error> {
        Self::begin(Some(path), header, SolverRef::One(algorithm), None, Settings::default())
    }

    /// Starts the same run without a file.
    pub fn unrecorded(header: Header, algorithm: &dyn Algorithm) -> Result<Self, Error> {
        Self::begin(None, header, SolverRef::One(algorithm), None, Settings::default())
    }

    /// Starts a run of any kind, with a journal if there is a `path`. The `settings` supply
    /// only what the [header](Settings::header) does not hold.
    pub fn start(
        path: Option<&Path>,
        header: Header,
        solver: &Solver,
        settings: Settings,
    ) -> Result<Self, Error> {
        Self::begin(path, header, solver.into(), Some(solver), settings)
    }

    /// The number of the next point to evaluate, if there is one now.
    pub fn hand_out(&mut self) -> Option<u64> {
        let is_over = || self.pace.time_left(0, 0).is_some_and(|left| left.is_zero());
        if self.handed_out == self.returned && self.is_late() && !is_over() {
            // An error shows as the run's stop.
            let _ = self.close();
        }
        if self.halt.is_some() || self.is_late() {
            return None;
        }
        if self.suspects_outage() {
            return (!std::mem::replace(&mut self.watch.is_probing, true)).then_some(PROBE);
        }
        while let Some(number) = self.jobs.ready.pop_front() {
            if let Some(job) = self.jobs.pending.get_mut(&number) {
                self.handed_out += 1;
                job.started = self.handed_out;
                return Some(number);
            }
        }
        None
    }

    fn suspects_outage(&self) -> bool {
        self.watch.suspects_outage(self.pace.workers, self.jobs.pending.is_empty())
    }

    /// Takes back a point whose evaluation was not begun, or was cut short.
    pub fn give_back(&mut self, number: u64) {
        match number {
            PROBE => self.watch.is_probing = false,
            _ => {
                self.returned += 1;
                self.jobs
                    .ready
                    .insert(self.jobs.ready.partition_point(|&other| other < number), number);
            }
        }
    }

    /// Point `number`, while it awaits its result.
    pub fn point(&self, number: u64) -> Option<&[f64]> {
        match number {
            PROBE => self.watch.probe.as_deref().filter(|_| self.watch.is_probing),
            _ => self.jobs.pending.get(&number).map(|job| &job.x[..]),
        }
    }

    /// Takes the answer for point `number`, and fills in its `x`. If the answer has an error, the
    /// point may be handed out again, or the failure may later be put down to an outage.
    ///
    /// If the answer cannot be recorded, the run stops, but the answer counts toward the solution.
    pub fn answer(&mut self, number: u64, mut entry: Entry) -> Result<(), Error> {
        self.blank_rows.see(&entry);
        entry.fit_to(&self.header.problem)?;
        self.point(number).ok_or_else(|| unasked(number))?;
        self.doubts.add(std::mem::take(&mut entry.warnings));
        entry.seconds.inspect(|&seconds| self.pace.worked(seconds));
        let error = entry.error.as_ref().filter(|_| {
            entry.score(&self.header.problem).is_failed() && !entry.is_skipped(&self.header.problem)
        });
        if number == PROBE {
            return self.take_probe(error);
        }
        // Whatever stopped the run may also have caused this failure.
        let is_excused = self.halt.as_ref().is_some_and(|halt| halt.0 != Stop::Broken);
        if error.is_some()
            && let Some(job) = self.jobs.pending.get_mut(&number)
            && (is_excused || job.retries < self.settings.retries)
        {
            (job.retries, job.seconds) =
                (job.retries + 1, job.seconds + entry.seconds.unwrap_or(0.0));
            self.give_back(number);
            return Ok(());
        }
        self.returned += 1;
        self.take(number, entry, true)?;
        if self.best().is_none()
            && let Some(reason) = self.blank_rows.verdict(self.jobs.pending.is_empty())
        {
            self.abort(&reason);
        }
        Ok(())
    }

    /// Ends the run after a signal such as Ctrl-C. Evaluations that have just failed, or that fail
    /// later, may have been killed by the same signal, so they do not count.
    pub fn interrupt(&mut self) -> Result<(), Error> {
        self.halt.get_or_insert((Stop::Interrupted, String::new()));
        let failures = self.watch.clear_suspects(false);
        self.void(failures)
    }

    /// Ends the run, because points cannot be evaluated for this `reason`.
    pub fn abort(&mut self, reason: &str) {
        self.halt.get_or_insert((Stop::Error, reason.into()));
    }

    /// Sets how many evaluations can run at once. An asynchronous run adapts its width to that.
    pub fn set_workers(&mut self, workers: usize) -> Result<(), Error> {
        self.pace.workers = workers.max(1);
        let is_free = self.header.is_asynchronous && self.settings.width.is_none();
        if is_free && self.segment.width != self.pace.workers && !self.jobs.pending.is_empty() {
            self.widen(self.pace.workers);
            self.record(&Line::Width(self.pace.workers).encode(&self.header.problem))?;
        }
        Ok(())
    }

    fn widen(&mut self, width: usize) {
        self.segment.width = width.max(1);
        if matches!(self.phase, Phase::Search) {
            self.segment.advance(&mut self.jobs);
        }
    }

    /// The numbers of all points that await a result; none once the run is over. With
    /// [`tell`](Self::tell), this makes a simpler loop, without retries or outage checks.
    pub fn ask(&mut self) -> Vec<u64> {
        if self.is_late() { Vec::new() } else { self.jobs.pending.keys().copied().collect() }
    }

    /// Takes and records the result of point `number`.
    /// If it cannot be recorded, it still counts toward the [`solution`](Self::solution).
    pub fn tell(&mut self, number: u64, value: f64, constraints: &[f64]) -> Result<(), Error> {
        self.tell_entry(number, Entry::new(&[value], constraints.to_vec()))
    }

    /// Takes and records that point `number` gave no result, and why.
    pub fn tell_failure(&mut self, number: u64, reason: &str) -> Result<(), Error> {
        self.tell_entry(number, Entry::failed(reason))
    }

    /// As [`tell`](Self::tell), for an answer of any kind, such as one with several objectives.
    pub fn tell_entry(&mut self, number: u64, mut entry: Entry) -> Result<(), Error> {
        entry.fit_to(&self.header.problem)?;
        self.take(number, entry, false)
    }

    /// Runs to the end on this thread. The objective is that of [`Run::solve`](evo_core::Run::solve).
    pub fn solve(
        &mut self,
        mut objective: impl FnMut(&[f64], &mut [f64]) -> f64,
    ) -> Result<Solution, Error> {
        let (count, residuals) =
            (self.header.problem.constraints.count(), self.header.problem.residuals);
        while let Some(number) = self.hand_out() {
            let mut tail = vec![f64::NAN; count + residuals];
            let value = objective(self.point(number).unwrap_or_default(), &mut tail);
            let residuals = tail.split_off(count);
            self.answer(number, Entry { residuals, ..Entry::new(&[value], tail) })?;
        }
        Ok(self.solution())
    }

    fn take_probe(&mut self, error: Option<&String>) -> Result<(), Error> {
        let counts = (self.ledger.failures, self.ledger.evaluations);
        if !self.watch.probed(error.is_none(), counts) || self.halt.is_some() {
            return self.move_on();
        }
        let failures = self.watch.clear_suspects(true);
        let reason = format!(
            "{} evaluations in a row failed, and so did a point that had worked. That is not the points' fault, so they are not counted. The last error was: {}",
            failures.len(),
            error.map_or("", String::as_str)
        );
        self.halt = Some((Stop::Outage, reason));
        self.void(failures)
    }

    fn void(&mut self, failures: Vec<u32>) -> Result<(), Error> {
        self.ledger.refund(failures.len());
        match failures.is_empty() {
            true => Ok(()),
            false => self.record(&Line::Void(failures).encode(&self.header.problem)),
        }
    }

    fn take(&mut self, number: u64, mut entry: Entry, is_watched: bool) -> Result<(), Error> {
        let Job { x, started, retries, seconds, replaces } =
            self.jobs.take(number).ok_or_else(|| unasked(number))?;
        (entry.x, entry.retries, entry.is_known) = (x, retries, false);
        entry.seconds = entry.seconds.map(|last| last + seconds);
        let key = (entry.score(&self.header.problem), self.segment_number, number);
        let mut line = Vec::new();
        if let Some(writer) = &self.writer {
            entry.ended = entry.seconds.map(|_| now());
            let is_closing = matches!(self.phase, Phase::Closing(_));
            let longest =
                if is_closing { usize::MAX } else { writer.longest_list(self.ledger.is_best(key)) };
            line = Line::evaluation(
                if matches!(self.phase, Phase::Listed(_)) { 0 } else { number },
                &entry,
                &self.header.problem,
                longest,
            );
        }
        let recorded = self.void(Vec::from_iter(replaces)).and_then(|()| self.record(&line));
        if is_watched && !entry.is_skipped(&self.header.problem) {
            self.watch_over(&entry, started, checksum(&line).unwrap_or_default());
        }
        self.count(key, entry, true)?;
        recorded.and_then(|()| self.move_on())
    }

    fn watch_over(&mut self, entry: &Entry, started: u64, checksum: u32) {
        let problem = &self.header.problem;
        let error = match &entry.error {
            _ if !entry.score(problem).is_failed() => {
                self.drift.see(entry).inspect(|reason| self.abort(reason));
                return self.watch.worked(started, &entry.x);
            }
            Some(error) => error,
            None => return self.watch.answered(),
        };
        if self.watch.is_clean() {
            self.warning = Some(error.clone());
        }
        if !entry.outputs.is_empty() {
            self.watch.answered();
        }
        let mut excesses = entry
            .constraints
            .iter()
            .enumerate()
            .map(|(index, &g)| problem.constraints.excess(index, g));
        self.watch.failed(started, checksum, excesses.any(|excess| excess > 0.0));
        if let Some(count) = self.watch.is_broken().filter(|_| self.settings.is_program) {
            let reason = format!(
                "the program failed at every one of the first {count} points. The last error was: {error}"
            );
            self.halt.get_or_insert((Stop::Broken, reason));
        }
    }

    /// Adds an evaluation to the ledger, and tells it to the search if it `is_asked` for.
    fn count(
        &mut self,
        key: (evo_core::Score, u64, u64),
        entry: Entry,
        is_asked: bool,
    ) -> Result<(), Error> {
        if let Some(past) = &mut self.past {
            past.add((key.1, key.2), &entry, &self.header.problem);
        }
        let rounds = self.segment.rounds;
        match &mut self.phase {
            Phase::Search if is_asked => {
                self.segment.tell(key.2, &entry, &mut self.jobs)?;
                self.ledger.belief = self.segment.belief.take().or(self.ledger.belief.take());
            }
            Phase::Closing(stencil) => {
                stencil.tell(&entry.x, &entry.residuals);
                if is_asked && self.jobs.pending.is_empty() {
                    stencil.ask().iter().for_each(|x| self.jobs.add(x, None));
                }
            }
            _ => {}
        }
        if let Some(place) = self.first_points.iter().position(|x| *x == entry.x && !entry.is_known)
        {
            self.first_points.remove(place);
        }
        match entry.is_skipped(&self.header.problem) {
            true => self.ledger.skipped += 1,
            false => self.ledger.add(key, entry),
        }
        let has_seen_all = self.segment.rounds > rounds;
        self.rounds += u64::from(has_seen_all);
        if has_seen_all && self.ledger.is_crowded() {
            self.segment.front().inspect(|front| self.ledger.drop_dominated(front));
        }
        Ok(())
    }

    fn record(&mut self, line: &[u8]) -> Result<(), Error> {
        let written = self.writer.as_mut().map_or(Ok(()), |writer| writer.write(line));
        written.inspect_err(|error| self.abort(&format!("{error}; the journal is sound")))
    }
}

fn unasked(number: u64) -> evo_core::Error {
    evo_core::Error::parameter("the point's number", number, "one that awaits a result")
}
