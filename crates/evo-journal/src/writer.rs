use std::fs::{File, TryLockError};
use std::io::{ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::Error;

/// Every line reaches the system at once, and so outlives the process. Waiting for the disk too
/// is slow, so quick evaluations share a wait.
const SYNC_PERIOD: Duration = Duration::from_millis(200);

/// A child that a killed run was just starting holds the lock until its own program is loaded.
const LOCK_PATIENCE: Duration = Duration::from_secs(2);

pub(crate) struct Writer {
    path: PathBuf,
    file: File,
    /// The length of the file up to the last whole line.
    whole: u64,
    synced: Instant,
}

pub(crate) fn lock(file: &File, path: &Path) -> Result<(), Error> {
    let started = Instant::now();
    // Any other error means a file system without locks. A run without one beats no run.
    while let Err(TryLockError::WouldBlock) = file.try_lock() {
        if started.elapsed() > LOCK_PATIENCE {
            return Err(Error::InUse(path.into()));
        }
        std::thread::sleep(LOCK_PATIENCE / 200);
    }
    Ok(())
}

impl Writer {
    /// The journal appears with its header whole, or not at all.
    pub(crate) fn create(path: &Path, header: &[u8]) -> Result<Self, Error> {
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let new = |draft: &Path| File::options().write(true).create_new(true).open(draft);
        let mut draft =
            tempfile::Builder::new().make_in(folder, new).map_err(Error::io("create", path))?;
        lock(draft.as_file(), path)?;
        let file = draft.as_file_mut();
        file.write_all(header)
            .and_then(|()| file.sync_data())
            .map_err(Error::io("write to", path))?;
        let file = draft.persist_noclobber(path).map_err(|refusal| match refusal.error.kind() {
            ErrorKind::AlreadyExists => Error::Exists(path.into()),
            _ => Error::io("create", path)(refusal.error),
        })?;
        Self::append(path.into(), file, header.len() as u64)
    }

    /// Goes on after the first `whole` bytes.
    pub(crate) fn append(path: PathBuf, file: File, whole: u64) -> Result<Self, Error> {
        let mut writer = Self { path, file, whole, synced: Instant::now() };
        writer.drop_torn_line().map_err(Error::io("write to", &writer.path))?;
        Ok(writer)
    }

    fn drop_torn_line(&mut self) -> std::io::Result<u64> {
        if self.file.metadata()?.len() > self.whole {
            self.file.set_len(self.whole)?;
        }
        self.file.seek(SeekFrom::Start(self.whole))
    }

    pub(crate) fn write(&mut self, line: &[u8]) -> Result<(), Error> {
        if let Err(cause) = self.file.write_all(line) {
            // If this fails too, the next reader drops the line.
            let _ = self.drop_torn_line();
            return Err(Error::io("write to", &self.path)(cause));
        }
        self.whole += line.len() as u64;
        if self.synced.elapsed() >= SYNC_PERIOD {
            self.file.sync_data().map_err(Error::io("write to", &self.path))?;
            self.synced = Instant::now();
        }
        Ok(())
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        let _ = self.file.sync_data();
        // A child that is being started holds a copy of the file for a moment, lock included.
        let _ = self.file.unlock();
    }
}
