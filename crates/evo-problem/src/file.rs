use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use evo_core::Problem;
use serde_json::{Value, json};

use crate::document::Document;
use crate::formula::Sheet;
use crate::program::Program;
use crate::{Error, Failure, schema};

/// A problem with its objective, as a file gives them. It may be evaluated on many threads at once.
#[derive(Debug)]
pub struct ProblemFile {
    document: Document,
    /// Absolute, so that the program's folder does not depend on the current one.
    path: PathBuf,
    problem: Problem,
    sheet: Sheet,
    program: Option<Program>,
}

impl ProblemFile {
    /// A program that fails at so many points, before it has worked at one, is taken to be broken.
    pub const FAILURES_TO_GIVE_UP: u64 = 20;

    /// Reads a problem file. It starts no program.
    pub fn read(path: &Path) -> Result<Self, Error> {
        Self::new(Document::read(path)?, path)
    }

    /// Reads the text of a problem file, as if it were at `path`.
    pub fn parse(text: &str, path: &Path) -> Result<Self, Error> {
        Self::new(Document::new(text.into(), path), path)
    }

    fn new(document: Document, path: &Path) -> Result<Self, Error> {
        let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
        let (problem, sheet, program) =
            document.parse(|top| schema::read(top, path.parent().unwrap_or(&path)))?;
        Ok(Self { document, path, problem, sheet, program })
    }

    /// The text and the place of the file, to be kept in a journal.
    pub fn to_json(&self) -> Value {
        json!({ "path": self.path.to_string_lossy(), "text": self.document.text() })
    }

    /// The problem that [`to_json`](Self::to_json) stored. If its folder is gone, as it is after a
    /// move, the program runs in `fallback`.
    pub fn from_json(stored: &Value, fallback: &Path) -> Result<Self, Error> {
        let (Some(text), Some(path)) =
            (stored["text"].as_str(), stored["path"].as_str().map(Path::new))
        else {
            return Err(Error("the run was not started from a problem file; resume it from the code that began it".into()));
        };
        match path.parent().is_some_and(Path::is_dir) {
            true => Self::parse(text, path),
            false => Self::parse(text, &fallback.join(path.file_name().unwrap_or_default())),
        }
    }

    /// The variables, the direction and the constraints.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// Each constraint as it was written, in the order of its value.
    pub fn constraint_labels(&self) -> &[String] {
        &self.sheet.labels
    }

    /// What the user should know, although the file can be used.
    pub fn warnings(&self) -> Vec<String> {
        let names = self
            .sheet
            .unused_variables
            .iter()
            .filter_map(|&index| self.problem.variables[index].name.as_ref());
        let unused = names.take(5).map(|name| format!("no formula uses the variable `{name}`"));
        self.document.warning().map(String::from).into_iter().chain(unused).collect()
    }

    /// Whether an evaluation runs a program.
    pub fn has_program(&self) -> bool {
        self.program.is_some()
    }

    /// A text that changes when the file does, or a file that its command names, such as a script.
    pub fn version(&self) -> std::io::Result<String> {
        let mut version = self.document.text().to_string();
        for path in self.program.iter().flat_map(Program::files) {
            let (mut reader, mut checksum) =
                (BufReader::new(File::open(path)?), crc32fast::Hasher::new());
            while let length @ 1.. = reader.fill_buf()?.len() {
                checksum.update(reader.buffer());
                reader.consume(length);
            }
            version += &format!("\n{:08x}", checksum.finalize());
        }
        Ok(version)
    }

    /// Finds out, without running it, whether the program is missing.
    pub fn check_program(&self) -> Result<(), Failure> {
        self.program.as_ref().map_or(Ok(()), Program::check)
    }

    /// A budget for a user who gives none. For each variable, it is 2,000 evaluations of formulas
    /// (10,000 to 200,000 in all), or 200 of a program (500 to 10,000).
    pub fn usual_budget(&self) -> u64 {
        let (each, least, most) =
            if self.has_program() { (200, 500, 10_000) } else { (2000, 10_000, 200_000) };
        (each * self.problem.variables.len() as u64).clamp(least, most)
    }

    /// The value at `x`, with each constraint's value written to `constraints`.
    /// Setting `cancel` ends a running program, with its children.
    pub fn evaluate(
        &self,
        x: &[f64],
        constraints: &mut [f64],
        cancel: &AtomicBool,
    ) -> Result<f64, Failure> {
        if (x.len(), constraints.len()) != (self.problem.variables.len(), self.sheet.labels.len()) {
            return Err(Failure::CannotStart(
                "the point or the constraints have the wrong length".into(),
            ));
        }
        let run = |program: &Program| program.run(x, &self.sheet.outputs, cancel);
        let outputs = self.program.as_ref().map_or(Ok(Vec::new()), run)?;
        Ok(self.sheet.evaluate(x, &outputs, constraints))
    }
}
