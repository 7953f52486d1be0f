//! How a run begins, is replayed, and goes on in a new segment.

use std::path::Path;

use evo_core::parts::Budget;
use evo_core::{Algorithm, Rng, Solver, Status, Stop};
use evo_fit::Stencil;

use super::{JournaledRun, Phase, state};
use crate::drift::Drift;
use crate::format::{Line, Opening};
use crate::ledger::{Ledger, Past};
use crate::pace::Pace;
use crate::segment::{Jobs, Segment, SolverRef};
use crate::watch::Watch;
use crate::writer::{self, Writer};
use crate::{Entry, Error, Header, Reader, Settings, lock};

/// A journal that is open for resuming. No other run can write to it.
pub struct Journal(Reader);

impl Journal {
    /// Opens a journal, locks it and reads its header.
    pub fn open(path: &Path) -> Result<Self, Error> {
        Reader::new(path, lock::open(path)?).map(Self)
    }

    /// The problem and the options of the recorded run.
    pub fn header(&self) -> &Header {
        self.0.header()
    }

    /// Replays the journal, and returns the run where it left off.
    ///
    /// With another `budget`, or if `algorithm` asks for other points than the recorded ones, every
    /// recorded evaluation still counts, and a new segment starts from all that is known.
    pub fn resume(
        self,
        algorithm: &dyn Algorithm,
        budget: Option<u64>,
    ) -> Result<JournaledRun, Error> {
        self.replay(SolverRef::One(algorithm), None, Settings { budget, ..Settings::default() })
    }

    /// Like [`resume`](Self::resume), for a run of any kind. The `settings` may change its budget,
    /// stopping rules and workers, but not its seed, its width or whether it is asynchronous.
    pub fn go_on(self, solver: &Solver, settings: Settings) -> Result<JournaledRun, Error> {
        self.replay(solver.into(), Some(solver), settings)
    }

    fn replay(
        self,
        solver: SolverRef,
        owned: Option<&Solver>,
        settings: Settings,
    ) -> Result<JournaledRun, Error> {
        let Self(mut reader) = self;
        let mut run = JournaledRun::new(reader.header().clone(), solver, settings)?;
        let retries = run.settings.retry_failed;
        let (is_in_step, mut listed) = run.replay(&mut reader, solver, retries)?;
        run.list_first_points(&mut listed);
        let (made, wanted) = (run.ledger.evaluations.max(1), run.opening());
        if let Some(budget) = run.settings.budget.filter(|&budget| budget < made) {
            let allowed = match made {
                1 => "at least 1".into(),
                _ => format!("at least the {made} evaluations already made"),
            };
            return Err(evo_core::Error::parameter("budget", budget, allowed).into());
        }
        let lines = reader.line_count();
        run.writer = Some(reader.into_writer()?);
        // A fit that ran out of time has left its search for its standard errors.
        let is_in_step = is_in_step
            && !(matches!(run.phase, Phase::Closing(_)) && run.segment.stop() == Stop::Interrupted);
        let has_new_stops = wanted.target.is_some() || wanted.stall.is_some();
        let has_arrived = is_in_step && run.segment.stop() == Stop::Target && !has_new_stops;
        match owned.filter(|_| !listed.pending.is_empty()) {
            Some(solver) => (run.phase, run.jobs) = (Phase::Listed(solver.clone()), listed),
            None if has_arrived => {}
            None if is_in_step && wanted.budget == run.budget && !has_new_stops => {}
            None => run.open_segment(solver)?,
        }
        run.start_clock(Some(lines))?;
        Ok(run)
    }
}

impl Reader {
    /// Replays the journal for inspection. The returned run writes nothing, and takes no lock.
    pub fn replay(mut self, solver: &Solver) -> Result<JournaledRun, Error> {
        let mut run = JournaledRun::new(self.header().clone(), solver.into(), Settings::default())?;
        run.replay(&mut self, solver.into(), false)?;
        Ok(run)
    }
}

impl JournaledRun {
    fn new(header: Header, solver: SolverRef, settings: Settings) -> Result<Self, Error> {
        let (mut segment, mut jobs) =
            (Segment::new(header.clone(), solver, header.options.budget)?, Jobs::default());
        segment.advance(&mut jobs);
        Ok(Self {
            budget: header.options.budget,
            writer: None,
            segment,
            segment_number: 1,
            phase: Phase::Search,
            jobs,
            handed_out: 0,
            returned: 0,
            rounds: 0,
            ledger: Ledger::default(),
            blank: state::blank()?,
            past: Some(Past::new(&header.problem)),
            watch: Watch::default(),
            first_points: header.first_points.iter().cloned().collect(),
            drift: Drift::default(),
            blank_rows: Default::default(),
            pace: Pace::new(None, 0, 1),
            settings,
            halt: None,
            warning: None,
            doubts: Default::default(),
            header,
        })
    }

