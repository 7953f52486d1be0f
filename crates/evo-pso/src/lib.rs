//! Particle swarm optimization (PSO).
//!
//! Each particle keeps some of its velocity, and is pulled toward the best point that it has found
//! and toward the best point that its neighbours have found.
//!
//! Kennedy and Eberhart, "Particle swarm optimization", 1995,
//! <https://doi.org/10.1109/ICNN.1995.488968>, with the inertia weight of Shi and Eberhart, 1998.
//! The defaults are Clerc and Kennedy's constriction constants.
//!
//! ```
//! use evo_pso::{Neighbourhood, Options, Pso, minimize};
//!
//! let pso = Pso::default().neighbourhood(Neighbourhood::Ring);
//! let bowl = |x: &[f64]| x.iter().map(|x| (x - 1.5) * (x - 1.5)).sum();
//! let best = minimize(bowl, [(-5.0, 5.0); 4], &pso, &Options::new(20_000))?;
//! assert!(best.value < 1e-12);
//! # Ok::<(), evo_pso::Error>(())
//! ```

mod parameters;
mod swarm;

pub use evo_core::parts::{Length, Update, Walls};
#[doc(no_inline)]
pub use evo_core::{
    Error, Evaluation, Options, Problem, Run, Solution, SolveError, Status, Stop, Variable,
    minimize, try_minimize,
};
pub use parameters::{Draws, Inertia, Neighbourhood, Pso};
