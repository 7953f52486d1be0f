//! How widely an agent scatters its children, and how many it has (eqs. 13-21).

use evo_constraints::bidirectional::Factors;
use evo_core::Score;

use crate::layout::Sizes;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Brood {
    /// Half the side of the cube that holds the children, as a fraction of the box.
    pub(crate) range: f64,
    /// The number of children, before it is rounded.
    pub(crate) scale: f64,
}

/// The bracketed term of eqs. 13-16 (with 1 / AD) and of eqs. 17-19 (with RD or DC).
fn learned(alpha: f64, factor: f64) -> f64 {
    1.0 - alpha + alpha * factor
}

impl Brood {
    /// The brood of a child with these factors: eqs. 13 and 17 for a BA, 14 and 18 for a CA.
    pub(crate) fn of_child(self, alpha: f64, child: Factors) -> Self {
        Self {
            range: 2.0 / 3.0 * learned(alpha, 1.0 / child.absolute) * self.range,
            scale: learned(alpha, child.relative) * self.scale,
        }
    }

    /// The correction by the partition's factors: eqs. 15 and 19 for a PA, 16 and 19 for a CA.
    pub(crate) fn corrected(self, alpha: f64, partition: Factors, reliability: f64) -> Self {
        Self {
            range: (self.range * learned(alpha, 1.0 / partition.absolute)).min(1.0),
            scale: self.scale * learned(alpha, partition.combined(reliability)),
        }
    }

    /// Eq. 20 as printed. It changes nothing in a run, because eq. 10 makes RD at least 1/e.
    pub(crate) fn floored(self, sizes: &Sizes, relative: f64) -> Self {
        if relative <= 0.0 { Self { scale: sizes.floor, ..self } } else { self }
    }

    /// Eq. 21.
    pub(crate) fn limited(self, sizes: &Sizes, score: Score) -> Self {
        let floor = if score.is_feasible() { sizes.floor } else { 1.0 };
        Self { scale: self.scale.clamp(floor, sizes.ceiling), ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use evo_constraints::bidirectional::Scorer;

    #[test]
    fn ranges_and_scales_match_a_hand_calculation() {
        let mut factors = Vec::new();
        Scorer::default().score([(Score::FAILED, Score::FAILED)].into_iter(), &mut factors);
        let mut fit = factors[0];
        (fit.absolute, fit.relative) = (2.0, 0.5);
        let brood = Brood { range: 0.5, scale: 8.0 };
        assert_eq!(brood.of_child(0.5, fit), Brood { range: 0.25, scale: 6.0 });
        assert_eq!(brood.corrected(0.5, fit, 0.5), Brood { range: 0.375, scale: 9.0 });
    }

    #[test]
    fn only_feasible_agents_have_the_floor() {
        let sizes = Sizes { partitions: 1, floor: 2.0, ceiling: 10.0 };
        let brood = |scale| Brood { range: 1.0, scale };
        let limited = [(0.4, 0.0), (0.4, 1.0), (13.0, 1.0)]
            .map(|(scale, violation)| brood(scale).limited(&sizes, Score::new(0.0, violation)));
        assert_eq!(limited, [2.0, 1.0, 10.0].map(brood));
        assert_eq!([0.0, 0.1].map(|rd| brood(7.0).floored(&sizes, rd)), [2.0, 7.0].map(brood));
    }
}
