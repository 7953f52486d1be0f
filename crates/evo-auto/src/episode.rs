//! One search of one method, from its start until it converges or proves hopeless.

use evo_core::{Batch, Domain, Optimizer, Outcomes, Score};

use crate::warp::Warp;

/// When an episode that trails the best point is given up.
#[derive(Clone, Copy)]
pub(crate) struct Patience {
    /// The evaluations between two reviews.
    pub(crate) window: u64,
    /// It has to gain, or to spread over, this share of its gap to the best point in a window.
    pub(crate) share: f64,
    /// Whether it is also given up when it is only finding the best point again.
    pub(crate) may_return: bool,
}

/// What an episode is measured against.
#[derive(Clone, Copy)]
pub(crate) struct Standard {
    /// The best score of the run.
    pub(crate) record: Score,
    /// A gap that is too small to tell two optima apart.
    pub(crate) negligible: f64,
}

pub(crate) struct Episode {
    optimizer: Box<dyn Optimizer>,
    warp: Warp,
    /// The evaluations that its optimizer plans for.
    budget: u64,
    patience: Patience,
    /// Its current batch, how much of that is handed out, and the outcomes so far.
    batch: Batch,
    handed_out: usize,
    outcomes: Outcomes,
    sorted: Vec<Score>,
    pub(crate) spent: u64,
    pub(crate) best: Score,
    /// Its evaluations and its best at the last review.
    reviewed: (u64, Score),
    is_over: bool,
}

impl Episode {
    pub(crate) fn new(
        optimizer: Box<dyn Optimizer>,
        warp: Warp,
        budget: u64,
        patience: Patience,
        dimension: usize,
    ) -> Self {
        Self {
            optimizer,
            warp,
            budget,
            patience,
            batch: Batch::new(dimension),
            handed_out: 0,
            outcomes: Outcomes::default(),
            sorted: Vec::new(),
            spent: 0,
            best: Score::FAILED,
            reviewed: (0, Score::FAILED),
            is_over: false,
        }
    }

    /// Makes sure that it has points to hand out, unless it is over.
    pub(crate) fn prepare(&mut self, domain: &Domain) -> bool {
        if self.batch.is_empty() && !self.is_over && self.spent < self.budget {
            self.optimizer.ask(&mut self.batch, self.spent as f64 / self.budget as f64);
            (0..self.batch.len()).for_each(|index| domain.clamp(&mut self.batch[index]));
        }
        self.is_over = self.batch.is_empty();
        !self.is_over
    }

    pub(crate) fn waiting(&self) -> usize {
        self.batch.len() - self.handed_out
    }

    pub(crate) fn asks_only_for(&self, point: &[f64]) -> bool {
        let mut asked = self.batch[0].to_vec();
        self.warp.apply(&mut asked);
        self.batch.len() == 1 && asked == point
    }

    /// Adds its next `count` points to `batch`.
    pub(crate) fn hand_out(&mut self, count: usize, batch: &mut Batch) {
        for index in self.handed_out..self.handed_out + count {
            self.warp.apply(batch.push(&self.batch[index]));
        }
        self.handed_out += count;
    }

    /// Takes the outcome of its next point.
    pub(crate) fn receive(&mut self, score: Score, constraints: &[f64], standard: Standard) {
        self.outcomes.push(score, constraints);
        self.best = self.best.min(score);
        self.spent += 1;
        if self.outcomes.scores().len() == self.batch.len() {
            self.optimizer.tell(&self.batch, &self.outcomes);
            if self.spent - self.reviewed.0 >= self.patience.window {
                self.review(standard);
            }
            self.batch.clear();
            self.outcomes.clear();
            self.handed_out = 0;
        }
    }

    fn review(&mut self, Standard { record, negligible }: Standard) {
        self.outcomes.scores().clone_into(&mut self.sorted);
        let median = *self.sorted.select_nth_unstable(self.batch.len() / 2).1;
        let movement = self.reviewed.1.gap_to(self.best).max(median.gap_to(self.best));
        // Between an infeasible episode and a feasible record, the violation is what is left to do.
        let gap = Some(self.best.gap_to(record))
            .filter(|gap| gap.is_finite())
            .unwrap_or(self.best.violation());
        let has_returned = self.patience.may_return && gap > 0.0 && movement.max(gap) < negligible;
        self.is_over = has_returned || movement < self.patience.share * gap;
        self.reviewed = (self.spent, self.best);
    }
}
