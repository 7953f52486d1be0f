//! The papers' algorithms beside standard ones, on problems that none of the papers chose.

use std::sync::Arc;

use anyhow::{Context, Result};
use evo_core::stats::quantile;
use evo_study::report::{Cell, Table};
use evo_study::{Sample, Series, Task};
use serde_json::{Value, json};

use super::experiment::algorithm;
use super::resample::{Estimate, a12};
use super::verdict::DECISIVE;

/// The ranking's conclusion, which must hold whatever the seeds.
pub(crate) const ADVICE: &str = "Not to solve a problem of your own. CMA-ES and jSO, which are standard methods, are well ahead of the four algorithms that these papers propose. Saxena proposes none, and compares four older ones.";

const DIMENSION: usize = 10;
const BUDGET: u64 = 20_000;
const RUNS: u64 = 12;
/// Each function, and whether it is rotated. All are shifted anew for each run.
const SUITE: [(&str, bool); 10] = [
    ("sphere", false),
    ("ellipsoid", false),
    ("ellipsoid", true),
    ("rosenbrock", true),
    ("schwefel-2.21", true),
    ("step", true),
    ("rastrigin", false),
    ("rastrigin", true),
    ("ackley", true),
    ("griewank", true),
];
const BASELINE: &str = "standard";

struct Entrant {
    name: &'static str,
    /// The paper that the algorithm is from, or [`BASELINE`].
    source: &'static str,
    settings: &'static str,
    catalog_name: &'static str,
    parameters: Value,
}

fn entrants() -> Vec<Entrant> {
    const OURS: &str = "our defaults";
    let entrant = |(name, source, settings, catalog_name, parameters)| Entrant {
        name,
        source,
        settings,
        catalog_name,
        parameters,
    };
    let preset = |name: &str| json!({ "preset": name });
    Vec::from(
        [
            ("CMA-ES", BASELINE, OURS, "cmaes", Value::Null),
            ("jSO, a modern differential evolution", BASELINE, OURS, "jso", Value::Null),
            ("classic differential evolution", BASELINE, OURS, "de", Value::Null),
            ("random search", BASELINE, "none", "random", Value::Null),
            ("GEA", "Cao", "printed", "gea", json!({ "preset": "cao", "population": BUDGET / 50 })),
            ("GEA", "Cao", OURS, "gea", Value::Null),
            ("Bi-DDEA", "Gao", "our extension beyond two variables", "bi-ddea", Value::Null),
            ("IRPEO", "Zeng", "printed", "irpeo", preset("zeng")),
            ("IRPEO", "Zeng", "our defaults, from a fitted reading", "irpeo", Value::Null),
            ("cuckoo search", "Saxena", OURS, "cuckoo", Value::Null),
            ("gravitational search", "Saxena", OURS, "gsa", Value::Null),
            ("genetic algorithm", "Saxena", OURS, "ga", Value::Null),
            ("particle swarm", "Saxena", OURS, "pso", Value::Null),
            ("descent scale", "Zhao", "reconstructed", "descent", preset("zhao")),
        ]
        .map(entrant),
    )
}

/// For each entrant, its sample on each problem.
pub(crate) struct Ranking(Vec<(Entrant, Vec<Sample>)>);

impl Ranking {
    pub(crate) fn method() -> String {
        format!(
            "Each algorithm gets {} evaluations on each of {} test functions of {DIMENSION} variables, with the optimum moved to a random place for each run. Most of the functions are also rotated, so that no variable can be optimized alone. The score is the chance that one of its runs ends better than a run of another algorithm of the table on the same function, and ± is four standard errors. A run counts as solved if it ends within 1e-8 of the optimum. “Our defaults” are the settings that our library uses when it is given none. Settings and functions differ from the papers', so the order can differ too.",
            evo_study::report::grouped(BUDGET),
            SUITE.len(),
        )
    }

    /// The runs of each entrant on each problem. `most_runs` shortens a quick run.
    pub(crate) fn plan(first_seed: u64, most_runs: usize) -> Result<Vec<Series>> {
        let mut all = Vec::new();
        for entrant in entrants() {
            let algorithm = Arc::new(algorithm(entrant.catalog_name, entrant.parameters)?);
            for (name, is_rotated) in SUITE {
                let function = evo_functions::by_name(name, DIMENSION)
                    .with_context(|| format!("no function {name}"))?;
                let task = Task::from(function).shifted();
                let task = if is_rotated {
                    task.rotated().with_label(format!("{name}, rotated"))
                } else {
                    task
                };
                all.push(Series::new(
                    algorithm.clone(),
                    task,
                    BUDGET,
                    (first_seed..first_seed + RUNS).take(most_runs),
                ));
            }
        }
        Ok(all)
    }

    /// Takes the samples in the order of the [`plan`](Self::plan).
    pub(crate) fn new(mut samples: impl Iterator<Item = Sample>) -> Self {
        let with_samples = |entrant| (entrant, samples.by_ref().take(SUITE.len()).collect());
        Self(entrants().into_iter().map(with_samples).collect())
    }

    fn errors(&self, entrant: usize, problem: usize) -> Vec<f64> {
        let sample = &self.0[entrant].1[problem];
        sample.errors().into_iter().map(|error| error.max(sample.task.tolerance())).collect()
    }

    /// The chance that a run of `entrant` beats a run of one of the `rivals`.
    fn score(&self, entrant: usize, rivals: &[usize]) -> Estimate {
        let on_problem = |problem| {
            let others = rivals.iter().flat_map(|&rival| self.errors(rival, problem)).collect();
            Estimate::of(&[self.errors(entrant, problem), others], |runs| a12(&runs[0], &runs[1]))
        };
        Estimate::mean(&(0..SUITE.len()).map(on_problem).collect::<Vec<_>>())
    }

    /// A row for each entrant. They are in the order of their scores if `is_sorted`.
    pub(crate) fn table(&self, is_sorted: bool) -> Table {
        let row = |(index, (entrant, samples)): (usize, &(Entrant, Vec<Sample>))| {
            let score =
                self.score(index, &(0..self.0.len()).filter(|&it| it != index).collect::<Vec<_>>());
            let solved: usize = samples.iter().map(Sample::successes).sum();
            let runs: usize = samples.iter().map(|sample| sample.records.len()).sum();
            let percent = |share: f64| Cell::from((100.0 * share).round() as u64);
            let words = [entrant.name, entrant.source, entrant.settings].map(Cell::from);
            let figures =
                [score.value, DECISIVE * score.error, solved as f64 / runs as f64].map(percent);
            (score.value, words.into_iter().chain(figures))
        };
        let mut rows: Vec<_> = self.0.iter().enumerate().map(row).collect();
        if is_sorted {
            rows.sort_by(|a, b| b.0.total_cmp(&a.0));
        }
        let mut table =
            Table::new(["algorithm", "from", "settings", "score (%)", "±", "runs solved (%)"]);
        rows.into_iter().for_each(|(_, cells)| table.row(cells));
        table
    }

    pub(crate) fn median_errors(&self) -> Table {
        let problems = self.0[0].1.iter().map(|sample| sample.task.label());
        let mut table = Table::new(["algorithm", "settings"].into_iter().chain(problems));
        for (index, (entrant, _)) in self.0.iter().enumerate() {
            let median = |problem| {
                Cell::number(quantile(&self.errors(index, problem), 0.5).unwrap_or(f64::NAN), 2)
            };
            table.row(
                [entrant.name.into(), entrant.settings.into()]
                    .into_iter()
                    .chain((0..SUITE.len()).map(median)),
            );
        }
        table
    }
}
