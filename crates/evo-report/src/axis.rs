use std::ops::Range;

use evo_core::math;

use super::number;

/// The most names that fit on an axis.
const MAX_NAMES: usize = 10;
/// The most characters in all of an axis's names together.
const MAX_NAME_CHARACTERS: usize = 40;

/// One axis of a [`Chart`](super::Chart). It spans the data unless it is given a range.
#[derive(Debug, Clone)]
pub struct Axis {
    pub(super) label: String,
    log: bool,
    range: Option<(f64, f64)>,
    names: Vec<String>,
}

impl Axis {
    /// A linear axis.
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), log: false, range: None, names: Vec::new() }
    }

    /// A logarithmic axis. Values of 0 or less are drawn on its lower edge.
    pub fn log(label: impl Into<String>) -> Self {
        Self { log: true, ..Self::linear(label) }
    }

    /// A categorical axis, with these names at the positions 0, 1, 2 and so on.
    pub fn named(label: impl Into<String>, names: Vec<String>) -> Self {
        Self { range: Some((-0.5, names.len() as f64 - 0.5)), names, ..Self::linear(label) }
    }

    /// The same axis over a fixed range.
    #[must_use]
    pub fn from_to(self, lower: f64, upper: f64) -> Self {
        Self { range: Some((lower, upper)), ..self }
    }

    /// Lays the axis out for these data.
    pub(super) fn fit(&self, data: impl Iterator<Item = f64>) -> Scale {
        let place = |x: f64| if self.log { math::log10(x) } else { x };
        let values: Vec<f64> = self.range.map_or_else(|| data.collect(), |(a, b)| vec![a, b]);
        let places = || values.iter().map(|&x| place(x)).filter(|place| place.abs() < 1e300);
        let mut lower = places().reduce(f64::min).unwrap_or(0.0);
        let mut upper = places().reduce(f64::max).unwrap_or(1.0);
        if self.log && self.range.is_none() {
            lower = lower.floor() - f64::from(values.iter().any(|&x| x <= 0.0));
            upper = upper.max(lower + 1.0);
        } else if upper - lower <= 1e-12 * upper.abs().max(1e-280) {
            let margin = if upper == 0.0 { 1.0 } else { 0.1 * upper.abs().max(1e-270) };
            (lower, upper) = (lower - margin, upper + margin);
        }
        let rough = (upper - lower) / 5.5;
        let decade = math::pow(10.0, math::log10(rough).floor());
        let step = [1.0, 2.0, 5.0].map(|m| m * decade).into_iter().find(|&step| step >= rough);
        let step = step.unwrap_or(10.0 * decade).max(if self.log { 1.0 } else { 0.0 });
        if !self.log && self.range.is_none() && lower - (lower / step).floor() * step < 0.5 * step {
            lower = (lower / step).floor() * step;
        }
        let first = (lower / step - 1e-9).ceil();
        let ticks = (0..12)
            .map(|i| (first + f64::from(i)) * step)
            .filter(|&tick| tick <= upper + 1e-9 * step);
        let every = self.names.len().div_ceil(MAX_NAMES).max(1);
        let named = (0..self.names.len()).step_by(every).map(|place| place as f64);
        let ticks = if self.names.is_empty() { ticks.collect() } else { named.collect() };
        Scale { log: self.log, range: lower..upper, ticks, step, names: self.names.clone() }
    }
}

/// An axis as it is drawn. Positions on a logarithmic axis are base-10 logarithms.
pub(super) struct Scale {
    log: bool,
    pub(super) range: Range<f64>,
    pub(super) ticks: Vec<f64>,
    step: f64,
    names: Vec<String>,
}

impl Scale {
    /// Where `x` is drawn.
    pub(super) fn place(&self, x: f64) -> f64 {
        let place = if self.log { math::log10(x.max(0.0)) } else { x };
        place.clamp(self.range.start, self.range.end)
    }

    pub(super) fn label(&self, tick: f64) -> String {
        if let Some(name) = self.names.get(tick as usize) {
            let room = MAX_NAME_CHARACTERS / self.ticks.len();
            return if name.chars().count() > room {
                name.chars().take(room - 1).chain(['…']).collect()
            } else {
                name.clone()
            };
        }
        if self.log {
            return if (-2.0..=3.0).contains(&tick) {
                number(math::pow(10.0, tick), 1)
            } else {
                format!("1e{tick}")
            };
        }
        let (unit, suffix) = match self.step {
            1e9.. => (1.0, ""),
            2e5.. => (1e6, "M"),
            1e3.. => (1e3, "k"),
            _ => (1.0, ""),
        };
        let decade = |x: f64| (math::log10(x.abs()) + 1e-9).floor();
        let digits = (decade(tick) - decade(self.step)).max(0.0) as usize + 1;
        if tick == 0.0 { "0".into() } else { number(tick / unit, digits) + suffix }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis, data: &[f64]) -> Vec<String> {
        let scale = axis.fit(data.iter().copied());
        scale.ticks.iter().map(|&tick| scale.label(tick)).collect()
    }

    #[test]
    fn ticks_are_round_and_distinct() {
        assert_eq!(
            labels(Axis::linear(""), &[1.0, 50_100.0]),
            ["0", "10k", "20k", "30k", "40k", "50k"]
        );
        assert_eq!(
            labels(Axis::linear(""), &[255.98, 256.02]),
            ["255.98", "255.99", "256.00", "256.01", "256.02"]
        );
        assert_eq!(labels(Axis::log(""), &[3e-37, 2e4, 0.0]), ["1e-30", "1e-20", "1e-10", "1"]);
    }

    #[test]
    fn odd_data_still_give_a_range() {
        for data in [
            &[][..],
            &[0.0],
            &[5.0, 5.0],
            &[f64::NAN, f64::INFINITY],
            &[f64::MIN, f64::MAX],
            &[5e-324],
        ] {
            for axis in [Axis::linear(""), Axis::log("")] {
                let scale = axis.fit(data.iter().copied());
                assert!(scale.range.start < scale.range.end && !scale.ticks.is_empty(), "{data:?}");
            }
        }
    }
}
