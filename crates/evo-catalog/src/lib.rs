//! Every algorithm of evo, by name.
//!
//! Parameters are given as JSON values, which override the algorithm's defaults or one of its
//! presets.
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
pub use list::{entries, front_entries};

/// Finds an algorithm by name. If a single-objective and a multi-objective algorithm share the
/// name, this returns the single-objective one.
pub fn find(name: &str) -> Result<Entry, Error> {
    pick("algorithm", name, entries().into_iter().chain(front_entries()).collect())
}

/// Finds an algorithm by name, among those that suit the number of objectives in `problem`. The
/// name `auto` gives the default algorithm for either kind of problem.
pub fn find_for(name: &str, problem: &evo_core::Problem) -> Result<Entry, Error> {
    match (problem.objectives, name) {
        (None, _) => pick("algorithm", name, entries()),
        (_, "auto") => Ok(front_entries().swap_remove(0)),
        _ => find_several(name),
    }
}

fn find_several(name: &str) -> Result<Entry, Error> {
    pick("algorithm for several objectives", name, front_entries())
}

fn pick(kind: &'static str, name: &str, mut entries: Vec<Entry>) -> Result<Entry, Error> {
    match entries.iter().position(|entry| entry.name() == name) {
        Some(index) => Ok(entries.swap_remove(index)),
        None => Err(Error::unknown(kind, name, entries.iter().map(Entry::name))),
    }
}
