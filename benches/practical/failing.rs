//! Simulators that return NaN: beyond a hidden boundary, at scattered points, or wherever a
//! constraint is violated.

use std::array::from_fn;

use evo_core::{
    Problem, Rng,
    math::{exp, ln_1p, square},
};

use crate::case::{
    Build, Case, Readings,
    Tolerance::{Absolute, Relative},
    distance, dot, draw, stream_at, vary,
};

pub(crate) const PROBLEMS: &[(&str, Build)] = &[
    ("reactor, hidden runaway", reactor),
    ("blade rows, hidden stall", blade_rows),
    ("hanging chain, 20% crash", crashing_chain),
    ("dose response, failing patches", dose_response),
    ("radio power, NaN if infeasible", radio_power),
];

/// The profit as a function of temperature, residence time and feed. It grows until the reaction
/// overwhelms the cooling.
fn reactor(rng: &mut Rng) -> Case {
    let [speed, cooling, feed_price] = vary(rng, [0.2, 1.5, 0.3]);
    Case::new([(300.0, 400.0), (1.0, 20.0), (0.5, 5.0)], Relative(1e-3), move |x| {
        let (temperature, time, feed) = (x[0], x[1], x[2]);
        let rate = speed * exp(6e3 * (1.0 / 340.0 - 1.0 / temperature));
        let conversion = rate * time / (1.0 + rate * time);
        if square(feed) * rate.sqrt() > 3.0 * cooling {
            return f64::NAN;
        }
        feed * (feed_price - conversion) + 0.03 * time
    })
}

/// The work of six rows, which grows with their loading until the flow solver diverges.
fn blade_rows(rng: &mut Rng) -> Case {
    let (works, limits) = (draw::<6>(rng, 0.5, 2.0), draw::<6>(rng, 0.8, 1.2));
    let lost_work = move |x: &[f64]| {
        let diffusion: f64 = x.iter().zip(limits).map(|(x, limit)| square(x / limit)).sum();
        if diffusion > 1.0 { f64::NAN } else { -dot(&works, x) }
    };
    // The optimum follows from the Cauchy-Schwarz inequality.
    let most: f64 = works.iter().zip(limits).map(|(work, limit)| square(work * limit)).sum();
    Case::new([(0.0, 1.2); 6], Relative(1e-3), lost_work).optimum(-most.sqrt()).start(&[0.1; 6])
}

/// The energy of four weights that hang on elastic cords between two anchors.
pub(crate) fn hanging_chain(rng: &mut Rng) -> Case {
    let (weights, anchor) = (vary(rng, [2.0; 4]), vary(rng, [4.0, 1.0]));
    Case::new([(-1.0, 6.0), (-5.0, 2.0)].repeat(4), Absolute(1e-3), move |x| {
        let joint = |i: usize| match i {
            0 => [0.0, 0.0],
            5 => anchor,
            _ => [x[2 * i - 2], x[2 * i - 1]],
        };
        let stretches = (0..5).map(|i| (distance(&joint(i), &joint(i + 1)) - 1.1).max(0.0));
        let heights: [f64; 4] = from_fn(|i| joint(i + 1)[1]);
        20.0 * stretches.map(square).sum::<f64>() + dot(&weights, &heights)
    })
}

fn crashing_chain(rng: &mut Rng) -> Case {
    let salt = rng.bits();
    hanging_chain(rng).distorted(move |x, energy, _, _| {
        if stream_at(x.iter().copied(), salt).chance(0.2) { f64::NAN } else { energy }
    })
}

/// A logistic fit that fails in 30% of the cells of a grid, though never in the optimum's.
fn dose_response(rng: &mut Rng) -> Case {
    let curve = |x: &[f64]| -> [f64; 12] {
        from_fn(|k| x[0] + x[1] / (1.0 + exp(x[3] * (x[2] - 0.5 * k as f64))))
    };
    let cell = |x: &[f64]| -> [f64; 4] { from_fn(|i| (x[i] / 0.25).floor()) };
    let (actual, salt) = (vary(rng, [0.5, 3.6, 2.0, 1.6]), rng.bits());
    let readings = Readings::exact(curve(&actual), 0.02);
    let misfit = move |x: &[f64]| {
        let fails = cell(x) != cell(&actual) && stream_at(cell(x), salt).chance(0.3);
        if fails { f64::NAN } else { readings.chi_square(curve(x)) }
    };
    Case::new([(0.0, 6.0); 4], Readings::INSIGNIFICANT, misfit).optimum(0.0)
}

/// The capacity of five channels, under limits on their total power and their interference.
fn radio_power(rng: &mut Rng) -> Case {
    let (gains, leaks) = (draw::<5>(rng, 1.0, 8.0), draw::<5>(rng, 0.1, 1.0));
    let problem = Problem::new([(0.0, 2.0); 5]).inequalities(2);
    Case::constrained(problem, Relative(1e-4), move |x, g| {
        g[0] = x.iter().sum::<f64>() / 2.5 - 1.0;
        g[1] = dot(&leaks, x) / 1.1 - 1.0;
        -x.iter().zip(gains).map(|(power, gain)| ln_1p(gain * power)).sum::<f64>()
    })
    .distorted(|_, value, g, _| if g.iter().any(|&g| g > 0.0) { f64::NAN } else { value })
}
