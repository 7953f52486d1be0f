use std::cmp::Ordering;

/// The constraints of a problem: first the inequalities `g <= 0`, then the equalities `h = 0`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Constraints {
    /// How many inequalities there are.
    pub inequalities: usize,
    /// How many equalities there are.
    pub equalities: usize,
    /// An equality holds when `|h|` is at most this.
    pub equality_tolerance: f64,
}

impl Default for Constraints {
    fn default() -> Self {
        Self { inequalities: 0, equalities: 0, equality_tolerance: 1e-6 }
    }
}

impl Constraints {
    /// The total number of constraints.
    #[inline]
    pub fn count(&self) -> usize {
        self.inequalities + self.equalities
    }

    /// How much constraint `index` is violated at `value`. The result is 0 or less if it holds.
    #[inline]
    pub fn excess(&self, index: usize, value: f64) -> f64 {
        if index < self.inequalities { value } else { value.abs() - self.equality_tolerance }
    }

    /// The total violation of these constraint values, or NaN if any of them is NaN.
    #[inline]
    pub fn violation(&self, values: &[f64]) -> f64 {
        values.iter().enumerate().fold(0.0, |sum, (index, &value)| {
            let excess = self.excess(index, value);
            if excess <= 0.0 { sum } else { sum + excess }
        })
    }

    /// The score of a `value` to minimize, with these constraint `values`.
    ///
    /// Failed evaluations are ranked among themselves by the violation of whichever constraints are
    /// known. This leads the search toward the region where the objective can be evaluated.
    #[inline]
    pub fn score(&self, value: f64, values: &[f64]) -> Score {
        let score = Score::new(value, self.violation(values));
        if score.is_failed() && !values.is_empty() { self.failure(values) } else { score }
    }

    #[cold]
    fn failure(&self, values: &[f64]) -> Score {
        let excesses = values.iter().enumerate().map(|(index, &value)| self.excess(index, value));
        let known = excesses.filter(|excess| !excess.is_nan()).map(|excess| excess.max(0.0));
        Score { value: known.reduce(|a, b| a + b).unwrap_or(f64::INFINITY), ..Score::FAILED }
    }
}

/// The quality of an evaluation, for comparing it with others. Lower is better.
///
/// The order is total. Feasible points come first, ordered by value. Infeasible points follow,
/// ordered by violation and then by value. Failed evaluations come last, ordered by the violation
/// of whichever constraints are known.
///
/// ```
/// use evo_core::Score;
///
/// assert!(Score::new(9.0, 0.0) < Score::new(1.0, 0.5));
/// assert!(Score::new(1.0, 0.5) < Score::new(f64::NAN, 0.0));
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Score {
    /// The value to minimize. For a failure, this field holds the known violation instead.
    value: f64,
    violation: f64,
}

impl Score {
    /// An evaluation that gave no number at all. It ranks last.
    pub const FAILED: Self = Self { value: f64::INFINITY, violation: f64::INFINITY };

    /// The score of a `value` to minimize. If either number is NaN or infinite, the score is a
    /// failure.
    #[inline]
    pub fn new(value: f64, violation: f64) -> Self {
        if value.is_finite() && violation.is_finite() {
            Self { value, violation: if violation > 0.0 { violation } else { 0.0 } }
        } else {
            Self::FAILED
        }
    }

    /// The value to minimize; infinite for a failure.
    #[inline]
    pub fn value(self) -> f64 {
        if self.is_failed() { f64::INFINITY } else { self.value }
    }

    /// The summed violation of the constraints; infinite for a failure.
    #[inline]
    pub fn violation(self) -> f64 {
        self.violation
    }

    /// How much worse this score is than `other`; negative if it is better.
    ///
    /// The gap is the difference in value if both are feasible, and in violation if both are
    /// infeasible or both failed. Otherwise it is infinite.
    #[inline]
    pub fn gap_to(self, other: Self) -> f64 {
        match (self.is_feasible(), other.is_feasible()) {
            _ if self == other => 0.0,
            (true, true) => self.value - other.value,
            _ if self.is_failed() && other.is_failed() => self.value - other.value,
            (false, false) => self.violation - other.violation,
            (true, false) => f64::NEG_INFINITY,
            (false, true) => f64::INFINITY,
        }
    }

