//! The steps of section 2.3. A range is half the side of a cube, as a fraction of the box.

use evo_constraints::bidirectional::{Factors, Scorer, reliability};
use evo_core::parts::Evaluator;
use evo_core::{Batch, Score, Setup, vector};

use crate::brood::Brood;
use crate::layout::{Sizes, Window, cells_per_side};
use crate::{Ddea, Plan};

#[derive(Clone, Copy)]
struct Agent {
    partition: usize,
    parent: Score,
    score: Score,
    /// A new agent holds its parent's range and scale until its own are computed.
    brood: Brood,
}

/// Agents and their positions.
struct Agents {
    list: Vec<Agent>,
    points: Batch,
}

impl Agents {
    fn new(dimension: usize) -> Self {
        Self { list: Vec::new(), points: Batch::new(dimension) }
    }

    fn clear(&mut self) {
        self.list.clear();
        self.points.clear();
    }

    fn push(&mut self, agent: Agent, point: &[f64]) {
        self.list.push(agent);
        self.points.push(point);
    }
}

/// The best point so far, with the range within which it would scatter children.
struct Incumbent {
    point: Vec<f64>,
    score: Score,
    range: f64,
}

pub(crate) struct Search {
    parameters: Ddea,
    setup: Setup,
    evaluator: Evaluator,
    sizes: Sizes,
    scorer: Scorer,
    factors: Vec<Factors>,
    partitions: Vec<Brood>,
    /// The BAs, and after them any CAs.
    agents: Agents,
    spare: Agents,
    /// For each point that is being evaluated: its partition, and its parent's score and brood.
    births: Vec<(usize, Score, Brood)>,
    /// For each partition, the rank and the index of its best agents, best first.
    leaders: Vec<Vec<(Score, usize)>>,
    incumbent: Incumbent,
}

/// Inserts `entry` into the sorted list `least`, which keeps only the `most` smallest entries.
fn keep_least(least: &mut Vec<(Score, usize)>, most: usize, entry: (Score, usize)) {
    if least.len() < most || least.pop_if(|last| entry.0 < last.0).is_some() {
        let place = least.iter().rposition(|other| other.0 <= entry.0).map_or(0, |at| at + 1);
        least.insert(place, entry);
    }
}

/// Adds a uniform random point from the part of the cube around `centre` that is inside the box.
fn scatter(batch: &mut Batch, setup: &mut Setup, centre: &[f64], range: f64) {
    let (domain, draws) = (&setup.domain, setup.rng.uniforms(centre.len()));
    let columns = [centre, domain.lower(), domain.upper(), draws];
    vector::dispatch(
        #[inline(always)]
        || {
            vector::update(batch.add(), columns, |_, [centre, lower, upper, draw]| {
                let reach = range * (upper - lower);
                let from = vector::clamp(centre - reach, lower, upper);
                from + draw * (vector::clamp(centre + reach, lower, upper) - from)
            })
        },
    );
}

impl Search {
    pub(crate) fn new(parameters: Ddea, setup: Setup, evaluator: Evaluator) -> Self {
        let dimension = setup.domain.dimension();
        Self {
            sizes: Sizes::new(&parameters, dimension, setup.budget),
            scorer: Scorer::default(),
            factors: Vec::new(),
            partitions: Vec::new(),
            agents: Agents::new(dimension),
            spare: Agents::new(dimension),
            births: Vec::new(),
            leaders: Vec::new(),
            incumbent: Incumbent {
                point: setup.domain.lower().to_vec(),
                score: Score::FAILED,
                range: 1.0,
            },
            parameters,
            setup,
            evaluator,
        }
    }

    pub(crate) async fn run(mut self) {
        let Ddea { rounds, iterations, plan, .. } = self.parameters;
        loop {
            for round in 0..rounds {
                self.partition(round).await;
                for t in 1..=iterations {
                    self.create(t == 1).await;
                    self.select(reliability(
                        t as f64 / iterations as f64,
                        (round + 1) as f64 / rounds as f64,
                    ));
                }
            }
            if plan == Plan::Fixed {
                return;
            }
        }
    }

    /// Steps 1, 2 and 13: creates the PAs, adds one at the best point so far, and draws their BAs.
    async fn partition(&mut self, round: usize) {
        let known = self.incumbent.score != Score::FAILED;
        let zooms = if self.parameters.zoom && known { round.min(30) as u32 } else { 0 };
        let share = evo_core::math::powi(0.25, zooms);
        let window = Window { domain: &self.setup.domain, around: &self.incumbent.point, share };
        let side = cells_per_side(round, self.parameters.rounds);
        let (mut centres, range) = window.divide(side, self.sizes.partitions, &mut self.setup.rng);
        let Sizes { floor, ceiling, .. } = self.sizes;
        let scale = if self.parameters.starts_small { floor } else { ceiling };
        self.partitions.clear();
        self.partitions.resize(centres.len(), Brood { range, scale });
        self.agents.clear();

        let probes = self.evaluator.new_batch();
        for centre in centres.iter() {
            scatter(probes, &mut self.setup, centre, range);
        }
        self.evaluator.evaluate().await;
        let mut parents = self.evaluator.scores().to_vec();
        if known {
            let Incumbent { ref point, score, range: own } = self.incumbent;
            let range = if self.parameters.resets_promoted_range { range } else { own };
            let (partition, brood) = (centres.len(), Brood { range, scale });
            self.agents.push(Agent { partition, parent: score, score, brood }, point);
            self.partitions.push(brood);
            centres.push(point);
            parents.push(score);
        }
        (0..self.evaluator.batch().len()).for_each(|probe| self.update_incumbent(probe, range));

        let batch = self.evaluator.new_batch();
        for (index, partition) in self.partitions.iter().enumerate() {
            for _ in 0..scale as usize {
                scatter(batch, &mut self.setup, &centres[index], partition.range);
                self.births.push((index, parents[index], *partition));
            }
        }
        self.evaluate_children().await;
    }

