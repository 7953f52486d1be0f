//! The evaluations around the best point that give the Jacobian of the residuals.

use evo_core::{Problem, Variable};

use crate::Precision;
use crate::assessment::assess;
use crate::line::Line;

/// The stencil may take at most a third of the budget.
const MOST_OF_THE_BUDGET: u64 = 3;
/// Each parameter gets one pair of steps per 30 evaluations per parameter in the budget, but at
/// least one pair and at most `MOST_PAIRS`.
const BUDGET_PER_PAIR: u64 = 30;
const MOST_PAIRS: u64 = 4;

/// A point, with its residuals unless the evaluation failed.
type Sample = (Vec<f64>, Option<Vec<f64>>);

/// Measures the [`Precision`] of a fit, in a few batches of evaluations. [`fit`](crate::fit) and
/// `evo-journal` drive it.
#[derive(Debug)]
pub struct Stencil {
    problem: Problem,
    x: Vec<f64>,
    /// The residuals at `x`. They are evaluated afresh, as a search need not keep them.
    centre: Option<Vec<f64>>,
    /// Each real variable's index, and its evaluations.
    lines: Vec<(usize, Line)>,
    pairs: u64,
    batches: u64,
    minds_bounds: bool,
    /// The results for points that the stencil did not ask for.
    unasked: Vec<Sample>,
    is_done: bool,
}

fn is_measured(variable: &Variable) -> bool {
    !variable.integer && variable.levels.is_none() && variable.lower < variable.upper
}

impl Stencil {
    /// The most evaluations that a stencil takes. It is 0 if the problem is not a fit, or if the
    /// `budget` is too small.
    pub fn cost(problem: &Problem, budget: u64) -> u64 {
        let count = problem.variables.iter().filter(|it| is_measured(it)).count() as u64;
        let pairs = (budget / BUDGET_PER_PAIR / count.max(1)).clamp(1, MOST_PAIRS);
        let cost = 1 + (1 + 2 * pairs) * count;
        if problem.residuals > 0 && cost * MOST_OF_THE_BUDGET <= budget { cost } else { 0 }
    }

    /// A stencil around `x` that takes the fewest evaluations.
    pub fn new(problem: &Problem, x: &[f64]) -> Self {
        let measured =
            problem.variables.iter().zip(x).enumerate().filter(|(_, it)| is_measured(it.0));
        Self {
            problem: problem.clone(),
            x: x.to_vec(),
            centre: None,
            lines: measured
                .map(|(index, (variable, &x))| (index, Line::new(variable, x)))
                .collect(),
            pairs: 1,
            batches: 0,
            minds_bounds: true,
            unasked: Vec::new(),
            is_done: false,
        }
    }

    /// Lets the stencil take up to `cost` evaluations.
    #[must_use]
    pub fn spending(self, cost: u64) -> Self {
        let each = cost.saturating_sub(1) / self.lines.len().max(1) as u64;
        Self { pairs: (each.saturating_sub(1) / 2).clamp(1, MOST_PAIRS), ..self }
    }

    /// Treats a parameter on a bound like any other, as SciPy's `curve_fit` does.
    #[must_use]
    pub fn ignoring_bounds(self) -> Self {
        Self { minds_bounds: false, ..self }
    }

    /// The next points, or none at the end. Call it only after telling the results of the last
    /// ones.
    pub fn ask(&mut self) -> Vec<Vec<f64>> {
        self.batches += 1;
        let mut points = Vec::from_iter((self.batches == 1).then(|| self.x.clone()));
        let goes_on =
            self.batches == 1 || (self.batches <= 1 + self.pairs && self.centre.is_some());
        for (index, line) in self.lines.iter_mut().filter(|_| goes_on) {
            for value in line.extend(self.centre.as_deref().unwrap_or_default()) {
                let mut point = self.x.clone();
                point[*index] = value;
                points.push(point);
            }
        }
        self.is_done |= points.is_empty();
        points
    }

    /// Takes the `residuals` at a point from `ask`. They are empty or NaN if the evaluation failed.
    pub fn tell(&mut self, point: &[f64], residuals: &[f64]) {
        let has_worked =
            residuals.len() == self.problem.residuals && residuals.iter().all(|it| it.is_finite());
        let residuals = has_worked.then(|| residuals.to_vec());
        match self.lines.iter_mut().find(|it| point.get(it.0).is_some_and(|&x| x != self.x[it.0])) {
            Some((index, line)) => {
                let was_asked = line.tell(point[*index], residuals.clone());
                self.unasked.extend((!was_asked).then(|| (point.to_vec(), residuals)));
            }
            None if self.batches <= 1 => self.centre = residuals,
            None => {}
        }
    }

    /// Finishes with the points that the stencil was told about but had not asked for. A journal
    /// from an earlier release has such points, because that release chose other steps.
    pub fn make_do(&mut self) {
        for (index, line) in &mut self.lines {
            let own = self.unasked.iter().filter(|(point, _)| point[*index] != self.x[*index]);
            line.adopt(own.map(|(point, residuals)| (point[*index], residuals.clone())).collect());
        }
        self.is_done = true;
    }

    /// The result, once there is nothing more to ask.
    pub fn precision(&self) -> Option<Precision> {
        Some(self.assessment()?.0)
    }

    /// The result, and the point that one Gauss-Newton step leads to.
    pub fn assessment(&self) -> Option<(Precision, Vec<f64>)> {
        let centre = self.centre.as_deref().filter(|_| self.is_done)?;
        let column = |(index, line): &(usize, Line)| {
            (*index, line.resolution(), line.column(centre, self.minds_bounds))
        };
        Some(assess(&self.problem, &self.x, centre, self.lines.iter().map(column).collect()))
    }
}

#[cfg(test)]
mod tests {
    use evo_core::Rounding;

    use super::*;

    #[test]
    fn a_rounded_variable_is_measured_at_rounded_points() {
        let error = |rounding| {
            let mut variable = Variable::real(0.0, 20.0);
            variable.rounding = rounding;
            let problem = Problem::new([variable.clone()]).residuals(2);
            let mut stencil = Stencil::new(&problem, &[9.9]);
            while let points @ [_, ..] = &stencil.ask()[..] {
                for x in points {
                    assert_eq!(variable.rounded(x[0]), x[0]);
                    stencil.tell(x, &[x[0] - 9.89, x[0] - 9.91]);
                }
            }
            stencil.precision().unwrap().standard_errors[0].unwrap()
        };
        for rounding in [None, Some(Rounding::Decimals(1)), Some(Rounding::Digits(2))] {
            assert!((error(rounding) - 0.01).abs() < 1e-9, "{rounding:?}");
        }
    }
}
