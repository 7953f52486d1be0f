//! The evaluations so far, in the form that the models need.

use evo_core::{Constraints, Outcome};

/// The history keeps this many evaluations. Beyond that it forgets the oldest that is not the best.
const MOST_RECORDS: usize = 1000;
/// Values are cut off here, so that their differences and squares stay finite.
const LARGEST: f64 = 1e100;
/// The values for a success and a failure in the output that models failures.
const FAILURE: [f64; 2] = [-1.0, 1.0];

pub(crate) struct Record {
    /// The point in the unit cube.
    pub(crate) point: Vec<f64>,
    /// The objectives, and then the *conditions*, each of which holds if it is at most 0. An
    /// inequality gives one condition and an equality two. The last condition is that the
    /// evaluation did not fail. An unknown output is NaN.
    pub(crate) outputs: Vec<f64>,
    pub(crate) is_feasible: bool,
    pub(crate) is_failed: bool,
}

pub(crate) struct History {
    pub(crate) records: Vec<Record>,
    pub(crate) objectives: usize,
    constraints: Constraints,
}

/// The median magnitude of the nonzero `values`, or 1 if there are none.
pub(crate) fn typical_size(values: impl Iterator<Item = f64>) -> f64 {
    let mut sizes: Vec<f64> = values.map(f64::abs).filter(|size| size.is_normal()).collect();
    let middle = sizes.len().saturating_sub(1) / 2;
    if sizes.is_empty() { 1.0 } else { *sizes.select_nth_unstable_by(middle, f64::total_cmp).1 }
}

impl History {
    pub(crate) fn new(objectives: usize, constraints: Constraints) -> Self {
        Self { records: Vec::new(), objectives, constraints }
    }

    pub(crate) fn outputs(&self) -> usize {
        self.objectives + self.constraints.count() + self.constraints.equalities + 1
    }

    pub(crate) fn add(&mut self, point: Vec<f64>, values: &[f64], outcome: Outcome) {
        let (is_failed, is_feasible) = (outcome.score.is_failed(), outcome.score.is_feasible());
        let (inequalities, equalities) =
            outcome.constraints.split_at(self.constraints.inequalities);
        let tolerance = self.constraints.equality_tolerance;
        let outputs = (values.iter().map(|&value| if is_failed { f64::NAN } else { value }))
            .chain(inequalities.iter().copied())
            .chain(equalities.iter().flat_map(|h| [h - tolerance, -h - tolerance]))
            .chain([FAILURE[usize::from(is_failed)]])
            .map(|y| if y.is_finite() { y.clamp(-LARGEST, LARGEST) } else { f64::NAN })
            .collect();
        if self.records.len() == MOST_RECORDS {
            self.records.remove(usize::from(self.ranking()[0] == 0));
        }
        self.records.push(Record { point, outputs, is_feasible, is_failed });
    }

    /// The records' indices from best to worst. Feasible records come first, by value or by how
    /// many dominate them. Infeasible ones follow by violation, with each condition divided by its
    /// typical size. Failures come last.
    pub(crate) fn ranking(&self) -> Vec<usize> {
        let conditions = self.objectives..self.outputs() - 1;
        let size = |k: usize| typical_size(self.records.iter().map(|record| record.outputs[k]));
        let sizes: Vec<f64> = conditions.clone().map(size).collect();
        let key = |record: &Record| {
            let excesses = record.outputs[conditions.clone()].iter().zip(&sizes);
            let violation: f64 = excesses.map(|(g, size)| g.max(0.0) / size).sum();
            let merit = match (record.is_feasible, self.objectives) {
                (false, _) => violation,
                (true, 1) => record.outputs[0],
                (true, _) => self.dominators(record) as f64,
            };
            ((record.is_failed, !record.is_feasible), merit)
        };
        let keys: Vec<_> = self.records.iter().map(key).collect();
        let mut order: Vec<usize> = (0..keys.len()).collect();
        order.sort_by(|&a, &b| keys[a].0.cmp(&keys[b].0).then(keys[a].1.total_cmp(&keys[b].1)));
        order
    }

    /// How many feasible records are at least as good as `record` in every objective.
    fn dominators(&self, record: &Record) -> usize {
        let covers = |other: &&Record| {
            other.is_feasible && (0..self.objectives).all(|k| other.outputs[k] <= record.outputs[k])
        };
        self.records.iter().filter(covers).count()
    }

    /// At most `most` records for a model of the whole box. Half are the best, and the rest the
    /// newest.
    pub(crate) fn sample(&self, ranking: &[usize], most: usize) -> Vec<usize> {
        let mut chosen = ranking[..ranking.len().min(most / 2)].to_vec();
        let others: Vec<usize> = (0..ranking.len()).rev().filter(|i| !chosen.contains(i)).collect();
        chosen.extend(others.into_iter().take(most - chosen.len()));
        chosen
    }
}