    /// Steps 3 to 6: each BA gets its range and scale (eqs. 13 and 17), and draws its CAs.
    async fn create(&mut self, is_first: bool) {
        self.score_agents();
        let (alpha, batch) = (self.parameters.learning_factor, self.evaluator.new_batch());
        for (index, (agent, &factors)) in self.agents.list.iter_mut().zip(&self.factors).enumerate()
        {
            if is_first || !self.parameters.inherits {
                let brood = self.partitions[agent.partition].of_child(alpha, factors);
                agent.brood = brood.limited(&self.sizes, agent.score);
            }
            for _ in 0..agent.brood.scale.round() as usize {
                scatter(batch, &mut self.setup, &self.agents.points[index], agent.brood.range);
                self.births.push((agent.partition, agent.score, agent.brood));
            }
            // A BA that survives into the next iteration counts as having zero growth.
            agent.parent = agent.score;
        }
        if self.parameters.replaces_basic_agents {
            self.agents.clear();
        }
        self.evaluate_children().await;
    }

    /// Steps 7 to 11: each PA adapts to its best agent and selects its next BAs (eqs. 14-16,
    /// 18-21).
    fn select(&mut self, reliability: f64) {
        self.score_agents();
        let (alpha, pool) = (self.parameters.learning_factor, &self.agents.list);
        self.leaders.resize(self.partitions.len(), Vec::new());
        self.leaders.iter_mut().for_each(Vec::clear);
        for (index, (agent, factors)) in pool.iter().zip(&self.factors).enumerate() {
            let rank = match self.parameters.by_superiority {
                true => Score::new(-factors.combined(reliability), 0.0),
                false => agent.score,
            };
            let most = self.sizes.ceiling as usize;
            keep_least(&mut self.leaders[agent.partition], most, (rank, index));
        }
        self.spare.clear();
        for (partition, leaders) in self.partitions.iter_mut().zip(&self.leaders) {
            let Some(&(_, best)) = leaders.first() else { continue };
            let corrected = |brood: Brood, index: usize| {
                brood
                    .corrected(alpha, self.factors[best], reliability)
                    .floored(&self.sizes, self.factors[index].relative)
                    .limited(&self.sizes, pool[index].score)
            };
            *partition = corrected(*partition, best);
            for &(_, index) in leaders.iter().take(partition.scale.round() as usize) {
                let (agent, factors) = (pool[index], self.factors[index]);
                let brood = corrected(agent.brood.of_child(alpha, factors), index);
                self.spare.push(Agent { brood, ..agent }, &self.agents.points[index]);
                if self.agents.points[index] == self.incumbent.point {
                    self.incumbent.range = partition.of_child(alpha, factors).range;
                }
            }
        }
        std::mem::swap(&mut self.agents, &mut self.spare);
    }

    fn score_agents(&mut self) {
        let lineage = self.agents.list.iter().map(|agent| (agent.parent, agent.score));
        self.scorer.score(lineage, &mut self.factors);
    }

    /// Evaluates the scattered points, and adds them to the agents.
    async fn evaluate_children(&mut self) {
        self.evaluator.evaluate().await;
        for index in 0..self.births.len() {
            let ((partition, parent, brood), score) =
                (self.births[index], self.evaluator.scores()[index]);
            self.agents
                .push(Agent { partition, parent, score, brood }, &self.evaluator.batch()[index]);
            self.update_incumbent(index, brood.range);
        }
        self.births.clear();
    }

    /// Makes point `index` of the last batch the incumbent, if it is better.
    fn update_incumbent(&mut self, index: usize, range: f64) {
        let score = self.evaluator.scores()[index];
        if score < self.incumbent.score {
            self.incumbent.point.copy_from_slice(&self.evaluator.batch()[index]);
            (self.incumbent.score, self.incumbent.range) = (score, range);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_entries_are_kept_in_order_and_the_earlier_wins_a_tie() {
        let mut least = Vec::new();
        for (index, value) in [5.0, 2.0, 7.0, 2.0, 1.0, 2.0].into_iter().enumerate() {
            keep_least(&mut least, 3, (Score::new(value, 0.0), index));
        }
        assert_eq!(least.iter().map(|entry| entry.1).collect::<Vec<_>>(), [4, 1, 3]);
    }

    #[test]
    fn each_switch_changes_the_run() {
        let run = |change: fn(&mut Ddea)| {
            let mut ddea = Ddea::default();
            change(&mut ddea);
            let bowl = |x: &[f64]| x.iter().map(|x| (x - 0.3) * (x - 0.3)).sum();
            let options = evo_core::Options::new(4000).seed(1);
            evo_core::minimize(bowl, [(-1.0, 1.0); 2], &ddea, &options).unwrap().x
        };
        let switches: [fn(&mut Ddea); 4] = [
            |it| it.replaces_basic_agents = true,
            |it| it.resets_promoted_range = true,
            |it| it.inherits = true,
            |it| it.starts_small = true,
        ];
        assert!(switches.into_iter().all(|switch| run(switch) != run(|_| ())));
    }

    #[test]
    fn children_are_uniform_where_the_cube_meets_the_box() {
        let mut setup = Setup::new(&evo_core::Problem::new([(0.0, 10.0)]), 1, 0).unwrap();
        let (draw, mut batch) = (setup.rng.clone().uniforms(1)[0], Batch::new(1));
        scatter(&mut batch, &mut setup, &[9.0], 0.25);
        assert_eq!(batch[0], [6.5 + 3.5 * draw]);
    }
}
