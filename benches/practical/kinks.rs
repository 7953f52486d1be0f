//! Kinks: absolute deviations, worst cases and tariffs.

use std::array::from_fn;

use evo_core::{Rng, math::ln_1p};

use crate::case::{Build, Case, Tolerance::Relative, distance, dot, draw, vary};

pub(crate) const PROBLEMS: &[(&str, Build)] = &[
    ("calibration with outliers", robust_calibration),
    ("minimax lineariser", lineariser),
    ("roundness", roundness),
    ("battery under a tariff", battery),
];

fn robust_calibration(rng: &mut Rng) -> Case {
    let actual: [f64; 6] = draw(rng, -3.0, 3.0);
    let samples: [([f64; 6], f64); 30] = from_fn(|_| {
        let inputs = draw(rng, 0.0, 1.0);
        let deviation = if rng.chance(0.15) { 2.0 } else { 0.05 };
        (inputs, dot(&actual, &inputs) + deviation * rng.normal())
    });
    Case::new([(-5.0, 5.0); 6], Relative(1e-3), move |x| {
        samples.iter().map(|(inputs, reading)| (dot(x, inputs) - reading).abs()).sum()
    })
}

/// The minimax cubic approximation of a logarithmic sensor's response.
fn lineariser(rng: &mut Rng) -> Case {
    let bend = rng.between(2.0, 4.0);
    let table: [(f64, f64); 33] = from_fn(|k| (k as f64 / 32.0, ln_1p(bend * k as f64 / 32.0)));
    Case::new([(-5.0, 5.0); 4], Relative(0.01), move |x| {
        let cubic = |input: f64| x.iter().rev().fold(0.0, |sum, term| sum * input + term);
        table.iter().map(|&(input, output)| (cubic(input) - output).abs()).fold(0.0, f64::max)
    })
}

/// The centre of the thinnest shell that holds the points probed on a ball.
fn roundness(rng: &mut Rng) -> Case {
    let centre: [f64; 3] = draw(rng, -2.0, 2.0);
    let probes: [[f64; 3]; 24] = from_fn(|_| {
        let direction: [f64; 3] = from_fn(|_| rng.normal());
        let reach = rng.between(9.99, 10.01) / dot(&direction, &direction).sqrt();
        from_fn(|i| centre[i] + reach * direction[i])
    });
    Case::new([(-3.0, 3.0); 3], Relative(0.01), move |x| {
        let radii = probes.map(|probe| distance(&probe, x));
        radii.into_iter().fold(0.0, f64::max) - radii.into_iter().fold(f64::INFINITY, f64::min)
    })
}

/// The charge after each period of a day, with prices by the hour, a peak fee, and losses.
fn battery(rng: &mut Rng) -> Case {
    let loads = vary(rng, [3.0, 2.5, 3.0, 6.0, 2.0, -3.0, -4.0, 1.0, 8.0, 11.0, 7.0, 4.0]);
    let prices = vary(rng, [0.1, 0.1, 0.1, 0.25, 0.25, 0.2, 0.2, 0.2, 0.4, 0.4, 0.3, 0.15]);
    Case::new([(0.0, 12.0); 12], Relative(1e-3), move |x| {
        let drawn: [f64; 12] = from_fn(|period| {
            let charged = x[period] - x[(period + 11) % 12];
            loads[period] + charged + 0.05 * charged.abs()
        });
        let bills =
            drawn.iter().zip(prices).map(|(drawn, price)| (price * drawn).max(0.04 * drawn));
        bills.sum::<f64>() + 0.6 * drawn.into_iter().fold(0.0, f64::max)
    })
}