    pub(super) fn begin(
        path: Option<&Path>,
        header: Header,
        solver: SolverRef,
        owned: Option<&Solver>,
        mut settings: Settings,
    ) -> Result<Self, Error> {
        let variables = &header.problem.variables;
        let is_allowed = |x: &&Vec<f64>| {
            owned.is_some()
                && x.len() == variables.len()
                && variables.iter().zip(*x).all(|(it, &x)| it.admits(x))
        };
        if let Some(x) = header.first_points.iter().find(|x| !is_allowed(x)) {
            return Err(evo_core::Error::parameter(
                "a first point",
                x,
                "one that the variables can take",
            )
            .into());
        }
        let known = std::mem::take(&mut settings.known);
        (settings.budget, settings.target, settings.stall) = (None, None, None);
        let mut run = Self::new(header, solver, settings)?;
        let mut text = run.header.encode();
        for mut entry in known {
            let problem = &run.header.problem;
            entry.fit_to(problem)?;
            (entry.is_known, entry.folder) = (true, None);
            let key = (entry.score(problem), 1, 0);
            if path.is_some() {
                let longest = writer::longest_list(text.len() as u64, run.ledger.is_best(key));
                text.extend(Line::evaluation(0, &entry, problem, longest));
            }
            run.count(key, entry, false)?;
        }
        let mut listed = Jobs::default();
        run.list_first_points(&mut listed);
        if let Some(solver) = owned.filter(|_| !listed.pending.is_empty()) {
            (run.phase, run.jobs) = (Phase::Listed(solver.clone()), listed);
        } else if run.ledger.known > 0 {
            text.extend(Line::Segment(run.opening()).encode(&run.header.problem));
            run.begin_segment(&run.opening(), solver)?;
        }
        run.writer = path.map(|path| Writer::create(path, &text)).transpose()?;
        run.start_clock(None)?;
        Ok(run)
    }

    /// Adds the first points that are still to be evaluated, and that the budget pays for.
    fn list_first_points(&self, jobs: &mut Jobs) {
        let left = self.opening().budget.saturating_sub(self.ledger.evaluations);
        self.first_points.iter().zip(0..left).for_each(|(x, _)| jobs.add(x, None));
    }

    /// Starts the clock, and frees what only a replay needs.
    fn start_clock(&mut self, resumed_after: Option<u64>) -> Result<(), Error> {
        let (time, workers) =
            (self.settings.time.or(self.header.options.time), self.settings.workers);
        self.pace = Pace::new(time, self.ledger.evaluations, 1);
        self.rounds = 0;
        if let Some(x) = self.best().map(|best| best.x.clone()) {
            self.watch.worked(0, &x);
        }
        // Without a test for noise, a lucky draw would look like a change.
        let is_exact = self.ledger.belief.is_none() && self.segment.tests_for_noise;
        self.drift = self
            .best()
            .filter(|_| is_exact)
            .map_or_else(Drift::default, |best| Drift::since(best, resumed_after));
        self.past.take_if(|_| !matches!(self.phase, Phase::Listed(_)));
        self.set_workers(workers.unwrap_or(self.segment.width))?;
        self.move_on()
    }

    /// Feeds the recorded evaluations to the run. Returns whether the search asked for exactly
    /// those points, and the failures if they are to be `retried`.
    fn replay(
        &mut self,
        reader: &mut Reader,
        solver: SolverRef,
        retried: bool,
    ) -> Result<(bool, Jobs), Error> {
        let (mut is_in_step, mut failures) = (true, Jobs::default());
        while let Some((line, checksum)) = reader.next_line()? {
            match line {
                Line::Evaluation(number, entry) => {
                    let key = (entry.score(&self.header.problem), self.segment_number, number);
                    let is_whole =
                        key.0.is_failed() || entry.residuals.len() == self.header.problem.residuals;
                    is_in_step = is_in_step
                        && is_whole
                        && self.point(number) == Some(&entry.x)
                        && self.jobs.take(number).is_some();
                    let is_retried =
                        retried && key.0.is_failed() && !entry.is_skipped(&self.header.problem);
                    if is_retried && !entry.is_known {
                        failures.add(&entry.x, Some(checksum));
                    }
                    if !key.0.is_failed() && self.segment.tests_for_noise {
                        let warning = self.drift.replay(&entry, self.ledger.is_best(key));
                        self.doubts.add(Vec::from_iter(warning));
                    }
                    // The next segment must not learn from a failure that will be retried.
                    let past = self.past.take_if(|_| is_retried);
                    self.count(key, entry, is_in_step)?;
                    self.past = self.past.take().or(past);
                }
                Line::Segment(opening) => {
                    match opening.closing {
                        true => self.begin_closing(opening.segment),
                        false => self.begin_segment(&opening, solver)?,
                    }
                    is_in_step = true;
                }
                Line::Width(width) => self.widen(width),
                Line::Void(_) => {}
            }
        }
        if let (Phase::Closing(stencil), false) = (&mut self.phase, is_in_step) {
            stencil.make_do();
            self.jobs = Jobs::default();
        }
        Ok((is_in_step, failures))
    }

