//! Refines the real variables between discrete moves.

use evo_core::{Algorithm, Score};

use super::search::Search;
use super::sums::Effect;
use crate::point::Point;
use crate::{QuasiNewton, TrustRegion};

/// The first step in the real variables, as a fraction of the box.
const FIRST_STEP: f64 = 0.1;
/// The most real variables, constraints and variables in all for quadratic models. With more real
/// variables, a model learns too slowly for so short a descent. With more of the others, it takes
/// too long.
const MOST_MODELLED: (usize, usize, usize) = (10, 100, 100);
/// A descent continues while it gains 1% of its total gain per review or, if it trails a rival,
/// half of the gap.
const PACE: (f64, f64) = (0.01, 0.5);

impl Search {
    fn reals(&self) -> usize {
        self.best.x.len() - self.discrete.len()
    }

    /// Refines the real variables roughly, and returns whether the best point improved.
    pub(super) async fn polish(&mut self) -> bool {
        let before = self.best.score;
        if self.reals() > 0 {
            self.descend(self.best.clone(), None).await;
        }
        self.best.score < before
    }

    /// Refines the real variables after each single move in turn, until one gives an improvement.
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

    /// Extrapolates along the valley from `last` to the best point, doubling the stride of variable
    /// `j` each time.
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

    /// Descends in the real variables while the gains are large enough, as set by `PACE`.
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
        // The iterations between two reviews. SQP may leave the feasible region for a while, and a
        // model without constraints has to learn its curvature first.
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
                    None if self.discrete.is_empty() => 0.0,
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
