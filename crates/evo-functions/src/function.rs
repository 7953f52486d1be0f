use std::{fmt, sync::Arc};

use evo_core::{Algorithm, Error, Options, Problem, Run, Solution, Variable, vector};

use crate::placement::Placement;

type Formula = dyn Fn(&[f64], &mut [f64]) -> f64 + Send + Sync;

/// A test problem with a known optimum.
#[derive(Clone)]
pub struct Function {
    pub(crate) name: String,
    pub(crate) problem: Problem,
    optimum: f64,
    optimal_point: Vec<f64>,
    formula: Arc<Formula>,
    /// Whether the formula is undefined outside the box, or has values there that beat the optimum.
    confined: bool,
    placement: Option<Arc<Placement>>,
}

impl Function {
    pub(crate) fn new(
        name: &str,
        problem: Problem,
        (optimum, optimal_point): (f64, Vec<f64>),
        formula: impl Fn(&[f64], &mut [f64]) -> f64 + Send + Sync + 'static,
    ) -> Self {
        let (name, formula) = (name.into(), Arc::new(formula));
        Self { name, problem, optimum, optimal_point, formula, confined: false, placement: None }
    }

    /// An unconstrained function on a cube. An `#[inline(always)]` formula runs as vector code.
    pub(crate) fn on_cube(
        name: &str,
        bounds: (f64, f64),
        best: (f64, Vec<f64>),
        formula: impl Fn(&[f64]) -> f64 + Send + Sync + 'static,
    ) -> Self {
        let problem = Problem::new(vec![bounds; best.1.len()]);
        Self::new(name, problem, best, move |x, _| {
            vector::dispatch(
                #[inline(always)]
                || formula(x),
            )
        })
    }

    pub(crate) fn confined(self) -> Self {
        Self { confined: true, ..self }
    }

    pub(crate) fn maximized(mut self) -> Self {
        self.problem.maximize = true;
        self
    }

    /// The same formula on the cube ±`half_width`, which must contain the same optimum.
    pub(crate) fn within(mut self, half_width: f64) -> Self {
        self.problem.variables.fill(Variable::real(-half_width, half_width));
        self
    }

    /// Its name, such as `rastrigin`, or its label in a suite, such as `f5`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How many variables it has.
    pub fn dimension(&self) -> usize {
        self.optimal_point.len()
    }

    /// Its box, its direction and its constraints.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The best feasible value.
    pub fn optimum(&self) -> f64 {
        self.optimum
    }

    /// A point at which the optimum is reached.
    pub fn optimal_point(&self) -> &[f64] {
        &self.optimal_point
    }

    /// By how much `value` falls short of the optimum.
    pub fn error(&self, value: f64) -> f64 {
        if self.problem.maximize { self.optimum - value } else { value - self.optimum }
    }

    /// The value at `x`, with each constraint's value written to `constraints`.
    /// NaN if either slice has the wrong length.
    #[inline]
    pub fn evaluate(&self, x: &[f64], constraints: &mut [f64]) -> f64 {
        if x.len() != self.dimension() || constraints.len() != self.problem.constraints.count() {
            return f64::NAN;
        }
        match &self.placement {
            None => (self.formula)(x, constraints),
            Some(placement) => placement.with_original(x, |x| (self.formula)(x, constraints)),
        }
    }

    /// The value at `x`, ignoring the constraints.
    #[inline]
    pub fn value(&self, x: &[f64]) -> f64 {
        match self.problem.constraints.count() {
            0 => self.evaluate(x, &mut []),
            count => self.evaluate(x, &mut vec![0.0; count]),
        }
    }

    /// Runs `algorithm` on this function.
    pub fn solve(&self, algorithm: &dyn Algorithm, options: &Options) -> Result<Solution, Error> {
        Ok(Run::new(&self.problem, algorithm, options)?.solve(|x, g| self.evaluate(x, g), ()))
    }

    /// A copy whose optimum is moved to a random point in the inner 80% of the same box.
    ///
    /// The constraints move with the function, and integer variables are not shifted. A formula
    /// that is only valid inside its box is mirrored at the original bounds, so the optimal value
    /// never changes.
    #[must_use]
    pub fn shifted(self, seed: u64) -> Self {
        self.placed(|placement| placement.shift(seed))
    }

    /// A copy whose optimum is moved up by the fraction `share` of the range of every real
    /// variable. The optimum must stay inside the box.
    #[must_use]
    pub fn shifted_by(self, share: f64) -> Self {
        self.placed(|placement| placement.shift_by(share))
    }

    /// A copy that is rotated about its optimum by a uniformly random orthogonal matrix, after
    /// scaling each variable by its range. An evaluation then takes O(n²) time for n variables.
    #[must_use]
    pub fn rotated(self, seed: u64) -> Self {
        self.placed(|placement| placement.rotate(seed))
    }

    fn placed(mut self, change: impl FnOnce(&mut Placement)) -> Self {
        let mut placement = match self.placement {
            Some(placement) => Arc::unwrap_or_clone(placement),
            None => Placement::new(&self.problem.variables, &self.optimal_point, self.confined),
        };
        change(&mut placement);
        self.optimal_point.clone_from(&placement.centre);
        self.placement = Some(Arc::new(placement));
        self
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} in {}-D", self.name, self.dimension())
    }
}
