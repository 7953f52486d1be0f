//! The keys of a study file.

use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use evo_catalog::{Configured, suggest};
use evo_functions::{Function, suites};
use evo_problem::document::Node;
use evo_problem::{Error, Failure, ProblemFile};
use evo_study::{Budget, Study, Task};
use serde_json::Value;

const MOST_SWEPT: usize = 200;
const MOST_DIMENSIONS: u64 = 10_000;
const MOST_ROTATED: usize = 1000;

/// Lets a broken program end the study, so that its runs are not stored as results.
#[derive(Clone)]
pub(crate) struct Watch {
    pub(crate) cancel: Arc<AtomicBool>,
    pub(crate) fault: Arc<OnceLock<String>>,
}

pub(crate) fn read(top: Node, folder: &Path, watch: &Watch) -> Result<Study, Error> {
    let [budget, per_dimension, runs, seed, algorithms, problems] =
        top.fields(["budget", "budget_per_dimension", "runs", "seed", "algorithms", "problems"])?;
    let budget = match (budget, per_dimension) {
        (Some(budget), None) => Budget::Fixed(budget.count(1..=1 << 50)?),
        (None, Some(each)) => Budget::PerDimension(each.count(1..=1 << 36)?),
        _ => {
            return Err(per_dimension
                .unwrap_or(top)
                .key_error("give one of `budget` and `budget_per_dimension`"));
        }
    };
    let first = seed.map_or(Ok(1), |seed| seed.count(0..=1 << 52))?;
    let mut study =
        Study::new(budget, first..first + runs.map_or(Ok(20), |runs| runs.count(1..=100_000))?);
    for node in algorithms.ok_or_else(|| top.error("the study needs [[algorithms]]"))?.items() {
        for (label, algorithm) in sweep(node)? {
            study = study.algorithm(label, algorithm);
        }
    }
    let groups = problems.ok_or_else(|| top.error("the study needs [[problems]]"))?.items();
    let has_several_suites = groups
        .iter()
        .filter(|group| group.entries().is_ok_and(|all| all.iter().any(|e| e.key() == "suite")))
        .count()
        > 1;
    for group in groups {
        study = study.tasks(tasks(group, folder, has_several_suites, watch)?);
    }
    Ok(study)
}

/// An algorithm for each combination of the swept values.
fn sweep(node: Node) -> Result<Vec<(String, Configured)>, Error> {
    let [name, label, set, sweep] = match node.is_table() {
        true => node.fields(["name", "label", "set", "sweep"])?,
        false => [Some(node), None, None, None],
    };
    let name = name.ok_or_else(|| node.error("an algorithm needs a `name`"))?;
    let entry = evo_catalog::find(name.text()?).map_err(|error| name.error(error.to_string()))?;
    let change = |node: &Node| {
        let change = (node.key().to_string(), node.to_json()?);
        entry
            .configure([change.clone()])
            .map(|_| change)
            .map_err(|error| node.key_error(error.to_string()))
    };
    let describe = |(key, value): &(String, Value)| {
        format!(" {key}={}", value.as_str().map_or_else(|| value.to_string(), String::from))
    };
    let fixed: Vec<_> = set
        .map_or(Ok(Vec::new()), |set| set.entries())?
        .iter()
        .map(change)
        .collect::<Result<_, _>>()?;
    let label = match label {
        Some(label) => label.text()?.into(),
        None => [entry.name().to_string()]
            .into_iter()
            .chain(fixed.iter().map(describe))
            .collect::<String>(),
    };
    let mut combinations = vec![(label, fixed)];
    for swept in sweep.map_or(Ok(Vec::new()), |sweep| sweep.entries())? {
        if !(1..=MOST_SWEPT).contains(&(combinations.len() * swept.items().len())) {
            return Err(
                swept.error(format!("a sweep is limited to from 1 to {MOST_SWEPT} combinations"))
            );
        }
        let values: Vec<_> = swept.items().iter().map(change).collect::<Result<_, _>>()?;
        let extend = |(label, changes): &(String, Vec<_>), value: &(String, Value)| {
            (label.clone() + &describe(value), [changes.clone(), vec![value.clone()]].concat())
        };
        combinations = combinations
            .iter()
            .flat_map(|so_far| values.iter().map(|value| extend(so_far, value)))
            .collect();
    }
    let configure = |(label, changes)| {
        Ok((label, entry.configure(changes).map_err(|error| node.error(error.to_string()))?))
    };
    combinations.into_iter().map(configure).collect()
}

