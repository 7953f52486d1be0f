//! The file, as docs/journal.md describes it. These types are apart from the working ones, so that
//! the format cannot change by accident. Each version only adds fields, so one reader takes all.

mod header;
mod line;
mod seal;

pub use header::Header;
pub(crate) use line::{Line, Opening, voided};
pub(crate) use seal::{checksum, is_sealed};

/// The seconds since 1970, to a millisecond.
pub(crate) fn now() -> f64 {
    std::time::UNIX_EPOCH.elapsed().map_or(0.0, |time| time.as_millis() as f64 / 1000.0)
}
