//! One search, from its start to its convergence. The equation numbers are the tutorial's.

use evo_core::math::{exp, square};
use evo_core::parts::rank;
use evo_core::{Batch, Score, Setup, vector};

use crate::fold::Fold;
use crate::noise::{self, Noise};
use crate::rates::Rates;
use crate::shape::Shape;
use crate::stagnation::Stagnation;

/// The largest standard deviation, as a fraction of the box. Much wider samples fold all over the
/// box, so selection becomes random and nothing makes the step size shrink again.
const WIDEST: f64 = 0.25;

/// The least standard deviation of an integer variable, in units of its spacing. A tenth of the
/// samples then round to another value.
const MARGIN: f64 = 0.3;

/// What stays the same over restarts.
#[derive(Clone, Copy)]
pub(crate) struct Form {
    pub(crate) full: bool,
    pub(crate) mirrored: bool,
    pub(crate) noisy: bool,
}

pub(crate) struct Strategy {
    setup: Setup,
    rates: Rates,
    folds: Vec<Fold>,
    /// A sample is `mean + step × scales ∘ y`, with y normal of the covariance `shape`.
    mean: Vec<f64>,
    step: f64,
    scales: Vec<f64>,
    shape: Shape,
    /// The evolution paths p_σ and p_c.
    step_path: Vec<f64>,
    shape_path: Vec<f64>,
    /// The variance that p_σ would have by now under random selection.
    path_variance: f64,
    /// How much the covariance has changed since it was factorized.
    staleness: f64,
    /// The z and the y of the current generation.
    normals: Batch,
    steps: Batch,
    order: Vec<usize>,
    /// Scratch: a weight for each sample.
    weights: Vec<f64>,
    pub(crate) stagnation: Stagnation,
    form: Form,
    noise: Noise,
    collapsed: bool,
    /// For asynchronous runs: the mirror image of the last sample, and whether the generation came
    /// from `adopt`.
    image: Option<Vec<f64>>,
    is_adopted: bool,
}

impl Strategy {
    pub(crate) fn new(mut setup: Setup, population: usize, step: f64, form: Form) -> Self {
        let (domain, n) = (&setup.domain, setup.domain.dimension());
        let folds: Vec<Fold> = (0..n).map(|j| Fold::new(domain, j)).collect();
        let mean = match &setup.start {
            Some(start) => folds.iter().zip(start).map(|(fold, &x)| fold.invert(x)).collect(),
            None => (0..n).map(|j| domain.sample_coordinate(j, &mut setup.rng)).collect(),
        };
        Self {
            rates: Rates::new(n, population, form.full),
            folds,
            mean,
            step,
            scales: domain.spans(),
            shape: Shape::identity(n, form.full),
            step_path: vec![0.0; n],
            shape_path: vec![0.0; n],
            path_variance: 0.0,
            staleness: 0.0,
            normals: Batch::new(n),
            steps: Batch::new(n),
            order: Vec::new(),
            weights: Vec::new(),
            stagnation: Stagnation::new(n, population),
            form,
            noise: Noise::default(),
            collapsed: false,
            image: None,
            is_adopted: false,
            setup,
        }
    }

    pub(crate) fn has_converged(&self) -> bool {
        self.collapsed || self.stagnation.is_over()
    }

    /// The mean, in the box.
    pub(crate) fn centre(&self) -> impl Iterator<Item = f64> {
        self.folds.iter().zip(&self.mean).map(|(fold, &mean)| fold.apply(mean))
    }

    /// Adds `point` to `into`, in the coordinates in which the samples are standard normal.
    pub(crate) fn whiten(&self, point: &[f64], into: &mut Batch) {
        let z = into.push(point);
        for ((z, centre), scale) in z.iter_mut().zip(self.centre()).zip(&self.scales) {
            *z = (*z - centre) / (self.step * scale);
        }
        self.shape.whiten(z);
    }

