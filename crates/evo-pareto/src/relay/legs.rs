//! The first legs of the relay: `auto` on each objective alone, and then on compromises.

use std::collections::VecDeque;

use evo_auto::{Auto, Method};
use evo_core::parts::{Archive, Pareto};
use evo_core::{Algorithm, Optimizer, Outcome, Score, Setup, math};

use super::knob;

/// A leg learns from the last so many evaluations.
const REMEMBERED: usize = 500;
/// Beyond so many evaluations, models cost more time than they save.
const MOST_FOR_MODELS: u64 = 3000;

struct Evaluated {
    point: Vec<f64>,
    values: Vec<f64>,
    score: Score,
    constraints: Vec<f64>,
}

/// One number for all objectives: a norm of their weighted distances from the best.
#[derive(Default)]
struct Blend {
    /// For each objective, its origin and its factor.
    terms: Vec<(f64, f64)>,
    is_sum: bool,
}

impl Blend {
    fn score(&self, values: &[f64], score: Score) -> Score {
        let terms = values
            .iter()
            .zip(&self.terms)
            .map(|(value, (origin, factor))| (value - origin) * factor);
        let value =
            if self.is_sum { terms.sum() } else { terms.map(|term| term * term.abs()).sum() };
        if score.is_failed() { score } else { Score::new(value, score.violation()) }
    }
}

pub(super) struct Legs {
    setup: Setup,
    /// Those to come: the weights, and the evaluations.
    plan: VecDeque<(Vec<f64>, u64)>,
    current: Option<(Box<dyn Optimizer>, Blend)>,
    /// Its first ticket, and the evaluations that it has left.
    since: u64,
    left: u64,
    recent: VecDeque<Evaluated>,
    /// The random points that are still to come, which give the objectives their first scales.
    scouts: usize,
}

impl Legs {
    /// They take this `share` of the budget.
    pub(super) fn new(setup: Setup, objectives: usize, share: f64) -> Self {
        let total = share * setup.budget as f64;
        let alone = |k: usize| {
            (0..objectives)
                .map(|other| if other == k { 1.0 } else { knob("AUG", 1e-3) })
                .collect::<Vec<_>>()
        };
        let middle = knob("MID", 0.34);
        let ends = (0..objectives)
            .map(|k| (alone(k), ((1.0 - middle) * total / objectives as f64) as u64));
        let mut plan: VecDeque<_> =
            ends.chain([(vec![1.0; objectives], (middle * total) as u64)]).collect();
        if knob("MIDFIRST", 0.0) > 0.0 {
            plan.rotate_right(1);
        }
        Self { setup, plan, current: None, since: 0, left: 0, recent: VecDeque::new(), scouts: 6 }
    }

    /// The least and the greatest value of each objective on the front, or else of late.
    fn ranges(&self, front: &Pareto) -> Vec<(f64, f64)> {
        let seen = |k: usize| {
            self.recent.iter().filter(|it| !it.score.is_failed()).map(move |it| it.values[k])
        };
        let range = |(k, (least, most)): (usize, (f64, f64))| match most > least {
            true => (least, most),
            false => (seen(k).fold(least, f64::min), seen(k).fold(most, f64::max)),
        };
        front.ranges().into_iter().enumerate().map(range).collect()
    }

    fn begin(&mut self, ticket: u64, front: &Pareto) -> Option<()> {
        let (weights, evaluations) = self.plan.pop_front()?;
        let is_sum = weights.iter().any(|&weight| weight < 0.01) || knob("SUM", 0.0) > 0.0;
        let term = |(weight, (least, most)): (&f64, (f64, f64))| match most > least {
            true => (least - knob("UTOPIA", 0.1) * (most - least), weight / (most - least)),
            false => (0.0, *weight),
        };
        let blend =
            Blend { terms: weights.iter().zip(self.ranges(front)).map(term).collect(), is_sum };
        let (mut setup, mut auto) = (self.setup.fork(), Auto::default());
        (setup.budget, setup.known) = (
            evaluations.max(1),
            Archive::new(setup.domain.dimension(), setup.constraints.count(), usize::MAX),
        );
        for Evaluated { point, values, score, constraints } in &self.recent {
            setup.known.push(point, blend.score(values, *score), constraints);
        }
        if self.setup.budget > MOST_FOR_MODELS {
            auto.without = vec![Method::Model, Method::Surrogate];
        }
        let _ = math::square(1.0);
        (self.current, self.since, self.left) =
            (auto.start(setup).ok().map(|optimizer| (optimizer, blend)), ticket, evaluations);
        Some(())
    }

    /// Writes the next point, unless they are over or wait for outcomes.
    pub(super) fn propose(&mut self, ticket: u64, point: &mut [f64], front: &Pareto) -> bool {
        if self.scouts > 0 || (self.recent.is_empty() && !self.plan.is_empty()) {
            self.scouts = self.scouts.saturating_sub(1);
            let Setup { domain, rng, .. } = &mut self.setup;
            point.iter_mut().enumerate().for_each(|(j, x)| *x = domain.sample_coordinate(j, rng));
            return true;
        }
        while self.left == 0 {
            if self.begin(ticket, front).is_none() {
                (self.current, self.recent) = (None, VecDeque::new());
                return false;
            }
        }
        self.left -= 1;
        let stream = self.current.as_mut().and_then(|(optimizer, _)| optimizer.stream());
        stream.is_some_and(|stream| stream.propose(ticket, point, 0.0))
    }

    /// Answers a point that has been evaluated before: from memory, or else as a failure.
    pub(super) fn repeat(&mut self, ticket: u64, point: &[f64]) {
        let Some((optimizer, blend)) = &mut self.current else { return };
        let (domain, unknown) =
            (&self.setup.domain, vec![f64::NAN; self.setup.constraints.count()]);
        let is_same = |other: &&Evaluated| {
            (0..point.len()).all(|j| {
                point[j] == other.point[j]
                    || (domain.is_integer(j)
                        && domain.place(j, point[j]) == domain.place(j, other.point[j]))
            })
        };
        let outcome = self
            .recent
            .iter()
            .rev()
            .find(is_same)
            .map(|it| Outcome::new(blend.score(&it.values, it.score), &it.constraints));
        if let Some(stream) = optimizer.stream() {
            stream.learn(ticket, point, outcome.unwrap_or(Outcome::new(Score::FAILED, &unknown)));
        }
    }

    /// Takes an evaluation, with its `ticket` if a leg has asked for it.
    pub(super) fn learn(
        &mut self,
        ticket: Option<u64>,
        point: &[f64],
        values: &[f64],
        outcome: Outcome,
    ) {
        if let Some(((optimizer, blend), ticket)) =
            self.current.as_mut().zip(ticket.filter(|&ticket| ticket >= self.since))
            && let Some(stream) = optimizer.stream()
        {
            stream.learn(
                ticket,
                point,
                Outcome::new(blend.score(values, outcome.score), outcome.constraints),
            );
        }
        if self.left > 0 || !self.plan.is_empty() {
            self.recent.drain(..(self.recent.len() + 1).saturating_sub(REMEMBERED));
            self.recent.push_back(Evaluated {
                point: point.into(),
                values: values.into(),
                score: outcome.score,
                constraints: outcome.constraints.into(),
            });
        }
    }
}
