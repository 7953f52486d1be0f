//! Differential evolution (DE): a trial adds the scaled difference of two members to a third. F is
//! the scale factor, and CR the crossover rate.
//!
//! | [`Variant`] | paper | DOI |
//! | --- | --- | --- |
//! | `Classic` | Storn and Price, 1997: rand/1/bin | <https://doi.org/10.1023/A:1008202821328> |
//! | `Shade` | Tanabe and Fukunaga, 2013: F and CR learned from a history of successes | <https://doi.org/10.1109/CEC.2013.6557555> |
//! | `LShade` | Tanabe and Fukunaga, 2014: the population also shrinks over the budget | <https://doi.org/10.1109/CEC.2014.6900380> |
//! | `Jso` | Brest, Maučec and Bošković, 2017: L-SHADE with schedules for F, CR and the greediness p | <https://doi.org/10.1109/CEC.2017.7969456> |
//! | `LSrtde` | Stanovov and Semenkin, 2024: F and the greediness depend on the success rate | |
//!
//! ```
//! use evo_de::{De, Options, minimize};
//!
//! let bowl = |x: &[f64]| x.iter().map(|x| (x - 1.5) * (x - 1.5)).sum();
//! let best = minimize(bowl, [(-5.0, 5.0); 4], &De::jso(), &Options::new(20_000))?;
//! assert!(best.value < 1e-20);
//! # Ok::<(), evo_de::Error>(())
//! ```
//!
//! # Departures from the papers
//! - Every variant but L-SRTDE puts a coordinate that leaves the box half way between its parent
//!   and the bound.
//! - SHADE, L-SHADE and jSO use SHADE 1.1's weighted Lehmer mean for CR, without its rule that
//!   fixes CR at 0 permanently.
//! - L-SRTDE follows a description of its authors' code, as we have not seen the paper. In that
//!   code, a successful trial can be the parent of the very next trial. Here that holds only in an
//!   asynchronous run, and otherwise a generation is one batch. This cost nothing measurable on
//!   seven CEC 2017 functions in 30 variables, with 60,000 evaluations and six seeds: 41.1% of the
//!   targets were reached in batches, 41.4% one at a time, and 39.4% by the package `minionpy`.
//! - Constraints are handled by an epsilon level, unless [`De::epsilon_level`] is off.

mod history;
mod operators;
mod parameters;
mod search;
mod srtde;

#[doc(no_inline)]
pub use evo_core::{
    Error, Evaluation, Options, Problem, Run, Solution, SolveError, Status, Stop, Variable,
    minimize, try_minimize,
};
pub use parameters::{De, Variant};
