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
    /// The fraction 1/m of the population that starts along the box's main diagonal. It is 0 by
    /// default, because test functions have their optima there and real problems do not.
    pub diagonal_share: f64,
    /// The probability of crossover. Each generation makes `population / 2` attempts.
    pub crossover_rate: f64,
    /// The factor λ. Each further secant step lowers its target by this fraction of the best value.
    pub descent_scale: f64,
    /// The maximum number g0 of secant steps in a crossover.
    pub secant_steps: u32,
    /// The chance that an individual yields a mutant.
    pub mutation_rate: f64,
    /// Which coordinates of a mutant move.
    pub mutation: Mutation,
    /// The exponent b, which sets how fast mutations shrink as the budget is spent.
    pub mutation_shape: f64,
    /// Whether Algorithms 1 and 2 run as printed. Each then draws only one random vector, so all
    /// points off the diagonal coincide, and the last point on the diagonal is clamped to a corner.
    pub printed_start: bool,
}

evo_core::setters!(Descent {
    population: usize,
    diagonal_share: f64,
    crossover_rate: f64,
    descent_scale: f64,
    secant_steps: u32,
    mutation_rate: f64,
    mutation: Mutation,
    mutation_shape: f64,
    printed_start: bool,
});

/// Which coordinates of a mutant move.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Mutation {
    /// One coordinate, chosen at random.
    OneCoordinate,
    /// All coordinates, as the rule is printed in the paper.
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
            printed_start: false,
        }
    }
}

impl Descent {
    /// The preset `zhao-reconstructed`, also named `zhao`: the paper's crossover and diagonal
    /// start, with the rest **reconstructed** as the [crate's docs](crate) describe. Our copy of
    /// the paper has no results to match.
    pub fn zhao() -> Self {
        Self { diagonal_share: 0.2, ..Self::default() }
    }

    /// The preset `zhao-all-coordinates`: [`zhao`](Self::zhao) with a mutation of every
    /// coordinate, as section 2.3 prints the rule.
    pub fn zhao_all_coordinates() -> Self {
        Self { mutation: Mutation::AllCoordinates, ..Self::zhao() }
    }

    /// The preset `zhao-literal`: [`zhao_all_coordinates`](Self::zhao_all_coordinates) with
    /// [`printed_start`](Self::printed_start).
    pub fn zhao_literal() -> Self {
        Self { printed_start: true, ..Self::zhao_all_coordinates() }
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
