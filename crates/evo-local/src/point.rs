use evo_core::Score;
use evo_core::parts::Evaluator;

/// An evaluated point.
#[derive(Clone)]
pub(crate) struct Point {
    pub(crate) x: Vec<f64>,
    pub(crate) score: Score,
    pub(crate) constraints: Vec<f64>,
}

impl Point {
    /// Point `index` of the last batch.
    pub(crate) fn of(evaluator: &Evaluator, index: usize) -> Self {
        Self {
            x: evaluator.batch()[index].to_vec(),
            score: evaluator.scores()[index],
            constraints: evaluator.outcomes().constraints(index).to_vec(),
        }
    }

    /// Output 0 is the value, and the constraints follow.
    pub(crate) fn output(&self, output: usize) -> f64 {
        output.checked_sub(1).map_or(self.score.value(), |index| self.constraints[index])
    }
}
