//! Notices that the objective is no longer the one that was recorded, as after an edit of a script.
//! The search would take that for noise, and spend its budget on it.

use crate::Entry;

/// This many equal answers that differ from the recorded one cannot be noise.
const REPEATS: u32 = 3;

/// Watches the answers at the best recorded point, which the search evaluates again to test for noise.
#[derive(Default)]
pub(crate) struct Drift {
    /// The recorded evaluation of that point, until the question is settled.
    recorded: Option<Entry>,
    /// The number of lines that the journal had when it was resumed.
    resumed_after: Option<u64>,
    fresh: Vec<f64>,
    repeats: u32,
}

fn results(entry: &Entry) -> Vec<f64> {
    [entry.objectives(), &entry.constraints].concat()
}

/// What item `index` of an entry's [`results`] is called.
fn result_name(entry: &Entry, index: usize) -> String {
    match entry.objectives().len() {
        1 if index == 0 => "the value".into(),
        count if index < count => format!("objective {}", index + 1),
        count => format!("constraint {} (counted from 1, inequalities first)", index - count + 1),
    }
}

impl Drift {
    pub(crate) fn since(best: &Entry, resumed_after: Option<u64>) -> Self {
        Self { recorded: Some(best.clone()), resumed_after, ..Self::default() }
    }

    /// Takes an evaluation that has worked. Says why the run cannot go on, if it shows that.
    pub(crate) fn see(&mut self, entry: &Entry) -> Option<String> {
        let change = self.change(entry)?;
        let undo = self.resumed_after.map_or(String::new(), |line| {
            format!(
                ", or undo the change, delete the journal's lines after line {line}, and resume"
            )
        });
        Some(format!(
            "the objective has changed: {change}. This run mixes old and new results, so do not rely on it. Start a new run without the earlier evaluations{undo}. If the difference is only noise, just resume"
        ))
    }

    /// Takes a recorded evaluation that has worked, and returns a warning if the journal shows a
    /// change. The watch moves to each point that `is_best`, unless it has seen a difference.
    pub(crate) fn replay(&mut self, entry: &Entry, is_best: bool) -> Option<String> {
        let watched = self.recorded.as_ref().filter(|it| it.x == entry.x).cloned();
        let change = self.change(entry);
        if self.repeats == 0 || self.recorded.is_none() {
            let next = watched.or_else(|| is_best.then(|| entry.clone())).or(self.recorded.take());
            *self = Self { recorded: next, ..Self::default() };
        }
        Some(format!(
            "the journal seems to mix two versions of the objective: {}. Unless that is only noise, do not rely on the result of this run",
            change?
        ))
    }

    /// Describes the change, once an evaluation has confirmed it.
    fn change(&mut self, entry: &Entry) -> Option<String> {
        let then = results(self.recorded.as_ref().filter(|it| it.x == entry.x)?);
        let (now, is_first) = (results(entry), self.repeats == 0);
        let differs = |(a, b): (&f64, &f64)| (a - b).abs() > 1e-9 * a.abs().max(b.abs());
        let changed = then.iter().zip(&now).position(differs);
        let Some(index) = changed.filter(|_| is_first || now == self.fresh) else {
            self.recorded = None;
            return None;
        };
        (self.fresh, self.repeats) = (now, self.repeats + 1);
        self.recorded.take_if(|_| self.repeats == REPEATS)?;
        Some(format!(
            "at the best recorded point, {} was {}, and then {} three times",
            result_name(entry, index),
            then[index],
            self.fresh[index]
        ))
    }
}
