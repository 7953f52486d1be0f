//! One cell of a study, before and after its runs.

use std::sync::Arc;

use anyhow::Result;
use evo_catalog::Configured;
use evo_study::{Sample, Series, Task};
use serde_json::Value;

use super::published::Published;

/// The study that repeats a paper's own experiments.
pub(crate) const PAPER: &str = "paper";
/// The paper's problems at equal budgets, where the paper's own budgets differed.
pub(crate) const EQUAL: &str = "equal budgets";
/// The paper's problems with the optimum shifted.
pub(crate) const SHIFTED: &str = "shifted";

/// The paper's algorithm without one of its parts.
pub(crate) const ABLATION: &str = "ablation";
/// The control for [`SHIFTED`]: the same settings without the shift, if no other study has them.
pub(crate) const TWIN: &str = "unshifted twin";
/// Our default solver on the paper's problems. The solver is not part of the paper.
pub(crate) const AUTO: &str = "auto";

/// The command's default budget for formulas: the evaluations per variable, and the minimum.
const AUTO_BUDGET: (u64, u64) = (2000, 10_000);
const AUTO_RUNS: u64 = 5;

/// The paper's label for an algorithm, and the name of our reading of it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Variant(pub(crate) &'static str, pub(crate) &'static str);

impl Variant {
    /// The algorithm's name, as papers write it.
    pub(crate) fn name(self) -> String {
        match self.0 {
            "bi-ddea" => "Bi-DDEA".into(),
            "descent" => "descent scale".into(),
            "random" => "random search".into(),
            label => label.to_uppercase(),
        }
    }

    /// The name with the reading, as in "GEA (printed)".
    pub(crate) fn title(self) -> String {
        format!("{} ({})", self.name(), self.1.replace(" (", ", ").replace(')', ""))
    }
}

impl std::fmt::Display for Variant {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.1 {
            "ours" => write!(f, "{}", self.0),
            reading => write!(f, "{}, {reading}", self.0),
        }
    }
}

/// The catalog's algorithm `name` with the parameters of a JSON object.
pub(crate) fn algorithm(name: &str, parameters: Value) -> Result<Configured> {
    Ok(evo_catalog::find(name)?.configure(parameters.as_object().cloned().unwrap_or_default())?)
}

pub(crate) struct Experiment {
    pub(crate) study: &'static str,
    pub(crate) who: Variant,
    pub(crate) series: Series,
    /// In a sweep, the value of the parameter.
    pub(crate) setting: Option<f64>,
}

pub(crate) fn first_seed(seed_set: u32) -> u64 {
    1000 * u64::from(seed_set) + 1
}

/// The experiments on one paper.
pub(crate) struct Plan {
    /// The paper's number of runs per cell.
    runs: u64,
    pub(crate) published: Vec<Published>,
    pub(crate) first_seed: u64,
    pub(crate) experiments: Vec<Experiment>,
}

impl Plan {
    pub(crate) fn new(tables: &str, runs: u64, seed_set: u32) -> Result<Self> {
        let first_seed = first_seed(seed_set);
        Ok(Self { runs, published: Published::read(tables)?, first_seed, experiments: Vec::new() })
    }

    /// Adds a cell with the paper's number of runs. In the study [`SHIFTED`], the task is shifted.
    pub(crate) fn add(
        &mut self,
        study: &'static str,
        who: Variant,
        algorithm: Configured,
        task: &Task,
        budget: u64,
    ) -> &mut Experiment {
        let task = if study == SHIFTED { task.clone().shifted() } else { task.clone() };
        let series = Series::new(Arc::new(algorithm), task, budget, self.seeds(self.runs));
        let place = self.experiments.len();
        self.experiments.push(Experiment { study, who, series, setting: None });
        &mut self.experiments[place]
    }

    /// Adds `auto` on each of the paper's problems.
    pub(crate) fn add_auto(&mut self) -> Result<()> {
        let mut tasks: Vec<Task> = Vec::new();
        for task in self.experiments.iter().filter(|e| e.study == PAPER).map(|e| &e.series.task) {
            if !tasks
                .iter()
                .any(|other| (other.label(), other.dimension()) == (task.label(), task.dimension()))
            {
                tasks.push(task.clone());
            }
        }
        for task in tasks {
            self.add(
                AUTO,
                Variant("auto", "ours"),
                algorithm("auto", Value::Null)?,
                &task,
                (AUTO_BUDGET.0 * task.dimension() as u64).max(AUTO_BUDGET.1),
            )
            .series
            .seeds = self.seeds(AUTO_RUNS);
        }
        Ok(())
    }

    pub(crate) fn seeds(&self, runs: u64) -> Vec<u64> {
        (self.first_seed..self.first_seed + runs).collect()
    }

    /// The paper's rows for a task.
    pub(crate) fn published_on(&self, task: &Task) -> Vec<Published> {
        self.published.iter().filter(|row| is_about(row, task)).cloned().collect()
    }
}

pub(crate) fn is_about(row: &Published, task: &Task) -> bool {
    row.function == task.label() && row.dimension == task.dimension()
}

pub(crate) struct Finished {
    pub(crate) experiment: Experiment,
    pub(crate) sample: Sample,
    pub(crate) published: Option<Published>,
}

impl Finished {
    pub(crate) fn new(experiment: Experiment, sample: Sample, tables: &[Published]) -> Self {
        let is_ours = |row: &&Published| {
            experiment.study == PAPER
                && row.algorithm == experiment.who.0
                && is_about(row, &sample.task)
        };
        Self { published: tables.iter().find(is_ours).cloned(), experiment, sample }
    }

    pub(crate) fn who(&self) -> Variant {
        self.experiment.who
    }

    pub(crate) fn function(&self) -> &str {
        self.sample.task.label()
    }

    pub(crate) fn dimension(&self) -> usize {
        self.sample.task.dimension()
    }

    /// The final value of each run.
    pub(crate) fn values(&self) -> Vec<f64> {
        self.sample.records.iter().map(|run| run.best()).collect()
    }

    pub(crate) fn median_error(&self) -> f64 {
        evo_core::stats::quantile(&self.sample.errors(), 0.5).unwrap_or(f64::NAN)
    }

    /// The mean number of evaluations per run.
    pub(crate) fn evaluations(&self) -> u64 {
        let records = &self.sample.records;
        records.iter().map(|record| record.evaluations).sum::<u64>() / records.len().max(1) as u64
    }
}

/// All finished experiments on one paper.
pub(crate) struct Cells(pub(crate) Vec<Finished>);

impl Cells {
    pub(crate) fn study(&self, study: &str) -> Vec<&Finished> {
        self.0.iter().filter(|cell| cell.experiment.study == study).collect()
    }
}

/// The cells of each problem, in their order.
pub(crate) fn by_problem<'a>(cells: &[&'a Finished]) -> Vec<Vec<&'a Finished>> {
    grouped(cells, |cell| (cell.function(), cell.dimension()))
}

/// Groups of cells with an equal key, in the order in which the keys first appear.
pub(crate) fn grouped<'a, K: PartialEq>(
    cells: &[&'a Finished],
    key: impl Fn(&'a Finished) -> K,
) -> Vec<Vec<&'a Finished>> {
    let mut groups: Vec<Vec<&Finished>> = Vec::new();
    for &cell in cells {
        match groups.iter_mut().find(|group| key(group[0]) == key(cell)) {
            Some(group) => group.push(cell),
            None => groups.push(vec![cell]),
        }
    }
    groups
}
