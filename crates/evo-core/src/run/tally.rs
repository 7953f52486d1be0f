//! What a run has found so far, and whether that is enough.

use super::encoding::Encoding;
use super::{Evaluation, Options, Solution, Status, Stop};
use crate::{Constraints, Estimate, Problem, Score};

pub(super) struct Tally {
    pub(super) constraints: Constraints,
    /// -1 when maximizing, else 1.
    sign: f64,
    best: Best,
    /// What takes the place of `best` once the optimizer has found the objective to be noisy.
    believed: Option<Believed>,
    pub(super) evaluations: u64,
    failures: u64,
}

struct Best {
    score: Score,
    x: Vec<f64>,
    constraints: Vec<f64>,
    /// The number of its evaluation, from 1.
    number: u64,
}

struct Believed {
    best: Best,
    uncertainty: f64,
}

impl Tally {
    pub(super) fn new(problem: &Problem) -> Self {
        Self {
            constraints: problem.constraints,
            sign: if problem.maximize { -1.0 } else { 1.0 },
            best: Best { score: Score::FAILED, x: Vec::new(), constraints: Vec::new(), number: 0 },
            believed: None,
            evaluations: 0,
            failures: 0,
        }
    }

    #[inline(always)]
    pub(super) fn score(&self, value: f64, constraints: &[f64]) -> Score {
        self.constraints.score(self.sign * value, constraints)
    }

    #[inline(always)]
    pub(super) fn count<'a>(
        &mut self,
        x: &'a [f64],
        score: Score,
        constraints: &'a [f64],
    ) -> Evaluation<'a> {
        self.evaluations += 1;
        self.failures += u64::from(score.is_failed());
        let improved = score < self.best.score && !score.is_failed();
        if improved || self.evaluations == 1 {
            self.best.score = score;
            self.best.number = self.evaluations;
            x.clone_into(&mut self.best.x);
            constraints.clone_into(&mut self.best.constraints);
        }
        let (value, violation) = self.for_user(score);
        Evaluation { number: self.evaluations, x, value, violation, constraints, improved }
    }

    pub(super) fn believe(&mut self, belief: &Estimate, encoding: &Encoding) {
        let x = encoding.decoded(belief.point());
        let kept = self.believed.take().filter(|believed| believed.best.x == x);
        let best = Best {
            score: belief.score(&self.constraints),
            x,
            constraints: belief.constraints().to_vec(),
            number: kept.map_or(self.evaluations, |believed| believed.best.number),
        };
        let uncertainty = belief.uncertainties().next().unwrap_or(0.0);
        self.believed = (!best.score.is_failed()).then_some(Believed { best, uncertainty });
    }

    #[inline(always)]
    pub(super) fn reason_to_stop(&self, options: &Options) -> Option<Stop> {
        let Options { budget, target, stall, .. } = *options;
        let best = self.reported().score;
        let last_gain = || self.best.number.max(self.reported().number);
        if target.is_some_and(|t| best.is_feasible() && best.value() <= self.sign * t) {
            Some(Stop::Target)
        } else if self.evaluations == budget {
            Some(Stop::Budget)
        } else {
            stall
                .is_some_and(|stall| self.evaluations - last_gain() >= stall)
                .then_some(Stop::Stalled)
        }
    }

    pub(super) fn solution(&self, stop: Option<Stop>, is_certain: bool) -> Solution {
        let Best { score, x, constraints, .. } = self.reported();
        let (value, violation) = self.for_user(*score);
        Solution {
            x: x.clone(),
            value,
            uncertainty: self.believed.as_ref().map(|believed| believed.uncertainty),
            violation,
            constraints: constraints.clone(),
            status: Status::of(*score),
            stop: stop.unwrap_or(Stop::Interrupted),
            evaluations: self.evaluations,
            failures: self.failures,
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
