//! The dynamic diversity evolutionary algorithms Bi-DDEA and LP-DDEA.
//!
//! Partition agents (PAs) divide the box into cells. Each PA scatters basic agents (BAs) around
//! itself, and each BA scatters creative agents (CAs). The best CAs become the next BAs. Fitter
//! agents keep their children closer, and improving agents have more children. Each round makes new
//! partitions, and adds ("promotes") one more PA at the best point so far.
//!
//! Gao, Shao and An, "Bidirectional Dynamic Diversity Evolutionary Algorithm for Constrained
//! Optimization", 2013, <https://doi.org/10.1155/2013/762372>.
//! It works best in up to five dimensions.
//!
//! ```
//! use evo_ddea::{Ddea, Options, Problem, Run};
//!
//! let problem = Problem::new([(-2.0, 2.0); 2]).inequalities(1);
//! let on_a_disc = |x: &[f64], g: &mut [f64]| {
//!     g[0] = x[0] * x[0] + x[1] * x[1] - 2.0;
//!     x[0] + x[1]
//! };
//! let best = Run::new(&problem, &Ddea::default(), &Options::new(50_000))?.solve(on_a_disc, ());
//! assert!(best.value < -1.999);
//! # Ok::<(), evo_ddea::Error>(())
//! ```
//!
//! # Departures from the paper
//! [`Ddea::gao_printed`] follows the paper's steps. The default departs from them in three ways:
//! - The BAs stay in the pool from which the next ones are chosen, unless
//!   [`Ddea::replaces_basic_agents`] is set.
//! - The promoted PA keeps the range that the best point had, unless
//!   [`Ddea::resets_promoted_range`] is set.
//! - BAs are chosen feasible first and then by value, unless [`Ddea::by_superiority`] is set.
//!
//! In every preset, a PA's own fitness is evaluated at a random point of its cell. The centre of a
//! grid with an odd number of cells is the optimum of most test functions, so evaluating cell
//! centres would solve them at once.
//!
//! All equations are computed, but some have no effect as printed. The condition of eq. 20 cannot
//! hold. Step 5 overwrites the results of eqs. 14, 16, 18 and the second line of 19, unless
//! [`Ddea::inherits`] is set.
//!
//! Random partitions, [`Plan::Budget`] and [`Ddea::zoom`] are our extensions.

mod brood;
mod layout;
mod parameters;
mod search;

#[doc(no_inline)]
pub use evo_core::{
    Error, Evaluation, Options, Problem, Run, Solution, SolveError, Status, Stop, Variable,
    minimize, try_minimize,
};
pub use parameters::{Ddea, Handling, Plan};
