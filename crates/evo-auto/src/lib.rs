//! The default solver: bounds and a budget in, nothing to tune.
//!
//! No one method wins everywhere, so it runs several, one *episode* at a time, and moves the
//! budget to those that pay. It plans by the budget, and measures whether the objective is rough,
//! noisy or a sum. Decisions rest on the order of outcomes or on ratios of their differences, so
//! the objective's scale does not matter.
//!
//! ```
//! use evo_auto::Auto;
//! use evo_core::{Options, minimize};
//!
//! let square = |x: f64| x * x;
//! let valley = |x: &[f64]| 100.0 * square(x[1] - x[0] * x[0]) + square(1.0 - x[0]);
//! let best = minimize(valley, [(-5.0, 5.0); 2], &Auto::default(), &Options::new(1_000))?;
//! assert!(best.value < 1e-12);
//! # Ok::<(), evo_core::Error>(())
//! ```

mod centre;
mod desk;
mod episode;
mod findings;
mod launch;
mod parameters;
mod patience;
mod plan;
mod policy;
mod portfolio;
mod ray;
mod referee;
mod refuge;
mod round;
mod survey;
mod view;
mod warp;

pub use parameters::{Auto, Method};
