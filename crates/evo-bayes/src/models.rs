//! A Gaussian process for each output, fitted to the records of one step.

use evo_core::Batch;

use crate::cube::{Cube, Region};
use crate::history::{History, Record, typical_size};
use crate::process::{Hyperparameters, Prediction, Process};

/// The hyperparameters are fitted at each of the first steps, and later at every third.
const ALWAYS_FITTED: u64 = 12;
const LATER_FITTED: u64 = 3;

/// The state that the global or the local steps keep from one fit to the next.
#[derive(Clone)]
pub(crate) struct Fitter {
    pub(crate) hyperparameters: Vec<Hyperparameters>,
    steps: u64,
    /// The evaluations that were known at the last step.
    seen: u64,
}

/// The data for one step's models.
pub(crate) struct Data<'a> {
    pub(crate) records: Vec<&'a Record>,
    /// The points that are being evaluated.
    pub(crate) pending: Vec<&'a [f64]>,
    pub(crate) cube: &'a Cube,
    pub(crate) region: &'a Region,
}

pub(crate) struct Models<'a> {
    pub(crate) region: &'a Region,
    /// Each objective is measured from its best feasible value.
    pub(crate) objectives: Vec<Process>,
    pub(crate) conditions: Vec<Process>,
}

impl Fitter {
    pub(crate) fn new(history: &History, dimension: usize, is_noisy: bool) -> Self {
        let hyperparameters = vec![Hyperparameters::new(dimension, is_noisy); history.outputs()];
        Self { hyperparameters, steps: 0, seen: 0 }
    }

    /// Models every output that has at least two different values. `seen` is the number of
    /// evaluations so far. While no record is feasible, the objectives are left out, because
    /// feasibility comes first.
    pub(crate) fn fit<'a>(&mut self, data: &Data<'a>, objectives: usize, seen: u64) -> Models<'a> {
        let has_new_data = std::mem::replace(&mut self.seen, seen) < seen;
        self.steps += u64::from(has_new_data);
        let refit =
            has_new_data && (self.steps < ALWAYS_FITTED || self.steps.is_multiple_of(LATER_FITTED));
        let outputs = self.hyperparameters.len();
        let mut model = |output: usize, origin: f64| {
            data.process(output, origin, &mut self.hyperparameters[output], refit)
        };
        let feasible = || data.records.iter().filter(|record| record.is_feasible);
        let objective =
            |k: usize| model(k, feasible().map(|record| record.outputs[k]).reduce(f64::min)?);
        let models: Option<Vec<Process>> = (0..objectives).map(objective).collect();
        let has_failures = data.records.iter().any(|record| record.is_failed);
        let conditions = objectives..outputs - usize::from(!has_failures);
        Models {
            region: data.region,
            objectives: models.unwrap_or_default(),
            conditions: conditions.filter_map(|k| model(k, 0.0)).collect(),
        }
    }
}

impl Data<'_> {
    fn process(
        &self,
        output: usize,
        origin: f64,
        hyperparameters: &mut Hyperparameters,
        refit: bool,
    ) -> Option<Process> {
        let (known, unknown): (Vec<&Record>, Vec<&Record>) =
            self.records.iter().partition(|record| record.outputs[output].is_finite());
        let offsets = known.iter().map(|record| record.outputs[output] - origin);
        let size = typical_size(offsets.clone());
        let values: Vec<f64> = offsets.map(|y| (y / size).clamp(-1e50, 1e50)).collect();
        // Failed points are inputs too. A model that stayed uncertain there would keep asking for
        // them.
        let points = known.iter().chain(&unknown).map(|record| &record.point[..]);
        let mut inputs = Batch::new(self.cube.dimension());
        points
            .chain(self.pending.iter().copied())
            .for_each(|u| self.region.add_input(u, &mut inputs));
        values.iter().any(|&y| y != values[0]).then_some(())?;
        Process::new(inputs, &values, &self.cube.is_choice, hyperparameters, refit)
    }
}

impl Models<'_> {
    pub(crate) fn is_empty(&self) -> bool {
        self.objectives.is_empty() && self.conditions.is_empty()
    }

    /// For each objective and then each condition, its prediction at each of the `points`.
    pub(crate) fn predict(&self, points: &Batch) -> Vec<Vec<Prediction>> {
        let mut inputs = Batch::new(points.dimension());
        points.iter().for_each(|u| self.region.add_input(u, &mut inputs));
        self.objectives.iter().chain(&self.conditions).map(|it| it.predict(&inputs)).collect()
    }
}
