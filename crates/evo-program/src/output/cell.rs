//! The grammar of a cell: one number, optionally followed by an uncertainty, a unit and
//! punctuation. Anything else is an error.

use super::rule::Suffix;
use crate::number::{self, digits};

/// Only this many bytes of a cell are looked at. C's `%f` prints at most about 320.
const LONGEST: usize = 2000;
const NO_NUMBER: &str = "is not a number";
/// SPICE's scale factors, in any letter case. `meg` and `mil` must come before `m`.
const SCALES: [(&str, &str); 14] = [
    ("meg", "e6"),
    ("mil", "e-6"),
    ("t", "e12"),
    ("g", "e9"),
    ("x", "e6"),
    ("k", "e3"),
    ("m", "e-3"),
    ("u", "e-6"),
    ("µ", "e-6"),
    ("μ", "e-6"),
    ("n", "e-9"),
    ("p", "e-12"),
    ("f", "e-15"),
    ("a", "e-18"),
];
/// These suffixes are never units, so ignoring them would certainly give the wrong number.
const ONLY_SCALES: [&str; 10] = ["k", "meg", "Meg", "MEG", "u", "µ", "μ", "n", "p", "f"];
const CIRCUIT_UNITS: [&str; 10] = ["", "v", "a", "s", "hz", "ohm", "ω", "f", "h", "w"];

#[derive(Debug, PartialEq)]
pub(super) struct Quantity {
    pub(super) number: f64,
    /// The unit or word after the number. It is empty if it was applied as a scale factor.
    pub(super) unit: String,
    /// A warning that gives both interpretations, if the unit may be a scale factor.
    pub(super) advice: Option<String>,
}

/// Reads the cell that `text` begins with. Other words may follow it after a space.
pub(super) fn leading(text: &str, suffix: Option<Suffix>) -> Result<Quantity, &'static str> {
    read(text, suffix).map(|(quantity, _)| quantity)
}

/// Reads all of `text` as one cell.
pub(super) fn whole(text: &str, suffix: Option<Suffix>) -> Result<Quantity, &'static str> {
    let (quantity, rest) = read(text, suffix)?;
    let rest = rest.trim_start();
    let is_all = split_unit(rest).1.chars().all(is_punctuation) && text.len() <= LONGEST;
    if is_all { Ok(quantity) } else { Err("holds more than one number and its unit") }
}

fn is_punctuation(c: char) -> bool {
    ",;.)]}|\"'!".contains(c) || c == '\u{fffd}'
}

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit())
}

fn read(text: &str, suffix: Option<Suffix>) -> Result<(Quantity, &str), &'static str> {
    let text = text.trim_start();
    // NumPy 2 prints its scalars with their type.
    let text =
        ["np.float64(", "np.float32("].iter().find_map(|it| text.strip_prefix(it)).unwrap_or(text);
    let end = (0..=LONGEST.min(text.len())).rfind(|&end| text.is_char_boundary(end));
    let window = &text[..end.unwrap_or(0)];
    let (number, rest) =
        grouped(window).or_else(|| number::prefix(window)).ok_or(if text.starts_with("**") {
            "marks a number too large for its field"
        } else {
            NO_NUMBER
        })?;
    let written = &window[..window.len() - rest.len()];
    let (unit, rest) = split_unit(skip_uncertainty(rest));
    let is_cut = window.len() < text.len() && rest.is_empty();
    // MSVC rounds 1.#INF to 1.$ in a field with one decimal.
    if is_cut
        || window.starts_with("1.$")
        || window.starts_with("-1.$")
        || (!unit.is_empty() && !number.is_finite())
    {
        return Err(NO_NUMBER);
    }
    check_unit(unit, suffix)?;
    check_end(rest)?;
    let (mut word, next) = ("", rest.trim_start());
    if unit.is_empty() && next.len() < rest.len() {
        check_next_words(written, rest)?;
        let (found, after) = split_unit(next);
        // In `gain = 2 at= 1e4`, the next word is a name.
        word = if after.trim_start().starts_with(['=', ':']) { "" } else { found };
    }
    Ok((scaled(number, written, unit, word, suffix)?, rest))
}

