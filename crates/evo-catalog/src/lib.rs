//! Every algorithm of evo, by name.
//!
//! Parameters are JSON values over the algorithm's defaults, or over one of its presets.
//!
//! ```
//! use evo_core::{Options, minimize};
//! use serde_json::json;
//!
//! let pso = evo_catalog::find("pso")?.configure([("population".into(), json!(20))])?;
//! let best = minimize(|x| (x[0] - 0.3).abs(), [(-1.0, 1.0)], &pso, &Options::new(5_000))?;
//! assert!(best.value < 1e-6);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod entry;
mod error;
mod list;

pub use entry::{Configured, Entry};
pub use error::{Error, suggest};
pub use list::entries;

/// The entry of this name.
pub fn find(name: &str) -> Result<Entry, Error> {
    let mut entries = entries();
    match entries.iter().position(|entry| entry.name() == name) {
        Some(index) => Ok(entries.swap_remove(index)),
        None => Err(Error::unknown("algorithm", name, entries.iter().map(Entry::name))),
    }
}
