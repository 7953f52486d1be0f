//! The digits of a number, before a format pads them.

/// How the numbers of one input are written when the format has no type and no precision.
///
/// By default a whole number is written as an integer, and any other as a real.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Notation {
    /// Whether a whole number is written as a real too, as in `2.0`.
    pub is_real: bool,
    /// Numbers that are written as the user typed them, each with its text.
    pub typed: Vec<(f64, String)>,
    /// The relative change that a format may make to a number without a warning.
    pub tolerance: f64,
}

impl Notation {
    fn as_typed(&self, x: f64) -> Option<&str> {
        self.typed.iter().find(|(number, _)| *number == x).map(|(_, text)| &text[..])
    }

    pub(crate) fn is_real_at(&self, x: f64) -> bool {
        match self.as_typed(x) {
            Some(text) => text.contains(['.', 'e', 'E']),
            None => self.is_real || x.fract() != 0.0 || x.abs() >= 1e16,
        }
    }

    /// Writes `x` with all its digits. It gets an exponent only if its magnitude is outside the
    /// range from `least` to 1e16.
    pub(crate) fn written(&self, x: f64, least: f64) -> String {
        match self.as_typed(x) {
            Some(text) => text.into(),
            None if self.is_real_at(x) => real(x, least),
            None => (x + 0.0).to_string(),
        }
    }
}

/// The mantissa and the exponent of a number that Rust wrote with `e`.
fn parts(text: &str) -> (&str, i32) {
    text.split_once('e')
        .map_or((text, 0), |(mantissa, power)| (mantissa, power.parse().unwrap_or(0)))
}

/// `text`, followed by `point` if it has none.
fn with_point(text: &str, point: &str) -> String {
    [text, if text.contains('.') { "" } else { point }].concat()
}

/// Like Python's `repr`, but always with a decimal point. Fortran would scale `1e-07` by the
/// decimals of its edit descriptor.
fn real(x: f64, least: f64) -> String {
    if x == 0.0 || (least..1e16).contains(&x.abs()) {
        return with_point(&x.to_string(), ".0");
    }
    let text = format!("{x:e}");
    let (mantissa, power) = parts(&text);
    format!("{}e{power:+03}", with_point(mantissa, ".0"))
}

/// The ways to write `x` exactly and with a decimal point, from the usual to the most compact.
pub(crate) fn spellings(x: f64, least: f64) -> [String; 5] {
    let (plain, text) = (x.to_string(), format!("{x:e}"));
    let (mantissa, power) = parts(&text);
    let short = |point| format!("{}e{power}", with_point(mantissa, point));
    [real(x, least), with_point(&plain, ".0"), short(".0"), with_point(&plain, "."), short(".")]
}

pub(crate) fn fixed(x: f64, decimals: usize, has_point: bool) -> String {
    with_point(&format!("{x:.decimals$}"), if has_point { "." } else { "" })
}

pub(crate) fn scientific(x: f64, decimals: usize, has_point: bool) -> String {
    let text = format!("{x:.decimals$e}");
    let (mantissa, power) = parts(&text);
    format!("{}e{power:+03}", with_point(mantissa, if has_point { "." } else { "" }))
}

/// The format type `g`. `keeps_a_decimal` selects Python's variant for a precision without a type.
pub(crate) fn general(x: f64, digits: usize, keeps_zeros: bool, keeps_a_decimal: bool) -> String {
    let decimals = digits.max(1) - 1;
    let text = format!("{x:.decimals$e}");
    let (mantissa, power) = parts(&text);
    let trimmed = |text: &str| match keeps_zeros {
        true => with_point(text, "."),
        false => with_point(text, ".").trim_end_matches('0').trim_end_matches('.').into(),
    };
    if power < -4 || power + i32::from(keeps_a_decimal) > decimals as i32 {
        return format!("{}e{power:+03}", trimmed(mantissa));
    }
    let text = trimmed(&format!("{x:.*}", (decimals as i32 - power) as usize));
    with_point(&text, if keeps_a_decimal { ".0" } else { "" })
}

/// `digits` in groups of three, with leading zeros up to a length of `least`.
pub(crate) fn grouped(digits: &str, separator: Option<char>, least: usize) -> String {
    let mut reversed = Vec::new();
    for (count, digit) in digits.chars().rev().chain(std::iter::repeat('0')).enumerate() {
        if count >= digits.len() && reversed.len() >= least {
            break;
        }
        reversed.extend(separator.filter(|_| count > 0 && count % 3 == 0));
        reversed.push(digit);
    }
    reversed.iter().rev().collect()
}