/// Parses a number with unambiguous thousands separators. `1,234` is ambiguous, and is rejected.
pub(super) fn grouped(text: &str) -> Option<(f64, &str)> {
    let (first, mut rest) = digits(text.strip_prefix(['+', '-']).unwrap_or(text));
    let mark = rest.chars().next().filter(|mark| ",'_".contains(*mark))?;
    let mut groups = 0;
    while let Some((group, after)) = rest.strip_prefix(mark).map(digits)
        && group.len() == 3
    {
        (groups, rest) = (groups + 1, after);
    }
    let has_point = rest.strip_prefix('.').is_some_and(starts_with_digit);
    rest = if has_point { digits(&rest[1..]).1 } else { rest };
    let is_certain = groups > usize::from(mark == ',' && !has_point);
    let number = || text[..text.len() - rest.len()].replace(mark, "").parse().ok();
    ((1..=3).contains(&first.len()) && !first.starts_with('0') && is_certain)
        .then(number)?
        .map(|number| (number, rest))
}

/// Skips the second part of `1.5(3)`, `1.5±0.3` or `1.5+/-0.3`.
fn skip_uncertainty(text: &str) -> &str {
    let concise = text.strip_prefix('(').map(digits).filter(|it| !it.0.is_empty());
    let spelt = text.strip_prefix('±').or_else(|| text.strip_prefix("+/-"));
    concise
        .and_then(|(_, rest)| rest.strip_prefix(')'))
        .or_else(|| spelt.and_then(number::prefix).map(|(_, rest)| rest))
        .unwrap_or(text)
}

/// Splits `text` after a unit such as `V`, `%`, `m2`, `m/s^2` or `[kg]`, which may be empty.
fn split_unit(text: &str) -> (&str, &str) {
    let is_letter = |c: char| c.is_alphabetic() || "%‰°$€£²³·".contains(c);
    let opened = text.strip_prefix(['[', '(', '/']).unwrap_or(text);
    let mut rest = opened;
    while rest.starts_with(is_letter) {
        let after = rest.trim_start_matches(is_letter);
        let word = &rest[..rest.len() - after.len()];
        // Only a length or a time takes a bare power. `4k7` and `2m30s` are something else.
        let takes_power = ["m", "mm", "cm", "km", "in", "ft", "s"].contains(&word);
        rest = match after.strip_prefix('^').and_then(number::prefix) {
            Some((_, after)) => after,
            None if takes_power => after.strip_prefix(['2', '3', '4']).unwrap_or(after),
            None => after,
        };
        match rest.strip_prefix(['/', '*', '.', '-']) {
            Some(more) if more.starts_with(is_letter) => rest = more,
            _ => break,
        }
    }
    if rest.len() == opened.len() { ("", text) } else { text.split_at(text.len() - rest.len()) }
}

fn check_unit(unit: &str, suffix: Option<Suffix>) -> Result<(), &'static str> {
    match unit {
        _ if suffix == Some(Suffix::Unit) => Ok(()),
        "e" | "E" | "D" => Err("has an incomplete exponent"),
        "i" | "j" | "im" => Err("is an imaginary number"),
        _ => Ok(()),
    }
}

/// After the unit there may be punctuation, but nothing that continues the number.
fn check_end(rest: &str) -> Result<(), &'static str> {
    let after = rest.trim_start_matches(is_punctuation);
    let is_separated = rest[..rest.len() - after.len()].contains([',', ';', '|']);
    match after.chars().next() {
        Some(c) if c.is_ascii_digit() && rest.starts_with(',') => {
            Err("has a comma that may mark decimals or thousands; print a point and no separator")
        }
        Some(_) if is_imaginary(rest) => Err("is a complex number"),
        Some(c) if c.is_whitespace() || (is_separated && c.is_alphabetic()) => Ok(()),
        Some(_) if rest.starts_with([';', '|']) => Ok(()),
        Some(_) => Err(NO_NUMBER),
        None => Ok(()),
    }
}

