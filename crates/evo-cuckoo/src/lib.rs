//! Cuckoo search, which combines heavy-tailed Lévy flights with the abandonment of some nests.
//!
//! Yang and Deb, "Cuckoo search via Lévy flights", 2009,
//! <https://doi.org/10.1109/NABIC.2009.5393690>. The paper's pseudocode and the authors' program
//! are different algorithms, and [`Form`] offers both.
//!
//! ```
//! use evo_cuckoo::{Cuckoo, Options, minimize};
//!
//! let bowl = |x: &[f64]| x.iter().map(|x| (x - 1.5) * (x - 1.5)).sum();
//! let best = minimize(bowl, [(-5.0, 5.0); 4], &Cuckoo::default(), &Options::new(20_000))?;
//! assert!(best.value < 1e-9);
//! # Ok::<(), evo_cuckoo::Error>(())
//! ```

mod parameters;
mod search;

pub use evo_core::parts::Length;
#[doc(no_inline)]
pub use evo_core::{
    Error, Evaluation, Options, Problem, Run, Solution, SolveError, Status, Stop, Variable,
    minimize, try_minimize,
};
pub use parameters::{Cuckoo, Form};
