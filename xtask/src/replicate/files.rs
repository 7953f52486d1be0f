//! The files that a replication writes.

use std::path::Path;

use anyhow::{Context, Result};
use evo_study::report::{Cell, Table};

use super::chapter::Chapter;
use super::claim::{Claim, Question};
use super::evidence::Evidence;
use super::experiment::{Finished, PAPER};
use super::published::STATISTICS;
use super::ranking::Ranking;
use super::verdict::DECISIVE;
use super::{pages, tables};

pub(crate) fn write(
    out: &Path,
    chapters: &[Chapter],
    ranking: Option<&Ranking>,
    seed_set: u32,
) -> Result<()> {
    let files = [
        ("cells.csv", cells(chapters).to_csv()?),
        ("runs.csv", runs(chapters, true).to_csv()?),
        ("studies.csv", tables::further_studies(chapters, true).to_csv()?),
        ("study_runs.csv", runs(chapters, false).to_csv()?),
        ("claims.csv", comparisons(chapters).to_csv()?),
        ("verdicts.csv", verdicts(chapters).to_csv()?),
        ("margins.csv", margins(chapters).to_csv()?),
    ];
    let mut files = files.map(|(name, text)| (name.to_string(), text)).to_vec();
    if let Some(ranking) = ranking {
        files.push(("ranking.csv".into(), ranking.table(false).to_csv()?));
    }
    for (name, text) in files.into_iter().chain(pages::all(chapters, ranking, seed_set)?) {
        let path = out.join(name);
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

/// A row for each run of the papers' own experiments if `own`, or else of all other experiments.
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
        for finding in &chapter.findings {
            let with_runs =
                finding.evidence.iter().filter(|evidence| evidence.question != Question::Twin);
            for (evidence, comparison) in with_runs
                .flat_map(|it| it.comparisons.iter().map(move |comparison| (it, comparison)))
            {
                let [subject, rival] = comparison.pair.map(|index| &chapter.cells.0[index]);
                let terms = [
                    title(&finding.claim, evidence).into(),
                    subject.experiment.study.into(),
                    subject.sample.budget.into(),
                    rival.who().0.into(),
                    rival.who().1.into(),
                ];
                let numbers = comparison
                    .medians
                    .into_iter()
                    .chain([comparison.result.a12, comparison.result.p]);
                table.row(
                    key(chapter, subject)
                        .chain(terms)
                        .chain(numbers.map(Cell::from))
                        .chain([comparison.measure.name().into(), evidence.question.name().into()]),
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
        for finding in &chapter.findings {
            let (key, claim) = (chapter.paper.key, &finding.claim);
            if let Some(why) = claim.why_untestable {
                let verdict = if chapter.is_quick { "" } else { "not testable" };
                table.row([key, &claim.text, claim.section, "", verdict, why].map(Cell::from));
            }
            for evidence in &finding.evidence {
                let verdict = if chapter.is_quick { "" } else { evidence.verdict().word() };
                let why = evidence
                    .caveat()
                    .map_or(String::new(), |it| format!("it rests on a {it} reading"));
                let words = [
                    key,
                    &title(claim, evidence),
                    claim.section,
                    evidence.question.name(),
                    verdict,
                    &why,
                ];
                let counts =
                    [0, 1, 2].map(|place| evidence.counts.map_or("".into(), |it| it[place].into()));
                let effect = [0.0, -DECISIVE, DECISIVE].map(|errors| {
                    evidence
                        .effect
                        .map_or(f64::NAN, |it| (it.value + errors * it.error).clamp(0.0, 1.0))
                });
                table.row(
                    words.map(Cell::from).into_iter().chain(counts).chain(effect.map(Cell::from)),
                );
            }
        }
    }
    table
}

/// How close each verdict is to changing.
fn margins(chapters: &[Chapter]) -> Table {
    let mut table = Table::new(["paper", "claim", "question", "margin", "figures"]);
    for (chapter, finding) in
        chapters.iter().flat_map(|it| it.findings.iter().map(move |finding| (it, finding)))
    {
        for evidence in &finding.evidence {
            table.row([
                chapter.paper.key.into(),
                title(&finding.claim, evidence).into(),
                evidence.question.name().into(),
                evidence.margin.into(),
                evidence.figures.as_str().into(),
            ]);
        }
    }
    table
}

/// The claim's text, followed by the readings that one of its tests used.
fn title(claim: &Claim, evidence: &Evidence) -> String {
    format!("{} [{}]", claim.text, evidence.label)
}
