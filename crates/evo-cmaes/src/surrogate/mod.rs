mod process;
mod search;

use evo_core::parts::{check, script};
use evo_core::{Algorithm, Error, Optimizer, Setup};
use serde::{Deserialize, Serialize};

use crate::Cmaes;

/// Beyond these, the model has too few points to learn from, or too many outputs.
const MOST_VARIABLES: usize = 100;
const MOST_CONSTRAINTS: usize = 500;
/// Only a third of a generation is evaluated, so the population is three times the usual one.
const SAMPLES_PER_EVALUATION: usize = 3;

/// The parameters of CMA-ES with a surrogate model. In each generation it evaluates the third of
/// the samples that the model predicts to be best, and lets the model rank the rest. It takes up to
/// 100 variables and 500 constraints.
///
/// The model is fitted to the evaluated points near the mean, in the metric of the covariance. It
/// is a quadratic, as in Hansen's lq-CMA-ES (2019), plus a radial basis function and noise, whose
/// sizes are tuned by likelihood, as in Bajer et al.'s DTS-CMA-ES (2019). Each constraint has such
/// a model, and one more predicts where evaluations fail.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SurrogateCmaes {
    /// The population size λ before any restart. By default it is three times that of [`Cmaes`].
    pub population: Option<usize>,
    /// The initial standard deviation, as a fraction of the box.
    pub step: f64,
    /// Whether to restart with twice the population after converging.
    pub restarts: bool,
}

evo_core::setters!(SurrogateCmaes {
    population: impl Into<Option<usize>>,
    step: f64,
    restarts: bool,
});

impl Default for SurrogateCmaes {
    fn default() -> Self {
        Self { population: None, step: 0.2, restarts: true }
    }
}

impl Algorithm for SurrogateCmaes {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        let n = setup.domain.dimension();
        let usual =
            SAMPLES_PER_EVALUATION * Cmaes::usual_population(n).next_multiple_of(setup.width);
        let population = self.population.unwrap_or(usual);
        check::population("population", population, 4, n)?;
        check::within("step", self.step, 1e-100..=10.0)?;
        check::within("the number of variables", n, 1..=MOST_VARIABLES)?;
        check::within(
            "the number of constraints",
            setup.constraints.count(),
            0..=MOST_CONSTRAINTS,
        )?;
        let parameters = self.clone();
        Ok(script(n, move |evaluator| search::run(parameters, population, setup, evaluator)))
    }
}
