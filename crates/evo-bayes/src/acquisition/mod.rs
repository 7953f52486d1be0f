//! The acquisition function, which rates how useful a point is to evaluate, and its maximization.

mod hypervolume;
mod maximize;
mod normal;
mod sqp;

use evo_core::{Batch, Rng, math};
use hypervolume::Undominated;
pub(crate) use maximize::maximize;
pub(crate) use sqp::descend;

use crate::models::{Data, Models};

/// The reference point lies beyond the front by this fraction of the front's extent.
const BEYOND: f64 = 1.0;

enum Goal {
    Feasibility,
    /// A value below this.
    Value(f64),
    Hypervolume(Undominated),
}

pub(crate) struct Acquisition<'a> {
    models: &'a Models<'a>,
    goal: Goal,
    /// The points to improve on, with their predicted objectives. Predictions average out noise.
    front: Vec<(&'a [f64], Vec<f64>)>,
}

impl<'a> Acquisition<'a> {
    pub(crate) fn new(models: &'a Models<'a>, data: &Data<'a>) -> Self {
        let feasible = data.records.iter().filter(|record| record.is_feasible);
        let mut points: Vec<&[f64]> = feasible.map(|record| &record.point[..]).collect();
        let (evaluated, objectives) = (points.len(), models.objectives.len());
        points.extend(&data.pending);
        let mut batch = Batch::new(data.cube.dimension());
        points.iter().for_each(|point| _ = batch.push(point));
        let predictions = models.predict(&batch);
        let (values, conditions) = predictions.split_at(objectives);

        let mut front: Vec<(&[f64], Vec<f64>)> = Vec::new();
        let covers = |a: &[f64], b: &[f64]| a.iter().zip(b).all(|(a, b)| a <= b);
        for (index, point) in points.into_iter().enumerate() {
            let means: Vec<f64> = values.iter().map(|it| it[index].mean).collect();
            let is_feasible =
                index < evaluated || conditions.iter().all(|it| it[index].mean <= 0.0);
            if is_feasible && !front.iter().any(|other| covers(&other.1, &means)) {
                front.retain(|other| !covers(&means, &other.1));
                front.push((point, means));
            }
        }
        let goal = match objectives {
            0 => Goal::Feasibility,
            1 => Goal::Value(front[0].1[0]),
            _ => Goal::Hypervolume(undominated(front.iter().map(|it| it.1.clone()).collect())),
        };
        Self { models, goal, front }
    }

    /// The best evaluated or pending point according to the models, or a random point of the front.
    pub(crate) fn favourite(&self, rng: &mut Rng) -> Option<&'a [f64]> {
        let has_values = !matches!(self.goal, Goal::Feasibility);
        has_values.then(|| self.front[rng.index(self.front.len())].0)
    }

    /// For each point, the logarithm of expected improvement times probability of feasibility.
    fn values(&self, points: &Batch) -> Vec<f64> {
        let predictions = self.models.predict(points);
        let (objectives, conditions) = predictions.split_at(self.models.objectives.len());
        let value = |index: usize| {
            let gain = match &self.goal {
                Goal::Feasibility => 0.0,
                Goal::Value(best) => objectives[0][index].log_improvement(*best),
                Goal::Hypervolume(space) => {
                    math::ln(space.expected_gain(objectives.iter().map(|it| it[index])).max(1e-300))
                }
            };
            let value = gain + conditions.iter().map(|it| it[index].log_chance()).sum::<f64>();
            if value.is_nan() { f64::NEG_INFINITY } else { value }
        };
        (0..points.len()).map(value).collect()
    }
}

fn undominated(front: Vec<Vec<f64>>) -> Undominated {
    // One or two points say little about the front's extent, so add a typical value, which is 1 in
    // the models' units.
    let least_extent = f64::from(front.len() < 3);
    let reference = |k: usize| {
        let worst = front.iter().map(|point| point[k]).fold(0.0, f64::max);
        (1.0 + BEYOND) * worst + least_extent
    };
    Undominated::new(&front, &(0..front[0].len()).map(reference).collect::<Vec<_>>())
}
