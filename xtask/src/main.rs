//! The workspace's own commands. `cargo xtask --help` lists them.

mod checks;
mod compat;
#[cfg(feature = "papers")]
mod docs;
mod fuzz;
mod python;
mod readmes;
#[cfg(feature = "papers")]
mod replicate;
mod workspace;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Rerun the five papers, and set our numbers beside theirs
    #[cfg(feature = "papers")]
    Replicate(replicate::Arguments),
    /// Rerun the five papers, and set our numbers beside theirs
    #[cfg(not(feature = "papers"))]
    #[command(disable_help_flag = true)]
    Replicate {
        #[arg(allow_hyphen_values = true)]
        arguments: Vec<std::ffi::OsString>,
    },
    /// Run every test, of Rust and of Python
    Test {
        /// Run only the tests that need Slurm; `.ci/slurm` starts one for them
        #[arg(long)]
        slurm: bool,
    },
    /// Check formatting, lints and the API documentation
    Lint,
    /// Check that programs written against earlier releases still build and pass
    Compat {
        /// The commits of the releases
        #[arg(default_values = compat::RELEASES)]
        releases: Vec<String>,
    },
    /// Measure evo beside its peers
    Bench {
        benchmark: checks::Benchmark,
        /// Passed on to the benchmark
        #[arg(allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    /// Look for input that makes a parser panic, hang or run out of memory
    Fuzz {
        target: fuzz::Target,
        /// How long to look
        #[arg(default_value_t = 120)]
        seconds: u32,
    },
    /// Copy the papers' summaries and the last full run's figures into docs/
    Docs,
    /// Write each crate's README from the comment at the top of its source
    Readmes,
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        #[cfg(feature = "papers")]
        Task::Replicate(arguments) => replicate::run(&arguments),
        #[cfg(feature = "papers")]
        Task::Docs => docs::refresh(),
        #[cfg(not(feature = "papers"))]
        Task::Replicate { .. } | Task::Docs => again_with_papers(),
        Task::Compat { releases } => compat::check(&releases),
        Task::Fuzz { target, seconds } => fuzz::fuzz(target, seconds),
        Task::Readmes => readmes::refresh(),
        Task::Test { slurm: false } => checks::test(),
        Task::Test { slurm: true } => checks::test_slurm(),
        Task::Lint => checks::lint(),
        Task::Bench { benchmark, arguments } => checks::bench(benchmark, &arguments),
    }
}

/// Runs the same command in an optimized build that has the papers.
#[cfg(not(feature = "papers"))]
fn again_with_papers() -> anyhow::Result<()> {
    let mut cargo = std::process::Command::new(env!("CARGO"));
    cargo
        .args(["run", "--release", "--manifest-path"])
        .arg(workspace::in_workspace("xtask/Cargo.toml"))
        .arg("--");
    std::process::exit(cargo.args(std::env::args_os().skip(1)).status()?.code().unwrap_or(1))
}
