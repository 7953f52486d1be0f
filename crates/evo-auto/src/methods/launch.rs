//! What a method can use to set up an episode: the state of the run, and the local searches that
//! several methods share.

use evo_core::parts::Archive;
use evo_core::{Algorithm, Setup, math};
use evo_local::{LeastSquares, Moves, QuasiNewton, TrustRegion};

use super::{Role, Strategy};
use crate::episode::{Episode, StopRule};
use crate::profile::Profile;
use crate::scaling::{Anchors, Warp};
use crate::tuning::{descent, fit, restart};

/// Limits on the coordinates and residuals in a population, unless the width needs more members.
const MOST_COORDINATES: usize = 1 << 18;
const MOST_RESIDUALS: usize = 1 << 21;

pub(crate) type Search = (Box<dyn Algorithm>, StopRule);

pub(crate) struct Launch<'a> {
    /// The episode's own setup. It starts at the best point unless the method changes that.
    pub(crate) setup: Setup,
    pub(crate) profile: Profile,
    pub(crate) archive: &'a Archive,
    pub(crate) best: &'a [f64],
    /// The number of earlier episodes of this method.
    pub(crate) number: u32,
    pub(crate) warp: Warp,
    pub(crate) uses_residuals: bool,
}

impl Launch<'_> {
    pub(crate) fn run(mut self, method: &dyn Strategy, anchors: &Anchors) -> Option<Episode> {
        // In case the rescaling misleads, every third episode uses the bounds as given. A descent
        // from the best point still gets the focus.
        let is_plain = self.number % 3 == 1;
        if !is_plain || method.role() == Role::Local {
            anchors.focus(&mut self.setup.domain, Some(self.best));
        }
        if !is_plain {
            self.warp = Warp::new(&self.setup.domain, Some(self.best));
        }
        let start = self.setup.start.insert(self.best.to_vec());
        self.warp.invert(start);
        self.setup.domain.clamp(start);
        let (algorithm, mut rule) = method.start(&mut self)?;
        rule.ends_at_known_optimum = rule.is_descent && method.role() == Role::Multistart;
        self.setup.residuals *= usize::from(self.uses_residuals);
        Episode::new(&algorithm, self.setup, self.warp, rule)
    }

    /// Gives the recent evaluations to the episode as known points.
    pub(super) fn share_archive(&mut self) {
        self.setup.known =
            Archive::new(self.best.len(), self.setup.constraints.count(), usize::MAX);
        for (point, score, constraints) in self.archive.iter() {
            let mut seen = point.to_vec();
            self.warp.invert(&mut seen);
            self.setup.known.push(&seen, score, constraints);
        }
    }

    /// Perturbs the start: by a long step in up to three adjacent variables, or a shorter one in
    /// all.
    pub(super) fn perturb(&mut self) {
        let Setup { domain, rng, start: Some(start), .. } = &mut self.setup else { return };
        let (n, few) = (start.len(), rng.chance(0.5));
        let largest = if few { restart::FAR } else { restart::NEAR };
        let scale = largest * math::pow(restart::STEP_RANGE, rng.uniform());
        let (first, count) = (rng.index(n), if few { (1 + rng.index(3)).min(n) } else { n });
        for j in (first..first + count).map(|j| j % n) {
            let moved = start[j] + scale * domain.span(j) * rng.normal();
            start[j] = match domain.is_choice(j) {
                true if !few && !rng.chance(scale) => start[j],

                false if (domain.lower()[j]..=domain.upper()[j]).contains(&moved) => moved,
                _ => domain.sample_coordinate(j, rng),
            };
        }
    }

    pub(super) fn population(&self, wanted: usize) -> usize {
        let most =
            (MOST_COORDINATES / self.best.len()).min(MOST_RESIDUALS / self.setup.residuals.max(1));
        wanted.min(most).max(6).next_multiple_of(self.setup.width)
    }

    /// The first descent starts far from an optimum, so it takes a longer step than later ones.
    pub(super) fn step_from_best(&self) -> f64 {
        if self.profile.has_descended { descent::POLISH_STEP } else { descent::WIDE_STEP }
    }

    /// Whether this local search is Gauss-Newton: always in a fit, but only every other time if the
    /// fit has discrete variables.
    pub(super) fn is_fit_turn(&self) -> bool {
        self.profile.is_fit && !(self.profile.has_discrete && self.number % 2 == 1)
    }

    /// Picks the trust-region or the quasi-Newton method. In a scarce budget, descents 0, 2, 6, 14
    /// and so on use the trust region. Its models take a hundred times as long to compute as finite
    /// differences, and if they help at all, they help early.
    pub(super) fn either_descent(&self, step: f64) -> Search {
        let Profile { affords_models, is_scarce, .. } = self.profile;
        let is_due = (u64::from(self.number) + 2).is_power_of_two();
        if affords_models && is_scarce && self.profile.favours_models() && is_due {
            self.trust_region(step)
        } else {
            self.quasi_newton(step)
        }
    }

    pub(super) fn quasi_newton(&self, step: f64) -> Search {
        let mut search = QuasiNewton::default();
        (search.step, search.restarts) = (step, false);
        (Box::new(search), self.descent_rule(descent::WINDOW))
    }

    pub(super) fn trust_region(&self, step: f64) -> Search {
        let mut search = TrustRegion::default();
        (search.step, search.restarts) = (step, false);
        (Box::new(search), self.descent_rule(descent::MODEL_WINDOW))
    }

    fn descent_rule(&self, windows: [u64; 2]) -> StopRule {
        let Profile { dimension, budget, is_constrained, .. } = self.profile;
        let iteration = dimension + 2 * self.setup.width.min(8) as u64 + 2;
        let mut rule =
            StopRule::new(windows[usize::from(is_constrained)] * iteration, descent::PACE);
        if self.profile.is_scarce && !is_constrained {
            rule.pauses_from = (descent::PAUSE_FROM * budget as f64) as u64;
        }
        StopRule { is_descent: true, ..rule }
    }

    pub(super) fn gauss_newton(&mut self, is_rough: bool) -> Search {
        let mut search = LeastSquares::default();
        (search.restarts, self.uses_residuals) = (false, true);
        if is_rough {
            search.tolerance = fit::ROUGH_TOLERANCE;
        }
        let rule = self.descent_rule(descent::MODEL_WINDOW);
        (Box::new(search), StopRule { pauses_from: u64::MAX, ..rule })
    }

    pub(super) fn discrete_moves(&self, step: f64, thorough: bool) -> Search {
        let mut search = Moves::default();
        (search.step, search.thorough, search.restarts) = (step, thorough, false);
        search.models = self.profile.affords_models;
        (Box::new(search), StopRule::NONE)
    }
}
