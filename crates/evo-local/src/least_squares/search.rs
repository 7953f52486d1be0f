//! One search, from its start until it converges.

use evo_core::parts::Evaluator;
use evo_core::{Score, Setup, math, vector};
use nalgebra::DVector;

use super::LeastSquares;
use super::linear::{Linear, Reach};
use crate::roughness::{PLACES, roughness};

/// A finite difference aims to change the residuals by this fraction of their norm: in the coarse
/// stage, and in the final one.
const CHANGES: [f64; 2] = [3e-3, 1e-6];
/// A finite difference also aims to change the residuals by this multiple of their roughness.
const ABOVE_ROUGHNESS: f64 = 300.0;
/// The first and the longest difference step, as fractions of a variable's size.
const DIFFERENCES: (f64, f64) = (1e-3, 0.05);
/// The ratios of actual to predicted gain above which a step is successful, and very successful.
const SUCCESS: (f64, f64) = (0.25, 0.75);
/// The new radius as a multiple of the step's length: after a failure, and after a great success.
const RADII: (f64, f64) = (0.3, 2.5);
/// Below this gain ratio, a step is retried with a curvature correction, and the model is rebuilt.
const TRUSTED: f64 = 0.5;
/// The coarse stage ends when the model predicts a relative gain below this.
const COARSE: f64 = 1e-5;
/// A variable's size is the geometric mean of its range and its magnitude. The magnitude counts as
/// at least this fraction of the range.
const LEAST_VALUE: f64 = 0.01;
/// A step goes at most 60% of the way to a bound, until three steps in a row have hit that limit.
const TOWARD_A_BOUND: (f64, u32) = (0.6, 3);
/// This many failed steps in a row show that a fresh model is wrong.
const MOST_FAILURES: u32 = 5;

/// An evaluated point, with its residuals and then its constraints.
#[derive(Clone)]
struct Sample {
    x: Vec<f64>,
    score: Score,
    outputs: Vec<f64>,
}

struct Search {
    setup: Setup,
    evaluator: Evaluator,
    reals: Vec<usize>,
    centre: Sample,
    model: Linear,
    /// For each real variable: the length of a unit step, and the next difference step in that
    /// unit.
    sizes: Vec<f64>,
    differences: Vec<f64>,
    radius: f64,
    /// The penalty per unit of constraint violation.
    penalty_weight: f64,
    /// The norm of the residuals' roughness, once it has been measured.
    roughness: Option<f64>,
    /// For each variable, the number of consecutive steps that were stopped short of a bound.
    held: Vec<u32>,
}

fn sample(evaluator: &Evaluator, index: usize) -> Option<Sample> {
    let outcome = evaluator.outcomes().at(index);
    let is_usable =
        !outcome.score.is_failed() && outcome.residuals.first().is_some_and(|it| it.is_finite());
    let constraints = outcome.constraints.iter().map(|g| g.clamp(-1e100, 1e100));
    is_usable.then(|| Sample {
        x: evaluator.batch()[index].to_vec(),
        score: outcome.score,
        outputs: outcome.residuals.iter().copied().chain(constraints).collect(),
    })
}

pub(super) async fn run(
    mut setup: Setup,
    mut evaluator: Evaluator,
    LeastSquares { step: radius, tolerance, .. }: LeastSquares,
) {
    let mut start = setup.start.take().unwrap_or_default();
    let reals: Vec<usize> = (0..start.len()).filter(|&j| !setup.domain.is_integer(j)).collect();
    let Some(&first) = reals.first() else {
        evaluator.evaluate_one(&start).await;
        return;
    };
    if !evaluator.evaluate_one(&start).await.is_failed() && sample(&evaluator, 0).is_none() {
        // The outcome came from a memo, which keeps no residuals, so move the start slightly.
        start[first] +=
            1e-9 * (setup.domain.sample_coordinate(first, &mut setup.rng) - start[first]);
        evaluator.evaluate_one(&start).await;
    }
    let (Some(centre), n) = (sample(&evaluator, 0), reals.len()) else { return };
    let model = Linear::new(n, setup.residuals, setup.constraints);
    let (sizes, differences) = (vec![1.0; n], vec![DIFFERENCES.0; n]);
    let mut search = Search {
        setup,
        evaluator,
        reals,
        centre,
        model,
        sizes,
        differences,
        radius,
        penalty_weight: 0.0,
        roughness: None,
        held: vec![0; n],
    };
    let stages = CHANGES.into_iter().zip([COARSE.max(tolerance), tolerance]);
    for (change, least_gain) in stages.take(1 + usize::from(tolerance < COARSE)) {
        while search.descend(change, least_gain).await == End::ModelFailed
            && search.roughness.is_none()
            && search.is_rough(change).await
        {}
        search.radius = search.radius.max(1e-4);
    }
}

