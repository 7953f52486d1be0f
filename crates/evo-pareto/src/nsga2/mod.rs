//! NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002).

mod population;
mod variation;

use evo_core::parts::{Pareto, check};
use evo_core::{Error, FrontAlgorithm, FrontOptimizer, Outcome, Setup};
use serde::{Deserialize, Serialize};

use population::Population;
use variation::Breeder;
pub(crate) use variation::polynomial;

/// The parameters of NSGA-II. Parents and children compete by their non-domination rank, and then
/// by their crowding distance. Feasible points come first, and the others are ranked by violation.
///
/// # Departures from the paper
/// - A generation consists of whichever children are answered next, so that it can run
///   asynchronously.
/// - The run returns the front of all evaluations, and not the last population.
/// - Mutation redraws a categorical variable at random.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Nsga2 {
    /// The population size. By default it is 100, rounded up to a multiple of the width.
    pub population: Option<usize>,
    /// How children are made.
    pub variation: Variation,
    /// The chance that two parents are crossed.
    pub crossover_rate: f64,
    /// The distribution index of the simulated binary crossover. A higher one keeps children nearer
    /// to their parents.
    pub crossover_index: f64,
    /// The distribution index of the polynomial mutation, which changes one variable per child on
    /// average.
    pub mutation_index: f64,
}

evo_core::setters!(Nsga2 {
    population: impl Into<Option<usize>>,
    variation: Variation,
    crossover_rate: f64,
    crossover_index: f64,
    mutation_index: f64,
});

/// How children are made.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Variation {
    /// The paper's simulated binary crossover and polynomial mutation.
    Genetic,
    /// Differential evolution, with a random scale factor and crossover rate for each child.
    Differential,
}

impl Default for Nsga2 {
    fn default() -> Self {
        Self {
            population: None,
            variation: Variation::Genetic,
            crossover_rate: 0.9,
            crossover_index: 20.0,
            mutation_index: 20.0,
        }
    }
}

impl FrontAlgorithm for Nsga2 {
    fn start(&self, setup: Setup, objectives: usize) -> Result<Box<dyn FrontOptimizer>, Error> {
        let size = self.population.unwrap_or(100_usize.next_multiple_of(setup.width));
        check::population("population", size, 4, setup.domain.dimension())?;
        check::fraction("crossover_rate", self.crossover_rate)?;
        check::within("crossover_index", self.crossover_index, 0.0..=1000.0)?;
        check::within("mutation_index", self.mutation_index, 0.0..=1000.0)?;
        let population = Population::new(size, setup.domain.dimension(), objectives);
        Ok(Box::new(Search { population, breeder: Breeder::new(self.clone(), setup) }))
    }
}

struct Search {
    population: Population,
    breeder: Breeder,
}

impl FrontOptimizer for Search {
    fn propose(
        &mut self,
        _ticket: u64,
        point: &mut [f64],
        _front: &Pareto,
        _progress: f64,
    ) -> bool {
        self.breeder.breed(&self.population, point);
        true
    }

    fn learn(
        &mut self,
        _ticket: u64,
        point: &[f64],
        values: &[f64],
        outcome: Outcome<'_>,
        _front: &Pareto,
    ) {
        self.population.add(point, values, outcome.score);
    }
}
