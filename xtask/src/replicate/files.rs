//! What a replication writes.

use std::path::Path;

use anyhow::{Context, Result};
use evo_study::report::{Cell, Table};

use super::chapter::Chapter;
use super::evidence::Question;
use super::experiment::{Finished, PAPER};
use super::published::STATISTICS;
use super::verdict::Verdict;
use super::{page, tables};

pub(crate) fn write(out: &Path, chapters: &[Chapter], seed_set: u32) -> Result<()> {
    let report = page::report(chapters, seed_set)?;
    let files = [
        ("index.html", report.page.to_html()?),
        ("cells.csv", cells(chapters).to_csv()?),
        ("runs.csv", runs(chapters, true).to_csv()?),
        ("studies.csv", tables::further_studies(chapters, true).to_csv()?),
        ("study_runs.csv", runs(chapters, false).to_csv()?),
        ("claims.csv", comparisons(chapters).to_csv()?),
        ("verdicts.csv", verdicts(chapters).to_csv()?),
    ];
    let figures =
        report.figures.into_iter().map(|(name, svg)| (out.join("figures").join(name), svg));
    for (path, text) in files.map(|(name, text)| (out.join(name), text)).into_iter().chain(figures)
    {
        std::fs::write(&path, text).with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(())
}

const KEY: [&str; 5] = ["paper", "algorithm", "reading", "function", "dimension"];

fn key(chapter: &Chapter, cell: &Finished) -> impl Iterator<Item = Cell> {
    let labels = [chapter.paper.key, cell.who().0, cell.who().1, cell.function()];
    labels.map(Cell::from).into_iter().chain([cell.dimension().into()])
}

fn cells(chapters: &[Chapter]) -> Table {
    let names = ["runs", "evaluations", "statistic", "published", "ours", "verdict", "successes"];
    let mut table = Table::new(KEY.into_iter().chain(names).chain(STATISTICS).chain(["strict"]));
    for chapter in chapters {
        let ruling = chapter.paper.statistic;
        for cell in chapter.cells.study(PAPER) {
            let (ours, published) = (cell.sample.figures(), cell.published.as_ref());
            let judged = [
                cell.sample.records.len().into(),
                cell.evaluations().into(),
                STATISTICS[ruling].into(),
                published.map_or(f64::NAN, |row| row.figures()[ruling]).into(),
                ours[ruling].into(),
                chapter.matched(cell).0.to_string().into(),
                cell.sample.successes().into(),
            ];
            table.row(
                key(chapter, cell).chain(judged).chain(ours.map(Cell::from)).chain([chapter
                    .matched(cell)
                    .1
                    .to_string()
                    .into()]),
            );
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
        for cell in chapter.cells.0.iter().filter(|cell| (cell.experiment.study == PAPER) == own) {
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
        "measure",
        "question",
    ];
    let mut table = Table::new(KEY.into_iter().chain(names));
    for chapter in chapters {
        for (claim, evidence) in &chapter.evidence {
            let with_runs = evidence.iter().filter(|evidence| evidence.question != Question::Twin);
            for (question, comparison) in with_runs
                .flat_map(|it| it.comparisons.iter().map(|comparison| (it.question, comparison)))
            {
                let [hero, rival] = comparison.pair.map(|index| &chapter.cells.0[index]);
                let terms = [
                    claim.text.as_str().into(),
                    hero.experiment.study.into(),
                    hero.sample.budget.into(),
                    rival.who().0.into(),
                    rival.who().1.into(),
                ];
                let numbers = comparison
                    .medians
                    .into_iter()
                    .chain([comparison.result.a12, comparison.result.p]);
                table.row(
                    key(chapter, hero)
                        .chain(terms)
                        .chain(numbers.map(Cell::from))
                        .chain([claim.measure.name().into(), question.name().into()]),
                );
            }
        }
    }
    table
}

fn verdicts(chapters: &[Chapter]) -> Table {
    let mut table = Table::new([
        "paper",
        "claim",
        "section",
        "question",
        "verdict",
        "why",
        "ahead",
        "level",
        "behind",
        "a12",
        "a12_lower",
        "a12_upper",
    ]);
    for chapter in chapters {
        for (claim, evidence) in &chapter.evidence {
            for evidence in evidence {
                let [verdict, why] = match evidence.verdict {
                    _ if chapter.is_quick => [""; 2],
                    Verdict::NotTestable(why) => [evidence.verdict.word(), why],
                    verdict => [verdict.word(), ""],
                };
                let words = [
                    chapter.paper.key,
                    &claim.text,
                    claim.section,
                    evidence.question.name(),
                    verdict,
                    why,
                ];
                let effect = evidence
                    .effect
                    .map_or([f64::NAN; 3], |(a12, (lower, upper))| [a12, lower, upper]);
                table.row(
                    words
                        .map(Cell::from)
                        .into_iter()
                        .chain(evidence.counts.map(Cell::from))
                        .chain(effect.map(Cell::from)),
                );
            }
        }
    }
    table
}
