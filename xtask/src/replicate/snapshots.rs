//! The result tables against the committed `insta` snapshots.

use std::path::Path;
use std::{fs, slice};

use anyhow::{Result, ensure};

use super::chapter::Chapter;
use super::experiment::PAPER;
use super::papers::PAPERS;
use super::tables;
use crate::{docs, in_workspace};

fn snapshots(chapters: &[Chapter], quick: bool) -> Vec<(String, String)> {
    let size = if quick { "quick" } else { "full" };
    let of_paper = |chapter: &Chapter| {
        let alone = slice::from_ref(chapter);
        let parts = [
            tables::claims(alone),
            tables::side_by_side(chapter, &chapter.study(PAPER)),
            tables::audits(alone),
            tables::further_studies(alone),
        ];
        (format!("{size}-{}", chapter.paper.key), parts.map(|table| table.to_markdown()).join("\n"))
    };
    let mut all: Vec<_> = chapters.iter().map(of_paper).collect();
    if !quick && chapters.len() == PAPERS.len() {
        let parts =
            [tables::claims(chapters), tables::verdict_counts(chapters), tables::audits(chapters)];
        all.push(("full-overview".into(), parts.map(|table| table.to_markdown()).join("\n")));
    }
    all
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

pub(crate) fn check(chapters: &[Chapter], quick: bool, out: &Path) -> Result<()> {
    let mut differing = snapshots(chapters, quick);
    differing.retain(|(name, text)| !matches(name, text));
    let names: Vec<String> = differing.into_iter().map(|(name, _)| name).collect();
    ensure!(names.is_empty(), "the results differ from these snapshots: {}", names.join(", "));
    let was_drawn =
        |name: &&str| !quick && chapters.iter().any(|chapter| name.starts_with(chapter.paper.key));
    for name in docs::FIGURES.into_iter().filter(was_drawn) {
        let (ours, shown) =
            (out.join("figures").join(name), in_workspace("docs/figures").join(name));
        ensure!(
            fs::read(shown).ok() == Some(fs::read(ours)?),
            "docs/figures/{name} is stale; run `cargo xtask docs`"
        );
    }
    Ok(())
}
