//! The sections of a page that show an analysis.

use anyhow::Result;
use evo_core::Status;
use evo_journal::Entry;
use evo_report::{Axis, Chart, Curve, Page};

use super::charts::{
    BEST, FAILED, FEASIBLE, INFEASIBLE, KNEE, MOST_PLOTS, dots, linear, thinned, variable_axis,
};
use super::headed_table;
use crate::analysis::Analysis;

const MOST_SAMPLES: usize = 500;

/// A plot of `height` against variable `j`, for the analyzed design and the `others`.
fn plot(
    analysis: &Analysis,
    j: usize,
    others: &[Entry],
    label: &str,
    height: &dyn Fn(&Entry) -> f64,
) -> Chart {
    let (labels, design) = (&analysis.labels, &analysis.design);
    let axis = |label: &str, value: &dyn Fn(&Entry) -> f64| -> Axis {
        let values = || others.iter().chain([design]).map(value).filter(|it| it.is_finite());
        linear(
            label,
            values().fold(f64::INFINITY, f64::min),
            values().fold(f64::NEG_INFINITY, f64::max),
        )
    };
    let variable = &labels.problem.variables[j];
    let x = match variable.log
        && others.iter().any(|it| it.x[j] > 10.0 * design.x[j] || it.x[j] < 0.1 * design.x[j])
        || variable.choice(0.0).is_some()
    {
        true => variable_axis(&labels.variables[j], variable),
        false => axis(&labels.variables[j], &|it| it.x[j]),
    };
    let status = |it: &Entry| match it.is_skipped(&labels.problem) {
        true => Status::Infeasible,
        false => Status::of(it.score(&labels.problem)),
    };
    let of = |name: &str, wanted: Status, colour: usize| -> Curve {
        let place = |it: &Entry| {
            (it.x[j], Some(height(it)).filter(|it| it.is_finite()).unwrap_or(f64::MAX))
        };
        let is_shown = |it: &&Entry| {
            status(it) == wanted && (wanted == Status::Failed || height(it).is_finite())
        };
        dots(name, others.iter().filter(is_shown).map(place).collect()).coloured(colour)
    };
    let (name, colour) =
        if labels.problem.objectives.is_some() { ("knee", KNEE) } else { ("best", BEST) };
    let curves = [
        dots(name, vec![(design.x[j], height(design))]).coloured(colour),
        of("feasible", Status::Feasible, FEASIBLE),
        of("failed", Status::Failed, FAILED),
        of("infeasible", Status::Infeasible, INFEASIBLE),
    ];
    Chart::new("", x, axis(label, height), curves)
}

/// A sentence of the terminal, with quotation marks in place of its backticks.
fn quoted(sentence: String) -> String {
    let marks = [""].into_iter().chain(["“", "”"].into_iter().cycle());
    marks.zip(sentence.split('`')).flat_map(|(mark, part)| [mark, part]).collect()
}

pub(super) fn sections(page: &mut Page, analysis: &Analysis) -> Result<()> {
    let labels = &analysis.labels;
    page.section("Around the design").text(analysis.headline());
    page.list(analysis.cost_sentences().into_iter().chain(analysis.remarks.clone()).map(quoted));
    headed_table(page, &analysis.slope_rows());
    let pairs =
        (0..labels.objectives.len()).flat_map(|k| (0..labels.variables.len()).map(move |j| (k, j)));
    let slices = pairs.filter(|&(_, j)| !analysis.slices[j].is_empty()).take(MOST_PLOTS);
    let slices = slices.map(|(k, j)| {
        plot(analysis, j, &analysis.slices[j], &labels.objectives[k], &|it| it.objectives()[k])
    });
    let skipped = match labels.problem.required.is_empty() {
        true => "",
        false => {
            " A design that breaks a constraint under “require” was not evaluated, and is left out."
        }
    };
    page.text(format!("Each plot changes one variable and keeps the others. A failed evaluation lies on the upper edge.{skipped}"));
    page.charts(&slices.collect::<Vec<_>>())?;

    let Some(spread) = &analysis.spread else { return Ok(()) };
    page.section("Within the tolerances")
        .list(analysis.yield_sentences(spread).into_iter().map(quoted));
    headed_table(page, &analysis.slack_rows(spread));
    let samples = thinned(&spread.samples, MOST_SAMPLES);
    let main_cause = |shares: &[f64]| {
        let place = (0..shares.len()).max_by(|&a, &b| shares[a].total_cmp(&shares[b]));
        spread.tolerances[place.unwrap_or(0)].0
    };
    let objectives = spread.objectives.iter().enumerate().map(|(k, it)| {
        plot(analysis, main_cause(&it.shares), &samples, &labels.objectives[k], &|it| {
            it.objectives()[k]
        })
    });
    let slacks = spread.slacks.iter().enumerate().map(|(k, it)| {
        let slack = |it: &Entry| -labels.problem.constraints.excess(k, it.constraints[k]);
        plot(
            analysis,
            main_cause(&it.shares),
            &samples,
            &format!("slack of {}", labels.constraints[k]),
            &slack,
        )
    });
    page.text(
        "Each objective and each slack is plotted against the variable that matters most to it.",
    );
    page.charts(&objectives.chain(slacks).take(MOST_PLOTS).collect::<Vec<_>>())?;
    Ok(())
}
