//! The questions that are asked of each claim.

/// The conditions under which a claim is tested.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Question {
    OwnNumbers,
    AgainstPublished,
    OurRuns,
    EqualBudgets,
    Twin,
    Shifted,
}

impl Question {
    pub(crate) const ALL: [Self; 6] = [
        Self::OwnNumbers,
        Self::AgainstPublished,
        Self::OurRuns,
        Self::EqualBudgets,
        Self::Twin,
        Self::Shifted,
    ];

    /// The name in the CSV files.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::OwnNumbers => "the paper's own numbers",
            Self::AgainstPublished => "our runs, against the rival's published numbers",
            Self::OurRuns => "our runs of both, at the paper's settings",
            Self::EqualBudgets => "at equal budgets",
            Self::Twin => "the shifted problems, before the shift",
            Self::Shifted => "with the optimum shifted",
        }
    }

    /// The heading of a column in the report.
    pub(crate) fn heading(self) -> &'static str {
        match self {
            Self::OwnNumbers => "in the paper's own tables",
            Self::AgainstPublished => "our runs against its tables",
            Self::OurRuns => "in our rerun",
            Self::EqualBudgets => "at equal budgets",
            Self::Twin => "before the shift",
            Self::Shifted => "with the optimum shifted",
        }
    }
}
