use serde::{Deserialize, Serialize};

use crate::{Algorithm, Batch, Error, Optimizer, Outcome, Outcomes, Setup, Stream};

/// Uniform random sampling of the box: the baseline that every other algorithm has to beat.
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

    fn stream(&mut self) -> Option<&mut dyn Stream> {
        Some(self)
    }
}

impl Stream for Sampler {
    fn propose(&mut self, _ticket: u64, point: &mut [f64], _progress: f64) -> bool {
        let Setup { domain, rng, .. } = &mut self.0;
        point.iter_mut().enumerate().for_each(|(j, x)| *x = domain.sample_coordinate(j, rng));
        true
    }

    fn learn(&mut self, _ticket: u64, _point: &[f64], _outcome: Outcome<'_>) {}
}
