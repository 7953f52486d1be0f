use evo_core::parts::{Length, Update, check};
use evo_core::{Algorithm, Error, Optimizer, Setup};
use serde::{Deserialize, Serialize};

use crate::colony::Colony;

/// The parameters of the bat algorithm.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Bat {
    /// How many bats there are.
    pub population: usize,
    /// Frequencies are uniform from 0 to this.
    pub max_frequency: f64,
    /// The initial loudness A0.
    pub loudness: f64,
    /// The factor by which the loudness is multiplied after each generation. If it is `None`, the
    /// loudness falls by six orders of magnitude over the budget.
    pub loudness_decay: Option<f64>,
    /// The limit r0 of the pulse rate, which is the probability that a bat moves by its velocity
    /// instead of taking a local step.
    pub pulse_rate: f64,
    /// How fast the pulse rate approaches its limit.
    pub pulse_growth: f64,
    /// The maximum size of a local step at loudness 1.
    pub local_step: Length,
    /// How soon the other bats use a new best point.
    pub update: Update,
    /// Whether each bat has its own loudness and pulse rate, which change when it moves, as in
    /// Yang's paper. Otherwise all bats share them, and they change every generation.
    pub individual: bool,
    /// Whether to take Cao's eqs. 1 and 2 literally, and draw one frequency per coordinate and one
    /// ε per local step. Otherwise there is one frequency per move and one ε per coordinate.
    pub literal_draws: bool,
}

evo_core::setters!(Bat {
    population: usize,
    max_frequency: f64,
    loudness: f64,
    loudness_decay: impl Into<Option<f64>>,
    pulse_rate: f64,
    pulse_growth: f64,
    local_step: Length,
    update: Update,
    individual: bool,
    literal_draws: bool,
});

impl Default for Bat {
    fn default() -> Self {
        Self {
            population: 40,
            max_frequency: 2.0,
            loudness: 0.8,
            loudness_decay: None,
            pulse_rate: 0.2,
            pulse_growth: 0.9,
            local_step: Length::Relative(0.5),
            update: Update::Immediate,
            individual: false,
            literal_draws: false,
        }
    }
}

impl Bat {
    /// The preset `cao-repaired`, also named `cao`: the settings of Cao, Xu and Goodman (2016),
    /// except that all bats share a loudness and a pulse rate, which change every generation.
    /// It matches 8 to 10 of their 18 results.
    ///
    /// The population suits 50,000 evaluations. To follow the paper at another budget, set it to
    /// the budget divided by 500.
    pub fn cao() -> Self {
        Self {
            population: 100,
            loudness_decay: Some(0.9),
            pulse_rate: 0.8,
            local_step: Length::Absolute(1.0),
            ..Self::default()
        }
    }

    /// The preset `cao-printed`: [`cao`](Self::cao) with a loudness and a pulse rate for each bat,
    /// as their section 2.2 describes. It matches 8 to 11 of their 18 results.
    pub fn cao_printed() -> Self {
        Self { individual: true, ..Self::cao() }
    }

    /// The preset `cao-literal`: [`cao_printed`](Self::cao_printed) with
    /// [`literal_draws`](Self::literal_draws).
    /// It was run on the six results in 10 dimensions only, and matches about one of them.
    pub fn cao_literal() -> Self {
        Self { literal_draws: true, ..Self::cao_printed() }
    }

    /// The preset `cao-fitted`: [`cao`](Self::cao) with a local step ten times as long, **fitted**
    /// to their 10-D sphere. It matches 12 to 14 of their 18 results.
    pub fn cao_fitted() -> Self {
        Self { local_step: Length::Absolute(10.0), ..Self::cao() }
    }
}

impl Algorithm for Bat {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        check::population("population", self.population, 1, setup.domain.dimension())?;
        check::within("max_frequency", self.max_frequency, 0.0..=1000.0)?;
        check::fraction("loudness", self.loudness)?;
        check::fraction("loudness_decay", self.loudness_decay.unwrap_or(1.0))?;
        check::fraction("pulse_rate", self.pulse_rate)?;
        check::non_negative("pulse_growth", self.pulse_growth)?;
        let local_step = self.local_step.along("local_step", &setup.domain)?;
        Ok(Box::new(Colony::new(self.clone(), setup, local_step)))
    }
}
