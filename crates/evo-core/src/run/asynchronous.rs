use super::outstanding::Outstanding;
use super::{Options, Run, Solution};
use crate::{Algorithm, Error, Outcome, Problem};

/// An asynchronous run, which hands out one point at a time and accepts results in any order.
///
/// No worker has to wait for another, but the result depends on the order of the calls. Set the
/// [width](Options::width) to the number of points that are evaluated at the same time.
///
/// ```
/// use evo_core::{AsyncRun, Options, Problem, RandomSearch};
///
/// let (problem, options) = (Problem::new([(-1.0, 1.0)]), Options::new(100).width(2));
/// let mut run = AsyncRun::new(&problem, &RandomSearch::default(), &options)?;
/// let (slow, first) = run.ask().map(|(number, x)| (number, x[0].abs())).unwrap();
/// while let Some((number, x)) = run.ask() {
///     let value = x[0].abs();
///     run.tell(number, &[value])?;
/// }
/// run.tell(slow, &[first])?;
/// assert_eq!(run.solution().evaluations, 100);
/// # Ok::<(), evo_core::Error>(())
/// ```
pub struct AsyncRun {
    run: Run,
    outstanding: Outstanding,
}

impl AsyncRun {
    /// Like [`Run::new`], but rejects an algorithm that has no [`Stream`](crate::Stream).
    pub fn new(
        problem: &Problem,
        algorithm: &dyn Algorithm,
        options: &Options,
    ) -> Result<Self, Error> {
        let mut run = Run::new(problem, algorithm, options)?;
        if run.optimizer.as_mut().is_some_and(|optimizer| optimizer.stream().is_none()) {
            return Err(Error::NeedsBatches);
        }
        Ok(Self { outstanding: Outstanding::new(run.batch.dimension()), run })
    }

    /// The next point to evaluate, with its number.
    ///
    /// If this returns `None`, ask again after the next [`tell`](Self::tell). If it returns `None`
    /// while no result is pending, the run is over.
    pub fn ask(&mut self) -> Option<(u64, &[f64])> {
        let Self { run, outstanding } = self;
        let stream = run.optimizer.as_mut().and_then(|optimizer| optimizer.stream());
        outstanding.ask(&mut run.tally.rules, &mut run.encoding, |number, point, progress| {
            stream.map_or(number == 1, |stream| stream.propose(number, point, progress))
        })
    }

    /// Reports the `results` of point `number`: its value, its constraints and any residuals.
    pub fn tell(&mut self, number: u64, results: &[f64]) -> Result<(), Error> {
        let Self { run, outstanding } = self;
        if results.len() != 1 + run.tail {
            return Err(Error::Tell { got: results.len(), pending: 1, per_point: 1 + run.tail });
        }
        let (constraints, residuals) = results[1..].split_at(run.tally.constraints.count());
        let score = run.tally.score(results[0], constraints);
        outstanding.settle(number, |point, x| {
            run.tally.count(x, score, constraints);
            if let Some(stream) = run.optimizer.as_mut().and_then(|optimizer| optimizer.stream()) {
                stream.learn(number, point, Outcome { score, constraints, residuals });
            }
        })?;
        if let Some(belief) = run.optimizer.as_ref().and_then(|optimizer| optimizer.belief()) {
            run.tally.believe(belief, &run.encoding);
        }
        run.tally.check_results();
        run.tally.rules.check_time();
        Ok(())
    }

    /// The best point so far. Until the run is over, its `stop` is
    /// [`Interrupted`](crate::Stop::Interrupted).
    pub fn solution(&self) -> Solution {
        self.run.solution()
    }
}
