//! Collects the points of an earlier run or a table for use in a problem.

use std::collections::BTreeMap;
use std::path::Path;

use evo_core::{Problem, Score};
use evo_program::text::counted;

use crate::Earlier;

/// At most this many of the best excluded points are tried again at the nearest allowed values.
const MOST_RETRIED: usize = 3;
/// The note names this many reasons for leaving points out, and adds up the others.
const MOST_REASONS: usize = 5;

/// Sorts earlier points into three groups: imported, still to be evaluated, and left out.
pub(crate) struct Importer<'a> {
    problem: &'a Problem,
    pub(crate) earlier: Earlier,
    left_out: BTreeMap<String, usize>,
    /// The best excluded points, moved to the nearest allowed values, and sorted by their old
    /// scores.
    moved: Vec<(Score, Vec<f64>)>,
}

impl<'a> Importer<'a> {
    pub(crate) fn new(problem: &'a Problem) -> Self {
        Self { problem, earlier: Earlier::default(), left_out: BTreeMap::new(), moved: Vec::new() }
    }

    pub(crate) fn leave_out(&mut self, reason: String) {
        *self.left_out.entry(reason).or_default() += 1;
    }

    pub(crate) fn nearest(&self, x: &[f64]) -> Vec<f64> {
        self.problem.variables.iter().zip(x).map(|(variable, &x)| variable.nearest(x)).collect()
    }

    /// Checks that the problem allows the point `x`. If it does not, and `score` is among the best,
    /// this remembers the nearest allowed point.
    pub(crate) fn admit(&mut self, x: &[f64], score: Score) -> Result<(), String> {
        let pairs = || self.problem.variables.iter().zip(x);
        if pairs().all(|(variable, &x)| variable.admits(x)) {
            return Ok(());
        }
        let nearest = self.nearest(x);
        if !score.is_failed() && !self.moved.iter().any(|it| it.1 == nearest && it.0 <= score) {
            self.moved.retain(|it| it.1 != nearest);
            self.moved.insert(self.moved.partition_point(|it| it.0 <= score), (score, nearest));
            self.moved.truncate(MOST_RETRIED);
        }
        let is_within = pairs().all(|(variable, x)| (variable.lower..=variable.upper).contains(x));
        Err(if is_within { "not on the new steps or values" } else { "outside the new ranges" }
            .into())
    }

    pub(crate) fn finish(self, source: &Path) -> Earlier {
        let Self { problem, mut earlier, left_out, moved } = self;
        let mut note = format!(
            "took {} from {}",
            counted(earlier.entries.len(), "evaluation"),
            source.display()
        );
        note.extend(
            left_out.iter().take(MOST_REASONS).map(|(reason, &count)| {
                format!("; left out {} ({reason})", counted(count, "point"))
            }),
        );
        let others: usize = left_out.values().skip(MOST_REASONS).sum();
        if others > 0 {
            note += &format!("; left out {} (other reasons)", counted(others, "point"));
        }
        let best =
            earlier.entries.iter().map(|entry| entry.score(problem)).min().unwrap_or(Score::FAILED);
        let is_new = |x: &Vec<f64>| earlier.entries.iter().all(|entry| entry.x != *x);
        let promising: Vec<_> =
            moved.into_iter().filter(|it| it.0 < best && is_new(&it.1)).map(|it| it.1).collect();
        if !earlier.first_points.is_empty() {
            note += &format!(
                "; {} without results will be evaluated first",
                counted(earlier.first_points.len(), "point")
            );
        }
        if !promising.is_empty() {
            note += &format!(
                "; the search first tries the best of the excluded points, moved to the nearest \
                 allowed values ({})",
                counted(promising.len(), "point")
            );
        }
        earlier.first_points.extend(promising);
        earlier.notes.insert(0, note);
        earlier.has_caveats = !left_out.is_empty() || earlier.notes.len() > 1;
        earlier
    }
}
