//! Decides whether a claim is supported, contradicted or left open.

use evo_study::report::Tone;

use super::resample::Estimate;

/// A statistic decides a claim once it is this many standard errors from its bound. With the usual
/// two or three, too many of the several hundred verdicts would change with the seed.
pub(crate) const DECISIVE: f64 = 4.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Verdict {
    Supported,
    Inconclusive,
    Contradicted,
}

/// Where a statistic has to lie for a claim to hold.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Bound {
    Above(f64),
    Below(f64),
    Between(f64, f64),
}

impl Bound {
    /// How many standard errors the `estimate` lies inside the bound. Outside, it is negative.
    pub(crate) fn margin(self, estimate: Estimate) -> f64 {
        let distance = match self {
            Self::Above(least) => estimate.value - least,
            Self::Below(most) => most - estimate.value,
            Self::Between(least, most) => (estimate.value - least).min(most - estimate.value),
        };
        if distance == 0.0 { 0.0 } else { distance / estimate.error }
    }
}

impl std::fmt::Display for Bound {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Above(least) => write!(f, "above {least}"),
            Self::Below(most) => write!(f, "below {most}"),
            Self::Between(least, most) => write!(f, "between {least} and {most}"),
        }
    }
}

impl Verdict {
    pub(crate) fn of(margin: f64) -> Self {
        match margin {
            margin if margin > DECISIVE => Self::Supported,
            margin if margin < -DECISIVE => Self::Contradicted,
            _ => Self::Inconclusive,
        }
    }

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Supported => "supported",
            Self::Inconclusive => "inconclusive",
            Self::Contradicted => "contradicted",
        }
    }

    pub(crate) fn tone(self) -> Tone {
        match self {
            Self::Supported => Tone::Good,
            Self::Inconclusive => Tone::Plain,
            Self::Contradicted => Tone::Bad,
        }
    }
}

#[test]
fn only_a_clear_figure_decides() {
    use Verdict::*;
    let judge = |bound: Bound, value, error| Verdict::of(bound.margin(Estimate { value, error }));
    assert_eq!(
        [0.6, 0.55, 0.45, 0.4, f64::NAN].map(|value| judge(Bound::Above(0.5), value, 0.02)),
        [Supported, Inconclusive, Inconclusive, Contradicted, Inconclusive]
    );
    assert_eq!(
        [0.5, 0.69, 0.8, 0.2].map(|value| judge(Bound::Between(0.3, 0.7), value, 0.02)),
        [Supported, Inconclusive, Contradicted, Contradicted]
    );
    // Runs that all tie show neither that one is better, nor that it is worse.
    assert_eq!(judge(Bound::Below(0.5), 0.5, 0.0), Inconclusive);
}
