use evo_core::parts::{Length, Update, Walls, check};
use evo_core::{Algorithm, Error, Optimizer, Setup};
use serde::{Deserialize, Serialize};

use crate::swarm::Swarm;

/// The parameters of PSO.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Pso {
    /// How many particles there are.
    pub population: usize,
    /// How much of its velocity a particle keeps.
    pub inertia: Inertia,
    /// The acceleration coefficient c1, toward a particle's own best point.
    pub cognitive: f64,
    /// The acceleration coefficient c2, toward the best point of a particle's neighbours.
    pub social: f64,
    /// Who a particle's neighbours are.
    pub neighbourhood: Neighbourhood,
    /// How often the random factors r1 and r2 are drawn.
    pub draws: Draws,
    /// The limit on each velocity component. Initial velocities are uniform within this limit.
    pub max_velocity: Length,
    /// What happens to a particle that leaves the box.
    pub walls: Walls,
    /// How soon a new best point attracts the other particles.
    pub update: Update,
}

evo_core::setters!(Pso {
    population: usize,
    inertia: Inertia,
    cognitive: f64,
    social: f64,
    neighbourhood: Neighbourhood,
    draws: Draws,
    max_velocity: Length,
    walls: Walls,
    update: Update,
});

/// The inertia weight w.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Inertia {
    /// The same throughout.
    Constant(f64),
    /// A weight that changes linearly as the budget is spent.
    Falling {
        /// The weight at the start.
        from: f64,
        /// The weight at the end.
        to: f64,
    },
}

impl Inertia {
    pub(crate) fn at(self, progress: f64) -> f64 {
        match self {
            Self::Constant(weight) => weight,
            Self::Falling { from, to } => from + (to - from) * progress,
        }
    }
}

/// The topology of the swarm: which particles share their best points.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Neighbourhood {
    /// Every particle follows the best point of the whole swarm.
    Global,
    /// A particle follows the best point among itself and its two neighbours on a ring. This
    /// converges more slowly, but is less easily trapped in a local optimum.
    Ring,
}

/// How often the random factors r1 and r2 are drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Draws {
    /// Anew for each coordinate, as in the textbooks.
    PerCoordinate,
    /// Once per particle, which makes the move rotation-invariant.
    PerParticle,
}

impl Default for Pso {
    fn default() -> Self {
        Self {
            population: 40,
            inertia: Inertia::Constant(0.7298),
            cognitive: 1.49618,
            social: 1.49618,
            neighbourhood: Neighbourhood::Global,
            draws: Draws::PerCoordinate,
            max_velocity: Length::Relative(0.5),
            walls: Walls::Bounce,
            update: Update::Generation,
        }
    }
}

impl Pso {
    /// The preset `cao-fitted`, also named `cao`: the settings of Cao, Xu and Goodman (2016). They
    /// give no equations, so the draws and the update are **fitted** to their tables. Its median
    /// lies in the published range for 15 to 17 of their 18 results.
    ///
    /// The population suits 50,000 evaluations. To follow the paper at another budget, set it to
    /// the budget divided by 500.
    pub fn cao() -> Self {
        Self {
            population: 100,
            inertia: Inertia::Constant(0.7),
            cognitive: 1.5,
            social: 1.5,
            neighbourhood: Neighbourhood::Global,
            draws: Draws::PerParticle,
            max_velocity: Length::Absolute(1.0),
            walls: Walls::Clamp,
            update: Update::Immediate,
        }
    }

    /// The settings of Gao, Shao and An (2013). They give no acceleration coefficients, so we use
    /// the usual 2. It matches 3 to 6 of their 6 means. The preset is also named `gao-completed`.
    pub fn gao() -> Self {
        Self { population: 40, inertia: Inertia::Falling { from: 1.0, to: 0.1 }, ..Self::saxena() }
    }

    /// The settings of Saxena, Soni and Gupta, completed by clamping at the bounds. Their text has
    /// no result to match. The preset is also named `saxena-completed`.
    pub fn saxena() -> Self {
        Self {
            population: 50,
            inertia: Inertia::Constant(0.4),
            cognitive: 2.0,
            social: 2.0,
            max_velocity: Length::Relative(1.0),
            walls: Walls::Clamp,
            ..Self::default()
        }
    }

    /// [`Self::saxena`], repaired so that particles bounce off the bounds instead of sticking to
    /// them.
    pub fn saxena_bouncing() -> Self {
        Self { walls: Walls::Bounce, ..Self::saxena() }
    }
}

impl Algorithm for Pso {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        check::population("population", self.population, 2, setup.domain.dimension())?;
        check::within("inertia", self.inertia.at(0.0), 0.0..=2.0)?;
        check::within("inertia", self.inertia.at(1.0), 0.0..=2.0)?;
        check::within("cognitive", self.cognitive, 0.0..=10.0)?;
        check::within("social", self.social, 0.0..=10.0)?;
        let limits = self.max_velocity.along("max_velocity", &setup.domain)?;
        Ok(Box::new(Swarm::new(self.clone(), setup, limits)))
    }
}
