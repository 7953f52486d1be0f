//! Where the runs sample. A study stores no points, so a few runs are repeated to get them.

use std::ops::ControlFlow;

use anyhow::{Context, Result};
use evo_core::math::{exp, ln, square};
use evo_core::{Evaluation, Options, Run};
use evo_functions::{Function, suites};

use crate::replicate::experiment::Finished;

pub(super) type Point = (f64, f64);

/// The forbidden disc of eq. 22 has its centre at this value of both variables.
const CENTRE: f64 = 20.0;
const SQUARED_RADIUS: f64 = 2.0 * CENTRE * CENTRE;
/// Coverage is counted on a grid with this many cells per side.
const SIDE: usize = 32;
/// A point counts as on the boundary if it is within this share of the box's width from it.
const BAND: f64 = 0.01;
/// Rastrigin's local minima lie at the multiples of this, to four decimals.
const RASTRIGIN_PERIOD: f64 = 0.99495;
const FOUND_WITHIN: f64 = 0.01;

/// All the points of one run, in a box that reaches from `-edge` to `edge`.
pub(super) struct Samples {
    pub(super) edge: f64,
    pub(super) points: Vec<Point>,
}

pub(super) fn edge(function: &Function) -> f64 {
    function.problem().variables[0].upper
}

/// The constraint's boundary within the box.
pub(super) fn boundary(edge: f64) -> Vec<Point> {
    let point = |x: f64| (x, CENTRE - (SQUARED_RADIUS - square(x - CENTRE)).sqrt());
    let all = (-50..=50).map(|step| point(edge * f64::from(step) / 50.0));
    all.filter(|(_, y)| y.abs() <= edge).collect()
}

/// How far a point lies on the feasible side of the boundary.
fn clearance((x, y): Point) -> f64 {
    (square(x - CENTRE) + square(y - CENTRE)).sqrt() - SQUARED_RADIUS.sqrt()
}

impl Samples {
    pub(super) fn of(cell: &Finished, seed: u64) -> Result<Self> {
        let function = suites::gao().into_iter().find(|it| it.name() == cell.function());
        let (function, series) = (function.context("no such function")?, &cell.experiment.series);
        let mut points = Vec::new();
        let keep = |seen: &Evaluation| {
            points.push((seen.x[0], seen.x[1]));
            ControlFlow::Continue(())
        };
        Run::new(function.problem(), &*series.algorithm, &Options::new(series.budget).seed(seed))?
            .solve(|x, g| function.evaluate(x, g), keep);
        Ok(Self { edge: edge(&function), points })
    }

    /// The share of the box that an even spread with the same entropy would fill.
    pub(super) fn coverage(&self) -> f64 {
        let place = |x: f64| (((x / self.edge + 1.0) / 2.0 * SIDE as f64) as usize).min(SIDE - 1);
        let mut counts = [0.0; SIDE * SIDE];
        self.points.iter().for_each(|&(x, y)| counts[SIDE * place(x) + place(y)] += 1.0);
        let shares = counts.iter().map(|count| count / self.points.len() as f64);
        let entropy: f64 = shares.filter(|&it| it > 0.0).map(|share| -share * ln(share)).sum();
        exp(entropy) / counts.len() as f64
    }

    /// How many times denser the points are on the boundary than in the box as a whole.
    pub(super) fn boundary_density(&self) -> f64 {
        let width = 2.0 * self.edge;
        let near = self.points.iter().filter(|&&point| clearance(point).abs() <= BAND * width);
        let step =
            |two: &[Point]| (square(two[1].0 - two[0].0) + square(two[1].1 - two[0].1)).sqrt();
        let length: f64 = boundary(self.edge).windows(2).map(step).sum();
        near.count() as f64 / self.points.len() as f64 / (2.0 * BAND * length / width)
    }

    /// The share of Rastrigin's feasible local minima that have a point close by.
    pub(super) fn rastrigin_minima_found(&self) -> f64 {
        let line = || (-5..=5).map(|step| f64::from(step) * RASTRIGIN_PERIOD);
        let all = line().flat_map(|x| line().map(move |y| (x, y)));
        let minima: Vec<Point> = all.filter(|&point| clearance(point) >= 0.0).collect();
        let is_found = |(a, b): &&Point| {
            self.points.iter().any(|(x, y)| square(x - a) + square(y - b) <= square(FOUND_WITHIN))
        };
        minima.iter().filter(is_found).count() as f64 / minima.len() as f64
    }
}

#[test]
fn an_even_spread_and_a_clump_are_the_extremes() {
    let line = || (0..320).map(|step| (f64::from(step) + 0.5) / 32.0 - 5.0);
    let points = line().flat_map(|x| line().map(move |y| (x, y))).collect();
    let even = Samples { edge: 5.0, points };
    assert!((even.coverage() - 1.0).abs() < 1e-9 && (even.boundary_density() - 1.0).abs() < 0.05);
    let clump = Samples { edge: 5.0, points: vec![(0.0, 0.0); 9] };
    assert_eq!(clump.coverage(), 1.0 / 1024.0);
    assert!(clump.boundary_density() > 30.0);
    // Of 121 minima, 55 lie below the line x + y = 0, 11 on it, and a few more outside the disc.
    assert!((66.0..80.0).contains(&clump.rastrigin_minima_found().recip()));
}
