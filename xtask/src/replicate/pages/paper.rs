//! One paper's page: its claims and their verdicts, with the evidence in collapsed sections.

use anyhow::Result;
use evo_study::report::{Cell, Page, Table};

use super::{QUICK, linked_page};
use crate::replicate::chapter::Chapter;
use crate::replicate::claim::Question;
use crate::replicate::experiment::{Finished, PAPER, SHIFTED};
use crate::replicate::figures::{Report, median_errors};
use crate::replicate::finding::Finding;
use crate::replicate::tables;

const LEGEND: &str = "A claim is tested with each of our readings of the paper, and “in 1 of 2” counts those tests. “Inconclusive” means that our runs cannot tell. “Fitted” or “reconstructed” marks a verdict that rests only on such readings. An empty cell means that there are no numbers for that question. Each claim links to its evidence.";

pub(super) fn report(chapter: &Chapter, chapters: &[Chapter]) -> Result<Report> {
    let notes = &chapter.notes;
    let mut page = linked_page(&notes.title, chapters);
    page.text(&notes.citation).text(&notes.about);
    page.text(if chapter.is_quick { QUICK } else { &notes.summary });
    let tested: Vec<&Finding> =
        chapter.findings.iter().filter(|it| !it.evidence.is_empty()).collect();
    if !chapter.is_quick {
        page.section("Claims and verdicts").text(LEGEND).table(&overview(&tested));
        page.text(untestable(chapter));
    }
    page.section("How we read the paper");
    page.fold("What the paper says").list(&notes.says).unfold();
    page.fold("What we chose where it is silent").list(&notes.chose).unfold();
    page.fold("Misprints, and what we left out")
        .list(&notes.misprints)
        .text(&notes.omitted)
        .unfold();
    numbers(chapter, &mut page);

    page.section("Figures and further results").fold("The paper's figures, redrawn from our runs");
    let mut report = Report { page, figures: Vec::new() };
    (chapter.paper.figures)(&chapter.cells, &mut report)?;
    let page = report.page.unfold();
    page.folded_table(
        "Median errors with the optimum shifted",
        &median_errors(&chapter.cells.study(SHIFTED)),
    );
    page.folded_table(
        "Do the algorithms lean toward the centre?",
        &tables::audits(std::slice::from_ref(chapter)),
    );
    page.fold("evo's default solver on the same problems");
    page.text("The default solver, auto, is no part of the paper. Beside it stands the paper's algorithm with the least median error, at its own budget.");
    page.table(&tables::auto_beside_best(chapter)).unfold();

    page.section("The evidence for each claim").text(&notes.claims);
    page.text("A12 is the chance that a run of the first algorithm beats a run of the second, so 0.5 is a draw. Each ± is four standard errors.");
    for (finding, number) in tested.iter().zip(1..) {
        evidence(chapter, finding, number, page);
    }
    Ok(report)
}

fn overview(findings: &[&Finding]) -> Table {
    let is_shown = |question: &Question| {
        let mut evidence = findings.iter().flat_map(|finding| &finding.evidence);
        *question != Question::Twin && evidence.any(|it| it.question == *question)
    };
    let questions: Vec<Question> = Question::ALL.into_iter().filter(is_shown).collect();
    let mut table = Table::new(
        ["the paper's claim"].into_iter().chain(questions.iter().map(|it| it.heading())),
    );
    for (finding, number) in findings.iter().zip(1..) {
        let claim = Cell::from(finding.claim.text.as_str()).linked(format!("#claim-{number}"));
        table.row([claim].into_iter().chain(questions.iter().map(|&it| finding.overall(it))));
    }
    table
}

/// One sentence on the claims that nothing can test.
fn untestable(chapter: &Chapter) -> String {
    let claims = chapter.findings.iter().map(|finding| &finding.claim);
    let parts: Vec<String> = claims
        .filter_map(|claim| {
            let text = claim.text.trim_end_matches('.');
            Some(format!("“{text}” ({}), because {}", claim.section, claim.why_untestable?))
        })
        .collect();
    match parts.is_empty() {
        true => "Every claim of this paper could be tested.".into(),
        false => format!("We cannot test {}.", parts.join("; nor ")),
    }
}

fn numbers(chapter: &Chapter, page: &mut Page) {
    fn table_of(cell: &Finished) -> &str {
        cell.published.as_ref().map_or("", |published| &published.table)
    }
    page.section("Its numbers beside ours").text(&chapter.notes.rule);
    let (cells, matches) = (chapter.cells.study(PAPER), tables::matches_in_brief(chapter));
    if !matches.is_empty() {
        page.table(&matches);
    }
    let mut numbers: Vec<&str> = cells.iter().map(|cell| table_of(cell)).collect();
    numbers.sort_unstable_by_key(|number| (number.is_empty(), *number));
    numbers.dedup();
    for number in numbers {
        let rows: Vec<&Finished> =
            cells.iter().copied().filter(|cell| table_of(cell) == number).collect();
        let summary = match number {
            "" if matches.is_empty() => "Our results".into(),
            "" => "Further results".into(),
            number => format!("Table {number}, cell by cell"),
        };
        page.folded_table(summary, &tables::side_by_side(chapter, &rows));
    }
}

fn evidence(chapter: &Chapter, finding: &Finding, number: usize, page: &mut Page) {
    page.fold(format!("{} ({})", finding.claim.text, finding.claim.section));
    page.anchor(format!("claim-{number}")).table(&tables::answers(chapter, finding));
    let comparisons = tables::comparisons(chapter, finding);
    if !comparisons.is_empty() {
        page.folded_table("Problem by problem", &comparisons);
    }
    page.unfold();
}
