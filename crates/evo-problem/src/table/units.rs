//! The units of columns, in headings or in a row of their own.

use evo_program::text::{canonical, shortened};

const UNITS: &str = "- % 1 s sec min h d m g l L A V W J N K C F H T S Hz Pa bar mol M eV Ω ohm \
    Ohm dB deg rad rpm ppm °C °F °";

/// A unit without its brackets and spaces.
pub(super) fn bare_unit(text: &str) -> String {
    canonical(&text.replace(['(', ')', '[', ']', '{', '}', ' '], ""))
}

/// Whether `cell` is certainly a unit, and not a word such as `ERR` in place of a measurement.
pub(super) fn is_plain_unit(cell: &str) -> bool {
    let is_symbol = |text: &str| UNITS.split(' ').any(|unit| unit == text);
    let is_factor = |text: &str| {
        is_symbol(text)
            || text
                .strip_prefix(['p', 'n', 'u', 'µ', 'μ', 'm', 'c', 'k', 'M', 'G'])
                .is_some_and(is_symbol)
    };
    let is_bracketed =
        cell.starts_with(['(', '[']) && !cell[1..].starts_with(|c: char| c.is_ascii_digit());
    cell.is_empty() || is_bracketed || cell.split('/').all(is_factor)
}

/// Records a column's `unit`. It is an error if an earlier header gave a different one.
pub(super) fn agree(known: &mut String, unit: String) -> Result<(), String> {
    if known.is_empty() {
        *known = unit;
    } else if !unit.is_empty() && unit != *known {
        return Err(format!(
            "the unit is `{}`, but the rows above are in `{}`",
            shortened(&unit, 40),
            shortened(known, 40)
        ));
    }
    Ok(())
}
