//! Bayesian optimization, which starts the relay if the problem and the budget are small.

use evo_bayes::Bayes;
use evo_core::parts::Pareto;
use evo_core::{Error, FrontAlgorithm, FrontOptimizer, Outcome, Setup};

const MOST_BUDGET: u64 = 500;
const MOST_VARIABLES: usize = 12;
/// Each objective and each constraint needs a model of its own.
const MOST_OUTPUTS: usize = 20;
const LENGTH: u64 = 150;

pub(super) struct Opening {
    search: Option<Box<dyn FrontOptimizer>>,
    /// The evaluations that the opening has left.
    pub(super) left: u64,
}

impl Opening {
    pub(super) fn new(setup: &mut Setup, objectives: usize) -> Result<Self, Error> {
        let applies = setup.budget <= MOST_BUDGET
            && setup.domain.dimension() <= MOST_VARIABLES
            && objectives + setup.constraints.count() <= MOST_OUTPUTS
            && setup.constraints.equalities == 0;
        let search =
            applies.then(|| Bayes::default().start(setup.fork(), objectives)).transpose()?;
        Ok(Self { search, left: if applies { setup.budget.min(LENGTH) } else { 0 } })
    }

    /// Writes the next point, unless the opening is over.
    pub(super) fn propose(&mut self, ticket: u64, point: &mut [f64], front: &Pareto) -> bool {
        self.search.take_if(|_| self.left == 0);
        self.left = self.left.saturating_sub(1);
        self.search.as_mut().is_some_and(|search| search.propose(ticket, point, front, 0.0))
    }

    /// Records an evaluation, whoever asked for it.
    pub(super) fn learn(
        &mut self,
        ticket: u64,
        x: &[f64],
        values: &[f64],
        outcome: Outcome,
        front: &Pareto,
    ) {
        if let Some(search) = &mut self.search {
            search.learn(ticket, x, values, outcome, front);
        }
    }
}
