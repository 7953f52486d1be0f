//! One search of one method, from its start until it converges or proves hopeless.

use evo_core::{Batch, Domain, Optimizer, Outcomes, Score};

use crate::centre::Centre;
use crate::patience::{End, Patience, Review, Standard};
use crate::warp::Warp;

pub(crate) struct Episode {
    optimizer: Box<dyn Optimizer>,
    warp: Warp,
    /// The evaluations that its optimizer plans for.
    budget: u64,
    pub(crate) patience: Patience,
    /// Its current batch, how much of that is handed out, and the outcomes so far.
    batch: Batch,
    handed_out: usize,
    outcomes: Outcomes,
    sorted: Vec<Score>,
    pub(crate) spent: u64,
    pub(crate) best: Score,
    best_point: Vec<f64>,
    centre: Centre,
    /// Its evaluations, its best score and that point at the last review.
    reviewed: (u64, Score, Vec<f64>),
    /// Since then: its failures. And how many reviews in a row have found no gain.
    failures: u64,
    idle: u32,
    spans: Vec<f64>,
    pub(crate) end: Option<End>,
}

impl Episode {
    pub(crate) fn new(
        optimizer: Box<dyn Optimizer>,
        warp: Warp,
        budget: u64,
        patience: Patience,
        spans: Vec<f64>,
    ) -> Self {
        Self {
            optimizer,
            warp,
            budget,
            patience,
            batch: Batch::new(spans.len()),
            handed_out: 0,
            outcomes: Outcomes::default(),
            sorted: Vec::new(),
            spent: 0,
            best: Score::FAILED,
            best_point: Vec::new(),
            centre: Centre::default(),
            reviewed: (0, Score::FAILED, Vec::new()),
            failures: 0,
            idle: 0,
            spans,
            end: None,
        }
    }

    /// Makes sure that it has points to hand out, unless it is over.
    pub(crate) fn prepare(&mut self, domain: &Domain) -> bool {
        if self.batch.is_empty() && self.end.is_none() && self.spent < self.budget {
            self.optimizer.ask(&mut self.batch, self.spent as f64 / self.budget as f64);
            (0..self.batch.len()).for_each(|index| domain.clamp(&mut self.batch[index]));
        }
        if self.batch.is_empty() {
            self.end.get_or_insert(End::Over);
        }
        self.end.is_none()
    }

    /// The points that it would bet on under noise: the centre of its population, if it has one,
    /// and its best draw. A constraint's edge may lie between the two.
    pub(crate) fn entrants(&self, is_constrained: bool) -> Vec<Vec<f64>> {
        let (centre, best) = (&self.centre.point, &self.best_point);
        let shares = if is_constrained { &[1.0 / 3.0, 2.0 / 3.0][..] } else { &[] };
        let between = shares
            .iter()
            .map(|share| centre.iter().zip(best).map(|(c, b)| c + share * (b - c)).collect());
        let mut points: Vec<Vec<f64>> =
            [centre.clone(), best.clone()].into_iter().chain(between).collect();
        points.retain(|point| !point.is_empty());
        points.iter_mut().for_each(|point| self.warp.apply(point));
        points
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
        if score < self.best {
            self.best = score;
            self.batch[self.outcomes.scores().len()].clone_into(&mut self.best_point);
        }
        self.outcomes.push(score, constraints);
        self.spent += 1;
        // A broken constraint explains a failure, and a descent can steer by it.
        let is_explained =
            (f64::EPSILON * f64::EPSILON..f64::INFINITY).contains(&score.guide().violation());
        self.failures += u64::from(score.is_failed() && !is_explained);
        if self.outcomes.scores().len() == self.batch.len() {
            self.optimizer.tell(&self.batch, &self.outcomes);
            if self.spent == 1 {
                (self.reviewed.1, self.reviewed.2) = (self.best, self.best_point.clone());
            }
            if standard.is_noisy && !self.patience.is_descent {
                let median = self.median();
                self.centre.follow(
                    &self.batch,
                    self.sorted.iter().fold(median, |a, &b| a.min(b)),
                    median,
                );
            }
            if self.spent - self.reviewed.0 >= self.patience.window {
                self.review(standard);
            }
            self.batch.clear();
            self.outcomes.clear();
            self.handed_out = 0;
        }
    }

    fn median(&mut self) -> Score {
        self.outcomes.scores().clone_into(&mut self.sorted);
        *self.sorted.select_nth_unstable(self.batch.len() / 2).1
    }

    fn review(&mut self, standard: Standard) {
        let (median, (spent, best, point)) = (self.median(), &mut self.reviewed);
        let ways = self.best_point.iter().zip(&*point).zip(&self.spans);
        self.idle = if self.best < *best { 0 } else { self.idle + 1 };
        let review = Review {
            spent: self.spent,
            best: self.best,
            movement: best.gap_to(self.best).max(median.gap_to(self.best)),
            travel: ways.map(|((to, from), span)| (to - from).abs() / span).reduce(f64::max),
            failing: std::mem::take(&mut self.failures) as f64 / (self.spent - *spent) as f64,
            idle: self.idle,
        };
        self.end = self.patience.judge(&review, standard);
        (*spent, *best) = (self.spent, self.best);
        point.clone_from(&self.best_point);
    }
}
