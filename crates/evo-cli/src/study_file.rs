//! The keys of a study file.

use std::path::Path;

use evo_catalog::Configured;
use evo_core::{FrontAlgorithm, FrontOptimizer, Problem, Setup, Solver};
use evo_problem::Error;
use evo_problem::document::Node;
use evo_study::{Budget, Study};
use serde_json::Value;

use crate::study_problems::{Watch, tasks};

const MOST_SWEPT: usize = 200;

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
    let algorithms = algorithms.ok_or_else(|| top.error("the study needs [[algorithms]]"))?;
    let groups = problems.ok_or_else(|| top.error("the study needs [[problems]]"))?.items();
    let has_several_suites = groups
        .iter()
        .filter(|group| group.entries().is_ok_and(|all| all.iter().any(|e| e.key() == "suite")))
        .count()
        > 1;
    let mut all = Vec::new();
    for group in groups {
        all.extend(tasks(group, folder, has_several_suites, watch)?);
        if all.iter().any(|task| {
            task.problem().objectives.is_some() != all[0].problem().objectives.is_some()
        }) {
            return Err(group.error("a study cannot mix problems that have one objective with problems that have several"));
        }
    }
    let several = all.first().map(|task| task.problem()).filter(|it| it.objectives.is_some());
    for node in algorithms.items() {
        for (label, algorithm) in sweep(node, several)? {
            study = if several.is_some() {
                study.front_algorithm(label, Several(algorithm))
            } else {
                study.algorithm(label, algorithm)
            };
        }
    }
    Ok(study.tasks(all))
}

/// An algorithm for each combination of the swept values. `several` is a problem that has several objectives.
fn sweep(node: Node, several: Option<&Problem>) -> Result<Vec<(String, Configured)>, Error> {
    let [name, label, set, sweep] = match node.is_table() {
        true => node.fields(["name", "label", "set", "sweep"])?,
        false => [Some(node), None, None, None],
    };
    let name = name.ok_or_else(|| node.error("an algorithm needs a `name`"))?;
    let entry = match (several, name.text()?) {
        // Random search is in every study anyway.
        (Some(_), "random") => return Ok(Vec::new()),
        (Some(problem), name) => evo_catalog::find_for(name, problem),
        (None, name) => evo_catalog::find(name),
    };
    let entry = entry.map_err(|error| name.error(error.to_string()))?;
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
            return Err(swept
                .error(format!("a sweep needs at least 1 and at most {MOST_SWEPT} combinations")));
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

/// An algorithm of the catalog for several objectives.
#[derive(Debug)]
struct Several(Configured);

impl FrontAlgorithm for Several {
    fn start(
        &self,
        setup: Setup,
        objectives: usize,
    ) -> Result<Box<dyn FrontOptimizer>, evo_core::Error> {
        match self.0.solver() {
            Solver::Several(algorithm) => algorithm.start(setup, objectives),
            Solver::One(_) => Err(evo_core::Error::parameter(
                "the algorithm",
                self.0.name(),
                "one for several objectives",
            )),
        }
    }
}
