//! What the scheduler knows about a method.

use super::{Launch, Search};
use crate::profile::Profile;

pub(crate) trait Strategy: Sync {
    fn role(&self) -> Role;

    /// The method's initial claim on the budget. A share of 0 means that the method does not apply.
    fn claim(&self, profile: &Profile) -> Claim;

    /// Sets up an episode. Returns `None` if the problem or the remaining budget does not suit it.
    fn start(&self, launch: &mut Launch) -> Option<Search>;

    fn serves(&self, _need: Need, _profile: &Profile) -> bool {
        false
    }

    /// The other kind of descent that should check this method's result.
    fn checked_by(&self, _profile: &Profile) -> Option<Need> {
        None
    }

    /// Whether an episode is only useful if it runs to its end, and so must not be interrupted.
    fn keeps_its_turn(&self) -> bool {
        false
    }

    /// Updates the method's claim after an `event`, and returns whether the method wants a turn.
    fn react(&self, _event: Event, _claim: &mut Claim, _profile: &Profile) -> Call {
        Call::No
    }

    /// Called if the user leaves the method out, so that other methods do not use its technique.
    fn withdraw(&self, _profile: &mut Profile) {}
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    /// A descent from the best point.
    Local,
    /// A local search from another point.
    Multistart,
    Discrete,
    Global,
}

impl Role {
    pub(crate) fn is_descent(self) -> bool {
        matches!(self, Self::Local | Self::Multistart)
    }
}

/// A job for which the scheduler calls a method.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Need {
    Opening,
    Polish,
    DiscreteMoves,
    /// A descent by finite differences.
    Differences,
    /// A descent by quadratic models.
    Models,
    /// A search that averages out noise and follows the edge of a failing region.
    Robustness,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Event {
    Separable,
    LooselyCoupled,
    LoudNoise,
}

/// Whether and when a method wants a turn.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Call {
    No,
    /// After the methods that are already queued.
    Last,
    /// Before the methods that are already queued.
    First,
}

#[derive(Clone, Copy)]
pub(crate) struct Claim {
    pub(crate) share: f64,
    /// The evaluation from which the share applies. It is `None` if the method runs only when
    /// called.
    pub(crate) opens_at: Option<u64>,
}

impl Claim {
    pub(crate) fn on_call(applies: bool) -> Self {
        Self { share: applies.into(), opens_at: None }
    }

    pub(crate) fn from(evaluation: u64, share: impl Into<f64>) -> Self {
        Self { share: share.into(), opens_at: Some(evaluation) }
    }
}
