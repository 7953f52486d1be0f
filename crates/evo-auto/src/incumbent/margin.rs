//! Finds a point with a safety margin inside noisy constraints. A search ends on their boundary,
//! where none of its points is feasible with confidence.

use evo_core::math::square;
use evo_core::{Estimate, Outcome};

use crate::tuning::noise::{MARGIN, MEMORY, SURE_DEVIATIONS};

struct Inside {
    point: Vec<f64>,
    value: f64,
    inequalities: Vec<f64>,
}

/// The noise of each inequality, and the best point that is well inside all of them.
pub(super) struct Margin {
    /// Sums of squares, pooled over all entrants, because two repeats say little about the noise.
    squares: Vec<f64>,
    freedom: f64,
    best: Option<Inside>,
    /// The best entrant so far that may be feasible, with its value.
    edge: Option<(f64, Estimate)>,
}

impl Margin {
    pub(super) fn new(inequalities: usize) -> Self {
        Self { squares: vec![0.0; inequalities], freedom: 0.0, best: None, edge: None }
    }

    /// The standard deviation of each inequality.
    pub(super) fn deviations(&self) -> impl Iterator<Item = f64> {
        self.squares.iter().map(|squares| (squares / self.freedom.max(1.0)).sqrt())
    }

    pub(super) fn pool(&mut self, estimate: &Estimate, value: f64) {
        let count = estimate.count() as f64;
        if count >= 2.0 {
            for (squares, error) in self.squares.iter_mut().zip(estimate.uncertainties().skip(1)) {
                *squares = MEMORY * *squares + square(error) * count * (count - 1.0);
            }
            self.freedom = MEMORY * self.freedom + count - 1.0;
            let is_near =
                estimate.constraints().iter().zip(self.deviations()).all(|(&g, sd)| g <= sd);
            if is_near && self.edge.as_ref().is_none_or(|known| value < known.0) {
                self.edge = Some((value, estimate.clone()));
            }
        }
    }

    fn is_sure(&self, inequalities: &[f64]) -> bool {
        inequalities.iter().zip(self.deviations()).all(|(g, sd)| g + SURE_DEVIATIONS * sd <= 0.0)
    }

    pub(super) fn offer(&mut self, point: &[f64], Outcome { score, constraints, .. }: Outcome) {
        let yields = |old: &Inside| score.value() < old.value || !self.is_sure(&old.inequalities);
        if !self.squares.is_empty()
            && score.is_feasible()
            && self.is_sure(constraints)
            && self.best.as_ref().is_none_or(yields)
        {
            let (point, inequalities) = (point.into(), constraints.into());
            self.best = Some(Inside { point, value: score.value(), inequalities });
        }
    }

    /// The point between `edge` and the safe point that `draws` repeats should show to be feasible.
    pub(super) fn retreat(&self, draws: u64) -> Option<Vec<f64>> {
        let (Inside { point, inequalities, .. }, (_, edge)) =
            (self.best.as_ref()?, self.edge.as_ref()?);
        // The mean at `edge` is uncertain too.
        let errors = MARGIN / (draws as f64).sqrt() + 1.0 / (edge.count() as f64).sqrt();
        let needed = |((g, sd), inside): ((&f64, f64), &f64)| {
            let excess = g + errors * sd;
            if excess > 0.0 { (excess / (g - inside).max(0.0)).min(1.0) } else { 0.0 }
        };
        let all = edge.constraints().iter().zip(self.deviations()).zip(inequalities);
        let share = all.map(needed).fold(0.0, f64::max);
        let ways = edge.point().iter().zip(point);
        Some(ways.map(|(from, to)| from + share * (to - from)).collect())
    }
}
