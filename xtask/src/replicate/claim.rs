//! A paper's claims, and the tests of each claim.

use anyhow::Result;

use super::duel::Duel;
use super::experiment::Cells;
use super::published::Published;
pub(crate) use super::question::Question;
pub(crate) use super::verdict::Bound;

pub(crate) struct Claim {
    /// The claim in the paper's terms, without naming our readings.
    pub(crate) text: String,
    /// Where the paper says so.
    pub(crate) section: &'static str,
    pub(crate) tests: Vec<Test>,
    /// Why the claim cannot be tested, if it cannot.
    pub(crate) why_untestable: Option<&'static str>,
}

impl Claim {
    pub(crate) fn new(section: &'static str, text: impl Into<String>) -> Self {
        Self { text: text.into(), section, tests: Vec::new(), why_untestable: None }
    }

    pub(crate) fn tests(mut self, tests: impl IntoIterator<Item: Into<Test>>) -> Self {
        self.tests.extend(tests.into_iter().map(Into::into));
        self
    }

    pub(crate) fn untestable(self, why: &'static str) -> Self {
        Self { why_untestable: Some(why), ..self }
    }
}

type Groups = dyn Fn(&Cells) -> Result<Vec<Vec<f64>>>;
type Statistic = dyn Fn(&[Vec<f64>]) -> f64;
type Check = dyn Fn(&[Published]) -> (bool, String);

pub(crate) enum Test {
    Duel(Duel),
    Figure(Figure),
    Tables(Box<Check>),
}

/// A test of whether some statistic of our runs meets a bound.
pub(crate) struct Figure {
    pub(crate) question: Question,
    /// The readings that the test is about.
    pub(crate) label: String,
    /// The statistic's description in the report.
    pub(crate) name: String,
    pub(crate) bound: Bound,
    pub(crate) groups: Box<Groups>,
    pub(crate) statistic: Box<Statistic>,
}

impl Test {
    /// Tests a `statistic` of some `groups`, each of which holds one number per run. Each group is
    /// resampled separately. The test is skipped if there are no groups, as in a quick run.
    pub(crate) fn figure(
        question: Question,
        label: impl Into<String>,
        name: impl Into<String>,
        bound: Bound,
        groups: impl Fn(&Cells) -> Result<Vec<Vec<f64>>> + 'static,
        statistic: impl Fn(&[Vec<f64>]) -> f64 + 'static,
    ) -> Self {
        let (label, name) = (label.into(), name.into());
        let (groups, statistic) = (Box::new(groups), Box::new(statistic));
        Self::Figure(Figure { question, label, name, bound, groups, statistic })
    }

    /// Tests the paper's own tables. `check` returns whether they support the claim, and the
    /// evidence in words.
    pub(crate) fn tables(check: impl Fn(&[Published]) -> (bool, String) + 'static) -> Self {
        Self::Tables(Box::new(check))
    }
}

impl From<Duel> for Test {
    fn from(duel: Duel) -> Self {
        Self::Duel(duel)
    }
}
