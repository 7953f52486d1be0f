//! The default for several objectives. docs/objectives.md tells the same in prose.

mod breeder;
mod legs;
mod niches;

use std::collections::BTreeMap;

use evo_core::parts::{Memo, Pareto};
use evo_core::{Error, FrontAlgorithm, FrontOptimizer, Outcome, Setup};
use serde::{Deserialize, Serialize};

use crate::{Nsga2, Variation};
use breeder::{Birth, Breeder};
use legs::Legs;
use niches::Niches;

pub(crate) fn knob(name: &'static str, default: f64) -> f64 {
    thread_local!(static K: std::cell::RefCell<Vec<(&'static str, f64)>> = Default::default());
    K.with_borrow_mut(|k| match k.iter().find(|it| it.0.as_ptr() == name.as_ptr()) {
        Some(it) => it.1,
        None => {
            let v = std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default);
            k.push((name, v));
            v
        }
    })
}

/// A point that was evaluated before is asked for again at most so often, before any new one will do.
const MOST_REPEATS: usize = 20;

/// The default for several objectives. It has nothing to tune.
///
/// `auto` first finds the ends of the front and a compromise. In a large budget a differential
/// evolution then spreads out. The rest breeds from the front, by whichever kinds of step have
/// lately added most hypervolume. No point is evaluated twice.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Relay {}

impl FrontAlgorithm for Relay {
    fn start(&self, mut setup: Setup, objectives: usize) -> Result<Box<dyn FrontOptimizer>, Error> {
        let (n, budget) = (setup.domain.dimension() as f64, setup.budget as f64);
        let is_ample = budget > knob("AMPLE", 200.0) * n;
        let share = if is_ample { knob("LEGS2", 0.2) } else { knob("LEGS1", 0.4) };
        let evolved = if is_ample { knob("EVO", 0.3) } else { 0.0 };
        let size = (evolved * budget / knob("GENS", 80.0)).clamp(20.0, 200.0) as usize;
        let evolution = Nsga2 {
            population: Some(size),
            variation: Variation::Differential,
            ..Nsga2::default()
        };
        Ok(Box::new(Runner {
            legs: Legs::new(setup.fork(), objectives, share),
            evolution: evolution.start(setup.fork(), objectives)?,
            evolved: (evolved * budget) as u64,
            niches: Niches::new(objectives, setup.fork()),
            breeder: Breeder::new(setup.fork()),
            memo: Memo::new(&setup.domain, setup.budget, 0),
            owners: BTreeMap::new(),
            setup,
        }))
    }
}

#[derive(Clone, Copy)]
enum Owner {
    Legs,
    Evolution,
    Breeder(Birth),
    Nobody,
}

struct Runner {
    setup: Setup,
    legs: Legs,
    evolution: Box<dyn FrontOptimizer>,
    /// The evaluations that it has left.
    evolved: u64,
    niches: Niches,
    breeder: Breeder,
    memo: Memo,
    owners: BTreeMap<u64, Owner>,
}

impl Runner {
    fn draw(&mut self, ticket: u64, point: &mut [f64], front: &Pareto, progress: f64) -> Owner {
        if self.legs.propose(ticket, point, front) {
            return Owner::Legs;
        }
        if self.evolved > 0 || front.is_empty() {
            self.evolved = self.evolved.saturating_sub(1);
            self.evolution.propose(ticket, point, front, progress);
            return Owner::Evolution;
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
            if matches!(owner, Owner::Legs) {
                self.legs.repeat(ticket, point);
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
        self.legs.learn(matches!(owner, Owner::Legs).then_some(ticket), point, values, outcome);
        let gain = self.niches.offer(point, values, outcome.score.violation(), front);
        match owner {
            Owner::Evolution => self.evolution.learn(ticket, point, values, outcome, front),
            Owner::Breeder(birth) => self.breeder.reward(birth, gain),
            Owner::Nobody => _ = self.memo.show(point),
            Owner::Legs => {}
        }
    }
}
