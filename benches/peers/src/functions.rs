//! Our test functions beside the loops that a user would write.
#![allow(clippy::disallowed_methods, reason = "the maths of `std` is the peer here")]

use std::f64::consts::{E, TAU};
use std::hint::black_box;

use anyhow::Result;
use evo_core::Rng;
use evo_functions::Function;

use crate::timing::{DIMENSION, Work, header, race};

const POINTS: usize = 1_000;
const PASSES: usize = 20;

fn rastrigin(x: &[f64]) -> f64 {
    x.iter().map(|x| x * x - 10.0 * (TAU * x).cos() + 10.0).sum()
}

fn ackley(x: &[f64]) -> f64 {
    let mean = |term: fn(&f64) -> f64| x.iter().map(term).sum::<f64>() / x.len() as f64;
    20.0 + E - 20.0 * (-0.2 * mean(|x| x * x).sqrt()).exp() - mean(|x| (TAU * x).cos()).exp()
}

fn griewank(x: &[f64]) -> f64 {
    let cosines = x.iter().zip(1..).map(|(x, i)| (x / f64::from(i).sqrt()).cos());
    1.0 + x.iter().map(|x| x * x).sum::<f64>() / 4000.0 - cosines.product::<f64>()
}

fn sweep(points: &[f64], formula: impl Fn(&[f64]) -> f64) -> Result<Work> {
    let pass = |_| black_box(points).chunks_exact(DIMENSION).map(&formula).sum::<f64>();
    Ok(Work { evaluations: (POINTS * PASSES) as u64, value: (0..PASSES).map(pass).sum() })
}

fn row(function: &Function, plain: fn(&[f64]) -> f64) -> Result<()> {
    let (mut rng, (lower, upper)) = (Rng::new(1), function.problem().variables[0].range());
    let points: Vec<f64> = (0..POINTS * DIMENSION).map(|_| rng.between(lower, upper)).collect();
    let [ours, theirs] =
        race([&|_| sweep(&points, |x| function.value(x)), &|_| sweep(&points, plain)])?
            .map(|timing| timing.nanoseconds);
    let ulps = |x| function.value(x).to_bits().abs_diff(plain(x).to_bits());
    let worst = points.chunks_exact(DIMENSION).map(ulps).max().unwrap_or(0);
    println!("| {} | {ours:.0} | {theirs:.0} | {:.1} | {worst} |", function.name(), theirs / ours);
    Ok(())
}

pub fn compare() -> Result<()> {
    header(&["function", "ours, ns", "plain loop, ns", "ratio", "largest difference, ulps"]);
    row(&evo_functions::rastrigin(DIMENSION), rastrigin)?;
    row(&evo_functions::ackley(DIMENSION), ackley)?;
    row(&evo_functions::griewank(DIMENSION), griewank)
}
