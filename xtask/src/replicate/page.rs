//! The report: plain sentences first, then the verdicts, then a section for each paper.

use anyhow::Result;
use evo_study::report::Page;

use super::chapter::Chapter;
use super::experiment::{Finished, PAPER, SHIFTED};
use super::figures::{Report, median_errors};
use super::{tables, verdict};

const READINGS: [&str; 5] = [
    "printed: the paper's text and settings, with its misprints mended.",
    "completed: the paper names the algorithm and some settings, and the rest is our choice.",
    "repaired: a stated departure from the text.",
    "fitted: chosen or tuned by the paper's own table, so a match is weak evidence.",
    "reconstructed: no formulas were available, so the numbers say little about the original.",
];

const MATCHES: &str = "Each paper has a rule for a match, which is lenient. A strict match also has its statistic within a factor \
    of √10, and a success rate within a quarter of the paper's, as far as its table tells that. “Resampled” is the range \
    of the count when our runs are drawn again with replacement, 19 times in 20: about how far other seeds move it. The \
    last three columns apply both rules to the numbers published for the other algorithms, which ours should not match.";

pub(crate) fn report(chapters: &[Chapter], seed_set: u32) -> Result<Report> {
    let mut page = Page::new("Published optimizers, rerun");
    if chapters.iter().any(|chapter| chapter.is_quick) {
        page.text("This was a quick run: a part of every paper, with fewer runs. It gives figures, and no verdicts.");
    } else {
        if seed_set != 0 {
            page.text("These sentences describe the default seeds. The tables are this run's.");
        }
        for Chapter { notes, .. } in chapters {
            page.heading(&notes.title).text(&notes.summary);
        }
    }
    page.contents();
    if chapters.iter().all(|chapter| !chapter.is_quick) {
        page.section("The verdicts");
        page.text("There are three questions. Do the paper's own numbers bear a claim out? Do our runs, at its settings? And does the claim survive equal budgets and a shift? Each paper's section has the figures, and the reason wherever a claim is not testable.");
        page.table(&tables::claims(chapters));
    }
    page.section("How many published cells we reproduce")
        .text(MATCHES)
        .table(&tables::match_counts(chapters));
    page.section("How to read this");
    verdict::METHOD.into_iter().for_each(|text| _ = page.text(text));
    page.text("A shifted problem has its optimum at a random place in the inner 80% of the box, another for each run. Its twin differs in nothing else.");
    page.text(format!("The audits have two parts. {}", evo_study::Audit::METHOD));
    page.text("Each algorithm carries our reading of it:").list(READINGS);
    page.text(format!(
        "Made by evo {} with seed set {seed_set}. The CSV files beside this page hold every run.",
        env!("CARGO_PKG_VERSION")
    ));
    let mut report = Report { page, figures: Vec::new() };
    chapters.iter().try_for_each(|chapter| section(chapter, &mut report))?;
    Ok(report)
}

fn section(chapter: &Chapter, report: &mut Report) -> Result<()> {
    let (notes, page) = (&chapter.notes, &mut report.page);
    page.section(&notes.title).text(&notes.citation);
    page.heading("What the paper says").list(&notes.says);
    page.heading("What we chose").list(&notes.chose);

    page.heading("Its claims, tested").text(&notes.claims);
    for (claim, evidence) in &chapter.evidence {
        page.text(format!("{} ({}).", claim.text, claim.section))
            .table(&tables::answers(chapter, evidence));
        for evidence in evidence.iter().filter(|evidence| !evidence.comparisons.is_empty()) {
            let summary = format!("Problem by problem: {}", evidence.question.name());
            page.folded_table(summary, &tables::comparisons(chapter, claim, evidence));
        }
    }

    page.heading("Its numbers beside ours").text(&notes.rule);
    let cells = chapter.cells.study(PAPER);
    let mut numbers: Vec<&str> = cells.iter().map(|cell| table_number(cell)).collect();
    numbers.sort_unstable();
    numbers.dedup();
    for number in numbers {
        let rows: Vec<&Finished> =
            cells.iter().copied().filter(|cell| table_number(cell) == number).collect();
        if !number.is_empty() {
            page.text(format!("The paper's Table {number}:"));
        }
        page.table(&tables::side_by_side(chapter, &rows));
    }

    (chapter.paper.figures)(&chapter.cells, report)?;
    let page = &mut report.page;
    page.heading("Median errors with the optimum shifted");
    page.table(&median_errors(&chapter.cells.study(SHIFTED)));
    page.heading("Audit: do they lean to the centre?")
        .table(&tables::audits(std::slice::from_ref(chapter)));
    page.heading("Our default solver on its problems");
    page.text("auto is no part of the paper. Beside it stands the paper's cell with the least median error, at that cell's own budget.");
    page.table(&tables::auto_beside_best(chapter));
    page.heading("Misprints and gaps").list(&notes.misprints).text(&notes.omitted);
    Ok(())
}

fn table_number(cell: &Finished) -> &str {
    cell.published.as_ref().map_or("", |published| &published.table)
}
