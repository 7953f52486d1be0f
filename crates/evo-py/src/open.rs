//! Starts a run, or resumes the one in its journal.

use std::path::{Path, PathBuf};
use std::time::Duration;

use evo_catalog::Configured;
use evo_core::{Levels, Problem, Variable};
use evo_journal::{Header, Journal, JournaledRun, Reader};
use evo_problem::{Earlier, ProblemFile};
use pyo3::prelude::*;
use serde_json::{Map, Value};

use crate::choices::{self, Fingerprints};
use crate::limits::{self, Limits};
use crate::{journal_error, outcome, value_error};

/// `_settings.Settings`. What the caller left open is `None`, and a journal may fill it in.
#[derive(FromPyObject)]
pub(crate) struct Settings<'py> {
    algorithm: String,
    options: String,
    budget: Option<u64>,
    seed: Option<u64>,
    width: Option<usize>,
    pub(crate) journal: Option<PathBuf>,
    slots: usize,
    target: Option<f64>,
    time: Option<f64>,
    stall: Option<u64>,
    asynchronous: bool,
    retries: Option<u32>,
    retry_failed: bool,
    earlier: Vec<PathBuf>,
    limits: Limits,
    fingerprints: Fingerprints,
    known: Vec<(Vec<f64>, Bound<'py, PyAny>)>,
    first_points: Vec<Vec<f64>>,
    pub(crate) required: Vec<usize>,
    pub(crate) loss: crate::precision::Weighing,
}

/// `_space.Variable`.
#[derive(FromPyObject)]
pub(crate) struct Described {
    name: Option<String>,
    lower: f64,
    upper: f64,
    integer: bool,
    log: bool,
    step: Option<f64>,
    start: Option<f64>,
    numbers: Option<Vec<f64>>,
    labels: Option<Vec<String>>,
}

impl From<Described> for Variable {
    fn from(it: Described) -> Self {
        let listed = it.numbers.map(Self::values).or(it.labels.map(Self::choices));
        let mut variable = listed.unwrap_or(Self::real(it.lower, it.upper));
        (variable.name, variable.start, variable.log) = (it.name, it.start, it.log);
        variable.integer |= it.integer;
        variable.levels = variable.levels.or(it.step.map(Levels::Step));
        variable
    }
}

#[pyfunction]
pub(crate) fn check_variables(variables: Vec<Described>) -> PyResult<()> {
    Problem::new(variables).check().map_err(value_error)
}

