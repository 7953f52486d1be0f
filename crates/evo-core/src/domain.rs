use std::sync::Arc;

use crate::{Batch, Levels, Rng, Variable, math, vector};

/// The box that an algorithm searches: one real coordinate for each variable that is not fixed.
///
/// A log-scaled variable is represented by its logarithm. An integer's range is widened by half a
/// unit at each end, so that every value gets an equal share, and the coordinate is rounded before
/// the objective sees it. A variable with [`Levels`] is represented by the index of its level.
#[derive(Debug, Clone, PartialEq)]
pub struct Domain {
    lower: Vec<f64>,
    upper: Vec<f64>,
    /// The lower and upper bounds of the region that is sampled. By default it is the whole box.
    focus: [Vec<f64>; 2],
    scales: Vec<Scale>,
    /// The variable behind each coordinate, if it has levels.
    with_levels: Vec<Option<Arc<Variable>>>,
    /// The variable behind each coordinate, if it has a rounding.
    with_rounding: Vec<Option<Arc<Variable>>>,
}

/// How a coordinate turns into the value of its variable.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Scale {
    integer: bool,
    log: bool,
    least: f64,
    greatest: f64,
}

impl Scale {
    fn coordinate(self, value: f64) -> f64 {
        if self.log { math::ln(value) } else { value }
    }
}

