//! SQP on the models. Random candidates cannot follow the edge of the feasible region, where the
//! best point usually lies.

use evo_core::{Batch, Options, Problem, Run, Variable};
use evo_local::QuasiNewton;

use crate::cube::Cube;
use crate::models::Models;

/// The budget of the search, in approximate iterations.
const ITERATIONS: u64 = 12;
/// The search aims this many standard deviations inside each condition.
const MARGIN: f64 = 0.3;

/// Minimizes the predicted objective subject to the predicted constraints. Only the real variables
/// move from `start`.
pub(crate) fn descend(models: &Models, cube: &Cube, start: &[f64]) -> Option<Vec<f64>> {
    let variable = |(j, &u): (usize, &f64)| {
        let (lower, upper) = (models.region.lower[j], models.region.upper[j]);
        match cube.is_integer(j) {
            true => Variable::real(u, u),
            false => Variable::real(lower, upper).start(u.max(lower).min(upper)),
        }
    };
    let problem = Problem::new(start.iter().enumerate().map(variable));
    let options = Options::new(ITERATIONS * (start.len() as u64 + 2));
    let search = QuasiNewton::default().restarts(false);
    let mut run =
        Run::new(&problem.inequalities(models.conditions.len()), &search, &options).ok()?;
    let (mut batch, mut results) = (Batch::new(start.len()), Vec::new());
    while let Some(points) = run.ask() {
        batch.clear();
        points.for_each(|point| _ = batch.push(point));
        let predictions = models.predict(&batch);
        let (objectives, conditions) = predictions.split_at(models.objectives.len());
        results.clear();
        for index in 0..batch.len() {
            results.push(objectives.first().map_or(0.0, |it| it[index].mean));
            results
                .extend(conditions.iter().map(|it| it[index].mean + MARGIN * it[index].deviation));
        }
        run.tell(&results, ()).ok()?;
    }
    // SQP converges from the infeasible side, so its last point is often better than its best
    // feasible one.
    batch.iter().last().map(<[f64]>::to_vec)
}
