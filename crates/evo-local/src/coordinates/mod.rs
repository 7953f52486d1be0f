mod line;

use evo_core::parts::{Evaluator, check, script};
use evo_core::{Algorithm, Error, Optimizer, Score, Setup};
use serde::{Deserialize, Serialize};

use crate::restarts::local;
use line::Line;
pub(crate) use line::vertex;

/// The parameters of a global search along one coordinate at a time.
///
/// It searches one line per coordinate, all through the same base point. Each round adds a point to
/// every line: by parabolic interpolation if that predicts an improvement, and otherwise in the gap
/// most likely to hide the optimum. The round then tries the best values of all lines together. A
/// sum of terms in one variable each is solved in about a hundred rounds. The method follows Baudiš
/// and Pošík's Brent-STEP (2015).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CoordinateSearch {
    /// The number of rounds per base point.
    pub rounds: usize,
    /// Whether to restart once a new base point brings no improvement. Restarts alternate between
    /// points near the best one and random points.
    pub restarts: bool,
}

evo_core::setters!(CoordinateSearch { rounds: usize, restarts: bool });

impl Default for CoordinateSearch {
    fn default() -> Self {
        Self { rounds: 60, restarts: true }
    }
}

impl Algorithm for CoordinateSearch {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        let (rounds, n) = (self.rounds, setup.domain.dimension());
        check::within("rounds", rounds, 1..=1000)?;
        check::population("the dimension", n, 1, n)?;
        Ok(local(setup, self.restarts, move |mut setup| {
            let best = setup.start.take().unwrap_or_default();
            script(n, |evaluator| {
                Search { setup, evaluator, best, score: Score::FAILED }.run(rounds)
            })
        }))
    }
}

struct Search {
    setup: Setup,
    evaluator: Evaluator,
    best: Vec<f64>,
    score: Score,
}

impl Search {
    async fn run(mut self, rounds: usize) {
        self.score = self.evaluator.evaluate_one(&self.best).await;
        let mut first_gain = None;
        loop {
            let before = self.score;
            self.explore(rounds).await;
            let gain = before.gap_to(self.score);
            if self.score == before || gain < 1e-3 * *first_gain.get_or_insert(gain) {
                return;
            }
        }
    }

    /// Evaluates the batch, and keeps its best point if that is an improvement.
    async fn evaluate(&mut self) {
        self.evaluator.evaluate().await;
        for (point, &score) in self.evaluator.batch().iter().zip(self.evaluator.scores()) {
            if score < self.score {
                self.best.copy_from_slice(point);
                self.score = score;
            }
        }
    }

    /// Searches the lines through the best point.
    async fn explore(&mut self, rounds: usize) {
        let base = self.best.clone();
        let mut lines: Vec<Line> = base.iter().map(|&x| Line::new(x, self.score, rounds)).collect();
        let mut asked = Vec::with_capacity(base.len());
        for _ in 0..rounds {
            let batch = self.evaluator.new_batch();
            for (j, line) in lines.iter_mut().enumerate() {
                if let Some(x) = line.propose(&self.setup.domain, j, &mut self.setup.rng) {
                    batch.push(&base)[j] = x;
                    asked.push(j);
                }
            }
            self.evaluate().await;
            let mut gained = false;
            for (index, j) in asked.drain(..).enumerate() {
                gained |= lines[j]
                    .insert(self.evaluator.batch()[index][j], self.evaluator.scores()[index]);
            }
            if gained && lines.len() > 1 {
                self.evaluator
                    .new_batch()
                    .add()
                    .iter_mut()
                    .zip(&lines)
                    .for_each(|(x, line)| *x = line.best().0);
                self.evaluate().await;
            }
        }
        self.merge(&base, &lines).await;
    }

    /// Applies the lines' best values one at a time, because their gains do not add up if the
    /// variables interact.
    async fn merge(&mut self, base: &[f64], lines: &[Line]) {
        let mut order: Vec<usize> = (0..lines.len()).collect();
        order.sort_by_key(|&j| lines[j].best().1);
        for j in order {
            let x = lines[j].best().0;
            if x != base[j] && x != self.best[j] {
                self.evaluator.new_batch().push(&self.best)[j] = x;
                self.evaluate().await;
            }
        }
    }
}
