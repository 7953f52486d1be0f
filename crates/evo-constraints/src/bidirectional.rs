//! The bidirectional scoring of Gao, Shao and An (2013), eqs. 2-12.
//!
//! Feasible agents are compared with each other by their objective fitness F. Infeasible
//! ("forbidden") agents are compared with each other by their penalty fitness P, so no penalty
//! weight is needed. The paper maximizes, so F is the negated objective value.

use evo_core::{Score, math};

/// Fitness is clamped to this size, so that differences between growths cannot overflow.
const LARGEST: f64 = 1e300;

/// Eqs. 4 and 5: F for a feasible agent, and the total violation P (eq. 2) for an infeasible one.
pub fn fitness(score: Score) -> f64 {
    (if score.is_feasible() { -score.value() } else { score.violation() }).clamp(-LARGEST, LARGEST)
}

/// Eq. 6: the growth G from a parent to its child. `least_fitness` is the batch's Fmin.
pub fn growth(parent: Score, child: Score, least_fitness: f64) -> f64 {
    match (parent.is_feasible(), child.is_feasible()) {
        (false, true) => fitness(child) - least_fitness,
        (true, false) => fitness(child),
        (false, false) if parent.is_failed() => 0.0,
        _ => fitness(child) - fitness(parent),
    }
}

/// Eq. 12: the reliability RE, from the completed fractions of the inner and the outer loop.
pub fn reliability(inner: f64, outer: f64) -> f64 {
    (inner + outer) / 2.0
}

/// The two factors of an agent's "potential superiority". Each lies between 1/e and e, and higher
/// is better.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Factors {
    /// The factor AD, based on the agent's fitness (eq. 8).
    pub absolute: f64,
    /// The factor RD, based on the agent's growth (eq. 10).
    pub relative: f64,
}

impl Factors {
    /// The combined factor DC (eq. 11). A higher `reliability` shifts weight from growth to
    /// fitness.
    pub fn combined(self, reliability: f64) -> f64 {
        (1.0 - reliability) * self.relative + reliability * self.absolute
    }
}

#[derive(Debug, Clone, Copy)]
struct Extent {
    least: f64,
    greatest: f64,
}

impl Default for Extent {
    fn default() -> Self {
        Self { least: f64::INFINITY, greatest: f64::NEG_INFINITY }
    }
}

impl Extent {
    fn include(&mut self, x: f64) {
        (self.least, self.greatest) = (self.least.min(x), self.greatest.max(x));
    }

    /// Maps `x` from this range to [-1, 1]. Returns 0 where the paper would divide by zero.
    fn place(self, x: f64) -> f64 {
        let Self { least, greatest } = self;
        if least < greatest {
            ((2.0 * x - greatest - least) / (greatest - least)).clamp(-1.0, 1.0)
        } else {
            0.0
        }
    }
}

/// Computes the [`Factors`] of each batch, and remembers the best growth of the whole run.
#[derive(Debug, Clone, Default)]
pub struct Scorer {
    /// The range of growth so far: first of infeasible agents, and then of feasible ones.
    growth_so_far: [Extent; 2],
}

impl Scorer {
    /// Fills `factors` for `agents`, each given as its parent's score and its own. A failed agent
    /// gets the lowest factors. If all agents have failed, their [guides](Score::guide) are used.
    pub fn score(
        &mut self,
        agents: impl Iterator<Item = (Score, Score)> + Clone,
        factors: &mut Vec<Factors>,
    ) {
        let all_failed = agents.clone().all(|(_, own)| own.is_failed());
        let seen = move |score: Score| if all_failed { score.guide() } else { score };
        let agents = agents.map(move |(parent, own)| (seen(parent), seen(own)));
        let succeeded = || agents.clone().filter(|(_, own)| !own.is_failed());
        let kind = |own: Score| usize::from(own.is_feasible());
        let (mut fitnesses, mut growths) = ([Extent::default(); 2], [Extent::default(); 2]);
        succeeded().for_each(|(_, own)| fitnesses[kind(own)].include(fitness(own)));
        let growth = |parent, own| growth(parent, own, fitnesses[1].least);
        for (parent, own) in succeeded() {
            growths[kind(own)].include(growth(parent, own));
            self.growth_so_far[kind(own)].include(growth(parent, own));
        }
        growths[0].least = self.growth_so_far[0].least;
        growths[1].greatest = self.growth_so_far[1].greatest;
        factors.clear();
        factors.extend(agents.clone().map(|(parent, own)| {
            let sign = if own.is_feasible() { 1.0 } else { -1.0 };
            let factor = |extent: Extent, x| {
                math::exp_moderate(if own.is_failed() { -1.0 } else { sign * extent.place(x) })
            };
            Factors {
                absolute: factor(fitnesses[kind(own)], fitness(own)),
                relative: factor(growths[kind(own)], growth(parent, own)),
            }
        }));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn feasible(fitness: f64) -> Score {
        Score::new(-fitness, 0.0)
    }

    fn forbidden(penalty: f64) -> Score {
        Score::new(0.0, penalty)
    }

    fn exponents(scorer: &mut Scorer, agents: &[(Score, Score)]) -> Vec<[f64; 2]> {
        let mut factors = Vec::new();
        scorer.score(agents.iter().copied(), &mut factors);
        factors
            .iter()
            .map(|f| [f.absolute, f.relative].map(|x| (math::ln(x) * 1e9).round() / 1e9))
            .collect()
    }

    #[test]
    fn growth_has_four_cases() {
        assert_eq!(growth(feasible(2.0), feasible(5.0), 1.0), 3.0);
        assert_eq!(growth(forbidden(2.0), feasible(5.0), 1.0), 4.0);
        assert_eq!(growth(feasible(2.0), forbidden(5.0), 1.0), 5.0);
        assert_eq!(growth(forbidden(7.0), forbidden(5.0), 1.0), -2.0);
    }

    #[test]
    fn each_kind_is_scored_among_its_own_and_the_best_growth_is_remembered() {
        let (zero, mut scorer) = (feasible(0.0), Scorer::default());
        let first = [
            (zero, feasible(8.0)),
            (zero, feasible(2.0)),
            (zero, zero),
            (zero, forbidden(1.0)),
            (zero, forbidden(3.0)),
            (zero, Score::FAILED),
        ];
        assert_eq!(
            exponents(&mut scorer, &first),
            [1.0, -0.5, -1.0, 1.0, -1.0, -1.0].map(|z| [z, z])
        );
        let second = [(zero, feasible(4.0)), (zero, zero)];
        assert_eq!(exponents(&mut scorer, &second), [[1.0, 0.0], [-1.0, -1.0]]);
    }

    #[test]
    fn reliability_blends_the_factors() {
        assert_eq!(Factors { absolute: 2.0, relative: 1.0 }.combined(reliability(0.5, 1.0)), 1.75);
    }
}