/// The run, and what the user should be told.
pub(crate) fn open(
    problem: Problem,
    file: Option<&ProblemFile>,
    given: Settings,
) -> PyResult<(JournaledRun, Vec<String>)> {
    let changes: Map<String, Value> = serde_json::from_str(&given.options).map_err(value_error)?;
    let entry = evo_catalog::find_for(&given.algorithm, &problem).map_err(value_error)?;
    let algorithm = entry.configure(changes).map_err(value_error)?;
    let mut settings = file.map(ProblemFile::settings).unwrap_or_default();
    (settings.budget, settings.seed, settings.width) = (given.budget, given.seed, given.width);
    (settings.workers, settings.is_asynchronous) = (Some(given.slots), given.asynchronous);
    (settings.target, settings.stall) = (given.target, given.stall);
    settings.time = given.time.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    (settings.retries, settings.retry_failed) =
        (given.retries.unwrap_or(settings.retries), given.retry_failed);
    let mut header = settings.header_for(problem, algorithm.solver(), algorithm.to_json());
    header.first_points = given.first_points;
    header.source = limits::to_source(&given.limits);
    if given.fingerprints.iter().flatten().any(Option::is_some) {
        header.source["choices"] = given.fingerprints.into();
    }
    if let Some((file, journal)) = file.zip(given.journal.as_ref()) {
        header.source = file.to_json_for(journal);
    }
    if let Some(path) = given.journal.as_ref().filter(|path| path.exists()) {
        return resume(path, &header, &algorithm, settings);
    }
    let mut notes = Vec::new();
    for journal in &given.earlier {
        // With a problem file it may be a table of points, which has no header.
        let reader = match Reader::open(journal) {
            Err(_) if file.is_some() => None,
            reader => Some(reader.map_err(value_error)?),
        };
        let named = reader.as_ref().map(|reader| choices::as_named_in(reader.header(), &header));
        let (problem, warnings) = named.unwrap_or_else(|| (header.problem.clone(), Vec::new()));
        notes.extend(warnings);
        let mut earlier = Earlier::read(journal, &problem, file).map_err(value_error)?;
        let old = reader.and_then(|reader| limits::of_source(&reader.header().source));
        if let Some(old) = old.filter(|_| file.is_none()) {
            limits::shift(&mut earlier.entries, &old, &given.limits).map_err(|reason| {
                value_error(format!("cannot take the points of {}: {reason}", journal.display()))
            })?;
        }
        header.first_points.extend(earlier.first_points);
        notes.extend(earlier.notes.into_iter().filter(|_| earlier.has_caveats));
        settings.known.extend(earlier.entries);
    }
    if header.first_points.len() as u64 > header.options.budget {
        notes.push(format!(
            "the budget pays for only {} of the {} points that are to be evaluated first",
            header.options.budget,
            header.first_points.len()
        ));
    }
    for (x, outcome) in given.known {
        let mut entry = outcome::entry(&outcome, &header.problem)?;
        entry.x = x;
        settings.known.push(entry);
    }
    let run = JournaledRun::start(given.journal.as_deref(), header, algorithm.solver(), settings);
    Ok((run.map_err(journal_error)?, notes))
}

fn resume(
    path: &Path,
    wanted: &Header,
    algorithm: &Configured,
    settings: evo_journal::Settings,
) -> PyResult<(JournaledRun, Vec<String>)> {
    let journal = Journal::open(path).map_err(journal_error)?;
    let found = journal.header();
    let recorded = Configured::from_json(&found.algorithm).map_err(value_error)?;
    let has_other_file =
        ["text", "files"].iter().any(|key| found.source[key] != wanted.source[key]);
    let [old, new] = [found, wanted].map(|header| limits::of_source(&header.source));
    // A run that an earlier release began goes on without rounding, and with points outside
    // `keep_feasible` counted as failures.
    let mut problem = wanted.problem.clone();
    if found.problem.required.is_empty() {
        problem.required.clear();
    }
    for (variable, recorded) in problem.variables.iter_mut().zip(&found.problem.variables) {
        variable.rounding = recorded.rounding.and(variable.rounding);
    }
    let differences = [
        ("problem", found.problem != problem || has_other_file),
        ("limit of a constraint", old.zip(new).is_some_and(|(old, new)| old != new)),
        ("algorithm or other options", recorded.to_json() != algorithm.to_json()),
        ("seed", settings.seed.is_some_and(|seed| seed != found.options.seed)),
        ("width", settings.width.is_some_and(|width| width != found.options.width)),
        ("value of asynchronous", settings.is_asynchronous && !found.is_asynchronous),
    ];
    if let Some((what, _)) = differences.iter().find(|(_, differs)| *differs) {
        return Err(value_error(format!(
            "{} holds a run with another {what}; pass the same, or name another file. To reuse its evaluations in a new run, pass it as from_journals (--from in the command)",
            path.display()
        )));
    }
    let warnings = choices::check_resume(found, wanted).map_err(|reason| {
        value_error(format!(
            "cannot resume {}: {reason}. Pass the same choices in the same order, or name another file and pass this one as from_journals",
            path.display()
        ))
    })?;
    let mut run = journal.go_on(algorithm.solver(), settings).map_err(journal_error)?;
    let warnings = [warnings, run.take_doubts()].concat();
    Ok((run, warnings))
}
