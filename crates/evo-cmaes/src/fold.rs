//! Maps the real line into a variable's bounds. The map is the identity inside, a parabola within a
//! margin of each bound, and a reflection beyond.

use evo_core::Domain;

const MARGIN: f64 = 0.05;

#[derive(Clone, Copy)]
pub(crate) struct Fold {
    lower: f64,
    upper: f64,
    margin: f64,
}

impl Fold {
    pub(crate) fn new(domain: &Domain, j: usize) -> Self {
        // A parabola would make an integer's end values more likely than the others.
        let margin = if domain.is_integer(j) { 0.0 } else { MARGIN * domain.span(j) };
        Self { lower: domain.lower()[j], upper: domain.upper()[j], margin }
    }

    #[inline(always)]
    pub(crate) fn apply(&self, x: f64) -> f64 {
        let Self { lower, upper, margin } = *self;
        if (lower + margin <= x) & (x <= upper - margin) { x } else { self.near_a_bound(x) }
    }

    fn near_a_bound(&self, x: f64) -> f64 {
        let Self { lower, upper, margin } = *self;
        let (left, right) = (lower - margin, upper + margin);
        let period = 2.0 * (right - left);
        let x = if (x - left).abs() > period { left + (x - left) % period } else { x };
        let x = if x < left { 2.0 * left - x } else { x };
        let x = if x > right { 2.0 * right - x } else { x };
        let parabola =
            |depth: f64| if margin > 0.0 { depth * (depth / (4.0 * margin)) } else { 0.0 };
        match x {
            _ if x < lower + margin => lower + parabola(x - left),
            _ if x > upper - margin => upper - parabola(right - x),
            _ => x,
        }
    }

    /// A point on the real line that maps to `x`.
    pub(crate) fn invert(&self, x: f64) -> f64 {
        let Self { lower, upper, margin } = *self;
        match x {
            _ if x < lower + margin => lower - margin + 2.0 * margin.sqrt() * (x - lower).sqrt(),
            _ if x > upper - margin => upper + margin - 2.0 * margin.sqrt() * (upper - x).sqrt(),
            _ => x,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fold_is_smooth_at_the_walls_and_can_be_undone() {
        let fold = Fold { lower: 0.0, upper: 20.0, margin: 1.0 };
        assert_eq!(
            [7.0, 1.0, 0.0, -1.0, -2.0, -9.0, 21.0, 20.0, 51.0].map(|x| fold.apply(x)),
            [7.0, 1.0, 0.25, 0.0, 0.25, 7.0, 20.0, 19.75, 7.0]
        );
        assert_eq!([0.25, 7.0, 20.0].map(|x| fold.invert(x)), [0.0, 7.0, 21.0]);
    }
}
