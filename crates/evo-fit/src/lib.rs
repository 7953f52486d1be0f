//! Fits a model to data, and says how well the data determine each parameter.
//!
//! ```
//! use evo_fit::{Auto, Options, least_squares};
//!
//! let readings = [(0.0, 5.02), (1.0, 3.01), (2.0, 1.86), (3.0, 1.10), (4.0, 0.68)];
//! let residuals = |p: &[f64], r: &mut [f64]| {
//!     for (r, (t, y)) in r.iter_mut().zip(readings) {
//!         *r = p[0] * (-p[1] * t).exp() - y;
//!     }
//! };
//! let bounds = [(0.0, 100.0), (0.0, 10.0)];
//! let fit = least_squares(residuals, readings.len(), bounds, &Auto::default(), &Options::new(200))?;
//! let errors = fit.precision.unwrap().standard_errors;
//! assert!((fit.best.x[1] - 0.5).abs() < 0.01 && errors[1].unwrap() < 0.01);
//! # Ok::<(), evo_fit::Error>(())
//! ```

mod assessment;
mod line;
mod precision;
mod stencil;

use evo_core::{Algorithm, Run, vector};
use serde::{Deserialize, Serialize};

#[cfg(feature = "auto")]
#[doc(no_inline)]
pub use evo_auto::Auto;
#[doc(no_inline)]
pub use evo_core::parts::Loss;
#[doc(no_inline)]
pub use evo_core::{Error, Options, Problem, Solution, Status, Stop, Variable};
pub use precision::Precision;
#[doc(hidden)]
pub use stencil::Stencil;

/// The result of a fit. With serde, NaN is stored as a missing number.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fit {
    /// The best parameters. The solution's value is the sum of the squared residuals, or of their
    /// losses.
    pub best: Solution,
    /// The root mean square of the residuals, without any loss. It is NaN if every evaluation
    /// failed.
    #[serde(with = "nullable")]
    pub rms: f64,
    /// How well the data determine the parameters. It is `None` if no feasible point was found, or
    /// if the budget is too small to measure this.
    pub precision: Option<Precision>,
}

/// JSON has no NaN.
mod nullable {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub(super) fn serialize<S: Serializer>(number: &f64, to: S) -> Result<S::Ok, S::Error> {
        (!number.is_nan()).then_some(number).serialize(to)
    }

    pub(super) fn deserialize<'a, D: Deserializer<'a>>(from: D) -> Result<f64, D::Error> {
        Ok(Option::deserialize(from)?.unwrap_or(f64::NAN))
    }
}

/// Minimizes the sum of the squares of the `count` numbers that `residuals` writes for a point. The
/// last evaluations of the budget measure the standard errors: one at the best point, and three to
/// nine per real variable.
pub fn least_squares(
    mut residuals: impl FnMut(&[f64], &mut [f64]),
    count: usize,
    variables: impl IntoIterator<Item: Into<Variable>>,
    algorithm: &dyn Algorithm,
    options: &Options,
) -> Result<Fit, Error> {
    fit(&Problem::new(variables).residuals(count), |x, _, r| residuals(x, r), algorithm, options)
}

/// Like [`least_squares`], for any `problem` that has residuals. The problem may have a [`Loss`],
/// absolute sigmas and constraints. `model` gets a point, and writes the constraints and the
/// residuals.
pub fn fit(
    problem: &Problem,
    mut model: impl FnMut(&[f64], &mut [f64], &mut [f64]),
    algorithm: &dyn Algorithm,
    options: &Options,
) -> Result<Fit, Error> {
    evo_core::parts::check::at_least("the number of residuals", problem.residuals, 1)?;
    let (mut search, reserve) = (options.clone(), Stencil::cost(problem, options.budget));
    search.budget = evo_core::parts::Budget::from(search.budget).after(reserve).evaluations();
    let count = problem.constraints.count();
    // The loss and the plain sum of squares of the best feasible point.
    let mut least = (f64::INFINITY, f64::NAN);
    let objective = |x: &[f64], tail: &mut [f64]| {
        let (constraints, residuals) = tail.split_at_mut(count);
        model(x, constraints, residuals);
        if problem.losses.is_empty() {
            return vector::dot(residuals, residuals);
        }
        let (squares, loss) = (vector::dot(residuals, residuals), problem.soften(residuals));
        if loss < least.0 && problem.constraints.violation(constraints) == 0.0 {
            least = (loss, squares);
        }
        loss
    };
    let mut best = Run::new(problem, algorithm, &search)?.solve(objective, ());
    let is_due = reserve > 0 && best.status == Status::Feasible;
    let mut stencil = is_due.then(|| Stencil::new(problem, &best.x).spending(reserve));
    while let Some(stencil) = &mut stencil
        && let points @ [_, ..] = &stencil.ask()[..]
    {
        for x in points {
            let mut residuals = vec![f64::NAN; problem.residuals];
            model(x, &mut vec![f64::NAN; count], &mut residuals);
            best.evaluations += 1;
            best.failures += u64::from(!vector::dot(&residuals, &residuals).is_finite());
            stencil.tell(x, &residuals);
        }
    }
    let squares = if problem.losses.is_empty() { best.value } else { least.1 };
    let rms = (squares / problem.residuals as f64).sqrt();
    Ok(Fit { best, rms, precision: stencil.and_then(|stencil| stencil.precision()) })
}
