use evo_core::parts::{Evaluator, Levy, Population, rank};
use evo_core::{Rng, Setup, vector};

use crate::Cuckoo;

pub(crate) struct Search {
    size: usize,
    discovery_rate: f64,
    levy: Levy,
    setup: Setup,
    evaluator: Evaluator,
    nests: Population,
}

/// A flight on each coordinate, scaled by the distance from the best nest.
fn fly(egg: &mut [f64], best: &[f64], step: f64, flights: &[f64], normals: &[f64]) {
    vector::update(egg, [best, flights, normals], |x, [best, flight, normal]| {
        x + step * flight * normal * (x - best)
    });
}

/// Adds `share * (a - b)` to the coordinates whose draw exceeds `rate`.
fn walk(egg: &mut [f64], [a, b]: [&[f64]; 2], share: f64, rate: f64, draws: &[f64]) {
    vector::update(egg, [a, b, draws], |x, [a, b, u]| {
        x + if u > rate { share * (a - b) } else { 0.0 }
    });
}

impl Search {
    pub(crate) fn new(cuckoo: &Cuckoo, setup: Setup, evaluator: Evaluator) -> Self {
        let (levy, nests) = (Levy::new(cuckoo.exponent), Population::new(setup.domain.dimension()));
        Self {
            size: cuckoo.population,
            discovery_rate: cuckoo.discovery_rate,
            levy,
            setup,
            evaluator,
            nests,
        }
    }

    async fn draw_nests(&mut self, count: usize) {
        self.setup.domain.sample(count, self.evaluator.new_batch(), &mut self.setup.rng);
        self.evaluator.evaluate().await;
    }

    /// Applies `change` to a copy of each nest, and replaces the nest if the copy is better.
    async fn lay_eggs(&mut self, mut change: impl FnMut(&mut [f64], &Population, &mut Rng)) {
        let eggs = self.evaluator.new_batch();
        for nest in 0..self.size {
            change(eggs.push(self.nests.point(nest)), &self.nests, &mut self.setup.rng);
        }
        self.evaluator.evaluate().await;
        for (nest, &score) in self.evaluator.scores().iter().enumerate() {
            self.nests.offer(nest, &self.evaluator.batch()[nest], score);
        }
    }

    pub(crate) async fn two_phase(mut self, step: f64) {
        let Self { size, discovery_rate, levy, .. } = self;
        self.draw_nests(size).await;
        self.nests.extend(self.evaluator.batch(), self.evaluator.outcomes());
        let mut flights = vec![0.0; self.setup.domain.dimension()];
        loop {
            self.lay_eggs(|egg, nests, rng| {
                levy.sample(&mut flights, rng);
                fly(egg, nests.best_point(), step, &flights, rng.normals(flights.len()));
            })
            .await;
            let share = self.setup.rng.uniform();
            self.lay_eggs(|egg, nests, rng| {
                let pair = [(); 2].map(|()| nests.point(rng.index(size)));
                walk(egg, pair, share, discovery_rate, rng.uniforms(egg.len()));
            })
            .await;
        }
    }

    pub(crate) async fn one_flight(mut self, steps: Vec<f64>) {
        let abandoned = ((self.discovery_rate * self.size as f64) as usize).min(self.size - 1);
        let mut order = Vec::new();
        self.draw_nests(self.size).await;
        self.nests.extend(self.evaluator.batch(), self.evaluator.outcomes());
        loop {
            let rng = &mut self.setup.rng;
            let (egg, nest) = (self.evaluator.new_batch().add(), rng.index(self.size));
            self.levy.sample(egg, rng);
            vector::update(egg, [self.nests.point(nest), &steps], |flight, [x, step]| {
                x + step * flight
            });
            self.evaluator.evaluate().await;
            self.nests.offer(
                rng.index(self.size),
                &self.evaluator.batch()[0],
                self.evaluator.scores()[0],
            );

            rank(self.nests.scores(), &mut order);
            self.draw_nests(abandoned).await;
            for (index, &nest) in order[self.size - abandoned..].iter().enumerate() {
                self.nests.replace(
                    nest,
                    &self.evaluator.batch()[index],
                    self.evaluator.scores()[index],
                );
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flight_scales_with_the_distance_from_the_best() {
        let mut egg = [3.0, 1.0];
        fly(&mut egg, &[1.0, 1.0], 0.5, &[2.0; 2], &[-0.25; 2]);
        assert_eq!(egg, [2.5, 1.0]);
    }

    #[test]
    fn a_walk_spares_the_coordinates_under_the_rate() {
        let mut egg = [1.0, 1.0];
        walk(&mut egg, [&[5.0, 5.0], &[1.0, 1.0]], 0.5, 0.25, &[0.2, 0.3]);
        assert_eq!(egg, [1.0, 3.0]);
    }
}
