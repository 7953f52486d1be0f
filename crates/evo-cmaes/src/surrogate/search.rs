//! The generations of a search, and which points its models learn from.

use evo_core::parts::{Archive, Evaluator, rank};
use evo_core::{Batch, Score, Setup, vector};
use nalgebra::{DMatrix, DVector};

use super::process::{Kernel, Process, Sites};
use super::{SAMPLES_PER_EVALUATION, SurrogateCmaes};
use crate::strategy::{Form, Strategy};

/// The most training points, per variable and in all. A fit's time grows with their cube.
const SITES: (usize, usize) = (20, 150);
/// Training points lie within this multiple of a typical sample's distance from the mean.
const REACH: f64 = 4.0;
/// This many other kernels are tried in a generation.
const VARIATIONS: usize = 2;
const FIRST_KERNEL: Kernel = Kernel { radial: 1.0, width: 2.0, noise: 0.01 };
/// Failures may be scattered, so their model is a smooth one.
const FAILURE_KERNEL: Kernel = Kernel { radial: 0.3, width: 2.0, noise: 0.3 };
/// Restarts double the population up to this.
const MOST_SAMPLES: usize = 1000;

struct Search {
    setup: Setup,
    evaluator: Evaluator,
    archive: Archive,
    kernel: Kernel,
    variations: usize,
    /// The generation and then its mean, with their predicted scores.
    samples: Batch,
    scores: Vec<Score>,
    order: Vec<usize>,
    whitened: Batch,
}

fn most_sites(n: usize) -> usize {
    (SITES.0 * n).min(SITES.1)
}

pub(super) async fn run(
    parameters: SurrogateCmaes,
    mut population: usize,
    mut setup: Setup,
    evaluator: Evaluator,
) {
    let (n, mut start) = (setup.domain.dimension(), setup.start.take());
    let mut archive = Archive::new(n, setup.constraints.count(), 2 * most_sites(n));
    setup.known.iter().for_each(|(x, score, constraints)| archive.push(x, score, constraints));
    let mut search = Search {
        setup,
        evaluator,
        archive,
        kernel: FIRST_KERNEL,
        variations: 0,
        samples: Batch::new(n),
        scores: Vec::new(),
        order: Vec::new(),
        whitened: Batch::new(n),
    };
    loop {
        let mut own = search.setup.fork();
        own.start = start.take();
        let form = Form { full: true, mirrored: false, noisy: false };
        let mut strategy = Strategy::new(own, population, parameters.step, form);
        while !strategy.has_converged() {
            search.generation(&mut strategy).await;
        }
        if !parameters.restarts {
            return;
        }
        population = (2 * population).min(MOST_SAMPLES).max(population);
    }
}

impl Search {
    async fn generation(&mut self, strategy: &mut Strategy) {
        self.samples.clear();
        strategy.sample(&mut self.samples);
        let size = self.samples.len();
        self.samples.add().iter_mut().zip(strategy.centre()).for_each(|(x, mean)| *x = mean);
        self.predict(strategy, 0);
        rank(&self.scores, &mut self.order);
        self.order
            .truncate(size.div_ceil(SAMPLES_PER_EVALUATION).next_multiple_of(self.setup.width));

        let batch = self.evaluator.new_batch();
        self.order.iter().for_each(|&index| _ = batch.push(&self.samples[index]));
        self.evaluator.evaluate().await;
        self.archive.extend(self.evaluator.batch(), self.evaluator.outcomes());

        self.predict(strategy, VARIATIONS);
        for (&index, &score) in self.order.iter().zip(self.evaluator.scores()) {
            self.scores[index] = score;
        }
        strategy.update(&self.scores[..size]);
    }

    /// Predicts the scores of the samples. Without a model, they all rank last.
    fn predict(&mut self, strategy: &Strategy, variations: usize) {
        self.whitened.clear();
        self.archive.iter().for_each(|(x, ..)| strategy.whiten(x, &mut self.whitened));
        let (with_value, all) = (self.nearest(|score| !score.is_failed()), self.nearest(|_| true));
        let (outputs, failure) =
            (self.fit_outputs(&with_value, variations), self.fit_failure(&all));
        self.scores.clear();
        for sample in self.samples.iter() {
            self.whitened.clear();
            strategy.whiten(sample, &mut self.whitened);
            let fails =
                failure.as_ref().is_some_and(|model| model.predict(&self.whitened[0])[0] > 0.0);
            self.scores.push(outputs.as_ref().filter(|_| !fails).map_or(
                Score::FAILED,
                |(model, offsets)| {
                    let predicted = model.predict(&self.whitened[0]) + offsets;
                    self.setup.constraints.score(predicted[0], &predicted.as_slice()[1..])
                },
            ));
        }
    }

    /// The archive indices of the points near the mean, or none if they are too few for a model.
    fn nearest(&self, counts: impl Fn(Score) -> bool) -> Vec<usize> {
        let n = self.whitened.dimension();
        let distances: Vec<f64> =
            self.whitened.iter().map(|z| (vector::dot(z, z) / n as f64).sqrt()).collect();
        let is_usable =
            |&i: &usize| counts(self.archive.scores()[i]) && distances[i] < 100.0 * REACH;
        let mut chosen: Vec<usize> = (0..distances.len()).filter(is_usable).collect();
        chosen.sort_by(|&a, &b| distances[a].total_cmp(&distances[b]));
        let within = chosen.partition_point(|&i| distances[i] < REACH);
        chosen.truncate(if chosen.len() < n + 2 {
            0
        } else {
            within.min(most_sites(n)).max(n + 2)
        });
        chosen
    }

    /// A model of the value and the constraints, and the offsets to add to its predictions.
    fn fit_outputs(
        &mut self,
        chosen: &[usize],
        variations: usize,
    ) -> Option<(Process, DVector<f64>)> {
        let (archive, count) = (&self.archive, 1 + self.setup.constraints.count());
        let output = |place: usize, output: usize| match output.checked_sub(1) {
            None => archive.scores()[place].value(),
            Some(index) => archive.constraints(place)[index].clamp(-1e100, 1e100),
        };
        let best = *chosen.iter().min_by_key(|&&place| archive.scores()[place])?;
        let offsets = DVector::from_fn(count, |k, _| output(best, k));
        let outputs =
            DMatrix::from_fn(chosen.len(), count, |i, k| output(chosen[i], k) - offsets[k]);

        let (sites, values) = (Sites::new(&self.whitened, chosen), outputs.column(0).into());
        let mut factor = sites.factorize(self.kernel)?;
        for _ in 0..variations {
            self.variations += 1;
            let rival = sites.factorize(self.kernel.varied(self.variations));
            factor = rival
                .filter(|rival| rival.deviance(&values) < factor.deviance(&values))
                .unwrap_or(factor);
            self.kernel = factor.kernel;
        }
        Some((sites.fit(&factor, &outputs), offsets))
    }

    /// A model that is positive where evaluations fail, or `None` if none has failed.
    fn fit_failure(&self, chosen: &[usize]) -> Option<Process> {
        let has_failed = |k: usize| self.archive.scores()[chosen[k]].is_failed();
        (0..chosen.len()).any(has_failed).then_some(())?;
        let signs =
            DMatrix::from_fn(chosen.len(), 1, |k, _| if has_failed(k) { 1.0 } else { -1.0 });
        let sites = Sites::new(&self.whitened, chosen);
        let factor = sites.factorize(FAILURE_KERNEL)?;
        Some(sites.fit(&factor, &signs))
    }
}
