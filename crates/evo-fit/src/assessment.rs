//! Computes the covariance of the parameters from the Jacobian, or explains why there is none.

use evo_core::math::square;
use evo_core::{Problem, vector};
use nalgebra::{DMatrix, DVector};

use crate::Precision;
use crate::line::{Column, Slopes};

/// A direction in parameter space is resolved if its singular value is above 3 times the error of
/// the slopes, and above the level of rounding.
const RESOLVED: (f64, f64) = (3.0, 1e-10);
/// Slopes with a relative error beyond this may hide a direction that the data do determine.
const ROUGH: f64 = 1e-3;
/// A step below this fraction of a parameter only refines its last digits.
const DIGITS: f64 = 1e-6;
/// Beyond this many parameters the covariance is left out, and only the standard errors are given.
const MOST_FOR_COVARIANCE: usize = 1000;

/// A parameter whose column of the Jacobian is known. The column is scaled to unit length.
struct Measured {
    index: usize,
    resolution: f64,
    length: f64,
    relative_error: f64,
    roughness: f64,
}

fn listed(names: &[String]) -> String {
    match names {
        [rest @ .., last] if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => names.concat(),
    }
}

/// The singular values and right singular vectors of the matrix with these `columns`.
fn decompose(mut columns: Vec<Vec<f64>>) -> Option<(DVector<f64>, DMatrix<f64>)> {
    // The R of the matrix's QR decomposition has the same singular values and vectors, and is
    // small.
    let mut r = DMatrix::zeros(columns.len(), columns.len());
    for j in 0..columns.len() {
        let (column, later) = (std::mem::take(&mut columns[j]), &mut columns[j + 1..]);
        r[(j, j)] = vector::dot(&column, &column).sqrt().max(f64::MIN_POSITIVE.sqrt());
        for (k, other) in (j + 1..).zip(later) {
            r[(j, k)] = vector::dot(&column, other) / r[(j, j)];
            vector::add_scaled(other, -r[(j, k)] / r[(j, j)], &column);
        }
    }
    let svd = (!r.is_empty()).then(|| r.try_svd(false, true, 1e-15, 10_000))??;
    Some((svd.singular_values, svd.v_t?))
}

/// Half the loss's first derivative at each residual, and the mean and the variance of half its
/// second derivative.
fn influences(problem: &Problem, residuals: &[f64]) -> (Vec<f64>, f64, f64) {
    let (mut pulls, mut stiffness) = (residuals.to_vec(), vec![1.0; residuals.len()]);
    for (rows, loss) in &problem.losses {
        for row in rows.start..rows.end.min(residuals.len()) {
            (pulls[row], stiffness[row]) = loss.derivatives(residuals[row]);
        }
    }
    let mean = stiffness.iter().sum::<f64>() / residuals.len() as f64;
    (pulls, mean, vector::sum([&stiffness], |[it]| square(it - mean)) / residuals.len() as f64)
}

struct Assessment<'a> {
    problem: &'a Problem,
    precision: Precision,
    measured: Vec<Measured>,
    /// The parameters that matter but have no usable slopes. They cannot be treated as fixed, so
    /// the other parameters get no standard errors either.
    unknown: Vec<usize>,
}

/// The precision of a fit at `x`, and the point that a Gauss-Newton step leads to. `found` has each
/// real variable's index, its resolution, and its column of the Jacobian.
pub(crate) fn assess(
    problem: &Problem,
    x: &[f64],
    residuals: &[f64],
    found: Vec<(usize, f64, Column)>,
) -> (Precision, Vec<f64>) {
    let size = if x.len() <= MOST_FOR_COVARIANCE { x.len() } else { 0 };
    let precision = Precision {
        standard_errors: vec![None; x.len()],
        remarks: Vec::new(),
        covariance: vec![vec![None; size]; size],
        chi_square: vector::dot(residuals, residuals),
        degrees_of_freedom: residuals.len(),
        is_unconverged: false,
    };
    let mut assessment =
        Assessment { problem, precision, measured: Vec::new(), unknown: Vec::new() };
    let sort = |(index, resolution, column)| assessment.sort(index, resolution, column);
    let (columns, mut better) = (found.into_iter().filter_map(sort).collect(), x.to_vec());
    assessment.conclude(columns, residuals, &mut better);
    (assessment.precision, better)
}

