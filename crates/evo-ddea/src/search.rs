//! The steps of section 2.3. A range is the half-side of a cube, as a share of the box.

use evo_constraints::bidirectional::{Factors, Scorer, reliability};
use evo_core::parts::Evaluator;
use evo_core::{Batch, Score, Setup, vector};

use crate::layout::{Sizes, Window, cells_a_side};
use crate::{Ddea, Plan};

#[derive(Clone, Copy)]
struct Partition {
    range: f64,
    scale: f64,
}

#[derive(Clone, Copy)]
struct Agent {
    partition: usize,
    parent: Score,
    score: Score,
}

/// Agents and their places.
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

/// The best point so far, with the range at which it would scatter.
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
    partitions: Vec<Partition>,
    /// The BAs, and after them any CAs.
    agents: Agents,
    spare: Agents,
    /// For each point that is out for evaluation: its partition, its parent's score and range.
    births: Vec<(usize, Score, f64)>,
    order: Vec<usize>,
    incumbent: Incumbent,
}

/// The bracket of eqs. 13 and 15 (with 1 / AD) and of eqs. 17 and 19 (with RD or DC).
fn learned(alpha: f64, factor: f64) -> f64 {
    1.0 - alpha + alpha * factor
}

/// Eq. 13: the range of a BA.
fn basic_range(alpha: f64, absolute: f64, partition_range: f64) -> f64 {
    2.0 / 3.0 * learned(alpha, 1.0 / absolute) * partition_range
}

/// Eq. 21.
fn limit_scale(scale: f64, sizes: &Sizes, score: Score) -> f64 {
    scale.clamp(if score.is_feasible() { sizes.floor } else { 1.0 }, sizes.ceiling)
}

/// Adds a point that is uniform where the cube about `centre` meets the box.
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
            order: Vec::new(),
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
                    self.create().await;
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

    /// Steps 1, 2 and 13: lays the PAs, promotes the incumbent to one, and draws their BAs.
    async fn partition(&mut self, round: usize) {
        let known = self.incumbent.score != Score::FAILED;
        let zooms = if self.parameters.zoom && known { round.min(30) as u32 } else { 0 };
        let share = evo_core::math::powi(0.25, zooms);
        let window = Window { domain: &self.setup.domain, around: &self.incumbent.point, share };
        let side = cells_a_side(round, self.parameters.rounds);
        let (mut centres, range) = window.divide(side, self.sizes.partitions, &mut self.setup.rng);
        let scale = self.sizes.ceiling;
        self.partitions.clear();
        self.partitions.resize(centres.len(), Partition { range, scale });
        self.agents.clear();

        let probes = self.evaluator.new_batch();
        for centre in centres.iter() {
            scatter(probes, &mut self.setup, centre, range);
        }
        self.evaluator.evaluate().await;
        let mut parents = self.evaluator.scores().to_vec();
        if known {
            let Incumbent { point, score, range } = &self.incumbent;
            self.agents
                .push(Agent { partition: centres.len(), parent: *score, score: *score }, point);
            self.partitions.push(Partition { range: *range, scale });
            centres.push(point);
            parents.push(*score);
        }
        (0..self.evaluator.batch().len()).for_each(|probe| self.note(probe, range));

        let batch = self.evaluator.new_batch();
        for (index, partition) in self.partitions.iter().enumerate() {
            for _ in 0..scale as usize {
                scatter(batch, &mut self.setup, &centres[index], partition.range);
                self.births.push((index, parents[index], partition.range));
            }
        }
        self.bear().await;
    }

    /// Steps 3 to 6: each BA gets its range and scale (eqs. 13 and 17), and draws its CAs.
    async fn create(&mut self) {
        self.score_agents();
        let (alpha, batch) = (self.parameters.learning_factor, self.evaluator.new_batch());
        for (index, (agent, factors)) in self.agents.list.iter_mut().zip(&self.factors).enumerate()
        {
            let partition = self.partitions[agent.partition];
            let range = basic_range(alpha, factors.absolute, partition.range);
            let scale = limit_scale(
                learned(alpha, factors.relative) * partition.scale,
                &self.sizes,
                agent.score,
            );
            for _ in 0..scale.round() as usize {
                scatter(batch, &mut self.setup, &self.agents.points[index], range);
                self.births.push((agent.partition, agent.score, range));
            }
            // A BA that is carried over has stopped growing.
            agent.parent = agent.score;
        }
        self.bear().await;
    }

    /// Steps 7 to 11: each PA follows its best agent (eqs. 15 and 19), and keeps its next BAs.
    fn select(&mut self, reliability: f64) {
        self.score_agents();
        let (alpha, pool) = (self.parameters.learning_factor, &self.agents.list);
        self.order.clear();
        self.order.extend(0..pool.len());
        let rank = |index: usize| match self.parameters.by_superiority {
            true => Score::new(-self.factors[index].combined(reliability), 0.0),
            false => pool[index].score,
        };
        self.order.sort_unstable_by_key(|&index| (pool[index].partition, rank(index), index));
        self.spare.clear();
        for members in self.order.chunk_by(|&a, &b| pool[a].partition == pool[b].partition) {
            let (best, factors) = (pool[members[0]], self.factors[members[0]]);
            let partition = &mut self.partitions[best.partition];
            partition.range = (partition.range * learned(alpha, 1.0 / factors.absolute)).min(1.0);
            let scale = partition.scale * learned(alpha, factors.combined(reliability));
            partition.scale = limit_scale(scale, &self.sizes, best.score);
            for &index in members.iter().take(partition.scale.round() as usize) {
                self.spare.push(pool[index], &self.agents.points[index]);
                if self.agents.points[index] == self.incumbent.point {
                    self.incumbent.range =
                        basic_range(alpha, self.factors[index].absolute, partition.range);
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
    async fn bear(&mut self) {
        self.evaluator.evaluate().await;
        for index in 0..self.births.len() {
            let ((partition, parent, range), score) =
                (self.births[index], self.evaluator.scores()[index]);
            self.agents.push(Agent { partition, parent, score }, &self.evaluator.batch()[index]);
            self.note(index, range);
        }
        self.births.clear();
    }

    /// Makes point `index` of the last batch the incumbent, if it is better.
    fn note(&mut self, index: usize, range: f64) {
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
    fn a_fit_agent_scatters_closely() {
        assert_eq!(basic_range(0.5, 2.0, 0.5), 0.25);
        assert_eq!(basic_range(0.5, 0.5, 0.5), 0.5);
    }

    #[test]
    fn only_feasible_agents_have_the_floor() {
        let sizes = Sizes { partitions: 1, floor: 2.0, ceiling: 10.0 };
        let limited = [(0.4, 0.0), (0.4, 1.0), (13.0, 1.0)]
            .map(|(scale, violation)| limit_scale(scale, &sizes, Score::new(0.0, violation)));
        assert_eq!(limited, [2.0, 1.0, 10.0]);
    }

    #[test]
    fn children_are_uniform_where_the_cube_meets_the_box() {
        let mut setup = Setup::new(&evo_core::Problem::new([(0.0, 10.0)]), 1, 0).unwrap();
        let (draw, mut batch) = (setup.rng.clone().uniforms(1)[0], Batch::new(1));
        scatter(&mut batch, &mut setup, &[9.0], 0.25);
        assert_eq!(batch[0], [6.5 + 3.5 * draw]);
    }
}
