use evo_core::parts::{Update, check};
use evo_core::{Algorithm, Error, Optimizer, Setup};
use serde::{Deserialize, Serialize};

use crate::search::Search;

/// The parameters of the reconstructed FEA.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Fea {
    /// How many individuals there are.
    pub population: usize,
    /// The annealing exponent. The temperature of both steps is the remaining fraction of the
    /// budget, raised to this power.
    pub cooling: f64,
    /// The scale of a mutation step, as a fraction of each coordinate's range.
    pub mutation_step: f64,
    /// How soon a new best individual is used as a parent.
    pub update: Update,
}

evo_core::setters!(Fea { population: usize, cooling: f64, mutation_step: f64, update: Update });

impl Default for Fea {
    fn default() -> Self {
        Self { population: 40, cooling: 0.7, mutation_step: 0.25, update: Update::Immediate }
    }
}

impl Fea {
    /// The preset `cao-reconstructed`, also named `cao`: our **reconstruction** with the population
    /// that Cao, Xu and Goodman (2016) use for 50,000 evaluations. To follow them at another
    /// budget, set the population to the budget divided by 500.
    ///
    /// Its median lies in the published range for only 4 to 6 of their 18 results, and is better
    /// in the others.
    pub fn cao() -> Self {
        Self { population: 100, ..Self::default() }
    }
}

impl Algorithm for Fea {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        check::population("population", self.population, 2, setup.domain.dimension())?;
        check::non_negative("cooling", self.cooling)?;
        check::fraction("mutation_step", self.mutation_step)?;
        Ok(Box::new(Search::new(self.clone(), setup)))
    }
}
