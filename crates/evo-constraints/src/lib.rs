//! Constraint-handling methods, as alternatives to the feasible-first order of
//! [`Score`](evo_core::Score).
//!
//! - [`LinearPenalty`] wraps any algorithm, and adds the weighted violation to the value.
//! - [`EpsilonLevel`] lets slightly infeasible points compete by value, early in a run (Takahama
//!   and Sakai, 2006, <https://doi.org/10.1109/CEC.2006.1688283>).
//! - [`bidirectional`] scores feasible and infeasible points separately, as Bi-DDEA does (Gao, Shao
//!   and An, 2013, <https://doi.org/10.1155/2013/762372>).
//!
//! ```
//! use evo_constraints::LinearPenalty;
//! use evo_core::{Options, Problem, RandomSearch, Run};
//!
//! let penalized = LinearPenalty::new(RandomSearch::default(), 10.0);
//! let run = Run::new(&Problem::new([(0.0, 1.0)]).inequalities(1), &penalized, &Options::new(999))?;
//! let best = run.solve(|x, g| { g[0] = 0.5 - x[0]; x[0] }, ());
//! assert!((0.5..0.51).contains(&best.value));
//! # Ok::<(), evo_core::Error>(())
//! ```

pub mod bidirectional;
mod epsilon;
mod penalty;

pub use epsilon::EpsilonLevel;
pub use penalty::LinearPenalty;
