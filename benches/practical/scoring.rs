//! A run's score is how far it reduced the true error, on a log scale: 0 at the problem's *scale*,
//! and 1 at its tolerance. The scale is the median error of a random guess within plausible bounds,
//! or the error of the starting point if that is smaller.

use std::{error::Error, iter::repeat_with};

use evo_catalog::Configured;
use evo_core::{
    Options, Rng, Run, Status, Variable,
    math::{ln, pow},
    stats::{mann_whitney, quantile},
};

use crate::case::{Case, Tolerance};

pub(crate) type Fallible<T> = Result<T, Box<dyn Error>>;

const BUDGET_PER_VARIABLE: u64 = 200;
const LEAST_BUDGET: u64 = 500;
const REFERENCE_BUDGET_PER_VARIABLE: u64 = 12_000;
const GUESSES: usize = 51;
const MOST_DRAWS: usize = 10_000;

/// The score of each solver on one instance.
pub(crate) fn scores(case: &Case, instance: u64, solvers: &[Configured]) -> Fallible<Vec<f64>> {
    let answers = solvers.iter().map(|solver| answer(case, instance, solver));
    let answers = answers.collect::<Fallible<Vec<_>>>()?;
    let optimum = match case.known_optimum {
        Some(optimum) => optimum,
        // Only strictly feasible answers may improve the estimate of the optimum.
        None => (answers.iter().flatten())
            .filter_map(|x| true_value(case, x, 0.0))
            .fold(reference(case, instance)?, f64::min),
    };
    let tolerance = match case.tolerance {
        Tolerance::Absolute(error) => error,
        Tolerance::Relative(share) => share * optimum.abs(),
    };
    let scale = scale(case, instance, optimum).filter(|&scale| scale > tolerance);
    let scale = scale.ok_or("guessing gives no scale above the tolerance")?;
    let closed = |value: f64| {
        let error = (value - optimum).clamp(tolerance, scale);
        ln(scale / error) / ln(scale / tolerance)
    };
    let values = answers.into_iter().map(|x| true_value(case, &x?, case.slack));
    Ok(values.map(|value| value.map_or(0.0, closed)).collect())
}

pub(crate) fn mean(scores: &[f64]) -> f64 {
    scores.iter().sum::<f64>() / scores.len() as f64
}

pub(crate) fn is_clearly_behind(scores: &[f64], rival: &[f64]) -> bool {
    mean(rival) - mean(scores) > 0.1
        && mann_whitney(scores, rival).is_some_and(|test| test.p < 0.05)
}

/// The point that the solver returns, unless every evaluation failed.
fn answer(case: &Case, instance: u64, solver: &Configured) -> Fallible<Option<Vec<f64>>> {
    let budget = (BUDGET_PER_VARIABLE * case.posed.variables.len() as u64).max(LEAST_BUDGET);
    // The noise must not repeat the solver's own draws.
    let mut noise = Rng::new(!instance);
    let run = Run::new(&case.posed, solver, &Options::new(budget).seed(instance))?;
    let best = run.solve(|x, g| (case.simulator)(x, g, &mut noise), ());
    Ok(best.value.is_finite().then_some(best.x))
}

/// `None` if the true objective fails, or if a constraint is violated by more than `slack`.
fn true_value(case: &Case, x: &[f64], slack: f64) -> Option<f64> {
    let constraints = case.posed.constraints;
    let mut g = vec![0.0; constraints.count()];
    let value = (case.truth)(x, &mut g);
    let holds = g.iter().enumerate().all(|(index, &g)| constraints.excess(index, g) <= slack);
    (holds && value.is_finite()).then_some(value)
}

fn reference(case: &Case, instance: u64) -> Fallible<f64> {
    let jso = evo_catalog::find("jso")?.configure([])?;
    let budget = REFERENCE_BUDGET_PER_VARIABLE * case.plausible.variables.len() as u64;
    let run = Run::new(&case.plausible, &jso, &Options::new(budget).seed(instance))?;
    let best = run.solve(&*case.truth, ());
    if best.status != Status::Feasible {
        return Err("the reference run found no feasible point".into());
    }
    Ok(best.value)
}

/// Guesses may break the constraints, since none would meet an equality.
fn scale(case: &Case, instance: u64, optimum: f64) -> Option<f64> {
    let mut rng = Rng::new(instance).fork();
    let mut g = vec![0.0; case.plausible.constraints.count()];
    let errors = repeat_with(|| {
        let x: Vec<f64> = case.plausible.variables.iter().map(|v| guess(v, &mut rng)).collect();
        ((case.truth)(&x, &mut g) - optimum).abs()
    });
    let errors = errors.take(MOST_DRAWS).filter(|error| error.is_finite()).take(GUESSES);
    let median = quantile(&errors.collect::<Vec<_>>(), 0.5)?;
    let start: Option<Vec<f64>> = case.posed.variables.iter().map(|v| v.start).collect();
    let at_start = start.and_then(|x| true_value(case, &x, case.slack));
    Some(at_start.map_or(median, |value| median.min(value - optimum)))
}

fn guess(&Variable { lower, upper, log, integer, .. }: &Variable, rng: &mut Rng) -> f64 {
    if integer {
        rng.between(lower, upper + 1.0).floor()
    } else if log {
        lower * pow(upper / lower, rng.uniform())
    } else {
        rng.between(lower, upper)
    }
}
