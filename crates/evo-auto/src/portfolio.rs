//! Fills each batch from the episodes, in the order that the policy gives.

use evo_core::{Batch, Optimizer, Outcomes, Score, Setup};

use crate::episode::{Episode, Standard};
use crate::launch::Launch;
use crate::policy::Policy;
use crate::warp::Warp;
use crate::{Auto, Method, survey};

#[derive(Clone, Copy, PartialEq)]
enum Survey {
    Due,
    /// Its points are the first so many of the batch.
    Out(usize),
    Done,
}

struct Best {
    point: Vec<f64>,
    score: Score,
    constraints: Vec<f64>,
}

pub(crate) struct Portfolio {
    setup: Setup,
    policy: Policy,
    survey: Survey,
    /// At most one episode of each method.
    episodes: [Option<Episode>; Method::ALL.len()],
    /// Whose points the batch holds, in order, and how many. Any after those belong to none.
    owners: Vec<(Method, usize)>,
    order: Vec<Method>,
    best: Best,
    spent: u64,
}

impl Portfolio {
    pub(crate) fn new(auto: &Auto, setup: Setup) -> Self {
        Self {
            policy: Policy::new(auto, &setup),
            survey: if setup.constraints.count() == 0 { Survey::Due } else { Survey::Done },
            episodes: Default::default(),
            owners: Vec::new(),
            order: Vec::new(),
            best: Best { point: Vec::new(), score: Score::FAILED, constraints: Vec::new() },
            spent: 0,
            setup,
        }
    }

    fn standard(&self) -> Standard {
        Standard { record: self.best.score, negligible: self.policy.negligible() }
    }

    fn close_episodes(&mut self) {
        for (method, slot) in Method::ALL.into_iter().zip(&mut self.episodes) {
            if let Some(episode) = slot.take_if(|episode| !episode.prepare(&self.setup.domain)) {
                self.policy.ended(method, episode.best, episode.spent, self.best.score);
            }
        }
    }

    fn launch(&mut self, method: Method) -> Option<Episode> {
        let (account, mut setup) = (*self.policy.account(method), self.setup.fork());
        setup.budget = setup.budget.saturating_sub(self.spent).max(1);
        let launch = Launch {
            setup,
            best: &self.best.point,
            number: account.episodes,
            last_cost: account.last_cost,
        };
        let Some(mut episode) = launch.start(method) else {
            self.policy.leave_out(method);
            return None;
        };
        self.policy.began(method, self.best.score);
        // A local search begins by asking for its start, whose outcome is known.
        if episode.prepare(&self.setup.domain) && episode.asks_only_for(&self.best.point) {
            episode.receive(self.best.score, &self.best.constraints, self.standard());
            episode.prepare(&self.setup.domain);
        }
        Some(episode)
    }

    /// The first method hands out all that it has, and the others top the batch up to the width.
    fn fill(&mut self, batch: &mut Batch) {
        self.policy.order(self.spent, &mut self.order);
        for place in 0..self.order.len() {
            let method = self.order[place];
            let room = if batch.is_empty() { usize::MAX } else { self.room(batch) };
            if room == 0 {
                return;
            }
            if self.episodes[method as usize].is_none() {
                self.episodes[method as usize] = self.launch(method);
            }
            if let Some(episode) = &mut self.episodes[method as usize] {
                let count = episode.waiting().min(room);
                episode.hand_out(count, batch);
                self.owners.push((method, count));
                self.policy.charge(method, count);
            }
        }
    }

    fn room(&self, batch: &Batch) -> usize {
        batch.len().max(1).next_multiple_of(self.setup.width) - batch.len()
    }

    /// Random points take what room is left. Every other one is drawn in the warped box.
    fn top_up(&mut self, batch: &mut Batch) {
        let (first, room) = (batch.len(), self.room(batch));
        if room > 0 {
            let warp = Warp::new(&self.setup.domain, None);
            self.setup.domain.sample(room, batch, &mut self.setup.rng);
            let warped =
                (first..batch.len()).filter(|&index| (self.spent + index as u64).is_multiple_of(2));
            warped.for_each(|index| warp.apply(&mut batch[index]));
        }
    }
}

impl Optimizer for Portfolio {
    fn ask(&mut self, batch: &mut Batch, _progress: f64) {
        self.close_episodes();
        // Until a point has a value, there is nothing to start from.
        if !self.best.score.is_failed() {
            if self.survey == Survey::Due && self.policy.has_opened(self.spent) {
                survey::points(&mut self.setup, batch);
                self.survey = Survey::Out(batch.len());
            } else {
                self.fill(batch);
            }
        }
        self.top_up(batch);
    }

    fn tell(&mut self, batch: &Batch, outcomes: &Outcomes) {
        let scores = outcomes.scores();
        let leader = evo_core::parts::best_of(scores);
        if scores[leader] < self.best.score {
            self.best.score = scores[leader];
            batch[leader].clone_into(&mut self.best.point);
            outcomes.constraints(leader).clone_into(&mut self.best.constraints);
        }
        self.spent += batch.len() as u64;
        let (standard, mut indices) = (self.standard(), 0..batch.len());
        for (method, count) in self.owners.drain(..) {
            for index in indices.by_ref().take(count) {
                if let Some(episode) = &mut self.episodes[method as usize] {
                    episode.receive(scores[index], outcomes.constraints(index), standard);
                }
            }
        }
        if let Survey::Out(count) = self.survey {
            self.survey = Survey::Done;
            if survey::is_separable(&scores[..count]) {
                self.policy.found_separable();
            }
        }
    }
}