    /// The next segment, as the settings want it.
    fn opening(&self) -> Opening {
        let (settings, options) = (&self.settings, &self.header.options);
        Opening {
            segment: self.segment_number + 1,
            budget: settings.budget.unwrap_or(self.budget),
            target: settings.target.filter(|&target| Some(target) != options.target),
            stall: settings.stall.filter(|&stall| Some(stall) != options.stall),
            closing: false,
        }
    }

    fn open_segment(&mut self, solver: SolverRef) -> Result<(), Error> {
        let opening = self.opening();
        self.begin_segment(&opening, solver)?;
        self.record(&Line::Segment(opening).encode(&self.header.problem))
    }

    /// Starts a fresh search that knows the earlier evaluations. With one objective, it begins at
    /// the best point, whose recorded result costs no evaluation.
    fn begin_segment(&mut self, opening: &Opening, solver: SolverRef) -> Result<(), Error> {
        self.first_points.clear();
        let options = &mut self.header.options;
        (options.target, options.stall) =
            (opening.target.or(options.target), opening.stall.or(options.stall));
        let (mut header, best) = (self.header.clone(), self.solution());
        let mut first = Entry::new(&[best.value], best.constraints);
        first.residuals = self.best().map_or(Vec::new(), |entry| entry.residuals.clone());
        let is_whole =
            best.status == Status::Failed || first.residuals.len() == header.problem.residuals;
        let is_free = !best.x.is_empty() && header.problem.objectives.is_none() && is_whole;
        if header.problem.objectives.is_none() {
            header
                .problem
                .variables
                .iter_mut()
                .zip(&best.x)
                .for_each(|(variable, &x)| variable.start = Some(x));
        }
        let left = Budget::from(opening.budget).after(best.evaluations).evaluations();
        header.options.budget = left.saturating_add(u64::from(is_free)).max(1);
        header.options.seed = Rng::new(header.options.seed).bits().wrapping_add(opening.segment);
        header.options.known = self.past.as_ref().map_or(Vec::new(), Past::rows);
        if best.uncertainty.is_some() {
            // A draw that beats the believed value was luck, and must not reach the target.
            let (problem, n) = (&header.problem, best.x.len());
            let score = |row: &[f64]| Entry::new(&row[n..=n], row[n + 1..].to_vec()).score(problem);
            header.options.known.retain(|row| score(row) >= first.score(problem));
        }
        header.options.width = self.segment.width;
        (self.segment, self.jobs, self.phase) =
            (Segment::new(header, solver, opening.budget)?, Jobs::default(), Phase::Search);
        (self.segment_number, self.budget) = (opening.segment, opening.budget);
        if left > 0 || is_free {
            self.segment.advance(&mut self.jobs);
        }
        if is_free && self.jobs.take(1).is_some() {
            self.segment.tell(1, &first, &mut self.jobs)?;
        }
        Ok(())
    }

    /// Begins the next phase once all jobs are answered.
    pub(super) fn move_on(&mut self) -> Result<(), Error> {
        if !self.jobs.pending.is_empty() || self.halt.is_some() || self.suspects_outage() {
            return Ok(());
        }
        if let Phase::Listed(solver) = &self.phase {
            self.open_segment((&solver.clone()).into())?;
            self.past = None;
        }
        if self.jobs.pending.is_empty() { self.close() } else { Ok(()) }
    }

    /// Turns from the search to the standard errors, if it is a fit that has a best point.
    pub(super) fn close(&mut self) -> Result<(), Error> {
        let is_due =
            self.segment.reserve > 0 && matches!(self.phase, Phase::Search) && self.halt.is_none();
        if !is_due
            || self.ledger.evaluations + self.segment.reserve > self.budget
            || self.solution().status != Status::Feasible
        {
            return Ok(());
        }
        let opening = Opening { closing: true, ..self.opening() };
        self.begin_closing(opening.segment);
        self.record(&Line::Segment(opening).encode(&self.header.problem))
    }

    fn begin_closing(&mut self, segment: u64) {
        let mut stencil =
            Stencil::new(&self.header.problem, &self.solution().x).spending(self.segment.reserve);
        self.jobs = Jobs::default();
        stencil.ask().iter().for_each(|x| self.jobs.add(x, None));
        (self.segment_number, self.phase) = (segment, Phase::Closing(stencil.into()));
    }
}
