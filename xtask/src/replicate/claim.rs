//! What a paper claims, in its own terms.

use super::experiment::Who;

/// One algorithm against one rival, by one measure.
#[derive(Clone)]
pub(crate) struct Claim {
    pub(crate) text: String,
    /// Where the paper says so.
    pub(crate) section: &'static str,
    pub(crate) hero: Who,
    pub(crate) rival: Who,
    pub(crate) measure: Measure,
    /// Whether the paper is content with "or similar".
    pub(crate) or_similar: bool,
    /// The functions that it is about; all, if there are none.
    pub(crate) functions: &'static [&'static str],
    /// Why our runs cannot decide it, besides a reconstruction.
    pub(crate) obstacle: Option<&'static str>,
}

/// Less is better in each.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Measure {
    Error,
    /// How far a run's error lies from the median of the runs.
    Spread,
    /// The evaluations until a run succeeds.
    Speed,
    /// The geometric mean of the error over the run.
    Rate,
}

impl Measure {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Error => "final error",
            Self::Spread => "distance from the median",
            Self::Speed => "evaluations to success",
            Self::Rate => "mean error over the run",
        }
    }
}

impl Claim {
    /// That `hero` `beats` `rival`, in the words of `section`.
    pub(crate) fn new(
        section: &'static str,
        hero: Who,
        beats: &str,
        rival: Who,
        measure: Measure,
    ) -> Self {
        let name = |who: Who| {
            format!("{} ({})", who.0.to_uppercase(), who.1.replace(" (", ", ").replace(')', ""))
        };
        let text = format!("{} {beats} {}", name(hero), name(rival));
        Self {
            text,
            section,
            hero,
            rival,
            measure,
            or_similar: false,
            functions: &[],
            obstacle: None,
        }
    }

    /// The paper claims it on these functions only.
    pub(crate) fn on(self, functions: &'static [&'static str], in_words: &str) -> Self {
        Self { text: format!("{}, {in_words}", self.text), functions, ..self }
    }

    pub(crate) fn or_similar(self) -> Self {
        Self { or_similar: true, ..self }
    }

    pub(crate) fn untestable(self, why: &'static str) -> Self {
        Self { obstacle: Some(why), ..self }
    }

    pub(crate) fn covers(&self, function: &str) -> bool {
        self.functions.is_empty() || self.functions.contains(&function)
    }
}
