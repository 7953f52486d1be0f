//! The methods of the portfolio. Each has its own file, implements [`Strategy`], and does not refer
//! to the others.

mod bayes;
mod cmaes;
mod coordinates;
mod evolution;
mod hop;
mod launch;
mod least_squares;
mod model;
mod moves;
mod polish;
mod restart;
mod strategy;
mod surrogate;

pub(crate) use launch::{Launch, Search};
pub(crate) use strategy::{Call, Claim, Event, Need, Role, Strategy};

/// Makes the public enum and the table of strategies from one list.
macro_rules! methods {
    ($($(#[$doc:meta])* $name:ident in $file:ident,)*) => {
        /// The methods that [`Auto`](crate::Auto) chooses among.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        #[serde(rename_all = "kebab-case")]
        #[non_exhaustive]
        pub enum Method { $($(#[$doc])* $name,)* }

        pub(crate) const ALL: &[(Method, &dyn Strategy)] = &[$((Method::$name, &$file::$name)),*];
    };
}

// If several methods serve a need, the scheduler calls the last one in this list.
methods! {
    /// Quasi-Newton descent, or SQP, from the best point.
    Polish in polish,
    /// A local search from a random point.
    Restart in restart,
    /// A local search from a perturbed copy of the best point.
    Hop in hop,
    /// A global search along each coordinate through the best point.
    Coordinates in coordinates,
    /// CMA-ES from the best point, with a population that grows from one episode to the next.
    Cmaes in cmaes,
    /// L-SRTDE, if many pairs of variables do not interact.
    Evolution in evolution,
    /// A trust-region search with quadratic models, from the best point.
    Model in model,
    /// CMA-ES that ranks most of its samples by a model. It replaces `Cmaes` in a small budget.
    Surrogate in surrogate,
    /// A local search over the discrete variables, from the best point.
    Moves in moves,
    /// For a fit, Gauss-Newton from the best point. `Restart` and `Hop` then use Gauss-Newton too.
    LeastSquares in least_squares,
    /// Bayesian optimization, which starts a run with a small budget.
    Bayes in bayes,
}
