//! The papers' tables, from xtask/data.

use anyhow::Result;
use serde::Deserialize;

/// One algorithm's results on one problem. They are kept as text, to keep their printed precision.
#[derive(Debug, Clone, Default, Deserialize)]
pub(crate) struct Published {
    pub(crate) table: String,
    pub(crate) algorithm: String,
    pub(crate) function: String,
    pub(crate) dimension: usize,
    pub(crate) evaluations: Option<u64>,
    pub(crate) best: String,
    pub(crate) median: String,
    pub(crate) mean: String,
    pub(crate) worst: String,
    pub(crate) sd: String,
    /// Each run's value, where the paper lists them.
    pub(crate) runs: String,
}

/// The names of [`Published::figures`] and of [`evo_study::Sample::figures`].
pub(crate) const STATISTICS: [&str; 5] = ["best", "median", "mean", "worst", "sd"];

pub(crate) const MEDIAN: usize = 1;
pub(crate) const MEAN: usize = 2;
pub(crate) const SD: usize = 4;

impl Published {
    pub(crate) fn read(data: &str) -> Result<Vec<Self>> {
        let reader = csv::ReaderBuilder::new().comment(Some(b'#')).from_reader(data.as_bytes());
        Ok(reader.into_deserialize().collect::<Result<_, _>>()?)
    }

    pub(crate) fn printed(&self) -> [&str; 5] {
        [&self.best, &self.median, &self.mean, &self.worst, &self.sd]
    }

    /// The five statistics as numbers, with NaN for any that the paper omits.
    pub(crate) fn figures(&self) -> [f64; 5] {
        self.printed().map(|text| text.parse().unwrap_or(f64::NAN))
    }
}

/// The place value of a printed number's last digit.
pub(crate) fn last_place(printed: &str) -> f64 {
    let (digits, exponent) = printed.split_once('e').unwrap_or((printed, "0"));
    let decimals = digits.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    evo_core::math::pow(10.0, exponent.parse().unwrap_or(0.0) - decimals as f64)
}
