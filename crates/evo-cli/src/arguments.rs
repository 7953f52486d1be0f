use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, ValueEnum};
use evo_catalog::Configured;
use serde_json::Value;

const EXAMPLES: &str = r#"Examples:
  evo check model.toml
  evo run problem.toml
  evo run model.toml --workers 8 --time 2h --journal model.jsonl
  evo resume model.jsonl --budget 20000
  evo run changed.toml --from model.jsonl
  evo report model.jsonl
  evo analyze model.jsonl --tolerance x=1% --report model.html
  evo run problem.toml --algorithm cmaes --set population=40 --json

A problem file:
  minimize = "100*(y - x^2)^2 + (1 - x)^2"     # or maximize; a list is several objectives
  subject_to = ["x^2 + y^2 <= 1.5"]

  [variables]
  x = [-2, 2]
  y = { range = [-2, 2], start = 0.5 }         # also integer = true, log = true, step = 0.25
  r = { values = [10, 22, 47] }
  shape = { choices = ["round", "square"] }

To optimize a program, use its outputs in the formulas, and add:
  [program]
  command = ["python3", "model.py", "{x}", "{y}"]
  templates = ["input.txt"]                    # files in which {x} is filled in
  timeout = 30

Exit codes: 0 feasible, 1 infeasible or failed, 2 bad input, 130 interrupted."#;

const STUDY: &str = r#"A study file:
  budget = 10000
  runs = 20

  [[algorithms]]
  name = "cmaes"

  [[algorithms]]
  name = "de"
  sweep = { weight = [0.5, 0.8] }

  [[problems]]
  suite = "cao"                 # or functions = ["sphere"], or file = "problem.toml"
  dimensions = [5, 10]"#;

