//! The evaluations along one parameter, and the slopes of the residuals that follow from them.
//!
//! One short step shows how strongly the model responds. Pairs of steps follow, and each pair gives
//! the slopes of a parabola. The next pair is longer if roughness dominates the error of those
//! slopes, and shorter if curvature does.

use evo_core::{Variable, math, vector};

/// The first step, as a fraction of the parameter's magnitude or of its range, whichever is less.
const FIRST_STEP: f64 = 1e-4;
/// The first pair aims to change the residuals by this fraction of their norm.
const RESPONSE: f64 = 0.3;
/// The first pair's step is between these multiples of the first step.
const FIRST_PAIR: (f64, f64) = (1e-3, 1e3);
/// A later pair is longer or shorter than the best so far by at most this factor.
const MOST_CHANGE: f64 = 50.0;
/// If a parabola misses a sample by more than this fraction, the sample is not used to measure
/// roughness, because its step may have been lost in rounding.
const RESPONSIVE: f64 = 0.3;

fn length(vector: &[f64]) -> f64 {
    vector::dot(vector, vector).sqrt()
}

#[derive(Debug)]
pub(crate) struct Line {
    variable: Variable,
    x: f64,
    /// Each offset from `x`, with its residuals once they have arrived. The first is a single step,
    /// and the rest are pairs.
    samples: Vec<(f64, Option<Vec<f64>>)>,
}

/// The slopes of the residuals, as estimated from one pair of steps.
pub(crate) struct Slopes {
    pub(crate) values: Vec<f64>,
    /// Upper bounds on the norm of the slopes' error, and on the norm of the residuals' roughness.
    pub(crate) error: f64,
    pub(crate) roughness: f64,
    step: f64,
    /// The factor by which the next step should be longer.
    advice: f64,
}

/// One parameter's column of the Jacobian, or the reason why it has none.
pub(crate) enum Column {
    Slopes(Slopes),
    OnABound,
    /// The model fails on every step.
    Failed,
    /// The model does not change here. `changes_elsewhere` is `None` if the bounds were not tried.
    Flat {
        changes_elsewhere: Option<bool>,
    },
}

impl Line {
    pub(crate) fn new(variable: &Variable, x: f64) -> Self {
        Self { variable: variable.clone(), x, samples: Vec::new() }
    }

    fn bounds(&self) -> [f64; 2] {
        [self.variable.lower, self.variable.upper].map(|end| self.variable.rounded(end))
    }

    /// The distance to the nearer bound, and the sign of the direction away from it.
    fn room(&self) -> (f64, f64) {
        let [below, above] = self.bounds().map(|end| (end - self.x).abs());
        (below.min(above), if below > above { -1.0 } else { 1.0 })
    }

    /// The shortest step that is not rounded away.
    pub(crate) fn resolution(&self) -> f64 {
        // Just above a power of ten, rounding to significant digits is coarser.
        let above =
            |it: evo_core::Rounding| it.resolution(self.x.abs() + 4.0 * it.resolution(self.x));
        self.variable.rounding.map_or(0.0, above).max(8.0 * f64::EPSILON * self.x.abs())
    }

    fn longest_step(&self) -> f64 {
        let fifth = (self.variable.upper - self.variable.lower) / 5.0;
        if self.variable.log { fifth.min(self.x / 2.0) } else { fifth }
    }

    fn first_step(&self) -> f64 {
        let range = self.variable.upper - self.variable.lower;
        let least = if self.variable.log { 0.0 } else { FIRST_STEP * range.min(1e4) };
        (FIRST_STEP * (self.x.abs() + least).min(range)).max(self.resolution())
    }

    /// Plans the next evaluations, and returns the parameter's value in each.
    pub(crate) fn extend(&mut self, centre: &[f64]) -> Vec<f64> {
        let ((room, inward), [lower, upper]) = (self.room(), self.bounds());
        let offsets = match self.next_step(centre) {
            _ if self.samples.is_empty() => vec![inward * self.first_step()],
            Some(step) if step <= room => vec![step, -step],
            Some(step) => vec![inward * step, 2.0 * inward * step],
            None => vec![upper - self.x, lower - self.x],
        };
        let value = |offset: f64| self.variable.rounded((self.x + offset).clamp(lower, upper));
        let values: Vec<f64> = offsets.into_iter().map(value).collect();
        self.samples.extend(values.iter().map(|value| (value - self.x, None)));
        values
    }

    /// The length of the next pair. It is `None` if nothing has changed so far, and the ends of the
    /// range are to be tried.
    fn next_step(&self, centre: &[f64]) -> Option<f64> {
        let (first, last) =
            (self.first_step(), self.samples.iter().rev().nth(1).map(|it| it.0.abs()));
        let step = match (last, self.best(centre)) {
            (None, _) => {
                let slope = self.secant(0, centre).map_or(f64::INFINITY, |secant| length(&secant));
                let wanted =
                    if slope > 0.0 { RESPONSE * length(centre) / slope } else { f64::INFINITY };
                wanted.clamp(FIRST_PAIR.0 * first, FIRST_PAIR.1 * first)
            }
            (Some(last), None)
                if self.samples.last()?.1.is_none() || self.samples[1].1.is_none() =>
            {
                last / MOST_CHANGE
            }
            (Some(_), None) => return None,
            (Some(last), Some(best)) => {
                let wanted = best.step * best.advice.clamp(MOST_CHANGE.recip(), MOST_CHANGE);
                // If the last pair went this way and was no better, try a length between it and the
                // best.
                let was_in_vain = last != best.step && (last > best.step) == (wanted > best.step);
                if was_in_vain { (last * best.step).sqrt() } else { wanted }
            }
        };
        Some(step.min(self.longest_step()).max(2.0 * self.resolution()))
    }

