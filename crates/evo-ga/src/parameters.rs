use evo_core::{Algorithm, Error, Optimizer, Setup, parts::check};
use serde::{Deserialize, Serialize};

use crate::{Crossover, Mutation, Selection, search::Search};

/// The parameters of the GA.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Ga {
    /// How many individuals there are.
    pub population: usize,
    /// How children replace the current population.
    pub scheme: Scheme,
    /// How parents are chosen.
    pub selection: Selection,
    /// How two parents make a child.
    pub crossover: Crossover,
    /// The probability that a child comes from crossover instead of being a copy of one parent.
    pub crossover_rate: f64,
    /// How a child is changed.
    pub mutation: Mutation,
    /// The chance that a child is mutated.
    pub mutation_rate: f64,
}

evo_core::setters!(Ga {
    population: usize,
    scheme: Scheme,
    selection: Selection,
    crossover: Crossover,
    crossover_rate: f64,
    mutation: Mutation,
    mutation_rate: f64,
});

/// How children replace the current population.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Scheme {
    /// Each generation replaces the whole population, except for the elites.
    Generational {
        /// How many of the best individuals survive unchanged.
        elites: usize,
    },
    /// One by one: a child replaces the worst individual if it is better.
    /// A child without crossover is always mutated.
    SteadyState,
}

impl Default for Ga {
    fn default() -> Self {
        Self {
            population: 50,
            scheme: Scheme::Generational { elites: 1 },
            selection: Selection::Tournament(2),
            crossover: Crossover::Blend(0.5),
            crossover_rate: 0.9,
            mutation: Mutation::Polynomial(20.0),
            mutation_rate: 0.2,
        }
    }
}

impl Ga {
    /// The population size and mutation rate of Gao, Shao and An (2013). They name no operators, so
    /// we use textbook ones. For 3 to 5 of their 6 problems, the mean error is within a factor of
    /// 10 of theirs. However, this population collapses, whereas theirs explores the whole box. The
    /// preset is also named `gao-completed`.
    pub fn gao() -> Self {
        Self {
            population: 100,
            scheme: Scheme::Generational { elites: 1 },
            selection: Selection::Roulette,
            mutation_rate: 0.05,
            ..Self::saxena()
        }
    }

    /// [`Self::saxena_appendix_a`], except that a fifth of the children come from mutation, far
    /// more than in the paper. It does not match the published standard deviation. Its preset is
    /// also named `saxena-fifth-mutated`.
    pub fn saxena() -> Self {
        Self {
            population: 50,
            scheme: Scheme::SteadyState,
            selection: Selection::Uniform,
            crossover: Crossover::Arithmetic,
            crossover_rate: 0.8,
            mutation: Mutation::Random,
            mutation_rate: 0.0,
        }
    }

    /// Appendix B of Saxena, Soni and Gupta, read as a simple generational GA. We take their
    /// mutation probability of 0.001 to apply to each of the 27 genes. The results vary less than
    /// half as much as those of the published GA. The preset is also named `saxena-appendix-b`.
    pub fn saxena_generational() -> Self {
        Self {
            scheme: Scheme::Generational { elites: 0 },
            selection: Selection::RawRoulette,
            mutation_rate: 0.027,
            ..Self::saxena()
        }
    }

    /// Appendix A of Saxena, Soni and Gupta: one child per iteration, made by crossover or by
    /// mutation in their ratio of 0.8 to 0.001. They name no operators, so we use textbook ones.
    /// The results vary less than half as much as those of the published GA.
    pub fn saxena_appendix_a() -> Self {
        Self { crossover_rate: 0.8 / 0.801, ..Self::saxena() }
    }

    /// [`Self::saxena_generational`] with uniform crossover. This reading is fitted: we chose it
    /// because its last generation matches the published standard deviation within a factor of 2.
    pub fn saxena_fitted() -> Self {
        Self { crossover: Crossover::Uniform, ..Self::saxena_generational() }
    }

    /// [`Self::saxena_generational`], repaired with tournament selection and one elite. It finds
    /// far better values, and does not match the published standard deviation.
    pub fn saxena_tournament() -> Self {
        Self {
            scheme: Scheme::Generational { elites: 1 },
            selection: Selection::Tournament(2),
            ..Self::saxena_generational()
        }
    }
}

impl Algorithm for Ga {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        check::population("population", self.population, 2, setup.domain.dimension())?;
        if let Scheme::Generational { elites } = self.scheme {
            check::within("elites", elites, 0..=self.population - 1)?;
        }
        check::fraction("crossover_rate", self.crossover_rate)?;
        check::fraction("mutation_rate", self.mutation_rate)?;
        self.selection.check()?;
        self.crossover.check()?;
        self.mutation.check()?;
        Ok(Box::new(Search::new(self.clone(), setup)))
    }
}
