/// What is wrong with a file, and where. It shows the line, with a mark under the place.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(crate) String);

/// Why an evaluation gave no result.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The program failed at this point. Others may work.
    #[error("{0}")]
    AtPoint(String),
    /// The program could not be started, which says nothing of the point.
    #[error("{0}")]
    CannotStart(String),
    /// The caller cancelled it.
    #[error("the evaluation was cancelled")]
    Cancelled,
}

/// `text` without the control characters that would act on a terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', " ")
}

/// At most the first `most` characters of `text`.
pub(crate) fn shortened(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => printable(&text[..end]) + "...",
        None => printable(text),
    }
}
