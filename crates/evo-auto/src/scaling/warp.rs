//! A second view of the box, in which a variable that spans many decades is logarithmic.

use evo_core::{Domain, math};

use crate::tuning::scaling::{RATIO_FROM_ZERO, WIDE_RATIO};

/// The largest ratio that a warp spreads out, as a natural logarithm.
const MOST_STRETCH: f64 = 30.0;

/// A map of the box onto itself.
#[derive(Clone, Default)]
pub(crate) struct Warp(Vec<Axis>);

#[derive(Clone, Copy)]
struct Axis {
    j: usize,
    /// The bound nearer to 0, and the signed distance from it to the other bound.
    near: f64,
    extent: f64,
    /// The logarithm of the ratio between the scales at the two ends.
    stretch: f64,
}

impl Warp {
    /// Warps each real variable whose bounds have the same sign and a large ratio. A bound of 0
    /// gives no ratio, so variables with such a bound are warped only once one of them is tiny at
    /// the `best` point.
    pub(crate) fn new(domain: &Domain, best: Option<&[f64]>) -> Self {
        let ends = |j: usize| {
            let (lower, upper) = (domain.lower()[j], domain.upper()[j]);
            if lower >= 0.0 { (lower, upper) } else { (upper, lower) }
        };
        let smallness = |j: usize| {
            best.filter(|x| ends(j).0 == 0.0 && x[j] != 0.0).map_or(0.0, |x| ends(j).1 / x[j])
        };
        // A log-scaled variable is logarithmic already.
        let linear = (0..domain.dimension()).filter(|&j| !domain.is_log(j));
        let has_tiny = linear.clone().any(|j| smallness(j) >= WIDE_RATIO);
        let axis = |j: usize| {
            let ratio = match ends(j) {
                (0.0, _) if has_tiny => (WIDE_RATIO * smallness(j)).max(RATIO_FROM_ZERO),
                (0.0, _) => return None,
                (near, far) => far / near,
            };
            let ((near, far), stretch) = (ends(j), math::ln(ratio).min(MOST_STRETCH));
            (ratio >= WIDE_RATIO && !domain.is_integer(j) && domain.span(j) == (far - near).abs())
                .then_some(Axis { j, near, extent: far - near, stretch })
        };
        Self(linear.filter_map(axis).collect())
    }

    /// Maps a point from the episode's coordinates to the problem's.
    pub(crate) fn apply(&self, point: &mut [f64]) {
        for &Axis { j, near, extent, stretch } in &self.0 {
            point[j] = near
                + extent
                    * (math::expm1(stretch * ((point[j] - near) / extent)) / math::expm1(stretch));
        }
    }

    pub(crate) fn invert(&self, point: &mut [f64]) {
        for &Axis { j, near, extent, stretch } in &self.0 {
            point[j] = near
                + extent
                    * (math::ln_1p((point[j] - near) / extent * math::expm1(stretch)) / stretch)
                        .min(1.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use evo_core::{Problem, Setup};

    #[test]
    fn only_wide_ranges_of_one_sign_turn_logarithmic() {
        let bounds = [(1.0, 1e4), (-1e4, -1.0), (-1.0, 1e4), (1.0, 9.0), (0.0, 1.0), (0.0, 1.0)];
        let domain = Setup::new(&Problem::new(bounds), 1, 0).unwrap().domain;
        let warp = Warp::new(&domain, Some(&[0.0, 0.0, 0.0, 0.0, 0.3, 1e-4]));
        let middle = bounds.map(|(lower, upper)| (lower + upper) / 2.0);
        let close =
            |a: [f64; 6], b: [f64; 6]| a.iter().zip(b).all(|(a, b)| (a / b - 1.0).abs() < 1e-12);
        let mut point = middle;
        warp.apply(&mut point);
        assert!(
            close(point, [100.0, -100.0, 4999.5, 5.0, 1.0 / (1.0 + 1e5_f64.sqrt()), 1.0 / 1001.0]),
            "{point:?}"
        );
        warp.invert(&mut point);
        assert!(close(point, middle));
    }
}
