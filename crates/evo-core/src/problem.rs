use std::ops::Range;

use crate::parts::{Loss, check};
use crate::{Constraints, Error, Variable, vector};

const MAX_VARIABLES: usize = 1_000_000;
const MAX_CONSTRAINTS: usize = 1_000_000;
const MAX_RESIDUALS: usize = 10_000_000;
const MAX_OBJECTIVES: usize = 10;

/// An optimization problem: its variables, its direction, and how many constraints it has.
///
/// The objective function is not part of it. Pass the objective to
/// [`Run::solve`](crate::Run::solve), or evaluate the points yourself with ask and tell.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Problem {
    /// The variables, in the order in which the objective gets them.
    pub variables: Vec<Variable>,
    /// Whether larger values are better.
    pub maximize: bool,
    /// The constraints that the objective reports.
    pub constraints: Constraints,
    /// The indices of the inequalities that the objective checks before it does its work. See
    /// [`require`](Self::require).
    pub required: Vec<usize>,
    /// For a fit: how many residuals the objective reports after the constraints.
    pub residuals: usize,
    /// For a fit: the ranges of residuals that have a robust loss. The others are squared.
    pub losses: Vec<(Range<usize>, Loss)>,
    /// For a fit: whether each residual has already been divided by its true standard deviation. If
    /// so, the standard errors are not rescaled by the observed scatter of the residuals.
    pub absolute_sigma: bool,
    /// The objectives of a multi-objective problem, for a [`FrontRun`](crate::FrontRun).
    pub objectives: Option<Objectives>,
}

/// The numbers of objectives in a multi-objective problem. The minimized objectives come first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Objectives {
    /// How many are minimized.
    pub minimized: usize,
    /// How many are maximized.
    pub maximized: usize,
}

impl Problem {
    /// An unconstrained minimization over these variables.
    pub fn new(variables: impl IntoIterator<Item: Into<Variable>>) -> Self {
        let variables = variables.into_iter().map(Into::into).collect();
        Self {
            variables,
            maximize: false,
            constraints: Constraints::default(),
            required: Vec::new(),
            residuals: 0,
            losses: Vec::new(),
            absolute_sigma: false,
            objectives: None,
        }
    }

    /// Maximizes the objective instead of minimizing it. This applies only to a single objective;
    /// [`objectives`](Self::objectives) sets the directions of several.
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

    /// Marks the inequalities with these indices as required.
    ///
    /// At a point that violates one of them, the objective should skip its work, write the
    /// constraints that it knows, and return NaN. Such a point costs no budget and does not count
    /// as a failure, but its violation still guides the search.
    #[must_use]
    pub fn require(self, places: impl IntoIterator<Item = usize>) -> Self {
        Self { required: places.into_iter().collect(), ..self }
    }

    /// Sets how far from 0 an equality may be and still hold. The default is 1e-6.
    #[must_use]
    pub fn equality_tolerance(mut self, tolerance: f64) -> Self {
        self.constraints.equality_tolerance = tolerance;
        self
    }

    /// Declares a least-squares fit with `count` residuals. The objective writes them after the
    /// constraints, and must return their sum of squares. An algorithm that can use the residuals
    /// needs far fewer evaluations.
    #[must_use]
    pub fn residuals(self, count: usize) -> Self {
        Self { residuals: count, ..self }
    }

    /// Gives all residuals a robust loss. `evo_fit` and `evo_journal` apply it; with a plain
    /// [`Run`](crate::Run), the objective has to call [`soften`](Self::soften) itself.
    #[must_use]
    pub fn loss(self, loss: Loss) -> Self {
        Self { losses: vec![(0..MAX_RESIDUALS, loss)], ..self }
    }

    /// Sets [`absolute_sigma`](#structfield.absolute_sigma).
    #[must_use]
    pub fn absolute_sigma(self, absolute_sigma: bool) -> Self {
        Self { absolute_sigma, ..self }
    }

    /// Applies the robust losses in place, so that the square of each residual equals its loss.
    /// Returns the sum of squares, which is the objective value of a fit.
    pub fn soften(&self, residuals: &mut [f64]) -> f64 {
        for (rows, loss) in &self.losses {
            let own = residuals.iter_mut().take(rows.end).skip(rows.start);
            own.for_each(|residual| *residual = loss.soften(*residual));
        }
        vector::dot(residuals, residuals)
    }

    /// Declares from two to ten objectives, for a [`FrontRun`](crate::FrontRun). The objective
    /// function reports the `minimized` ones first, and then the `maximized` ones.
    #[must_use]
    pub fn objectives(self, minimized: usize, maximized: usize) -> Self {
        Self { objectives: Some(Objectives { minimized, maximized }), ..self }
    }

    /// For each objective: 1 if it is minimized, and -1 if it is maximized.
    #[doc(hidden)]
    pub fn signs(&self) -> Vec<f64> {
        match self.objectives {
            Some(Objectives { minimized, maximized }) => {
                [vec![1.0; minimized], vec![-1.0; maximized]].concat()
            }
            None => vec![if self.maximize { -1.0 } else { 1.0 }],
        }
    }

    /// The default budget: 2,000 evaluations per variable, but at least 10,000 and at most 200,000.
    /// An expensive objective (`is_dear`) gets 200 per variable, but at least 500 and at most
    /// 10,000.
    #[doc(hidden)]
    pub fn usual_budget(&self, is_dear: bool) -> u64 {
        let (each, least, most) =
            if is_dear { (200, 500, 10_000) } else { (2000, 10_000, 200_000) };
        (each * self.variables.len() as u64).clamp(least, most)
    }

    /// Validates the problem and returns the first error. [`Run::new`](crate::Run::new) calls this.
    pub fn check(&self) -> Result<(), Error> {
        let Constraints { inequalities, equalities, equality_tolerance } = self.constraints;
        check::within("the number of variables", self.variables.len(), 1..=MAX_VARIABLES)?;
        let constraints = inequalities.saturating_add(equalities);
        check::within("the number of constraints", constraints, 0..=MAX_CONSTRAINTS)?;
        if let Some(&place) = self.required.iter().find(|&&place| place >= inequalities) {
            return Err(Error::parameter(
                "a required constraint",
                place,
                "the index of an inequality",
            ));
        }
        check::non_negative("equality_tolerance", equality_tolerance)?;
        let is_minimized = self.objectives.is_none() && !self.maximize;
        let most = if is_minimized { MAX_RESIDUALS } else { 0 };
        check::within("the number of residuals", self.residuals, 0..=most)?;
        self.losses
            .iter()
            .try_for_each(|(_, loss)| check::positive("the scale of the loss", loss.scale()))?;
        if let Some(Objectives { minimized, maximized }) = self.objectives {
            let count = minimized.saturating_add(maximized);
            check::within("the number of objectives", count, 2..=MAX_OBJECTIVES)?;
        }
        for (index, variable) in self.variables.iter().enumerate() {
            if let Some(reason) = variable.fault() {
                let name = variable.name.clone().unwrap_or_else(|| format!("x[{index}]"));
                return Err(Error::Variable { index, name, reason });
            }
        }
        Ok(())
    }
}
