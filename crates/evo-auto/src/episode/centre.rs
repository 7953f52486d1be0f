//! The mean of a population over the generations since it last improved. Noise averages out in this
//! mean, so it is closer to the optimum than any single evaluated point.

use evo_core::{Batch, Score, vector};

use crate::tuning::noise::GAIN;

#[derive(Default)]
pub(crate) struct Centre {
    pub(crate) point: Vec<f64>,
    /// The number of generations in the mean, and the median score of the first of them.
    count: f64,
    level: Option<Score>,
}

impl Centre {
    /// Adds a generation, given its best and its median score.
    pub(crate) fn follow(&mut self, batch: &Batch, best: Score, median: Score) {
        if self.level.is_none_or(|level| level.gap_to(median) > GAIN * median.gap_to(best)) {
            (self.count, self.level) = (0.0, Some(median));
        }
        self.count += 1.0;
        // Later generations weigh more, because the search may still be drifting.
        let weight = 2.0 / (self.count + 1.0);
        self.point.resize(batch.dimension(), 0.0);
        self.point.iter_mut().for_each(|x| *x *= 1.0 - weight);
        for point in batch.iter() {
            vector::add_scaled(&mut self.point, weight / batch.len() as f64, point);
        }
    }
}
