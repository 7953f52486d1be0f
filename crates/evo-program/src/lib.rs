//! Runs a simulator: fills in its command and input files, reads what it prints or writes, and
//! stops every process that it started. `evo-problem` builds a [`Program`] from a problem file.

mod braces;
mod digits;
mod folder;
mod format;
#[cfg(fuzzing)]
pub mod fuzzing;
mod number;
mod output;
mod process;
mod program;
mod recipe;
mod slurm;
mod stream;
mod template;
pub mod text;
mod tree;
mod watchdog;

pub use braces::{Braces, Role};
pub use digits::Notation;
pub use output::{Pattern, Reading, Row, Rule, Suffix};
pub use program::Program;
pub use recipe::{Failure, Recipe, Transcript};
pub use template::Template;

/// A value that is filled into a template, or read from a program.
#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    /// A number.
    Number(f64),
    /// A list of numbers. In a template they are separated by spaces.
    List(Vec<f64>),
    /// Text, which is written unchanged. As an output, it is the text found in place of a number.
    Text(String),
}
