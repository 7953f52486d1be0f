//! The workspace's own commands. `cargo xtask --help` lists them.

mod checks;
mod docs;
mod python;
mod replicate;

use std::path::{Path, PathBuf};

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Rerun the five papers, and set our numbers beside theirs
    Replicate(replicate::Arguments),
    /// Run every test, of Rust and of Python
    Test,
    /// Check formatting, lints and the API documentation
    Lint,
    /// Measure evo beside its peers
    Bench {
        benchmark: checks::Benchmark,
        /// Passed on to the benchmark
        #[arg(allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    /// Copy the papers' summaries and the last full run's figures into docs/
    Docs,
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Replicate(arguments) => replicate::run(&arguments),
        Task::Test => checks::test(),
        Task::Lint => checks::lint(),
        Task::Bench { benchmark, arguments } => checks::bench(benchmark, &arguments),
        Task::Docs => docs::refresh(),
    }
}

/// A path in the workspace.
fn in_workspace(path: &str) -> PathBuf {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask).join(path)
}
