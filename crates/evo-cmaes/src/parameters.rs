use evo_core::{Algorithm, Error, Optimizer, Setup, math, parts::check};
use serde::{Deserialize, Serialize};

use crate::restarts::Restarting;
use crate::strategy::Form;

const MOST_FOR_AUTOMATIC: usize = 200;
const MOST_FOR_FULL: usize = 4000;

/// The parameters of CMA-ES. It begins at the user's start, or else at a random point.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Cmaes {
    /// The population size λ before any restart. By default it is 4 + 3 ln n for n variables,
    /// rounded up to a multiple of the width.
    pub population: Option<usize>,
    /// The initial standard deviation, as a fraction of the box.
    pub step: f64,
    /// What happens when a search has converged.
    pub restarts: Restarts,
    /// How much of the covariance is learned.
    pub covariance: Covariance,
    /// Whether samples come in pairs, opposite each other about the mean. That cancels some of
    /// the noise in a step, which pays on rugged problems.
    pub mirrored: bool,
    /// Whether to evaluate one sample of each generation twice. While the two results rank far
    /// apart, the step size grows, so that real differences outweigh the noise.
    pub noisy: bool,
}

evo_core::setters!(Cmaes {
    population: impl Into<Option<usize>>,
    step: f64,
    restarts: Restarts,
    covariance: Covariance,
    mirrored: bool,
    noisy: bool,
});

/// What happens when a search has converged.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Restarts {
    /// The run ends.
    Never,
    /// A new search starts with twice the population, up to 128 times the first.
    Ipop,
    /// `Ipop` alternates with searches that have a small population and a small, random step size.
    Bipop,
}

/// How much of the covariance is learned.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Covariance {
    /// `Full` up to 200 variables, and `Diagonal` beyond.
    Automatic,
    /// The whole matrix. The time per evaluation grows with the square of the number of variables,
    /// of which there may be up to 4,000.
    Full,
    /// The scale of each variable, but no correlations. It learns faster, at a linear cost.
    Diagonal,
}

impl Default for Cmaes {
    fn default() -> Self {
        Self {
            population: None,
            step: 0.2,
            restarts: Restarts::Bipop,
            covariance: Covariance::Automatic,
            mirrored: false,
            noisy: false,
        }
    }
}

impl Cmaes {
    /// The usual population size: 4 + 3 ln `dimension`, rounded down.
    pub fn usual_population(dimension: usize) -> usize {
        4 + (3.0 * math::ln(dimension as f64)) as usize
    }
}

impl Algorithm for Cmaes {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        let dimension = setup.domain.dimension();
        let population = self
            .population
            .unwrap_or(Self::usual_population(dimension).next_multiple_of(setup.width));
        check::population("population", population, 4, dimension)?;
        check::within("step", self.step, 1e-100..=10.0)?;
        let full = match self.covariance {
            Covariance::Automatic => dimension <= MOST_FOR_AUTOMATIC,
            covariance => covariance == Covariance::Full,
        };
        if full {
            check::within("the dimension, for a full covariance,", dimension, 1..=MOST_FOR_FULL)?;
        }
        Ok(Box::new(Restarting::new(
            self,
            population,
            Form { full, mirrored: self.mirrored, noisy: self.noisy },
            setup,
        )))
    }
}
