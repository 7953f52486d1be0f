/// What is wrong with a file, and where. It shows the line, with a mark under the place.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(crate) String);
