use serde::{Deserialize, Serialize};

use super::check;
use crate::{Domain, Error};

/// A length, such as a step size, that applies along each coordinate.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Length {
    /// A fraction of the range of each coordinate, which does not depend on the problem's units.
    Relative(f64),
    /// A length in the problem's own units, which is how many papers give it.
    Absolute(f64),
}

impl Length {
    /// Validates the length, and returns its size along each coordinate. Errors refer to it as
    /// `name`.
    pub fn along(self, name: &str, domain: &Domain) -> Result<Vec<f64>, Error> {
        let (Self::Relative(size) | Self::Absolute(size)) = self;
        check::within(name, size, 1e-100..=1e100)?;
        let unit = |j| if let Self::Relative(_) = self { domain.span(j) } else { 1.0 };
        Ok((0..domain.dimension()).map(|j| size * unit(j)).collect())
    }
}
