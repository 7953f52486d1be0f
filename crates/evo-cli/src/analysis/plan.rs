//! Which designs an analysis evaluates. The plan is the same each time, so it can be resumed.

use anyhow::{Context, Result, ensure};
use evo_core::{Levels, Rng, Variable, math};

use super::is_discrete;
use crate::arguments::Analyze;
use crate::labels::{Labels, cut};

const SLICE_POINTS: usize = 8;
/// A slice reaches this share of the range to each side.
const SLICE_REACH: f64 = 0.2;
const PROGRAM_SAMPLES: usize = 200;
const FORMULA_SAMPLES: usize = 10_000;
const LEAST_SAMPLES: usize = 10;
const MOST_EVALUATIONS: u64 = 1_000_000;

pub(super) struct Plan {
    /// The design itself. A program evaluates it again, in case the program has changed.
    pub(super) centre: Option<Vec<f64>>,
    /// For each variable, up to two designs close by, which give its slopes.
    pub(super) neighbours: Vec<Vec<Vec<f64>>>,
    pub(super) slices: Vec<Vec<Vec<f64>>>,
    /// The place of each variable that has a tolerance, and that tolerance.
    pub(super) tolerances: Vec<(usize, f64)>,
    /// Designs drawn within the tolerances.
    pub(super) samples: Vec<Vec<f64>>,
    pub(super) remarks: Vec<String>,
}

/// The allowed value that lies a `share` of the range away from `x`, as far as the range goes.
fn moved(variable: &Variable, x: f64, share: f64) -> f64 {
    let (least, most) = variable.range();
    let target = match variable.log {
        true => x * math::exp(share * (math::ln(most) - math::ln(least))),
        false => x + share * (most - least),
    };
    variable.rounded(variable.nearest(target))
}

/// A value on each side of `x`, or two on one side if `x` is at a bound.
fn neighbours(variable: &Variable, x: f64, has_program: bool) -> Vec<f64> {
    let (least, most) = variable.range();
    if least == most || variable.choice(x).is_some() {
        return Vec::new();
    }
    let own_size = if variable.log {
        1.0 / (math::ln(most) - math::ln(least))
    } else {
        x.abs() / (most - least)
    };
    // A program prints few digits, so it needs a longer step than a formula does.
    let first = own_size.clamp(0.01, 0.5) * if has_program { 1e-2 } else { 1e-4 };
    let least_move = |from: f64, sign: f64| {
        let shares = std::iter::successors(Some(first), |share| Some(1.5 * share));
        shares
            .take_while(|&share| share < 1.5)
            .map(|share| moved(variable, from, sign * share))
            .find(|&to| to != from)
    };
    // A sliver of a step up to a bound would measure only rounding.
    let has_room = |sign: f64| {
        let length = |sign: f64| (moved(variable, x, sign * first) - x).abs();
        is_discrete(variable) || length(sign) >= 0.5 * length(-sign)
    };
    let side = |sign: f64| least_move(x, sign).filter(|_| has_room(sign));
    let pair = match (side(-1.0), side(1.0)) {
        (Some(below), None) => [Some(below), least_move(below, -1.0)],
        (None, Some(above)) => [Some(above), least_move(above, 1.0)],
        (below, above) => [below, above],
    };
    pair.into_iter().flatten().collect()
}

fn slice(variable: &Variable, x: f64, count: usize) -> Vec<f64> {
    let mut values: Vec<f64> = match &variable.levels {
        Some(Levels::Choices(names)) => (0..names.len()).map(|place| place as f64).collect(),
        _ => {
            let half = count / 2;
            let shares = (1..=half).map(|step| SLICE_REACH * step as f64 / half as f64);
            shares
                .flat_map(|share| [-share, share])
                .map(|share| moved(variable, x, share))
                .collect()
        }
    };
    values.sort_by(f64::total_cmp);
    values.dedup();
    values.into_iter().filter(|&value| value != x).take(count).collect()
}

