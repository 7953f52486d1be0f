//! What a program gets through its templates, and what the user is told about it.
#![cfg(unix)]
#![allow(clippy::unwrap_used)]

use std::path::Path;
use std::sync::atomic::AtomicBool;

use evo_core::{Options, RandomSearch, Rounding, Run};
use evo_problem::{Error, ProblemFile, Transcript};

fn text(tables: &str) -> String {
    format!(
        "minimize = 'y'\n{tables}\n[program]\ncommand = ['echo', 'y = 1']\ntemplates = ['in.txt']"
    )
}

fn read(tables: &str, template: &str) -> Result<ProblemFile, Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("in.txt"), template).unwrap();
    ProblemFile::parse(&text(tables), &folder.path().join("p.toml"))
}

/// The problem as an earlier release stored it in a journal.
fn stored(tables: &str, template: &str) -> ProblemFile {
    let files = serde_json::json!({ "in.txt": { "text": template } });
    let source = serde_json::json!({ "path": "p.toml", "text": text(tables), "files": files });
    ProblemFile::from_json(&source, Path::new(".")).unwrap()
}

fn sent(file: &ProblemFile, x: &[f64]) -> Transcript {
    file.transcribe(x, None, &AtomicBool::new(false)).1
}

const WIDTH: &str = "variables.width = [0.54, 9]";

#[test]
fn reals_stay_reals_and_listed_values_stay_as_typed() {
    let tables = "[variables]\nx = [1, 2]\nn = { range = [1, 5], integer = true }\n\
        r = { values = [1, 4.70, 1e3] }\ns = { range = [0, 4], step = 2 }\n\
        t = { range = [0, 4], step = 0.5 }\nc.choices.a = { p = 2.0, q = 2 }\n\
        [define]\nk = 2.50\ntwice = '2 * x'\ncells = 'ceil(x) * n'";
    let file = read(tables, "{x} {n} {r} {s} {t} {c.p} {c.q} {k} {twice} {cells}").unwrap();
    let transcript = sent(&file, &[2.0, 3.0, 4.7, 2.0, 1.0, 0.0]);
    assert_eq!(transcript.templates[0].1, "2.0 3 4.70 2 1.0 2.0 2 2.50 4.0 6");
    assert_eq!(transcript.input, r#"{"x": 2.0, "n": 3, "r": 4.70, "s": 2, "t": 1.0, "c": "a"}"#);
    assert!(file.warnings().is_empty() && transcript.warnings.is_empty());
}

#[test]
fn the_search_reports_the_value_of_the_finest_field() {
    let file = read(WIDTH, "{width:.0f} {width:6.1f}").unwrap();
    let run = Run::new(file.problem(), &RandomSearch::default(), &Options::new(500).seed(1));
    assert_eq!(run.unwrap().solve(|x, _| x[0], ()).x, [0.6]);
    let warnings = sent(&file, &[0.6]).warnings;
    assert!(matches!(&warnings[..], [it] if it.ends_with("writes 0.6 as 1")), "{warnings:?}");
    let again = ProblemFile::from_json(&file.to_json(), Path::new(".")).unwrap();
    assert_eq!(again.problem().variables[0].rounding, Some(Rounding::Decimals(1)));
    assert_eq!(read(WIDTH, "{width:.1f} {width}").unwrap().problem().variables[0].rounding, None);
}

#[test]
fn a_fixed_field_without_a_point_is_warned_of() {
    let warnings = |template| sent(&read(WIDTH, template).unwrap(), &[2.0]).warnings.concat();
    assert!(warnings("{width:8.3g}").contains("without a decimal point"));
    assert_eq!(warnings("{width:#8.3g} {width:.3g}"), "");
}

#[test]
fn an_unsupported_format_is_refused_unless_a_journal_holds_it() {
    for field in ["{width:n}", "{width!r}", "{width:200}", "{width:.{digits}f}"] {
        let error = read(WIDTH, &format!("\n{field}")).unwrap_err().to_string();
        assert!(error.starts_with(&format!("in.txt:2: `{field}`")), "{error}");
    }
    let old = stored(WIDTH, "{width:n} {width:.1f}");
    let warnings = sent(&old, &[0.66]).warnings.concat();
    assert!(warnings.contains("`{width:n}`") && warnings.contains("0.66 as 0.7"), "{warnings}");
    assert_eq!(old.problem().variables[0].rounding, None);
}

#[test]
fn doubtful_braces_are_warned_of_with_their_line() {
    let warnings = |text: &str| read(WIDTH, &format!("{{width}}\n{text}")).unwrap().warnings();
    for text in ["{widht}", "{Width:.2f}", "{ width }", "{wdth}", "{width: 1}", "{width:100px}"] {
        assert!(warnings(text).concat().starts_with(&format!("in.txt:2: `{text}`")), "{text}");
    }
    for text in [".param width2=1\n{width2}", "{other:n}", "{{width: 1}}", "${widht}", "{width/2}"]
    {
        assert_eq!(warnings(text).concat(), "", "{text}");
    }
}

#[test]
fn only_an_exit_code_gets_the_hint_about_exit_codes() {
    for (script, has_hint) in [("exit 3", true), ("kill -USR1 $$", false)] {
        let text = format!("minimize = 'y'\n{WIDTH}\nprogram.command = ['sh', '-c', '{script}']");
        let file = ProblemFile::parse(&text, Path::new("p.toml")).unwrap();
        let error = file.answer(&[1.0], None, &AtomicBool::new(false)).unwrap().error.unwrap();
        assert_eq!(error.contains("`exit_codes`"), has_hint, "{error}");
    }
}
