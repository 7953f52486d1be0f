use serde::{Deserialize, Serialize};

use crate::{Algorithm, Batch, Error, Optimizer, Outcomes, Setup};

/// Uniform sampling of the box: the floor that every other algorithm has to beat.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct RandomSearch {}

impl Algorithm for RandomSearch {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        Ok(Box::new(Sampler(setup)))
    }
}

struct Sampler(Setup);

impl Optimizer for Sampler {
    fn ask(&mut self, batch: &mut Batch, _progress: f64) {
        self.0.domain.sample(self.0.width, batch, &mut self.0.rng);
    }

    fn tell(&mut self, _batch: &Batch, _outcomes: &Outcomes) {}
}
