use evo_core::stats::{Summary, quantile};

use crate::report::Curve;
use crate::trace::{checkpoints, targets};
use crate::{Record, Task};

/// The finished runs of one algorithm on one task.
#[derive(Clone)]
#[non_exhaustive]
pub struct Sample {
    /// The problem that was solved.
    pub task: Task,
    /// The evaluations that each run was allowed.
    pub budget: u64,
    /// The runs, in the order of their seeds.
    pub records: Vec<Record>,
}

impl Sample {
    /// Each run's final [error](Task::error).
    pub fn errors(&self) -> Vec<f64> {
        self.records.iter().map(|record| self.task.error(record.best())).collect()
    }

    /// The errors for significance tests, in which all errors within the tolerance are equal.
    pub(crate) fn floored_errors(&self) -> Vec<f64> {
        let floor = self.task.optimum().map_or(f64::NEG_INFINITY, |_| self.task.tolerance());
        self.errors().iter().map(|error| error.max(floor)).collect()
    }

    /// The best, median, mean and worst final value, and the standard deviation.
    ///
    /// These are the objective's own values, also when maximizing. A run with no feasible point
    /// counts as infinitely bad.
    pub fn figures(&self) -> [f64; 5] {
        let sign = if self.task.problem().maximize { -1.0 } else { 1.0 };
        let values: Vec<f64> = self.records.iter().map(|record| sign * record.best()).collect();
        Summary::of(&values).map_or([f64::NAN; 5], |s| {
            let [best, median, mean, worst] =
                [s.min, s.median, s.mean, s.max].map(|x| sign * x + 0.0);
            [best, median, mean, worst, s.sd]
        })
    }

    /// For each run, the evaluation that first came within `target` of the optimum.
    fn hits_of(&self, target: f64) -> impl Iterator<Item = Option<u64>> {
        self.records.iter().map(move |record| {
            self.task.optimum()?;
            let hit = record.trace.iter().find(|&&(_, value)| self.task.error(value) <= target);
            hit.map(|&(number, _)| number)
        })
    }

    /// The evaluations that each run needed to succeed, or infinity for a run that did not.
    pub fn running_times(&self) -> Vec<f64> {
        let hits = self.hits_of(self.task.tolerance());
        hits.map(|hit| hit.map_or(f64::INFINITY, |number| number as f64)).collect()
    }

    /// How many runs came within the task's tolerance of its optimum.
    pub fn successes(&self) -> usize {
        self.hits_of(self.task.tolerance()).flatten().count()
    }

    /// The expected running time (ERT): the evaluations that all runs spent before they succeeded
    /// or ended, divided by the number of successes.
    pub fn expected_running_time(&self) -> f64 {
        let runs = self.hits_of(self.task.tolerance()).zip(&self.records);
        let spent: u64 = runs.map(|(hit, record)| hit.unwrap_or(record.evaluations)).sum();
        spent as f64 / self.successes() as f64
    }

    /// The median error against evaluations, with a band between the quartiles. If the optimum is
    /// unknown, the curve shows the objective's value instead.
    pub fn convergence(&self, label: &str) -> Curve {
        let flip = self.task.optimum().is_none() && self.task.problem().maximize;
        let last = self.records.iter().map(|record| record.evaluations).max().unwrap_or(0);
        let (mut medians, mut band) = (Vec::new(), Vec::new());
        for at in checkpoints(self.budget).take_while(|&at| at < last).chain([last]) {
            let errors: Vec<f64> =
                self.records.iter().map(|r| self.task.error(r.best_at(at))).collect();
            let level =
                |level| quantile(&errors, level).map_or(f64::NAN, |q| if flip { -q } else { q });
            medians.push((at as f64, level(0.5)));
            band.push((at as f64, level(0.25), level(0.75)));
        }
        Curve::line(label, medians).with_band(band)
    }

    /// The share of runs that have succeeded, against evaluations.
    pub fn run_lengths(&self, label: &str) -> Curve {
        distribution(label, self.hits_of(self.task.tolerance()).collect(), self.budget)
    }

    /// The share of pairs of run and target that have been reached, against evaluations. The
    /// targets are errors from 1e2 to 1e-8, five per decade.
    pub(crate) fn ecdf(label: &str, samples: &[&Self]) -> Curve {
        let hits =
            samples.iter().flat_map(|sample| targets().flat_map(|target| sample.hits_of(target)));
        distribution(
            label,
            hits.collect(),
            samples.iter().map(|sample| sample.budget).max().unwrap_or(1),
        )
    }
}

fn distribution(label: &str, hits: Vec<Option<u64>>, budget: u64) -> Curve {
    let mut reached: Vec<u64> = hits.iter().copied().flatten().collect();
    reached.sort_unstable();
    let share = |at: u64| reached.partition_point(|&hit| hit <= at) as f64 / hits.len() as f64;
    Curve::steps(label, checkpoints(budget).map(|at| (at as f64, share(at))).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_match_a_hand_calculation_when_maximizing() {
        let task = Task::from(evo_functions::exponential(1)).with_tolerance(0.3);
        let record =
            |trace| Record { seed: 0, evaluations: 100, trace, elapsed: Default::default() };
        let traces = [vec![(1, 0.5), (30, 0.75)], vec![(10, 1.0)], vec![(2, 0.5)]];
        let mut sample = Sample { task, budget: 100, records: traces.map(record).to_vec() };
        assert_eq!(sample.figures(), [1.0, 0.75, 0.75, 0.5, 0.25]);
        assert_eq!(sample.running_times(), [30.0, 10.0, f64::INFINITY]);
        assert_eq!((sample.successes(), sample.expected_running_time()), (2, 70.0));
        sample.records.push(record(vec![]));
        assert_eq!(sample.errors(), [0.25, 0.0, 0.5, f64::INFINITY]);
        assert_eq!(sample.figures()[3], f64::NEG_INFINITY);
    }
}
