use serde::{Deserialize, Serialize};

/// The parameters of DE.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct De {
    /// The variant of DE.
    pub variant: Variant,
    /// The initial population size. By default it depends on the dimension and the budget.
    pub population: Option<usize>,
    /// The scale factor F. The SHADE variants start from it, and L-SRTDE takes it as the least
    /// mean.
    pub weight: f64,
    /// The chance CR that a coordinate comes from the mutant. The adaptive variants start from it.
    pub crossover_rate: f64,
    /// Whether slightly infeasible points compete by value in the first half of the run (the
    /// epsilon constraint method).
    pub epsilon_level: bool,
}

evo_core::setters!(De {
    variant: Variant,
    population: impl Into<Option<usize>>,
    weight: f64,
    crossover_rate: f64,
    epsilon_level: bool,
});

/// The variants of DE.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Variant {
    /// rand/1/bin with a fixed F and CR.
    Classic,
    /// current-to-pbest/1 with an archive, and F and CR learned.
    Shade,
    /// `Shade` with a population that shrinks to four.
    LShade,
    /// `LShade` with schedules that explore early and exploit late.
    Jso,
    /// Two shrinking populations, with F and the greediness set by the success rate of the trials.
    LSrtde,
}

impl Default for De {
    fn default() -> Self {
        Self {
            variant: Variant::Classic,
            population: None,
            weight: 0.6,
            crossover_rate: 0.9,
            epsilon_level: true,
        }
    }
}

impl De {
    /// SHADE with its paper's initial F and CR.
    pub fn shade() -> Self {
        Self { variant: Variant::Shade, weight: 0.5, crossover_rate: 0.5, ..Self::default() }
    }

    /// L-SHADE with its paper's settings.
    pub fn l_shade() -> Self {
        Self { variant: Variant::LShade, ..Self::shade() }
    }

    /// jSO with its paper's settings.
    pub fn jso() -> Self {
        Self { variant: Variant::Jso, weight: 0.3, crossover_rate: 0.8, ..Self::default() }
    }

    /// L-SRTDE with its authors' settings. The mean of F lies between `weight` and `weight` + 0.25.
    pub fn l_srtde() -> Self {
        Self { variant: Variant::LSrtde, weight: 0.4, crossover_rate: 1.0, ..Self::default() }
    }
}
