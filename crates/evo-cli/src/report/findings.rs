//! The sections of a page that draw a conclusion.

use anyhow::Result;
use evo_core::stats::quantile;
use evo_core::{Score, Status};
use evo_report::{Cell, Page, Table, Tone, grouped, number};

use super::charts;
use super::digest::{DIFFERENCE, Digest, Sample, differs};
use crate::labels::{cut, shown, shown_value};
use crate::summary::Summary;

/// A constraint counts as active if its slack is under this share of its typical size.
const ACTIVE: f64 = 0.02;
const RUNNERS_UP: usize = 5;
/// A fit is nearly as good as the best if its chi-square is larger by at most this many variances.
const NEARLY_AS_GOOD: f64 = 4.0;
const MOST_COLUMNS: usize = 16;
/// A run is still gaining if its last quarter has added this share of its best value, or of its
/// gains since the first quarter.
const GAINING: (f64, f64) = (1e-3, 0.02);
/// Failures lie on one side of a value if their rates on the two sides differ by this much.
const CONTRAST: f64 = 0.25;

pub(super) fn constraints(page: &mut Page, summary: &Summary, digest: &Digest) {
    let (labels, sign) = (&summary.labels, summary.labels.problem.signs()[0]);
    let mut table =
        Table::new(["constraint", "slack", "", "best value among points that broke only this one"]);
    for (index, (text, slack)) in labels.slacks(&summary.best.constraints).enumerate() {
        let sizes: Vec<f64> = digest
            .samples
            .iter()
            .filter_map(|it| it.constraints.get(index))
            .map(|g| g.abs())
            .filter(|g| g.is_finite())
            .collect();
        let verdict = match quantile(&sizes, 0.75).unwrap_or(0.0) {
            _ if slack < 0.0 => Cell::from("broken").toned(Tone::Bad),
            usual
                if slack <= ACTIVE * usual || index >= labels.problem.constraints.inequalities =>
            {
                Cell::from("active").toned(Tone::Mixed)
            }
            _ => "has room".into(),
        };
        let miss = Some(digest.near_misses[index])
            .filter(|&miss| miss < Score::new(sign * summary.best.value, 0.0));
        table.row([
            cut(text, 200).into(),
            Cell::number(slack, 3),
            verdict,
            miss.map_or("none better".into(), |miss| shown(sign * miss.value(), 6).into()),
        ]);
    }
    if !table.is_empty() {
        page.section("Which constraints are active").table(&table);
    }
}

pub(super) fn runners_up(page: &mut Page, summary: &Summary, digest: &Digest) {
    let (labels, best) = (&summary.labels, &summary.best);
    let changed =
        |j: usize, sample: &Sample| differs(&labels.problem.variables[j], best.x[j], sample.x[j]);
    let variance =
        if labels.problem.absolute_sigma { Some(1.0) } else { summary.reduced_chi_square() };
    let worst_fit = best.value + NEARLY_AS_GOOD * variance.unwrap_or(0.0);
    let rivals: Vec<&Sample> = digest
        .rivals
        .iter()
        .filter(|it| (0..best.x.len()).any(|j| changed(j, it)))
        .filter(|it| it.values[0] <= worst_fit || labels.problem.residuals == 0)
        .take(RUNNERS_UP)
        .collect();
    if rivals.is_empty() || best.status != Status::Feasible {
        return;
    }
    let mut columns: Vec<usize> = (0..best.x.len()).collect();
    if columns.len() > MOST_COLUMNS {
        columns = columns
            .into_iter()
            .filter(|&j| rivals.iter().any(|it| changed(j, it)))
            .take(MOST_COLUMNS)
            .collect();
    }
    let mut table = Table::new(
        ["", "value"].into_iter().chain(columns.iter().map(|&j| &labels.variables[j][..])),
    );
    let cell = |j: usize, x: &[f64]| Cell::from(shown_value(&labels.problem.variables[j], x[j], 4));
    table.row(
        ["best".into(), shown(best.value, 6).into()]
            .into_iter()
            .chain(columns.iter().map(|&j| cell(j, &best.x))),
    );
    for (place, rival) in (2..).zip(rivals) {
        let cells = columns.iter().map(|&j| {
            if changed(j, rival) { cell(j, &rival.x).toned(Tone::Mixed) } else { cell(j, &rival.x) }
        });
        table.row(
            [format!("{place}.").into(), shown(rival.values[0], 6).into()].into_iter().chain(cells),
        );
    }
    page.section("Runners-up that really differ");
    page.text(format!("These meet every constraint. Each differs from those above it in a choice, or by {:.0}% of a variable's range; what differs from the best is marked.", 100.0 * DIFFERENCE));
    page.table(&table);
}

