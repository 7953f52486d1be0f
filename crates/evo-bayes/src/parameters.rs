use evo_core::parts::check;
use evo_core::{Algorithm, Error, FrontAlgorithm, FrontOptimizer, Optimizer, Setup};
use serde::{Deserialize, Serialize};

use crate::search::Search;

const MOST_VARIABLES: usize = 100;
const MOST_CONSTRAINTS: usize = 100;
const MOST_MODEL_POINTS: usize = 500;

/// The parameters of Bayesian optimization.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Bayes {
    /// The number of Latin hypercube points before the first model. Known points count toward it.
    /// By default it is a fifth of the budget, but at least 5 and at most 10.
    pub initial_points: Option<usize>,
    /// The most points in one model. The time for a step grows with the cube of this.
    pub model_points: usize,
    /// Whether a single objective is noisy. The last evaluations then repeat the point that the
    /// model believes best, and the run reports their mean.
    pub noisy: bool,
    /// Whether to end the search once a single objective looks like a quadratic. A method with
    /// quadratic models is then faster, because it can follow a narrow valley in any direction.
    pub ends_at_a_bowl: bool,
}

evo_core::setters!(Bayes {
    initial_points: impl Into<Option<usize>>,
    model_points: usize,
    noisy: bool,
    ends_at_a_bowl: bool,
});

impl Default for Bayes {
    fn default() -> Self {
        Self { initial_points: None, model_points: 120, noisy: false, ends_at_a_bowl: false }
    }
}

impl Bayes {
    fn search(&self, setup: Setup, objectives: usize) -> Result<Box<Search>, Error> {
        check::within("model_points", self.model_points, 4..=MOST_MODEL_POINTS)?;
        check::within("initial_points", self.initial_points.unwrap_or(2), 2..=MOST_MODEL_POINTS)?;
        check::within("the number of variables", setup.domain.dimension(), 1..=MOST_VARIABLES)?;
        let constraints = setup.constraints.count();
        check::within("the number of constraints", constraints, 0..=MOST_CONSTRAINTS)?;
        Ok(Box::new(Search::new(self, setup, objectives)))
    }
}

impl Algorithm for Bayes {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        Ok(self.search(setup, 1)?)
    }

    fn needs_budget(&self) -> bool {
        self.noisy
    }
}

impl FrontAlgorithm for Bayes {
    fn start(&self, setup: Setup, objectives: usize) -> Result<Box<dyn FrontOptimizer>, Error> {
        if self.noisy {
            return Err(Error::parameter("noisy", true, "false for several objectives"));
        }
        Ok(self.search(setup, objectives)?)
    }
}
