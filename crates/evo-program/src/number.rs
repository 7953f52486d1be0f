//! The grammar of one number, as C, Python and Fortran print it.

use crate::text::plain;

/// Parses all of `text` as one number, as C, Python or Fortran prints it.
pub fn whole(text: &str) -> Option<f64> {
    let text: String = text.trim().chars().map(plain).collect();
    prefix(&text).and_then(|(number, rest)| rest.is_empty().then_some(number))
}

/// The longest number that `text` begins with, and the text after it.
///
/// The caller must check the remaining text, because `1,5` and `1k` also begin with `1`.
pub(crate) fn prefix(text: &str) -> Option<(f64, &str)> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (size, rest) =
        not_finite(unsigned).or_else(|| hexadecimal(unsigned)).or_else(|| decimal(unsigned))?;
    Some((if text.starts_with('-') { -size } else { size }, rest))
}

/// Splits `text` after the digits that it begins with.
pub(crate) fn digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

fn not_finite(text: &str) -> Option<(f64, &str)> {
    // MSVC before 2015 prints 1.#INF, 1.#IND and 1.#QNAN, and pads or rounds them like digits.
    if let Some(rest) = text.strip_prefix("1.#") {
        let after = rest.trim_start_matches(|c: char| c.is_ascii_alphanumeric());
        let after = after.strip_prefix('+').map_or(after, |exponent| digits(exponent).1);
        return Some((if rest.starts_with("INF") { f64::INFINITY } else { f64::NAN }, after));
    }
    let (word, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_alphabetic).count());
    let is_among = |words: &[&str]| words.iter().any(|it| it.eq_ignore_ascii_case(word));
    if is_among(&["inf", "infinity"]) {
        return Some((f64::INFINITY, rest));
    }
    // C allows a payload, as in nan(ind) and NaN(0x7ff8).
    let after_payload = rest.strip_prefix('(').and_then(|payload| {
        payload.trim_start_matches(|c: char| c.is_ascii_alphanumeric()).strip_prefix(')')
    });
    is_among(&["nan", "nanq", "nans", "qnan", "snan"])
        .then(|| (f64::NAN, after_payload.unwrap_or(rest)))
}

/// C's `%a` and Fortran's `EX`, such as `0x1.8p+1`.
fn hexadecimal(text: &str) -> Option<(f64, &str)> {
    let text = text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"))?;
    let length = text.bytes().take_while(|byte| byte.is_ascii_hexdigit() || *byte == b'.').count();
    let (mantissa, rest) = text.split_at(length);
    let (integer, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let (exponent, rest) = signed_digits(rest.strip_prefix(['p', 'P'])?)?;
    let mantissa = u128::from_str_radix(&format!("{integer}{fraction}"), 16).ok()? as f64;
    let power =
        i64::from(exponent.parse::<i16>().ok()?) - 4 * i64::try_from(fraction.len()).ok()?;
    let factor = if power < 0 { 0.5 } else { 2.0 };
    Some(((0..power.abs().min(2400)).fold(mantissa, |size, _| size * factor), rest))
}

fn signed_digits(text: &str) -> Option<(&str, &str)> {
    let (found, rest) = digits(text.strip_prefix(['+', '-']).unwrap_or(text));
    (!found.is_empty()).then(|| text.split_at(text.len() - rest.len()))
}

fn decimal(text: &str) -> Option<(f64, &str)> {
    let rest = digits(text).1;
    let rest = rest.strip_prefix('.').map_or(rest, |fraction| digits(fraction).1);
    let mantissa = &text[..text.len() - rest.len()];
    let size = mantissa.parse().ok()?;
    match exponent(rest, mantissa.contains('.')) {
        Some((exponent, rest)) => Some((format!("{mantissa}e{exponent}").parse().ok()?, rest)),
        None => Some((size, rest)),
    }
}

/// The exponent that `text` begins with. Two of Fortran's forms only follow a decimal point.
fn exponent(text: &str, follows_point: bool) -> Option<(&str, &str)> {
    let has_length = |length: usize| {
        move |(exponent, rest): &(&str, &str)| {
            follows_point && exponent.len() == length && !rest.starts_with('.')
        }
    };
    match text.strip_prefix(['e', 'E', 'd', 'D', 'q', 'Q']) {
        // Old compilers print a space for the plus: 0.15E 04.
        Some(rest) if rest.starts_with(' ') => {
            Some(digits(&rest[1..])).filter(has_length(2)).filter(|_| text.starts_with(['E', 'D']))
        }
        Some(rest) => signed_digits(rest),
        // An exponent of three digits takes the letter's place: 0.1-105.
        None => signed_digits(text).filter(has_length(4)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_its_number() {
        for (text, expected) in [
            ("1.5D+03", 1500.0),
            ("1.5Q+03", 1500.0),
            ("0.15E 04", 1500.0),
            ("−.25", -0.25),
            ("+7.", 7.0),
            ("0.1-105", 1e-106),
            ("0x1.8p+1", 3.0),
            ("-0X1.P-1074", -5e-324),
            ("-Infinity", f64::NEG_INFINITY),
            ("1.#INF00e+000", f64::INFINITY),
        ] {
            assert_eq!(whole(text), Some(expected), "{text}");
        }
        for text in ["nan", "-nan(ind)", "NaN(0x7ff8)", "NaNQ", "-1.#IND", "1.#QNAN0", "1.#R"] {
            assert!(whole(text).unwrap().is_nan(), "{text}");
        }
    }

    #[test]
    fn part_of_a_number_is_none() {
        for text in ["", ".", "-", "e5", "1e", "1.5E+", "2024-001", "1.5-10", "0x1f", "info", "1,5"]
        {
            assert_eq!(whole(text), None, "{text}");
        }
    }
}
