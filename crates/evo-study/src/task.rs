use std::sync::Arc;

use evo_core::Problem;
use evo_functions::Function;

pub(crate) type Objective = Arc<dyn Fn(&[f64], &mut [f64]) -> f64 + Send + Sync>;

/// A problem of a study: a test function, or the user's own.
#[derive(Clone)]
pub struct Task {
    label: String,
    problem: Problem,
    optimum: Option<f64>,
    tolerance: f64,
    pub(crate) version: Option<String>,
    pub(crate) source: Source,
}

#[derive(Clone)]
pub(crate) enum Source {
    Function { function: Function, shifted: bool, rotated: bool },
    Own(Objective),
}

/// COCO's final target.
const DEFAULT_TOLERANCE: f64 = 1e-8;

impl From<Function> for Task {
    fn from(function: Function) -> Self {
        Self {
            label: function.name().into(),
            problem: function.problem().clone(),
            optimum: Some(function.optimum()),
            tolerance: DEFAULT_TOLERANCE,
            version: None,
            source: Source::Function { function, shifted: false, rotated: false },
        }
    }
}

impl Task {
    /// The user's own problem. The objective is that of [`evo_core::Run::solve`].
    pub fn new(
        label: impl Into<String>,
        problem: Problem,
        objective: impl Fn(&[f64], &mut [f64]) -> f64 + Send + Sync + 'static,
    ) -> Self {
        let source = Source::Own(Arc::new(objective));
        Self {
            label: label.into(),
            problem,
            optimum: None,
            tolerance: DEFAULT_TOLERANCE,
            version: None,
            source,
        }
    }

    /// Shifts a test function anew for each seed. The user's own problem stays where it is.
    #[must_use]
    pub fn shifted(mut self) -> Self {
        if let Source::Function { shifted, .. } = &mut self.source {
            *shifted = true;
        }
        self
    }

    /// Rotates a test function anew for each seed.
    #[must_use]
    pub fn rotated(mut self) -> Self {
        if let Source::Function { rotated, .. } = &mut self.source {
            *rotated = true;
        }
        self
    }

    /// Sets the name that tables and plots use.
    #[must_use]
    pub fn with_label(self, label: impl Into<String>) -> Self {
        Self { label: label.into(), ..self }
    }

    /// Sets the best value that can be reached, which success rates and running times need.
    #[must_use]
    pub fn with_optimum(self, optimum: f64) -> Self {
        Self { optimum: Some(optimum), ..self }
    }

    /// Sets how near the optimum counts as a success. The default is 1e-8.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Names the state of the objective, so that stored runs of another state are not used.
    /// Without it, the objective is evaluated at three points to tell.
    #[must_use]
    pub fn with_version(self, version: impl Into<String>) -> Self {
        Self { version: Some(version.into()), ..self }
    }

    /// The name that tables and plots use.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The variables, the direction and the constraints.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// How many variables there are.
    pub fn dimension(&self) -> usize {
        self.problem.variables.len()
    }

    /// The best value that can be reached, if it is known.
    pub fn optimum(&self) -> Option<f64> {
        self.optimum
    }

    /// How near the optimum counts as a success.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// By how much `value` falls short of the optimum, or of 0 if that is unknown. Less is better,
    /// and NaN is infinitely bad.
    pub fn error(&self, value: f64) -> f64 {
        let gap = value - self.optimum.unwrap_or(0.0);
        match (value.is_nan(), self.problem.maximize) {
            (true, _) => f64::INFINITY,
            (_, true) => 0.0 - gap,
            _ => gap,
        }
    }

    /// The objective that the run with this seed gets.
    pub(crate) fn instance(&self, seed: u64) -> Objective {
        match self.source.clone() {
            Source::Own(objective) => objective,
            Source::Function { function, shifted, rotated } => {
                let function = if shifted { function.shifted(seed) } else { function };
                let function = if rotated { function.rotated(seed) } else { function };
                Arc::new(move |x, constraints| function.evaluate(x, constraints))
            }
        }
    }
}
