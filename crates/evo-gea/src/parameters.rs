use evo_core::parts::{Update, check};
use evo_core::{Algorithm, Error, Optimizer, Setup};
use serde::{Deserialize, Serialize};

use crate::search::Search;

/// The parameters of GEA.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Gea {
    /// How many individuals there are.
    pub population: usize,
    /// The paper's Tmax: the number of generations after which the run ends. If it is `None`, eq. 4
    /// uses the fraction of the budget spent instead of t / Tmax.
    pub generations: Option<u64>,
    /// The factor c of eq. 4, which sets how often mutation and local search happen.
    pub mutation_scale: f64,
    /// The radius of the local search, as a fraction of each coordinate's range (eq. 8).
    pub local_reach: f64,
    /// Which reading of the paper's steps to follow.
    pub variant: Variant,
    /// How soon a new best individual guides the others. Updating only once per generation
    /// converges far more slowly.
    pub update: Update,
}

evo_core::setters!(Gea {
    population: usize,
    generations: impl Into<Option<u64>>,
    mutation_scale: f64,
    local_reach: f64,
    variant: Variant,
    update: Update,
});

/// Which steps an individual takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Variant {
    /// Crossover, mutation, local search, and then one evaluation. The child replaces its parent
    /// if it is better than that parent, as the paper's text says.
    Printed,
    /// **Fitted** to the paper's tables: we picked it from about 100 variants, and the match is
    /// fragile. The child of the crossover is also evaluated before mutation and local search, the
    /// crossover step is clipped to 0.55 of each range, and the last generation is left out.
    Fitted,
    /// As in the paper's Algorithm 1: a child replaces its parent only if it beats the best
    /// individual.
    Pseudocode,
    /// [`Pseudocode`](Self::Pseudocode) with eqs. 5 and 7 taken literally: all coordinates share
    /// one random number ε, and a mutation starts from the parent.
    Literal,
}

impl Default for Gea {
    fn default() -> Self {
        Self {
            population: 400,
            generations: None,
            mutation_scale: 0.2,
            local_reach: 0.1,
            variant: Variant::Printed,
            update: Update::Immediate,
        }
    }
}

impl Gea {
    /// The paper's settings for 50,000 evaluations: 1,000 individuals and 50 generations. The run
    /// stops after 51,000 evaluations however large the budget is, so use
    /// [`cao_for_budget`](Self::cao_for_budget) for any other budget.
    ///
    /// This is the preset `cao-printed`, also named `cao`. It matches 7 to 10 of the paper's 18
    /// results; the [crate's docs](crate#readings-of-the-paper) say how it reads the paper.
    pub fn cao() -> Self {
        Self { population: 1000, generations: Some(50), ..Self::default() }
    }

    /// [`cao`](Self::cao) with a population of a fiftieth of the `budget`, which is how the paper
    /// sizes it. The 50 generations then use up the whole budget.
    pub fn cao_for_budget(budget: u64) -> Self {
        let population = usize::try_from(budget.div_ceil(50)).unwrap_or(usize::MAX);
        Self { population: population.max(2), ..Self::cao() }
    }

    /// The preset `cao-fitted`: [`cao`](Self::cao) with [`Variant::Fitted`], which is not in the
    /// paper. It stops after about 65,000 evaluations, and matches 12 to 17 of the 18 results.
    pub fn cao_fitted() -> Self {
        Self { variant: Variant::Fitted, ..Self::cao() }
    }

    /// The preset `cao-pseudocode`: [`cao`](Self::cao) with [`Variant::Pseudocode`].
    /// It was run on the six results in 10 dimensions only, and matches about one of them.
    pub fn cao_pseudocode() -> Self {
        Self { variant: Variant::Pseudocode, ..Self::cao() }
    }

    /// The preset `cao-literal`: [`cao`](Self::cao) with [`Variant::Literal`].
    /// It was run on the six results in 10 dimensions only, and matches about one of them.
    pub fn cao_literal() -> Self {
        Self { variant: Variant::Literal, ..Self::cao() }
    }

    /// Eq. 4: the probability of mutation, and of local search, at `elapsed` = t / Tmax.
    pub fn mutation_probability(&self, elapsed: f64) -> f64 {
        -self.mutation_scale * evo_core::math::ln(1.0 - elapsed)
    }
}

impl Algorithm for Gea {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        check::population("population", self.population, 2, setup.domain.dimension())?;
        check::at_least("generations", self.generations.unwrap_or(1), 1)?;
        check::non_negative("mutation_scale", self.mutation_scale)?;
        check::fraction("local_reach", self.local_reach)?;
        Ok(Box::new(Search::new(self.clone(), setup)))
    }
}
