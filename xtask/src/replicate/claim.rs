//! A paper's headline claim, put to the test at equal evaluations.

use evo_study::report::Tone;
use evo_study::{Versus, Winner, versus};

use super::experiment::{Finished, SHIFTED, Who};

/// Errors under this count as equal: the problem is solved.
const SOLVED: f64 = 1e-8;

pub(crate) const METHOD: &str = "Each claim is a family of comparisons, one for each rival and problem, at equal \
    budgets. Each is a two-sided Mann-Whitney test, with Holm's correction over the family, at the level 0.05. Errors under \
    1e-8 count as equal. A claim holds if it wins more than half of its comparisons and loses at most a tenth, holds in part \
    if it wins more than it loses, and fails otherwise. A12 is the chance that a run of the first beats a run of the second.";

pub(crate) struct Claim {
    pub(crate) text: &'static str,
    pub(crate) heroes: &'static [Who],
    pub(crate) rivals: &'static [Who],
    /// The studies that hold its runs on the paper's own problems.
    pub(crate) studies: &'static [&'static str],
    pub(crate) kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    /// The hero ends with a smaller error.
    Better,
    /// The hero needs fewer evaluations to succeed.
    Faster,
    /// The errors differ, either way.
    Different,
}

pub(crate) struct Comparison {
    /// The places of the hero and the rival among the finished experiments.
    pub(crate) pair: [usize; 2],
    pub(crate) medians: [f64; 2],
    pub(crate) result: Versus,
}

/// One family of comparisons.
pub(crate) struct Evidence {
    kind: Kind,
    pub(crate) comparisons: Vec<Comparison>,
}

impl Claim {
    /// The evidence on the paper's problems, and on shifted ones.
    pub(crate) fn test(&self, finished: &[Finished]) -> [Evidence; 2] {
        [self.studies, &[SHIFTED]].map(|studies| {
            let among = |side: &'static [Who]| {
                let fits = move |&i: &usize| {
                    studies.contains(&finished[i].experiment.study)
                        && side.contains(&finished[i].who())
                };
                (0..finished.len()).filter(fits)
            };
            let terms = |i: usize| {
                (finished[i].function(), finished[i].dimension(), finished[i].sample.budget)
            };
            let pairs: Vec<[usize; 2]> = among(self.heroes)
                .flat_map(|hero| among(self.rivals).map(move |rival| [hero, rival]))
                .filter(|&[hero, rival]| terms(hero) == terms(rival))
                .collect();
            let measure = |i: usize| match self.kind {
                Kind::Faster => finished[i].sample.running_times(),
                _ => finished[i].sample.errors().iter().map(|error| error.max(SOLVED)).collect(),
            };
            let samples: Vec<_> =
                pairs.iter().map(|&[hero, rival]| (measure(hero), measure(rival))).collect();
            let median = |i| evo_core::stats::quantile(&measure(i), 0.5).unwrap_or(f64::NAN);
            let compare = |(pair, result): ([usize; 2], Versus)| Comparison {
                pair,
                medians: pair.map(median),
                result,
            };
            Evidence {
                kind: self.kind,
                comparisons: pairs.into_iter().zip(versus(&samples)).map(compare).collect(),
            }
        })
    }
}

impl Evidence {
    /// The verdict with its counts.
    pub(crate) fn summary(&self) -> (String, Tone) {
        let count = |winner| self.comparisons.iter().filter(|c| c.result.winner == winner).count();
        summarize(self.kind, [Winner::First, Winner::Neither, Winner::Second].map(count))
    }
}

fn summarize(kind: Kind, [won, tied, lost]: [usize; 3]) -> (String, Tone) {
    let total = won + tied + lost;
    let (supporting, opposing, counts) = match kind {
        Kind::Different => (won + lost, 0, format!("{} of {total} differ", won + lost)),
        _ => (won, lost, format!("{won} won, {tied} tied, {lost} lost")),
    };
    let (verdict, tone) = if 2 * supporting > total && 10 * opposing <= total {
        ("holds", Tone::Good)
    } else if supporting > opposing {
        ("in part", Tone::Mixed)
    } else {
        ("fails", Tone::Bad)
    };
    (format!("{verdict}: {counts}"), tone)
}

#[test]
fn a_claim_needs_a_majority_and_few_losses() {
    let tones = [[6, 3, 1], [5, 5, 0], [8, 0, 2], [2, 6, 2], [0, 10, 0]]
        .map(|counts| summarize(Kind::Better, counts).1);
    assert_eq!(tones, [Tone::Good, Tone::Mixed, Tone::Mixed, Tone::Bad, Tone::Bad]);
    assert_eq!(summarize(Kind::Different, [2, 4, 4]).0, "holds: 6 of 10 differ");
}
