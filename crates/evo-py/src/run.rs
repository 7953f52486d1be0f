//! A journaled run, for Python.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use evo_catalog::Configured;
use evo_core::{Options, Problem, Variable};
use evo_journal::{Error, Header, Journal, JournaledRun};
use numpy::{PyArray1, PyArray2, PyArrayMethods};
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::{Map, Value};

pub(crate) fn value_error(cause: impl ToString) -> PyErr {
    PyValueError::new_err(cause.to_string())
}

fn journal_error(error: Error) -> PyErr {
    match error {
        Error::Run(_) | Error::Damaged { .. } => value_error(error),
        _ => PyOSError::new_err(error.to_string()),
    }
}

/// `_settings.Settings`. What the caller left open is `None`, and a journal may fill it in.
#[derive(FromPyObject)]
pub(crate) struct Settings {
    algorithm: String,
    options: String,
    budget: Option<u64>,
    seed: Option<u64>,
    width: Option<usize>,
    journal: Option<PathBuf>,
    drawn_seed: u64,
    slots: usize,
}

#[pyclass(module = "evo_optim._native")]
pub(crate) struct Run {
    /// `None` once closed. Python wants a class to be `Sync`; the lock is never taken.
    inner: Mutex<Option<JournaledRun>>,
}

impl Run {
    pub(crate) fn open(
        problem: Problem,
        source: Value,
        usual_budget: u64,
        settings: Settings,
    ) -> PyResult<Self> {
        let changes: Map<String, Value> =
            serde_json::from_str(&settings.options).map_err(value_error)?;
        let entry = evo_catalog::find(&settings.algorithm).map_err(value_error)?;
        let algorithm = entry.configure(changes).map_err(value_error)?;
        let options = Options::new(settings.budget.unwrap_or(usual_budget))
            .seed(settings.seed.unwrap_or(settings.drawn_seed))
            .width(settings.width.unwrap_or(settings.slots));
        let mut header = Header::new(problem, options);
        (header.algorithm, header.source) = (algorithm.to_json(), source);
        let run = match &settings.journal {
            None => JournaledRun::unrecorded(header, &algorithm).map_err(journal_error),
            Some(path) if path.exists() => resume(path, &header, &algorithm, &settings),
            Some(path) => JournaledRun::create(path, header, &algorithm).map_err(journal_error),
        };
        Ok(Self { inner: Mutex::new(Some(run?)) })
    }

    fn slot(&mut self) -> &mut Option<JournaledRun> {
        self.inner.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    fn run(&mut self) -> PyResult<&mut JournaledRun> {
        self.slot().as_mut().ok_or_else(|| value_error("the run is closed"))
    }
}

fn resume(
    path: &Path,
    wanted: &Header,
    algorithm: &Configured,
    settings: &Settings,
) -> PyResult<JournaledRun> {
    let journal = Journal::open(path).map_err(journal_error)?;
    let found = journal.header();
    let recorded = Configured::from_json(&found.algorithm).map_err(value_error)?;
    let differences = [
        (
            "problem",
            found.problem != wanted.problem || found.source["text"] != wanted.source["text"],
        ),
        ("algorithm or other options", recorded.to_json() != algorithm.to_json()),
        ("seed", settings.seed.is_some_and(|seed| seed != found.options.seed)),
        ("width", settings.width.is_some_and(|width| width != found.options.width)),
    ];
    if let Some((what, _)) = differences.iter().find(|(_, differs)| *differs) {
        let path = path.display();
        return Err(value_error(format!(
            "{path} holds a run with another {what}; pass the same, or name another file"
        )));
    }
    journal.resume(algorithm, settings.budget).map_err(journal_error)
}

/// `_inputs.Variable`.
type Bounds = (f64, f64, bool, Option<f64>);

fn problem(variables: Vec<Bounds>) -> Problem {
    Problem::new(variables.into_iter().map(|(lower, upper, integer, start)| {
        let mut variable = Variable::real(lower, upper);
        (variable.integer, variable.start) = (integer, start);
        variable
    }))
}

#[pyfunction]
pub(crate) fn check_variables(variables: Vec<Bounds>) -> PyResult<()> {
    problem(variables).check().map_err(value_error)
}

#[pymethods]
impl Run {
    #[new]
    fn new(
        variables: Vec<Bounds>,
        constraints: (usize, usize, f64),
        settings: Settings,
    ) -> PyResult<Self> {
        let problem = problem(variables)
            .inequalities(constraints.0)
            .equalities(constraints.1)
            .equality_tolerance(constraints.2);
        let usual_budget = (2000 * problem.variables.len() as u64).clamp(10_000, 200_000);
        Self::open(problem, Value::Null, usual_budget, settings)
    }

    fn ask<'py>(&mut self, py: Python<'py>) -> PyResult<(Vec<u64>, Bound<'py, PyArray2<f64>>)> {
        let run = self.run()?;
        let numbers = run.ask();
        let points: Vec<&[f64]> = numbers.iter().filter_map(|&number| run.point(number)).collect();
        let shape = [numbers.len(), run.header().problem.variables.len()];
        Ok((numbers, PyArray1::from_vec(py, points.concat()).reshape(shape)?))
    }

    #[pyo3(signature = (number, value, constraints = Vec::new()))]
    fn tell(&mut self, number: u64, value: f64, constraints: Vec<f64>) -> PyResult<()> {
        self.run()?.tell(number, value, &constraints).map_err(journal_error)
    }

    fn tell_failure(&mut self, number: u64, reason: &str) -> PyResult<()> {
        self.run()?.tell_failure(number, reason).map_err(journal_error)
    }

    fn solution<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (run, fields) = (self.run()?, PyDict::new(py));
        let best = run.solution();
        fields.set_item("x", PyArray1::from_vec(py, best.x))?;
        fields.set_item("fun", best.value)?;
        fields.set_item("uncertainty", best.uncertainty)?;
        fields.set_item("violation", best.violation)?;
        fields.set_item("nfev", best.evaluations)?;
        fields.set_item("failures", best.failures)?;
        fields.set_item("status", best.status.to_string())?;
        fields.set_item("stop", best.stop.to_string())?;
        fields.set_item("budget", run.budget())?;
        fields.set_item("seed", run.header().options.seed)?;
        fields.set_item("width", run.header().options.width)?;
        Ok(fields)
    }

    fn close(&mut self) {
        self.slot().take();
    }
}
