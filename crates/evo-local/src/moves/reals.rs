//! What the search does about the real variables.

use evo_core::{Algorithm, Score};

use super::search::Search;
use super::sums::Effect;
use crate::point::Point;
use crate::{QuasiNewton, TrustRegion};

/// The first step over the reals, as a share of the box.
const FIRST_STEP: f64 = 0.1;
/// In more reals, a model learns too slowly for so short a descent. With more constraints, or more
/// variables in all, it takes too long.
const MOST_MODELLED: (usize, usize, usize) = (10, 100, 100);
/// A descent goes on while an iteration gains this share of its gains so far, or of the gap to a rival.
const PACE: (f64, f64) = (0.01, 0.5);

impl Search {
    fn reals(&self) -> usize {
        self.best.x.len() - self.whole.len()
    }

    /// Polishes the reals roughly, and says whether that has gained.
    pub(super) async fn polish(&mut self) -> bool {
        let before = self.best.score;
        if self.reals() > 0 {
            self.descend(self.best.clone(), None).await;
        }
        self.best.score < before
    }

    /// Polishes the reals after each single move, until one gains.
    pub(super) async fn relax(&mut self) -> bool {
        let before = self.best.clone();
        for index in 0..if self.reals() > 0 { self.effects.len() } else { 0 } {
            let (Effect { j, to, score, changes }, mut moved) =
                (&self.effects[index], self.best.clone());
            (moved.x[*j], moved.score) = (*to, *score);
            moved.constraints.iter_mut().zip(&changes[1..]).for_each(|(g, change)| *g += change);
            let j = *j;
            self.descend(moved, Some(before.score)).await;
            if self.best.score < before.score {
                self.pursue(j, before).await;
                return true;
            }
        }
        false
    }

    /// Follows the valley that has led from `last` to the best point, by strides of variable `j`
    /// that double.
    async fn pursue(&mut self, j: usize, mut last: Point) {
        while !self.setup.domain.is_choice(j) && self.best.score < last.score {
            let (domain, here) = (&self.setup.domain, self.best.clone());
            let place = |x: f64| domain.place(j, x) as f64;
            let stride = place(here.x[j]) - place(last.x[j]);
            let to = domain.integer_step(j, here.x[j], 2.0 * stride);
            let share = (place(to) - place(here.x[j])) / stride;
            if !share.is_normal() {
                return;
            }
            let mut ahead: Vec<f64> =
                here.x.iter().zip(&last.x).map(|(now, then)| now + share * (now - then)).collect();
            ahead[j] = to;
            domain.clamp(&mut ahead);
            self.evaluator.new_batch().push(&ahead);
            self.evaluate().await;
            self.descend(Point::of(&self.evaluator, 0), Some(here.score)).await;
            last = here;
        }
    }

    /// Descends over the reals while that gains enough: beside what it has gained already or, if it
    /// has a `rival`, beside the gap to that.
    async fn descend(&mut self, from: Point, rival: Option<Score>) {
        let mut setup = self.setup.fork();
        (setup.start, setup.width) = (Some(from.x.clone()), 1);
        let by_models = self.models
            && self.reals() <= MOST_MODELLED.0
            && from.constraints.len() <= MOST_MODELLED.1
            && from.x.len() <= MOST_MODELLED.2;
        let started = match by_models {
            true => TrustRegion { step: FIRST_STEP, restarts: false }.start(setup),
            false => QuasiNewton { step: FIRST_STEP, restarts: false }.start(setup),
        };
        let Ok(mut descent) = started else { return };
        // Between two reviews. SQP may leave the feasible region for a while, and a model without
        // constraints to lean on needs its curvature first.
        let iterations = match (by_models, from.constraints.is_empty()) {
            (true, true) => 2,
            (false, false) => 3,
            _ => 1,
        };
        let (mut spent, mut reviewed, mut reached, mut is_first) =
            (0, from.score, from.score, true);
        loop {
            descent.ask(self.evaluator.new_batch(), 0.0);
            if std::mem::take(&mut is_first) {
                let mut known = evo_core::Outcomes::default();
                known.push(from.score, &from.constraints);
                descent.tell(self.evaluator.batch(), &known);
                continue;
            }
            self.evaluate().await;
            let Some(&best) = self.evaluator.scores().iter().min() else { return };
            descent.tell(self.evaluator.batch(), self.evaluator.outcomes());
            (spent, reached) = (spent + self.evaluator.batch().len(), reached.min(best));
            if spent >= iterations * (self.reals() + 3) {
                let needed = match rival.filter(|&rival| rival < reached) {
                    Some(rival) => {
                        PACE.1
                            * Some(reached.gap_to(rival))
                                .filter(|gap| gap.is_finite())
                                .unwrap_or(reached.violation())
                    }
                    None if self.whole.is_empty() => 0.0,
                    None => {
                        PACE.0
                            * Some(from.score.gap_to(reached))
                                .filter(|gain| gain.is_finite())
                                .unwrap_or((from.score.value() - reached.value()).abs())
                    }
                };
                if reviewed.gap_to(reached) <= needed {
                    return;
                }
                (spent, reviewed) = (0, reached);
            }
        }
    }
}
