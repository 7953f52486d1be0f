use evo_core::parts::{Length, Walls, check};
use evo_core::{Algorithm, Error, Optimizer, Setup};
use serde::{Deserialize, Serialize};

use crate::system::System;

/// The parameters of GSA.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Gsa {
    /// The number of agents. The time per generation grows with the square of this number.
    pub population: usize,
    /// The initial gravitational constant G0, which limits the acceleration in one generation.
    pub gravity: Length,
    /// The decay rate α. Gravity falls by the factor exp(-α) over the budget.
    pub decay: f64,
    /// Which agents attract the others.
    pub attractors: Attractors,
    /// What happens to an agent that leaves the box. This choice decides the result when the
    /// optimum lies on a bound.
    pub walls: Walls,
}

evo_core::setters!(Gsa {
    population: usize,
    gravity: Length,
    decay: f64,
    attractors: Attractors,
    walls: Walls,
});

/// Which agents attract the others.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Attractors {
    /// All of them.
    All,
    /// Rashedi's Kbest: all agents at first, shrinking to the best 2% at the end.
    Shrinking,
}

impl Default for Gsa {
    fn default() -> Self {
        Self {
            population: 30,
            gravity: Length::Relative(1.0),
            decay: 15.0,
            attractors: Attractors::Shrinking,
            walls: Walls::Clamp,
        }
    }
}

impl Gsa {
    /// The equations and settings of Saxena, Soni and Gupta, with Rashedi's boundary handling. This
    /// reading is fitted: we chose that rule because the last generation then matches the published
    /// standard deviation within a factor of 2. The preset is also named `saxena-fitted`.
    pub fn saxena() -> Self {
        Self {
            population: 50,
            gravity: Length::Absolute(100.0),
            decay: 20.0,
            attractors: Attractors::All,
            walls: Walls::Redraw,
        }
    }

    /// [`Self::saxena`], repaired by clamping at the bounds, where most coordinates of their
    /// optimum lie. The results vary far less than those of the published GSA.
    pub fn saxena_clamped() -> Self {
        Self { walls: Walls::Clamp, ..Self::saxena() }
    }
}

impl Algorithm for Gsa {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        check::population("population", self.population, 2, setup.domain.dimension())?;
        check::non_negative("decay", self.decay)?;
        let gravity = self.gravity.along("gravity", &setup.domain)?;
        Ok(Box::new(System::new(self.clone(), setup, &gravity)))
    }
}