/// Whether `text` begins like `+ 2.0j`, `-2i` or `+ j2`.
fn is_imaginary(text: &str) -> bool {
    let Some(part) = text.trim_start().strip_prefix(['+', '-']).map(str::trim_start) else {
        return false;
    };
    let unit =
        number::prefix(part).map(|(_, rest)| split_unit(rest.trim_start_matches([' ', '*'])));
    let leads = part.strip_prefix(['i', 'j']).map(|it| it.trim_start_matches([' ', '*']));
    unit.is_some_and(|(unit, _)| ["i", "j", "I", "im"].contains(&unit))
        || leads.is_some_and(starts_with_digit)
}

/// A space ends a cell, except where people and programs put one inside a number.
fn check_next_words(written: &str, rest: &str) -> Result<(), &'static str> {
    let next = rest.trim_start();
    let is_power = next.strip_prefix(['x', 'X', '×', '*', '·']).map(str::trim_start);
    let is_exponent =
        next.strip_prefix(['e', 'E', 'D']).map(str::trim_start).and_then(number::prefix);
    let (unit, after) = split_unit(next);
    let is_duration = ["h", "hr", "min", "hours", "minutes"].contains(&unit)
        && starts_with_digit(after.trim_start());
    match () {
        _ if is_imaginary(rest) => Err("is a complex number"),
        _ if is_power.is_some_and(|it| it.starts_with("10"))
            || next == "*"
            || is_exponent.is_some() =>
        {
            Err("has a power of ten that is separated from its digits")
        }
        _ if is_duration => Err("is a time in several units"),
        _ if is_spaced_group(written, rest) => Err("may be one number or two"),
        _ => Ok(()),
    }
}

/// Whether a space may be a thousands separator, as in `1 234.5`.
pub(super) fn is_spaced_group(first: &str, rest: &str) -> bool {
    let (leading, after) = digits(first.trim_start_matches(['+', '-']));
    (1..=3).contains(&leading.len())
        && after.is_empty()
        && rest.strip_prefix(' ').is_some_and(|group| digits(group).0.len() == 3)
}

/// The name and exponent of the scale factor that `unit` begins with, and the rest in lower case.
fn split_scale(unit: &str) -> Option<(&'static str, &'static str, String)> {
    let lower = unit.to_lowercase();
    // A capital A is the ampere.
    let (name, power) =
        SCALES.iter().find(|it| lower.starts_with(it.0) && !unit.starts_with('A'))?;
    Some((name, power, lower[name.len()..].into()))
}

/// Decides whether the letters after a number are a scale factor. They are the attached `unit` or,
/// if there is none, the next `word`.
fn scaled(
    number: f64,
    written: &str,
    unit: &str,
    word: &str,
    suffix: Option<Suffix>,
) -> Result<Quantity, &'static str> {
    let letters = if unit.is_empty() { word } else { unit };
    let plain = Quantity { number, unit: letters.into(), advice: None };
    let Some((scale, power, rest)) = split_scale(letters) else { return Ok(plain) };
    // Shifting the decimal point gives exactly 0.9 for 900m, where multiplying would not.
    let shifted = format!("{number}{power}").parse().unwrap_or(number);
    let product = if scale == "mil" { shifted * 25.4 } else { shifted };
    let is_electrical = CIRCUIT_UNITS.contains(&&rest[..]);
    let advice = match (suffix, unit.is_empty()) {
        (Some(Suffix::Unit), _) => None,
        (Some(Suffix::Spice), true) if !is_electrical => None,
        (Some(Suffix::Spice), _) => {
            let advice =
                (letters.starts_with('M') && scale == "m" && !rest.is_empty()).then(|| {
                    format!(
                        "`{written}{letters}` is read as {product}; in SPICE, M is milli, not mega"
                    )
                });
            return Ok(Quantity { number: product, unit: String::new(), advice });
        }
        (None, false) if ONLY_SCALES.contains(&unit) => {
            return Err(
                "ends in a scale factor; to apply it, set suffix = \"spice\" in [program.outputs]",
            );
        }
        (None, true) if !ONLY_SCALES.contains(&word) => None,
        (None, _) => is_electrical.then(|| {
            format!(
                "`{written}{letters}` is read as {number}, but in SPICE it means {product}. Choose \
                 with suffix = \"unit\" or suffix = \"spice\" in [program.outputs]"
            )
        }),
    };
    Ok(Quantity { advice, ..plain })
}

