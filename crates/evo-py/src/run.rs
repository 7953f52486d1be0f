//! A journaled run, for Python.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use evo_core::Problem;
use evo_journal::{Entry, JournaledRun, Reader};
use evo_problem::{Folders, ProblemFile};
use numpy::{PyArray1, PyArray2, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::open::{Described, Settings, open};
use crate::{journal_error, outcome, precision, value_error};

type Points<'py> = (Vec<u64>, Bound<'py, PyArray2<f64>>);

struct Inner {
    run: JournaledRun,
    folders: Option<Folders>,
    is_timed: bool,
    notes: Vec<String>,
}

#[pyclass(module = "evo_optim._native", weakref)]
pub(crate) struct Run {
    /// `None` once closed. Python wants a class to be `Sync`; the lock is never taken.
    inner: Mutex<Option<Inner>>,
}

impl Run {
    pub(crate) fn open(
        problem: Problem,
        file: Option<&ProblemFile>,
        settings: Settings,
    ) -> PyResult<Self> {
        let journal = settings.journal.clone();
        let (run, notes) = open(problem, file, settings)?;
        let folders = file
            .map(|file| Folders::new(file, journal.as_deref()))
            .transpose()
            .map_err(value_error)?;
        let is_timed = file.map_or(journal.is_some(), ProblemFile::has_program);
        Ok(Self { inner: Mutex::new(Some(Inner { run, folders, is_timed, notes })) })
    }

    fn slot(&mut self) -> &mut Option<Inner> {
        self.inner.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    fn inner(&mut self) -> PyResult<&mut Inner> {
        self.slot().as_mut().ok_or_else(|| value_error("the run is closed"))
    }

    fn run(&mut self) -> PyResult<&mut JournaledRun> {
        Ok(&mut self.inner()?.run)
    }

    fn points<'py>(&mut self, py: Python<'py>, numbers: Vec<u64>) -> PyResult<Points<'py>> {
        let run = self.run()?;
        let points: Vec<&[f64]> = numbers.iter().filter_map(|&number| run.point(number)).collect();
        let shape = [numbers.len(), run.header().problem.variables.len()];
        let points = PyArray1::from_vec(py, points.concat()).reshape(shape)?;
        Ok((numbers, points))
    }
}

#[pymethods]
impl Run {
    /// `shape` is the inequalities, the equalities, their tolerance, the objectives and the residuals.
    #[new]
    fn new(
        variables: Vec<Described>,
        shape: (usize, usize, f64, usize, usize),
        settings: Settings,
    ) -> PyResult<Self> {
        let (inequalities, equalities, tolerance, objectives, residuals) = shape;
        let problem = Problem::new(variables).inequalities(inequalities).equalities(equalities);
        let mut problem = problem
            .equality_tolerance(tolerance)
            .residuals(residuals)
            .require(settings.required.clone());
        precision::weigh(&mut problem, &settings.loss)?;
        Self::open(
            if objectives == 1 { problem } else { problem.objectives(objectives, 0) },
            None,
            settings,
        )
    }

    #[staticmethod]
    fn recorded_residuals(journal: PathBuf) -> PyResult<usize> {
        Ok(Reader::open(&journal).map_err(journal_error)?.header().problem.residuals)
    }