    /// Eqs. 38-40.
    pub(crate) fn sample(&mut self, batch: &mut Batch) {
        self.normals.clear();
        let (n, size) = (self.mean.len(), self.rates.weights.len());
        let drawn = if self.form.mirrored { size.div_ceil(2) } else { size };
        for _ in 0..drawn {
            self.normals.push(self.setup.rng.normals(n));
        }
        // The mirror images come last. On a plateau, ties keep their order, so an image next to its
        // original would be selected with it and cancel it.
        for original in 0..size - drawn {
            self.normals.add();
            let (before, image) = self.normals.as_flat_mut().split_at_mut((drawn + original) * n);
            image.iter_mut().zip(&before[original * n..]).for_each(|(image, z)| *image = -z);
        }
        // The driver puts the start first, and the start is the mean.
        if self.setup.start.take().is_some() {
            self.normals[0].fill(0.0);
        }
        if self.form.noisy {
            self.normals.as_flat_mut().copy_within(..n, (size - 1) * n);
        }
        vector::dispatch(
            #[inline(always)]
            || {
                self.shape.transform(&self.normals, &mut self.steps);
                for y in self.steps.iter() {
                    let point = batch.add();
                    vector::update(point, [&self.mean, &self.scales, y], |_, [mean, scale, y]| {
                        mean + self.step * scale * y
                    });
                    point.iter_mut().zip(&self.folds).for_each(|(x, fold)| *x = fold.apply(*x));
                }
            },
        );
    }

    pub(crate) fn population(&self) -> usize {
        self.rates.weights.len()
    }

    /// Writes one sample to `point`, and returns its position before folding.
    pub(crate) fn draw(&mut self, point: &mut [f64]) -> Vec<f64> {
        self.normals.clear();
        match self.image.take() {
            Some(z) => _ = self.normals.push(&z),
            None => {
                let z = self.normals.push(self.setup.rng.normals(point.len()));
                self.image = self.form.mirrored.then(|| z.iter().map(|z| -z).collect());
            }
        }
        if self.setup.start.take().is_some() {
            self.normals[0].fill(0.0);
        }
        self.shape.transform(&self.normals, &mut self.steps);
        let ways = self.steps[0].iter().zip(&self.scales);
        let place: Vec<f64> =
            ways.zip(&self.mean).map(|((y, scale), mean)| mean + self.step * scale * y).collect();
        point
            .iter_mut()
            .zip(self.folds.iter().zip(&place))
            .for_each(|(x, (fold, &at))| *x = fold.apply(at));
        place
    }

    /// Uses `places` as the generation, although some may come from an earlier distribution.
    /// Distant ones are pulled toward the mean, as Hansen (2011) does with injected points.
    pub(crate) fn adopt(&mut self, places: &Batch) {
        let n = self.mean.len() as f64;
        let farthest = n.sqrt() + 2.0 * n / (n + 2.0);
        self.is_adopted = true;
        self.normals.clear();
        self.steps.clear();
        for place in places.iter() {
            let y = self.steps.push(place);
            vector::update(y, [&self.mean, &self.scales], |x, [mean, scale]| {
                (x - mean) / (self.step * scale)
            });
            let z = self.normals.push(y);
            self.shape.whiten(z);
            let share = (farthest / vector::dot(z, z).sqrt()).min(1.0);
            y.iter_mut().chain(z).for_each(|x| *x *= share);
        }
    }

    pub(crate) fn update(&mut self, scores: &[Score]) {
        rank(scores, &mut self.order);
        let is_level =
            self.stagnation.observe(scores[self.order[0]], scores[self.order[scores.len() / 2]]);

        vector::dispatch(
            #[inline(always)]
            || {
                let length = self.follow_paths();
                self.adapt_shape();
                self.adapt_step(
                    length,
                    is_level && scores[self.order[0]] == scores[self.order[scores.len() - 1]],
                );
                self.staleness += self.rates.rank_one + self.rates.rank_mu;
                if self.staleness * self.mean.len() as f64 > 0.1 {
                    self.staleness = 0.0;
                    self.collapsed |= !self.shape.factorize();
                }
            },
        );
        let twins_tie = scores[0] == scores[scores.len() - 1];
        if self.form.noisy && self.noise.observe(&self.order, twins_tie) {
            self.step *= noise::WIDENING;
            self.stagnation = Stagnation::new(self.mean.len(), scores.len());
        }
        self.check_spreads();
    }

