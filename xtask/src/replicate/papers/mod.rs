//! What is particular to each paper: its experiments, claims and figures.

mod cao;
mod gao;
mod saxena;
mod zeng;
mod zhao;

use anyhow::Result;

use super::chapter::{Chapter, Report};
use super::claim::Claim;
use super::experiment::{Experiment, Plan, Who};
use super::published::Published;
use super::verdict::{Ours, Verdict};

pub(crate) const PAPERS: [&Paper; 5] =
    [&cao::CAO, &gao::GAO, &zeng::ZENG, &saxena::SAXENA, &zhao::ZHAO];

/// Places in [`STATISTICS`](super::published::STATISTICS).
const MEDIAN: usize = 1;
const MEAN: usize = 2;
const SD: usize = 4;

pub(crate) struct Paper {
    pub(crate) key: &'static str,
    pub(crate) name: &'static str,
    /// The contents of its files in xtask/data.
    pub(crate) tables: &'static str,
    pub(crate) notes: &'static str,
    /// The runs of a cell.
    pub(crate) runs: u64,
    /// The statistic that `rule` judges.
    pub(crate) statistic: usize,
    pub(crate) rule: fn(&Published, &Ours) -> Verdict,
    pub(crate) claims: &'static [Claim],
    /// The algorithms to audit, each with its name and preset in the catalog.
    pub(crate) audited: &'static [(Who, &'static str, &'static str)],
    pub(crate) plan: fn(&mut Plan) -> Result<()>,
    pub(crate) in_quick: fn(&Experiment) -> bool,
    pub(crate) figures: fn(&Chapter, &mut Report) -> Result<()>,
}
