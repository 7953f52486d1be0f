use evo_core::parts::{Evaluator, Population, check, rank, script};
use evo_core::{Algorithm, Batch, Error, Optimizer, Score, Setup, vector};
use serde::{Deserialize, Serialize};

use crate::restarts::local;

/// The parameters of Nelder and Mead's simplex method (1965), with Gao and Han's coefficients
/// (2012), which depend on the dimension. It asks for one point at a time.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct NelderMead {
    /// The edge length of the first simplex, as a fraction of the box.
    pub step: f64,
    /// Whether to restart after converging, alternately near the best point and at a random one.
    pub restarts: bool,
}

evo_core::setters!(NelderMead { step: f64, restarts: bool });

impl Default for NelderMead {
    fn default() -> Self {
        Self { step: 0.2, restarts: true }
    }
}

impl Algorithm for NelderMead {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        let (step, n) = (self.step, setup.domain.dimension());
        check::within("step", step, 1e-15..=0.5)?;
        check::population("the dimension", n, 1, n + 1)?;
        Ok(local(setup, self.restarts, move |setup| {
            script(n, |evaluator| {
                Simplex { vertices: Population::new(n), order: Vec::new(), setup, evaluator }
                    .run(step)
            })
        }))
    }
}

struct Simplex {
    setup: Setup,
    evaluator: Evaluator,
    vertices: Population,
    order: Vec<usize>,
}

/// Adds the point at the fraction `share` of the way from `from` to `to`.
fn along(batch: &mut Batch, from: &[f64], to: &[f64], share: f64) {
    batch.push(from).iter_mut().zip(to).for_each(|(x, to)| *x += share * (to - *x));
}

impl Simplex {
    async fn run(mut self, step: f64) {
        let (start, domain) = (self.setup.start.take().unwrap_or_default(), &self.setup.domain);
        self.vertices.push(&start, self.evaluator.evaluate_one(&start).await);
        let batch = self.evaluator.new_batch();
        for (j, &x) in start.iter().enumerate() {
            let edge = step * domain.span(j);
            batch.push(&start)[j] += if x + edge <= domain.upper()[j] { edge } else { -edge };
        }
        self.evaluator.evaluate().await;
        self.vertices.extend(self.evaluator.batch(), self.evaluator.outcomes());
        let (n, mut centroid, mut followed) = (start.len(), start, 0);
        rank(self.vertices.scores(), &mut self.order);
        while !self.has_collapsed() {
            // Updating the centroid costs O(n) and recomputing it O(n²). Recompute it every n
            // iterations to clear the rounding errors.
            if followed == 0 {
                centroid.fill(0.0);
                for &vertex in &self.order[..n] {
                    vector::add_scaled(&mut centroid, 1.0 / n as f64, self.vertices.point(vertex));
                }
            }
            let moved = self.order[n];
            let shrank = self.iterate(&centroid).await;
            followed = if shrank { 0 } else { (followed + 1) % n };
            if shrank {
                rank(self.vertices.scores(), &mut self.order);
            } else {
                let scores = self.vertices.scores();
                let place = self.order[..n].partition_point(|&v| scores[v] <= scores[moved]);
                self.order[place..].rotate_right(1);
            }
            let traded = [self.vertices.point(moved), self.vertices.point(self.order[n])];
            vector::update(&mut centroid, traded, |c, [joined, left]| {
                c + (joined - left) / n as f64
            });
        }
    }

    fn has_collapsed(&self) -> bool {
        let (best, worst) = (self.order[0], self.order[self.order.len() - 1]);
        let near = |(j, (a, b)): (usize, (&f64, &f64))| {
            (a - b).abs() <= 1e-13 * self.setup.domain.span(j) + 1e-15 * a.abs()
        };
        self.vertices.scores()[best] == self.vertices.scores()[worst]
            || self
                .vertices
                .point(best)
                .iter()
                .zip(self.vertices.point(worst))
                .enumerate()
                .all(near)
    }

    /// Tries the point at the fraction `share` of the way from the centroid to the worst vertex. If
    /// the point is better, it replaces that vertex.
    async fn try_along(&mut self, centroid: &[f64], share: f64) -> Score {
        let worst = self.order[centroid.len()];
        along(self.evaluator.new_batch(), centroid, self.vertices.point(worst), share);
        self.evaluator.evaluate().await;
        let score = self.evaluator.scores()[0];
        self.vertices.offer(worst, &self.evaluator.batch()[0], score);
        score
    }

    /// One iteration. Returns whether the simplex shrank; if not, only the worst vertex has moved.
    async fn iterate(&mut self, centroid: &[f64]) -> bool {
        let n = centroid.len();
        let per_dimension = 1.0 / n.max(2) as f64;
        let [best, second_worst, worst] =
            [0, n - 1, n].map(|place| self.vertices.scores()[self.order[place]]);
        let reflected = self.try_along(centroid, -1.0).await;
        if reflected < best {
            self.try_along(centroid, 1.0 + 2.0 * per_dimension).await;
        } else if reflected >= second_worst {
            // This is an outside contraction if the reflected point has replaced the worst vertex.
            if self.try_along(centroid, 0.75 - per_dimension / 2.0).await >= worst.min(reflected) {
                self.shrink(1.0 - per_dimension).await;
                return true;
            }
        }
        false
    }

    async fn shrink(&mut self, share: f64) {
        let batch = self.evaluator.new_batch();
        for &vertex in &self.order[1..] {
            along(batch, self.vertices.point(self.order[0]), self.vertices.point(vertex), share);
        }
        self.evaluator.evaluate().await;
        for (index, &vertex) in self.order[1..].iter().enumerate() {
            self.vertices.replace(
                vertex,
                &self.evaluator.batch()[index],
                self.evaluator.scores()[index],
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use evo_core::{Options, Variable, minimize};

    #[test]
    fn it_reflects_expands_and_contracts() {
        let mut seen = Vec::new();
        let vee = |x: &[f64]| {
            seen.push(x[0]);
            (x[0] - 3.5).abs()
        };
        let simplex = NelderMead { step: 0.0625, restarts: false };
        minimize(vee, [Variable::real(-8.0, 8.0).start(0.0)], &simplex, &Options::new(6)).unwrap();
        assert_eq!(seen, [0.0, 1.0, 2.0, 3.0, 5.0, 4.0]);
    }
}