/// A warning, if two units differ only in their metric prefix, as `mV` and `V` do.
pub(super) fn change_of_scale(first: &str, now: &str) -> Option<String> {
    fn bases(unit: &str) -> [Option<&str>; 2] {
        [Some(unit), unit.strip_prefix(|c| "TGMkKcmuµμnpf".contains(c))]
    }
    let shares_base = bases(first).iter().flatten().any(|base| bases(now).contains(&Some(base)));
    let show = |unit: &str| if unit.is_empty() { "no unit".into() } else { format!("`{unit}`") };
    (first != now && shares_base).then(|| {
        format!(
            "it has {} here but had {} before, and evo does not convert units. Print it in one \
             unit, or set suffix = \"spice\" in [program.outputs]",
            show(now),
            show(first)
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_punctuation_or_other_words_may_follow() {
        for (text, expected) in [
            ("1.5D+03 N", 1500.0),
            ("-.25V", -0.25),
            ("3, y = 4", 3.0),
            ("3,y=4", 3.0),
            ("4.7 n = 3", 4.7),
            ("7.5.", 7.5),
            ("2eV", 2.0),
            ("5%", 5.0),
            ("9.81m/s^2", 9.81),
            ("12mm2)", 12.0),
            ("5kg", 5.0),
            ("2[kN]", 2.0),
            ("1.52(3)", 1.52),
            ("1.5±0.1", 1.5),
            ("1,234,567.50", 1_234_567.5),
            ("-1,234.5 USD", -1234.5),
            ("1'234", 1234.0),
            ("np.float64(0.25)", 0.25),
            ("0.5 - accuracy: 0.9", 0.5),
        ] {
            let quantity = leading(text, None).unwrap_or_else(|it| panic!("{text} {it}"));
            assert_eq!((quantity.number, quantity.advice), (expected, None), "{text}");
        }
    }

    #[test]
    fn nothing_may_follow_that_changes_the_number() {
        let texts = "1,5|1,234|1.234,5|12,34,567.8|1.2.3|4.7k|4k7|2m30s|1.5E|1.5E+|1.5E +03|1.5 e-3|\
            12:30|2024-01-05|1/2|*****|1.5****|3*1.0|1 234.5|2 x 10^3|2x10^3|10^3|0x1f|1.5+2.0j|\
            1.5 - 2i|1.5 + j2|2j|(1.5,2.0)|1.5(3)e-4|1.0E-03-2.0E-03|1.$|nano|inflow|- 1|1.000 e 6|1.0e+03 *|2 min 30 s|";
        for text in texts.split('|') {
            assert!(leading(text, None).is_err(), "{text}");
        }
        assert!(whole("1.5 2", None).is_err() && whole("1.5 mm", None).is_ok());
    }

    #[test]
    fn the_suffix_key_chooses_between_a_scale_and_a_unit() {
        for (text, as_spice, as_unit) in [
            ("900.0000m", 0.9, 900.0),
            ("1.5K", 1500.0, 1.5),
            ("2x", 2e6, 2.0),
            ("3.3uF", 3.3e-6, 3.3),
            ("1MEGHz", 1e6, 1.0),
            ("4.7 k", 4700.0, 4.7),
        ] {
            let read = |suffix| leading(text, suffix).unwrap();
            let [spice, unit] = [Suffix::Spice, Suffix::Unit].map(Some).map(read);
            assert_eq!((spice.number, unit.number), (as_spice, as_unit), "{text}");
            assert_eq!((spice.advice, unit.advice), (None, None), "{text}");
            assert!(read(None).number == as_unit && read(None).advice.is_some(), "{text}");
        }
        for (text, expected) in [("2A", 2.0), ("2 from= 1", 2.0), ("2 good", 2.0), ("4.7k", 4700.0)]
        {
            assert_eq!(leading(text, Some(Suffix::Spice)).unwrap().number, expected, "{text}");
        }
    }
}
