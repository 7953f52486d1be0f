use evo_core::parts::{Archive, check};
use evo_core::{Algorithm, Batch, Constraints, Error, Optimizer, Outcomes, Score, Setup};
use serde::{Deserialize, Serialize};

/// Wraps an algorithm so that it minimizes `value + weight × violation` and sees no constraints.
///
/// The run still reports the best point that is really feasible. If the weight is below the
/// problem's Lagrange multipliers, the search is drawn into the infeasible region.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct LinearPenalty<A> {
    /// The algorithm that searches.
    pub algorithm: A,
    /// The penalty per unit of violation.
    pub weight: f64,
}

impl<A> LinearPenalty<A> {
    /// `algorithm` under a penalty of this weight.
    pub fn new(algorithm: A, weight: f64) -> Self {
        Self { algorithm, weight }
    }
}

impl<A: Algorithm> Algorithm for LinearPenalty<A> {
    fn start(&self, mut setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        check::non_negative("the penalty's weight", self.weight)?;
        // The inner algorithm sees only penalized values, which are no sums of squares.
        (setup.constraints, setup.residuals) = (Constraints::default(), 0);
        setup.required.clear();
        let mut known = Archive::new(setup.domain.dimension(), 0, setup.known.scores().len());
        for (point, score, _) in setup.known.iter() {
            known.push(point, penalize(score, self.weight), &[]);
        }
        setup.known = known;
        let inner = self.algorithm.start(setup)?;
        Ok(Box::new(Penalized { inner, weight: self.weight, outcomes: Outcomes::default() }))
    }
}

struct Penalized {
    inner: Box<dyn Optimizer>,
    weight: f64,
    outcomes: Outcomes,
}

fn penalize(score: Score, weight: f64) -> Score {
    if score.is_failed() {
        return score;
    }
    Score::new(score.value() + weight * score.violation(), 0.0)
}

impl Optimizer for Penalized {
    fn ask(&mut self, batch: &mut Batch, progress: f64) {
        self.inner.ask(batch, progress);
    }

    fn tell(&mut self, batch: &Batch, outcomes: &Outcomes) {
        self.outcomes.clear();
        for &score in outcomes.scores() {
            self.outcomes.push(penalize(score, self.weight), &[]);
        }
        self.inner.tell(batch, &self.outcomes);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_violation_is_priced_and_a_failure_stays_one() {
        assert_eq!(penalize(Score::new(1.0, 0.25), 10.0), Score::new(3.5, 0.0));
        assert_eq!(penalize(Score::FAILED, 0.0), Score::FAILED);
    }
}
