/// An error in making a report or in running a study. `evo-study` re-exports this type.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A run could not start.
    #[error(transparent)]
    Run(#[from] evo_core::Error),
    /// A table, a plot or a page could not be made.
    #[error("cannot draw the report: {0}")]
    Render(String),
    /// The study is invalid, or its folder holds a file that evo cannot use or replace.
    #[error("{0}")]
    Study(String),
    /// An algorithm cannot start on a task.
    #[error("{algorithm} on {task}: {cause}")]
    Start {
        /// The algorithm's label.
        algorithm: String,
        /// The task's label.
        task: String,
        /// Why the algorithm cannot start.
        cause: evo_core::Error,
    },
    /// A file could not be read or written.
    #[error("{}: {cause}", path.display())]
    Io {
        /// The file.
        path: std::path::PathBuf,
        /// The system's reason.
        cause: std::io::Error,
    },
    /// The flag of `Study::cancelled_by` was set.
    #[error("the study was cancelled")]
    Cancelled,
}

impl Error {
    pub(crate) fn render(cause: impl std::fmt::Display) -> Self {
        Self::Render(cause.to_string())
    }
}
