//! The slopes at a design, and the Lagrange multipliers that follow from them.

use evo_core::{Problem, math};
use evo_journal::Entry;
use nalgebra::{DMatrix, DVector};

use super::is_discrete;

/// A constraint or a bound is active if a move of this share of the ranges would reach it.
const ACTIVE: f64 = 2e-3;
/// The multipliers hold only if they leave at most this share of the objective's gradient unexplained.
const UNEXPLAINED: f64 = 0.1;
/// The gradients of constraints are dependent if their unit vectors have a singular value below this.
const DEPENDENT: f64 = 1e-3;

/// A difference gives a slope only if it is this many times the last printed digit.
const LEAST_GRAINS: f64 = 10.0;

/// For each objective and each constraint, its slope in each variable. An unknown slope is NaN.
pub(super) struct Slopes {
    pub(super) objectives: Vec<Vec<f64>>,
    constraints: Vec<Vec<f64>>,
    /// Whether the program prints too few digits for some of them.
    pub(super) is_coarse: bool,
}

/// What an active constraint costs.
pub(super) struct Cost {
    pub(super) constraint: usize,
    /// How much the objective would improve for each unit by which the constraint is relaxed, or
    /// why that cannot be told.
    pub(super) per_unit: Result<f64, &'static str>,
}

/// The slope at 0 of the parabola or the line through the origin and the finite `points`.
fn slope(points: impl Iterator<Item = (f64, f64)>) -> f64 {
    match points.filter(|it| it.1.is_finite()).collect::<Vec<_>>()[..] {
        [(a, rise_a), (b, rise_b)] => (rise_a / a * b - rise_b / b * a) / (b - a),
        [(step, rise)] => rise / step,
        _ => f64::NAN,
    }
}

/// The last decimal place of the `values`, if they are all as short as a program prints them.
fn last_place(values: impl Iterator<Item = f64>) -> f64 {
    let place = |value: f64| {
        let text = format!("{value:e}");
        let (digits, exponent) = text.split_once('e')?;
        let count = digits.bytes().filter(u8::is_ascii_digit).count() as i32;
        format!("1e{}", exponent.parse::<i32>().ok()? + 1 - count).parse::<f64>().ok()
    };
    values.filter(|&value| value != 0.0).filter_map(place).reduce(f64::min).unwrap_or(0.0)
}

impl Slopes {
    /// Where a program prints too few digits to tell the `neighbours` apart, the nearest designs
    /// of the `slices` take their place.
    pub(super) fn new(
        design: &Entry,
        neighbours: &[Vec<Entry>],
        slices: &[Vec<Entry>],
        has_program: bool,
    ) -> Self {
        let mut is_coarse = false;
        let mut of = |part: fn(&Entry) -> &[f64]| {
            let mut rows = Vec::new();
            for (k, &centre) in part(design).iter().enumerate() {
                let grain =
                    last_place(neighbours.iter().chain(slices).flatten().map(|it| part(it)[k]));
                let along = |j: usize| {
                    let offset = |it: &Entry| (it.x[j] - design.x[j], part(it)[k] - centre);
                    let near: Vec<_> = neighbours[j].iter().map(offset).collect();
                    let mut far: Vec<_> = slices[j].iter().map(offset).collect();
                    far.sort_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
                    let is_lost = has_program
                        && !near.is_empty()
                        && near.iter().all(|it| it.1.abs() < LEAST_GRAINS * grain);
                    is_coarse |= is_lost && (far.is_empty() || far.iter().any(|it| it.1 != 0.0));
                    slope(if is_lost && !far.is_empty() { far } else { near }.into_iter().take(2))
                };
                rows.push((0..neighbours.len()).map(along).collect());
            }
            rows
        };
        let (objectives, constraints) = (of(Entry::objectives), of(|entry| &entry.constraints));
        Self { objectives, constraints, is_coarse }
    }

    /// The cost of each active constraint. A front has none, since its objectives trade off too.
    pub(super) fn costs(&self, problem: &Problem, design: &Entry) -> Vec<Cost> {
        // Each real variable's place, its scale, and whether it is clear of its bounds.
        let mut reals = Vec::new();
        for (j, (it, &x)) in problem.variables.iter().zip(&design.x).enumerate() {
            let scale = if it.log {
                x * (math::ln(it.upper) - math::ln(it.lower))
            } else {
                it.upper - it.lower
            };
            if !is_discrete(it) && scale > 0.0 {
                reals.push((j, scale, (x - it.lower).min(it.upper - x) > 0.1 * ACTIVE * scale));
            }
        }
        let scaled = |slopes: &[f64], reals: &[(usize, f64, bool)]| {
            DVector::from_iterator(
                reals.len(),
                reals.iter().map(|&(j, scale, _)| slopes[j] * scale),
            )
        };
        let is_equality = |k: usize| k >= problem.constraints.inequalities;
        let is_active = |&k: &usize| {
            let reach =
                scaled(&self.constraints[k], &reals).map(|it| if it.is_nan() { 0.0 } else { it });
            is_equality(k) || design.constraints[k].abs() <= ACTIVE * reach.norm()
        };
        let active: Vec<usize> = (0..self.constraints.len()).filter(is_active).collect();
        if problem.objectives.is_some() || active.is_empty() {
            return Vec::new();
        }
        reals.retain(|it| it.2);
        let descent = scaled(&self.objectives[0], &reals) * -problem.signs()[0];
        let normals: Vec<_> =
            active.iter().map(|&k| scaled(&self.constraints[k], &reals)).collect();
        let found = multipliers(&descent, &normals).and_then(|multipliers| {
            let pulls_inward = |place: usize| {
                !is_equality(active[place])
                    && multipliers[place] * normals[place].norm() < -UNEXPLAINED * descent.norm()
            };
            if (0..active.len()).any(pulls_inward) { Err(NOT_OPTIMAL) } else { Ok(multipliers) }
        });
        let cost = |(place, &constraint): (usize, &usize)| {
            let size =
                |value: f64| if is_equality(constraint) { value.abs() } else { value.max(0.0) };
            Cost {
                constraint,
                per_unit: found.as_ref().map(|it| size(it[place])).map_err(|it| *it),
            }
        };
        active.iter().enumerate().map(cost).collect()
    }
}

const NOT_OPTIMAL: &str = "the slopes show that the design is not yet optimal, or lies on a kink";

/// The weights with which the constraints' `normals` add up to the direction of `descent`.
fn multipliers(descent: &DVector<f64>, normals: &[DVector<f64>]) -> Result<Vec<f64>, &'static str> {
    const TIED: &str = "the active constraints and bounds are not independent";
    if normals.iter().chain([descent]).flatten().any(|slope| !slope.is_finite()) {
        return Err("evaluations next to the design have failed");
    }
    if normals.len() > descent.len() || normals.iter().any(|normal| normal.norm() == 0.0) {
        return Err(TIED);
    }
    let units = DMatrix::from_columns(&normals.iter().map(DVector::normalize).collect::<Vec<_>>());
    let svd = units.clone().svd(true, true);
    if svd.singular_values.min() < DEPENDENT {
        return Err(TIED);
    }
    let weights = svd.solve(descent, 0.0)?;
    if (units * &weights - descent).norm() > UNEXPLAINED * descent.norm() {
        return Err(NOT_OPTIMAL);
    }
    Ok(weights.iter().zip(normals).map(|(weight, normal)| weight / normal.norm()).collect())
}
