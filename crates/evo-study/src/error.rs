/// Why a study could not be run or shown.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A run could not start.
    #[error(transparent)]
    Run(#[from] evo_core::Error),
    /// A table, a plot or a page could not be made.
    #[error("cannot draw the report: {0}")]
    Render(String),
}

impl Error {
    pub(crate) fn render(cause: impl std::fmt::Display) -> Self {
        Self::Render(cause.to_string())
    }
}
