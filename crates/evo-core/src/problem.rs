use crate::{Constraints, Error, parts::check};

/// Squares of coordinates, and sums of them, stay finite below this.
const LARGEST_BOUND: f64 = 1e150;
/// Half-way points between integers are exact below this.
const LARGEST_INTEGER: f64 = 1e15;
const MOST_VARIABLES: usize = 1_000_000;
const MOST_CONSTRAINTS: usize = 1_000_000;

/// One variable of a [`Problem`]. A pair `(lower, upper)` converts into a real one.
///
/// ```
/// use evo_core::Variable;
///
/// let rate = Variable::real(1e-6, 1.0).log().start(1e-3).named("rate");
/// let teeth = Variable::integer(12.0, 60.0);
/// assert!(rate.log && teeth.integer);
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Variable {
    /// The name that errors use.
    pub name: Option<String>,
    /// The least value.
    pub lower: f64,
    /// The greatest value. Equal bounds fix the variable.
    pub upper: f64,
    /// Whether it takes whole values only.
    pub integer: bool,
    /// Whether it is searched by its logarithm.
    pub log: bool,
    /// Its value in the first evaluation.
    pub start: Option<f64>,
}

impl Variable {
    /// A real variable. Its bounds may reach ±1e150.
    pub fn real(lower: f64, upper: f64) -> Self {
        Self { name: None, lower, upper, integer: false, log: false, start: None }
    }

    /// A variable that takes the whole values within the bounds, which may reach ±1e15.
    pub fn integer(lower: f64, upper: f64) -> Self {
        Self { integer: true, ..Self::real(lower, upper) }
    }

    /// A variable that has this value in every evaluation.
    pub fn fixed(value: f64) -> Self {
        Self::real(value, value)
    }

    /// Searches by the logarithm, so that every decade gets the same attention.
    #[must_use]
    pub fn log(self) -> Self {
        Self { log: true, ..self }
    }

    /// Sets the value in the first evaluation. Variables without one start at random.
    #[must_use]
    pub fn start(self, value: f64) -> Self {
        Self { start: Some(value), ..self }
    }

    /// Sets the name that errors use.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// The least and the greatest value that it can take.
    pub fn range(&self) -> (f64, f64) {
        if self.integer {
            // Adding zero turns -0 into 0.
            (self.lower.ceil() + 0.0, self.upper.floor() + 0.0)
        } else {
            (self.lower, self.upper)
        }
    }

    fn fault(&self) -> Option<String> {
        let Self { lower, upper, .. } = *self;
        let bounds = || format!("the bounds [{lower:?}, {upper:?}]");
        let largest = if self.integer { LARGEST_INTEGER } else { LARGEST_BOUND };
        let can_overflow = lower < upper && (self.integer || !self.log);
        if !(lower.is_finite() && upper.is_finite()) {
            return Some(format!("{} must be finite", bounds()));
        }
        if lower > upper {
            return Some(format!("{} are reversed", bounds()));
        }
        if can_overflow && lower.abs().max(upper.abs()) > largest {
            return Some(format!("{} must lie within ±{largest:e}", bounds()));
        }
        if self.range().0 > self.range().1 {
            return Some(format!("{} hold no integer", bounds()));
        }
        if self.log && lower <= 0.0 {
            return Some(format!("{} must be positive on a log scale", bounds()));
        }
        let start = self.start?;
        if !(lower..=upper).contains(&start) {
            return Some(format!("the start {start:?} is outside {}", bounds()));
        }
        (self.integer && start.fract() != 0.0).then(|| format!("the start {start:?} is not whole"))
    }
}

impl From<(f64, f64)> for Variable {
    fn from((lower, upper): (f64, f64)) -> Self {
        Self::real(lower, upper)
    }
}

/// What is searched: variables, the direction, and how many constraints there are.
///
/// The objective itself goes to [`Run::solve`](crate::Run::solve), or stays with the caller.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Problem {
    /// The variables, in the order in which the objective gets them.
    pub variables: Vec<Variable>,
    /// Whether larger values are better.
    pub maximize: bool,
    /// The constraints that the objective reports.
    pub constraints: Constraints,
}

impl Problem {
    /// An unconstrained minimization over these variables.
    pub fn new(variables: impl IntoIterator<Item: Into<Variable>>) -> Self {
        let variables = variables.into_iter().map(Into::into).collect();
        Self { variables, maximize: false, constraints: Constraints::default() }
    }

    /// Seeks the largest value.
    #[must_use]
    pub fn maximize(self) -> Self {
        Self { maximize: true, ..self }
    }

    /// Declares `count` constraints `g(x) <= 0`. The objective reports them first.
    #[must_use]
    pub fn inequalities(mut self, count: usize) -> Self {
        self.constraints.inequalities = count;
        self
    }

    /// Declares `count` constraints `h(x) = 0`. The objective reports them after the inequalities.
    #[must_use]
    pub fn equalities(mut self, count: usize) -> Self {
        self.constraints.equalities = count;
        self
    }

    /// Sets how far from 0 an equality may be and still hold. The default is 1e-6.
    #[must_use]
    pub fn equality_tolerance(mut self, tolerance: f64) -> Self {
        self.constraints.equality_tolerance = tolerance;
        self
    }

    /// Finds the first fault in the problem. [`Run::new`](crate::Run::new) calls this.
    pub fn check(&self) -> Result<(), Error> {
        let Constraints { inequalities, equalities, equality_tolerance } = self.constraints;
        check::within("the number of variables", self.variables.len(), 1..=MOST_VARIABLES)?;
        let constraints = inequalities.saturating_add(equalities);
        check::within("the number of constraints", constraints, 0..=MOST_CONSTRAINTS)?;
        check::non_negative("equality_tolerance", equality_tolerance)?;
        for (index, variable) in self.variables.iter().enumerate() {
            if let Some(reason) = variable.fault() {
                let name = variable.name.clone().unwrap_or_else(|| format!("x[{index}]"));
                return Err(Error::Variable { index, name, reason });
            }
        }
        Ok(())
    }
}
