//! A run's improvements, thinned so that their number does not grow with the budget.

use std::iter::successors;

use evo_core::math;

use crate::Task;

/// The target errors, whose first hits are kept: 1e2 down to 1e-8, five per decade, as in COCO.
pub(crate) fn targets() -> impl Iterator<Item = f64> {
    (0..=50).map(|step| math::pow(10.0, f64::from(10 - step) / 5.0))
}

/// The evaluation counts at which the best value is kept. They are at most 15% apart, and at most
/// 1% of the budget, but at least one evaluation.
pub(crate) fn checkpoints(budget: u64) -> impl Iterator<Item = u64> {
    let step = move |at: u64| (at / 7).min(budget / 100).max(1);
    successors(Some(1), move |&at| (at < budget).then(|| budget.min(at.saturating_add(step(at)))))
}

pub(crate) struct Tracer<'a> {
    task: &'a Task,
    /// The checkpoints still to come, with the next one last.
    checkpoints: Vec<u64>,
    targets: Vec<f64>,
    /// A later improvement up to this evaluation replaces the last one kept.
    replaceable_until: u64,
    pub(crate) kept: Vec<(u64, f64)>,
}

impl<'a> Tracer<'a> {
    pub(crate) fn new(task: &'a Task, budget: u64) -> Self {
        let mut checkpoints: Vec<u64> = checkpoints(budget).collect();
        checkpoints.reverse();
        let mut targets: Vec<f64> = targets().chain([task.tolerance()]).collect();
        targets.sort_by(f64::total_cmp);
        Self { task, checkpoints, targets, replaceable_until: 0, kept: Vec::new() }
    }

    /// Notes a better feasible value at evaluation `number`.
    pub(crate) fn improve(&mut self, number: u64, value: f64) {
        if number <= self.replaceable_until {
            self.kept.pop();
        }
        self.kept.push((number, value));
        while self.checkpoints.pop_if(|checkpoint| *checkpoint < number).is_some() {}
        self.replaceable_until = self.checkpoints.last().copied().unwrap_or(0);
        let error = self.task.error(value);
        while self.targets.pop_if(|target| error <= *target).is_some() {
            self.replaceable_until = 0;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_every_checkpoint_and_first_hit() {
        let task = Task::from(evo_functions::sphere(1)).with_tolerance(0.0123);
        let value = |number: u64| 1000.0 / number as f64;
        let mut tracer = Tracer::new(&task, 100_000);
        (1..=100_000).for_each(|number| tracer.improve(number, value(number)));
        let is_kept = |number| tracer.kept.contains(&(number, value(number)));
        assert!(tracer.kept.len() < 200 && checkpoints(100_000).all(is_kept));
        // 1000 / 81,301 is the first value within the tolerance.
        assert!([10, 1000, 81_301].into_iter().all(is_kept));
    }
}
