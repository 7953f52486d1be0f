//! The Guiding Evolutionary Algorithm (GEA).
//!
//! Every individual steps along the line toward the best one. Mutation and a local search around
//! the best point become more likely as the run goes on. A child replaces its parent only if it is
//! better.
//!
//! Cao, Xu and Goodman, "A Guiding Evolutionary Algorithm with Greedy Strategy for Global
//! Optimization Problems", 2016, <https://doi.org/10.1155/2016/2565809>.
//!
//! ```
//! use evo_gea::{Gea, Options, minimize};
//!
//! let bowl = |x: &[f64]| x.iter().map(|x| (x - 1.5) * (x - 1.5)).sum();
//! let gea = Gea::cao_for_budget(20_000);
//! let best = minimize(bowl, [(-5.0, 5.0); 4], &gea, &Options::new(20_000).seed(1))?;
//! assert!(best.value < 1e-6);
//! # Ok::<(), evo_gea::Error>(())
//! ```
//!
//! # Readings of the paper
//! The paper can be read in several ways. It has 18 results for GEA: six functions in 10, 20 and 30
//! dimensions. A reading matches a result if the median of its runs lies between the published best
//! and worst run. **GEA as the paper describes it misses about half of them.** The counts vary with
//! the seeds.
//!
//! | preset | steps | results matched |
//! | --- | --- | --- |
//! | `cao-printed`, or `cao` | [`Variant::Printed`] | 7 to 10 of 18 |
//! | `cao-fitted` | [`Variant::Fitted`], which is not in the paper | 12 to 17 of 18 |
//!
//! The paper's text and its formulas disagree in places. The printed reading lets a child compete
//! with its parent and mutates the child of the crossover, as the text says. It draws ε anew for
//! each coordinate. All readings count generations from 0, because eq. 4 is infinite at Tmax.

mod operators;
mod parameters;
mod search;

pub use evo_core::parts::Update;
#[doc(no_inline)]
pub use evo_core::{
    Error, Evaluation, Options, Problem, Run, Solution, SolveError, Status, Stop, Variable,
    minimize, try_minimize,
};
pub use parameters::{Gea, Variant};
