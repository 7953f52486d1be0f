use crate::{Constraints, Score};

/// What repeated evaluations of one point say of a noisy objective and its constraints.
#[derive(Debug, Clone, PartialEq)]
pub struct Estimate {
    point: Vec<f64>,
    count: u64,
    /// For the value and then each constraint: the mean, and the sum of squares about it.
    means: Vec<f64>,
    squares: Vec<f64>,
}

impl Estimate {
    /// An estimate from no evaluation yet, at a `point` of the domain.
    pub fn new(point: &[f64], constraints: usize) -> Self {
        let zeros = vec![0.0; 1 + constraints];
        Self { point: point.to_vec(), count: 0, means: zeros.clone(), squares: zeros }
    }

    /// Takes one more evaluation, by Welford's method. A failure is left out.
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

    /// The score of the means; a failure while there are none.
    pub fn score(&self, constraints: &Constraints) -> Score {
        if self.count == 0 {
            Score::FAILED
        } else {
            constraints.score(self.means[0], self.constraints())
        }
    }

    /// The standard error of the mean value, and then of each constraint's.
    /// Fewer than two evaluations give 0.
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
