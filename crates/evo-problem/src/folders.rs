//! Decides which evaluation folders are kept. A run removes only folders that it has made itself.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use evo_journal::{Entry, JournaledRun, Reader};

use crate::document::Node;
use crate::{Error, ProblemFile};

/// The most folders of failed evaluations that are kept.
const MOST_FAILED: usize = 20;
const PREFIX: &str = "run-";
/// A journal rounds its times to milliseconds.
const ROUNDING: Duration = Duration::from_millis(1);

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

/// The working folders of a run's evaluations. They are all in one root folder beside the journal.
#[derive(Debug)]
pub struct Folders {
    /// `None` if the program needs no folders.
    root: Option<PathBuf>,
    keep: Keep,
    /// Whether this run made the root, and so may remove it once it is empty.
    owns_root: bool,
    /// This run's folders, each with the time at which its evaluation ended.
    kept: HashMap<String, SystemTime>,
}

/// The folders within `root` that the `journal` records as made by its own evaluations.
fn recorded(journal: &Path, root: &Path) -> HashMap<String, SystemTime> {
    let entries = Reader::open(journal).into_iter().flatten().map_while(Result::ok);
    let folder = |entry: Entry| {
        let ended = Duration::try_from_secs_f64(entry.ended?).ok()?;
        let name = entry.folder.filter(|name| root.join(name).is_dir())?;
        Some((name, SystemTime::UNIX_EPOCH.checked_add(ended.checked_add(ROUNDING)?)?))
    };
    entries.filter(|entry| !entry.is_known).filter_map(folder).collect()
}

/// Whether nothing in `folder` was added or changed after `time`. Links are not followed.
fn is_untouched(folder: PathBuf, time: SystemTime) -> std::io::Result<bool> {
    let mut paths = vec![folder];
    while let Some(path) = paths.pop() {
        let metadata = path.symlink_metadata()?;
        // A program may give its files any date, so a date in the future is not a sign of an edit.
        if (time..=SystemTime::now()).contains(&metadata.modified()?) {
            return Ok(false);
        }
        if metadata.is_dir() {
            for entry in path.read_dir()? {
                paths.push(entry?.path());
            }
        }
    }
    Ok(true)
}

impl Folders {
    /// Creates the root folder, if the program of `file` needs one. Without a `journal`, the root
    /// is beside the problem file.
    pub fn new(file: &ProblemFile, journal: Option<&Path>) -> Result<Self, Error> {
        let Some(simulator) =
            file.contents.simulator.as_ref().filter(|it| it.program.has_folders())
        else {
            return Ok(Self {
                root: None,
                keep: Keep::None,
                owns_root: false,
                kept: HashMap::new(),
            });
        };
        let make = || match journal {
            Some(journal) => {
                let mut root = std::path::absolute(journal)?;
                if root.extension().is_some_and(|it| it == "jsonl") {
                    root.set_extension("");
                }
                root.as_mut_os_string().push(".work");
                let is_new = !root.exists();
                std::fs::create_dir_all(&root).map(|()| (root, is_new))
            }
            None => {
                let prefix =
                    format!("{}.work-", file.path.file_stem().unwrap_or_default().display());
                let mut builder = tempfile::Builder::new();
                let root = builder.prefix(&prefix).tempdir_in(&file.attachments.folder);
                root.or_else(|_| builder.tempdir()).map(|root| (root.keep(), true))
            }
        };
        let (root, is_new) = make().map_err(|cause| {
            Error(format!("cannot make a folder for the program to work in: {cause}"))
        })?;
        if !is_new {
            simulator.program.cancel_orphans(&root);
        }
        let kept =
            journal.filter(|_| !is_new).map(|journal| recorded(journal, &root)).unwrap_or_default();
        let owns_root = is_new || !kept.is_empty();
        Ok(Self { root: Some(root), keep: simulator.keep, owns_root, kept })
    }

    /// The root folder, to pass to [`ProblemFile::answer`].
    pub fn root(&self) -> Option<&Path> {
        self.root.as_deref()
    }

    /// Passes `entry` to [`JournaledRun::answer`], and removes the folders that are no longer kept.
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
        self.kept.extend(entry.folder.clone().map(|name| (name, SystemTime::now())));
        let answered = run.answer(number, entry);
        self.tidy(run.best_folders().collect());
        answered
    }

    fn tidy(&mut self, best: HashSet<&str>) {
        if matches!(self.keep, Keep::Best | Keep::None) {
            let beaten: Vec<_> =
                self.kept.extract_if(|name, _| !best.contains(&name[..])).collect();
            for (name, ended) in beaten {
                // The user may have worked in the folder while its point was the best.
                let is_ours = |root: &Path| is_untouched(root.join(&name), ended).unwrap_or(false);
                if self.root().is_some_and(is_ours) {
                    self.remove(&name);
                }
            }
        }
    }

    fn remove(&self, name: &str) {
        // The name may come from a remote worker, so it must not be able to leave the root.
        if let Some(root) = self
            .root()
            .filter(|_| name.starts_with(PREFIX) && Path::new(name).components().count() == 1)
        {
            let _ = std::fs::remove_dir_all(root.join(name));
        }
    }

    /// Cleans up at the end of the `run`. Returns the best point's folder if it was kept, or else
    /// the root if any other folder was kept.
    pub fn close(mut self, run: &JournaledRun) -> Option<PathBuf> {
        let front = run.front();
        self.tidy(
            front.iter().chain(run.best()).filter_map(|entry| entry.folder.as_deref()).collect(),
        );
        let root = self.root?;
        if self.kept.is_empty() {
            if self.owns_root {
                // This fails if anything is left in it.
                let _ = std::fs::remove_dir(root);
            }
            return None;
        }
        let best = run
            .best()
            .and_then(|entry| entry.folder.as_ref())
            .filter(|name| front.is_empty() && self.kept.contains_key(*name));
        Some(best.map_or(root.clone(), |name| root.join(name)))
    }
}