impl Domain {
    /// Builds the domain from variables that have been validated and are not fixed.
    pub(crate) fn new<'a>(variables: impl Iterator<Item = &'a Variable>) -> Self {
        let (lower, upper, scales, with_levels, with_rounding) = Default::default();
        let mut domain =
            Self { lower, upper, focus: Default::default(), scales, with_levels, with_rounding };
        for variable in variables {
            let last = variable.last_index();
            let (least, greatest) = last.map_or(variable.range(), |last| (0.0, last));
            let (integer, log) =
                (variable.integer || last.is_some(), variable.log && last.is_none());
            let scale = Scale { integer, log, least, greatest };
            let margin = if integer { 0.5 } else { 0.0 };
            domain.with_levels.push(last.map(|_| Arc::new(variable.clone())));
            domain.with_rounding.push(variable.rounding.map(|_| Arc::new(variable.clone())));
            let lower = scale.coordinate(least - margin);
            domain.lower.push(lower);
            // Neighbouring floats can have the same logarithm, but the width must not be zero.
            domain.upper.push(scale.coordinate(greatest + margin).max(lower.next_up()));
            domain.scales.push(scale);
        }
        domain.focus = [domain.lower.clone(), domain.upper.clone()];
        domain
    }

    /// Restricts sampling along coordinate `j` to the range from `from` to `to`. Nothing changes if
    /// that range does not overlap the box.
    ///
    /// [`span`](Self::span) then returns the length of the overlap. The bounds do not change, so a
    /// search can still leave the focused range. This gives a sensible scale to a variable whose
    /// bounds are huge only because it is really unbounded.
    pub fn focus(&mut self, j: usize, from: f64, to: f64) {
        let (from, to) = (from.max(self.lower[j]), to.min(self.upper[j]));
        if from < to {
            (self.focus[0][j], self.focus[1][j]) = (from, to);
        }
    }

    /// The domain that consists of these `coordinates` only.
    #[must_use]
    pub fn part(&self, coordinates: &[usize]) -> Self {
        fn pick<T: Clone>(all: &[T], coordinates: &[usize]) -> Vec<T> {
            coordinates.iter().map(|&j| all[j].clone()).collect()
        }
        Self {
            lower: pick(&self.lower, coordinates),
            upper: pick(&self.upper, coordinates),
            focus: self.focus.each_ref().map(|end| pick(end, coordinates)),
            scales: pick(&self.scales, coordinates),
            with_levels: pick(&self.with_levels, coordinates),
            with_rounding: pick(&self.with_rounding, coordinates),
        }
    }

    pub(crate) fn has_rounding(&self) -> bool {
        self.with_rounding.iter().any(Option::is_some)
    }

    /// The value that the objective receives for `coordinate`, if variable `j` has a rounding.
    pub(crate) fn after_rounding(&self, j: usize, coordinate: f64) -> Option<f64> {
        Some(self.with_rounding[j].as_ref()?.rounded(self.value(j, coordinate)))
    }

    /// The range of the [focus](Self::focus) along coordinate `j`. By default it equals the bounds.
    #[inline]
    pub fn focused(&self, j: usize) -> (f64, f64) {
        (self.focus[0][j], self.focus[1][j])
    }

    /// How many coordinates there are.
    #[inline]
    pub fn dimension(&self) -> usize {
        self.lower.len()
    }

    /// The lower bound of each coordinate.
    #[inline]
    pub fn lower(&self) -> &[f64] {
        &self.lower
    }

    /// The upper bound of each coordinate, always above the lower one.
    #[inline]
    pub fn upper(&self) -> &[f64] {
        &self.upper
    }

    /// The length of the box along coordinate `j`, or of the [focus](Self::focus) if one is set.
    #[inline]
    pub fn span(&self, j: usize) -> f64 {
        self.focus[1][j] - self.focus[0][j]
    }

    /// The [`span`](Self::span) of each coordinate.
    pub fn spans(&self) -> Vec<f64> {
        (0..self.dimension()).map(|j| self.span(j)).collect()
    }

    /// Whether coordinate `j` stands for an integer.
    #[inline]
    pub fn is_integer(&self, j: usize) -> bool {
        self.scales[j].integer
    }

    /// Whether coordinate `j` is the logarithm of its variable.
    pub fn is_log(&self, j: usize) -> bool {
        self.scales[j].log
    }

    /// Moves the integer coordinate `j` by `steps` values from `at`, and returns the new
    /// coordinate. The move stops at the smallest or the largest value.
    pub fn integer_step(&self, j: usize, at: f64, steps: f64) -> f64 {
        let scale = self.scales[j];
        scale.coordinate((self.rounded(j, at) + steps).clamp(scale.least, scale.greatest))
    }

    /// Whether coordinate `j` is categorical, which means that its values have no order.
    #[inline]
    pub fn is_choice(&self, j: usize) -> bool {
        matches!(
            self.with_levels[j].as_deref(),
            Some(Variable { levels: Some(Levels::Choices(_)), .. })
        )
    }

    /// How many values the integer coordinate `j` has.
    pub fn count(&self, j: usize) -> u64 {
        (self.scales[j].greatest - self.scales[j].least) as u64 + 1
    }

    /// The zero-based index of the value that the integer coordinate `j` has at position `at`.
    pub fn place(&self, j: usize, at: f64) -> u64 {
        (self.rounded(j, at) - self.scales[j].least) as u64
    }

    /// The coordinate of the value with this index. It is the inverse of [`place`](Self::place).
    pub fn at_place(&self, j: usize, place: u64) -> f64 {
        self.integer_step(j, self.lower[j], place as f64)
    }

    /// A uniform random value of coordinate `j`, within the [focus](Self::focus).
    #[inline]
    pub fn sample_coordinate(&self, j: usize, rng: &mut Rng) -> f64 {
        rng.between(self.focus[0][j], self.focus[1][j])
    }

    /// Adds `count` uniform random points to `batch`, within the [focus](Self::focus).
    pub fn sample(&self, count: usize, batch: &mut Batch, rng: &mut Rng) {
        vector::dispatch(
            #[inline(always)]
            || {
                for _ in 0..count {
                    let columns = [rng.uniforms(self.dimension()), &self.focus[0], &self.focus[1]];
                    vector::update(batch.add(), columns, |_, [u, lower, upper]| {
                        lower + u * (upper - lower)
                    });
                }
            },
        );
    }

    /// Whether every point of `batch` lies strictly inside the bounds.
    #[inline(always)]
    pub fn surrounds(&self, batch: &Batch) -> bool {
        vector::inside(batch.as_flat(), &self.lower, &self.upper)
    }

    /// Clamps `point` to the bounds. A NaN coordinate becomes the lower bound.
    #[inline(always)]
    pub fn clamp(&self, point: &mut [f64]) {
        vector::update(point, [&self.lower, &self.upper], |x, [lower, upper]| {
            vector::clamp(x, lower, upper)
        });
    }

    /// The value of the variable behind coordinate `j`.
    pub(crate) fn value(&self, j: usize, coordinate: f64) -> f64 {
        let rounded = self.rounded(j, coordinate);
        self.with_levels[j].as_ref().map_or(rounded, |variable| variable.value_at(rounded))
    }

    /// The value of the variable behind coordinate `j`, or the index of its level if it has levels.
    fn rounded(&self, j: usize, coordinate: f64) -> f64 {
        let Scale { integer, log, least, greatest } = self.scales[j];
        // The bounds themselves must be reachable, whatever exp(ln(bound)) rounds to.
        if coordinate <= self.lower[j] {
            return least;
        }
        if coordinate >= self.upper[j] {
            return greatest;
        }
        let value = if log { math::exp(coordinate) } else { coordinate };
        (if integer { value.round() + 0.0 } else { value }).clamp(least, greatest)
    }

    /// Converts a variable's value to coordinate `j`.
    pub(crate) fn coordinate(&self, j: usize, value: f64) -> f64 {
        let value = self.with_levels[j].as_ref().map_or(value, |variable| variable.index_of(value));
        self.scales[j].coordinate(value).clamp(self.lower[j], self.upper[j])
    }
}
