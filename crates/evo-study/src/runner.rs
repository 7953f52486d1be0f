use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use evo_core::{Algorithm, Evaluation, FrontAlgorithm, Options, Run};
use rayon::iter::{ParallelBridge, ParallelIterator};

use crate::task::Source;
use crate::{Error, Record, Sample, Task, trace::Tracer};

/// A plan to run one algorithm on one task, once for each seed.
#[derive(Clone)]
#[non_exhaustive]
pub struct Series {
    /// The algorithm to run.
    pub algorithm: Arc<dyn Algorithm>,
    /// The problem to run it on.
    pub task: Task,
    /// The number of evaluations that each run may make.
    pub budget: u64,
    /// The seed of each run, which also picks the task's shift and rotation.
    pub seeds: Vec<u64>,
    /// If set, only the last this many evaluations of the budget count. This imitates a paper that
    /// reports its final generation rather than the best point ever seen.
    pub last: Option<u64>,
    /// The multi-objective algorithm, if any, that runs in place of `algorithm`.
    pub(crate) front_algorithm: Option<Arc<dyn FrontAlgorithm>>,
}

impl Series {
    /// Plans a run of `budget` evaluations for each of `seeds`.
    pub fn new(
        algorithm: Arc<dyn Algorithm>,
        task: Task,
        budget: u64,
        seeds: impl IntoIterator<Item = u64>,
    ) -> Self {
        Self {
            algorithm,
            task,
            budget,
            seeds: seeds.into_iter().collect(),
            last: None,
            front_algorithm: None,
        }
    }

    /// Checks that the runs can start, without evaluating anything.
    pub(crate) fn check(&self) -> Result<(), evo_core::Error> {
        match (&self.front_algorithm, &self.task.source) {
            (Some(algorithm), Source::Several(several)) => {
                several.start(self.task.problem(), self.budget, &**algorithm, 0).map(drop)
            }
            (Some(_), _) => Err(evo_core::Error::parameter(
                "the number of objectives",
                1,
                "at least 2 for this algorithm",
            )),
            _ => self.start(0).map(drop),
        }
    }

    fn start(&self, seed: u64) -> Result<Run, evo_core::Error> {
        Run::new(self.task.problem(), &*self.algorithm, &Options::new(self.budget).seed(seed))
    }

    /// A run that is cancelled gives no record.
    pub(crate) fn run(&self, seed: u64, cancel: &AtomicBool) -> Result<Record, Error> {
        if let (Some(algorithm), Source::Several(several)) =
            (&self.front_algorithm, &self.task.source)
        {
            return several.run(self.task.problem(), self.budget, &**algorithm, seed, cancel);
        }
        let (objective, started) = (self.task.instance(seed), Instant::now());
        let mut tracer = Tracer::new(&self.task, self.budget);
        let uncounted = self.last.map_or(u64::MAX, |last| self.budget.saturating_sub(last));
        let mut least = f64::INFINITY;
        let observer = |seen: &Evaluation| {
            let counts = if self.last.is_some() { seen.number > uncounted } else { seen.improved };
            if counts
                && seen.violation == 0.0
                && (seen.improved || self.task.error(seen.value) < least)
            {
                least = self.task.error(seen.value);
                tracer.improve(seen.number, seen.value);
            }
            if cancel.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let solution = self.start(seed)?.solve(&*objective, observer);
        if cancel.load(Relaxed) {
            return Err(Error::Cancelled);
        }
        tracer.kept.shrink_to_fit();
        Ok(Record {
            seed,
            evaluations: solution.evaluations,
            trace: tracer.kept,
            elapsed: started.elapsed(),
        })
    }
}

/// Makes all runs on `threads` threads, and returns a sample for each series.
///
/// `finished` is called as each run ends. The number of threads does not change the results.
pub fn run_all(
    all: &[Series],
    threads: usize,
    finished: &(dyn Fn(&Series) + Sync),
) -> Result<Vec<Sample>, Error> {
    run_each(all, threads, &|index, seed| {
        let record = all[index].run(seed, &AtomicBool::new(false))?;
        finished(&all[index]);
        Ok(record)
    })
}

pub(crate) fn thread_pool(threads: usize) -> Result<rayon::ThreadPool, evo_core::Error> {
    evo_core::parts::check::within("threads", threads, 1..=4096)?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|error| evo_core::Error::Threads(error.to_string()))
}

/// Calls `run` in parallel, with the index of each series and each of its seeds.
pub(crate) fn run_each(
    all: &[Series],
    threads: usize,
    run: &(dyn Fn(usize, u64) -> Result<Record, Error> + Sync),
) -> Result<Vec<Sample>, Error> {
    let mut jobs: Vec<(usize, usize)> =
        (0..all.len()).flat_map(|i| (0..all[i].seeds.len()).map(move |place| (i, place))).collect();
    // Go seed by seed, so that progress is steady and the time left can be estimated. Within a
    // seed, start the long runs first, so that no thread ends up working alone.
    jobs.sort_by_key(|&(index, place)| {
        let series = &all[index];
        (place * 1000 / series.seeds.len(), std::cmp::Reverse(series.budget))
    });
    let pool = thread_pool(threads)?;
    let work = |job: (usize, usize)| Ok((job, run(job.0, all[job.0].seeds[job.1])?));
    let mut done: Vec<_> =
        pool.install(|| jobs.into_iter().par_bridge().map(work).collect::<Result<_, Error>>())?;
    done.sort_by_key(|(job, _)| *job);
    let mut records = done.into_iter().map(|(_, record)| record);
    let sample = |series: &Series| Sample {
        task: series.task.clone(),
        budget: series.budget,
        records: records.by_ref().take(series.seeds.len()).collect(),
    };
    Ok(all.iter().map(sample).collect())
}
