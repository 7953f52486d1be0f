use std::fs::File;
use std::io::{ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::{Error, lock};

/// Each line is written at once, so it survives a crash of the process. Syncing to the disk is
/// slow, so it is done at most this often.
const SYNC_PERIOD: Duration = Duration::from_millis(200);

/// In a journal of this many bytes, only a new best point keeps its long lists. At twice the size,
/// no point does.
const LARGE: u64 = 100 << 20;
const SHORT_LIST: usize = 100;

pub(crate) struct Writer {
    path: PathBuf,
    file: File,
    /// The length of the file up to the last whole line.
    whole: u64,
    synced: Instant,
    /// The process that holds the lock.
    owner: u32,
}

/// A write past the limit on a file's size raises a signal, which would end the process before it
/// could remove its draft.
fn check_size_limit(bytes: usize) -> std::io::Result<()> {
    #[cfg(unix)]
    {
        use nix::sys::resource::{Resource, getrlimit, rlim_t};
        if getrlimit(Resource::RLIMIT_FSIZE).is_ok_and(|(limit, _)| bytes as rlim_t > limit) {
            return Err(nix::errno::Errno::EFBIG.into());
        }
    }
    let _ = bytes;
    Ok(())
}

/// The most numbers that a list may have, once a journal has reached that size in `bytes`.
pub(crate) fn longest_list(bytes: u64, is_best: bool) -> usize {
    if bytes < LARGE << u8::from(is_best) { usize::MAX } else { SHORT_LIST }
}

/// Gives the `draft` its name, unless that is taken.
fn publish(draft: tempfile::NamedTempFile, path: &Path) -> std::io::Result<File> {
    match draft.persist_noclobber(path) {
        // Some mounts have neither hard links nor a rename that refuses to overwrite, so the name
        // is claimed first.
        Err(refusal) if refusal.error.kind() != ErrorKind::AlreadyExists => {
            File::create_new(path)?;
            refusal.file.persist(path).map_err(|refusal| {
                let _ = std::fs::remove_file(path);
                refusal.error
            })
        }
        published => published.map_err(|refusal| refusal.error),
    }
}

impl Writer {
    /// The journal appears with its header whole, or not at all.
    pub(crate) fn create(path: &Path, header: &[u8]) -> Result<Self, Error> {
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        check_size_limit(header.len()).map_err(Error::io("write to", path))?;
        let new = |draft: &Path| lock::writer_options().create_new(true).open(draft);
        let mut draft =
            tempfile::Builder::new().make_in(folder, new).map_err(Error::io("create", path))?;
        let file = draft.as_file_mut();
        file.write_all(header)
            .and_then(|()| file.sync_data())
            .map_err(Error::io("write to", path))?;
        if !lock::try_lock(draft.as_file(), draft.path()) {
            return Err(Error::InUse(path.into()));
        }
        let file = publish(draft, path).map_err(|cause| match cause.kind() {
            ErrorKind::AlreadyExists => Error::Exists(path.into()),
            _ => Error::io("create", path)(cause),
        })?;
        // The folder's entry needs its own sync, which not every system supports.
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
        Self::append(path.into(), file, header.len() as u64)
    }

    /// Goes on after the first `whole` bytes.
    pub(crate) fn append(path: PathBuf, file: File, whole: u64) -> Result<Self, Error> {
        let mut writer =
            Self { path, file, whole, synced: Instant::now(), owner: std::process::id() };
        writer.drop_torn_line().map_err(Error::io("write to", &writer.path))?;
        Ok(writer)
    }

    pub(crate) fn longest_list(&self, is_best: bool) -> usize {
        longest_list(self.whole, is_best)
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
        // A forked copy shares the lock, and must not give it up.
        if std::process::id() != self.owner {
            return;
        }
        let _ = self.file.sync_data();
        // A child that is being started holds a copy of the file for a moment, lock included.
        lock::unlock(&self.file);
    }
}
