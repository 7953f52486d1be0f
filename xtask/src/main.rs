//! The workspace's own commands. `cargo xtask --help` lists them.

mod checks;
mod docs;
mod replicate;

use std::path::{Path, PathBuf};

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Rerun the five papers, and set our numbers beside theirs
    Replicate(replicate::Arguments),
    /// Run every test
    Test,
    /// Check formatting, lints and the API documentation
    Lint,
    /// Copy the accepted replication tables and the last full run's figures into docs/
    Docs,
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Replicate(arguments) => replicate::run(&arguments),
        Task::Test => checks::test(),
        Task::Lint => checks::lint(),
        Task::Docs => docs::refresh(),
    }
}

/// A path in the workspace.
fn in_workspace(path: &str) -> PathBuf {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask).join(path)
}