/// Optimize a formula or a simulator, or fit a model to data, without derivatives
#[derive(Parser)]
#[command(name = "evo", version, after_help = EXAMPLES)]
pub(crate) enum Command {
    /// Optimize the problem in a file
    #[command(after_help = EXAMPLES)]
    Run(Run),
    /// Continue a run from its journal, the file that records its evaluations
    Resume(Resume),
    /// Evaluate one point, and show what was sent, what was read and each formula's value
    Check {
        /// The problem file
        #[arg(value_name = "PROBLEM.toml")]
        problem: PathBuf,
        /// Give a variable this value; may be repeated [default: its start, or the middle of its range]
        #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
        at: Vec<(String, String)>,
    },
    /// Show how the best design of a run responds to changes and to tolerances
    Analyze(Analyze),
    /// Write an HTML report on a run, even while it is still going
    Report {
        /// The journal of the run
        journal: PathBuf,
        /// Where to write the report [default: beside the journal]
        #[arg(long, value_name = "FILE.html")]
        out: Option<PathBuf>,
    },
    /// Print every evaluation of a journal as CSV
    Export {
        /// The journal of the run
        journal: PathBuf,
        /// Print the data, the best model and the residuals of a fit instead, with a row for each reading
        #[arg(long)]
        fit: bool,
    },
    /// Compare algorithms at equal evaluations, with significance tests
    #[command(after_help = STUDY)]
    Compare(Compare),
    /// Test whether an algorithm is biased toward the centre or another part of the search space
    Audit(Audit),
    /// List the algorithms, or the built-in test functions
    List {
        /// What to list
        #[arg(default_value = "algorithms")]
        what: Listed,
        /// Print a JSON array
        #[arg(long)]
        json: bool,
    },
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub(crate) struct Run {
    /// The problem file
    #[arg(value_name = "PROBLEM.toml")]
    pub(crate) problem: PathBuf,
    /// The name of an algorithm; `evo list` shows them all
    #[arg(long, value_name = "NAME", default_value = "auto")]
    pub(crate) algorithm: String,
    #[command(flatten)]
    pub(crate) changes: Changes,
    /// The seed of the random numbers [default: a random seed, which is reported]
    #[arg(long, value_name = "N")]
    pub(crate) seed: Option<u64>,
    /// How many points the algorithm proposes in one batch; this affects the result [default: the number of workers]
    #[arg(long, value_name = "N")]
    pub(crate) width: Option<usize>,
    /// Give a free worker a new point at once; the result then depends on the order in which evaluations end
    #[arg(long = "async")]
    pub(crate) is_asynchronous: bool,
    /// Start from an earlier journal, or from a CSV table with a column for each variable; may be repeated
    #[arg(long, value_name = "JOURNAL|POINTS.csv")]
    pub(crate) from: Vec<PathBuf>,
    /// Record each evaluation in this new file [default: for a program, PROBLEM.N.jsonl; for formulas, none]
    #[arg(long, value_name = "FILE")]
    pub(crate) journal: Option<PathBuf>,
    /// Resume the run if its journal exists, and otherwise start it; useful in a job that may be requeued
    #[arg(long = "continue", requires = "journal")]
    pub(crate) continues: bool,
    /// Keep no journal of a program's evaluations
    #[arg(long, conflicts_with = "journal")]
    pub(crate) no_journal: bool,
    #[command(flatten)]
    pub(crate) common: Common,
}

#[derive(Args)]
pub(crate) struct Resume {
    /// The journal of the run
    pub(crate) journal: PathBuf,
    /// Repeat the evaluations that failed
    #[arg(long)]
    pub(crate) retry_failed: bool,
    #[command(flatten)]
    pub(crate) common: Common,
}

#[derive(Args)]
pub(crate) struct Common {
    /// The total number of evaluations, including those already in a resumed journal.
    /// By default a program gets 200 evaluations per variable, but at least 500 and at most 10,000.
    /// Formulas get 2,000 per variable, but at least 10,000 and at most 200,000. With --time alone,
    /// the default algorithm runs until the time is up. A resumed run keeps its budget.
    #[arg(long, value_name = "N", value_parser = count)]
    pub(crate) budget: Option<u64>,
    /// Start no evaluation after this long, such as 90s, 10m or 2h
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    pub(crate) time: Option<Duration>,
    /// Stop at a feasible value at least this good
    #[arg(long, value_name = "V", allow_hyphen_values = true)]
    pub(crate) target: Option<f64>,
    /// Stop after this many evaluations without a better point
    #[arg(long, value_name = "N", value_parser = count)]
    pub(crate) stall: Option<u64>,
    /// How many copies of the program run at once [default: 1, or the batch size of a resumed run]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub(crate) workers: Option<u16>,
    /// With several objectives, write the whole Pareto front to this file
    #[arg(long, value_name = "FILE.csv")]
    pub(crate) front: Option<PathBuf>,
    /// Write an HTML report at the end
    #[arg(long, value_name = "FILE.html")]
    pub(crate) report: Option<PathBuf>,
    /// Print the result as one JSON object
    #[arg(long)]
    pub(crate) json: bool,
}

#[derive(Args)]
pub(crate) struct Analyze {
    /// The journal of a run of a problem file
    pub(crate) journal: PathBuf,
    /// Vary a variable uniformly within plus or minus this, such as 0.001 or 1%; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub(crate) tolerance: Vec<(String, String)>,
    /// The number of evaluations allowed [default: 10 per variable; with --tolerance, 200 more for a program and 10,000 more for formulas]
    #[arg(long, value_name = "N", value_parser = count)]
    pub(crate) budget: Option<u64>,
    /// How many copies of the program run at once [default: the run's batch size]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub(crate) workers: Option<u16>,
    /// Write the run's report, with the analysis in it
    #[arg(long, value_name = "FILE.html")]
    pub(crate) report: Option<PathBuf>,
    /// Print the result as one JSON object
    #[arg(long)]
    pub(crate) json: bool,
}

#[derive(Args)]
pub(crate) struct Compare {
    /// The study file
    #[arg(value_name = "STUDY.toml")]
    pub(crate) study: PathBuf,
    /// The folder for the stored runs and the results [default: STUDY-results beside the file]
    #[arg(long, value_name = "DIR")]
    pub(crate) out: Option<PathBuf>,
    /// How many runs to make at once [default: one per core]
    #[arg(long, value_name = "N")]
    pub(crate) threads: Option<usize>,
}

#[derive(Args)]
pub(crate) struct Audit {
    /// The name of an algorithm; `evo list` shows them all
    pub(crate) algorithm: String,
    #[command(flatten)]
    pub(crate) changes: Changes,
    /// Print the result as one JSON object
    #[arg(long)]
    pub(crate) json: bool,
}

#[derive(Args)]
pub(crate) struct Changes {
    /// Change a parameter of the algorithm, or pick a preset with preset=NAME
    #[arg(long, value_name = "KEY=VALUE", value_parser = evo_problem::document::setting)]
    pub(crate) set: Vec<(String, Value)>,
}

impl Changes {
    pub(crate) fn applied_to(&self, algorithm: &str) -> Result<Configured, evo_catalog::Error> {
        evo_catalog::find(algorithm)?.configure(self.set.clone())
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Listed {
    Algorithms,
    Functions,
}

/// Takes 1e4 and 10_000 as well as 10000.
fn count(text: &str) -> Result<u64, &'static str> {
    let text = text.replace('_', "");
    let from_float =
        || text.parse().ok().filter(|x: &f64| x.fract() == 0.0 && *x < 1e19).map(|x| x as u64);
    text.parse()
        .ok()
        .or_else(from_float)
        .filter(|&count| count > 0)
        .ok_or("expected a whole number, at least 1")
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) =
        text.split_once('=').ok_or("expected a name, an equals sign and a value")?;
    Ok((name.trim().into(), value.trim().into()))
}

/// A bare number is seconds.
fn duration(text: &str) -> Result<Duration, String> {
    match text.parse() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).map_err(|error| error.to_string()),
        Err(_) => humantime::parse_duration(text).map_err(|error| error.to_string()),
    }
}
