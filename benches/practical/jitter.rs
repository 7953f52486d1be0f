//! Designs whose objective and constraints have numerical noise, as after remeshing. The same point
//! always gives the same result.

use std::{array::from_fn, f64::consts::PI};

use evo_core::{
    Problem, Rng,
    math::{pow, powi, square},
};

use crate::case::{Build, Case, Tolerance::Relative, dot, stream_at, vary};

pub(crate) const PROBLEMS: &[(&str, Build)] = &[
    ("coil spring, 1e-7", coil_spring),
    ("tank of set volume, 1e-6", tank),
    ("stepped cantilever, 1e-5", cantilever),
    ("water mains, 1e-4", water_mains),
    ("tubular column, 1e-3", column),
];

/// Each constraint is a ratio minus 1, so `level` is a relative error for the constraints too.
fn jittered(case: Case, level: f64, rng: &mut Rng) -> Case {
    let salt = rng.bits();
    case.slack(2.0 * level).distorted(move |x, value, constraints, _| {
        let mut stream = stream_at(x.iter().copied(), salt);
        for constraint in constraints {
            *constraint += (1.0 + *constraint) * stream.between(-level, level);
        }
        value * (1.0 + stream.between(-level, level))
    })
}

/// The least steel that gives enough travel within the stress and the housing.
fn coil_spring(rng: &mut Rng) -> Case {
    let [load, travel, strength, housing] = vary(rng, [300.0, 40.0, 600.0, 45.0]);
    let problem = Problem::new([(1.0, 8.0), (10.0, 60.0), (3.0, 15.0)]).inequalities(3);
    let case = Case::constrained(problem, Relative(1e-4), move |x, g| {
        let (wire, coil, turns) = (x[0], x[1], x[2]);
        let index = coil / wire;
        let curvature = (4.0 * index + 2.0) / (4.0 * index - 3.0);
        g[0] = curvature * 8.0 * load * index / (PI * square(wire) * strength) - 1.0;
        g[1] = travel * 79e3 * wire / (8.0 * load * powi(index, 3) * turns) - 1.0;
        g[2] = (coil + wire) / housing - 1.0;
        square(PI * wire / 2.0) * coil * (turns + 2.0)
    });
    jittered(case, 1e-7, rng)
}

fn tank(rng: &mut Rng) -> Case {
    let [floor, sides, ends, volume] = vary(rng, [50.0, 70.0, 30.0, 24.0]);
    let problem = Problem::new([(0.5, 12.0); 3]).equalities(1).equality_tolerance(1e-4);
    let case = Case::constrained(problem, Relative(3e-4), move |x, h| {
        h[0] = x[0] * x[1] * x[2] / volume - 1.0;
        floor * x[0] * x[1] + sides * x[0] * x[2] + ends * x[1] * x[2]
    });
    // The three costs have a fixed product, so their sum is least when they are equal.
    jittered(case.optimum(3.0 * pow(floor * sides * ends * square(volume), 1.0 / 3.0)), 1e-6, rng)
}

/// The heights of ten segments, under a limit on the deflection of the tip.
fn cantilever(rng: &mut Rng) -> Case {
    let compliances: [f64; 10] =
        vary(rng, from_fn(|i| powi(i as f64 + 1.0, 3) - powi(i as f64, 3)));
    let problem = Problem::new([(1.0, 25.0); 10]).inequalities(1);
    let case = Case::constrained(problem, Relative(3e-4), move |x, g| {
        g[0] = compliances.iter().zip(x).map(|(c, &height)| c / powi(height, 3)).sum::<f64>() - 1.0;
        x.iter().sum()
    });
    // By Lagrange multipliers, each height is proportional to the fourth root of its compliance.
    let roots: f64 = compliances.iter().map(|c| c.sqrt().sqrt()).sum();
    jittered(case.optimum(pow(roots, 4.0 / 3.0)), 1e-5, rng)
}

/// The diameters of a tree of pipes, with a limit on the loss of head to each of three towns.
fn water_mains(rng: &mut Rng) -> Case {
    const ROUTES: [&[usize]; 3] = [&[0, 1], &[0, 2, 3], &[0, 2, 4, 5]];
    let lengths = vary(rng, [900.0, 500.0, 700.0, 400.0, 600.0, 300.0]);
    let [a, b, c] = vary(rng, [0.05, 0.08, 0.03]);
    let flows = [a + b + c, a, b + c, b, c, c];
    let problem = Problem::new([(0.08, 0.8); 6]).inequalities(3);
    let case = Case::constrained(problem, Relative(1e-3), move |x, g| {
        let loss = |&pipe: &usize| 1.65e-3 * lengths[pipe] * square(flows[pipe]) / powi(x[pipe], 5);
        for (g, route) in g.iter_mut().zip(ROUTES) {
            *g = route.iter().map(loss).sum::<f64>() / 25.0 - 1.0;
        }
        dot(&lengths, &from_fn::<_, 6, _>(|pipe| x[pipe] * x[pipe].sqrt()))
    });
    jittered(case, 1e-4, rng)
}

/// The diameter and wall thickness of a strut that must not yield, or buckle globally or locally.
fn column(rng: &mut Rng) -> Case {
    const MODULUS: f64 = 70e3;
    let [load, length, strength] = vary(rng, [40e3, 2500.0, 200.0]);
    let problem = Problem::new([(20.0, 200.0), (0.3, 8.0)]).inequalities(3);
    let case = Case::constrained(problem, Relative(5e-3), move |x, g| {
        let area = PI * x[0] * x[1];
        let stress = load / area;
        g[0] = stress / strength - 1.0;
        g[1] = stress * 8.0 * square(length / (PI * x[0])) / MODULUS - 1.0;
        g[2] = stress * x[0] / (0.25 * MODULUS * x[1]) - 1.0;
        2.7e-6 * area * length
    });
    jittered(case, 1e-3, rng)
}