    /// Takes the `residuals` at this `value` of the parameter. Returns whether they were asked for.
    pub(crate) fn tell(&mut self, value: f64, residuals: Option<Vec<f64>>) -> bool {
        let mut asked = self.samples.iter_mut().filter(|it| it.0 == value - self.x).peekable();
        let was_asked = asked.peek().is_some();
        asked.for_each(|sample| sample.1.clone_from(&residuals));
        was_asked
    }

    /// Replaces the unanswered samples by those that an earlier release planned.
    pub(crate) fn adopt(&mut self, samples: Vec<(f64, Option<Vec<f64>>)>) {
        self.samples.retain(|sample| sample.1.is_some());
        self.samples
            .extend(samples.into_iter().map(|(value, residuals)| (value - self.x, residuals)));
    }

    fn secant(&self, index: usize, centre: &[f64]) -> Option<Vec<f64>> {
        let (offset, residuals) = self.samples.get(index).filter(|sample| sample.0 != 0.0)?;
        Some(residuals.as_ref()?.iter().zip(centre).map(|(r, c)| (r - c) / offset).collect())
    }

    /// The slopes from the pair that begins at sample `index`.
    fn slopes(&self, index: usize, centre: &[f64]) -> Option<Slopes> {
        let (left, right) = (self.secant(index, centre)?, self.secant(index + 1, centre)?);
        let (a, b) = (self.samples[index].0, self.samples[index + 1].0);
        let secant_at = |offset: f64| -> Vec<f64> {
            left.iter().zip(&right).map(|(l, r)| l + (r - l) * (offset - a) / (b - a)).collect()
        };
        let distance =
            |a: &[f64], b: &[f64]| vector::sum([a, b], |[a, b]| math::square(a - b)).sqrt();
        let (values, step) = (secant_at(0.0), a.abs());
        let size = Some(length(&values)).filter(|size| size.is_normal())?;
        // A pair on one side magnifies both kinds of error.
        let (noise_gain, bend_gain) = if a * b > 0.0 { (2.5, 2.0) } else { (0.7, 0.5) };
        let bend = bend_gain * distance(&left, &right) / size;
        let miss = |other: usize| {
            let offset = self.samples[other].0;
            let miss = distance(&self.secant(other, centre)?, &secant_at(offset));
            (miss < RESPONSIVE * size && offset != a && offset != b).then_some(miss * offset.abs())
        };
        // The two secants differ because of curvature or roughness. Another sample can show that it
        // is curvature, whose effect on the slopes is only of second order.
        let if_rough = bend * size * step / noise_gain;
        let roughness = (0..self.samples.len()).filter_map(miss).fold(if_rough, f64::min);
        let noise = noise_gain * roughness / step / size + f64::EPSILON;
        let is_curved =
            roughness < if_rough / 3.0 || size * step > 3.0 * length(centre) && bend > 0.1;
        let advice = if is_curved {
            math::pow(noise / (2.0 * bend * bend), 1.0 / 3.0).min(0.3 / bend.sqrt()).min(0.7)
        } else {
            (bend / 1e-3).max(4.0)
        };
        let advice = if is_curved && bend > 0.1 { MOST_CHANGE.recip() } else { advice };
        Some(Slopes { error: (noise + bend * bend) * size, values, roughness, step, advice })
    }

    fn best(&self, centre: &[f64]) -> Option<Slopes> {
        let all = (1..self.samples.len()).step_by(2).filter_map(|index| self.slopes(index, centre));
        let near = all
            .filter(|slopes| slopes.step <= 1.5 * self.longest_step().max(2.0 * self.resolution()));
        near.min_by(|a, b| (a.error / length(&a.values)).total_cmp(&(b.error / length(&b.values))))
    }

    /// The column of the Jacobian. With `minds_bounds`, a parameter on a bound has no slopes.
    pub(crate) fn column(&self, centre: &[f64], minds_bounds: bool) -> Column {
        let is_level = |sample: &(f64, Option<Vec<f64>>)| sample.1.as_deref() == Some(centre);
        let is_flat = self.samples.len() >= 3 && self.samples[..3].iter().all(is_level);
        let (best, room) = (self.best(centre).filter(|_| !is_flat), self.room().0);
        let range = self.variable.upper - self.variable.lower;
        // The distance to the bound has to be tiny compared with both the parameter and what the
        // data can resolve.
        let is_on_a_bound = room
            <= 1e-6 * self.x.abs() + if self.variable.log { 0.0 } else { 1e-9 * range }
            && best
                .as_ref()
                .is_none_or(|best| room * length(&best.values) <= 1e-3 * length(centre));
        match best {
            _ if is_flat => {
                let far = Some(&self.samples[3..]).filter(|far| !far.is_empty());
                Column::Flat { changes_elsewhere: far.map(|far| !far.iter().all(is_level)) }
            }
            _ if is_on_a_bound && minds_bounds => Column::OnABound,
            Some(slopes) => Column::Slopes(slopes),
            None => Column::Failed,
        }
    }
}
