//! What every algorithm of the catalog has to do, with its defaults and with each preset.
#![allow(clippy::unwrap_used)]

mod constraints;
mod failures;
mod fronts;
mod parameters;
mod quality;
mod repeatability;
mod spaces;

use evo_catalog::{Configured, entries};
use evo_core::{Evaluation, Options, Problem, Run, Score, Solution, Status, math::square};
use std::ops::ControlFlow;

fn defaults() -> Vec<Configured> {
    entries().iter().map(|entry| entry.configure([]).unwrap()).collect()
}

/// The defaults and the presets. A preset that has two names is tested once.
fn algorithms() -> Vec<Configured> {
    let mut all = defaults();
    for entry in entries() {
        all.extend(
            entry.presets().map(|name| entry.configure([("preset".into(), name.into())]).unwrap()),
        );
    }
    let mut seen = std::collections::HashSet::new();
    all.retain(|algorithm| seen.insert(algorithm.to_json().to_string()));
    all
}

/// Bayesian optimization takes a thousand times as long for a step as the others, and needs far fewer.
fn affordable(algorithm: &Configured, budget: u64) -> u64 {
    if algorithm.name() == "bayes" { budget.min(130) } else { budget }
}

fn bowl(x: &[f64]) -> f64 {
    x.iter().map(|x| square(x - 0.3)).sum()
}

fn square_box() -> Problem {
    Problem::new([(-1.0, 1.0); 2])
}

/// Runs, returns each point that the objective saw, and checks what holds of any run: points lie
/// in the box, calls are counted and within the budget, and the best of them is reported.
fn watch(
    algorithm: &Configured,
    problem: &Problem,
    options: &Options,
    mut objective: impl FnMut(&[f64], &mut [f64]) -> f64,
) -> (Solution, Vec<Vec<f64>>) {
    // The driver is generic, and would otherwise be compiled again for each test.
    watch_any(algorithm, problem, options, &mut objective)
}

fn watch_any(
    algorithm: &Configured,
    problem: &Problem,
    options: &Options,
    objective: &mut dyn FnMut(&[f64], &mut [f64]) -> f64,
) -> (Solution, Vec<Vec<f64>>) {
    let mut options = options.clone();
    options.budget = affordable(algorithm, options.budget);
    let sign = if problem.maximize { -1.0 } else { 1.0 };
    let (mut points, mut scores, mut shown) = (Vec::new(), Vec::new(), f64::NAN);
    let record = |x: &[f64], g: &mut [f64]| {
        for (x, v) in x.iter().zip(&problem.variables) {
            assert!(v.admits(*x), "{algorithm:?} asked for {x}");
        }
        let value = objective(x, g);
        points.push(x.to_vec());
        scores.push(Score::new(sign * value, problem.constraints.violation(g)));
        value
    };
    let show = |seen: &Evaluation| {
        shown = if seen.improved { seen.value } else { shown };
        ControlFlow::Continue(())
    };
    let best = Run::new(problem, algorithm, &options).unwrap().solve(record, show);
    assert!(
        best.evaluations == points.len() as u64 && best.evaluations <= options.budget,
        "{algorithm:?}"
    );
    assert_eq!(best.failures, scores.iter().filter(|score| score.is_failed()).count() as u64);
    let index = evo_core::parts::best_of(&scores);
    assert_eq!(
        (&best.x, best.status),
        (&points[index], Status::of(scores[index])),
        "{algorithm:?}"
    );
    if best.status != Status::Failed {
        assert_eq!(
            (best.value, shown),
            (sign * scores[index].value(), best.value),
            "{algorithm:?}"
        );
    }
    (best, points)
}
