use std::sync::Arc;

use evo_core::Problem;
use evo_functions::Function;
use evo_functions::fronts::FrontFunction;

pub(crate) type Objective = Arc<dyn Fn(&[f64], &mut [f64]) -> f64 + Send + Sync>;

/// A problem in a study: a test function, or your own objective.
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
    Several(Several),
}

/// A function that takes a point, and writes the objectives' values and the constraints.
pub(crate) type Objectives = Arc<dyn Fn(&[f64], &mut [f64], &mut [f64]) + Send + Sync>;

#[derive(Clone)]
pub(crate) struct Several {
    /// Builds the objectives, shifted by the seed if there is one.
    pub(crate) instance: Arc<dyn Fn(Option<u64>) -> Objectives + Send + Sync>,
    pub(crate) shifted: bool,
    pub(crate) reference: Vec<f64>,
}

impl Several {
    pub(crate) fn objectives(&self, seed: u64) -> Objectives {
        (self.instance)(self.shifted.then_some(seed))
    }
}

/// The final target of the COCO benchmarks.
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

impl From<FrontFunction> for Task {
    fn from(function: FrontFunction) -> Self {
        let (label, problem, reference) =
            (function.name().into(), function.problem().clone(), function.reference());
        Self::several(label, problem, reference, move |shift| {
            let function = shift.into_iter().fold(function.clone(), FrontFunction::shifted);
            Arc::new(move |x, values, _| function.evaluate(x, values))
        })
    }
}

impl Task {
    /// Your own problem with two to five objectives.
    ///
    /// A run is scored by the hypervolume between its Pareto front and the `reference` point, which
    /// holds the worst value of interest in each objective. `objectives` has the same form as for
    /// [`evo_core::FrontRun::solve`].
    pub fn front(
        label: impl Into<String>,
        problem: Problem,
        reference: Vec<f64>,
        objectives: impl Fn(&[f64], &mut [f64], &mut [f64]) + Send + Sync + 'static,
    ) -> Self {
        let objectives: Objectives = Arc::new(objectives);
        Self::several(label.into(), problem, reference, move |_| objectives.clone())
    }

    fn several(
        label: String,
        problem: Problem,
        reference: Vec<f64>,
        instance: impl Fn(Option<u64>) -> Objectives + Send + Sync + 'static,
    ) -> Self {
        let source =
            Source::Several(Several { instance: Arc::new(instance), shifted: false, reference });
        // Each objective keeps its own direction. It is the hypervolume that is maximized.
        Self { source, ..Self::new(label, problem.maximize(), |_, _| f64::NAN) }
    }

    /// Your own problem. `objective` has the same form as for [`evo_core::Run::solve`].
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

    /// Moves a test function's optimum to a new place for each seed. This has no effect on your own
    /// problems.
    #[must_use]
    pub fn shifted(mut self) -> Self {
        if let Source::Function { shifted, .. } | Source::Several(Several { shifted, .. }) =
            &mut self.source
        {
            *shifted = true;
        }
        self
    }

    /// Gives a single-objective test function a new rotation for each seed. This has no effect on
    /// other problems.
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

    /// Sets the best possible value. Success rates and running times need it.
    #[must_use]
    pub fn with_optimum(self, optimum: f64) -> Self {
        Self { optimum: Some(optimum), ..self }
    }

    /// Sets how close to the optimum a run must come to succeed. The default is 1e-8.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Sets a version for the objective, so that stored runs of other versions are not reused.
    /// Without a version, the study detects changes by evaluating the objective at three points.
    ///
    /// Include the objective's name, as in `"wing 2"`. A task with the same variables and the same
    /// version reuses the runs that an earlier study stored, whatever its label.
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

    /// The number of variables.
    pub fn dimension(&self) -> usize {
        self.problem.variables.len()
    }

    /// The best possible value, if it is known.
    pub fn optimum(&self) -> Option<f64> {
        self.optimum
    }

    /// How close to the optimum a run must come to succeed.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// How far `value` falls short of the optimum, or of 0 if the optimum is unknown. Lower is
    /// better, and NaN gives an infinite error.
    pub fn error(&self, value: f64) -> f64 {
        let gap = value - self.optimum.unwrap_or(0.0);
        match (value.is_nan(), self.problem.maximize) {
            (true, _) => f64::INFINITY,
            (_, true) => 0.0 - gap,
            _ => gap,
        }
    }

    /// The objective for the run with this seed. Several objectives are summed.
    pub(crate) fn instance(&self, seed: u64) -> Objective {
        match self.source.clone() {
            Source::Own(objective) => objective,
            Source::Several(several) => {
                let (objectives, count) = (several.objectives(seed), self.problem.signs().len());
                Arc::new(move |x, constraints| {
                    let mut values = vec![f64::NAN; count];
                    objectives(x, &mut values, constraints);
                    values.iter().sum()
                })
            }
            Source::Function { function, shifted, rotated } => {
                let function = if shifted { function.shifted(seed) } else { function };
                let function = if rotated { function.rotated(seed) } else { function };
                Arc::new(move |x, constraints| function.evaluate(x, constraints))
            }
        }
    }
}
