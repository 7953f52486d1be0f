//! `cargo xtask compat`: what was written against a release still builds and passes.

use std::fs;
use std::process::{Command, Stdio};

use anyhow::{Context, Result};

use crate::checks::DEVELOPMENT;
use crate::python;
use crate::workspace::{cargo, command, in_workspace, run};

pub(crate) const RELEASES: [&str; 2] = ["17b2c39", "3b67903"];
/// These paths are taken from the release, and all others from the current commit.
const PROGRAMS: [&str; 6] =
    ["crates/evo-cli", "crates/evo-py/tests", "xtask", "benches", "docs", "README.md"];
/// These pin the bits of `auto` for a seed, which a later release may change.
const PINNED: [&str; 2] = [
    "the_docs_show_the_examples_and_their_output_as_they_are",
    "the_quick_tables_equal_their_snapshots_and_the_files_have_their_columns",
];

fn unpack(commit: &str, paths: &[&str], folder: &str) -> Result<()> {
    let mut archive =
        command("git").args(["archive", commit]).args(paths).stdout(Stdio::piped()).spawn()?;
    let bytes = archive.stdout.take().context("git gave no archive")?;
    // With the commit's times, Cargo could take an earlier build to be fresh.
    run(Command::new("tar").arg("-xm").stdin(bytes).current_dir(in_workspace(folder)))?;
    anyhow::ensure!(archive.wait()?.success(), "git cannot archive {commit}");
    Ok(())
}

/// Checks the libraries against each of the `releases`. Commit any changes first.
pub(crate) fn check(releases: &[String]) -> Result<()> {
    anyhow::ensure!(
        cargo().args(["semver-checks", "--version"]).output()?.status.success(),
        "this needs cargo-semver-checks; run `cargo install --locked cargo-semver-checks`"
    );
    python::prepare(DEVELOPMENT)?;
    python::install_package(false)?;
    for release in releases {
        run_programs(release).with_context(|| format!("a program of {release} has broken"))?;
        compare_apis(release).with_context(|| format!("the API of {release} has broken"))?;
        println!("The current commit is compatible with {release}.");
    }
    Ok(())
}

fn run_programs(release: &str) -> Result<()> {
    let (folder, build) = ("target/compat/tree", in_workspace("target/compat/build"));
    let tree = in_workspace(folder);
    let _ = fs::remove_dir_all(&tree);
    fs::create_dir_all(&tree)?;
    let others = PROGRAMS.map(|path| format!(":!{path}"));
    unpack("HEAD", &others.each_ref().map(String::as_str), folder)?;
    unpack(release, &PROGRAMS, folder)?;

    let in_tree = |arguments: &[&str]| {
        run(cargo().args(arguments).current_dir(&tree).env("CARGO_TARGET_DIR", &build))
    };
    let tests = ["test", "--no-fail-fast", "--package=evo-cli", "--package=xtask", "--"];
    in_tree(&[&tests[..], &PINNED.map(|name| ["--skip", name]).concat()].concat())?;
    in_tree(&["check", "--package=evo-benches", "--benches"])?;
    in_tree(&["check", "--manifest-path=benches/peers/Cargo.toml"])?;
    run(python::module("pytest")
        .arg("-q")
        .arg(tree.join(python::PACKAGE))
        .env("EVO_COMMAND", build.join("debug/evo")))
}

fn compare_apis(release: &str) -> Result<()> {
    let mut checks = cargo();
    checks.args(["semver-checks", "--release-type=minor", "--baseline-rev", release]);
    // The tool builds each crate apart. This lets all those builds share their dependencies.
    checks.env("CARGO_BUILD_BUILD_DIR", in_workspace("target/compat/api"));
    let listing =
        command("git").args(["ls-tree", "--name-only", &format!("{release}:crates")]).output()?;
    let libraries = str::from_utf8(&listing.stdout)?
        .lines()
        .filter(|name| !["evo-cli", "evo-py"].contains(name));
    run(checks.args(libraries.map(|name| format!("--package={name}"))))
}
