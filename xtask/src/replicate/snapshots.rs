//! Compares the result tables with the committed `insta` snapshots.

use std::path::Path;
use std::{fs, slice};

use anyhow::{Result, ensure};

use super::chapter::Chapter;
use super::experiment::PAPER;
use super::ranking::Ranking;
use super::tables;
use crate::workspace::in_workspace;

fn snapshots(
    chapters: &[Chapter],
    ranking: Option<&Ranking>,
    quick: bool,
) -> Vec<(String, String)> {
    let size = if quick { "quick" } else { "full" };
    let of_paper = |chapter: &Chapter| {
        let alone = slice::from_ref(chapter);
        let answers = chapter.findings.iter().filter(|it| !it.evidence.is_empty()).map(|finding| {
            let table = tables::answers(chapter, finding).to_markdown();
            format!("{} ({})\n\n{table}\n", finding.claim.text, finding.claim.section)
        });
        // The rows of `auto` are left out: a later release may search better.
        let parts = [
            tables::match_counts(alone),
            tables::side_by_side(chapter, &chapter.cells.study(PAPER)),
            tables::audits(alone),
            tables::further_studies(alone, false),
        ];
        let text = answers.collect::<String>() + &parts.map(|table| table.to_markdown()).join("\n");
        (format!("{size}-{}", chapter.paper.key), text)
    };
    let ranking = ranking.map(|ranking| {
        let tables = [ranking.table(true), ranking.median_errors()];
        (format!("{size}-ranking"), tables.map(|table| table.to_markdown()).join("\n"))
    });
    chapters.iter().map(of_paper).chain(ranking).collect()
}

/// `insta` prints the difference, and reports it by a panic.
fn matches(name: &str, text: &str) -> bool {
    let compare = || {
        insta::with_settings!(
            { snapshot_path => in_workspace("xtask/snapshots"), prepend_module_to_snapshot => false, omit_expression => true },
            { insta::assert_snapshot!(name, text) }
        );
    };
    std::panic::catch_unwind(compare).is_ok()
}

/// `shown` names the figures that the docs hold a copy of.
pub(crate) fn check(
    chapters: &[Chapter],
    ranking: Option<&Ranking>,
    quick: bool,
    out: &Path,
    shown: &[&str],
) -> Result<()> {
    let mut differing = snapshots(chapters, ranking, quick);
    differing.retain(|(name, text)| !matches(name, text));
    let names: Vec<String> = differing.into_iter().map(|(name, _)| name).collect();
    ensure!(names.is_empty(), "the results differ from these snapshots: {}", names.join(", "));
    let was_drawn =
        |name: &&str| !quick && chapters.iter().any(|chapter| name.starts_with(chapter.paper.key));
    for name in shown.iter().copied().filter(was_drawn) {
        let (ours, shown) =
            (out.join("figures").join(name), in_workspace("docs/figures").join(name));
        ensure!(
            fs::read(shown).ok() == Some(fs::read(ours)?),
            "docs/figures/{name} is stale; run `cargo xtask docs`"
        );
    }
    Ok(())
}
