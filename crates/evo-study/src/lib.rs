//! Compares optimizers over many problems and seeds, with significance tests, tables and plots.
//!
//! [`Study`] compares algorithms at the same number of evaluations, and [`Audit`] tests one
//! algorithm for bias. To design another kind of experiment, use [`run_all`] and [`report`].
//!
//! ```
//! use evo_study::{Budget, Study};
//!
//! let results = Study::new(Budget::Fixed(1_000), 1..=10)
//!     .algorithm("de", evo_de::De::default())
//!     .functions(evo_functions::suites::cao(2))
//!     .run(&|_| ())?;
//! assert!(results.conclusion()[0].starts_with("de is significantly better than random"));
//! # Ok::<(), evo_study::Error>(())
//! ```

mod audit;
mod compare;
mod front;
mod record;
mod runner;
mod sample;
mod task;
mod trace;
mod versus;

pub use audit::Audit;
pub use compare::{Budget, Results, Study};
pub use evo_report::{self as report, Error};
pub use record::Record;
pub use runner::{Series, run_all};
pub use sample::Sample;
pub use task::Task;
pub use versus::{LEVEL, Versus, Winner, versus};
