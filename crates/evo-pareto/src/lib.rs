//! Several objectives at once: the best trade-offs for a budget, with no weights to choose.
//!
//! [`Relay`] is the default, and [`Nsga2`] the classic to compare with (Deb, Pratap, Agarwal and
//! Meyarivan, 2002, <https://doi.org/10.1109/4235.996017>).
//!
//! ```
//! use evo_pareto::{FrontRun, Options, Problem, Relay, hypervolume};
//!
//! let problem = Problem::new([(0.0, 1.0); 2]).objectives(2, 0);
//! let run = FrontRun::new(&problem, &Relay::default(), &Options::new(1_000))?;
//! let front = run.solve(|x, values, _| values.copy_from_slice(&[x[0], 1.0 - x[0] + x[1]]));
//! let values: Vec<&[f64]> = front.points.iter().map(|point| &point.values[..]).collect();
//! assert!(hypervolume(&values, &[1.0, 1.0]) > 0.49);
//! # Ok::<(), evo_pareto::Error>(())
//! ```

mod nsga2;
mod relay;
mod selection;
mod sorting;

#[doc(no_inline)]
pub use evo_core::{Error, Front, FrontPoint, FrontRun, Options, Problem, Status, Stop, Variable};
pub use nsga2::{Nsga2, Variation};
pub use relay::Relay;
pub use selection::{knee, spread};
pub use sorting::ranks;

/// The volume that `points` dominate, up to the `reference` point. All objectives are minimized. A
/// point adds nothing unless it has the reference's length and is below it in every objective.
///
/// The result is exact. Up to three objectives, n points take about n log n steps. With more, it
/// follows While, Bradstreet and Barone (2012), and the time grows exponentially with the number of
/// objectives.
pub fn hypervolume(points: &[impl AsRef<[f64]>], reference: &[f64]) -> f64 {
    evo_core::parts::hypervolume(points, reference)
}
