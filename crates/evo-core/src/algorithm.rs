use crate::parts::Archive;
use crate::{Batch, Constraints, Domain, Error, Estimate, Outcome, Outcomes, Problem, Rng};

/// An algorithm with its parameters, from which any number of runs can start.
pub trait Algorithm: Send + Sync {
    /// Checks the parameters and returns the state of a fresh run.
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error>;

    /// Whether the algorithm follows a schedule that ends with the budget. An algorithm without
    /// such a schedule can run until a time limit, with no budget.
    fn needs_budget(&self) -> bool {
        true
    }

    /// Whether the algorithm evaluates its best point again to detect noise, and reports a
    /// [belief](Optimizer::belief) if the results differ. A resumed run can then distinguish a
    /// changed objective from a noisy one.
    fn tests_for_noise(&self) -> bool {
        false
    }
}

impl<A: Algorithm + ?Sized> Algorithm for Box<A> {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        (**self).start(setup)
    }

    fn needs_budget(&self) -> bool {
        (**self).needs_budget()
    }

    fn tests_for_noise(&self) -> bool {
        (**self).tests_for_noise()
    }
}

/// The state of an algorithm during a run. It never calls the objective.
///
/// Calls to `ask` and `tell` alternate, beginning with `ask`. If the run ends in the middle of a
/// batch, `tell` is not called for that batch.
pub trait Optimizer: Send {
    /// Adds the next points to the empty `batch`. If none is added, the run ends as converged.
    /// `progress` is the fraction of the budget that has been spent.
    fn ask(&mut self, batch: &mut Batch, progress: f64);

    /// Receives the outcomes of the last batch. Lower scores are always better.
    ///
    /// Read the points from `batch`, not from your own copy. The driver clamps them to the bounds,
    /// and replaces the very first point with the user's starting point, if there is one.
    fn tell(&mut self, batch: &Batch, outcomes: &Outcomes);

    /// The point that the optimizer believes to be best, if it has found the objective to be noisy.
    /// The run then reports this estimate instead of the luckiest evaluation.
    fn belief(&self) -> Option<&Estimate> {
        None
    }

    /// Whether every point of the domain has been evaluated, with no sign of noise.
    fn is_certain(&self) -> bool {
        false
    }

    /// The optimizer's asynchronous interface, if it has one. A run uses either the stream or `ask`
    /// and `tell`, never both.
    fn stream(&mut self) -> Option<&mut dyn Stream> {
        None
    }
}

/// An asynchronous optimizer: it proposes one point at a time, and accepts outcomes in any order.
pub trait Stream {
    /// Writes the next point, whose outcome will arrive with the same `ticket`.
    ///
    /// Returns `false` if the optimizer needs more outcomes first. If no evaluation is pending at
    /// that moment, the run ends as converged.
    fn propose(&mut self, ticket: u64, point: &mut [f64], progress: f64) -> bool;

    /// Receives one outcome, with the point as it was evaluated.
    fn learn(&mut self, ticket: u64, point: &[f64], outcome: Outcome<'_>);
}

/// Everything that an algorithm is told about its run.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Setup {
    /// The box to search. It has at least one coordinate.
    pub domain: Domain,
    /// The constraints that each outcome reports.
    pub constraints: Constraints,
    /// The indices of the [required](Problem::require) inequalities. A point that violates one of
    /// them costs no budget.
    pub required: Vec<usize>,
    /// How many residuals each outcome reports; 0 unless the problem is a fit.
    pub residuals: usize,
    /// The user's starting point, in the coordinates of the domain.
    pub start: Option<Vec<f64>>,
    /// Points that were evaluated before this search. A model-based algorithm can learn from them.
    pub known: Archive,
    /// How many evaluations the run may make.
    pub budget: u64,
    /// The preferred number of points per batch.
    pub width: usize,
    /// The only source of randomness.
    pub rng: Rng,
}

impl Setup {
    /// The setup that a run of `problem` gives its algorithm, at width 1.
    /// Use it to test an algorithm without the driver.
    pub fn new(problem: &Problem, budget: u64, seed: u64) -> Result<Self, Error> {
        problem.check()?;
        let free = || problem.variables.iter().filter(|v| v.range().0 < v.range().1);
        let domain = Domain::new(free());
        let mut rng = Rng::new(seed);
        let start = free().any(|variable| variable.start.is_some()).then(|| {
            let coordinates = free().enumerate().map(|(j, variable)| match variable.start {
                Some(value) => domain.coordinate(j, value),
                None => domain.sample_coordinate(j, &mut rng),
            });
            coordinates.collect()
        });
        let constraints = problem.constraints;
        let known = Archive::new(domain.dimension(), constraints.count(), 0);
        Ok(Self {
            domain,
            constraints,
            required: problem.required.clone(),
            residuals: problem.residuals,
            start,
            known,
            budget,
            width: 1,
            rng,
        })
    }

    /// A setup for a sub-search of this run. It has the same problem and an independent random
    /// number generator, but no starting point and no known points.
    pub fn fork(&mut self) -> Self {
        let Self { constraints, residuals, budget, width, .. } = *self;
        let (domain, rng) = (self.domain.clone(), self.rng.fork());
        let known = Archive::new(domain.dimension(), constraints.count(), 0);
        Self {
            domain,
            constraints,
            required: self.required.clone(),
            residuals,
            start: None,
            known,
            budget,
            width,
            rng,
        }
    }
}
