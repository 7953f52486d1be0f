use crate::math;

/// This many significant digits tell any two floats apart.
const ALL_DIGITS: i32 = 17;

/// How a real [`Variable`](crate::Variable) is rounded before the objective receives it, for
/// example because a simulator's input field has no room for more digits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rounding {
    /// To this number of digits after the decimal point.
    Decimals(u8),
    /// To this number of significant digits.
    Digits(u8),
    /// To as many digits as fit in this number of characters, counting the decimal point and any
    /// sign or exponent.
    Characters(u8),
}

/// The power of ten of the first digit of `x`.
fn exponent(x: f64) -> i32 {
    format!("{x:e}").split_once('e').and_then(|(_, power)| power.parse().ok()).unwrap_or(0)
}

impl Rounding {
    /// Rounds `x` to the nearest number with this precision.
    pub fn round(self, x: f64) -> f64 {
        // Rounding through text gives exactly the float that a program gets by parsing that text.
        let text = match self {
            Self::Decimals(decimals) => format!("{x:.*}", usize::from(decimals)),
            _ => format!("{x:.*e}", self.digits(x).clamp(1, ALL_DIGITS) as usize - 1),
        };
        text.parse().ok().filter(|rounded: &f64| rounded.is_finite()).unwrap_or(x) + 0.0
    }

    /// The distance between neighbouring rounded numbers at `x`.
    #[doc(hidden)]
    pub fn resolution(self, x: f64) -> f64 {
        match self {
            Self::Decimals(decimals) => math::pow(10.0, -f64::from(decimals)),
            _ if x == 0.0 => 0.0,
            _ => math::pow(10.0, f64::from(exponent(x) + 1 - self.digits(x).max(1))),
        }
    }

    /// How many significant digits of `x` are kept.
    fn digits(self, x: f64) -> i32 {
        match self {
            Self::Decimals(decimals) => exponent(x) + 1 + i32::from(decimals),
            Self::Digits(digits) => digits.into(),
            Self::Characters(width) => {
                let (power, room) = (exponent(x), i32::from(width) - i32::from(x < 0.0) - 1);
                let scientific = room - 1 - power.to_string().len() as i32;
                if power < room { scientific.max(room + power.min(0)) } else { scientific }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Rounding::{Characters, Decimals, Digits};
    use crate::Variable;

    #[test]
    fn a_rounded_value_stays_within_the_bounds() {
        for (rounding, bounds, x, expected) in [
            (Decimals(1), (0.5, 9.0), 3.36, 3.4),
            (Decimals(1), (0.04, 9.0), 0.04, 0.1),
            (Decimals(0), (-9.0, -0.3), -0.4, -1.0),
            (Digits(3), (1.0, 9.996), 9.996, 9.99),
            (Digits(2), (1.04e-9, 1.0), 1.04e-9, 1.1e-9),
            (Characters(6), (-1.0, 1.0), -1.0 / 3.0, -0.333),
            (Characters(8), (0.0, 1.0), 1e-9 / 3.0, 3.33e-10),
            (Characters(6), (0.0, 1e9), 123_456.0, 123_000.0),
            (Decimals(1), (0.01, 0.04), 0.02, 0.02),
        ] {
            let variable = Variable { rounding: Some(rounding), ..bounds.into() };
            assert_eq!(variable.rounded(x), expected, "{rounding:?} of {x}");
        }
    }
}
