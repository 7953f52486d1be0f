//! Runs a local search again and again.

use evo_core::parts::{Population, best_of};
use evo_core::{Batch, Optimizer, Outcomes, Score, Setup, math};

use crate::approach::{Search, approach};

/// Runs `search` once or, with `restarts`, until the budget is spent. It always gets a start.
pub(crate) fn local(mut setup: Setup, restarts: bool, search: impl Search) -> Box<dyn Optimizer> {
    let search = move |setup| approach(setup, search.clone());
    let mut first = setup.fork();
    first.start = setup.start.take().or_else(|| Some(anywhere(&mut setup)));
    std::mem::swap(&mut first.known, &mut setup.known);
    let current = search(first);
    if !restarts {
        return current;
    }
    let mut best = Population::new(setup.domain.dimension());
    best.push(setup.domain.lower(), Score::FAILED);
    Box::new(Restarting { search, setup, current, best, nearby: true })
}

fn anywhere(setup: &mut Setup) -> Vec<f64> {
    (0..setup.domain.dimension())
        .map(|j| setup.domain.sample_coordinate(j, &mut setup.rng))
        .collect()
}

struct Restarting<F> {
    search: F,
    setup: Setup,
    current: Box<dyn Optimizer>,
    /// The best point so far, as a population of one.
    best: Population,
    /// Whether the next restart is near the best point. Such restarts alternate with random ones.
    nearby: bool,
}

impl<F: Search> Optimizer for Restarting<F> {
    fn ask(&mut self, batch: &mut Batch, progress: f64) {
        self.current.ask(batch, progress);
        if !batch.is_empty() {
            return;
        }
        let mut start = anywhere(&mut self.setup);
        if self.nearby && !self.best.best_score().is_failed() {
            let share = math::pow(0.03, self.setup.rng.uniform());
            start
                .iter_mut()
                .zip(self.best.best_point())
                .for_each(|(x, best)| *x = best + share * (*x - best));
        }
        self.nearby = !self.nearby;
        let mut setup = self.setup.fork();
        setup.start = Some(start);
        self.current = (self.search)(setup);
        self.current.ask(batch, progress);
    }

    fn tell(&mut self, batch: &Batch, outcomes: &Outcomes) {
        let index = best_of(outcomes.scores());
        self.best.offer(0, &batch[index], outcomes.scores()[index]);
        self.current.tell(batch, outcomes);
    }
}
