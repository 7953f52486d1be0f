//! Local searches, and a global search along single coordinates.
//!
//! | algorithm | suits |
//! | --- | --- |
//! | [`QuasiNewton`] | smooth problems, with or without constraints |
//! | [`TrustRegion`] | the same, when evaluations are expensive or their last digits are rough |
//! | [`LeastSquares`] | fits, for which it models each residual |
//! | [`NelderMead`] | nonsmooth problems in a few variables |
//! | [`Moves`] | integer and other discrete variables, with or without real ones |
//! | [`CoordinateSearch`] | variables that hardly interact, however many local minima each has |
//!
//! Each begins at the user's start, or else at a random point. With `restarts`, which is on by
//! default, it continues until the budget is spent.
//!
//! The simplex method is Nelder and Mead's, 1965, <https://doi.org/10.1093/comjnl/7.4.308>.
//! [`LeastSquares`] follows DFO-LS, by Cartis, Fiala, Marteau and Roberts, 2019,
//! <https://doi.org/10.1145/3338517>.
//!
//! ```
//! use evo_local::{Options, QuasiNewton, minimize};
//!
//! let square = |x: f64| x * x;
//! let valley = |x: &[f64]| 100.0 * square(x[1] - x[0] * x[0]) + square(1.0 - x[0]);
//! let best = minimize(valley, [(-5.0, 5.0); 2], &QuasiNewton::default(), &Options::new(500))?;
//! assert!(best.value < 1e-12);
//! # Ok::<(), evo_local::Error>(())
//! ```

mod approach;
mod coordinates;
mod least_squares;
mod moves;
mod nelder_mead;
mod point;
mod quadratic;
mod quasi_newton;
mod restarts;
mod roughness;
mod trust_region;

pub use coordinates::CoordinateSearch;
#[doc(no_inline)]
pub use evo_core::{
    Error, Evaluation, Options, Problem, Run, Solution, SolveError, Status, Stop, Variable,
    minimize, try_minimize,
};
pub use least_squares::LeastSquares;
pub use moves::Moves;
pub use nelder_mead::NelderMead;
pub use quasi_newton::QuasiNewton;
pub use trust_region::TrustRegion;
