//! `evo compare` and `evo audit`.

use std::collections::BTreeMap;

use super::*;

const STUDY: &str = "budget = 20000\nruns = 8\nalgorithms = ['gsa', { name = 'de', label = '=1+1 <b>&_%' }]\n\
                     problems = [{ functions = ['sphere', 'ackley'], dimensions = [2, 5] }]";

fn files(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut found = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().flatten() {
        let name = PathBuf::from(entry.file_name());
        match fs::read(entry.path()) {
            Ok(bytes) => found.extend([(name, bytes)]),
            Err(_) => found.extend(
                files(&entry.path()).into_iter().map(|(inner, bytes)| (name.join(inner), bytes)),
            ),
        }
    }
    found
}

#[test]
fn a_killed_study_ends_with_the_files_of_an_unbroken_one_and_labels_stay_text() {
    let folder = Folder::with(&[("s.toml", STUDY)]);
    let mut child = folder.start("compare s.toml --out broken --threads 1");
    wait_until(|| fs::read_dir(folder.path("broken/runs")).is_ok_and(|runs| runs.count() >= 30));
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(folder.evo("compare s.toml --out broken").out.contains("were not repeated"));
    assert_eq!(folder.evo("compare s.toml").code, 0);
    assert!(files(&folder.path("broken")) == files(&folder.path("s-results")));

    for (name, escaped) in [
        ("index.html", "=1+1 &lt;b&gt;&amp;_%"),
        ("figures/ecdf-2.svg", "=1+1 &lt;b&gt;&amp;_%"),
        ("medians.tex", r"=1+1 \textless{}b\textgreater{}\&\_\%"),
        ("summary.csv", ",'=1+1 <b>&_%,"),
    ] {
        let text = folder.read(&format!("broken/{name}"));
        assert!(
            text.contains(escaped) && (name.ends_with("csv") || !text.contains("<b>")),
            "{name}"
        );
    }
}

#[test]
fn the_example_study_runs() {
    let ran = Folder::with_examples().evo("compare study.toml");
    assert!(
        ran.out.contains("de weight=0.8")
            && ran.out.contains("significantly better than random across the 13 problems"),
        "{}{}",
        ran.out,
        ran.err
    );
}

#[test]
fn a_changed_script_is_run_again_and_a_broken_one_stores_nothing() {
    let folder = simulator("echo 1", "");
    fs::write(
        folder.path("s.toml"),
        "budget = 30\nruns = 1\nalgorithms = ['de']\nproblems = [{ file = 'p.toml' }]",
    )
    .unwrap();
    let reuses = || folder.evo("compare s.toml").out.contains("2 runs were stored already");
    assert!(!reuses() && reuses());
    fs::write(folder.path("sim.sh"), "echo 2").unwrap();
    assert!(!reuses());
    fs::write(folder.path("sim.sh"), "exit 1").unwrap();
    folder.evo("compare s.toml").refused("has not worked once");
    assert_eq!(files(&folder.path("s-results/runs")).len(), 4);
}

#[test]
fn mistakes_in_a_study_are_pointed_at() {
    for (old, new, cause) in [
        ("'gsa'", "'gas'", "s.toml:3:15: unknown algorithm `gas`; did you mean"),
        ("'ackley'", "'akley'", "s.toml:4:38: unknown function `akley`; did you mean `ackley`?"),
        ("runs = 8", "runs = 0", "s.toml:2:8: `runs` must be a whole number"),
        (
            "'gsa'",
            "{ name = 'de', sweep = { wieght = [1] } }",
            "s.toml:3:40: unknown parameter `wieght`",
        ),
        (
            "'gsa'",
            "{ name = 'de', sweep = { weight = [1, 5] } }",
            "de weight=5 on sphere: weight is 5.0",
        ),
        ("'gsa'", "'gsa', 'gsa'", "`gsa` is in the study twice"),
    ] {
        Folder::with(&[("s.toml", &STUDY.replace(old, new))]).evo("compare s.toml").refused(cause);
    }
}

#[test]
fn the_audit_flags_printed_irpeo_and_passes_random_search() {
    let folder = Folder::with(&[]);
    assert_eq!(folder.evo("audit random --json").json()["biased"], false);
    assert!(folder.evo("audit irpeo --set preset=zeng").out.contains("toward the centre"));
}
