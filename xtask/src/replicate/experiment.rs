//! One cell of a study, before and after its runs.

use std::sync::Arc;

use anyhow::Result;
use evo_catalog::Configured;
use evo_study::{Sample, Series, Task};
use serde_json::Value;

use super::papers::Paper;
use super::published::Published;

/// The study of a paper's own experiments.
pub(crate) const PAPER: &str = "paper";
/// Its problems again, where the paper's budgets were not equal.
pub(crate) const EQUAL: &str = "equal budgets";
/// Its problems with the optimum moved.
pub(crate) const SHIFTED: &str = "shifted";

/// Its problems for our default solver, which is no part of the paper.
pub(crate) const AUTO: &str = "auto";

const AUTO_BUDGET: u64 = 20_000;
const AUTO_RUNS: u64 = 10;

/// An algorithm under the paper's label, and our reading of it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Who(pub(crate) &'static str, pub(crate) &'static str);

impl std::fmt::Display for Who {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.1 {
            "printed" | "ours" => write!(f, "{}", self.0),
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
    pub(crate) who: Who,
    pub(crate) series: Series,
    /// In a sweep, the value of the parameter.
    pub(crate) setting: Option<f64>,
}

/// The experiments on one paper.
pub(crate) struct Plan {
    pub(crate) paper: &'static Paper,
    pub(crate) published: Vec<Published>,
    pub(crate) first_seed: u64,
    pub(crate) experiments: Vec<Experiment>,
}

impl Plan {
    pub(crate) fn new(paper: &'static Paper, seed_set: u32) -> Result<Self> {
        let first_seed = 1000 * u64::from(seed_set) + 1;
        Ok(Self {
            paper,
            published: Published::read(paper.tables)?,
            first_seed,
            experiments: Vec::new(),
        })
    }

    /// Adds the paper's number of runs. The study [`SHIFTED`] shifts the task.
    pub(crate) fn add(
        &mut self,
        study: &'static str,
        who: Who,
        algorithm: Configured,
        task: &Task,
        budget: u64,
    ) -> &mut Experiment {
        let task = if study == SHIFTED { task.clone().shifted() } else { task.clone() };
        let series = Series::new(Arc::new(algorithm), task, budget, self.seeds(self.paper.runs));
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
                Who("auto", "ours"),
                algorithm("auto", Value::Null)?,
                &task,
                AUTO_BUDGET,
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

fn is_about(row: &Published, task: &Task) -> bool {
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

    pub(crate) fn who(&self) -> Who {
        self.experiment.who
    }

    pub(crate) fn function(&self) -> &str {
        self.sample.task.label()
    }

    pub(crate) fn dimension(&self) -> usize {
        self.sample.task.dimension()
    }

    pub(crate) fn median_error(&self) -> f64 {
        evo_core::stats::quantile(&self.sample.errors(), 0.5).unwrap_or(f64::NAN)
    }

    /// The mean evaluations of a run.
    pub(crate) fn evaluations(&self) -> u64 {
        let records = &self.sample.records;
        records.iter().map(|record| record.evaluations).sum::<u64>() / records.len().max(1) as u64
    }
}
