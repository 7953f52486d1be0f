//! Runs a claim's tests, and merges their verdicts.

use anyhow::Result;
use evo_study::report::{Cell, Tone, number};

use super::claim::{Claim, Figure, Question, Test};
use super::evidence::{CAVEATS, Evidence, TestData};
use super::resample::Estimate;
use super::verdict::{DECISIVE, Verdict};

/// A claim with all its evidence.
pub(crate) struct Finding {
    pub(crate) claim: Claim,
    pub(crate) evidence: Vec<Evidence>,
}

impl TestData<'_> {
    pub(crate) fn examine(&self, claim: Claim) -> Result<Finding> {
        let mut all: Vec<Evidence> = Vec::new();
        for test in &claim.tests {
            for evidence in self.answers(test)? {
                // The paper's own tables are the same for all our readings.
                let is_known = |other: &Evidence| {
                    other.question == Question::OwnNumbers
                        && other.label == evidence.label
                        && other.figures == evidence.figures
                };
                if !all.iter().any(is_known) {
                    all.push(evidence);
                }
            }
        }
        Ok(Finding { claim, evidence: all })
    }

    fn answers(&self, test: &Test) -> Result<Vec<Evidence>> {
        Ok(match test {
            Test::Duel(duel) => {
                let label = |question| {
                    let [subject, rival] = [duel.subject, duel.rival];
                    match question {
                        Question::OwnNumbers => {
                            format!(
                                "{} against {}, both as published",
                                subject.name(),
                                rival.name()
                            )
                        }
                        Question::AgainstPublished => {
                            format!("{} against {} as published", subject.title(), rival.name())
                        }
                        _ => format!("{} against {}", subject.title(), rival.title()),
                    }
                };
                let answer = |&question: &Question| {
                    Some(Evidence { label: label(question), ..duel.test(self, question)? })
                };
                duel.questions.iter().filter_map(answer).collect()
            }
            Test::Figure(figure) => Vec::from_iter(self.measure(figure)?),
            Test::Tables(check) => {
                let (holds, figures) = check(self.published);
                let margin = if holds { f64::INFINITY } else { f64::NEG_INFINITY };
                let evidence = Evidence::new(Question::OwnNumbers, margin, figures);
                vec![Evidence { label: "the published numbers".into(), ..evidence }]
            }
        })
    }

    fn measure(&self, figure: &Figure) -> Result<Option<Evidence>> {
        let groups = (figure.groups)(self.cells)?;
        if groups.is_empty() || groups.iter().any(Vec::is_empty) {
            return Ok(None);
        }
        let estimate = Estimate::of(&groups, &figure.statistic);
        let figures = format!(
            "{}: {} ± {}, where the claim needs it {}",
            figure.name,
            number(estimate.value, 3),
            number(DECISIVE * estimate.error, 2),
            figure.bound
        );
        let evidence = Evidence::new(figure.question, figure.bound.margin(estimate), figures);
        Ok(Some(Evidence { label: figure.label.clone(), ..evidence }))
    }
}

impl Finding {
    /// The combined verdict of all readings on `question`, in a few words. Reconstructed readings
    /// count only if there are no others.
    pub(crate) fn overall(&self, question: Question) -> Cell {
        let mut all: Vec<&Evidence> =
            self.evidence.iter().filter(|it| it.question == question).collect();
        if all.iter().any(|it| it.caveat() != Some(CAVEATS[0])) {
            all.retain(|it| it.caveat() != Some(CAVEATS[0]));
        }
        let with = |verdict: Verdict| all.iter().filter(move |it| it.verdict() == verdict);
        let decided: Vec<Verdict> = [Verdict::Supported, Verdict::Contradicted]
            .into_iter()
            .filter(|&verdict| with(verdict).next().is_some())
            .collect();
        let verdict = match decided[..] {
            _ if all.is_empty() => return "".into(),
            [] => Verdict::Inconclusive,
            [verdict] => verdict,
            _ => {
                let mixed = format!(
                    "mixed: holds in {} of {}",
                    with(Verdict::Supported).count(),
                    all.len()
                );
                let caveat = caveat(all.iter().copied());
                return Cell::from(mixed + &caveat).toned(Tone::Mixed);
            }
        };
        let count = with(verdict).count();
        let share =
            if count < all.len() { format!(" in {count} of {}", all.len()) } else { String::new() };
        let caveat = caveat(with(verdict).copied());
        Cell::from(format!("{}{share}{caveat}", verdict.word())).toned(verdict.tone())
    }
}

/// A label in brackets, if all of the `evidence` rests on fitted or reconstructed readings.
fn caveat<'a>(evidence: impl Iterator<Item = &'a Evidence>) -> String {
    let caveats: Option<Vec<&str>> = evidence.map(Evidence::caveat).collect();
    caveats.and_then(|all| all.into_iter().min()).map_or(String::new(), |it| format!(" ({it})"))
}

#[test]
fn readings_are_merged_with_their_labels() {
    let overall = |tests: &[(&str, f64)]| {
        let evidence = |&(label, margin): &(&str, f64)| Evidence {
            label: label.into(),
            ..Evidence::new(Question::OurRuns, margin, String::new())
        };
        Finding { claim: Claim::new("", ""), evidence: tests.iter().map(evidence).collect() }
            .overall(Question::OurRuns)
    };
    let cell = |text: &str, tone| Cell::from(text).toned(tone);
    assert_eq!(
        overall(&[("printed", 9.0), ("reconstructed", -9.0)]),
        cell("supported", Tone::Good)
    );
    assert_eq!(
        overall(&[("reconstructed", -9.0)]),
        cell("contradicted (reconstructed)", Tone::Bad)
    );
    assert_eq!(
        overall(&[("printed", 1.0), ("fitted", 9.0)]),
        cell("supported in 1 of 2 (fitted)", Tone::Good)
    );
    assert_eq!(
        overall(&[("printed", -9.0), ("fitted", 9.0)]),
        cell("mixed: holds in 1 of 2", Tone::Mixed)
    );
}
