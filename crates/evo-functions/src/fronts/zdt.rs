use evo_core::Variable;
use evo_core::math::{cos_2pi, exp, powi, sin_pi, square};

use super::{FrontFunction, mean};

fn convex(first: f64, g: f64, values: &mut [f64]) {
    values.copy_from_slice(&[first, g * (1.0 - (first / g).sqrt())]);
}

fn concave(first: f64, g: f64, values: &mut [f64]) {
    values.copy_from_slice(&[first, g * (1.0 - square(first / g))]);
}

/// ZDT1 to ZDT4, and ZDT6, with at least two variables. The paper uses 30 variables for ZDT1 to
/// ZDT3, and 10 for ZDT4 and ZDT6.
pub fn zdt(dimension: usize) -> Vec<FrontFunction> {
    let new = |name, ranges: [(f64, f64); 2], formula| {
        FrontFunction::new(name, dimension, ranges.into(), 0.0, formula)
    };
    let unit = [(0.0, 1.0); 2];
    let mut rugged = new("zdt4", unit, |at, x, values| {
        let ripples = x.iter().map(|x| 10.0 + x * x - 10.0 * cos_2pi(2.0 * x));
        convex(at[0], 1.0 + ripples.sum::<f64>(), values);
    });
    rugged.problem.variables[1..].fill(Variable::real(-5.0, 5.0));
    vec![
        new("zdt1", unit, |at, x, values| convex(at[0], 1.0 + 9.0 * mean(x), values)),
        new("zdt2", unit, |at, x, values| concave(at[0], 1.0 + 9.0 * mean(x), values)),
        new("zdt3", [(0.0, 0.851_833), (-0.773_369, 1.0)], |at, x, values| {
            convex(at[0], 1.0 + 9.0 * mean(x), values);
            values[1] -= at[0] * sin_pi(10.0 * at[0]);
        }),
        rugged,
        new("zdt6", [(0.280_775, 1.0), (0.0, 0.921_165)], |at, x, values| {
            let first = 1.0 - exp(-4.0 * at[0]) * powi(sin_pi(6.0 * at[0]), 6);
            concave(first, 1.0 + 9.0 * mean(x).sqrt().sqrt(), values);
        }),
    ]
}
