//! A **reconstruction** of the fast evolutionary algorithm with search preference (FEA).
//!
//! The formulas of the paper (Gu, Liu and Li, <https://doi.org/10.1504/IJCSE.2016.074563>) were not
//! available. Its abstract says that the best individual takes part in every crossover and
//! mutation, and that both are annealed. We took the operators from a related algorithm, MOEA/D-M2M
//! (Liu, Gu and Zhang, 2014), two of whose authors wrote FEA. Ours clamp at the bounds, whereas
//! theirs step back toward the parent. The rest is our guess, so results from this crate say little
//! about the original. FEA is not Yao's fast evolutionary programming.
//!
//! A child lies on the line through the best and one other individual, has on average one
//! coordinate mutated, and replaces that other individual if it is better. Both steps are
//! heavy-tailed, and shrink to nothing as the budget runs out.
//!
//! ```
//! use evo_fea::{Fea, Options, minimize};
//!
//! let bowl = |x: &[f64]| x.iter().map(|x| (x - 1.5) * (x - 1.5)).sum();
//! let best = minimize(bowl, [(-5.0, 5.0); 4], &Fea::default(), &Options::new(20_000))?;
//! assert!(best.value < 1e-6);
//! # Ok::<(), evo_fea::Error>(())
//! ```

mod parameters;
mod search;

pub use evo_core::parts::Update;
#[doc(no_inline)]
pub use evo_core::{
    Error, Evaluation, Options, Problem, Run, Solution, SolveError, Status, Stop, Variable,
    minimize, try_minimize,
};
pub use parameters::Fea;
