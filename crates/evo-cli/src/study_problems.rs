//! The `[[problems]]` of a study file.

use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use evo_catalog::suggest;
use evo_functions::{fronts, suites};
use evo_problem::document::Node;
use evo_problem::{Error, Failure, ProblemFile};
use evo_study::Task;

const MOST_DIMENSIONS: u64 = 10_000;
const MOST_ROTATED: usize = 1000;

/// Lets a broken program end the study, so that its runs are not stored as results.
#[derive(Clone)]
pub(crate) struct Watch {
    pub(crate) cancel: Arc<AtomicBool>,
    pub(crate) fault: Arc<OnceLock<String>>,
}

pub(crate) fn tasks(
    group: Node,
    folder: &Path,
    name_suites: bool,
    watch: &Watch,
) -> Result<Vec<Task>, Error> {
    let [suite, functions, file, dimensions, shift, rotate, label, optimum, tolerance, reference] =
        group.fields([
            "suite",
            "functions",
            "file",
            "dimensions",
            "shift",
            "rotate",
            "label",
            "optimum",
            "tolerance",
            "reference",
        ])?;
    let finite = |node: Node, least: f64| {
        Some(node.number()?)
            .filter(|x| (least..=f64::MAX).contains(x))
            .ok_or_else(|| node.error(format!("`{}` is out of range", node.key())))
    };
    let (foreign, kind) = if file.is_some() {
        (vec![suite, functions, dimensions, shift, rotate], "built-in functions")
    } else {
        (vec![optimum, reference], "a `file`")
    };
    if let Some(stray) = foreign.into_iter().flatten().next() {
        return Err(stray.key_error(format!("`{}` is for {kind} only", stray.key())));
    }
    let mut tasks = Vec::new();
    if let Some(file) = file {
        let task = file_task(file, reference, folder, watch)?;
        let task = if let Some(label) = label { task.with_label(label.text()?) } else { task };
        tasks.push(if let Some(optimum) = optimum {
            task.with_optimum(finite(optimum, f64::MIN)?)
        } else {
            task
        });
    } else {
        let prefix = label.or(suite.filter(|_| name_suites)).map(|node| node.text()).transpose()?;
        let (shift, rotated) = (
            shift.map_or(Ok(true), |flag| flag.flag())?,
            rotate.map_or(Ok(false), |flag| flag.flag())?,
        );
        for task in built_in(group, suite, functions, dimensions)? {
            let cannot_turn =
                task.dimension() > MOST_ROTATED || task.problem().objectives.is_some();
            if let Some(rotate) = rotate.filter(|_| rotated && cannot_turn) {
                return Err(rotate.key_error(format!(
                    "rotation is limited to {MOST_ROTATED} dimensions, and to one objective"
                )));
            }
            let label =
                prefix.map_or(task.label().into(), |prefix| format!("{prefix} {}", task.label()));
            let task = task.with_label(label);
            let task = if shift { task.shifted() } else { task };
            tasks.push(if rotated { task.rotated() } else { task });
        }
    }
    let tolerance = tolerance.map(|node| finite(node, 0.0)).transpose()?;
    Ok(tasks
        .into_iter()
        .map(
            |task| {
                if let Some(tolerance) = tolerance { task.with_tolerance(tolerance) } else { task }
            },
        )
        .collect())
}

fn suite_tasks(name: &str, dimension: usize) -> Option<Vec<Task>> {
    let scalar =
        suites::by_name(name, dimension).map(|all| all.into_iter().map(Task::from).collect());
    scalar.or_else(|| Some(fronts::suite(name, dimension)?.into_iter().map(Task::from).collect()))
}

