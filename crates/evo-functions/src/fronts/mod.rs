//! Test functions with several objectives: ZDT (Zitzler, Deb and Thiele, 2000) and DTLZ (Deb,
//! Thiele, Laumanns and Zitzler, 2002).
//!
//! The first variables set a point's position along the Pareto front, and the others set its
//! distance from the front. The distance variables are optimal on a bound or at the centre, which
//! favours some algorithms, so compare algorithms on [shifted](FrontFunction::shifted) copies.

mod dtlz;
mod zdt;

use evo_core::{Problem, Rng, Variable};

use crate::placement::{SHIFT_STREAM, mirror};
pub use dtlz::dtlz;
pub use zdt::zdt;

/// The names of the suites.
pub const SUITES: [&str; 2] = ["zdt", "dtlz"];

/// The suite with this name: `zdt`, or `dtlz` with three objectives.
pub fn suite(name: &str, dimension: usize) -> Option<Vec<FrontFunction>> {
    match name {
        "zdt" => Some(zdt(dimension)),
        "dtlz" => Some(dtlz(dimension, 3)),
        _ => None,
    }
}

/// Takes the position variables and the distance variables, and writes the objective values.
type Formula = fn(&[f64], &[f64], &mut [f64]);

/// A test problem with several objectives, all minimized.
#[derive(Debug, Clone)]
pub struct FrontFunction {
    name: &'static str,
    problem: Problem,
    formula: Formula,
    /// The least and the greatest value of each objective on the front.
    ranges: Vec<(f64, f64)>,
    /// The optimal value of the distance variables, and where a shift has moved each one's optimum.
    best: f64,
    centres: Vec<f64>,
}

impl FrontFunction {
    fn new(
        name: &'static str,
        dimension: usize,
        ranges: Vec<(f64, f64)>,
        best: f64,
        formula: Formula,
    ) -> Self {
        let problem =
            Problem::new(vec![(0.0, 1.0); dimension.max(ranges.len())]).objectives(ranges.len(), 0);
        Self { name, problem, formula, ranges, best, centres: Vec::new() }
    }

    /// Its name, such as `zdt1`.
    pub fn name(&self) -> &str {
        self.name
    }

    /// Its box and its objectives.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// A reference point for the hypervolume. It is worse than the true front by a tenth of each
    /// objective's range.
    pub fn reference(&self) -> Vec<f64> {
        self.ranges.iter().map(|(least, most)| most + 0.1 * (most - least)).collect()
    }

    /// Writes the `values` at `x`; NaN if either slice has the wrong length.
    pub fn evaluate(&self, x: &[f64], values: &mut [f64]) {
        if (x.len(), values.len()) != (self.problem.variables.len(), self.ranges.len()) {
            return values.fill(f64::NAN);
        }
        let (position, distance) = x.split_at(values.len() - 1);
        if self.centres.is_empty() {
            return (self.formula)(position, distance, values);
        }
        let Variable { lower, upper, .. } = self.problem.variables[position.len()];
        let back = |(x, centre): (&f64, &f64)| mirror(self.best + (x - centre), lower, upper);
        (self.formula)(
            position,
            &distance.iter().zip(&self.centres).map(back).collect::<Vec<_>>(),
            values,
        );
    }

    /// A copy with the same front, in which the optimum of each distance variable is moved to a
    /// random position in the inner 80% of its range. The formula is mirrored at its original
    /// bounds.
    #[must_use]
    pub fn shifted(mut self, seed: u64) -> Self {
        let (mut rng, moved) =
            (Rng::new(seed ^ SHIFT_STREAM), &self.problem.variables[self.ranges.len() - 1..]);
        self.centres =
            moved.iter().map(|v| v.lower + (v.upper - v.lower) * rng.between(0.1, 0.9)).collect();
        self
    }
}

fn mean(x: &[f64]) -> f64 {
    x.iter().sum::<f64>() / x.len() as f64
}

#[test]
fn a_shifted_copy_has_its_front_at_the_new_place() {
    for plain in zdt(6).into_iter().chain(dtlz(6, 3)) {
        let (moved, count) = (plain.clone().shifted(1), plain.ranges.len());
        let at = |function: &FrontFunction, distance: &[f64]| {
            let mut values = vec![0.0; count];
            function.evaluate(&[&vec![0.3; count - 1], distance].concat(), &mut values);
            values
        };
        let best = vec![plain.best; 7 - count];
        assert_eq!(at(&moved, &moved.centres), at(&plain, &best));
        assert!(at(&moved, &best)[count - 1] > at(&plain, &best)[count - 1], "{}", plain.name);
    }
}
