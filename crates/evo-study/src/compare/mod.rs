//! Runs every algorithm on every problem with every seed, at the same number of evaluations.

mod conclusion;
mod fingerprint;
mod ioh;
mod output;
mod results;
mod store;
mod tables;

use std::collections::HashSet;
use std::fmt::Debug;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use evo_core::{Algorithm, FrontAlgorithm, RandomSearch, Solver};

use fingerprint::Fingerprint;
pub use results::Results;
use store::Store;

use crate::front::RandomPoints;
use crate::runner::run_each;
use crate::versus::too_few_runs;
use crate::{Error, Series, Task};

/// The label of random search, the baseline of every study.
const RANDOM: &str = "random";
const MAX_ALGORITHMS: usize = 200;
const MAX_RUNS: usize = 1_000_000;

/// The number of evaluations that each run may make.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Budget {
    /// This many evaluations on every problem.
    Fixed(u64),
    /// This many evaluations per variable.
    PerDimension(u64),
}

struct Contestant {
    label: String,
    solver: Solver,
    parameters: String,
}

/// A comparison of algorithms. Random search is added as a baseline, unless an algorithm already
/// has the label `random`.
pub struct Study {
    budget: Budget,
    seeds: Vec<u64>,
    contestants: Vec<Contestant>,
    tasks: Vec<Task>,
    threads: usize,
    folder: Option<PathBuf>,
    cancel: Arc<AtomicBool>,
}

impl Study {
    /// A study that runs each algorithm on each task once for each of `seeds`, on all cores.
    ///
    /// Each task adds its own offset to the seeds, so that the tasks' results are independent.
    pub fn new(budget: Budget, seeds: impl IntoIterator<Item = u64>) -> Self {
        Self {
            budget,
            seeds: seeds.into_iter().take(MAX_RUNS + 1).collect(),
            contestants: Vec::new(),
            tasks: Vec::new(),
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            folder: None,
            cancel: Arc::default(),
        }
    }

    /// Adds an algorithm. Its `Debug` output must show its parameters, because that text appears in
    /// the report and helps to identify stored runs.
    #[must_use]
    pub fn algorithm(
        self,
        label: impl Into<String>,
        algorithm: impl Algorithm + Debug + 'static,
    ) -> Self {
        self.enter(label.into(), format!("{algorithm:?}"), Solver::One(Arc::new(algorithm)))
    }

    /// Adds a multi-objective algorithm. Its runs are compared by [hypervolume](Task::front).
    #[must_use]
    pub fn front_algorithm(
        self,
        label: impl Into<String>,
        algorithm: impl FrontAlgorithm + Debug + 'static,
    ) -> Self {
        self.enter(label.into(), format!("{algorithm:?}"), Solver::Several(Arc::new(algorithm)))
    }

    fn enter(mut self, label: String, parameters: String, solver: Solver) -> Self {
        self.contestants.push(Contestant { label, solver, parameters });
        self
    }

    /// Adds test functions, and shifts each optimum to a new place for each seed.
    #[must_use]
    pub fn functions(self, functions: impl IntoIterator<Item = evo_functions::Function>) -> Self {
        self.tasks(functions.into_iter().map(|function| Task::from(function).shifted()))
    }

    /// Adds problems as they are, without adding a shift.
    #[must_use]
    pub fn tasks(mut self, tasks: impl IntoIterator<Item = Task>) -> Self {
        self.tasks.extend(tasks);
        self
    }

    /// Sets how many runs are made at once.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Stores each run under `folder/runs` as it finishes, and reuses the runs already there.
    #[must_use]
    pub fn stored_in(self, folder: impl Into<PathBuf>) -> Self {
        Self { folder: Some(folder.into()), ..self }
    }

