//! The best point of a run so far, and whether it has reached the target.

use super::encoding::Encoding;
use super::rules::Rules;
use super::{Evaluation, Options, Solution, Status};
use crate::{Constraints, Estimate, Outcome, Problem, Score};

pub(super) struct Tally {
    pub(super) constraints: Constraints,
    /// -1 when maximizing, else 1.
    sign: f64,
    best: Best,
    /// Reported instead of `best` once the optimizer has found the objective to be noisy.
    believed: Option<Believed>,
    target: Option<f64>,
    pub(super) rules: Rules,
}

struct Best {
    score: Score,
    x: Vec<f64>,
    constraints: Vec<f64>,
}

struct Believed {
    best: Best,
    uncertainty: f64,
}

impl Tally {
    pub(super) fn new(problem: &Problem, options: &Options) -> Self {
        Self {
            constraints: problem.constraints,
            sign: if problem.maximize { -1.0 } else { 1.0 },
            best: Best { score: Score::FAILED, x: Vec::new(), constraints: Vec::new() },
            believed: None,
            target: options.target,
            rules: Rules::new(problem, options),
        }
    }

    #[inline(always)]
    pub(super) fn score(&self, value: f64, constraints: &[f64]) -> Score {
        self.constraints.score(self.sign * value, constraints)
    }

    /// Records a point as the best if it is an improvement, and returns whether it was. Until an
    /// evaluation succeeds, the first point is kept as a placeholder.
    #[inline(always)]
    pub(super) fn offer(&mut self, x: &[f64], score: Score, constraints: &[f64]) -> bool {
        let improved = score < self.best.score && !score.is_failed();
        if improved || self.best.x.is_empty() {
            self.best.score = score;
            x.clone_into(&mut self.best.x);
            constraints.clone_into(&mut self.best.constraints);
        }
        improved
    }

    #[inline(always)]
    pub(super) fn count<'a>(
        &mut self,
        x: &'a [f64],
        score: Score,
        constraints: &'a [f64],
    ) -> Evaluation<'a> {
        self.rules.count(Outcome::new(score, constraints));
        let (improved, number) = (self.offer(x, score, constraints), self.rules.evaluations);
        if improved || number == 1 {
            self.rules.note_improvement();
        }
        let (value, violation) = self.for_user(score);
        Evaluation { number, x, value, violation, constraints, improved }
    }

    pub(super) fn believe(&mut self, belief: &Estimate, encoding: &Encoding) {
        let x = encoding.decoded(belief.point());
        let has_moved = self.believed.as_ref().is_none_or(|believed| believed.best.x != x);
        let best = Best {
            score: belief.score(&self.constraints),
            x,
            constraints: belief.constraints().to_vec(),
        };
        let uncertainty = belief.uncertainties().next().unwrap_or(0.0);
        self.believed = (!best.score.is_failed()).then_some(Believed { best, uncertainty });
        if has_moved && self.believed.is_some() {
            self.rules.note_improvement();
        }
    }

    #[inline(always)]
    pub(super) fn check_results(&mut self) {
        let best = self.reported().score;
        let reaches = |target| best.is_feasible() && best.value() <= self.sign * target;
        self.rules.check_results(self.target.is_some_and(reaches));
    }

    pub(super) fn solution(&self, is_certain: bool) -> Solution {
        let Best { score, x, constraints, .. } = self.reported();
        let (value, violation) = self.for_user(*score);
        Solution {
            x: x.clone(),
            value,
            uncertainty: self.believed.as_ref().map(|believed| believed.uncertainty),
            violation,
            constraints: constraints.clone(),
            status: Status::of(*score),
            stop: self.rules.stop(),
            evaluations: self.rules.evaluations,
            failures: self.rules.failures,
            is_certain,
        }
    }

    #[inline(always)]
    fn reported(&self) -> &Best {
        self.believed.as_ref().map_or(&self.best, |believed| &believed.best)
    }

    #[inline]
    fn for_user(&self, score: Score) -> (f64, f64) {
        if score.is_failed() {
            (f64::NAN, f64::NAN)
        } else {
            (self.sign * score.value(), score.violation())
        }
    }
}