#[derive(PartialEq)]
enum End {
    Converged,
    ModelFailed,
}

impl Search {
    async fn descend(&mut self, change: f64, least_gain: f64) -> End {
        loop {
            self.measure(change).await;
            let (mut is_fresh, mut failures) = (true, 0);
            loop {
                match self.advance(is_fresh, least_gain).await {
                    None if is_fresh => {
                        return if failures < 2 { End::Converged } else { End::ModelFailed };
                    }
                    Some(ratio) if ratio > TRUSTED => (is_fresh, failures) = (false, 0),
                    Some(ratio) if ratio <= 0.0 && is_fresh => failures += 1,
                    _ => break,
                }
                if failures >= MOST_FAILURES {
                    return End::ModelFailed;
                }
            }
        }
    }

    fn length(&self, outputs: &[f64]) -> f64 {
        let residuals = &outputs[..self.setup.residuals];
        vector::dot(residuals, residuals).sqrt()
    }

    fn merit(&self, outputs: &[f64]) -> f64 {
        math::square(self.length(outputs))
            + self.penalty_weight
                * self.setup.constraints.violation(&outputs[self.setup.residuals..])
    }

    /// Rebuilds the model by finite differences, each of which aims to change the residuals by the
    /// fraction `change`.
    async fn measure(&mut self, change: f64) {
        let wanted = (change * self.length(&self.centre.outputs))
            .max(ABOVE_ROUGHNESS * self.roughness.unwrap_or(0.0));
        for (i, &j) in self.reals.iter().enumerate() {
            let (span, x) = (self.setup.domain.span(j), self.centre.x[j]);
            let slope = self.length(&self.model.columns[i]) / self.sizes[i];
            self.sizes[i] = span * (x.abs() / span).clamp(LEAST_VALUE, 1.0).sqrt();
            let least = (1e-11 * x.abs() / self.sizes[i]).max(1e-14);
            let widest = if self.roughness > Some(0.0) { DIFFERENCES.1 } else { DIFFERENCES.0 };
            if slope > 0.0 {
                self.differences[i] = (wanted / slope / self.sizes[i]).min(widest).max(least);
            }
        }
        let mut unmeasured: Vec<usize> = (0..self.reals.len()).collect();
        for heading in [1.0, -1.0] {
            let (batch, domain) = (self.evaluator.new_batch(), &self.setup.domain);
            for &i in &unmeasured {
                let (j, offset) = (self.reals[i], heading * self.differences[i] * self.sizes[i]);
                let is_inside =
                    (domain.lower()[j]..=domain.upper()[j]).contains(&(self.centre.x[j] + offset));
                batch.push(&self.centre.x)[j] += if is_inside { offset } else { -offset };
            }
            self.evaluator.evaluate().await;
            let mut index = 0..;
            unmeasured.retain(|&i| !self.take_difference(i, index.next().unwrap_or(0)));
        }
    }

    /// Uses point `index` of the batch as the finite difference along variable `i`. Returns false
    /// if the point failed, or if the step was too short to change any output.
    fn take_difference(&mut self, i: usize, index: usize) -> bool {
        let (j, column) = (self.reals[i], &mut self.model.columns[i]);
        column.fill(0.0);
        let Some(moved) =
            sample(&self.evaluator, index).filter(|moved| moved.x[j] != self.centre.x[j])
        else {
            return false;
        };
        let offset = (moved.x[j] - self.centre.x[j]) / self.sizes[i];
        vector::update(column, [&moved.outputs, &self.centre.outputs], |_, [after, before]| {
            ((after - before) / offset).clamp(-1e100, 1e100)
        });
        let is_blind = moved.outputs == self.centre.outputs && self.differences[i] < DIFFERENCES.1;
        if is_blind {
            self.differences[i] = (100.0 * self.differences[i]).min(DIFFERENCES.1);
        }
        !is_blind
    }

    /// Keeps steps off the bounds for a while, because there one parameter often cancels the effect
    /// of another.
    fn reach(&self) -> Reach {
        let domain = &self.setup.domain;
        let room = |bounds: &[f64]| {
            let share =
                |i: usize| if self.held[i] >= TOWARD_A_BOUND.1 { 1.0 } else { TOWARD_A_BOUND.0 };
            DVector::from_fn(self.reals.len(), |i, _| {
                share(i) * (bounds[self.reals[i]] - self.centre.x[self.reals[i]]).abs()
                    / self.sizes[i]
            })
        };
        Reach { room: [room(domain.lower()), room(domain.upper())], radius: self.radius }
    }

