/// What the evaluations so far have shown of the problem.
#[derive(Clone, Copy, Default)]
pub(crate) struct Findings {
    /// A point has given different values or constraints.
    pub(crate) is_noisy: bool,
    /// The value's noise is more than a blur of its last digits.
    pub(crate) is_loud: bool,
    /// The objective is a sum over its variables.
    pub(crate) is_separable: bool,
    /// A descent has ended on the edge of a failing region.
    pub(crate) is_blocked: bool,
    /// A descent has ended.
    pub(crate) has_descended: bool,
}