    fn ask<'py>(&mut self, py: Python<'py>) -> PyResult<Points<'py>> {
        let numbers = self.run()?.ask();
        self.points(py, numbers)
    }

    fn tell(&mut self, number: u64, values: Vec<f64>, constraints: Vec<f64>) -> PyResult<()> {
        self.run()?.tell_entry(number, Entry::new(&values, constraints)).map_err(journal_error)
    }

    fn hand_out<'py>(&mut self, py: Python<'py>, most: usize) -> PyResult<Points<'py>> {
        let run = self.run()?;
        let numbers = std::iter::from_fn(|| run.hand_out()).take(most).collect();
        self.points(py, numbers)
    }

    fn give_back(&mut self, number: u64) -> PyResult<()> {
        self.run().map(|run| run.give_back(number))
    }

    fn answer(
        &mut self,
        number: u64,
        outcome: &Bound<'_, PyAny>,
        seconds: Option<f64>,
    ) -> PyResult<()> {
        let Inner { run, folders, .. } = self.inner()?;
        let mut entry = outcome::entry(outcome, &run.header().problem)?;
        entry.seconds = seconds;
        let answered = match folders {
            Some(folders) => folders.answer(run, number, entry),
            None => run.answer(number, entry),
        };
        answered.map_err(journal_error)
    }

    /// Evaluates up to `most` points on this thread, for up to `seconds`, and only to the end of a
    /// batch if `by_rounds` is set. Returns their number. The task may fork, so the run is not
    /// borrowed while it is called.
    fn evaluate(
        slf: &Bound<'_, Self>,
        task: &Bound<'_, PyAny>,
        most: u64,
        by_rounds: bool,
        seconds: f64,
    ) -> PyResult<u64> {
        let (py, began, patience) = (slf.py(), Instant::now(), Duration::from_secs_f64(seconds));
        let (rounds, is_timed) =
            slf.borrow_mut().inner().map(|it| (it.run.rounds(), it.is_timed))?;
        for count in 0..most {
            let mut held = slf.borrow_mut();
            let run = held.run()?;
            let has_paused =
                (by_rounds && run.rounds() > rounds) || (count > 0 && began.elapsed() >= patience);
            let Some(number) = (!has_paused).then(|| run.hand_out()).flatten() else {
                return Ok(count);
            };
            let x = PyArray1::from_slice(py, run.point(number).unwrap_or_default());
            drop(held);
            let started = is_timed.then(Instant::now);
            let outcome = task.call1((x,))?;
            slf.borrow_mut().answer(
                number,
                &outcome,
                started.map(|started| started.elapsed().as_secs_f64()),
            )?;
            py.check_signals()?;
        }
        Ok(most)
    }

    fn interrupt(&mut self) -> PyResult<()> {
        self.run()?.interrupt().map_err(journal_error)
    }

    fn set_workers(&mut self, count: usize) -> PyResult<()> {
        self.run()?.set_workers(count).map_err(journal_error)
    }

    fn rounds(&mut self) -> PyResult<u64> {
        Ok(self.run()?.rounds())
    }

    /// The batch width, and whether the run is asynchronous or has a time limit.
    fn manner(&mut self) -> PyResult<(usize, bool)> {
        let run = self.run()?;
        Ok((run.header().options.width, run.header().is_asynchronous || run.time_left().is_some()))
    }

    fn time_left(&mut self) -> PyResult<f64> {
        Ok(self.run()?.time_left().map_or(f64::INFINITY, |left| left.as_secs_f64()))
    }

    fn backdate(&mut self, seconds: f64) -> PyResult<()> {
        let spent = Duration::try_from_secs_f64(seconds).map_err(value_error)?;
        self.run().map(|run| run.backdate(spent))
    }

    fn progress(&mut self) -> PyResult<(f64, Option<f64>)> {
        let progress = self.run()?.progress();
        Ok((progress.share, progress.left.map(|left| left.as_secs_f64())))
    }

    fn take_notes(&mut self) -> PyResult<Vec<String>> {
        Ok(std::mem::take(&mut self.inner()?.notes))
    }

    fn take_warning(&mut self) -> PyResult<Option<String>> {
        Ok(self.run()?.take_warning())
    }

    fn take_doubts(&mut self) -> PyResult<Vec<String>> {
        Ok(self.run()?.take_doubts())
    }

    fn root(&mut self) -> PyResult<Option<PathBuf>> {
        Ok(self.inner()?.folders.as_ref().and_then(Folders::root).map(Into::into))
    }

    fn close_folders(&mut self) -> PyResult<Option<PathBuf>> {
        let Inner { run, folders, .. } = self.inner()?;
        Ok(folders.take().and_then(|folders| folders.close(run)))
    }

    fn state<'py>(&mut self, py: Python<'py>, with_front: bool) -> PyResult<Bound<'py, PyDict>> {
        let (run, fields) = (self.run()?, PyDict::new(py));
        let (best, header) = (run.solution(), run.header());
        fields.set_item("x", PyArray1::from_vec(py, best.x))?;
        fields.set_item("fun", best.value)?;
        fields.set_item("uncertainty", best.uncertainty)?;
        fields.set_item("violation", best.violation)?;
        fields.set_item("nfev", best.evaluations)?;
        fields.set_item("failures", best.failures)?;
        fields.set_item("skipped", run.skipped())?;
        fields.set_item("has_failures", run.has_failures())?;
        fields.set_item("status", best.status.to_string())?;
        fields.set_item("stop", best.stop.to_string())?;
        fields.set_item("certain", best.is_certain)?;
        fields.set_item("budget", run.budget())?;
        fields.set_item("seed", header.options.seed)?;
        fields.set_item("width", header.options.width)?;
        fields.set_item("nit", run.rounds())?;
        fields.set_item("busy", run.busy())?;
        fields.set_item("is_idle", run.is_idle())?;
        fields.set_item("fault", run.fault())?;
        fields
            .set_item("outputs", outcome::outputs(py, run.best().unwrap_or(&Entry::default()))?)?;
        if header.problem.residuals > 0 {
            let residuals = run.best().map_or(&[][..], |best| &best.residuals);
            let precision = run.precision().map(|it| precision::fields(py, it)).transpose()?;
            let free = header.problem.variables.iter().filter(|it| it.lower < it.upper).count();
            fields.set_item(
                "fit",
                (header.problem.residuals, free, PyArray1::from_slice(py, residuals), precision),
            )?;
        }
        if header.problem.objectives.is_some() && with_front {
            let point = |entry: Entry| Ok((outcome::outputs(py, &entry)?, entry.x, entry.values));
            let points: Vec<_> = run.front().into_iter().map(point).collect::<PyResult<_>>()?;
            fields.set_item("front", (header.problem.signs().len(), points))?;
        }
        Ok(fields)
    }

    fn close(&mut self) {
        self.slot().take();
    }
}