    /// Eqs. 41-43 and 45: moves the mean and both paths. Returns the length of p_σ over its
    /// expected length.
    #[inline(always)]
    fn follow_paths(&mut self) -> f64 {
        let Rates { ref weights, step_path: cs, shape_path: cc, normal_length, .. } = self.rates;
        let better = || self.order.iter().zip(weights).take(weights.len() / 2);
        // A sample and its mirror image cancel. Unless the paths allow for that, the step size
        // shrinks too soon.
        let drawn = if self.form.mirrored && !self.is_adopted {
            weights.len().div_ceil(2)
        } else {
            weights.len()
        };
        self.weights.clear();
        self.weights.resize(drawn, 0.0);
        for (&sample, weight) in better() {
            self.weights[sample % drawn] += if sample < drawn { *weight } else { -weight };
        }
        let parents = 1.0 / vector::dot(&self.weights, &self.weights);
        self.step_path.iter_mut().for_each(|p| *p *= 1.0 - cs);
        for (&sample, weight) in better() {
            vector::add_scaled(
                &mut self.step_path,
                (cs * (2.0 - cs) * parents).sqrt() * weight,
                &self.normals[sample],
            );
        }
        self.path_variance = square(1.0 - cs) * self.path_variance + cs * (2.0 - cs);
        let length = vector::dot(&self.step_path, &self.step_path).sqrt() / normal_length;
        // h_σ: p_c is stalled while the step size grows fast, or it would stretch the covariance
        // too.
        let calm = length / self.path_variance.sqrt() < 1.4 + 2.0 / (self.mean.len() + 1) as f64;
        let gain = if calm { (cc * (2.0 - cc) * parents).sqrt() } else { 0.0 };
        self.shape_path.iter_mut().for_each(|p| *p *= 1.0 - cc);
        for (&sample, weight) in better() {
            vector::add_scaled(&mut self.shape_path, gain * weight, &self.steps[sample]);
            let (factor, y) = (weight * self.step, &self.steps[sample]);
            vector::update(&mut self.mean, [&self.scales, y], |mean, [scale, y]| {
                mean + factor * scale * y
            });
        }
        length
    }

    /// Eqs. 46 and 47.
    #[inline(always)]
    fn adapt_shape(&mut self) {
        let Rates { ref weights, rank_one, rank_mu, .. } = self.rates;
        self.weights.clear();
        self.weights.resize(weights.len() + 1, rank_one);
        for (&sample, &weight) in self.order.iter().zip(weights) {
            let z = &self.normals[sample];
            let tamed =
                if weight < 0.0 { z.len() as f64 / (vector::dot(z, z) + 1e-30) } else { 1.0 };
            self.weights[sample] = rank_mu * weight * tamed;
        }
        self.steps.push(&self.shape_path);
        let kept = 1.0 - rank_one - rank_mu * weights.iter().sum::<f64>();
        self.shape.update(kept, &self.steps, &self.weights);
    }

    /// Eq. 44. On a plateau the step size grows, to find the plateau's edge.
    fn adapt_step(&mut self, length: f64, on_plateau: bool) {
        let change = self.rates.step_path / self.rates.step_damping * (length - 1.0);
        self.step *= exp(change.min(1.0) + if on_plateau { 0.3 } else { 0.0 });
    }

    /// Keeps each coordinate's standard deviation below `WIDEST`, and an integer's above its
    /// margin. Also detects when no real coordinate can move any more.
    fn check_spreads(&mut self) {
        let (domain, n) = (&self.setup.domain, self.mean.len());
        let (mut reals, mut frozen) = (0, 0);
        for j in 0..n {
            let spread = self.step * self.scales[j] * self.shape.variance(j).sqrt();
            let mut least = 0.0;
            if domain.is_integer(j) {
                let at = self.folds[j].apply(self.mean[j]);
                let unit =
                    (domain.integer_step(j, at, 1.0) - domain.integer_step(j, at, -1.0)) / 2.0;
                least = unit * (self.rates.parents / n as f64).min(MARGIN);
            } else {
                reals += 1;
                frozen += usize::from(spread < 4e-16 * self.mean[j].abs() + 1e-17 * domain.span(j));
            }
            self.scales[j] *= spread.max(least).min(WIDEST * domain.span(j)) / spread;
            self.collapsed |= !(self.scales[j].is_finite() && self.mean[j].is_finite());
        }
        self.collapsed |= (reals > 0 && frozen == reals) || !(1e-200..1e100).contains(&self.step);
    }
}
