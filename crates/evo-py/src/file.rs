//! A problem file, for Python.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use evo_problem::Failure;
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;

use crate::run::{Run, Settings, value_error};

const SIGNAL_PERIOD: Duration = Duration::from_millis(50);

/// `_objective.Outcome`.
#[derive(IntoPyObject)]
enum Outcome {
    Numbers(f64, Vec<f64>),
    Failed(String),
}

#[pyclass(module = "evo_optim._native", frozen)]
pub(crate) struct ProblemFile {
    file: evo_problem::ProblemFile,
    cancelled: AtomicBool,
}

impl From<evo_problem::ProblemFile> for ProblemFile {
    fn from(file: evo_problem::ProblemFile) -> Self {
        Self { file, cancelled: AtomicBool::new(false) }
    }
}

#[pymethods]
impl ProblemFile {
    #[classattr]
    const FAILURES_TO_GIVE_UP: u64 = evo_problem::ProblemFile::FAILURES_TO_GIVE_UP;

    /// From what pickling stored. A worker that lacks the file's folder uses its own.
    #[new]
    fn new(stored: &str) -> PyResult<Self> {
        let stored = serde_json::from_str(stored).map_err(value_error)?;
        Ok(evo_problem::ProblemFile::from_json(&stored, ".".as_ref()).map_err(value_error)?.into())
    }

    fn __getnewargs__(&self) -> (String,) {
        (self.file.to_json().to_string(),)
    }

    #[staticmethod]
    fn read(path: PathBuf) -> PyResult<Self> {
        Ok(evo_problem::ProblemFile::read(&path).map_err(value_error)?.into())
    }

    fn names(&self) -> Vec<String> {
        self.file.problem().variables.iter().filter_map(|variable| variable.name.clone()).collect()
    }

    fn warnings(&self) -> Vec<String> {
        self.file.warnings()
    }

    fn start(&self, settings: Settings) -> PyResult<Run> {
        Run::open(
            self.file.problem().clone(),
            self.file.to_json(),
            self.file.usual_budget(),
            settings,
        )
    }

    fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// A program runs on another thread, so that this one can take a Ctrl-C and end it.
    fn __call__(&self, py: Python<'_>, x: Vec<f64>) -> PyResult<Outcome> {
        let evaluate = || {
            let mut constraints = vec![0.0; self.file.constraint_labels().len()];
            match self.file.evaluate(&x, &mut constraints, &self.cancelled) {
                Ok(value) => Ok(Outcome::Numbers(value, constraints)),
                Err(Failure::AtPoint(reason)) => Ok(Outcome::Failed(reason)),
                Err(other) => Err(PyOSError::new_err(other.to_string())),
            }
        };
        if !self.file.has_program() {
            return evaluate();
        }
        py.detach(|| {
            std::thread::scope(|scope| {
                let (sender, receiver) = channel();
                scope.spawn(move || sender.send(evaluate()));
                loop {
                    match receiver.recv_timeout(SIGNAL_PERIOD) {
                        Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())
                            .inspect_err(|_| self.cancel())?,
                        outcome => return outcome.map_err(value_error)?,
                    }
                }
            })
        })
    }
}
