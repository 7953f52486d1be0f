//! Multi-objective runs, which are scored by the hypervolume of their Pareto front.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use evo_core::parts::{Pareto, check, hypervolume};
use evo_core::{
    FrontAlgorithm, FrontOptimizer, FrontRun, Options, Outcome, Problem, Setup, Status,
};

use crate::task::Several;
use crate::trace::checkpoints;
use crate::{Error, Record};

/// With more objectives than this, the hypervolume is too slow to compute.
const MAX_OBJECTIVES: usize = 5;
/// With more objectives than this, the hypervolume is computed only at the end of a run.
const MAX_TRACED_OBJECTIVES: usize = 3;

impl Several {
    pub(crate) fn start(
        &self,
        problem: &Problem,
        budget: u64,
        algorithm: &dyn FrontAlgorithm,
        seed: u64,
    ) -> Result<FrontRun, evo_core::Error> {
        let run = FrontRun::new(problem, algorithm, &Options::new(budget).seed(seed))?;
        let count = problem.signs().len();
        check::within("the number of objectives in a study", count, 2..=MAX_OBJECTIVES)?;
        check::within("the length of the reference point", self.reference.len(), count..=count)
            .map(|()| run)
    }

    pub(crate) fn run(
        &self,
        problem: &Problem,
        budget: u64,
        algorithm: &dyn FrontAlgorithm,
        seed: u64,
        cancel: &AtomicBool,
    ) -> Result<Record, Error> {
        let (mut run, started) = (self.start(problem, budget, algorithm, seed)?, Instant::now());
        let objectives = self.objectives(seed);
        let (signs, mut trace) = (problem.signs(), Vec::<(u64, f64)>::new());
        let signed = |values: &[f64]| {
            values.iter().zip(&signs).map(|(x, sign)| x * sign).collect::<Vec<_>>()
        };
        let mut measure = |run: &FrontRun| {
            let front = run.front();
            let values: Vec<_> = front.points.iter().map(|point| signed(&point.values)).collect();
            let volume = hypervolume(&values, &signed(&self.reference));
            if front.status == Status::Feasible && trace.last().is_none_or(|last| volume > last.1) {
                trace.push((front.evaluations, volume));
            }
            front.evaluations
        };
        let mut checkpoints =
            checkpoints(budget).filter(|_| signs.len() <= MAX_TRACED_OBJECTIVES).peekable();
        while let Some((number, x)) = run.ask() {
            let mut results = vec![f64::NAN; signs.len() + problem.constraints.count()];
            let (values, constraints) = results.split_at_mut(signs.len());
            objectives(x, values, constraints);
            if cancel.load(Relaxed) {
                return Err(Error::Cancelled);
            }
            run.tell(number, &results)?;
            checkpoints.next_if_eq(&number).inspect(|_| _ = measure(&run));
        }
        Ok(Record { seed, evaluations: measure(&run), trace, elapsed: started.elapsed() })
    }
}

/// Random search, the baseline of a multi-objective study.
#[derive(Debug)]
pub(crate) struct RandomPoints;

struct Sampler(Setup);

impl FrontAlgorithm for RandomPoints {
    fn start(&self, setup: Setup, _: usize) -> Result<Box<dyn FrontOptimizer>, evo_core::Error> {
        Ok(Box::new(Sampler(setup)))
    }
}

impl FrontOptimizer for Sampler {
    fn propose(&mut self, _: u64, point: &mut [f64], _: &Pareto, _: f64) -> bool {
        let Setup { domain, rng, .. } = &mut self.0;
        point.iter_mut().enumerate().for_each(|(j, x)| *x = domain.sample_coordinate(j, rng));
        true
    }

    fn learn(&mut self, _: u64, _: &[f64], _: &[f64], _: Outcome<'_>, _: &Pareto) {}
}
