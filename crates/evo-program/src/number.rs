//! Numbers as C, Python and Fortran print them.

use crate::text::plain;

/// The number that is all of `text`, as C, Python or Fortran prints it.
pub fn whole(text: &str) -> Option<f64> {
    let letter = |c| if matches!(c, 'D' | 'd') { 'e' } else { plain(c) };
    let text: String = text.trim().chars().map(letter).collect();
    // Fortran drops the letter from an exponent of three digits.
    let without_letter = || {
        let (mantissa, exponent) = text.split_at_checked(text.len().checked_sub(4)?)?;
        (exponent.starts_with(['+', '-']) && mantissa.contains('.'))
            .then(|| format!("{mantissa}e{exponent}").parse().ok())?
    };
    text.parse().ok().or_else(without_letter)
}

fn is_digit(c: char) -> bool {
    c.is_ascii_digit()
}

fn unsigned(text: &str) -> &str {
    text.strip_prefix(|c| matches!(plain(c), '+' | '-')).unwrap_or(text)
}

/// The number that `text` begins with, and what follows it.
fn split(text: &str) -> Option<(f64, &str)> {
    let digits = unsigned(text);
    let word = digits.trim_start_matches(|c: char| c.is_ascii_alphabetic());
    let mut rest = digits.trim_start_matches(is_digit);
    let has_point = rest.starts_with('.');
    rest = rest.strip_prefix('.').unwrap_or(rest).trim_start_matches(is_digit);
    if word.len() < digits.len() {
        // NaN and infinity.
        rest = word;
    } else if let Some(exponent) = rest.strip_prefix(['e', 'E', 'd', 'D']).map(unsigned)
        && exponent.starts_with(is_digit)
    {
        rest = exponent.trim_start_matches(is_digit);
    } else if let Some(exponent) = rest.strip_prefix(['+', '-']).filter(|_| has_point)
        && let after = exponent.trim_start_matches(is_digit)
        && exponent.len() - after.len() == 3
        && !after.starts_with('.')
    {
        rest = after;
    }
    Some((whole(&text[..text.len() - rest.len()])?, rest))
}

/// Whether `rest` may belong to the `number` before it, which would then mean something else.
fn goes_on(number: &str, rest: &str) -> bool {
    let is_digit_after =
        |marks: &[char]| rest.strip_prefix(marks).is_some_and(|it| it.starts_with(is_digit));
    let suffix = &rest[..rest.len() - rest.trim_start_matches(char::is_alphabetic).len()];
    let is_power = rest
        .trim_start()
        .strip_prefix(['x', '×', '*', '·'])
        .is_some_and(|it| it.trim_start().starts_with("10"));
    let group = rest
        .strip_prefix(|c| plain(c) == ' ')
        .map_or(0, |it| it.len() - it.trim_start_matches(is_digit).len());
    is_digit_after(&['.', ',', ':', '/', '-', '\'', '_', '^', 'x'])
        || rest.starts_with(".#") || rest.starts_with('#')
        // A cut exponent, or one of SPICE's scale factors.
        || ["e", "E", "D", "k", "meg", "Meg", "MEG", "u", "µ", "μ", "n", "p", "f"].contains(&suffix)
        || is_power
        || (group == 3 && unsigned(number).len() <= 3 && unsigned(number).chars().all(is_digit))
}

/// The number that `text` begins with, and what follows it, which may be a unit. There is none if
/// that could be part of the number, as in `1,5` or `4.7k`.
pub(crate) fn leading(text: &str) -> Option<(f64, &str)> {
    split(text).filter(|(_, rest)| !goes_on(&text[..text.len() - rest.len()], rest))
}

/// The numbers of a table's row, up to the first cell that is none, and whether that was all.
pub(crate) fn row(line: &str) -> (Vec<f64>, bool) {
    // Between spaces or semicolons, a comma within a cell may be a decimal one.
    let is_spaced = line.trim().replace(", ", ",").contains([' ', '\t', ';']);
    let is_gap = |c: char| c.is_whitespace() || "|;[]".contains(c);
    let (mut numbers, mut rest) = (Vec::new(), line.trim_start_matches(is_gap));
    while let Some((number, after)) = split(rest) {
        let is_decimal =
            is_spaced && after.strip_prefix(',').is_some_and(|it| it.starts_with(is_digit));
        // Fortran leaves no space before a minus.
        let is_joined = after.starts_with('-') && rest[..rest.len() - after.len()].contains('.');
        if is_decimal
            || !(after.is_empty() || is_joined || after.starts_with(|c| is_gap(c) || c == ','))
        {
            break;
        }
        numbers.push(number);
        rest = after.trim_start_matches(is_gap);
        rest = rest.strip_prefix(',').unwrap_or(rest).trim_start_matches(is_gap);
    }
    (numbers, rest.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_may_follow_but_nothing_that_changes_the_number() {
        for (text, expected) in [
            ("1.5D+03 N", 1500.0),
            ("−.25V", -0.25),
            ("0.1-105", 1e-106),
            ("3, y = 4", 3.0),
            ("7.", 7.0),
            ("2eV", 2.0),
            ("5%", 5.0),
            ("-inf", f64::NEG_INFINITY),
        ] {
            assert_eq!(leading(text).map(|found| found.0), Some(expected), "{text}");
        }
        for text in [
            "1,5",
            "1.2.3",
            "4.7k",
            "1.5E",
            "1.5E +03",
            "12:30",
            "2024-01-05",
            "1/2",
            "*****",
            "1.#INF",
            "1 234.5",
            "2 x 10^3",
            "0x1f",
            "information",
            "",
        ] {
            assert_eq!(leading(text), None, "{text}");
        }
    }

    #[test]
    fn a_row_ends_where_its_cells_are_in_doubt() {
        assert_eq!(row(" 5  1.0E-03-2.0E-03"), (vec![5.0, 1e-3, -2e-3], true));
        assert_eq!(row("1,2.5, 3"), (vec![1.0, 2.5, 3.0], true));
        assert_eq!(
            [row("1,5;2,5"), row("1,,3"), row("2 m")],
            [(vec![], false), (vec![1.0], false), (vec![2.0], false)]
        );
    }
}
