//! Many runs over problems and seeds, and what can be said of them: tests, tables, plots, pages.
//!
//! ```
//! use evo_core::RandomSearch;
//! use evo_study::{Series, Task, run_all};
//! use std::sync::Arc;
//!
//! let task = Task::from(evo_functions::sphere(2)).shifted();
//! let series = Series::new(Arc::new(RandomSearch::default()), task, 1_000, 1..=20);
//! let samples = run_all(&[series], 2, &|_| ())?;
//! assert!(samples[0].errors().iter().all(|&error| error < 200.0));
//! # Ok::<(), evo_study::Error>(())
//! ```

mod error;
pub mod report;
mod runner;
mod sample;
mod task;
mod trace;
mod versus;

pub use error::Error;
pub use runner::{Record, Series, run_all};
pub use sample::Sample;
pub use task::Task;
pub use versus::{LEVEL, Versus, Winner, versus};
