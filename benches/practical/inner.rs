//! Inner iterations stopped early: ODE fits at loose tolerances, and a relaxation.

use std::array::from_fn;

use evo_core::{Rng, Variable, math::pow};

use crate::case::{Build, Case, Readings, Tolerance::Absolute, draw, vary};

pub(crate) const PROBLEMS: &[(&str, Build)] = &[
    ("fermenter, ODE at 1e-2", fermenter),
    ("reaction chain, ODE at 1e-3", reaction_chain),
    ("shock mount, ODE at 1e-3", shock_mount),
    ("epidemic, ODE at 1e-4", epidemic),
    ("heated rod, relaxed to 1e-3", heated_rod),
];

const TIGHT: f64 = 1e-7;
const SAMPLES: usize = 10;
const MOST_STEPS: usize = 100_000;

/// The states at evenly spaced times up to `end`, by Bogacki and Shampine's RK23. They are NaN if
/// the integration stalls.
fn integrate<const N: usize>(
    slope: impl Fn([f64; N]) -> [f64; N],
    mut y: [f64; N],
    end: f64,
    tolerance: f64,
) -> Vec<f64> {
    let mut states = Vec::with_capacity(N * SAMPLES);
    let interval = end / SAMPLES as f64;
    let (mut left, mut step, mut k1) = (interval, 0.1 * interval, slope(y));
    for _ in 0..MOST_STEPS {
        let h = step.min(left);
        let k2 = slope(from_fn(|i| y[i] + 0.5 * h * k1[i]));
        let k3 = slope(from_fn(|i| y[i] + 0.75 * h * k2[i]));
        let next = from_fn(|i| y[i] + h * (2.0 * k1[i] + 3.0 * k2[i] + 4.0 * k3[i]) / 9.0);
        let k4 = slope(next);
        let errors = (0..N).map(|i| {
            let error = h * (-5.0 * k1[i] + 6.0 * k2[i] + 8.0 * k3[i] - 9.0 * k4[i]) / 72.0;
            error.abs() / (tolerance * (0.01 + y[i].abs().max(next[i].abs())))
        });
        let error = errors.fold(0.0, f64::max);
        step = h * (0.9 * pow(error, -1.0 / 3.0)).clamp(0.2, 5.0);
        if error <= 1.0 {
            (y, k1, left) = (next, k4, left - h);
        }
        if left == 0.0 {
            states.extend(y);
            left = interval;
        }
        if states.len() == N * SAMPLES {
            break;
        }
    }
    states.resize(N * SAMPLES, f64::NAN);
    states
}

/// `model` takes the parameters and the tolerance of its iteration.
fn loose_fit(
    variables: impl IntoIterator<Item: Into<Variable>>,
    actual: &[f64],
    deviation: f64,
    loose: f64,
    model: impl Fn(&[f64], f64) -> Vec<f64> + Copy + 'static,
) -> Case {
    let readings = Readings::exact(model(actual, TIGHT), deviation);
    let exact = readings.clone();
    // The loose model is biased, so one standard error is all that can be asked.
    Case::new(variables, Absolute(1.0), move |x| exact.chi_square(model(x, TIGHT)))
        .optimum(0.0)
        .seen_as(move |x, _| readings.chi_square(model(x, loose)))
}

/// Monod growth with death. The parameters are the maximum growth rate, the half-saturation
/// constant, the yield and the death rate.
fn fermenter(rng: &mut Rng) -> Case {
    let bounds = [(0.1, 1.2), (1.0, 10.0), (0.2, 1.0), (0.0, 0.2)];
    loose_fit(bounds, &vary(rng, [0.5, 3.0, 0.45, 0.04]), 0.1, 1e-2, |x, tolerance| {
        let slope = |[cells, sugar]: [f64; 2]| {
            let growth = x[0] * cells * sugar / (x[1] + sugar.abs());
            [growth - x[3] * cells, -growth / x[2]]
        };
        integrate(slope, [0.2, 10.0], 16.0, tolerance)
    })
}

/// The rate constants of A ⇌ B ⇌ C, and of a second-order loss of B.
fn reaction_chain(rng: &mut Rng) -> Case {
    let rates = vec![Variable::real(0.01, 5.0).log(); 5];
    loose_fit(rates, &vary(rng, [1.2, 0.3, 0.6, 0.1, 0.4]), 0.003, 1e-3, |x, tolerance| {
        let slope = |[a, b, c]: [f64; 3]| {
            let (first, second) = (x[0] * a - x[1] * b, x[2] * b - x[3] * c);
            [-first, first - second - x[4] * b * b, second]
        };
        integrate(slope, [1.0, 0.0, 0.0], 8.0, tolerance)
    })
}

/// The ring-down of a mount with linear and cubic stiffness, and linear and quadratic damping.
fn shock_mount(rng: &mut Rng) -> Case {
    let bounds = [(0.5, 12.0), (0.0, 6.0), (0.05, 2.0), (0.0, 1.0)];
    loose_fit(bounds, &vary(rng, [4.0, 1.5, 0.3, 0.15]), 0.015, 1e-3, |x, tolerance| {
        let slope = |[travel, speed]: [f64; 2]| {
            let spring = (x[0] + x[1] * travel * travel) * travel;
            [speed, -spring - (x[2] + x[3] * speed.abs()) * speed]
        };
        integrate(slope, [1.0, 0.0], 6.0, tolerance)
    })
}

/// An SEIR model's rates of contact, onset and recovery, and the share first exposed.
fn epidemic(rng: &mut Rng) -> Case {
    let rates = [(0.1, 2.0), (0.05, 1.0), (0.02, 0.5)].map(Variable::from);
    let variables = rates.into_iter().chain([Variable::real(1e-5, 0.05).log()]);
    loose_fit(variables, &vary(rng, [0.6, 0.25, 0.12, 3e-3]), 0.001, 1e-4, |x, tolerance| {
        let slope = |[healthy, exposed, ill]: [f64; 3]| {
            let (infected, onset) = (x[0] * healthy * ill, x[1] * exposed);
            [-infected, infected - onset, onset - x[2] * ill]
        };
        integrate(slope, [1.0 - x[3], x[3], 0.0], 70.0, tolerance)
    })
}

/// Fits the powers of six heaters to a temperature profile, computed by Gauss-Seidel sweeps.
fn heated_rod(rng: &mut Rng) -> Case {
    loose_fit([(0.0, 20.0); 6], &draw::<6>(rng, 1.0, 9.0), 0.5, 1e-3, |x, tolerance| {
        let mut rise = vec![0.0; 14];
        loop {
            let mut is_settled = true;
            for node in 1..=12 {
                let next = (rise[node - 1] + rise[node + 1] + x[(node - 1) / 2]) / 2.1;
                is_settled &= (next - rise[node]).abs() <= tolerance * next;
                rise[node] = next;
            }
            if is_settled {
                return rise;
            }
        }
    })
}
