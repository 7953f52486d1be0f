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
    repeats: Repeats,
}

/// The equal answers in a row that differ from the recorded one.
#[derive(Default)]
struct Repeats {
    results: Vec<f64>,
    count: u32,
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
        let recorded = self.recorded.as_ref().filter(|it| it.x == entry.x)?;
        let change = self.repeats.compare(recorded, entry);
        self.recorded.take_if(|_| self.repeats.count == 0);
        let change = change?;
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
        let Some(recorded) = self.recorded.as_ref().filter(|it| it.x == entry.x) else {
            if is_best && self.repeats.count == 0 {
                self.recorded = Some(entry.clone());
            }
            return None;
        };
        let change = self.repeats.compare(recorded, entry)?;
        Some(format!(
            "the journal seems to mix two versions of the objective: {change}. Unless that is only noise, do not rely on the result of this run"
        ))
    }
}

impl Repeats {
    /// Describes the change, if `entry` confirms one. The count returns to 0 once the question is
    /// settled either way.
    fn compare(&mut self, recorded: &Entry, entry: &Entry) -> Option<String> {
        let (then, now) = (results(recorded), results(entry));
        let differs = |(a, b): (&f64, &f64)| (a - b).abs() > 1e-9 * a.abs().max(b.abs());
        let changed = then.iter().zip(&now).position(differs);
        let count = std::mem::take(&mut self.count);
        let index = changed.filter(|_| count == 0 || now == self.results)?;
        if count + 1 < REPEATS {
            *self = Self { results: now, count: count + 1 };
            return None;
        }
        Some(format!(
            "at the best recorded point, {} was {}, and then {} three times",
            result_name(entry, index),
            then[index],
            now[index]
        ))
    }
}
