//! Rounded outputs: fits to printed or single-precision numbers, and a printed objective.

use evo_core::{
    Rng, Variable,
    math::{exp, log10, pow, powi, square},
};

use crate::case::{Build, Case, Readings, Tolerance::Relative, distance, draw, vary};

pub(crate) const PROBLEMS: &[(&str, Build)] = &[
    ("cooling curve, 4 digits", cooling_curve),
    ("resonance, 5 digits", resonance),
    ("thermal network, 7 digits", thermal_network),
    ("position fix, f32", position_fix),
    ("compressor power, 4 digits", compressor_train),
];

const READINGS: u32 = 20;

fn printed(value: f64, digits: i32) -> f64 {
    if value == 0.0 {
        return value;
    }
    let decimals = digits - 1 - log10(value.abs()).floor() as i32;
    let unit = powi(if decimals < 0 { 10.0 } else { 0.1 }, decimals.unsigned_abs());
    (value / unit).round() * unit
}

/// `model` takes the parameters and the number of a reading.
fn printed_fit(
    rng: &mut Rng,
    variables: impl IntoIterator<Item: Into<Variable>>,
    actual: &[f64],
    deviation: f64,
    digits: i32,
    model: impl Fn(&[f64], u32) -> f64 + Copy + 'static,
) -> Case {
    let readings = Readings::noisy((0..READINGS).map(|k| model(actual, k)), deviation, rng);
    let misfit = move |x: &[f64], read: &dyn Fn(f64) -> f64| {
        readings.chi_square((0..READINGS).map(|k| read(model(x, k))))
    };
    let exact = misfit.clone();
    Case::new(variables, Readings::INSIGNIFICANT, move |x| exact(x, &|output| output))
        .seen_as(move |x, _| misfit(x, &|output| printed(output, digits)))
}

fn cooling_curve(rng: &mut Rng) -> Case {
    let actual = vary(rng, [21.0, 60.0, 14.0]);
    let bounds = [(0.0, 60.0), (10.0, 200.0), (1.0, 100.0)];
    printed_fit(rng, bounds, &actual, 0.2, 4, |x, k| x[0] + x[1] * exp(-2.0 * f64::from(k) / x[2]))
}

fn resonance(rng: &mut Rng) -> Case {
    let actual = vary(rng, [1.5, 42.0, 0.12, 0.6, 0.01]);
    let bounds = [(0.1, 10.0), (20.0, 90.0), (0.01, 0.7), (0.0, 3.0), (-0.05, 0.05)];
    printed_fit(rng, bounds, &actual, 0.02, 5, |x, k| {
        let frequency = 10.0 + 4.0 * f64::from(k);
        let ratio = frequency / x[1];
        let gain = 1.0 / (square(1.0 - square(ratio)) + square(2.0 * x[2] * ratio)).sqrt();
        x[0] * gain + x[3] + x[4] * frequency
    })
}

/// The step response of a power module, as three resistances and their time constants.
fn thermal_network(rng: &mut Rng) -> Case {
    let actual = vary(rng, [0.15, 0.003, 0.4, 0.05, 0.7, 1.2]);
    let stage = [Variable::real(0.0, 2.0), Variable::real(1e-4, 10.0).log()];
    printed_fit(rng, stage.into_iter().cycle().take(6), &actual, 0.003, 7, |x, k| {
        let time = 1e-3 * powi(1.6, k);
        x.chunks(2).map(|stage| stage[0] * (1.0 - exp(-time / stage[1]))).sum()
    })
}

/// A position and a clock error from the ranges to distant beacons.
fn position_fix(rng: &mut Rng) -> Case {
    let beacons: [[f64; 3]; 10] = std::array::from_fn(|_| {
        let [east, north] = draw(rng, -2e4, 2e4);
        [east, north, rng.between(5e3, 2e4)]
    });
    let ranges = move |x: &[f64]| beacons.map(|beacon| distance(&beacon, x) + x[3]);
    let in_f32 = move |x: &[f64]| {
        beacons.map(|beacon| {
            let offsets = beacon.iter().zip(x).map(|(&beacon, &x)| beacon as f32 - x as f32);
            f64::from(offsets.map(|offset| offset * offset).sum::<f32>().sqrt() + x[3] as f32)
        })
    };
    let readings = Readings::noisy(ranges(&draw::<4>(rng, -700.0, 700.0)), 0.1, rng);
    let exact = readings.clone();
    Case::new([(-1e3, 1e3); 4], Readings::INSIGNIFICANT, move |x| exact.chi_square(ranges(x)))
        .seen_as(move |x, _| readings.chi_square(in_f32(x)))
}

/// The pressures between eight stages that take a gas from 1 to 200 bar.
fn compressor_train(rng: &mut Rng) -> Case {
    const OUTLET: f64 = 200.0;
    const EXPONENT: f64 = 0.286;
    let duties: [f64; 8] = draw(rng, 380.0, 420.0);
    let idle: f64 = duties.iter().sum();
    let power = move |x: &[f64]| {
        let ratios =
            x.iter().chain(&[OUTLET]).zip([1.0].iter().chain(x)).map(|(to, from)| to / from);
        ratios.zip(duties).map(|(ratio, duty)| duty * pow(ratio, EXPONENT)).sum::<f64>() - idle
    };
    // The terms have a fixed product, so their sum is least when they are equal.
    let term = pow(duties.iter().product::<f64>() * pow(OUTLET, EXPONENT), 1.0 / 8.0);
    Case::new([(1.0, OUTLET); 7], Relative(3e-4), power)
        .optimum(8.0 * term - idle)
        .distorted(|_, power, _, _| printed(power, 4))
}
