//! What a replication writes.

use std::path::Path;

use anyhow::{Context, Result};
use evo_study::report::{Cell, Page, Table};

use super::chapter::{Chapter, Report};
use super::experiment::{Finished, PAPER};
use super::published::STATISTICS;
use super::{Arguments, QUICK_RUNS, claim, tables};

const READINGS: [&str; 4] = [
    "printed: the paper's text, with its gaps filled and its misprints mended. An algorithm without a label is this.",
    "repaired: a stated departure from the text.",
    "fitted: tuned to the paper's own table, so a match is weak evidence.",
    "reconstructed: no formulas were available, so the numbers say little about the original.",
];

pub(crate) fn write(out: &Path, chapters: &[Chapter], arguments: &Arguments) -> Result<()> {
    let report = report(chapters, arguments)?;
    let files = [
        ("index.html", report.page.to_html()?),
        ("cells.csv", cells(chapters).to_csv()?),
        ("runs.csv", runs(chapters, true).to_csv()?),
        ("studies.csv", tables::further_studies(chapters).to_csv()?),
        ("study_runs.csv", runs(chapters, false).to_csv()?),
        ("claims.csv", comparisons(chapters).to_csv()?),
    ];
    let figures =
        report.figures.into_iter().map(|(name, svg)| (out.join("figures").join(name), svg));
    for (path, text) in files.map(|(name, text)| (out.join(name), text)).into_iter().chain(figures)
    {
        std::fs::write(&path, text).with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(())
}

fn report(chapters: &[Chapter], arguments: &Arguments) -> Result<Report> {
    let mut page = Page::new("Published optimizers, rerun");
    if arguments.quick {
        page.text(format!("This was a quick run: a part of every paper, with {QUICK_RUNS} runs a cell. Do not cite its verdicts."));
    }
    page.text("What did each paper claim, and does that hold when every algorithm gets the same number of evaluations?");
    page.table(&tables::claims(chapters)).contents();
    page.section("How to read this").text(claim::METHOD);
    page.text("A shifted problem has its optimum at a random place in the inner 80% of the box, another for each run.");
    page.text(format!("The audits have two parts. {}", evo_study::Audit::METHOD));
    page.text("Where a paper leaves room, we name our reading:").list(READINGS);
    page.text(format!(
        "Made by evo {} with seed set {}. The CSV files beside this page hold every run.",
        env!("CARGO_PKG_VERSION"),
        arguments.seed
    ));
    page.heading("How many published cells we reproduce").table(&tables::verdict_counts(chapters));
    let mut report = Report { page, figures: Vec::new() };
    chapters.iter().try_for_each(|chapter| chapter.write(&mut report))?;
    Ok(report)
}

const KEY: [&str; 5] = ["paper", "algorithm", "reading", "function", "dimension"];

fn key(chapter: &Chapter, cell: &Finished) -> impl Iterator<Item = Cell> {
    let labels = [chapter.paper.key, cell.who().0, cell.who().1, cell.function()];
    labels.map(Cell::from).into_iter().chain([cell.dimension().into()])
}

fn cells(chapters: &[Chapter]) -> Table {
    let names = ["runs", "evaluations", "statistic", "published", "ours", "verdict", "successes"];
    let mut table = Table::new(KEY.into_iter().chain(names).chain(STATISTICS));
    for chapter in chapters {
        let ruling = chapter.paper.statistic;
        for cell in chapter.study(PAPER) {
            let (ours, published) = (cell.sample.figures(), cell.published.as_ref());
            let judged = [
                cell.sample.records.len().into(),
                cell.evaluations().into(),
                STATISTICS[ruling].into(),
                published.map_or(f64::NAN, |row| row.figures()[ruling]).into(),
                ours[ruling].into(),
                chapter.verdict(cell).to_string().into(),
                cell.sample.successes().into(),
            ];
            table.row(key(chapter, cell).chain(judged).chain(ours.map(Cell::from)));
        }
    }
    table
}

/// The runs of the papers' own experiments, or of all others.
fn runs(chapters: &[Chapter], own: bool) -> Table {
    let further = ["study", "setting"].into_iter().filter(|_| !own);
    let mut table =
        Table::new(KEY.into_iter().chain(["seed", "evaluations", "best"]).chain(further));
    for chapter in chapters {
        for cell in chapter.finished.iter().filter(|cell| (cell.experiment.study == PAPER) == own) {
            for record in &cell.sample.records {
                let run = [record.seed.into(), record.evaluations.into(), record.best().into()];
                let study = [
                    cell.experiment.study.into(),
                    cell.experiment.setting.unwrap_or(f64::NAN).into(),
                ];
                table.row(key(chapter, cell).chain(run).chain(study));
            }
        }
    }
    table
}

fn comparisons(chapters: &[Chapter]) -> Table {
    let names = [
        "claim",
        "study",
        "budget",
        "rival",
        "rival_reading",
        "median",
        "rival_median",
        "a12",
        "p_holm",
    ];
    let mut table = Table::new(KEY.into_iter().chain(names));
    for chapter in chapters {
        for (claim, evidence) in &chapter.evidence {
            for comparison in evidence.iter().flat_map(|evidence| &evidence.comparisons) {
                let [hero, rival] = comparison.pair.map(|index| &chapter.finished[index]);
                let terms = [
                    claim.text.into(),
                    hero.experiment.study.into(),
                    hero.sample.budget.into(),
                    rival.who().0.into(),
                    rival.who().1.into(),
                ];
                let numbers = comparison
                    .medians
                    .into_iter()
                    .chain([comparison.result.a12, comparison.result.p]);
                table.row(key(chapter, hero).chain(terms).chain(numbers.map(Cell::from)));
            }
        }
    }
    table
}
