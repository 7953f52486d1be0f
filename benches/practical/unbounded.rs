//! Huge bounds that mean "unbounded": ±1e6 without a starting point, and ±1e20 with one.

use std::array::from_fn;

use evo_core::{Rng, math::exp};

use crate::{
    case::{Build, Case, Readings, Tolerance::Relative, distance, dot, draw, vary},
    failing::hanging_chain,
};

pub(crate) const PROBLEMS: &[(&str, Build)] = &[
    ("load cell, 1e6", load_cell),
    ("two pump stations, 1e6", pump_stations),
    ("vapour pressure, 1e20", vapour_pressure),
    ("hanging chain, 1e20", unbounded_chain),
];

fn widened(mut case: Case, bound: f64) -> Case {
    for variable in &mut case.posed.variables {
        (variable.lower, variable.upper) = (-bound, bound);
    }
    case
}

/// The zero, gain, curvature and two thermal drifts, which differ in size by decades.
fn load_cell(rng: &mut Rng) -> Case {
    let terms: [[f64; 5]; 20] = from_fn(|_| {
        let (load, warming) = (rng.between(0.0, 50.0), rng.between(-10.0, 30.0));
        [1.0, load, load * load, warming, load * warming]
    });
    let counts = move |x: &[f64]| terms.map(|terms| dot(&terms, x));
    let readings = Readings::exact(counts(&vary(rng, [800.0, 40.0, -0.02, 1.5, 0.01])), 1.0);
    let bounds = [2e3, 100.0, 0.1, 5.0, 0.1].map(|size| (-size, size));
    let case = Case::new(bounds, Readings::INSIGNIFICANT, move |x| readings.chi_square(counts(x)));
    widened(case.optimum(0.0), 1e6)
}

/// The length of pipe that joins two fields of wells through two stations.
fn pump_stations(rng: &mut Rng) -> Case {
    let fields: [[[f64; 2]; 5]; 2] =
        [(100.0, 400.0), (500.0, 900.0)].map(|(lower, upper)| from_fn(|_| draw(rng, lower, upper)));
    let case = Case::new([(0.0, 1e3); 4], Relative(1e-4), move |x| {
        let spurs = fields
            .iter()
            .zip(x.chunks(2))
            .flat_map(|(wells, station)| wells.iter().map(move |well| distance(well, station)));
        spurs.sum::<f64>() + 2.0 * distance(&x[..2], &x[2..])
    });
    widened(case, 1e6)
}

/// The three constants of the Antoine equation, starting from those of a similar liquid.
fn vapour_pressure(rng: &mut Rng) -> Case {
    let pressures =
        |x: &[f64]| -> [f64; 12] { from_fn(|k| exp(x[0] - x[1] / (x[2] + 20.0 + 8.0 * k as f64))) };
    let actual = [rng.between(15.8, 16.8), rng.between(3.6e3, 4e3), rng.between(215.0, 240.0)];
    let readings = Readings::exact(pressures(&actual), 0.1);
    let bounds = [(14.0, 18.0), (3e3, 5e3), (180.0, 260.0)];
    let case =
        Case::new(bounds, Readings::INSIGNIFICANT, move |x| readings.chi_square(pressures(x)));
    widened(case.optimum(0.0), 1e20).start(&[15.0, 3.3e3, 200.0])
}

fn unbounded_chain(rng: &mut Rng) -> Case {
    widened(hanging_chain(rng), 1e20).start(&[1.0, 0.0, 2.0, 0.0, 3.0, 0.0, 4.0, 0.0])
}
