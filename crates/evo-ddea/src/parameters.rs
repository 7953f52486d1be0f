use evo_constraints::LinearPenalty;
use evo_core::parts::{check, script};
use evo_core::{Algorithm, Error, Optimizer, Setup};
use serde::{Deserialize, Serialize};

use crate::search::Search;

/// The parameters of Bi-DDEA, or of LP-DDEA.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Ddea {
    /// How constraints are handled.
    pub handling: Handling,
    /// The learning factor α: how strongly an agent's fitness and growth change the spread (range)
    /// and the number (scale) of its children.
    pub learning_factor: f64,
    /// The number of rounds in the outer loop. The grid grows from 5 to 10 cells per side over
    /// them.
    pub rounds: usize,
    /// The iterations of the inner loop.
    pub iterations: usize,
    /// If the grid would have more cells than this, this many random partitions are used instead.
    pub max_partitions: usize,
    /// Whether the numbers of partitions and children adapt to the budget.
    pub plan: Plan,
    /// Whether each round covers a box four times narrower, around the best point.
    /// It helps where the box is far larger than the optimum's basin.
    pub zoom: bool,
    /// Whether the next basic agents are chosen by their potential superiority (eq. 11), as in the
    /// paper. An infeasible agent can then outrank a feasible one.
    pub by_superiority: bool,
    /// Whether the next basic agents are chosen among the creative agents alone, as in step 11.
    /// Otherwise the present basic agents compete with them.
    pub replaces_basic_agents: bool,
    /// Whether the partition at the best point starts with the range of a cell, like any other.
    /// Otherwise it keeps the range that the best point had.
    pub resets_promoted_range: bool,
    /// Whether a creative agent that becomes a basic agent keeps the range and the scale of
    /// eqs. 14, 16, 18 and 19. Otherwise step 5 overwrites them, as in the paper's list of steps.
    pub inherits: bool,
    /// Whether a partition starts with the fewest basic agents (SSF) instead of the most (SSC).
    pub starts_small: bool,
}

evo_core::setters!(Ddea {
    handling: Handling,
    learning_factor: f64,
    rounds: usize,
    iterations: usize,
    max_partitions: usize,
    plan: Plan,
    zoom: bool,
    by_superiority: bool,
    replaces_basic_agents: bool,
    resets_promoted_range: bool,
    inherits: bool,
    starts_small: bool,
});

/// How constraints are handled.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Handling {
    /// Bi-DDEA: feasible and infeasible agents are scored separately.
    Bidirectional,
    /// LP-DDEA: a linear penalty of this weight.
    LinearPenalty(f64),
}

/// Whether the numbers of partitions and children adapt to the budget.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Plan {
    /// As in the paper, an agent has n to 5n children for n variables, and the run ends after the
    /// last round.
    Fixed,
    /// The numbers of partitions and children are reduced until the rounds fit in the budget. The
    /// rounds then repeat until the budget is spent.
    Budget,
}

impl Default for Ddea {
    fn default() -> Self {
        Self {
            handling: Handling::Bidirectional,
            learning_factor: 0.5,
            rounds: 5,
            iterations: 8,
            max_partitions: 25,
            plan: Plan::Budget,
            zoom: false,
            by_superiority: false,
            replaces_basic_agents: false,
            resets_promoted_range: false,
            inherits: false,
            starts_small: false,
        }
    }
}

impl Ddea {
    /// The paper's steps and settings, at the upper end of the ranges that it gives. A run takes
    /// about 190,000 evaluations in two dimensions. It matches about 2 of the 6 published means.
    pub fn gao_printed() -> Self {
        Self { replaces_basic_agents: true, resets_promoted_range: true, ..Self::gao_repaired() }
    }

    /// [`Self::gao_printed`] with [`Self::inherits`] set, so that eqs. 14, 16, 18 and 19 take
    /// effect. It matches about 4 of the 6 published means.
    pub fn gao_inheriting() -> Self {
        Self { inherits: true, ..Self::gao_printed() }
    }

    /// [`Self::gao_printed`] with two repairs: basic agents compete with their children, and the
    /// partition at the best point keeps that point's range. It matches 5 or 6 of the 6 published
    /// means.
    pub fn gao_repaired() -> Self {
        Self { by_superiority: true, ..Self::gao() }
    }

    /// [`Self::gao_repaired`] with a third departure from the paper: it selects feasible agents
    /// first. It matches 5 or 6 of the 6 published means. Its preset is also named
    /// `gao-feasible-first`.
    pub fn gao() -> Self {
        Self { max_partitions: 100, plan: Plan::Fixed, ..Self::default() }
    }

    /// [`Self::gao_repaired`] with [`Self::starts_small`] set, which tests the paper's claim that
    /// the first population does not matter. It has no published results to match.
    pub fn gao_small_start() -> Self {
        Self { starts_small: true, ..Self::gao_repaired() }
    }

    /// Turns these settings into LP-DDEA, which the paper names but never defines. This
    /// reconstruction uses a penalty weight of 10. Applied to [`Self::gao_repaired`], it is the
    /// preset `gao-reconstructed`, and matches 5 or 6 of the 6 published means.
    #[must_use]
    pub fn with_linear_penalty(self) -> Self {
        Self { handling: Handling::LinearPenalty(10.0), ..self }
    }
}

impl Algorithm for Ddea {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        if let Handling::LinearPenalty(weight) = self.handling {
            let inner = Self { handling: Handling::Bidirectional, ..self.clone() };
            return LinearPenalty::new(inner, weight).start(setup);
        }
        let dimension = setup.domain.dimension();
        check::fraction("learning_factor", self.learning_factor)?;
        check::within("rounds", self.rounds, 1..=1_000_000)?;
        check::within("iterations", self.iterations, 1..=1_000_000)?;
        check::population("max_partitions", self.max_partitions, 1, dimension)?;
        Ok(script(dimension, |evaluator| Search::new(self.clone(), setup, evaluator).run()))
    }
}