impl Assessment<'_> {
    fn name(&self, index: usize) -> String {
        self.problem.variables[index].name.clone().unwrap_or(format!("x[{index}]"))
    }

    fn remark(&mut self, remark: impl Into<String>) {
        self.precision.remarks.push(remark.into());
    }

    /// Returns a column's slopes if they are usable, and otherwise adds a remark that says why not.
    fn sort(&mut self, index: usize, resolution: f64, column: Column) -> Option<Vec<f64>> {
        let name = self.name(index);
        let (remark, matters) = match column {
            Column::Slopes(Slopes { values, error, roughness, .. }) => {
                let length = vector::dot(&values, &values).sqrt();
                if length > RESOLVED.0 * error {
                    self.measured.push(Measured {
                        index,
                        resolution,
                        length,
                        relative_error: error / length,
                        roughness,
                    });
                    return Some(values.iter().map(|slope| slope / length).collect());
                }
                (
                    format!(
                        "The model is too rough, or bends too sharply, to measure how it changes \
                         with {name}."
                    ),
                    true,
                )
            }
            Column::OnABound => (
                format!(
                    "{name} sits on a bound, so it has no standard error, and the others take it \
                     as fixed."
                ),
                false,
            ),
            Column::Failed => (
                format!("The model fails beside the best {name}, so {name} has no standard error."),
                true,
            ),
            Column::Flat { changes_elsewhere: Some(false) } => (
                format!(
                    "The data do not determine {name}: the model is the same at both ends of its \
                     range."
                ),
                false,
            ),
            Column::Flat { changes_elsewhere: Some(true) } => (
                format!(
                    "The model does not change with {name} here, but it does elsewhere in its \
                     range. Either the search has stalled on a plateau, or the data give only a \
                     limit for {name}."
                ),
                true,
            ),
            Column::Flat { changes_elsewhere: None } => (
                format!(
                    "The model does not change with {name} here. Either it does not depend on \
                     {name}, or the search has stalled on a plateau. A larger budget can tell \
                     which."
                ),
                true,
            ),
        };
        self.remark(remark);
        self.unknown.extend(matters.then_some(index));
        None
    }

    fn conclude(
        &mut self,
        columns: Vec<Vec<f64>>,
        residuals: &[f64],
        better: &mut [f64],
    ) -> Option<()> {
        let (pulls, stiffness, unevenness) = influences(self.problem, residuals);
        let gradient =
            DVector::from_iterator(columns.len(), columns.iter().map(|it| vector::dot(it, &pulls)));
        let (sizes, directions) = decompose(columns)?;
        let slope_error = |k: usize| {
            let parts = self.measured.iter().enumerate();
            parts.map(|(j, it)| square(directions[(k, j)] * it.relative_error)).sum::<f64>().sqrt()
        };
        let (resolved, unresolved): (Vec<usize>, Vec<usize>) = (0..sizes.len())
            .partition(|&k| sizes[k] > (RESOLVED.0 * slope_error(k)).max(RESOLVED.1));
        let unresolved_error =
            unresolved.iter().map(|&k| slope_error(k).max(sizes[k])).fold(0.0, f64::max);
        let freedom = residuals.len().saturating_sub(resolved.len() + self.unknown.len());
        self.precision.degrees_of_freedom = freedom;

        let along = &directions * &gradient;
        let (mut gain, mut is_far) = (0.0, false);
        resolved.iter().for_each(|&k| gain += square(along[k] / sizes[k]));
        for (j, it) in self.measured.iter().enumerate() {
            let parts = resolved.iter().map(|&k| directions[(k, j)] * along[k] / square(sizes[k]));
            let (step, (least, most)) = (
                -parts.sum::<f64>() / it.length / stiffness.max(0.1),
                self.problem.variables[it.index].range(),
            );
            let x = &mut better[it.index];
            is_far |= step.abs()
                > DIGITS * (x.abs() + DIGITS * (most - least).min(1.0)) + 2.0 * it.resolution;
            *x = vector::clamp(*x + step, least, most);
        }

        let is_absolute = self.problem.absolute_sigma && self.problem.losses.is_empty();
        if freedom == 0 && !is_absolute {
            self.remark(
                "There are no more readings than parameters, so the standard errors cannot be \
                 estimated.",
            );
            return None;
        }
        let scatter = if is_absolute { 1.0 } else { vector::dot(&pulls, &pulls) / freedom as f64 };
        // The gradient is not 0 at an optimum on a constraint, and only roughly 0 on a rough model.
        let roughness = self.measured.iter().map(|it| it.roughness).fold(0.0, f64::max);
        let is_constrained = self.problem.constraints.count() > 0;
        let found_scatter = self.precision.chi_square / freedom.max(1) as f64;
        let threshold = scatter + 6.0 * found_scatter.sqrt() * roughness;
        if gain > threshold && is_far && !is_constrained {
            self.precision.is_unconverged = true;
            self.remark(
                "The search has not converged: the slopes of the model point to a clearly better \
                 fit. There are no standard errors until it has, so give it a larger budget.",
            );
            return None;
        }
        if !self.unknown.is_empty() {
            let names: Vec<String> = self.unknown.iter().map(|&index| self.name(index)).collect();
            self.remark(format!(
                "The other parameters have no standard errors either, because those would take \
                 {} as known.",
                listed(&names)
            ));
            return None;
        }
        if stiffness <= 0.0 {
            self.remark(
                "Nearly all residuals lie beyond the scale of the loss, so there are no standard \
                 errors. Raise that scale.",
            );
            return None;
        }
        // Huber's covariance of a robust estimate. Without a loss it is the usual one.
        let correction =
            1.0 + resolved.len() as f64 / residuals.len() as f64 * unevenness / square(stiffness);
        let variance = scatter * square(correction / stiffness);
        let entry = |a: usize, b: usize| {
            let sum: f64 = resolved
                .iter()
                .map(|&k| directions[(k, a)] * directions[(k, b)] / square(sizes[k]))
                .sum();
            variance * sum / self.measured[a].length / self.measured[b].length
        };
        // A smaller component in an unresolved direction could come from the error of the slopes
        // alone.
        let least_size = resolved.iter().map(|&k| sizes[k]).fold(1.0, f64::min);
        let least_part = (RESOLVED.0 * unresolved_error / least_size).clamp(1e-6, 0.02);
        let (mut confounded, mut loose, mut known) = (Vec::new(), Vec::new(), Vec::new());
        for (j, it) in self.measured.iter().enumerate() {
            let (least, most) = self.problem.variables[it.index].range();
            if unresolved.iter().any(|&k| directions[(k, j)].abs() > least_part) {
                confounded.push(self.name(it.index));
            } else if entry(j, j).sqrt() <= most - least {
                known.push((j, it.index));
            } else {
                loose.push(self.name(it.index));
            }
        }
        for &(a, row) in &known {
            self.precision.standard_errors[row] = Some(entry(a, a).sqrt());
            if let Some(entries) = self.precision.covariance.get_mut(row) {
                known.iter().for_each(|&(b, column)| entries[column] = Some(entry(a, b)));
            }
        }
        self.explain(&confounded, &loose, unresolved_error > ROUGH);
        Some(())
    }

    /// Adds remarks on why the `confounded` and the `loose` parameters have no standard errors, and
    /// on what the other errors leave out.
    fn explain(&mut self, confounded: &[String], loose: &[String], is_rough: bool) {
        let [confounded, loose] = [confounded, loose].map(listed);
        let problem = self.problem;
        let remarks = [
            (
                !confounded.is_empty() && !is_rough,
                format!(
                    "The data cannot tell {confounded} apart: other values of them fit as well, \
                     so they have no standard errors."
                ),
            ),
            (
                !confounded.is_empty() && is_rough,
                format!(
                    "Either the data cannot tell {confounded} apart, or the model is too rough \
                     to show that they can, so those have no standard errors."
                ),
            ),
            (
                !loose.is_empty(),
                format!(
                    "The data do not determine {loose}: the standard error would exceed the \
                     whole range."
                ),
            ),
            (
                problem.constraints.count() > 0,
                "The standard errors take no account of the constraints.".into(),
            ),
            (
                problem.absolute_sigma && !problem.losses.is_empty(),
                "With a robust loss the standard errors follow the scatter of the residuals, \
                 although the sigmas are absolute."
                    .into(),
            ),
        ];
        self.precision.remarks.extend(remarks.into_iter().filter(|it| it.0).map(|it| it.1));
    }
}
