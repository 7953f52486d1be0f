//! Stores each finished run in a file named by its fingerprint. Files are written atomically, so a
//! study can be killed at any moment.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::fingerprint::Fingerprint;
use crate::{Error, Record};

const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u64,
    seed: u64,
    evaluations: u64,
    trace: Vec<(u64, f64)>,
}

pub(super) struct Store {
    folder: PathBuf,
    algorithms: Vec<Fingerprint>,
    tasks: Vec<Fingerprint>,
}

impl Store {
    pub(super) fn open(
        folder: &Path,
        algorithms: Vec<Fingerprint>,
        tasks: Vec<Fingerprint>,
    ) -> Result<Self, Error> {
        let folder = folder.join("runs");
        fs::create_dir_all(&folder).map_err(io_error(&folder))?;
        Ok(Self { folder, algorithms, tasks })
    }

    /// The file of a run of series `index`.
    pub(super) fn path(&self, index: usize, budget: u64, seed: u64) -> PathBuf {
        let (task, algorithm) = (
            self.tasks[index / self.algorithms.len()],
            self.algorithms[index % self.algorithms.len()],
        );
        let hash = Sha256::digest([&task[..], &algorithm, &budget.to_le_bytes()].concat());
        let key: String = hash[..12].iter().map(|byte| format!("{byte:02x}")).collect();
        self.folder.join(format!("{key}-{seed}.json"))
    }
}

pub(super) fn io_error(path: &Path) -> impl FnOnce(std::io::Error) -> Error {
    move |cause| Error::Io { path: path.into(), cause }
}

/// The stored run, if there is one. A corrupt file, as after a power cut, counts as missing.
pub(super) fn load(path: &Path) -> Result<Option<Record>, Error> {
    let bytes = match fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        read => read.map_err(io_error(path))?,
    };
    let json: serde_json::Value = serde_json::from_slice(&bytes).unwrap_or_default();
    if json["version"].as_u64().is_some_and(|version| version > VERSION) {
        return Err(Error::Study(format!("{} needs a newer release of evo", path.display())));
    }
    let record = |Stored { seed, evaluations, trace, .. }| Record {
        seed,
        evaluations,
        trace,
        elapsed: Default::default(),
    };
    Ok(serde_json::from_value(json).ok().map(record))
}

/// `series` goes into the temporary file's name, so that two identical series do not collide.
pub(super) fn save(path: &Path, series: usize, record: &Record) -> Result<(), Error> {
    let Record { seed, evaluations, trace, .. } = record.clone();
    let text = serde_json::to_string(&Stored { version: VERSION, seed, evaluations, trace })
        .map_err(|cause| Error::Render(cause.to_string()))?;
    let temporary = path.with_extension(format!("{series}.part"));
    fs::write(&temporary, text + "\n")
        .and_then(|()| fs::rename(&temporary, path))
        .map_err(io_error(path))
}
