//! Building blocks for writing an algorithm, and the types of a problem's less common fields.
//!
//! An [`Algorithm`](crate::Algorithm) receives a [`Setup`] and returns an [`Optimizer`]. The
//! optimizer proposes a [`Batch`] of points in the [`Domain`], and receives a [`Score`] for each.
//! [`script`] builds an optimizer from an `async` block, as the example `own_algorithm` shows.

mod archive;
mod budget;
pub mod check;
mod dominance;
mod hypervolume;
mod length;
mod levy;
mod memo;
mod pareto;
mod population;
mod script;
mod sweep;
mod walls;

pub use archive::Archive;
#[doc(hidden)]
pub use budget::Budget;
#[doc(hidden)]
pub use hypervolume::hypervolume;
pub use length::Length;
pub use levy::Levy;
#[doc(hidden)]
pub use memo::Memo;
pub use pareto::Pareto;
#[doc(hidden)]
pub use population::goodness;
pub use population::{Population, best_of, rank};
pub use script::{Evaluator, script};
#[doc(hidden)]
pub use sweep::Sweep;
pub use sweep::Update;
pub use walls::Walls;

pub use crate::algorithm::{Optimizer, Setup, Stream};
pub use crate::batch::Batch;
pub use crate::domain::Domain;
pub use crate::estimate::Estimate;
pub use crate::front_algorithm::{FrontOptimizer, Solver};
pub use crate::loss::Loss;
pub use crate::outcome::{Constraints, Outcome, Outcomes, Score};
pub use crate::problem::Objectives;
pub use crate::rng::Rng;
pub use crate::rounding::Rounding;
pub use crate::variable::Levels;
