//! The README's example in an empty crate.

use std::{fs, path::Path, process::Command};

#[test]
fn the_readme_example_builds_alone_and_pulls_in_no_tools() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let readme = fs::read_to_string(root.join("README.md")).unwrap();
    let example = readme.split("```rust\n").nth(1).unwrap().split("```").next().unwrap();
    let family = example
        .lines()
        .filter_map(|line| line.strip_prefix("use evo_")?.split("::").next())
        .find(|&name| name != "core");

    let folder = tempfile::tempdir().unwrap();
    let dependency = |name: &str| {
        format!("evo-{name} = {{ path = {:?} }}\n", root.join(format!("crates/evo-{name}")))
    };
    let manifest = format!(
        "[package]\nname = \"newcomer\"\nedition = \"2024\"\n[dependencies]\n{}",
        ["core", family.unwrap()].map(dependency).concat()
    );
    fs::create_dir(folder.path().join("src")).unwrap();
    fs::write(folder.path().join("src/main.rs"), example).unwrap();
    fs::write(folder.path().join("Cargo.toml"), manifest).unwrap();
    fs::copy(root.join("Cargo.lock"), folder.path().join("Cargo.lock")).unwrap();
    let cargo = |command: &str| {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args([command, "--offline"]).current_dir(&folder);
        let output = cargo.env("CARGO_TARGET_DIR", env!("CARGO_TARGET_TMPDIR")).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };

    assert!(!cargo("run").is_empty());
    let tree = cargo("tree");
    let ours: std::collections::BTreeSet<&str> =
        tree.split(' ').filter(|word| word.starts_with("evo-")).collect();
    assert_eq!(ours.len(), 2, "{tree}");
    for heavy in ["clap", "plotters", "nalgebra", "rayon"] {
        assert!(!tree.contains(heavy), "{tree}");
    }
}