    /// Ends the study with [`Error::Cancelled`] once `flag` is set. Unfinished runs are not stored.
    #[must_use]
    pub fn cancelled_by(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancel: flag, ..self }
    }

    /// Runs the study. After each run, `progress` gets the share of the work done, from 0 to 1.
    pub fn run(mut self, progress: &(dyn Fn(f64) + Sync)) -> Result<Results, Error> {
        if self.contestants.iter().all(|contestant| contestant.label != RANDOM) {
            self = match self.tasks.iter().any(|task| task.problem().objectives.is_some()) {
                true => self.front_algorithm(RANDOM, RandomPoints),
                false => self.algorithm(RANDOM, RandomSearch::default()),
            };
        }
        let mut all = self.plan()?;
        let tasks: Vec<Fingerprint> = self.tasks.iter().map(fingerprint::of_task).collect();
        for (row, task) in all.chunks_mut(self.contestants.len()).zip(&tasks) {
            // If all tasks had the same seeds, one lucky seed would count again on every task.
            let offset = 1_000_000 * u64::from(u32::from_le_bytes([task[0], task[1], task[2], 0]));
            row.iter_mut()
                .flat_map(|series| &mut series.seeds)
                .for_each(|seed| *seed = seed.wrapping_add(offset));
        }
        let open = |folder| {
            let of = |it: &Contestant| fingerprint::of_algorithm(&it.solver, &it.parameters);
            let keys = fingerprint::storage_keys(&self.tasks, &tasks);
            Store::open(folder, self.contestants.iter().map(of).collect(), keys)
        };
        let store = self.folder.as_deref().map(open).transpose()?;
        let total =
            all.iter().map(|series| series.budget as f64).sum::<f64>() * self.seeds.len() as f64;
        let (done, reused) = (AtomicU64::new(0), AtomicU64::new(0));
        let samples = run_each(&all, self.threads, &|index, seed| {
            let series = &all[index];
            let path = store.as_ref().map(|store| store.path(index, series.budget, seed));
            let stored = path.as_deref().map(store::load).transpose()?.flatten();
            reused.fetch_add(u64::from(stored.is_some()), Relaxed);
            let record = stored.map_or_else(
                || {
                    let record = series.run(seed, &self.cancel)?;
                    path.map_or(Ok(()), |path| store::save(&path, index, &record)).map(|()| record)
                },
                Ok,
            )?;
            progress(
                done.fetch_add(series.budget, Relaxed).saturating_add(series.budget) as f64 / total,
            );
            Ok(record)
        })?;
        let algorithms = self.contestants.into_iter().map(|c| (c.label, c.parameters)).collect();
        Ok(Results::new(algorithms, samples, reused.into_inner()))
    }

    /// A warning to show before running, if there are too few seeds for any test on a single
    /// problem to be significant.
    pub fn warning(&self) -> Option<String> {
        let count =
            1 + self.contestants.iter().filter(|contestant| contestant.label != RANDOM).count();
        too_few_runs(self.seeds.len(), self.tasks.len() * count * (count - 1) / 2)
    }

    /// A series for each task and algorithm, ordered by task. Each is checked to be able to start.
    fn plan(&self) -> Result<Vec<Series>, Error> {
        let refuse = |reason: String| Err(Error::Study(reason));
        let runs = [self.tasks.len(), self.contestants.len()]
            .into_iter()
            .fold(self.seeds.len(), usize::saturating_mul);
        if runs == 0 || self.contestants.len() < 2 {
            return refuse(
                "a study needs a problem, a seed, and an algorithm besides random search".into(),
            );
        }
        if runs > MAX_RUNS || self.contestants.len() > MAX_ALGORITHMS {
            return refuse(format!(
                "a study is limited to {MAX_ALGORITHMS} algorithms and {MAX_RUNS} runs"
            ));
        }
        let mut seen = HashSet::new();
        let algorithms = self.contestants.iter().map(|c| format!("the algorithm `{}`", c.label));
        let tasks = self
            .tasks
            .iter()
            .map(|task| format!("the problem `{}` in {}-D", task.label(), task.dimension()));
        let seeds = self.seeds.iter().map(|seed| format!("the seed {seed}"));
        if let Some(twice) =
            algorithms.chain(tasks).chain(seeds).find(|name| !seen.insert(name.clone()))
        {
            return refuse(format!("{twice} is in the study twice"));
        }
        let series = |task: &Task, contestant: &Contestant| {
            let budget = match self.budget {
                Budget::Fixed(budget) => budget,
                Budget::PerDimension(each) => each.saturating_mul(task.dimension() as u64),
            };
            let mut series = Series::new(
                Arc::new(RandomSearch::default()),
                task.clone(),
                budget,
                self.seeds.clone(),
            );
            match contestant.solver.clone() {
                Solver::One(algorithm) => series.algorithm = algorithm,
                Solver::Several(algorithm) => series.front_algorithm = Some(algorithm),
            }
            match series.check() {
                Ok(()) => Ok(series),
                Err(cause) => Err(Error::Start {
                    algorithm: contestant.label.clone(),
                    task: task.label().into(),
                    cause,
                }),
            }
        };
        self.tasks
            .iter()
            .flat_map(|task| self.contestants.iter().map(|contestant| series(task, contestant)))
            .collect()
    }
}
