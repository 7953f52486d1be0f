//! The default for several objectives. docs/objectives.md describes it too.

mod batched;
mod breeder;
mod niches;
mod opening;
mod projection;
mod subproblems;

use std::collections::BTreeMap;

use evo_core::parts::{Memo, Pareto};
use evo_core::{Error, FrontAlgorithm, FrontOptimizer, Outcome, Setup};
use serde::{Deserialize, Serialize};

use crate::{Nsga2, Variation};
use breeder::{Breeder, Step};
use niches::Niches;
use opening::Opening;
use projection::Projection;
use subproblems::Subproblems;

// The numbers in this module were tuned on instances from 6 up, and on seeds from 101 up.

/// A budget counts as large from this many evaluations per variable.
const AMPLE: f64 = 200.0;
/// `auto`'s share of a small budget, and of a large one.
const AUTO_SHARE: (f64, f64) = (0.4, 0.15);
/// `auto`'s share if there are discrete variables and constraints. Such problems need its discrete
/// moves, and gain nothing from the coordinate search or the evolution.
const DISCRETE_AUTO_SHARE: f64 = 0.5;
/// In a large budget, a coordinate search gets this many rounds, but at most this share.
const SCAN: (f64, f64) = (150.0, 0.2);
/// In a large budget, differential evolution gets this share, and aims for this many generations.
const EVOLUTION: (f64, f64) = (0.15, 80.0);
/// After this many proposals in a row that were evaluated before, any new point is taken.
const MOST_REPEATS: usize = 20;

/// The default for several objectives. It has nothing to tune.
///
/// In a small budget, Bayesian optimization runs first. Then `auto` finds the ends of the front,
/// and a compromise between them. In a large budget, a coordinate search runs before `auto`, and
/// differential evolution after it. The rest of the budget goes to variations of the front's
/// points, favouring the kinds of step that have recently added the most hypervolume. No point is
/// evaluated twice.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Relay {}

impl FrontAlgorithm for Relay {
    fn start(&self, mut setup: Setup, objectives: usize) -> Result<Box<dyn FrontOptimizer>, Error> {
        let opening = Opening::new(&mut setup, objectives)?;
        let (n, budget) = (setup.domain.dimension() as f64, (setup.budget - opening.left) as f64);
        let is_constrained_discrete = setup.constraints.count() > 0
            && (0..setup.domain.dimension()).any(|j| setup.domain.is_integer(j));
        // Neither the coordinate search nor the evolution can follow an equality constraint.
        let is_ample =
            budget > AMPLE * n && !is_constrained_discrete && setup.constraints.equalities == 0;
        let usual = if is_ample { AUTO_SHARE.1 } else { AUTO_SHARE.0 };
        let searched = budget * if is_constrained_discrete { DISCRETE_AUTO_SHARE } else { usual };
        let scanned = f64::from(is_ample) * (SCAN.0 * (n + 1.0)).min(SCAN.1 * budget);
        let evolved = f64::from(is_ample) * EVOLUTION.0 * budget;
        let size = (evolved / EVOLUTION.1).clamp(20.0, 200.0) as usize;
        let evolution = Nsga2 {
            population: Some(size),
            variation: Variation::Differential,
            ..Nsga2::default()
        };
        Ok(Box::new(Runner {
            opening,
            subproblems: Subproblems::new(
                setup.fork(),
                objectives,
                scanned,
                searched,
                is_constrained_discrete,
            ),
            evolution: evolution.start(setup.fork(), objectives)?,
            evolved: evolved as u64,
            niches: Niches::new(objectives, setup.fork()),
            breeder: Breeder::new(setup.fork()),
            projection: Projection::new(setup.domain.clone(), setup.constraints),
            memo: Memo::new(&setup.domain, setup.budget, 0).with_rounding(),
            owners: BTreeMap::new(),
            setup,
        }))
    }
}

#[derive(Clone, Copy)]
enum Owner {
    Opening,
    Subproblems,
    Evolution,
    Breeder(Step),
    Projection,
    Nobody,
}

struct Runner {
    setup: Setup,
    opening: Opening,
    subproblems: Subproblems,
    evolution: Box<dyn FrontOptimizer>,
    /// The evaluations that the evolution has left.
    evolved: u64,
    niches: Niches,
    breeder: Breeder,
    projection: Projection,
    memo: Memo,
    owners: BTreeMap<u64, Owner>,
}

impl Runner {
    fn draw(&mut self, ticket: u64, point: &mut [f64], front: &Pareto, progress: f64) -> Owner {
        if self.opening.propose(ticket, point, front) {
            return Owner::Opening;
        }
        if self.subproblems.propose(ticket, point, front) {
            return Owner::Subproblems;
        }
        if self.evolved > 0 || front.is_empty() {
            self.evolved = self.evolved.saturating_sub(1);
            self.evolution.propose(ticket, point, front, progress);
            return Owner::Evolution;
        }
        if self.projection.propose(ticket, point) {
            return Owner::Projection;
        }
        self.niches.refresh(front);
        Owner::Breeder(self.breeder.breed(point, &self.niches, front))
    }
}

impl FrontOptimizer for Runner {
    fn propose(&mut self, ticket: u64, point: &mut [f64], front: &Pareto, progress: f64) -> bool {
        if self.memo.is_complete() {
            return false;
        }
        // The driver puts the start first.
        if let Some(start) = self.setup.start.take() {
            point.copy_from_slice(&start);
            self.memo.show(point);
            return true;
        }
        for _ in 0..MOST_REPEATS {
            let owner = self.draw(ticket, point, front, progress);
            self.setup.domain.clamp(point);
            if self.memo.show(point).1 {
                self.owners.insert(ticket, owner);
                return true;
            }
            if matches!(owner, Owner::Subproblems) {
                self.subproblems.repeat(ticket, point);
            } else if let Some(step) = self.projection.abandon(ticket) {
                self.breeder.reward(step, 0.0);
            }
        }
        self.memo.unseen(point, &mut self.setup.rng) && self.memo.show(point).1
    }

    fn learn(
        &mut self,
        ticket: u64,
        point: &[f64],
        values: &[f64],
        outcome: Outcome<'_>,
        front: &Pareto,
    ) {
        let owner = self.owners.remove(&ticket).unwrap_or(Owner::Nobody);
        self.opening.learn(ticket, point, values, outcome, front);
        self.subproblems.learn(
            matches!(owner, Owner::Subproblems).then_some(ticket),
            point,
            values,
            outcome,
        );
        let gain = self.niches.offer(point, values, outcome.score.violation(), front);
        match owner {
            Owner::Evolution => self.evolution.learn(ticket, point, values, outcome, front),
            Owner::Breeder(step) if self.projection.begin(step, point, outcome) => {}
            Owner::Breeder(step) => self.breeder.reward(step, gain),
            Owner::Projection => {
                if let Some(step) = self.projection.learn(ticket, point, outcome) {
                    self.breeder.reward(step, gain);
                }
            }
            Owner::Nobody => _ = self.memo.show(point),
            Owner::Opening | Owner::Subproblems => {}
        }
    }
}
