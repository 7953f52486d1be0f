//! Lets a local search start where the objective fails, as long as the constraints have values.

use evo_core::parts::best_of;
use evo_core::{Batch, Optimizer, Outcome, Outcomes, Score, Setup};

/// The search aims inside each inequality by this fraction of its magnitude at the start. An
/// objective is often undefined on the boundary itself.
const INSIDE: f64 = 0.1;

/// Makes a local search from a setup with a start.
pub(crate) trait Search: Fn(Setup) -> Box<dyn Optimizer> + Clone + Send + 'static {}

impl<F: Fn(Setup) -> Box<dyn Optimizer> + Clone + Send + 'static> Search for F {}

/// Wraps `search` so that, if its start has no value, it first solves the constraints alone.
pub(crate) fn approach(mut setup: Setup, search: impl Search) -> Box<dyn Optimizer> {
    if setup.constraints.count() == 0 {
        return search(setup);
    }
    let spare = Some(setup.fork());
    Box::new(Approach { current: search(setup), search, spare, margins: Vec::new() })
}

struct Approach<F> {
    search: F,
    current: Box<dyn Optimizer>,
    /// The setup for the main search, kept until a point has a value.
    spare: Option<Setup>,
    margins: Vec<f64>,
}

impl<F: Search> Optimizer for Approach<F> {
    fn ask(&mut self, batch: &mut Batch, progress: f64) {
        self.current.ask(batch, progress);
    }

    fn tell(&mut self, batch: &Batch, outcomes: &Outcomes) {
        let leader = best_of(outcomes.scores());
        let has_value = !outcomes.scores()[leader].is_failed();
        let is_first = self.margins.is_empty();
        match self.spare.take() {
            None => self.current.tell(batch, outcomes),
            Some(_) if is_first && has_value => self.current.tell(batch, outcomes),
            Some(mut setup) if has_value => {
                setup.start = Some(batch[leader].to_vec());
                self.current = (self.search)(setup);
            }
            Some(setup) => {
                let guides = self.guides(&setup, outcomes);
                self.current.tell(batch, &guides);
                self.spare = Some(setup);
            }
        }
    }
}

impl<F> Approach<F> {
    /// The outcomes of a substitute problem, with a constant objective and the known constraints.
    fn guides(
        &mut self,
        Setup { constraints, residuals, .. }: &Setup,
        outcomes: &Outcomes,
    ) -> Outcomes {
        if self.margins.is_empty() {
            let sizes =
                outcomes.constraints(0).iter().map(|g| if g.is_finite() { g.abs() } else { 0.0 });
            self.margins = sizes.map(|size| INSIDE * size).collect();
            self.margins[constraints.inequalities..].fill(0.0);
        }
        let mut guides = Outcomes::default();
        for (index, &score) in outcomes.scores().iter().enumerate() {
            let values = outcomes.constraints(index).iter().zip(&self.margins);
            let aims: Vec<f64> =
                values.map(|(g, margin)| if g.is_nan() { 0.0 } else { g + margin }).collect();
            let guide = if score == Score::FAILED { score } else { constraints.score(0.0, &aims) };
            let (mut outcome, level) = (Outcome::new(guide, &aims), vec![0.0; *residuals]);
            outcome.residuals = &level;
            guides.add(outcome);
        }
        guides
    }
}
