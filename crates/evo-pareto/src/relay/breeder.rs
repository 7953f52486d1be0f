//! The kinds of step from the front, and how often each is taken.

use evo_core::parts::Pareto;
use evo_core::{Setup, math, vector};

use super::knob;
use super::niches::Niches;
use crate::nsga2::polynomial;

#[derive(Clone, Copy, PartialEq, Debug)]
enum Step {
    /// To between two neighbours, or beyond one.
    Along,
    /// Into a wide gap of a front of two objectives.
    Gap,
    /// Normal, in all variables.
    Across,
    /// By the difference of two neighbours.
    Differential,
    /// By the bend of three neighbours.
    Bend,
    /// One variable, by any length.
    Single,
    /// Some variables from another point.
    Crossover,
    /// Like recent steps that have paid.
    Learned,
}

const STEPS: [Step; 8] = [
    Step::Along,
    Step::Gap,
    Step::Across,
    Step::Differential,
    Step::Bend,
    Step::Single,
    Step::Crossover,
    Step::Learned,
];

#[derive(Clone, Copy)]
pub(super) struct Birth {
    kind: usize,
}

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
            scales: [0.05, 0.05, 0.05, 0.5, 0.5, 0.5, 0.5, 0.3],
            typical: 0.0,
        }
    }

    fn choose(&mut self, front: &Pareto) -> usize {
        let rates: [f64; STEPS.len()] =
            std::array::from_fn(|kind| self.gains[kind] / (self.trials[kind] + 1.0));
        let floor = knob("FLOOR", 0.04) * rates.iter().sum::<f64>() + f64::MIN_POSITIVE;
        let mut sum = 0.0;
        let off = knob("OFF", 0.0) as usize;
        let sums: [f64; STEPS.len()] = std::array::from_fn(|kind| {
            let is_open = (STEPS[kind] != Step::Gap
                || (front.len() > 2 && front.values(0).len() == 2))
                && off >> kind & 1 == 0;
            sum += if is_open { rates[kind] + floor } else { 0.0 };
            sum
        });
        self.setup.rng.weighted_index(&sums)
    }

    pub(super) fn breed(&mut self, child: &mut [f64], niches: &Niches, front: &Pareto) -> Birth {
        let kind = self.choose(front);
        let (Setup { domain, rng, .. }, n) = (&mut self.setup, child.len());
        let ray = rng.index(niches.holders.len());
        let parent = &niches.holders[ray];
        child.copy_from_slice(parent);
        let scale = self.scales[kind] * math::exp_moderate(knob("JIT", 0.7) * rng.normal());
        let reach = knob("REACH", 6.0) as usize;
        let add = |child: &mut [f64], factor: f64, plus: &[f64], minus: &[f64]| {
            vector::update(child, [plus, minus], |x, [a, b]| x + factor * (a - b))
        };
        match STEPS[kind] {
            Step::Along => {
                let other = niches.neighbour(ray, reach, rng);
                add(child, rng.between(-1.0, 0.7), other, parent);
            }
            Step::Gap => {
                let tried = (0..knob("GAPS", 8.0) as usize).map(|_| rng.index(front.len() - 1));
                let index = tried
                    .max_by(|&a, &b| niches.gap(front, a).total_cmp(&niches.gap(front, b)))
                    .unwrap_or(0);
                child.copy_from_slice(front.point(index));
                add(child, rng.between(0.3, 0.7), front.point(index + 1), front.point(index));
            }
            Step::Across => vector::update(child, [&self.spans, rng.normals(n)], |x, [span, z]| {
                x + scale * span * z
            }),
            Step::Differential => {
                let (a, b) =
                    (niches.neighbour(ray, reach / 2, rng), niches.neighbour(ray, reach / 2, rng));
                add(child, scale, a, if std::ptr::eq(a, b) { parent } else { b });
            }
            Step::Bend => {
                let count = knob("MEAN", 4.0) as usize;
                for _ in 0..count {
                    add(
                        child,
                        rng.between(0.0, 2.0) / count as f64,
                        niches.neighbour(ray, reach, rng),
                        parent,
                    );
                }
            }
            Step::Single => {
                let j = rng.index(n);
                child[j] = match domain.is_integer(j) && !domain.is_choice(j) && rng.chance(0.5) {
                    true => {
                        domain.integer_step(j, child[j], if rng.chance(0.5) { 1.0 } else { -1.0 })
                    }
                    false => polynomial(
                        child[j],
                        j,
                        math::pow(knob("IDX", 300.0), rng.uniform()),
                        domain,
                        rng,
                    ),
                };
            }
            Step::Crossover => {
                let (other, rate) =
                    (&niches.holders[rng.index(niches.holders.len())], rng.uniform());
                vector::update(child, [other, rng.uniforms(n)], |x, [other, draw]| {
                    if draw < rate { other } else { x }
                });
            }
            Step::Learned => {
                for _ in 0..4 {
                    let other = if rng.chance(0.5) {
                        niches.neighbour(ray, reach, rng)
                    } else {
                        front.point(rng.index(front.len()))
                    };
                    add(child, 0.5 * scale * rng.normal(), other, parent);
                }
            }
        }
        Birth { kind }
    }

    pub(super) fn reward(&mut self, Birth { kind }: Birth, gain: f64) {
        let fade = 1.0 - knob("FADE", 0.004);
        self.gains.iter_mut().chain(&mut self.trials).for_each(|sum| *sum *= fade);
        self.gains[kind] += math::pow(gain, knob("POW", 1.0));
        self.trials[kind] += 1.0;
        // A step grows while its gains are no smaller than usual.
        let is_good = gain > knob("GOOD", 0.3) * self.typical;
        self.typical += 0.02 * (gain - self.typical);
        let change = knob("DAMP", 0.15) * (f64::from(is_good) - knob("RATE", 0.15));
        self.scales[kind] =
            (self.scales[kind] * math::exp_moderate(change)).clamp(knob("LEAST", 1e-4), 1.0);
    }
}
