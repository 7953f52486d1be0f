//! What was shown of a claim.

use evo_study::report::Tone;

pub(crate) const METHOD: [&str; 3] = [
    "Between two sets of runs, the effect is A12: the chance that a run of the first beats a run of the second, averaged over \
     the problems. Its 95% interval comes from resampling the runs. A claim is supported if the interval lies above 0.5, and \
     contradicted if below; otherwise no difference was found. For “better or similar” the mark is 0.44, the edge of a small \
     effect. The counts are Mann-Whitney tests on each problem, under Holm's correction at the level 0.05. Errors within a \
     problem's tolerance count as equal.",
    "Published tables give no runs to test. There we count the cells in which the first is ahead, level and behind, by the \
     paper's own statistic, and the majority decides.",
    "A claim is not testable where a verdict would rest on our reconstruction of an algorithm, or on a budget that the paper \
     does not give. The figures are shown even so.",
];

/// An A12 above this is no worse than a small effect (Vargha and Delaney, 2000).
const SIMILAR: f64 = 0.44;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Verdict {
    Supported,
    NoDifference,
    Contradicted,
    NotTestable(&'static str),
}

impl Verdict {
    pub(crate) fn of_interval((lower, upper): (f64, f64), or_similar: bool) -> Self {
        let mark = if or_similar { SIMILAR } else { 0.5 };
        match (lower > mark, upper < mark) {
            (true, _) => Self::Supported,
            (_, true) => Self::Contradicted,
            _ => Self::NoDifference,
        }
    }

    pub(crate) fn of_cells([ahead, level, behind]: [usize; 3], or_similar: bool) -> Self {
        match (ahead + if or_similar { level } else { 0 }).cmp(&behind) {
            std::cmp::Ordering::Greater => Self::Supported,
            std::cmp::Ordering::Equal => Self::NoDifference,
            std::cmp::Ordering::Less => Self::Contradicted,
        }
    }

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Supported => "supported",
            Self::NoDifference => "no difference found",
            Self::Contradicted => "contradicted",
            Self::NotTestable(_) => "not testable",
        }
    }

    pub(crate) fn tone(self) -> Tone {
        match self {
            Self::Supported => Tone::Good,
            Self::NoDifference => Tone::Mixed,
            Self::Contradicted => Tone::Bad,
            Self::NotTestable(_) => Tone::Plain,
        }
    }
}

#[test]
fn a_lack_of_evidence_contradicts_nothing() {
    use Verdict::*;
    let intervals = [(0.51, 0.7), (0.45, 0.55), (0.45, 0.49), (0.3, 0.43)];
    assert_eq!(
        intervals.map(|i| Verdict::of_interval(i, false)),
        [Supported, NoDifference, Contradicted, Contradicted]
    );
    assert_eq!(
        intervals.map(|i| Verdict::of_interval(i, true)),
        [Supported, Supported, Supported, Contradicted]
    );
    assert_eq!(
        [false, true].map(|similar| Verdict::of_cells([0, 6, 0], similar)),
        [NoDifference, Supported]
    );
}