fn tasks(group: Node, folder: &Path, name_suites: bool, watch: &Watch) -> Result<Vec<Task>, Error> {
    let [suite, functions, file, dimensions, shift, rotate, label, optimum, tolerance] = group
        .fields([
            "suite",
            "functions",
            "file",
            "dimensions",
            "shift",
            "rotate",
            "label",
            "optimum",
            "tolerance",
        ])?;
    let finite = |node: Node, least: f64| {
        Some(node.number()?)
            .filter(|x| (least..=f64::MAX).contains(x))
            .ok_or_else(|| node.error(format!("`{}` is out of range", node.key())))
    };
    let (foreign, kind) = if file.is_some() {
        (vec![suite, functions, dimensions, shift, rotate], "built-in functions")
    } else {
        (vec![optimum], "a `file`")
    };
    if let Some(stray) = foreign.into_iter().flatten().next() {
        return Err(stray.key_error(format!("`{}` is for {kind} only", stray.key())));
    }
    let mut tasks = Vec::new();
    if let Some(file) = file {
        let task = own_task(file, folder, watch)?;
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
        for function in built_in(group, suite, functions, dimensions)? {
            if let Some(rotate) = rotate.filter(|_| rotated && function.dimension() > MOST_ROTATED)
            {
                return Err(
                    rotate.key_error(format!("rotation is limited to {MOST_ROTATED} dimensions"))
                );
            }
            let label = prefix
                .map_or(function.name().into(), |prefix| format!("{prefix} {}", function.name()));
            let task = Task::from(function).with_label(label);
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

/// The functions in each dimension. One that has a dimension of its own comes once.
fn built_in(
    group: Node,
    suite: Option<Node>,
    functions: Option<Node>,
    dimensions: Option<Node>,
) -> Result<Vec<Function>, Error> {
    let dimensions: Vec<u64> = dimensions.map_or(Ok(vec![10]), |list| {
        list.items().iter().map(|d| d.count(1..=MOST_DIMENSIONS)).collect()
    })?;
    let mut found: Vec<Function> = Vec::new();
    for dimension in dimensions.into_iter().map(|dimension| dimension as usize) {
        let offered = match (suite, functions) {
            (Some(suite), _) => {
                let unknown = |name| {
                    suite.error(format!("unknown suite `{name}`; {}", suggest(name, suites::NAMES)))
                };
                suites::by_name(suite.text()?, dimension)
                    .ok_or_else(|| unknown(suite.text().unwrap_or_default()))?
            }
            (_, Some(_)) => evo_functions::all(dimension),
            _ => return Err(group.error("a problem needs a `suite`, `functions` or a `file`")),
        };
        let pick = |node: &Node| {
            let name = node.text()?;
            let unknown = || {
                node.error(format!(
                    "unknown function `{name}`; {}",
                    suggest(name, offered.iter().map(Function::name))
                ))
            };
            offered.iter().find(|function| function.name() == name).cloned().ok_or_else(unknown)
        };
        for function in
            functions.map_or(Ok(offered.clone()), |list| list.items().iter().map(pick).collect())?
        {
            if !found.iter().any(|other| {
                (other.name(), other.dimension()) == (function.name(), function.dimension())
            }) {
                found.push(function);
            }
        }
    }
    Ok(found)
}

fn own_task(node: Node, folder: &Path, watch: &Watch) -> Result<Task, Error> {
    let path = folder.join(node.text()?);
    if !path.is_file() {
        return Err(node.error(format!("there is no file {}", path.display())));
    }
    let file = ProblemFile::read(&path)?;
    file.check_program().map_err(|fault| node.error(fault.to_string()))?;
    let version = file
        .version()
        .map_err(|fault| node.error(format!("cannot read the program's files: {fault}")))?;
    let label = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let (problem, watch, faults, has_worked) =
        (file.problem().clone(), watch.clone(), AtomicU64::new(0), AtomicBool::new(false));
    let objective = move |x: &[f64], constraints: &mut [f64]| {
        let fault = match file.evaluate(x, constraints, &watch.cancel) {
            Ok(value) => {
                has_worked.store(true, Relaxed);
                return value;
            }
            Err(Failure::AtPoint(_))
                if has_worked.load(Relaxed)
                    || faults.fetch_add(1, Relaxed) + 1 < ProblemFile::FAILURES_TO_GIVE_UP =>
            {
                return f64::NAN;
            }
            Err(Failure::Cancelled) => return f64::NAN,
            Err(fault) => fault,
        };
        watch.fault.get_or_init(|| {
            format!("the program of {} has not worked once: {fault}", path.display())
        });
        watch.cancel.store(true, Relaxed);
        f64::NAN
    };
    Ok(Task::new(label, problem, objective).with_version(version))
}
