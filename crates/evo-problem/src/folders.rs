//! Which of the evaluations' folders stay.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use evo_journal::{Entry, JournaledRun};

use crate::document::Node;
use crate::{Error, ProblemFile};

/// Of failures, the first so many are kept.
const MOST_FAILED: usize = 20;
const PREFIX: &str = "run-";

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Keep {
    Best,
    Failed,
    All,
    None,
}

impl Keep {
    pub(crate) fn read(node: Node) -> Result<Self, Error> {
        let kinds = [
            ("best", Self::Best),
            ("failed", Self::Failed),
            ("all", Self::All),
            ("none", Self::None),
        ];
        let text = node.text()?;
        let unknown = || {
            node.error(format!(
                "`keep` cannot be `{text}`; {}",
                evo_catalog::suggest(text, kinds.map(|it| it.0))
            ))
        };
        kinds.iter().find(|(name, _)| *name == text).map(|kind| kind.1).ok_or_else(unknown)
    }
}

/// The folders in which a run's evaluations work. They lie within one root, beside the journal.
#[derive(Debug)]
pub struct Folders {
    /// `None` if the program needs no folders.
    root: Option<PathBuf>,
    keep: Keep,
    kept: HashSet<String>,
}

impl Folders {
    /// Makes the root, if the `file`'s program needs one. Without a `journal` it is beside the file.
    pub fn new(file: &ProblemFile, journal: Option<&Path>) -> Result<Self, Error> {
        let Some(simulator) =
            file.contents.simulator.as_ref().filter(|it| it.program.has_folders())
        else {
            return Ok(Self { root: None, keep: Keep::None, kept: HashSet::new() });
        };
        let make = || match journal {
            Some(journal) => {
                let mut root = std::path::absolute(journal)?;
                if root.extension().is_some_and(|it| it == "jsonl") {
                    root.set_extension("");
                }
                root.as_mut_os_string().push(".work");
                std::fs::create_dir_all(&root).map(|()| root)
            }
            None => {
                let prefix =
                    format!("{}.work-", file.path.file_stem().unwrap_or_default().display());
                let mut builder = tempfile::Builder::new();
                let root = builder.prefix(&prefix).tempdir_in(&file.attachments.folder);
                root.or_else(|_| builder.tempdir()).map(tempfile::TempDir::keep)
            }
        };
        let root = make().map_err(|cause| {
            Error(format!("cannot make a folder for the program to work in: {cause}"))
        })?;
        let names = root
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .filter_map(|entry| entry.file_name().into_string().ok());
        Ok(Self {
            kept: names.filter(|name| name.starts_with(PREFIX)).collect(),
            root: Some(root),
            keep: simulator.keep,
        })
    }

    /// What [`ProblemFile::answer`] needs.
    pub fn root(&self) -> Option<&Path> {
        self.root.as_deref()
    }

    /// Gives the `run` its [answer](JournaledRun::answer), and removes the folders that are not to stay.
    pub fn answer(
        &mut self,
        run: &mut JournaledRun,
        number: u64,
        mut entry: Entry,
    ) -> Result<(), evo_journal::Error> {
        let is_failed = entry.score(&run.header().problem).is_failed();
        let stays = match self.keep {
            Keep::Failed => is_failed && self.kept.len() < MOST_FAILED,
            keep => keep == Keep::All || (keep == Keep::Best && !is_failed),
        };
        entry.folder.take_if(|_| !stays).inspect(|name| self.remove(name));
        self.kept.extend(entry.folder.clone());
        let answered = run.answer(number, entry);
        self.tidy(run.best_folders().collect());
        answered
    }

    fn tidy(&mut self, best: HashSet<&str>) {
        if matches!(self.keep, Keep::Best | Keep::None) {
            let beaten: Vec<String> =
                self.kept.extract_if(|name| !best.contains(&name[..])).collect();
            beaten.iter().for_each(|name| self.remove(name));
        }
    }

    fn remove(&self, name: &str) {
        // The name may have come over a network.
        if let Some(root) = self
            .root()
            .filter(|_| name.starts_with(PREFIX) && Path::new(name).components().count() == 1)
        {
            let _ = std::fs::remove_dir_all(root.join(name));
        }
    }

    /// Tidies up at the end of the `run`. Returns the best point's folder, if that has stayed, or
    /// else the root if anything has.
    pub fn close(mut self, run: &JournaledRun) -> Option<PathBuf> {
        let front = run.front();
        self.tidy(
            front.iter().chain(run.best()).filter_map(|entry| entry.folder.as_deref()).collect(),
        );
        let root = self.root.filter(|root| std::fs::remove_dir(root).is_err())?;
        let best = run
            .best()
            .and_then(|entry| entry.folder.as_ref())
            .filter(|name| front.is_empty() && self.kept.contains(*name));
        Some(best.map_or(root.clone(), |name| root.join(name)))
    }
}
