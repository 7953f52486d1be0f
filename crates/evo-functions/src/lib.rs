//! Test functions for optimizers, each with its bounds, its optimal value and an optimal point.
//!
//! Most classic functions have their optimum at the centre of the box, which favours any algorithm
//! that drifts toward the centre. Compare algorithms on [`Function::shifted`] copies instead.
//!
//! ```
//! use evo_core::{Options, RandomSearch};
//!
//! let function = evo_functions::rastrigin(5).shifted(1).rotated(1);
//! assert_eq!(function.value(function.optimal_point()), 0.0);
//! let best = function.solve(&RandomSearch::default(), &Options::new(1_000))?;
//! assert!(function.error(best.value) > 0.0);
//! # Ok::<(), evo_core::Error>(())
//! ```

mod cec2006;
mod designs;
mod fixed;
pub mod fronts;
mod function;
mod multimodal;
mod placement;
mod registry;
mod saxena;
pub mod suites;
mod unimodal;

pub use designs::*;
pub use fixed::*;
pub use function::Function;
pub use multimodal::*;
pub use registry::{all, by_name};
pub use saxena::saxena;
pub use unimodal::*;
