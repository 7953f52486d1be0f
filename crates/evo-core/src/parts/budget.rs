/// The evaluations that a run may make.
///
/// Options and journals store a budget as a plain number. A run that has only a time limit stores
/// 10¹², and any larger number means the same.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Budget {
    /// The run ends after this many evaluations.
    Limited(u64),
    /// Another limit will end the run, so the budget does not reveal how expensive evaluations are.
    Open,
}

const OPEN: u64 = 1_000_000_000_000;

impl Budget {
    /// The budget that remains after `spent` evaluations. An open budget stays open.
    #[must_use]
    pub fn after(self, spent: u64) -> Self {
        match self {
            Self::Limited(evaluations) => Self::Limited(evaluations.saturating_sub(spent)),
            Self::Open => Self::Open,
        }
    }

    /// The budget as the number that options and journals store.
    pub fn evaluations(self) -> u64 {
        match self {
            Self::Limited(evaluations) => evaluations,
            Self::Open => OPEN,
        }
    }
}

impl From<u64> for Budget {
    fn from(evaluations: u64) -> Self {
        if evaluations < OPEN { Self::Limited(evaluations) } else { Self::Open }
    }
}
