//! The merit function, which weighs the value against the constraints by an exact L1 penalty.

use evo_core::Constraints;
use nalgebra::DVector;

use super::model::Quadratic;
use super::step::Row;
use crate::point::Point;

/// A step aims inside each constraint by this fraction of the recent error of its model.
const MARGIN: f64 = 0.3;
/// The limits on that margin, as fractions of the constraint's change across the region.
const MARGINS: (f64, f64) = (1e-6, 0.1);
/// A model's error is multiplied by this if the objective failed, because the objective may fail
/// wherever a constraint is violated.
const AFTER_A_FAILURE: f64 = 10.0;
/// A penalty weight is at least this many times its multiplier, and falls slowly.
const WEIGHT_FACTOR: f64 = 1.5;
const WEIGHT_KEPT: f64 = 0.9;
const ERROR_KEPT: f64 = 0.3;

pub(super) struct Merit {
    constraints: Constraints,
    /// For each constraint: its Lagrange multiplier, its penalty weight, and the recent error of
    /// its model, which includes its roughness.
    pub(super) multipliers: Vec<f64>,
    penalty_weights: Vec<f64>,
    errors: Vec<f64>,
}

impl Merit {
    pub(super) fn new(constraints: Constraints) -> Self {
        let zeros = vec![0.0; constraints.count()];
        Self {
            constraints,
            multipliers: zeros.clone(),
            penalty_weights: zeros.clone(),
            errors: zeros,
        }
    }

    /// The penalty for these constraint values.
    pub(super) fn penalty(&self, values: impl Iterator<Item = f64>) -> f64 {
        let priced =
            |(k, value)| self.penalty_weights[k] * self.constraints.excess(k, value).max(0.0);
        values.enumerate().map(priced).sum()
    }

    /// How much better `to` is than `from`.
    pub(super) fn gain(&self, from: &Point, to: &Point) -> f64 {
        let penalty = |point: &Point| self.penalty(point.constraints.iter().copied());
        match to.score.is_failed() {
            true => f64::NEG_INFINITY,
            false => from.score.value() - to.score.value() + penalty(from) - penalty(to),
        }
    }

    /// The constraints on a step from `centre`. An equality becomes two rows, one for each end of
    /// its tolerance.
    pub(super) fn rows<'a>(&self, centre: &Point, models: &'a [Quadratic]) -> Vec<Row<'a>> {
        let mut rows = Vec::new();
        for (index, (model, &value)) in models.iter().zip(&centre.constraints).enumerate() {
            let variation = model.slope.norm();
            let margin =
                (MARGIN * self.errors[index]).min(MARGINS.1 * variation) + MARGINS.0 * variation;
            let (signs, most) = match index < self.constraints.inequalities {
                true => (&[1.0][..], -margin),
                false => {
                    (&[1.0, -1.0][..], (self.constraints.equality_tolerance - margin).max(0.0))
                }
            };
            let row =
                |&sign: &f64| Row { index, model, sign, slack: (most - sign * value).min(1e150) };
            rows.extend(signs.iter().map(row));
        }
        rows
    }

    /// Updates the multipliers and the penalty weights from the multipliers of a step's `rows`.
    pub(super) fn update_weights(&mut self, rows: &[Row], multipliers: &DVector<f64>) {
        self.multipliers.fill(0.0);
        for (row, multiplier) in rows.iter().zip(multipliers) {
            self.multipliers[row.index] += row.sign * multiplier;
        }
        for (penalty_weight, multiplier) in self.penalty_weights.iter_mut().zip(&self.multipliers) {
            let needed = WEIGHT_FACTOR * multiplier.abs();
            *penalty_weight =
                needed.max(WEIGHT_KEPT * *penalty_weight + (1.0 - WEIGHT_KEPT) * needed);
        }
    }

    /// Compares the constraint values that a step found with those that it `expected`.
    pub(super) fn note_errors(&mut self, found: &Point, expected: &[f64]) {
        let alarm = if found.score.is_failed() { AFTER_A_FAILURE } else { 1.0 };
        for ((error, found), expected) in
            self.errors.iter_mut().zip(&found.constraints).zip(expected)
        {
            let miss = Some(alarm * (found - expected).abs()).filter(|miss| miss.is_finite());
            *error = miss.unwrap_or(0.0).max(ERROR_KEPT * *error);
        }
    }
}