    async fn try_step(&mut self, way: &DVector<f64>) -> Option<Sample> {
        let x = self.evaluator.new_batch().push(&self.centre.x);
        self.reals
            .iter()
            .zip(way.iter().zip(&self.sizes))
            .for_each(|(&j, (length, size))| x[j] += length * size);
        self.setup.domain.clamp(x);
        self.evaluator.evaluate().await;
        sample(&self.evaluator, 0)
    }

    /// Tries a step if the model predicts a relative gain above `least_gain`. Returns the ratio of
    /// the actual gain to the predicted one.
    async fn advance(&mut self, is_fresh: bool, least_gain: f64) -> Option<f64> {
        let (curvature, reach) = (self.model.curvature(), self.reach());
        let step = self.model.step(&curvature, &self.centre.outputs, &reach)?;
        self.penalty_weight = (2.0 * step.penalty_weight).max(0.5 * self.penalty_weight);
        let (before, mut way) = (self.merit(&self.centre.outputs), step.way);
        let promised = before - self.merit(&self.model.predict(&self.centre.outputs, &way));
        let is_worth_it =
            promised > least_gain * before || (promised > 0.0 && !self.centre.score.is_feasible());
        (is_worth_it && way.norm() > 1e-15).then_some(())?;
        let ratio = |search: &Self, trial: &Option<Sample>| {
            trial.as_ref().map_or(-1.0, |it| (before - search.merit(&it.outputs)) / promised)
        };
        let (length, mut trial) = (way.norm(), self.try_step(&way).await);
        if let Some(tried) = trial.as_ref().filter(|_| is_fresh && ratio(self, &trial) < TRUSTED) {
            // The outputs at the centre that would have made the model predict this trial exactly.
            let bent = self.model.predict(&tried.outputs, &-&way);
            let second = self.model.damped(
                &curvature,
                &self.model.gradient(&bent),
                &bent,
                &reach,
                step.damping,
            );
            let is_hopeful = |other: &DVector<f64>| {
                (other - &way).norm() < length
                    && self.merit(&self.model.predict(&bent, other)) < before - SUCCESS.0 * promised
            };
            if let Some(other) = second.map(|step| step.way).filter(is_hopeful) {
                let corrected = self.try_step(&other).await;
                if ratio(self, &corrected) > ratio(self, &trial) {
                    (way, trial) = (other, corrected);
                }
            }
        }
        let ratio = ratio(self, &trial);
        self.radius = match ratio {
            _ if ratio > SUCCESS.1 => self.radius.max(RADII.1 * length),
            _ if ratio > SUCCESS.0 || !is_fresh => self.radius,
            _ => RADII.0 * length,
        };
        if let Some(trial) = trial.filter(|_| ratio > 0.0) {
            let mut error = self.model.predict(&self.centre.outputs, &way);
            vector::update(&mut error, [&trial.outputs], |predicted, [seen]| seen - predicted);
            self.model.learn(&way, &error);
            for (i, held) in self.held.iter_mut().enumerate() {
                *held = if way[i].abs() >= 0.999 * reach.room[usize::from(way[i] > 0.0)][i] {
                    *held + 1
                } else {
                    0
                };
            }
            self.centre = trial;
        }
        Some(ratio)
    }

    /// Measures the residuals' roughness, and returns whether the differences were too short for
    /// it.
    async fn is_rough(&mut self, change: f64) -> bool {
        let (reach, mut lines) = (self.reach(), Vec::new());
        let way = DVector::from_fn(self.reals.len(), |i, _| {
            self.differences[i] * if reach.room[1][i] > reach.room[0][i] { 0.3 } else { -0.3 }
        });
        let batch = self.evaluator.new_batch();
        for place in PLACES {
            let x = batch.push(&self.centre.x);
            self.reals
                .iter()
                .enumerate()
                .for_each(|(i, &j)| x[j] += place * way[i] * self.sizes[i]);
        }
        self.evaluator.evaluate().await;
        lines.extend((0..PLACES.len()).filter_map(|index| sample(&self.evaluator, index)));
        let Ok(lines) = <[Sample; PLACES.len()]>::try_from(lines) else { return false };
        // If a residual is constant along the line, as after rounding, estimate its roughness by
        // its change from the centre.
        let scatter = |row: usize| {
            roughness(lines.each_ref().map(|it| it.outputs[row]))
                .unwrap_or((lines[4].outputs[row] - self.centre.outputs[row]).abs() / 2.0)
        };
        let length =
            (0..self.setup.residuals).map(|row| math::square(scatter(row))).sum::<f64>().sqrt();
        let is_rough = ABOVE_ROUGHNESS * length > change * self.length(&self.centre.outputs);
        self.roughness = Some(length);
        self.radius = self.radius.max(if is_rough { DIFFERENCES.1 } else { 0.0 });
        is_rough
    }
}
