//! Logs in IOHprofiler's format, for IOHanalyzer and iohinspector: a folder for each algorithm,
//! with an index for each problem and a data file for each of its dimensions.
//!
//! `raw_y` is the error, so it is always minimized. Where the optimum is unknown, `raw_y` is the
//! objective's value, negated when maximizing.

use serde_json::json;

use super::Results;
use crate::{Record, Sample};

/// `label` as a part of a file's name.
fn slug(label: &str) -> String {
    label.chars().take(40).map(|c| if c.is_ascii_alphanumeric() { c } else { '-' }).collect()
}

/// Each file's path and text.
pub(super) fn files(results: &Results) -> Vec<(String, String)> {
    let mut problems: Vec<&str> = Vec::new();
    for label in results.samples().map(|row| row[0].task.label()) {
        if !problems.contains(&label) {
            problems.push(label);
        }
    }
    let mut files = Vec::new();
    for (algorithm, (label, parameters)) in results.algorithms.iter().enumerate() {
        let folder = format!("ioh/{}-{}", algorithm + 1, slug(label));
        for (problem, id) in problems.iter().zip(1..) {
            let mut scenarios = Vec::new();
            for sample in
                results.samples().map(|row| &row[algorithm]).filter(|s| s.task.label() == *problem)
            {
                let dimension = sample.task.dimension();
                let path =
                    format!("data_f{id}_{}/IOHprofiler_f{id}_DIM{dimension}.dat", slug(problem));
                let lines =
                    |run| points(sample, run).into_iter().map(|(at, y)| format!("{at} {y:e}\n"));
                let block = |run| ["evaluations raw_y\n".to_string()].into_iter().chain(lines(run));
                files.push((
                    format!("{folder}/{path}"),
                    sample.records.iter().flat_map(block).collect(),
                ));
                let runs: Vec<_> = sample
                    .records
                    .iter()
                    .zip(1..)
                    .map(|(run, number)| describe(sample, run, number))
                    .collect();
                scenarios.push(json!({ "dimension": dimension, "path": path, "runs": runs }));
            }
            let index = json!({
                "version": "0.3.18",
                "suite": "evo",
                "function_id": id,
                "function_name": problem,
                "maximization": false,
                "algorithm": { "name": label, "info": parameters },
                "attributes": ["evaluations", "raw_y"],
                "scenarios": scenarios,
            });
            files.push((
                format!("{folder}/IOHprofiler_f{id}_{}.json", slug(problem)),
                format!("{index}\n"),
            ));
        }
    }
    files
}

/// JSON has no infinity, so a run without a feasible point ends at the largest float.
fn final_error(sample: &Sample, run: &Record) -> f64 {
    sample.task.error(run.best()).min(f64::MAX)
}

/// The improvements, and the last evaluation.
fn points(sample: &Sample, run: &Record) -> Vec<(u64, f64)> {
    let earlier = run.trace.iter().filter(|(at, _)| *at < run.evaluations);
    let errors = earlier.map(|&(at, value)| (at, sample.task.error(value)));
    errors.chain([(run.evaluations, final_error(sample, run))]).collect()
}

/// IOHprofiler's readers store `instance` in 16 bits, so it is the run's number, not its seed.
fn describe(sample: &Sample, run: &Record, instance: u32) -> serde_json::Value {
    let found_at = run.trace.last().map_or(run.evaluations, |&(at, _)| at);
    json!({ "instance": instance, "evals": run.evaluations, "best": { "evals": found_at, "y": final_error(sample, run), "x": [] } })
}
