//! One instance of a problem: what the solver sees, and the true objective that judges its answer.

use std::rc::Rc;

use evo_core::{Problem, Rng, Variable, math::square};

/// Makes a random instance of a problem.
pub(crate) type Build = fn(&mut Rng) -> Case;

type Truth = Rc<dyn Fn(&[f64], &mut [f64]) -> f64>;
type Simulator = Box<dyn Fn(&[f64], &mut [f64], &mut Rng) -> f64>;

/// The error below which an engineer no longer cares.
#[derive(Clone, Copy)]
pub(crate) enum Tolerance {
    Absolute(f64),
    /// A share of the optimum.
    Relative(f64),
}

pub(crate) struct Case {
    /// What the solver is told.
    pub(crate) posed: Problem,
    /// The problem with plausible bounds, used for the random guesses and the reference run.
    pub(crate) plausible: Problem,
    pub(crate) simulator: Simulator,
    pub(crate) truth: Truth,
    /// By how much each true constraint may be broken.
    pub(crate) slack: f64,
    pub(crate) known_optimum: Option<f64>,
    pub(crate) tolerance: Tolerance,
}

impl Case {
    /// A minimization in which the solver sees the true objective, unless [`Self::seen_as`] or
    /// [`Self::distorted`] replaces it.
    pub(crate) fn constrained(
        problem: Problem,
        tolerance: Tolerance,
        truth: impl Fn(&[f64], &mut [f64]) -> f64 + 'static,
    ) -> Self {
        let truth: Truth = Rc::new(truth);
        let seen = truth.clone();
        Self {
            posed: problem.clone(),
            plausible: problem,
            simulator: Box::new(move |x, g, _| seen(x, g)),
            truth,
            slack: 0.0,
            known_optimum: None,
            tolerance,
        }
    }

    pub(crate) fn new(
        variables: impl IntoIterator<Item: Into<Variable>>,
        tolerance: Tolerance,
        truth: impl Fn(&[f64]) -> f64 + 'static,
    ) -> Self {
        Self::constrained(Problem::new(variables), tolerance, move |x, _| truth(x))
    }

    pub(crate) fn seen_as(self, simulator: impl Fn(&[f64], &mut Rng) -> f64 + 'static) -> Self {
        Self { simulator: Box::new(move |x, _, rng| simulator(x, rng)), ..self }
    }

    /// `distort` gets the point, the true value and the true constraints.
    pub(crate) fn distorted(
        self,
        distort: impl Fn(&[f64], f64, &mut [f64], &mut Rng) -> f64 + 'static,
    ) -> Self {
        let truth = self.truth.clone();
        Self { simulator: Box::new(move |x, g, rng| distort(x, truth(x, g), g, rng)), ..self }
    }

    pub(crate) fn optimum(self, value: f64) -> Self {
        Self { known_optimum: Some(value), ..self }
    }

    pub(crate) fn slack(self, slack: f64) -> Self {
        Self { slack, ..self }
    }

    pub(crate) fn start(mut self, start: &[f64]) -> Self {
        for (variable, &value) in self.posed.variables.iter_mut().zip(start) {
            variable.start = Some(value);
        }
        self
    }
}

/// Measurements, and the standard deviation of their error.
#[derive(Clone)]
pub(crate) struct Readings {
    values: Vec<f64>,
    deviation: f64,
}

impl Readings {
    /// A change of chi-square far inside any confidence region.
    pub(crate) const INSIGNIFICANT: Tolerance = Tolerance::Absolute(0.1);

    /// Readings that the model can match, so that the least misfit is 0.
    pub(crate) fn exact(values: impl IntoIterator<Item = f64>, deviation: f64) -> Self {
        Self { values: values.into_iter().collect(), deviation }
    }

    pub(crate) fn noisy(
        values: impl IntoIterator<Item = f64>,
        deviation: f64,
        rng: &mut Rng,
    ) -> Self {
        Self::exact(values.into_iter().map(|value| value + deviation * rng.normal()), deviation)
    }

    pub(crate) fn chi_square(&self, outputs: impl IntoIterator<Item = f64>) -> f64 {
        let pairs = outputs.into_iter().zip(&self.values);
        pairs.map(|(output, value)| square(output - value)).sum::<f64>() / square(self.deviation)
    }
}

/// Each nominal value, changed by up to a fifth.
pub(crate) fn vary<const N: usize>(rng: &mut Rng, nominal: [f64; N]) -> [f64; N] {
    nominal.map(|value| value * rng.between(0.8, 1.2))
}

pub(crate) fn draw<const N: usize>(rng: &mut Rng, lower: f64, upper: f64) -> [f64; N] {
    std::array::from_fn(|_| rng.between(lower, upper))
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(crate) fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| square(a - b)).sum::<f64>().sqrt()
}

/// A random generator that is the same for the same point, and unrelated for any other point.
pub(crate) fn stream_at(x: impl IntoIterator<Item = f64>, salt: u64) -> Rng {
    x.into_iter().fold(Rng::new(salt), |mut rng, x| Rng::new(rng.bits() ^ x.to_bits()))
}
