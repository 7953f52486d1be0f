//! The plots of a page.

use evo_core::stats::quantile;
use evo_core::{Levels, Score, Variable};
use evo_report::{Axis, Chart, Curve};

use super::digest::{Digest, Sample};
use crate::labels::cut;
use crate::summary::Summary;

// Each colour means one thing throughout a page. The numbers are places in evo-report's palette.
pub(super) const BEST: usize = 6;
pub(super) const FEASIBLE: usize = 0;
pub(super) const INFEASIBLE: usize = 7;
pub(super) const FAILED: usize = 1;
pub(super) const KNEE: usize = 4;
pub(super) const DATA: usize = 2;

pub(super) const MOST_PLOTS: usize = 48;
pub(super) const MOST_DOTS: usize = 1500;
/// The worst values would flatten the others, so a plot reaches only to this quantile.
const SHOWN: f64 = 0.85;
/// Values that span such a ratio are plotted by their logarithm.
const WIDE: f64 = 100.0;

pub(super) fn thinned<T: Clone>(items: &[T], most: usize) -> Vec<T> {
    items.iter().step_by(items.len().div_ceil(most).max(1)).cloned().collect()
}

pub(super) fn dots(label: &str, points: Vec<(f64, f64)>) -> Curve {
    Curve::dots(if points.is_empty() { "" } else { label }, points)
}

pub(super) fn linear(label: &str, least: f64, most: f64) -> Axis {
    let margin = 0.04 * (most - least);
    Axis::linear(cut(label, 28)).from_to(least - margin, most + margin)
}

/// An axis from `least` to `most`, with a margin.
fn axis(label: &str, least: f64, most: f64) -> Axis {
    match least > 0.0 && most / least >= WIDE {
        true => Axis::log(cut(label, 28)).from_to(least / 1.5, most * 1.5),
        false => linear(label, least, most),
    }
}

fn spanning(label: &str, values: impl Iterator<Item = f64> + Clone) -> Axis {
    axis(
        label,
        values.clone().fold(f64::INFINITY, f64::min),
        values.fold(f64::NEG_INFINITY, f64::max),
    )
}

/// An axis for `values`. That the least is near 0 is no reason for a logarithmic one.
pub(super) fn as_spread(label: &str, values: Vec<f64>) -> Axis {
    let [least, middle, most] =
        [0.0, 0.5, 1.0].map(|level| quantile(&values, level).unwrap_or(0.0));
    match middle < least + 0.15 * (most - least) {
        true => axis(label, least, most),
        false => linear(label, least, most),
    }
}

pub(super) fn convergence(summary: &Summary, digest: &Digest) -> Vec<Chart> {
    let Some(&(_, last)) = digest.records.last() else { return Vec::new() };
    let chart = |title: &str, y: Axis, feasible: bool, height: &dyn Fn(Score) -> f64| {
        let records = digest
            .records
            .iter()
            .copied()
            .chain([(digest.count, last)])
            .filter(|(_, score)| score.is_feasible() == feasible);
        let points: Vec<(f64, f64)> =
            records.map(|(number, score)| (number as f64, height(score))).collect();
        (!points.is_empty()).then(|| {
            Chart::new(
                title,
                Axis::linear("evaluations").from_to(0.0, digest.count as f64),
                y,
                [Curve::steps("", points).coloured(BEST)],
            )
        })
    };
    let sign = summary.labels.problem.signs()[0];
    let values =
        digest.records.iter().filter(|it| it.1.is_feasible()).map(|it| sign * it.1.value());
    let charts = [
        chart("The best feasible value", spanning("value", values), true, &|score| {
            sign * score.value()
        }),
        chart("Gap to the final best value", Axis::log("gap"), true, &|score| score.gap_to(last)),
        chart(
            "The least violation, until feasible",
            Axis::log("violation"),
            false,
            &Score::violation,
        ),
    ];
    charts.into_iter().flatten().collect()
}

pub(super) fn variable_axis(name: &str, variable: &Variable) -> Axis {
    let (name, (least, most)) = (cut(name, 40), variable.range());
    match &variable.levels {
        Some(Levels::Choices(names)) => Axis::named(name, names.clone()),
        Some(Levels::Values(_)) => axis(&name, least, most),
        _ if variable.log => Axis::log(name).from_to(least, most),
        _ => Axis::linear(name).from_to(least, most),
    }
}

pub(super) fn variables(summary: &Summary, digest: &Digest) -> Vec<Chart> {
    let (labels, signs) = (&summary.labels, summary.labels.problem.signs());
    let best: Vec<_> = match summary.is_front() {
        true => {
            thinned(&summary.front, 300).into_iter().map(|entry| (entry.x, entry.values)).collect()
        }
        false => Vec::from_iter(
            summary.has_point().then(|| (summary.best.x.clone(), vec![summary.best.value])),
        ),
    };
    let chart = |(k, j): (usize, usize)| {
        let of = |is: fn(Score) -> bool| digest.samples.iter().filter(move |it| is(it.score));
        let mut signed: Vec<f64> =
            of(Score::is_feasible).map(|it| signs[k] * it.values[k]).collect();
        if signed.len() < digest.samples.len() / 4 {
            signed = of(|score| !score.is_failed()).map(|it| signs[k] * it.values[k]).collect();
        }
        let ends = [0.0, SHOWN].map(|level| signs[k] * quantile(&signed, level).unwrap_or(0.0));
        let ends = ends.into_iter().chain(best.iter().map(|it| it.1[k]));
        let place = |it: &Sample| {
            (it.x[j], if it.score.is_failed() { signs[k] * f64::MAX } else { it.values[k] })
        };
        let curves = [
            dots(
                if summary.is_front() { "front" } else { "best" },
                best.iter().map(|(x, values)| (x[j], values[k])).collect(),
            ),
            dots("feasible", of(Score::is_feasible).map(place).collect()),
            dots("failed", of(Score::is_failed).map(place).collect()),
            dots(
                "infeasible",
                of(|score| !score.is_feasible() && !score.is_failed()).map(place).collect(),
            ),
        ];
        let [best, feasible, failed, infeasible] = curves;
        let curves = [
            best.coloured(BEST),
            feasible.coloured(FEASIBLE),
            failed.coloured(FAILED),
            infeasible.coloured(INFEASIBLE),
        ];
        Chart::new(
            "",
            variable_axis(&labels.variables[j], &labels.problem.variables[j]),
            spanning(&labels.objectives[k], ends),
            curves,
        )
    };
    let pairs = (0..signs.len()).flat_map(|k| (0..labels.variables.len()).map(move |j| (k, j)));
    pairs.take(MOST_PLOTS).map(chart).collect()
}
