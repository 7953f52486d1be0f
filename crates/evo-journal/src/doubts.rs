//! Collects the warnings of evaluations, and reports each subject only once in a run.

use std::collections::HashSet;

#[derive(Default)]
pub(crate) struct Doubts {
    subjects: HashSet<String>,
    pub(crate) unreported: Vec<String>,
}

impl Doubts {
    pub(crate) fn add(&mut self, warnings: Vec<String>) {
        for warning in warnings {
            let subject = warning.split_once(':').map_or(&warning[..], |(subject, _)| subject);
            if self.subjects.insert(subject.into()) {
                self.unreported.push(warning);
            }
        }
    }
}
