//! The inputs and the result of a test.

use super::experiment::Cells;
use super::measure::Comparison;
use super::published::Published;
use super::question::Question;
use super::resample::Estimate;
use super::verdict::Verdict;

/// The kinds of reading that weaken a verdict, the least reliable first.
pub(super) const CAVEATS: [&str; 2] = ["reconstructed", "fitted"];

/// The runs and published tables that a claim is tested on.
pub(crate) struct TestData<'a> {
    pub(crate) cells: &'a Cells,
    pub(crate) published: &'a [Published],
    /// The statistic by which the paper compares errors.
    pub(crate) statistic: usize,
}

/// The answer of one test to one question.
pub(crate) struct Evidence {
    pub(crate) question: Question,
    /// What was compared, with our reading of each algorithm.
    pub(crate) label: String,
    /// How many standard errors the statistic lies on the claim's side of its bound.
    pub(crate) margin: f64,
    /// The numbers, as a phrase for the report.
    pub(crate) figures: String,
    /// On how many problems the subject is ahead, level and behind.
    pub(crate) counts: Option<[usize; 3]>,
    /// The mean A12, where there are runs of two algorithms.
    pub(crate) effect: Option<Estimate>,
    pub(crate) comparisons: Vec<Comparison>,
}

impl Evidence {
    pub(crate) fn new(question: Question, margin: f64, figures: String) -> Self {
        let (label, comparisons) = (String::new(), Vec::new());
        Self { question, label, margin, figures, counts: None, effect: None, comparisons }
    }

    pub(crate) fn verdict(&self) -> Verdict {
        Verdict::of(self.margin)
    }

    /// The least reliable kind of reading in this test, if any is fitted or reconstructed.
    pub(crate) fn caveat(&self) -> Option<&'static str> {
        CAVEATS.into_iter().find(|caveat| self.label.contains(caveat))
    }
}