    /// Turns a failure whose constraints are known into an infeasible score, keeping its order
    /// among such failures. Other scores are returned unchanged.
    ///
    /// An algorithm that needs finite numbers can follow these scores until an evaluation succeeds.
    #[inline]
    pub fn guide(self) -> Self {
        if self.is_failed() { Self::new(0.0, self.value.max(f64::MIN_POSITIVE)) } else { self }
    }

    /// Whether the evaluation succeeded and meets every constraint.
    #[inline]
    pub fn is_feasible(self) -> bool {
        self.violation == 0.0
    }

    /// Whether the evaluation gave no number.
    #[inline]
    pub fn is_failed(self) -> bool {
        self.violation == f64::INFINITY
    }
}

impl Eq for Score {}

impl Ord for Score {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        (other.lt(self) as u8).cmp(&(self.lt(other) as u8))
    }
}

impl PartialOrd for Score {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }

    // This avoids branches, because the CPU cannot predict the comparisons of a selection step.
    #[inline]
    fn lt(&self, other: &Self) -> bool {
        (self.violation < other.violation)
            | ((self.violation == other.violation) & (self.value < other.value))
    }
}

/// The result of one evaluation, as an algorithm sees it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Outcome<'a> {
    /// The score by which the evaluation is ranked.
    pub score: Score,
    /// The value of each constraint. They may be NaN if the evaluation failed.
    pub constraints: &'a [f64],
    /// The residuals of a fit; empty if they are not available.
    pub residuals: &'a [f64],
}

impl<'a> Outcome<'a> {
    /// An outcome without residuals.
    #[inline]
    pub fn new(score: Score, constraints: &'a [f64]) -> Self {
        Self { score, constraints, residuals: &[] }
    }

    /// Whether the point was skipped because it violates one of the `required` inequalities.
    #[inline]
    pub fn is_skipped(&self, required: &[usize]) -> bool {
        let is_broken = |&place: &usize| self.constraints.get(place).is_some_and(|&g| g > 0.0);
        self.score.is_failed() && required.iter().any(is_broken)
    }
}

/// The outcomes of a batch: for each point a [`Score`] and the value of each constraint.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Outcomes {
    scores: Vec<Score>,
    constraints: Vec<f64>,
    per_point: usize,
    residuals: Vec<f64>,
}

impl Outcomes {
    /// Removes all outcomes and keeps the allocated memory.
    #[inline]
    pub fn clear(&mut self) {
        self.scores.clear();
        self.constraints.clear();
        self.residuals.clear();
    }

    /// Adds an outcome. All outcomes of a batch must have the same number of constraints.
    #[inline]
    pub fn push(&mut self, score: Score, constraints: &[f64]) {
        self.scores.push(score);
        self.per_point = constraints.len();
        if !constraints.is_empty() {
            self.constraints.extend_from_slice(constraints);
        }
    }

    /// Adds an outcome with its residuals. All outcomes of a batch must have the same number of
    /// residuals.
    #[inline]
    pub fn add(&mut self, outcome: Outcome<'_>) {
        self.push(outcome.score, outcome.constraints);
        if !outcome.residuals.is_empty() {
            self.residuals.extend_from_slice(outcome.residuals);
        }
    }

    /// The outcome of point `index`.
    #[inline]
    pub fn at(&self, index: usize) -> Outcome<'_> {
        let count =
            if self.residuals.is_empty() { 0 } else { self.residuals.len() / self.scores.len() };
        let residuals = &self.residuals[index * count..][..count];
        Outcome { score: self.scores[index], constraints: self.constraints(index), residuals }
    }

    /// The score of each point.
    #[inline]
    pub fn scores(&self) -> &[Score] {
        &self.scores
    }

    /// The constraint values of point `index`. They may be NaN if the evaluation failed.
    #[inline]
    pub fn constraints(&self, index: usize) -> &[f64] {
        &self.constraints[index * self.per_point..][..self.per_point]
    }
}
