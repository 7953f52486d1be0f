//! Finds a table's header, its delimiter and the names of its columns.

use std::collections::{HashMap, HashSet};

use evo_program::text::{canonical, leading_name, shortened};

use super::cell::Cell;
use super::records::{DELIMITERS, Record};
use super::units::bare_unit;

/// The header is looked for in this many lines.
const MOST_TITLE_LINES: usize = 200;
/// Numbers are looked for in this many bytes below a line that may be the header.
const PREVIEW: usize = 1 << 14;

/// The names in the formulas that can only be columns or outputs of a program.
pub(crate) struct Wanted {
    names: HashSet<String>,
    /// The names that must be columns, keyed in lower case. `None` if two differ only in case.
    by_lower_case: HashMap<String, Option<String>>,
}

impl Wanted {
    /// A heading may differ in letter case only from the `names` that are certain to be `columns`.
    pub(crate) fn new(names: HashSet<String>, columns: impl IntoIterator<Item = String>) -> Self {
        let columns: HashSet<String> =
            columns.into_iter().filter(|name| names.contains(name) && name != "pi").collect();
        let mut by_lower_case = HashMap::new();
        for name in columns {
            by_lower_case
                .entry(name.to_lowercase())
                .and_modify(|it| *it = None)
                .or_insert(Some(name));
        }
        Self { names, by_lower_case }
    }

    /// What formulas call the columns with these `headings`.
    fn names_of(&self, headings: &[String]) -> Vec<String> {
        let forms: Vec<_> = headings.iter().map(|heading| forms(heading)).collect();
        let exact: HashSet<&String> =
            forms.iter().flatten().filter(|form| self.names.contains(*form)).collect();
        let in_another_case = |form: &String| {
            self.by_lower_case
                .get(&form.to_lowercase())?
                .as_ref()
                .filter(|name| !exact.contains(name))
        };
        let name = |forms: &[String; 3]| {
            let wanted = forms.iter().find(|form| exact.contains(form));
            wanted.or_else(|| forms.iter().find_map(in_another_case)).unwrap_or(&forms[0]).clone()
        };
        forms.iter().map(name).collect()
    }
}

/// The names that a heading can stand for: without its unit or with it, and with `_` for spaces.
pub(super) fn forms(heading: &str) -> [String; 3] {
    let is_gap = |c: char| match c.is_ascii() {
        true => !c.is_ascii_alphanumeric() && c != '_',
        false => leading_name(&format!("a{c}")).len() == 1,
    };
    let joined = |text: &str| {
        let words = text.split(is_gap).filter(|word| !word.is_empty());
        canonical(&words.collect::<Vec<_>>().join("_"))
    };
    let bare = heading.split(['(', '[', '{', '/', ',']).next().unwrap_or_default();
    [bare, heading, bare.split(" in ").next().unwrap_or_default()].map(joined)
}

#[derive(Clone)]
pub(super) struct Header {
    pub(super) line: usize,
    pub(super) delimiter: char,
    /// Each column's heading as it was written, and the name that formulas use for it.
    pub(super) headings: Vec<String>,
    pub(super) names: Vec<String>,
}

impl Header {
    /// Reads a `record` as a header, which may be written as a comment.
    pub(super) fn of(record: &Record, delimiter: char, wanted: &Wanted) -> Self {
        let cells = Record::first(record.text.trim_start_matches(['#', '%']), delimiter, 0).cells;
        let mut headings: Vec<String> =
            cells.iter().map(|cell| cell.trim().replace('\n', " ")).collect();
        if delimiter == ' ' {
            join_units(&mut headings);
        }
        Self { line: record.line, delimiter, names: wanted.names_of(&headings), headings }
    }

    /// Finds the line with the most `wanted` names, preferring one with numbers below it, and
    /// returns its offset in `text` too. That line decides the delimiter, though the table may have
    /// other headers above or below it.
    pub(super) fn find(text: &str, wanted: &Wanted) -> Result<(Self, usize), String> {
        let (mut best, mut offset) = (None, 0);
        // For each delimiter, where the last record ended. A quoted line break starts no record.
        let mut ends = [0; DELIMITERS.len()];
        for (line, content) in (1..=MOST_TITLE_LINES).zip(text.split_inclusive('\n')) {
            for (delimiter, end) in DELIMITERS.into_iter().zip(&mut ends).rev() {
                if offset < *end {
                    continue;
                }
                let record = Record::first(&text[offset..], delimiter, line);
                *end = offset + record.text.len() + 1;
                let header = Self::of(&record, delimiter, wanted);
                let count = header
                    .names
                    .iter()
                    .filter(|name| wanted.names.contains(*name))
                    .collect::<HashSet<_>>()
                    .len();
                // A header with one column shows no delimiter, and a comma may be a decimal mark.
                if count == 0 || (header.names.len() < 2 && delimiter != '\t') {
                    continue;
                }
                let width = header.names.len();
                let below = row_width(text.get(*end..).unwrap_or_default(), delimiter);
                let is_delimited = usize::from(delimiter != ' ') * width.min(2);
                let rank = (count, below.is_some(), is_delimited, below == Some(width));
                if best.as_ref().is_none_or(|(other, _)| rank >= *other) {
                    best = Some((rank, (header, offset)));
                }
            }
            offset += content.len();
        }
        best.map(|(_, found)| found).ok_or_else(|| {
            let mut names: Vec<&str> = wanted.names.iter().map(String::as_str).collect();
            names.sort_unstable();
            let first = shortened(text.trim_start().lines().next().unwrap_or_default(), 100);
            format!(
                "no header has a column that the fit uses ({}); the file begins with `{first}`",
                shortened(&names.join(", "), 200)
            )
        })
    }

    /// The unit in the heading of column `place`, or an empty string.
    pub(super) fn unit(&self, place: usize) -> String {
        let heading = &self.headings[place];
        let unit = heading.find(['(', '[', '{', '/', ',']).map(|at| &heading[at + 1..]);
        bare_unit(unit.or(heading.split_once(" in ").map(|it| it.1)).unwrap_or_default())
    }
}

/// The number of cells in the first row with a number, if that is among the first three of `body`.
fn row_width(body: &str, delimiter: char) -> Option<usize> {
    let end = (0..=PREVIEW.min(body.len())).rfind(|&end| body.is_char_boundary(end)).unwrap_or(0);
    let rows = Record::all(&body[..end], delimiter, 0).filter(|row| row.filled() > 0);
    let row = rows.take(3).find(|row| row.cells.iter().any(|cell| Cell::read(cell).is_number()));
    row.map(|row| row.cells.len())
}

/// Joins a heading such as "volts" with a unit such as "(V)" that follows it.
fn join_units(headings: &mut Vec<String>) {
    let depth_of = |word: &str| {
        word.matches(['(', '[']).count() as isize - word.matches([')', ']']).count() as isize
    };
    let mut depth = headings.first().map_or(0, |first| depth_of(first));
    headings.dedup_by(|word, heading| {
        let is_unit = depth > 0 || word.starts_with(['(', '[']);
        depth = depth.max(0) + depth_of(word);
        if is_unit {
            *heading += &format!(" {word}");
        }
        is_unit
    });
}
