//! The result tables against the committed `insta` snapshots.

use std::path::Path;
use std::{fs, slice};

use anyhow::{Result, ensure};

use super::chapter::Chapter;
use super::experiment::PAPER;
use super::tables;
use crate::in_workspace;

fn snapshots(chapters: &[Chapter], quick: bool) -> Vec<(String, String)> {
    let size = if quick { "quick" } else { "full" };
    let of_paper = |chapter: &Chapter| {
        let alone = slice::from_ref(chapter);
        let answers = chapter.evidence.iter().map(|(claim, evidence)| {
            format!(
                "{} ({})\n\n{}\n",
                claim.text,
                claim.section,
                tables::answers(chapter, evidence).to_markdown()
            )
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
    chapters.iter().map(of_paper).collect()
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
pub(crate) fn check(chapters: &[Chapter], quick: bool, out: &Path, shown: &[&str]) -> Result<()> {
    let mut differing = snapshots(chapters, quick);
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
