use std::path::{Path, PathBuf};

/// Why a journal could not be created, read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The run could not start, or was given an answer of the wrong size.
    #[error(transparent)]
    Run(#[from] evo_core::Error),
    /// The file exists, and a journal never overwrites one.
    #[error("{} exists already; resume it, or name another file", .0.display())]
    Exists(PathBuf),
    /// Another run is writing to it.
    #[error("{} is in use by another run", .0.display())]
    InUse(PathBuf),
    /// A line cannot be read. An incomplete last line, as a crash leaves it, is not an error.
    #[error("{}, line {line}: {reason}", path.display())]
    Damaged {
        /// The journal.
        path: PathBuf,
        /// The line, from 1.
        line: u64,
        /// What is wrong.
        reason: String,
    },
    /// A file operation failed, for example because the disk is full.
    #[error("cannot {action} {}: {cause}", path.display())]
    Io {
        /// What was tried.
        action: &'static str,
        /// The journal.
        path: PathBuf,
        /// The system's reason.
        cause: std::io::Error,
    },
}

impl Error {
    pub(crate) fn io(action: &'static str, path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        move |cause| Self::Io { action, path: path.into(), cause }
    }
}
