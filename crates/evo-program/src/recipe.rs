//! How a program is run, and the record of one evaluation.

use std::path::PathBuf;
use std::time::Duration;

use crate::text::shortened;
use crate::{Notation, Rule, Template};

/// A failure quotes this many characters of each stream.
const QUOTED: usize = 1000;

/// Why an evaluation gave no result.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The program failed at this point. It may work at other points.
    #[error("{0}")]
    AtPoint(String),
    /// The program could not be started. The point is not at fault.
    #[error("{0}")]
    CannotStart(String),
    /// The caller cancelled the evaluation.
    #[error("the evaluation was cancelled")]
    Cancelled,
}

/// How a program is run. Paths are relative to `folder`.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Recipe {
    /// The problem file's folder.
    pub folder: PathBuf,
    /// A name on the PATH, or a path.
    pub program: String,
    /// The other words of the command.
    pub arguments: Vec<Template>,
    /// The program and arguments of each further command. All commands run in the same folder.
    pub later_steps: Vec<(String, Vec<Template>)>,
    /// The index of the template that each command gets as its standard input.
    pub stdin: Option<usize>,
    /// The exit codes that mean success. If this is empty, only 0 does.
    pub exit_codes: Vec<i32>,
    /// The options of `sbatch`, if each evaluation is a Slurm job.
    pub slurm: Option<Vec<String>>,
    /// The files that are filled in for each evaluation.
    pub templates: Vec<(PathBuf, Template)>,
    /// The files and folders that are copied into each evaluation's folder.
    pub files: Vec<PathBuf>,
    /// The names of the first inputs, which the program also gets as a line of JSON.
    pub variables: Vec<String>,
    /// How the numbers of each input are written. Inputs beyond this list get the default.
    pub notations: Vec<Notation>,
    /// The outputs that the formulas use.
    pub wanted: Vec<String>,
    /// Where to find the outputs that are not printed as `name = number`.
    pub rules: Vec<Rule>,
    /// How long an evaluation may take.
    pub timeout: Option<Duration>,
    /// Whether one process answers many points.
    pub persistent: bool,
}

impl Recipe {
    /// The program and arguments of each command, in order.
    #[doc(hidden)]
    pub fn steps(&self) -> impl Iterator<Item = (&str, &[Template])> {
        let later = self.later_steps.iter().map(|(program, words)| (&program[..], &words[..]));
        [(&self.program[..], &self.arguments[..])].into_iter().chain(later)
    }

    pub(crate) fn is_success(&self, code: i32) -> bool {
        if self.exit_codes.is_empty() { code == 0 } else { self.exit_codes.contains(&code) }
    }
}

/// What was sent to a program, and what came back.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Transcript {
    /// The words of the command.
    pub command: Vec<String>,
    /// The words of each further command.
    pub later_commands: Vec<Vec<String>>,
    /// The variables as a line of JSON. This is the standard input, unless a template replaces it.
    pub input: String,
    /// The template that was sent as standard input, if any.
    #[doc(hidden)]
    pub stdin: Option<PathBuf>,
    /// Each template, and the beginning of its filled text.
    pub templates: Vec<(PathBuf, String)>,
    /// The last part of standard output and of standard error.
    pub streams: [String; 2],
    /// The name of the evaluation's folder, if it was kept.
    pub folder: Option<String>,
    /// Each output that was read, with the file or stream and the line that it came from.
    pub origins: Vec<(String, String)>,
    /// Warnings about values that may have been written or read wrongly. The text before the first
    /// colon is the same in every evaluation, so it identifies repeats.
    pub warnings: Vec<String>,
}

impl Transcript {
    /// Appends the point and the last part of both streams to `reason`.
    pub fn explain(&self, reason: &str) -> String {
        let mut text = format!("{reason}\n  at {}", shortened(&self.input, 400));
        for (name, stream) in
            ["stdout", "stderr"].iter().zip(&self.streams).filter(|it| !it.1.is_empty())
        {
            let end = &stream[stream.char_indices().nth_back(QUOTED).map_or(0, |(at, _)| at)..];
            text += &format!("\n  its {name} ended with:\n    {}", end.replace('\n', "\n    "));
        }
        text
    }
}
