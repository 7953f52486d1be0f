use serde::{Deserialize, Serialize};

use crate::math;

/// A robust loss function for a fit, which gives outliers less weight than least squares does.
///
/// Each variant holds a scale: the size of residual at which the loss starts to differ from the
/// square. The definitions are those of SciPy's `least_squares`, where the scale is `f_scale`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Loss {
    /// A smooth transition from quadratic to linear growth.
    SoftL1(f64),
    /// Quadratic up to the scale, and linear beyond it.
    Huber(f64),
    /// Logarithmic for large residuals, so that far outliers are almost ignored.
    Cauchy(f64),
}

impl Loss {
    /// The loss with this `name` and `scale`, or `None` for `linear`, which is plain least squares.
    #[doc(hidden)]
    pub fn named(name: &str, scale: f64) -> Result<Option<Self>, String> {
        Ok(Some(match name {
            "linear" => return Ok(None),
            "soft_l1" => Self::SoftL1(scale),
            "huber" => Self::Huber(scale),
            "cauchy" => Self::Cauchy(scale),
            _ => {
                return Err(format!(
                    "the loss `{name}` is unknown; expected linear, soft_l1, huber or cauchy"
                ));
            }
        }))
    }

    pub(crate) fn scale(self) -> f64 {
        let (Self::SoftL1(scale) | Self::Huber(scale) | Self::Cauchy(scale)) = self;
        scale
    }

    /// The square root of the loss of `residual`, with the residual's sign.
    pub(crate) fn soften(self, residual: f64) -> f64 {
        let (scale, z) = (self.scale(), math::square(residual / self.scale()));
        let loss = match self {
            Self::SoftL1(_) => 2.0 * z / ((1.0 + z).sqrt() + 1.0),
            Self::Huber(_) if z <= 1.0 => return residual,
            Self::Huber(_) => 2.0 * z.sqrt() - 1.0,
            Self::Cauchy(_) => math::ln_1p(z),
        };
        (scale * loss.sqrt()).copysign(residual)
    }

    /// Half the first and half the second derivative of the loss at `residual`.
    #[doc(hidden)]
    pub fn derivatives(self, residual: f64) -> (f64, f64) {
        let (scale, z) = (self.scale(), math::square(residual / self.scale()));
        match self {
            Self::SoftL1(_) => {
                (residual / (1.0 + z).sqrt(), math::powi((1.0 + z).sqrt(), 3).recip())
            }
            Self::Huber(_) => (residual.clamp(-scale, scale), f64::from(z <= 1.0)),
            Self::Cauchy(_) => (residual / (1.0 + z), (1.0 - z) / math::square(1.0 + z)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_derivatives_match_differences() {
        for loss in [Loss::SoftL1(2.0), Loss::Huber(2.0), Loss::Cauchy(2.0)] {
            for r in [-7.0, 0.3, 2.5] {
                let [below, at, above] =
                    [r - 1e-3, r, r + 1e-3].map(|r| math::square(loss.soften(r)) / 2.0);
                let (first, second) = loss.derivatives(r);
                assert!(((above - below) / 2e-3 - first).abs() < 1e-6, "{loss:?} at {r}");
                assert!(
                    ((above - 2.0 * at + below) / 1e-6 - second).abs() < 1e-6,
                    "{loss:?} at {r}"
                );
            }
        }
    }
}
