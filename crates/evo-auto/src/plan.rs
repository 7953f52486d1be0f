//! What the budget and the size of the problem allow. None of it depends on an outcome.

use evo_core::Setup;

use crate::{Auto, Method};

/// From so many evaluations for each variable on, they are taken to be cheaper than a model.
const AMPLE: u64 = 2000;
/// A budget so large says nothing of the cost: another stop will end the run.
const OPEN_ENDED: u64 = 1_000_000_000_000;
/// Below so many, the surrogate stands in for CMA-ES. Beyond, CMA-ES has time to catch up.
const FOR_THE_SURROGATE: u64 = 300;
/// Beyond these sizes, models take too long and learn too slowly.
const MOST_MODELLED_VARIABLES: usize = 30;
const MOST_MODELLED_CONSTRAINTS: usize = 100;
/// In more variables, BFGS has made its way before a quadratic has all its coefficients.
const MOST_FOR_OPENING_MODEL: u64 = 7;
/// The end of the run that is kept for polishing: evaluations for each variable, and a share.
const RESERVE: (u64, f64) = (60, 0.25);

#[derive(Clone, Copy)]
pub(crate) struct Plan {
    pub(crate) budget: u64,
    pub(crate) dimension: u64,
    pub(crate) is_constrained: bool,
    pub(crate) is_scarce: bool,
    pub(crate) has_reals: bool,
    pub(crate) has_moves: bool,
    pub(crate) is_fit: bool,
    /// Whether the last digits of a fit wait for the end of the run.
    pub(crate) saves_digits: bool,
    pub(crate) has_model: bool,
    pub(crate) has_surrogate: bool,
}

impl Plan {
    pub(crate) fn new(auto: &Auto, setup: &Setup) -> Self {
        let (n, constraints) = (setup.domain.dimension(), setup.constraints.count());
        let each = setup.budget / n as u64;
        let is_small = n <= MOST_MODELLED_VARIABLES && constraints <= MOST_MODELLED_CONSTRAINTS;
        let may_use = |method| is_small && !auto.without.contains(&method);
        let has_reals = (0..n).any(|j| !setup.domain.is_integer(j));
        let has_choices = (0..n).any(|j| setup.domain.is_choice(j));
        let is_fit =
            has_reals && setup.residuals > 0 && !auto.without.contains(&Method::LeastSquares);
        Self {
            has_reals,
            is_fit,
            saves_digits: is_fit && each < FOR_THE_SURROGATE,
            has_moves: (0..n).any(|j| setup.domain.is_integer(j))
                && !auto.without.contains(&Method::Moves),
            budget: setup.budget,
            dimension: n as u64,
            is_constrained: constraints > 0,
            is_scarce: each < AMPLE,
            has_model: has_reals
                && may_use(Method::Model)
                && (each < AMPLE || setup.budget >= OPEN_ENDED),
            has_surrogate: may_use(Method::Surrogate) && each < FOR_THE_SURROGATE && !has_choices,
        }
    }

    /// The descent that opens the run.
    pub(crate) fn opener(self) -> Method {
        let pays = self.is_fit || self.is_constrained || self.dimension <= MOST_FOR_OPENING_MODEL;
        if self.has_moves {
            Method::Moves
        } else if pays {
            self.polisher()
        } else {
            Method::Polish
        }
    }

    /// The descent that polishes a record.
    pub(crate) fn polisher(self) -> Method {
        if !self.has_reals {
            Method::Moves
        } else if self.is_fit {
            Method::LeastSquares
        } else if self.has_model {
            Method::Model
        } else {
            Method::Polish
        }
    }

    /// The evaluation from which the best point is polished for the last time.
    pub(crate) fn finish(self) -> u64 {
        self.budget - self.lesser(RESERVE)
    }

    /// So many evaluations for `each` variable, or this `share` of the budget if that is less.
    pub(crate) fn lesser(self, (each, share): (u64, f64)) -> u64 {
        (each * self.dimension).min((share * self.budget as f64) as u64)
    }
}
