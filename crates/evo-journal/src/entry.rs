use std::sync::Arc;

use evo_core::{Outcome, Problem, Score};

/// One evaluation: a point and its results, as a journal records them.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Entry {
    /// The point. A choice is given by its index in the list of choices.
    pub x: Vec<f64>,
    /// The value of the objective, or of the first of several. It is not finite for a failure.
    pub value: f64,
    /// All objectives, if there are several.
    pub values: Vec<f64>,
    /// The value of each constraint.
    pub constraints: Vec<f64>,
    /// The residuals of a fit, without any robust loss. A large journal leaves them out.
    pub residuals: Vec<f64>,
    /// Why it failed, if the caller said.
    pub error: Option<String>,
    /// Other named results, such as the outputs of a simulator.
    pub outputs: Vec<(Arc<str>, Output)>,
    /// How long it took, with all attempts, if it was timed.
    pub seconds: Option<f64>,
    /// When it ended, in seconds since 1970, if it was timed.
    pub ended: Option<f64>,
    /// How many attempts failed before this one.
    pub retries: u32,
    /// The name of the folder in which it ran.
    pub folder: Option<String>,
    /// Whether it was taken from an earlier run, and so did not count against the budget.
    pub is_known: bool,
    /// Warnings about an input or an output that may have been misread. They are not recorded. A run
    /// [reports](crate::JournaledRun::take_doubts) the first warning on each subject, which is the
    /// text before the first colon.
    pub warnings: Vec<String>,
}

/// A named result of an evaluation.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Output {
    /// One number.
    Number(f64),
    /// A list of numbers, such as a curve.
    List(Vec<f64>),
}

impl Entry {
    /// An answer with the value of each objective and of each constraint.
    pub fn new(values: &[f64], constraints: Vec<f64>) -> Self {
        let (value, values) = match values {
            [value] => (*value, Vec::new()),
            _ => (values.first().copied().unwrap_or(f64::NAN), values.to_vec()),
        };
        Self { value, values, constraints, ..Self::default() }
    }

    /// An answer of a fit. Its value is the sum of the squares of the `residuals`, until a run
    /// applies its problem's loss.
    pub fn fitted(residuals: Vec<f64>, constraints: Vec<f64>) -> Self {
        let value = evo_core::vector::dot(&residuals, &residuals);
        Self { value, residuals, constraints, ..Self::default() }
    }

    /// An answer that failed for this `reason`. Set its constraints if they are known anyway.
    pub fn failed(reason: impl Into<String>) -> Self {
        Self { value: f64::NAN, error: Some(reason.into()), ..Self::default() }
    }

    /// The value of each objective, whether there is one or several.
    pub fn objectives(&self) -> &[f64] {
        if self.values.is_empty() { std::slice::from_ref(&self.value) } else { &self.values }
    }

    /// The score by which it is ranked. With several objectives, only the first is used.
    pub fn score(&self, problem: &Problem) -> Score {
        let is_maximized = problem.objectives.map_or(problem.maximize, |them| them.minimized == 0);
        let signed = if is_maximized { -self.value } else { self.value };
        let has_values = self.values.iter().all(|value| value.is_finite());
        Score::new(
            if has_values { signed } else { f64::NAN },
            problem.constraints.violation(&self.constraints),
        )
    }

    /// Whether its point was not evaluated, because it breaks a [required](Problem::require) constraint.
    pub fn is_skipped(&self, problem: &Problem) -> bool {
        // A run asks this several times for each evaluation, and the score takes a pass over it.
        !problem.required.is_empty()
            && Outcome::new(self.score(problem), &self.constraints).is_skipped(&problem.required)
    }

    /// Fills in what a failure lacks, and checks the lengths.
    pub(crate) fn fit_to(&mut self, problem: &Problem) -> Result<(), evo_core::Error> {
        let values = problem.objectives.map_or(0, |them| them.minimized + them.maximized);
        if !problem.losses.is_empty() && !self.residuals.is_empty() && self.value.is_finite() {
            self.value = problem.soften(&mut self.residuals.clone());
        }
        let has_failed = !self.value.is_finite();
        for (name, list, count) in [
            ("the number of objectives", &mut self.values, values),
            ("the number of constraint values", &mut self.constraints, problem.constraints.count()),
        ] {
            if list.is_empty() && self.error.is_some() {
                list.resize(count, f64::NAN);
            }
            evo_core::parts::check::within(name, list.len(), count..=count)?;
        }
        let count = if has_failed {
            self.residuals.clear();
            0
        } else {
            problem.residuals
        };
        evo_core::parts::check::within(
            "the number of residuals",
            self.residuals.len(),
            count..=count,
        )
    }
}
