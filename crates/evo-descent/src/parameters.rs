use evo_core::parts::{check, script};
use evo_core::{Algorithm, Error, Optimizer, Setup};
use serde::{Deserialize, Serialize};

use crate::search::Search;

/// The parameters of the descent-scale algorithm.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Descent {
    /// How many individuals there are.
    pub population: usize,
    /// The share 1/m of them that starts along the box's main diagonal. It is 0 by default,
    /// because test functions have their optima there and real problems do not.
    pub diagonal_share: f64,
    /// The chance of each of a generation's population / 2 crossovers.
    pub crossover_rate: f64,
    /// The factor λ: each secant step aims this share of the best value lower.
    pub descent_scale: f64,
    /// The most secant steps g0 in a crossover.
    pub secant_steps: u32,
    /// The chance that an individual yields a mutant.
    pub mutation_rate: f64,
    /// Which coordinates of a mutant move.
    pub mutation: Mutation,
    /// The exponent b, by which mutations shrink over the budget.
    pub mutation_shape: f64,
}

/// Which coordinates of a mutant move.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Mutation {
    /// One, chosen at random.
    OneCoordinate,
    /// All, as the paper prints the rule.
    AllCoordinates,
}

impl Default for Descent {
    fn default() -> Self {
        Self {
            population: 30,
            diagonal_share: 0.0,
            crossover_rate: 0.5,
            descent_scale: 1e-4,
            secant_steps: 3,
            mutation_rate: 0.5,
            mutation: Mutation::OneCoordinate,
            mutation_shape: 5.0,
        }
    }
}

impl Descent {
    /// The paper's operators, its diagonal start among them, with our completion.
    pub fn zhao() -> Self {
        Self { diagonal_share: 0.2, ..Self::default() }
    }
}

impl Algorithm for Descent {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        check::population("population", self.population, 2, setup.domain.dimension())?;
        check::fraction("diagonal_share", self.diagonal_share)?;
        check::fraction("crossover_rate", self.crossover_rate)?;
        check::fraction("mutation_rate", self.mutation_rate)?;
        check::within(
            "crossover_rate + mutation_rate",
            self.crossover_rate + self.mutation_rate,
            0.001..=2.0,
        )?;
        check::non_negative("descent_scale", self.descent_scale)?;
        check::within("secant_steps", self.secant_steps, 0..=100)?;
        check::non_negative("mutation_shape", self.mutation_shape)?;
        Ok(script(setup.domain.dimension(), |evaluator| {
            Search::new(self.clone(), setup, evaluator).run()
        }))
    }
}
