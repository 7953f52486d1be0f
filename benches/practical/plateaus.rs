//! Plateaus: counts, quantised settings and saturation.

use std::array::from_fn;

use evo_core::{
    Rng,
    math::{exp, square},
};

use crate::case::{
    Build, Case,
    Tolerance::{Absolute, Relative},
    dot, draw,
};

pub(crate) const PROBLEMS: &[(&str, Build)] = &[
    ("missorted parts", missorted_parts),
    ("equaliser in half decibels", equaliser),
    ("stock cable sizes", cable_sizes),
    ("saturated power meter", fibre_alignment),
];

/// How many parts a linear rule on five gauges sorts wrongly.
fn missorted_parts(rng: &mut Rng) -> Case {
    let passes = |rule: &[f64], gauges: &[f64]| dot(rule, gauges) < 1.0;
    let actual: [f64; 5] = draw(rng, 0.6, 1.6);
    let parts: [[f64; 5]; 200] = from_fn(|_| draw(rng, -0.8, 1.2));
    let parts = parts.map(|gauges| (gauges, passes(&actual, &gauges)));
    let missorted = move |x: &[f64]| {
        parts.iter().filter(|(gauges, is_good)| passes(x, gauges) != *is_good).count() as f64
    };
    Case::new([(-3.0, 3.0); 5], Absolute(1.0), missorted).optimum(0.0)
}

/// The RMS ripple left in a room's response after equalising with eight overlapping bands.
fn equaliser(rng: &mut Rng) -> Case {
    let detent = |gain: f64| (2.0 * gain).round() / 2.0;
    let overlaps: [[f64; 8]; 24] =
        from_fn(|tone| from_fn(|band| exp(-square((tone as f64 - 1.0) / 3.0 - band as f64))));
    let ideal = draw::<8>(rng, -9.0, 9.0).map(detent);
    let ripple = move |x: &[f64]| {
        let offsets: [f64; 8] = from_fn(|band| detent(x[band]) - ideal[band]);
        (overlaps.iter().map(|tone| square(dot(tone, &offsets))).sum::<f64>() / 24.0).sqrt()
    };
    Case::new([(-12.0, 12.0); 8], Absolute(0.1), ripple).optimum(0.0)
}

/// The cost of copper and losses in twelve feeders, each rounded up to a size in stock.
fn cable_sizes(rng: &mut Rng) -> Case {
    const STOCK: [f64; 12] =
        [10.0, 16.0, 25.0, 35.0, 50.0, 70.0, 95.0, 120.0, 150.0, 185.0, 240.0, 300.0];
    let (lengths, currents) = (draw::<12>(rng, 50.0, 400.0), draw::<12>(rng, 30.0, 250.0));
    let cost = move |i: usize, size: f64| lengths[i] * (size + 0.4 * square(currents[i]) / size);
    let cheapest = |i| STOCK.iter().map(|&size| cost(i, size)).fold(f64::INFINITY, f64::min);
    let total = move |x: &[f64]| {
        let stocked = x.iter().map(|&wanted| STOCK[STOCK.partition_point(|&size| size < wanted)]);
        stocked.enumerate().map(|(i, size)| cost(i, size)).sum()
    };
    Case::new([(5.0, 300.0); 12], Relative(1e-3), total).optimum((0..12).map(cheapest).sum())
}

/// The loss in dB as a function of two offsets and two tilts. In most of the box, the signal is too
/// weak for the meter.
fn fibre_alignment(rng: &mut Rng) -> Case {
    let aligned: [f64; 4] = draw(rng, -7.0, 7.0);
    let loss = move |x: &[f64]| {
        let axis = |offset: usize| {
            let tilt = x[offset + 1] - aligned[offset + 1];
            square(x[offset] - aligned[offset] + 0.8 * tilt) + 0.5 * square(tilt)
        };
        (0.3 + 2.0 * (axis(0) + axis(2))).min(40.0)
    };
    Case::new([(-10.0, 10.0); 4], Absolute(0.01), loss).optimum(0.3)
}
