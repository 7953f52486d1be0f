/// An error in a file. Where possible, the message quotes the line and marks the position.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(crate) String);
