//! Makes new points from the front by several kinds of step, and adapts how often each is used.

use evo_core::parts::Pareto;
use evo_core::{Setup, math, vector};

use super::niches::Niches;
use crate::nsga2::polynomial;

/// Each kind's selection weight gets this fraction of the total added, so that none dies out.
const FLOOR: f64 = 0.04;
/// The sums of gains and trials are multiplied by this after each trial.
const FADE: f64 = 0.996;
/// A neighbour is the nearest of this many random points from the niches.
const REACH: usize = 6;
/// How many gaps are drawn to find a wide one, and how many neighbours `Step::Smoothing` averages.
const GAPS: usize = 8;
const SMOOTHING_NEIGHBOURS: usize = 4;
/// The standard deviation of the logarithm of a step's length.
const JITTER: f64 = 0.7;
/// The greatest distribution index of a step in one variable.
const FINEST_INDEX: f64 = 300.0;
/// A trial is good if it gains 30% of the typical gain, which is a moving average with rate 0.02.
const GOOD: (f64, f64) = (0.3, 0.02);
/// The fraction of good trials at which a step's scale stays constant, and the rate at which it
/// adapts.
const STEADY: (f64, f64) = (0.15, 0.15);
const LEAST_SCALE: f64 = 1e-4;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Step {
    /// Toward a neighbour, or away from it.
    Along,
    /// Into a wide gap of a front of two objectives.
    Gap,
    /// A normally distributed step in all variables.
    Across,
    /// By the difference of two neighbours.
    Differential,
    /// Toward the mean of some neighbours.
    Smoothing,
    /// A step of any length in one variable.
    Single,
    /// Copies some variables from another point.
    Crossover,
}

const STEPS: [Step; 7] = [
    Step::Along,
    Step::Gap,
    Step::Across,
    Step::Differential,
    Step::Smoothing,
    Step::Single,
    Step::Crossover,
];

pub(super) struct Breeder {
    setup: Setup,
    /// For each kind: the fading sums of its gains and of its trials, and the scale of its steps.
    gains: [f64; STEPS.len()],
    trials: [f64; STEPS.len()],
    scales: [f64; STEPS.len()],
    typical: f64,
    spans: Vec<f64>,
}

impl Breeder {
    pub(super) fn new(setup: Setup) -> Self {
        Self {
            spans: setup.domain.spans(),
            setup,
            gains: [0.0; STEPS.len()],
            trials: [0.0; STEPS.len()],
            // The scale of `Across` is a fraction of the box, and that of `Differential` a fraction
            // of a difference.
            scales: STEPS.map(|step| if step == Step::Across { 0.05 } else { 0.5 }),
            typical: 0.0,
        }
    }

    fn choose(&mut self, front: &Pareto) -> Step {
        let rates =
            STEPS.map(|step| self.gains[step as usize] / (self.trials[step as usize] + 1.0));
        let floor = FLOOR * rates.iter().sum::<f64>() + f64::MIN_POSITIVE;
        let (has_gaps, mut sum) = (front.len() > 2 && front.values(0).len() == 2, 0.0);
        let sums = STEPS.map(|step| {
            sum += if step != Step::Gap || has_gaps { rates[step as usize] + floor } else { 0.0 };
            sum
        });
        STEPS[self.setup.rng.weighted_index(&sums)]
    }

    pub(super) fn breed(&mut self, child: &mut [f64], niches: &Niches, front: &Pareto) -> Step {
        let step = self.choose(front);
        let (Setup { domain, rng, .. }, n) = (&mut self.setup, child.len());
        let direction = rng.index(niches.best_points.len());
        let parent = &niches.best_points[direction];
        child.copy_from_slice(parent);
        let scale = self.scales[step as usize] * math::exp_moderate(JITTER * rng.normal());
        let add = |child: &mut [f64], factor: f64, plus: &[f64], minus: &[f64]| {
            vector::update(child, [plus, minus], |x, [a, b]| x + factor * (a - b))
        };
        match step {
            Step::Along => {
                add(child, rng.between(-1.0, 0.7), niches.neighbour(direction, REACH, rng), parent)
            }
            Step::Gap => {
                let tried = (0..GAPS)
                    .map(|_| rng.index(front.len() - 1))
                    .map(|index| (niches.gap(front, index), index));
                let index = tried.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |it| it.1);
                child.copy_from_slice(front.point(index));
                add(child, rng.between(0.3, 0.7), front.point(index + 1), front.point(index));
            }
            Step::Across => vector::update(child, [&self.spans, rng.normals(n)], |x, [span, z]| {
                x + scale * span * z
            }),
            Step::Differential => {
                let [a, b] = [(); 2].map(|()| niches.neighbour(direction, REACH / 2, rng));
                add(child, scale, a, if std::ptr::eq(a, b) { parent } else { b });
            }
            Step::Smoothing => (0..SMOOTHING_NEIGHBOURS).for_each(|_| {
                add(
                    child,
                    rng.between(0.0, 2.0) / SMOOTHING_NEIGHBOURS as f64,
                    niches.neighbour(direction, REACH, rng),
                    parent,
                )
            }),
            Step::Single => {
                let j = rng.index(n);
                child[j] = match domain.is_integer(j) && !domain.is_choice(j) && rng.chance(0.5) {
                    true => {
                        domain.integer_step(j, child[j], if rng.chance(0.5) { 1.0 } else { -1.0 })
                    }
                    false => {
                        polynomial(child[j], j, math::pow(FINEST_INDEX, rng.uniform()), domain, rng)
                    }
                };
            }
            Step::Crossover => {
                let (other, rate) =
                    (&niches.best_points[rng.index(niches.best_points.len())], rng.uniform());
                vector::update(child, [other, rng.uniforms(n)], |x, [other, draw]| {
                    if draw < rate { other } else { x }
                });
            }
        }
        step
    }

    pub(super) fn reward(&mut self, step: Step, gain: f64) {
        self.gains.iter_mut().chain(&mut self.trials).for_each(|sum| *sum *= FADE);
        self.gains[step as usize] += gain;
        self.trials[step as usize] += 1.0;
        let is_good = gain > GOOD.0 * self.typical;
        self.typical += GOOD.1 * (gain - self.typical);
        let scale = &mut self.scales[step as usize];
        *scale = (*scale * math::exp_moderate(STEADY.1 * (f64::from(is_good) - STEADY.0)))
            .clamp(LEAST_SCALE, 1.0);
    }
}
