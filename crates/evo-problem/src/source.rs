//! Stores a problem file as JSON, with its templates and data, for a journal or a remote worker.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use crate::document::{Document, Node};
use crate::{Error, ProblemFile};

/// The size limit for all attachments together.
const MOST_BYTES: usize = 32 << 20;

/// The templates and data files of a problem, by their names in the problem file.
#[derive(Debug, Default)]
pub(crate) struct Attachments {
    pub(crate) folder: PathBuf,
    pub(crate) files: BTreeMap<String, Vec<u8>>,
}

fn read(path: &Path, most: usize) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take(most as u64 + 1).read_to_end(&mut bytes)?;
    match bytes.len() > most {
        true => Err(std::io::Error::other(
            "the templates and data together are larger than the limit of 32 MB",
        )),
        false => Ok(bytes),
    }
}

impl Attachments {
    /// The contents of the file that `node` names. It is read from disk unless a copy is stored.
    pub(crate) fn fetch(&mut self, node: &Node) -> Result<&[u8], Error> {
        let (name, room) =
            (node.text()?, MOST_BYTES.saturating_sub(self.files.values().map(Vec::len).sum()));
        if !self.files.contains_key(name) {
            let path = self.folder.join(name);
            let bytes = read(&path, room)
                .map_err(|cause| node.error(format!("cannot read {}: {cause}", path.display())))?;
            self.files.insert(name.into(), bytes);
        }
        Ok(&self.files[name])
    }
}

/// The relative path from `folder` to `path`, both of which are absolute.
fn relative(folder: &Path, path: &Path) -> PathBuf {
    let shared = folder.components().zip(path.components()).take_while(|(a, b)| a == b).count();
    folder
        .components()
        .skip(shared)
        .map(|_| std::path::Component::ParentDir)
        .chain(path.components().skip(shared))
        .collect()
}

fn folder_of(path: &Path) -> PathBuf {
    let whole = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let folder = whole.parent().unwrap_or(&whole);
    folder.canonicalize().unwrap_or_else(|_| folder.into())
}

impl ProblemFile {
    /// The file's text and path, with its templates and data, for storing in a journal.
    pub fn to_json(&self) -> Value {
        let mut stored =
            json!({ "path": self.path.to_string_lossy(), "text": self.document.text() });
        let attachment = |(name, bytes): (&String, &Vec<u8>)| match str::from_utf8(bytes) {
            Ok(text) => (name.clone(), json!({ "text": text })),
            Err(_) => (
                name.clone(),
                json!({ "latin1": bytes.iter().copied().map(char::from).collect::<String>() }),
            ),
        };
        if !self.attachments.files.is_empty() {
            stored["files"] =
                self.attachments.files.iter().map(attachment).collect::<Map<_, _>>().into();
        }
        if self.problem().variables.iter().any(|variable| variable.rounding.is_some()) {
            stored["rounded"] = true.into();
        }
        stored
    }

    /// Like [`to_json`](Self::to_json), but adds the file's path relative to `journal`, so that the
    /// two can be moved together.
    pub fn to_json_for(&self, journal: &Path) -> Value {
        let mut stored = self.to_json();
        let path = folder_of(&self.path).join(self.path.file_name().unwrap_or_default());
        stored["relative"] = relative(&folder_of(journal), &path).to_string_lossy().into();
        stored
    }

    /// Restores a problem from [`to_json`](Self::to_json). If its folder no longer exists, for
    /// example after a move, `fallback` is used instead.
    pub fn from_json(stored: &Value, fallback: &Path) -> Result<Self, Error> {
        let path = Path::new(stored["path"].as_str().unwrap_or_default());
        match path.parent().is_some_and(Path::is_dir) {
            true => Self::restore(stored, path),
            false => Self::restore(stored, &fallback.join(path.file_name().unwrap_or_default())),
        }
    }

    /// Restores the problem that is `stored` in the header of `journal`. If the journal and the
    /// problem file were copied or moved together, the program in the new location is used.
    pub fn of_journal(stored: &Value, journal: &Path) -> Result<Self, Error> {
        let (folder, first) =
            (folder_of(journal), Path::new(stored["path"].as_str().unwrap_or_default()));
        let holds_it =
            |path: &Path| Document::read(path).is_ok_and(|file| stored["text"] == file.text());
        let beside = match stored["relative"].as_str() {
            Some(way) => Some(folder.join(way)),
            // A version 1 journal has no relative path, and a file of the same name beside it may
            // be a different problem.
            None => first.file_name().map(|name| folder.join(name)).filter(|path| {
                holds_it(path)
                    || !holds_it(first)
                    || journal.file_stem().map(Path::new).and_then(Path::file_stem)
                        == first.file_stem()
            }),
        };
        match beside.filter(|path| path.is_file()) {
            Some(path) => {
                Self::restore(stored, &folder_of(&path).join(path.file_name().unwrap_or_default()))
            }
            None => Self::from_json(stored, &folder),
        }
    }

    fn restore(stored: &Value, path: &Path) -> Result<Self, Error> {
        let Some(text) = stored["text"].as_str() else {
            return Err(Error(
                "the run was not started from a problem file; resume it from the code that began it"
                .into(),
            ));
        };
        let bytes = |file: &Value| match file["text"].as_str() {
            Some(text) => text.into(),
            None => file["latin1"].as_str().unwrap_or_default().chars().map(|c| c as u8).collect(),
        };
        let files = stored["files"]
            .as_object()
            .into_iter()
            .flatten()
            .map(|(name, file)| (name.clone(), bytes(file)));
        let mut file = Self::new(Document::new(text.into(), path), path, files.collect())?;
        // Earlier releases did not round variables, so their runs must resume without rounding.
        if stored["rounded"] != true {
            file.contents.problem.variables.iter_mut().for_each(|it| it.rounding = None);
        }
        Ok(file)
    }

    /// Lists which of the problem file, its templates and its data have changed on disk since they
    /// were read.
    pub fn changed_files(&self) -> Vec<PathBuf> {
        let is_edited = self.path.is_file()
            && !Document::read(&self.path).is_ok_and(|now| now.text() == self.document.text());
        let attached = self
            .attachments
            .files
            .iter()
            .map(|(name, bytes)| (self.attachments.folder.join(name), bytes));
        let changed = attached.filter(|(path, bytes)| {
            path.exists() && !read(path, MOST_BYTES).is_ok_and(|now| now == **bytes)
        });
        is_edited
            .then(|| self.path.clone())
            .into_iter()
            .chain(changed.map(|(path, _)| path))
            .collect()
    }
}
