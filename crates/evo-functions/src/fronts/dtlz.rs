use evo_core::math::{cos_2pi, pow, powi, sin_pi, square};

use super::{FrontFunction, mean};

/// On DTLZ7's front: the largest value of each objective but the last, and how much each of them
/// then subtracts from the last objective.
const DTLZ7_END: (f64, f64) = (0.859_401, 1.692_996);

fn bowl(x: &[f64]) -> f64 {
    x.iter().map(|x| square(x - 0.5)).sum()
}

fn ripples(x: &[f64]) -> f64 {
    100.0 * x.iter().map(|x| 1.0 + square(x - 0.5) - cos_2pi(10.0 * (x - 0.5))).sum::<f64>()
}

/// Fills `values` from last to first. In each pair of factors, the second gives the next objective
/// from `size`, and the first scales `size` for the remaining objectives.
fn split(mut size: f64, factors: impl Iterator<Item = (f64, f64)>, values: &mut [f64]) {
    for (value, (left, taken)) in values.iter_mut().rev().zip(factors.chain([(0.0, 1.0)])) {
        (*value, size) = (size * taken, size * left);
    }
}

fn sphere(g: f64, angles: impl Iterator<Item = f64>, values: &mut [f64]) {
    split(1.0 + g, angles.map(|angle| (sin_pi(0.5 - angle / 2.0), sin_pi(angle / 2.0))), values);
}

fn curve(g: f64, at: &[f64], values: &mut [f64]) {
    let later = at[1..].iter().map(|x| (0.5 + g * x) / (1.0 + g));
    sphere(g, [at[0]].into_iter().chain(later), values);
}

/// DTLZ1 to DTLZ7, with from two to ten `objectives` and at least as many variables.
pub fn dtlz(dimension: usize, objectives: usize) -> Vec<FrontFunction> {
    let count = objectives.clamp(2, 10);
    let new =
        |name, ranges, best, formula| FrontFunction::new(name, dimension, ranges, best, formula);
    let unit = || vec![(0.0, 1.0); count];
    let on_curve =
        || (0..count).map(|k| (0.0, powi(0.5_f64.sqrt(), (count - 1 - k.max(1)) as u32))).collect();
    let mut patches = vec![(0.0, DTLZ7_END.0); count - 1];
    patches.push((2.0 * count as f64 - DTLZ7_END.1 * (count - 1) as f64, 2.0 * count as f64));
    vec![
        new("dtlz1", vec![(0.0, 0.5); count], 0.5, |at, x, values| {
            split(0.5 * (1.0 + ripples(x)), at.iter().map(|&x| (x, 1.0 - x)), values)
        }),
        new("dtlz2", unit(), 0.5, |at, x, values| sphere(bowl(x), at.iter().copied(), values)),
        new("dtlz3", unit(), 0.5, |at, x, values| sphere(ripples(x), at.iter().copied(), values)),
        new("dtlz4", unit(), 0.5, |at, x, values| {
            sphere(bowl(x), at.iter().map(|&x| powi(x, 100)), values)
        }),
        new("dtlz5", on_curve(), 0.5, |at, x, values| curve(bowl(x), at, values)),
        new("dtlz6", on_curve(), 0.0, |at, x, values| {
            curve(x.iter().map(|&x| pow(x, 0.1)).sum(), at, values)
        }),
        new("dtlz7", patches, 0.0, |at, x, values| {
            let waves: f64 = at.iter().map(|x| x * (1.0 + sin_pi(3.0 * x))).sum();
            values[..at.len()].copy_from_slice(at);
            values[at.len()] = (2.0 + 9.0 * mean(x)) * values.len() as f64 - waves;
        }),
    ]
}