/// The functions in each dimension. One that has a dimension of its own comes once.
fn built_in(
    group: Node,
    suite: Option<Node>,
    functions: Option<Node>,
    dimensions: Option<Node>,
) -> Result<Vec<Task>, Error> {
    let dimensions: Vec<u64> = dimensions.map_or(Ok(vec![10]), |list| {
        list.items().iter().map(|d| d.count(1..=MOST_DIMENSIONS)).collect()
    })?;
    let mut found: Vec<Task> = Vec::new();
    for dimension in dimensions.into_iter().map(|dimension| dimension as usize) {
        let offered = match (suite, functions) {
            (Some(suite), _) => {
                let (name, known) =
                    (suite.text()?, suites::NAMES.into_iter().chain(fronts::SUITES));
                suite_tasks(name, dimension).ok_or_else(|| {
                    suite.error(format!("unknown suite `{name}`; {}", suggest(name, known)))
                })?
            }
            (_, Some(_)) => {
                let several =
                    fronts::SUITES.into_iter().filter_map(|name| suite_tasks(name, dimension));
                evo_functions::all(dimension)
                    .into_iter()
                    .map(Task::from)
                    .chain(several.flatten())
                    .collect()
            }
            _ => return Err(group.error("a problem needs a `suite`, `functions` or a `file`")),
        };
        let pick = |node: &Node| {
            let name = node.text()?;
            let unknown = || {
                node.error(format!(
                    "unknown function `{name}`; {}",
                    suggest(name, offered.iter().map(Task::label))
                ))
            };
            offered.iter().find(|task| task.label() == name).cloned().ok_or_else(unknown)
        };
        for task in
            functions.map_or(Ok(offered.clone()), |list| list.items().iter().map(pick).collect())?
        {
            if !found
                .iter()
                .any(|other| (other.label(), other.dimension()) == (task.label(), task.dimension()))
            {
                found.push(task);
            }
        }
    }
    Ok(found)
}

fn file_task(
    node: Node,
    reference: Option<Node>,
    folder: &Path,
    watch: &Watch,
) -> Result<Task, Error> {
    let path = folder.join(node.text()?);
    if !path.is_file() {
        return Err(node.error(format!("there is no file {}", path.display())));
    }
    let file = ProblemFile::read(&path)?;
    file.check_program().map_err(|fault| node.error(fault.to_string()))?;
    let version = file
        .version()
        .map_err(|fault| node.error(format!("cannot read the program's files: {fault}")))?;
    let (label, problem) = (
        path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
        file.problem().clone(),
    );
    let own =
        FileObjective { file, watch: watch.clone(), faults: 0.into(), has_worked: false.into() };
    let task = match (reference, problem.objectives) {
        (None, None) => Task::new(label, problem, move |x, tail| own.value(x, tail)),
        (Some(reference), Some(_)) => {
            let reference = reference.items().iter().map(Node::number).collect::<Result<_, _>>()?;
            Task::front(label, problem, reference, move |x, values, tail| {
                own.evaluate(x, values, tail)
            })
        }
        (Some(reference), None) => {
            return Err(reference.key_error("`reference` is for several objectives only"));
        }
        (None, Some(_)) => {
            return Err(node.error("the hypervolume needs `reference`: a list of the worst value of interest in each objective"));
        }
    };
    Ok(task.with_version(version))
}

/// A problem file as the objective of many runs.
struct FileObjective {
    file: ProblemFile,
    watch: Watch,
    faults: AtomicU64,
    has_worked: AtomicBool,
}

impl FileObjective {
    fn value(&self, x: &[f64], tail: &mut [f64]) -> f64 {
        if !self.file.has_program() && self.file.data().is_none() {
            return self.file.evaluate(x, tail, &self.watch.cancel).unwrap_or(f64::NAN);
        }
        let mut value = [f64::NAN];
        self.evaluate(x, &mut value, tail);
        value[0]
    }

    /// The `tail` is the constraints, and then any residuals.
    fn evaluate(&self, x: &[f64], values: &mut [f64], tail: &mut [f64]) {
        let fault = match self.file.answer(x, None, &self.watch.cancel) {
            Ok(entry) => {
                let results = entry.constraints.iter().chain(&entry.residuals);
                tail.iter_mut()
                    .zip(results)
                    .chain(values.iter_mut().zip(entry.objectives()))
                    .for_each(|(slot, x)| *slot = *x);
                let Some(error) = entry.error.filter(|_| entry.outputs.is_empty()) else {
                    return self.has_worked.store(true, Relaxed);
                };
                if self.has_worked.load(Relaxed)
                    || self.faults.fetch_add(1, Relaxed) + 1 < ProblemFile::FAILURES_TO_GIVE_UP
                {
                    return;
                }
                error
            }
            Err(Failure::Cancelled) => return,
            Err(fault) => fault.to_string(),
        };
        self.watch.fault.get_or_init(|| {
            format!("the program of {} has not worked once: {fault}", self.file.path().display())
        });
        self.watch.cancel.store(true, Relaxed);
    }
}
