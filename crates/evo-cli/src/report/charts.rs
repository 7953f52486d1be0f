//! The plots of a page.

use evo_core::stats::quantile;
use evo_core::{Levels, Score, Variable};
use evo_problem::ProblemFile;
use evo_report::{Axis, Chart, Curve};

use super::digest::{Digest, Sample};
use crate::labels::cut;
use crate::summary::Summary;

const MOST_PLOTS: usize = 48;
const MOST_DOTS: usize = 1500;
const MOST_STRANDS: usize = 150;
/// The worst values would flatten the others, so a plot reaches only to this quantile.
const SHOWN: f64 = 0.85;
/// Values that span such a ratio are plotted by their logarithm.
const WIDE: f64 = 100.0;

fn thinned<T: Clone>(items: &[T], most: usize) -> Vec<T> {
    items.iter().step_by(items.len().div_ceil(most).max(1)).cloned().collect()
}

fn dots(label: &str, points: Vec<(f64, f64)>) -> Curve {
    Curve::dots(if points.is_empty() { "" } else { label }, points)
}

fn linear(label: &str, least: f64, most: f64) -> Axis {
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
fn as_spread(label: &str, values: Vec<f64>) -> Axis {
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
                [Curve::steps("", points)],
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
        chart("Its distance from the final one", Axis::log("distance"), true, &|score| {
            score.gap_to(last)
        }),
        chart(
            "The least violation, until feasible",
            Axis::log("violation"),
            false,
            &Score::violation,
        ),
    ];
    charts.into_iter().flatten().collect()
}

fn variable_axis(name: &str, variable: &Variable) -> Axis {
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
        let curves =
            [best.coloured(6), feasible.coloured(0), failed.coloured(1), infeasible.coloured(7)];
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

pub(super) fn front(summary: &Summary, digest: &Digest) -> Vec<Chart> {
    let (names, signed) = (&summary.labels.objectives, summary.signed());
    let values: Vec<&Vec<f64>> = summary.front.iter().map(|entry| &entry.values).collect();
    let knee = evo_pareto::knee(&signed).filter(|_| values.len() > 2);
    let pair = |(a, b): (usize, usize)| {
        let [x, y] = [a, b].map(|k| as_spread(&names[k], values.iter().map(|it| it[k]).collect()));
        let is_within = |it: &&Sample| {
            [a, b].iter().all(|&k| {
                values.iter().any(|v| v[k] <= it.values[k])
                    && values.iter().any(|v| v[k] >= it.values[k])
            })
        };
        let others = digest
            .samples
            .iter()
            .filter(|it| it.score.is_feasible() && names.len() == 2)
            .filter(is_within);
        let curves = [
            dots("knee", knee.iter().map(|&index| (values[index][a], values[index][b])).collect())
                .coloured(1),
            dots("front", thinned(&values, MOST_DOTS).iter().map(|it| (it[a], it[b])).collect())
                .coloured(0),
            dots("beaten", others.map(|it| (it.values[a], it.values[b])).collect()).coloured(7),
        ];
        Chart::new("", x, y, curves)
    };
    let pairs = (0..names.len()).flat_map(|a| (a + 1..names.len()).map(move |b| (a, b)));
    let ends = |k: usize| {
        signed.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(least, most), it| {
            (least.min(it[k]), most.max(it[k]))
        })
    };
    let ranges: Vec<_> = (0..names.len()).map(ends).collect();
    let scaled = |row: &Vec<f64>| {
        row.iter()
            .zip(&ranges)
            .map(|(x, (least, most))| (x - least) / (most - least).max(f64::MIN_POSITIVE))
            .collect()
    };
    let strands = [
        Curve::strands(
            "knee",
            &knee.iter().map(|&index| scaled(&signed[index])).collect::<Vec<_>>(),
        )
        .coloured(1),
        Curve::strands(
            "front",
            &thinned(&signed, MOST_STRANDS).iter().map(scaled).collect::<Vec<_>>(),
        )
        .coloured(0),
    ];
    let parallel = Chart::new(
        "All objectives",
        Axis::named("", names.clone()),
        Axis::linear("0 is best, 1 worst").from_to(0.0, 1.0),
        strands,
    );
    (names.len() > 2).then_some(parallel).into_iter().chain(pairs.map(pair)).collect()
}

/// The data with the fitted curve, and the residuals.
pub(super) fn fit(summary: &Summary) -> Vec<Chart> {
    let Some(residuals) =
        summary.run.best().map(|best| &best.residuals).filter(|residuals| !residuals.is_empty())
    else {
        return Vec::new();
    };
    let rows: Vec<f64> = (1..=residuals.len()).map(|row| row as f64).collect();
    let data = summary.file.and_then(ProblemFile::data);
    let mut inputs: Vec<(&str, &Vec<f64>)> = data
        .iter()
        .flat_map(|data| &data.inputs)
        .take(4)
        .map(|(name, numbers)| (&name[..], numbers))
        .collect();
    let is_curve = inputs.len() <= 1;
    if inputs.is_empty() {
        inputs.push(("row", &rows));
    }
    let mut charts = Vec::new();
    for (name, input) in inputs {
        let mut order: Vec<usize> = (0..input.len()).collect();
        order.sort_by(|&a, &b| input[a].total_cmp(&input[b]));
        let order = thinned(&order, MOST_DOTS);
        let points = |y: &dyn Fn(usize) -> f64| {
            order.iter().map(|&row| (input[row], y(row))).collect::<Vec<_>>()
        };
        let (least, most) = (input[order[0]], input[order[order.len() - 1]]);
        let x = || as_spread(name, input.clone());
        let miss = |row: usize| residuals[row] * data.map_or(1.0, |data| data.sigmas[row]);
        if let Some(data) = data {
            let model = points(&|row| data.observed[row] + miss(row));
            let curves = [
                if is_curve { Curve::line("fit", model) } else { dots("fit", model) },
                dots("data", points(&|row| data.observed[row])),
            ];
            let [model, observed] = curves;
            charts.push(Chart::new(
                "The data and the fit",
                x(),
                Axis::linear(cut(&data.label, 28)),
                [model.coloured(1), observed.coloured(0)],
            ));
        }
        let zero = Curve::line("", vec![(least, 0.0), (most, 0.0)]).coloured(7);
        charts.push(Chart::new(
            "The residuals",
            x(),
            Axis::linear("model less data"),
            [dots("", points(&miss)), zero],
        ));
    }
    charts
}
