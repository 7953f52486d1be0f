//! The descent-scale evolutionary algorithm.
//!
//! The crossover first makes two random convex combinations ("mixes") of two parents. It then
//! extrapolates along the secant from the better parent through each mix, to the point where the
//! value is predicted to be slightly below the best one known.
//!
//! Zhao, Wang and Wang, "A novel evolutionary algorithm for global numerical optimization with
//! continuous variables", 2008, <https://doi.org/10.1016/j.pnsc.2007.11.008>.
//!
//! ```
//! use evo_descent::{Descent, Options, minimize};
//!
//! let bowl = |x: &[f64]| x.iter().map(|x| (x - 1.5) * (x - 1.5)).sum();
//! let best = minimize(bowl, [(-5.0, 5.0); 4], &Descent::default(), &Options::new(20_000))?;
//! assert!(best.value < 1e-9);
//! # Ok::<(), evo_descent::Error>(())
//! ```
//!
//! # What is the paper's, and what is ours
//! Our copy of the paper ends partway through section 2.3. It gives the initial population, the
//! crossover, and the non-uniform mutation that the authors start from. **We chose the rest:**
//! mutating one coordinate, keeping the best of parents and children, and every parameter but λ.
//!
//! # Departures from the paper
//! - Algorithm 1 counts from 0, because its last point would otherwise lie outside the box.
//! - Algorithms 1 and 2 draw new random numbers for each point, because the points would otherwise
//!   all be the same.
//! - The mixes are convex combinations. Otherwise the crossover pulls toward the origin.
//! - For infeasible points, the secant extrapolates the violation to 0 instead of using the value.
//!
//! [`Descent::zhao_all_coordinates`] and [`Descent::zhao_literal`] stay closer to the printed
//! operators. Both still rest on our reconstruction of the selection and the parameters.

mod operators;
mod parameters;
mod search;

#[doc(no_inline)]
pub use evo_core::{
    Error, Evaluation, Options, Problem, Run, Solution, SolveError, Status, Stop, Variable,
    minimize, try_minimize,
};
pub use parameters::{Descent, Mutation};
