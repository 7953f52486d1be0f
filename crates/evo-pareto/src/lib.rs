//! Several objectives at once: the best trade-offs for a budget, with no weights to choose.
//!
//! [`Relay`] is the default, and [`Nsga2`] the classic to compare with.
//!
//! ```
//! use evo_core::{FrontRun, Options, Problem};
//! use evo_pareto::{Relay, hypervolume};
//!
//! let problem = Problem::new([(0.0, 1.0); 2]).objectives(2, 0);
//! let run = FrontRun::new(&problem, &Relay::default(), &Options::new(1_000))?;
//! let front = run.solve(|x, values, _| values.copy_from_slice(&[x[0], 1.0 - x[0] + x[1]]));
//! let values: Vec<&[f64]> = front.points.iter().map(|point| &point.values[..]).collect();
//! assert!(hypervolume(&values, &[1.0, 1.0]) > 0.49);
//! # Ok::<(), evo_core::Error>(())
//! ```

mod hypervolume;
mod nsga2;
mod relay;
mod selection;
mod sorting;

pub use hypervolume::hypervolume;
pub use nsga2::{Nsga2, Variation};
pub use relay::Relay;
pub use selection::{knee, spread};
pub use sorting::ranks;
