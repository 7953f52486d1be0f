//! Notices residuals that have no number at any point, as when the data hold a NaN. Every
//! evaluation then fails, and the search could only waste its budget.

use crate::Entry;

/// The run stops once the same residuals have been missing at this many points. A model that is
/// undefined in only a part of the box misses different residuals at different points.
const PATIENCE: u32 = 50;
const MOST_NAMED: usize = 10;

#[derive(Default)]
pub(crate) struct BlankRows {
    /// The residuals that were missing at every point so far; `None` before the first point.
    rows: Option<Vec<usize>>,
    points: u32,
}

impl BlankRows {
    pub(crate) fn see(&mut self, Entry { residuals, .. }: &Entry) {
        if self.rows.as_ref().is_some_and(Vec::is_empty) {
            return;
        }
        let missing: Vec<usize> =
            (0..residuals.len()).filter(|&row| !residuals[row].is_finite()).collect();
        if missing.len() < residuals.len() {
            let rows = self.rows.get_or_insert_with(|| missing.clone());
            let before = rows.len();
            rows.retain(|row| missing.binary_search(row).is_ok());
            self.points =
                self.points * u32::from(rows.len() == before) + u32::from(*rows == missing);
        }
    }

    /// Why the run cannot succeed, if that has become clear or the run `is_over`.
    pub(crate) fn verdict(&self, is_over: bool) -> Option<String> {
        let rows = self
            .rows
            .as_ref()
            .filter(|rows| !rows.is_empty() && (is_over || self.points >= PATIENCE))?;
        let named: Vec<String> = rows.iter().take(MOST_NAMED).map(usize::to_string).collect();
        let more = if rows.len() > MOST_NAMED {
            format!(" and {} more", rows.len() - MOST_NAMED)
        } else {
            String::new()
        };
        Some(format!(
            "these rows of the residuals, counted from 0, were NaN or infinite at every point: {}{more}. Look for a missing number in the data, or a row at which the model is undefined, and leave that row out",
            named.join(", ")
        ))
    }
}
