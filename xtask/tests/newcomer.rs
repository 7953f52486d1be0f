//! One dependency is enough to run a family, and it pulls in no tool.
#![allow(clippy::unwrap_used)]

use std::collections::BTreeSet;
use std::{fs, path::Path, process::Command};

/// The crates that use other families, with those families.
const HYBRIDS: [(&str, &[&str]); 5] = [
    ("evo-bayes", &["evo-local"]),
    ("evo-eo", &["evo-pso"]),
    ("evo-auto", &["evo-bayes", "evo-cmaes", "evo-de", "evo-local"]),
    ("evo-fit", &["evo-auto", "evo-bayes", "evo-cmaes", "evo-de", "evo-local"]),
    ("evo-pareto", &["evo-auto", "evo-bayes", "evo-cmaes", "evo-de", "evo-local"]),
];

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn read(path: &str) -> String {
    fs::read_to_string(root().join(path)).unwrap()
}

/// The names of our crates in `text`, spelled as packages.
fn our_crates(text: &str) -> BTreeSet<String> {
    let text = text.replace('_', "-");
    let words = text.split(|c: char| !c.is_alphanumeric() && c != '-');
    words.filter(|word| word.starts_with("evo-")).map(String::from).collect()
}

/// The families in the table of docs/architecture.md.
fn families() -> BTreeSet<String> {
    let page = read("docs/architecture.md");
    let rows = page.split_once("| families").unwrap().1.split_once("| base").unwrap().0;
    let families = our_crates(rows);
    assert!(families.len() >= 15, "{families:?}");
    families
}

fn cargo(folder: &Path, arguments: &[&str]) -> String {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(arguments).arg("--offline").current_dir(folder);
    let output = cargo.env("CARGO_TARGET_DIR", env!("CARGO_TARGET_TMPDIR")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Makes a package that has this `program`, and depends on the crate `name` alone.
fn package(name: &str, program: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let manifest = format!(
        "[package]\nname = \"newcomer\"\nedition = \"2024\"\n[dependencies]\n{name} = {{ path = {:?} }}\n\
         [profile.dev]\ndebug = false\nincremental = false\n",
        root().join("crates").join(name)
    );
    fs::create_dir(folder.path().join("src")).unwrap();
    fs::write(folder.path().join("src/main.rs"), program).unwrap();
    fs::write(folder.path().join("Cargo.toml"), manifest).unwrap();
    fs::copy(root().join("Cargo.lock"), folder.path().join("Cargo.lock")).unwrap();
    folder
}

fn first_example(page: &str) -> String {
    read(page).split("```rust\n").nth(1).unwrap().split("```").next().unwrap().into()
}

#[test]
fn the_readme_example_runs_with_the_one_crate_that_it_adds() {
    let readme = read("README.md");
    let name = readme.split("`cargo add --git URL ").nth(1).unwrap().split('`').next().unwrap();
    let folder = package(name, &first_example("README.md"));
    assert!(!cargo(folder.path(), &["run"]).is_empty());
    assert!(!cargo(folder.path(), &["tree"]).contains("nalgebra"));
}

/// These examples run as doctests, so it is enough to see which crates they name.
#[test]
fn the_example_of_a_family_names_no_other_crate() {
    for name in families().into_iter().chain(["evo-fit", "evo-journal"].map(String::from)) {
        let example = first_example(&format!("crates/{name}/README.md"));
        assert_eq!(our_crates(&example), BTreeSet::from([name.clone()]));
        assert!(["serde", "nalgebra", "tempfile"].iter().all(|it| !example.contains(it)), "{name}");
    }
}

#[test]
fn a_family_pulls_in_no_tool_and_no_other_family() {
    for name in families().into_iter().chain(["evo-fit".into()]) {
        let tree = cargo(package(&name, "").path(), &["tree", "--prefix=none"]);
        let packages: Vec<&str> = tree.lines().filter_map(|line| line.split(' ').next()).collect();
        let parts = HYBRIDS.iter().find(|hybrid| hybrid.0 == name).map_or(&[][..], |it| it.1);
        let allowed = [parts, &[name.as_str(), "evo-core", "evo-constraints"]].concat();
        let is_unwanted = |package: &&str| {
            ["clap", "plotters", "rayon"].contains(package)
                || package.starts_with("evo-") && !allowed.contains(package)
        };
        assert!(packages.contains(&"evo-core") && !packages.iter().any(is_unwanted), "{tree}");
    }
}
