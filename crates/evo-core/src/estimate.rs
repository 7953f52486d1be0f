use crate::{Constraints, Score};

/// The means and standard errors of a noisy objective and its constraints, from repeated
/// evaluations of one point.
#[derive(Debug, Clone, PartialEq)]
pub struct Estimate {
    point: Vec<f64>,
    count: u64,
    /// The mean and the sum of squared deviations, first of the value and then of each constraint.
    means: Vec<f64>,
    squares: Vec<f64>,
}

impl Estimate {
    /// An empty estimate for a `point` of the domain.
    pub fn new(point: &[f64], constraints: usize) -> Self {
        let zeros = vec![0.0; 1 + constraints];
        Self { point: point.to_vec(), count: 0, means: zeros.clone(), squares: zeros }
    }

    /// Adds one evaluation, by Welford's method. A failed evaluation is ignored.
    pub fn add(&mut self, score: Score, constraints: &[f64]) {
        if score.is_failed() {
            return;
        }
        self.count += 1;
        let outputs = std::iter::once(score.value()).chain(constraints.iter().copied());
        for ((mean, squares), output) in self.means.iter_mut().zip(&mut self.squares).zip(outputs) {
            // A constraint may hold by an infinite margin.
            if self.count == 1 || !(output - *mean).is_finite() {
                *mean = output;
                continue;
            }
            let before = output - *mean;
            *mean += before / self.count as f64;
            *squares += before * (output - *mean);
        }
    }

    /// The point.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// How many evaluations have given a value.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The mean of each constraint.
    pub fn constraints(&self) -> &[f64] {
        &self.means[1..]
    }

    /// The score of the means, or a failure if no evaluation has succeeded yet.
    pub fn score(&self, constraints: &Constraints) -> Score {
        if self.count == 0 {
            Score::FAILED
        } else {
            constraints.score(self.means[0], self.constraints())
        }
    }

    /// The standard errors of the means: first of the value, and then of each constraint. They are
    /// 0 until there are two evaluations.
    pub fn uncertainties(&self) -> impl Iterator<Item = f64> {
        let pairs = (self.count as f64 * (self.count as f64 - 1.0)).max(1.0);
        self.squares.iter().map(move |squares| (squares / pairs).sqrt())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn means_and_standard_errors_match_a_hand_calculation() {
        let mut estimate = Estimate::new(&[0.5], 2);
        for (value, g) in [(1.0, -1.0), (f64::NAN, 9.0), (3.0, 2.0)] {
            estimate.add(Score::new(value, 0.0), &[g, f64::NEG_INFINITY]);
        }
        let constraints = Constraints { inequalities: 2, ..Constraints::default() };
        assert_eq!((estimate.count(), estimate.score(&constraints)), (2, Score::new(2.0, 0.5)));
        assert_eq!(estimate.uncertainties().collect::<Vec<_>>(), [1.0, 1.5, 0.0]);
    }
}
