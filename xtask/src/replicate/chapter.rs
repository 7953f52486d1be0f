//! One paper's results.

use anyhow::Result;
use evo_study::Audit;
use serde::Deserialize;

use super::duel::figures;
use super::evidence::TestData;
use super::experiment::{Cells, Finished, Variant, is_about};
use super::finding::Finding;
use super::matching::{Match, Ours, is_close};
use super::paper::Paper;
use super::published::Published;
use super::resample::{interval, resampled};

/// The prose about a paper, from xtask/data.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Notes {
    pub(crate) title: String,
    pub(crate) citation: String,
    /// One sentence on what the paper proposes.
    pub(crate) about: String,
    /// What we found, in one sentence and in a paragraph. Both must hold whatever the seeds.
    pub(crate) headline: String,
    pub(crate) summary: String,
    pub(crate) says: Vec<String>,
    pub(crate) rule: String,
    pub(crate) claims: String,
    pub(crate) chose: Vec<String>,
    pub(crate) misprints: Vec<String>,
    pub(crate) omitted: String,
}

pub(crate) struct Chapter {
    pub(crate) paper: &'static Paper,
    pub(crate) notes: Notes,
    published: Vec<Published>,
    pub(crate) cells: Cells,
    pub(crate) audits: Vec<(Variant, Audit)>,
    pub(crate) findings: Vec<Finding>,
    /// A quick run reports numbers, but no verdicts.
    pub(crate) is_quick: bool,
}

impl Chapter {
    pub(crate) fn new(
        paper: &'static Paper,
        published: Vec<Published>,
        cells: Cells,
        audits: Vec<(Variant, Audit)>,
        is_quick: bool,
    ) -> Result<Self> {
        let data = TestData { cells: &cells, published: &published, statistic: paper.statistic };
        let findings =
            (paper.claims)().into_iter().map(|claim| data.examine(claim)).collect::<Result<_>>()?;
        Ok(Self {
            paper,
            notes: toml::from_str(paper.notes)?,
            published,
            cells,
            audits,
            findings,
            is_quick,
        })
    }

    /// Whether runs with these final `values` match a published `row` by the paper's rule, and
    /// whether they also match strictly.
    fn judge(&self, cell: &Finished, values: &[f64], row: &Published) -> (Match, bool) {
        let task = &cell.sample.task;
        let figures = figures(cell, values);
        let solved = values.iter().filter(|&&value| task.error(value) <= task.tolerance()).count();
        let ours = Ours {
            figures,
            error: &|value| task.error(value),
            solved: solved as f64 / values.len() as f64,
            tolerance: task.tolerance(),
        };
        let outcome = (self.paper.rule)(row, &ours);
        (outcome, outcome == Match::Within && is_close(row, &ours, self.paper.statistic))
    }

    /// Judges a cell against its own published row.
    pub(crate) fn matched(&self, cell: &Finished) -> (Match, bool) {
        cell.published
            .as_ref()
            .map_or((Match::Unpublished, false), |row| self.judge(cell, &cell.values(), row))
    }

    /// Judges a cell against the other algorithms' rows for its problem. This is a control: the
    /// cell should not match them.
    pub(crate) fn matched_with_rivals(&self, cell: &Finished) -> Vec<(Match, bool)> {
        let is_rival =
            |row: &&Published| row.algorithm != cell.who().0 && is_about(row, &cell.sample.task);
        self.published
            .iter()
            .filter(is_rival)
            .map(|row| self.judge(cell, &cell.values(), row))
            .collect()
    }

    /// The 95% bootstrap interval of the number of `cells` that match.
    pub(crate) fn range_of_matches(&self, cells: &[&Finished]) -> (f64, f64) {
        let published: Vec<_> = cells
            .iter()
            .filter_map(|&cell| Some((cell, cell.values(), cell.published.as_ref()?)))
            .collect();
        interval(|rng| {
            let outcomes = published
                .iter()
                .map(|(cell, values, row)| self.judge(cell, &resampled(values, rng), row).0);
            outcomes.filter(|&outcome| outcome == Match::Within).count() as f64
        })
    }
}
