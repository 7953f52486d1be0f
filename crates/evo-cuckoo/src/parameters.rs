use evo_core::parts::{Length, check, script};
use evo_core::{Algorithm, Error, Optimizer, Setup};
use serde::{Deserialize, Serialize};

use crate::search::Search;

/// The parameters of cuckoo search.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Cuckoo {
    /// How many nests there are.
    pub population: usize,
    /// The discovery rate pa.
    pub discovery_rate: f64,
    /// The exponent of the Lévy steps.
    pub exponent: f64,
    /// Which form of the algorithm to run.
    pub form: Form,
}

evo_core::setters!(Cuckoo { population: usize, discovery_rate: f64, exponent: f64, form: Form });

/// The two algorithms that are known as cuckoo search.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Form {
    /// The usual form. Every nest first tries a Lévy flight. It then tries a move along the
    /// difference of two random nests, which leaves a fraction pa of its coordinates unchanged.
    /// Each move is kept only if it is an improvement.
    TwoPhase {
        /// The scale of a flight, as a multiple of the distance from the best nest.
        step: f64,
    },
    /// The paper's pseudocode. One cuckoo flies from a random nest and competes with another random
    /// nest. The worst fraction pa of the nests is then replaced by random points.
    OneFlight {
        /// The scale of a flight.
        step: Length,
    },
}

impl Default for Cuckoo {
    fn default() -> Self {
        Self {
            population: 25,
            discovery_rate: 0.25,
            exponent: 1.5,
            form: Form::TwoPhase { step: 1.0 },
        }
    }
}

impl Cuckoo {
    /// Appendices A and B of Saxena, Soni and Gupta, completed with Mantegna's Lévy steps. An
    /// iteration takes 13 evaluations. The standard deviation of the results is a little over half
    /// of the published one. The preset is also named `saxena-completed`.
    pub fn saxena() -> Self {
        Self { form: Form::OneFlight { step: Length::Absolute(1.0) }, ..Self::saxena_two_phase() }
    }

    /// The settings of Saxena, Soni and Gupta in the usual two-phase form, which departs from their
    /// pseudocode. An iteration takes 100 evaluations. It solves their function in nearly every
    /// run, so it does not match the published standard deviation.
    pub fn saxena_two_phase() -> Self {
        Self { population: 50, ..Self::default() }
    }
}

impl Algorithm for Cuckoo {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        let dimension = setup.domain.dimension();
        check::population("population", self.population, 2, dimension)?;
        check::fraction("discovery_rate", self.discovery_rate)?;
        check::within("exponent", self.exponent, 0.3..=2.0)?;
        Ok(match self.form {
            Form::TwoPhase { step } => {
                check::within("step", step, 0.0..=1000.0)?;
                script(dimension, |evaluator| Search::new(self, setup, evaluator).two_phase(step))
            }
            Form::OneFlight { step } => {
                let steps = step.along("step", &setup.domain)?;
                script(dimension, |evaluator| Search::new(self, setup, evaluator).one_flight(steps))
            }
        })
    }
}
