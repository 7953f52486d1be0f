//! The Python environment under target/python, which the checks make for themselves.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use crate::workspace::{command, in_workspace, run};

pub(crate) const PACKAGE: &str = "crates/evo-py";

fn interpreter() -> PathBuf {
    in_workspace(if cfg!(windows) {
        "target/python/env/Scripts/python.exe"
    } else {
        "target/python/env/bin/python"
    })
}

/// `python -m name`, in the environment.
pub(crate) fn module(name: &str) -> Command {
    let mut python = command(interpreter());
    python.args(["-m", name]);
    with_package_build(&mut python);
    python
}

/// The package is built apart, for the environment's Python.
pub(crate) fn with_package_build(command: &mut Command) -> &mut Command {
    command
        .env("CARGO_TARGET_DIR", in_workspace("target/python/cargo"))
        .env("PYO3_PYTHON", interpreter())
}

/// Makes the environment if it is missing, and installs a list of requirements in it.
pub(crate) fn prepare(requirements: &str) -> Result<()> {
    if !interpreter().exists() {
        let system = if cfg!(windows) { "python" } else { "python3" };
        run(command(system).args(["-m", "venv", "target/python/env"]))
            .context("this needs Python 3.11 or later, with venv")?;
    }
    // Most modules are never imported, so compiling them all would waste time.
    run(module("pip").args(["install", "--quiet", "--no-compile", "--requirement", requirements]))
}

/// Builds the wheel and installs it, as a user would get it. Unless it `is_fast`, it is
/// less optimized, and builds sooner.
pub(crate) fn install_package(is_fast: bool) -> Result<()> {
    let wheels = in_workspace("target/python/wheels");
    let _ = std::fs::remove_dir_all(&wheels);
    run(module("maturin")
        .args(["build", "--profile", if is_fast { "release" } else { "dev" }, "--locked", "--out"])
        .arg(&wheels)
        .current_dir(in_workspace(PACKAGE)))?;
    let wheel = wheels.read_dir()?.next().context("maturin built no wheel")??.path();
    run(module("pip").args(["install", "--quiet", "--force-reinstall", "--no-deps"]).arg(wheel))
}