fn tolerance(name: &str, variable: &Variable, x: f64, text: &str) -> Result<f64> {
    ensure!(
        !variable.integer && variable.choice(x).is_none(),
        "`{name}` is an integer or a choice, so it cannot have a tolerance"
    );
    let (digits, unit) =
        text.strip_suffix('%').map_or((text, 1.0), |it| (it.trim(), x.abs() / 100.0));
    let size = digits.parse().ok().filter(|size: &f64| *size > 0.0 && *size < 1e100);
    let size = size.with_context(|| {
        format!(
            "the tolerance of `{name}` must be above 0, such as 0.001 or 1%, and not `{}`",
            cut(text, 100)
        )
    })?;
    ensure!(
        unit > 0.0,
        "`{name}` is 0 in the best design, so its tolerance cannot be a percentage"
    );
    Ok(size * unit)
}

impl Plan {
    pub(super) fn new(
        labels: &Labels,
        x: &[f64],
        arguments: &Analyze,
        has_program: bool,
        seed: u64,
    ) -> Result<Self> {
        let variables = &labels.problem.variables;
        let mut tolerances = Vec::new();
        for (j, text) in labels.assigned("--tolerance", &arguments.tolerance)? {
            tolerances.push((j, tolerance(&labels.variables[j], &variables[j], x[j], text)?));
        }
        tolerances.sort_by_key(|it| it.0);
        let along = |values: &dyn Fn(&Variable, f64) -> Vec<f64>| -> Vec<Vec<Vec<f64>>> {
            let changed = |j: usize, value: f64| [&x[..j], &[value], &x[j + 1..]].concat();
            let line = |j: usize| {
                values(&variables[j], x[j]).into_iter().map(|value| changed(j, value)).collect()
            };
            (0..x.len()).map(line).collect()
        };
        let size = |lines: &[Vec<Vec<f64>>]| lines.iter().map(Vec::len).sum::<usize>();
        let neighbours = along(&|variable, x| neighbours(variable, x, has_program));
        let centre = has_program.then(|| x.to_vec());
        let fixed = size(&neighbours) + usize::from(has_program);
        let least = fixed + if tolerances.is_empty() { 0 } else { LEAST_SAMPLES };
        let left = match arguments.budget {
            Some(budget) => {
                ensure!(
                    (least as u64..=MOST_EVALUATIONS).contains(&budget),
                    "--budget must be from {least} to {MOST_EVALUATIONS} for this analysis"
                );
                Some(budget as usize - fixed)
            }
            None => None,
        };
        // With tolerances, most of a budget goes to the yield.
        let for_slices = left.map(|left| if tolerances.is_empty() { left } else { left / 4 });
        let count = for_slices.map_or(SLICE_POINTS, |all| (all / x.len()).min(SLICE_POINTS));
        let slices = along(&|variable, x| slice(variable, x, count));
        let usual = if has_program { PROGRAM_SAMPLES } else { FORMULA_SAMPLES };
        let count =
            if tolerances.is_empty() { 0 } else { left.map_or(usual, |left| left - size(&slices)) };
        let mut plan = Self {
            centre,
            neighbours,
            slices,
            tolerances,
            samples: Vec::new(),
            remarks: Vec::new(),
        };
        plan.draw(labels, x, count, seed);
        Ok(plan)
    }

    /// A manufactured part knows nothing of the search's bounds and steps, so the samples ignore them.
    fn draw(&mut self, labels: &Labels, x: &[f64], count: usize, seed: u64) {
        let (variables, mut rng) = (&labels.problem.variables, Rng::new(seed));
        let rounded =
            |j: usize, value: f64| variables[j].rounding.map_or(value, |it| it.round(value));
        for _ in 0..count {
            let mut sample = x.to_vec();
            for &(j, size) in &self.tolerances {
                sample[j] = rounded(j, x[j] + rng.between(-size, size));
            }
            self.samples.push(sample);
        }
        for &(j, size) in &self.tolerances {
            let (name, (least, most)) = (&labels.variables[j], variables[j].range());
            if rounded(j, x[j] + 0.1 * size) == rounded(j, x[j]) {
                self.remarks.push(format!("The format of {name} has too few digits for its tolerance, so the yield may be wrong."));
            }
            if x[j] - size < least || x[j] + size > most {
                self.remarks.push(format!("The tolerance of {name} reaches beyond its range, which does not count as a constraint."));
            }
        }
    }

    pub(super) fn points(&self) -> impl Iterator<Item = &Vec<f64>> {
        let lines = self.neighbours.iter().chain(&self.slices).flatten();
        self.centre.iter().chain(lines).chain(&self.samples)
    }
}
