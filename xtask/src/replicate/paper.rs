//! Everything that is needed to rerun one paper.

use anyhow::Result;

use super::claim::Claim;
use super::experiment::{Cells, Experiment, Plan, Variant};
use super::figures::Report;
use super::matching::Rule;

pub(crate) struct Paper {
    pub(crate) key: &'static str,
    pub(crate) name: &'static str,
    /// The contents of the paper's files in xtask/data.
    pub(crate) tables: &'static str,
    pub(crate) notes: &'static str,
    /// The number of runs per cell.
    pub(crate) runs: u64,
    /// The statistic that `rule` judges.
    pub(crate) statistic: usize,
    pub(crate) rule: Rule,
    pub(crate) claims: fn() -> Vec<Claim>,
    /// The algorithms to audit, each with its name and preset in the catalog.
    pub(crate) audited: &'static [(Variant, &'static str, &'static str)],
    pub(crate) plan: fn(&mut Plan) -> Result<()>,
    pub(crate) in_quick: fn(&Experiment) -> bool,
    pub(crate) figures: fn(&Cells, &mut Report) -> Result<()>,
}
