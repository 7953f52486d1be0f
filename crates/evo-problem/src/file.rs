use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use evo_core::Problem;
use evo_journal::Settings;
use evo_program::Program;

use crate::document::Document;
use crate::schema::{self, Contents};
use crate::source::Attachments;
use crate::{Data, Error, Failure};

/// A parsed problem file, which can evaluate its objective on many threads at once.
#[derive(Debug)]
pub struct ProblemFile {
    pub(crate) document: Document,
    /// This is absolute, so that the program's folder does not depend on the working directory.
    pub(crate) path: PathBuf,
    pub(crate) attachments: Attachments,
    pub(crate) contents: Contents,
}

impl ProblemFile {
    /// A program counts as broken if it fails at this many points before it succeeds at any.
    pub const FAILURES_TO_GIVE_UP: u64 = evo_journal::FAILURES_TO_GIVE_UP;

    /// Reads a problem file, without starting its program.
    pub fn read(path: &Path) -> Result<Self, Error> {
        Self::new(Document::read(path)?, path, BTreeMap::new())?.check_fields()
    }

    /// Reads the text of a problem file, as if it were at `path`.
    pub fn parse(text: &str, path: &Path) -> Result<Self, Error> {
        Self::new(Document::new(text.into(), path), path, BTreeMap::new())?.check_fields()
    }

    /// The error for a field with an unsupported format. Earlier releases left such a field in the
    /// text, so a journal may contain one and must still open.
    pub(crate) fn field_error(&self) -> Option<&String> {
        self.contents.simulator.as_ref()?.field_error.as_ref()
    }

    fn check_fields(self) -> Result<Self, Error> {
        self.field_error().cloned().map_or(Ok(self), |field_error| Err(Error(field_error)))
    }

    pub(crate) fn new(
        document: Document,
        path: &Path,
        files: BTreeMap<String, Vec<u8>>,
    ) -> Result<Self, Error> {
        let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
        let mut attachments = Attachments { folder: path.parent().unwrap_or(&path).into(), files };
        let contents = document.parse(|top| schema::read(top, &mut attachments))?;
        Ok(Self { document, path, attachments, contents })
    }

    /// The file's absolute path. Paths in the file are relative to its folder.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The variables, the direction and the constraints.
    pub fn problem(&self) -> &Problem {
        &self.contents.problem
    }

    /// Each objective as it was written, with the minimized ones first. A fit has none.
    pub fn objective_labels(&self) -> &[String] {
        &self.contents.sheet.objectives
    }

    /// Each constraint as it was written, in the same order as the constraint values.
    pub fn constraint_labels(&self) -> &[String] {
        &self.contents.sheet.labels
    }

    /// The data of a fit. If it has several [curves](Self::curves), this is the first.
    pub fn data(&self) -> Option<&Data> {
        self.curves().first()
    }

    /// Each curve of each data set of a fit, in the order of the residuals.
    pub fn curves(&self) -> &[Data] {
        self.contents.fit.as_ref().map_or(&[], |fit| &fit.curves)
    }

    /// Warnings about the file. They do not prevent its use.
    pub fn warnings(&self) -> Vec<String> {
        let Contents { problem, sheet, simulator, fit, .. } = &self.contents;
        let unused = (0..problem.variables.len())
            .filter(|&slot| !sheet.is_used[slot] && simulator.is_none());
        let unused = unused
            .take(5)
            .map(|slot| format!("no formula uses the variable `{}`", sheet.slots[slot].0));
        let others = simulator
            .iter()
            .flat_map(|it| &it.warnings)
            .chain(fit.iter().flat_map(|it| &it.warnings));
        self.document
            .warning()
            .map(String::from)
            .into_iter()
            .chain(unused)
            .chain(self.field_error().cloned())
            .chain(others.cloned())
            .collect()
    }

    pub(crate) fn program(&self) -> Option<&Program> {
        self.contents.simulator.as_ref().map(|simulator| &simulator.program)
    }

    /// The files that the problem reads: itself, its templates and data, and its program's files.
    #[doc(hidden)]
    pub fn input_files(&self) -> Vec<PathBuf> {
        let attached = self.attachments.files.keys().map(Path::new);
        let of_program = self.program().into_iter().flat_map(|program| {
            let files = program.recipe().files.iter().map(PathBuf::as_path);
            files.chain(program.named_files().map(Path::new))
        });
        let others = attached.chain(of_program).map(|name| self.attachments.folder.join(name));
        others.chain([self.path.clone()]).collect()
    }

    /// Whether the file defines or uses this `name`. Outputs that it does not mention are just
    /// values that the program happened to print.
    #[doc(hidden)]
    pub fn mentions(&self, name: &str) -> bool {
        let mut rules = self.program().into_iter().flat_map(|program| &program.recipe().rules);
        self.contents.sheet.slots.iter().any(|slot| &*slot.0 == name)
            || rules.any(|rule| rule.name == name)
    }

    /// Whether an evaluation runs a program.
    pub fn has_program(&self) -> bool {
        self.program().is_some()
    }

    /// Whether each evaluation is a Slurm job.
    #[doc(hidden)]
    pub fn uses_slurm(&self) -> bool {
        self.program().is_some_and(|program| program.recipe().slurm.is_some())
    }

    /// A fingerprint that changes with the problem file, its templates, its data, or any file that
    /// its command names, such as a script.
    pub fn version(&self) -> std::io::Result<String> {
        let mut version = self.document.text().to_string();
        for name in self.program().into_iter().flat_map(Program::named_files) {
            let file = File::open(self.attachments.folder.join(name))?;
            let (mut reader, mut checksum) = (BufReader::new(file), crc32fast::Hasher::new());
            while let length @ 1.. = reader.fill_buf()?.len() {
                checksum.update(reader.buffer());
                reader.consume(length);
            }
            version += &format!("\n{:08x}", checksum.finalize());
        }
        version.extend(
            self.attachments
                .files
                .values()
                .map(|bytes| format!("\n{:08x}", crc32fast::hash(bytes))),
        );
        Ok(version)
    }

    /// Checks that the program and its `files` exist, without running the program.
    pub fn check_program(&self) -> Result<(), Failure> {
        self.program().map_or(Ok(()), Program::check)
    }

    /// Makes sure that the system lets `count` copies of the program run at once.
    pub fn check_workers(&self, count: usize) -> Result<(), Failure> {
        self.program().map_or(Ok(()), |_| Program::allow_copies(count))
    }

    /// Returns a hint, at most once, if a persistent program has been slow to give its first
    /// answer.
    pub fn take_hint(&self) -> Option<String> {
        self.program()?.take_hint()
    }

    /// The default budget; see [`Problem::usual_budget`]. A program counts as expensive.
    pub fn usual_budget(&self) -> u64 {
        self.problem().usual_budget(self.has_program())
    }

    /// The run settings that follow from the file.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.is_program = self.has_program();
        settings.retries =
            self.contents.simulator.as_ref().map_or(0, |simulator| simulator.retries);
        settings
    }
}
