/// Why a run could not start, or why it rejected the results that it was given.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A variable's bounds, levels or starting value are invalid.
    #[error("variable {name}: {reason}")]
    Variable {
        /// The variable's index in the problem, from 0.
        index: usize,
        /// Its name, or `x[index]`.
        name: String,
        /// What is wrong.
        reason: String,
    },
    /// A parameter or an option is out of range.
    #[error("{name} is {value}, but must be {allowed}")]
    Parameter {
        /// The name of the parameter.
        name: String,
        /// The value that was given.
        value: String,
        /// A description of the allowed values.
        allowed: String,
    },
    /// The count of numbers passed to [`Run::tell`](crate::Run::tell) does not match the pending
    /// points.
    #[error(
        "the results do not match the pending points (numbers given: {got}, \
         pending points: {pending}, numbers per point: {per_point})"
    )]
    Tell {
        /// How many numbers were passed.
        got: usize,
        /// How many points await a result.
        pending: usize,
        /// How many numbers each point needs: its value or values, its constraints and any
        /// residuals.
        per_point: usize,
    },
    /// An asynchronous run was given an algorithm that has no [`Stream`](crate::Stream).
    #[error(
        "this algorithm waits for whole batches, so it cannot run asynchronously; \
         the default one can"
    )]
    NeedsBatches,
    /// The threads could not be started.
    #[error("cannot start threads: {0}")]
    Threads(String),
}

impl Error {
    /// An error that says that the `value` of parameter `name` is not among the `allowed` ones.
    pub fn parameter(name: &str, value: impl std::fmt::Debug, allowed: impl Into<String>) -> Self {
        Self::Parameter { name: name.into(), value: format!("{value:?}"), allowed: allowed.into() }
    }
}

/// Why a run whose objective returns a `Result` did not reach its end.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError<E, Best = crate::Solution> {
    /// The objective returned an error.
    #[error("the objective returned an error: {error}")]
    Objective {
        /// The objective's error.
        error: E,
        /// The best result found before the error.
        best: Box<Best>,
    },
    /// The run could not start.
    #[error(transparent)]
    Run(#[from] Error),
}

#[cfg(feature = "threads")]
impl<Best> SolveError<std::convert::Infallible, Best> {
    pub(crate) fn into_run_error(self) -> Error {
        let Self::Run(error) = self;
        error
    }
}