pub(super) fn gains(page: &mut Page, summary: &Summary, digest: &Digest) -> Result<()> {
    let Some(&(last_number, last)) = digest.records.last().filter(|_| !summary.is_front()) else {
        return Ok(());
    };
    let at = |quarter: u64| {
        digest
            .records
            .iter()
            .rfind(|record| record.0 <= digest.count * quarter / 4)
            .map_or(Score::FAILED, |record| record.1)
    };
    let (gain, size) = (
        at(3).gap_to(last),
        if last.is_feasible() { last.value().abs() } else { last.violation() },
    );
    let whole = digest
        .records
        .iter()
        .find(|record| record.1.is_feasible() == last.is_feasible())
        .map_or(0.0, |first| first.1.gap_to(last));
    let is_gaining = gain > 1e-9 * whole
        && (gain > GAINING.0 * size || gain > GAINING.1 * at(1).gap_to(last).max(1e-4 * whole));
    let verdict = match gain {
        _ if summary.best.is_certain => "No: every possible point was tried.".into(),
        _ if summary.best.uncertainty.is_some() => "The results are noisy, so these curves show the luckiest draws, and cannot tell.".into(),
        f64::INFINITY => "Yes: it found its first valid or feasible point only in its last quarter. A larger budget should help.".into(),
        _ if is_gaining => format!("Yes: its last quarter gained {}. A larger budget may help.", number(gain, 2)),
        0.0 => "No: its last quarter found nothing better. That does not rule out a better design elsewhere.".into(),
        _ => format!("Hardly: its last quarter gained only {}. That does not rule out a better design elsewhere.", number(gain, 2)),
    };
    page.section("Was the search still improving?");
    page.text(format!(
        "{verdict} The last improvement came at evaluation {} of {}.",
        grouped(last_number),
        grouped(digest.count)
    ));
    page.charts(&charts::convergence(summary, digest))?;
    Ok(())
}

/// The part of variable `j`'s range in which failures stand out most: by how much, and in words.
fn worst_part(j: usize, summary: &Summary, samples: &[Sample]) -> Option<(f64, String)> {
    let (variable, name) = (&summary.labels.problem.variables[j], &summary.labels.variables[j]);
    let mut points: Vec<(f64, bool)> =
        samples.iter().map(|it| (it.x[j], it.score.is_failed())).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut before = vec![0.0];
    points.iter().for_each(|point| before.push(before[before.len() - 1] + f64::from(point.1)));
    let (count, cuts) =
        (points.len(), (1..points.len()).filter(|&at| points[at].0 > points[at - 1].0));
    let parts: Vec<(usize, usize, &str, f64)> = match variable.choice(0.0) {
        Some(_) => [0]
            .into_iter()
            .chain(cuts)
            .map(|from| {
                (from, points.partition_point(|it| it.0 <= points[from].0), "is", points[from].0)
            })
            .collect(),
        None => cuts
            .flat_map(|at| {
                [(0, at, "is at most", points[at - 1].0), (at, count, "is at least", points[at].0)]
            })
            .collect(),
    };
    let judge = |(from, to, relation, x): (usize, usize, &str, f64)| {
        let (inside, size) = (before[to] - before[from], (to - from) as f64);
        let (rate, elsewhere) = (inside / size, (before[count] - inside) / (count as f64 - size));
        let words = || {
            format!(
                "Where {name} {relation} {}, {:.0}% of the evaluations failed; elsewhere {:.0}%.",
                shown_value(variable, x, 4),
                100.0 * rate,
                100.0 * elsewhere
            )
        };
        (rate - elsewhere >= CONTRAST && inside >= 3.0)
            .then(|| ((rate - elsewhere) * inside / before[count], words()))
    };
    parts.into_iter().filter_map(judge).max_by(|a, b| a.0.total_cmp(&b.0))
}

pub(super) fn failures(page: &mut Page, summary: &Summary, digest: &Digest) {
    let mut reasons: Vec<&(u64, String)> = digest.reasons.values().collect();
    if reasons.is_empty() {
        return;
    }
    reasons.sort_by_key(|reason| std::cmp::Reverse(reason.0));
    let mut table = Table::new(["failures", "reason, from the first such failure"]);
    reasons
        .iter()
        .take(10)
        .for_each(|(count, why)| table.row([grouped(*count).into(), cut(why, 400).into()]));
    let mut parts: Vec<_> = (0..summary.labels.variables.len().min(200))
        .filter_map(|j| worst_part(j, summary, &digest.samples))
        .collect();
    parts.sort_by(|a, b| b.0.total_cmp(&a.0));
    parts.retain({
        let first = parts.first().map_or(0.0, |part| part.0);
        move |part| part.0 >= 0.6 * first
    });
    page.section("Where evaluations failed, and why");
    match parts.is_empty() {
        true => page.text("No part of one variable's range stands out."),
        false => page.list(parts.into_iter().take(3).map(|part| part.1)),
    };
    page.table(&table);
}
