use serde::{Deserialize, Serialize};

use super::check;
use crate::{Domain, Error};

/// A length along each coordinate.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Length {
    /// This share of the box's length, whatever the problem's units.
    Relative(f64),
    /// This many of the problem's own units, as many papers give it.
    Absolute(f64),
}

impl Length {
    /// Checks the parameter `name`, and returns its length along each coordinate.
    pub fn along(self, name: &str, domain: &Domain) -> Result<Vec<f64>, Error> {
        let (Self::Relative(size) | Self::Absolute(size)) = self;
        check::within(name, size, 1e-100..=1e100)?;
        let unit = |j| if let Self::Relative(_) = self { domain.span(j) } else { 1.0 };
        Ok((0..domain.dimension()).map(|j| size * unit(j)).collect())
    }
}
