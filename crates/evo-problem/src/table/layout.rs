//! Where a table's header is, and what parts its cells.

use std::collections::HashSet;

use evo_program::text::{canonical, leading_name, plain, shortened};

use super::cell::Cell;

/// In the order in which they are preferred. A space stands for any run of them.
const DELIMITERS: [u8; 5] = [b'\t', b';', b',', b'|', b' '];
/// The header is among the first so many lines.
const MOST_TITLE_LINES: usize = 200;

#[derive(Clone, Copy)]
pub(super) struct Layout {
    delimiter: u8,
    /// That of the header, from 1, and the offset of the next.
    pub(super) line: usize,
    body: usize,
}

/// What formulas call a column: its heading without a unit, and with `_` for spaces. The unit may
/// stay if the name is `wanted` so.
pub(super) fn name(heading: &str, wanted: &HashSet<String>) -> String {
    let joined = |text: &str| {
        let words = text
            .split(|c: char| leading_name(&format!("a{c}")).len() == 1)
            .filter(|word| !word.is_empty());
        canonical(&words.collect::<Vec<_>>().join("_"))
    };
    let bare = heading.split(['(', '[', '{', '/', ',']).next().unwrap_or_default();
    let forms = [bare, heading, bare.split(" in ").next().unwrap_or_default()].map(joined);
    forms.iter().find(|name| wanted.contains(*name)).unwrap_or(&forms[0]).clone()
}

fn trimmed(cell: &str) -> String {
    cell.trim_matches(|c: char| plain(c).is_whitespace()).trim_matches('"').into()
}

impl Layout {
    /// The layout and the headings of the line that has most `wanted` names, and numbers below it.
    pub(super) fn find(
        text: &str,
        wanted: &HashSet<String>,
    ) -> Result<(Self, Vec<String>), String> {
        let mut body = 0;
        let mut candidates = Vec::new();
        for (line, content) in (1..=MOST_TITLE_LINES).zip(text.split_inclusive('\n')) {
            body += content.len();
            for delimiter in DELIMITERS.into_iter().rev() {
                let (layout, content) =
                    (Self { delimiter, line, body }, content.trim_start_matches(['#', '%']));
                let mut headings =
                    Self { body: 0, ..layout }.records(content).next().unwrap_or_default().1;
                if layout.is_spaced() {
                    join_units(&mut headings);
                }
                let count = headings
                    .iter()
                    .filter(|heading| wanted.contains(&name(heading, wanted)))
                    .count();
                let filled = || {
                    layout
                        .records(text)
                        .map(|it| it.1)
                        .filter(|cells| cells.iter().any(|cell| !cell.is_empty()))
                };
                let is_row =
                    |cells: Vec<String>| cells.iter().any(|cell| Cell::read(cell).is_number());
                // Without it in the header, the delimiter is moot, and a comma may be a decimal one.
                let is_plausible = headings.len() > 1 || delimiter == b'\t';
                if count > 0 && is_plausible {
                    let has_rows = filled().take(3).any(is_row);
                    candidates.push((
                        (count, has_rows, usize::from(!layout.is_spaced()) * headings.len().min(2)),
                        layout,
                        headings,
                    ));
                }
            }
        }
        let best = candidates.into_iter().max_by_key(|candidate| candidate.0);
        best.map(|(_, layout, headings)| (layout, headings)).ok_or_else(|| {
            let mut names: Vec<&str> = wanted.iter().map(String::as_str).collect();
            names.sort_unstable();
            let first = shortened(text.trim_start().lines().next().unwrap_or_default(), 100);
            format!(
                "no header has a column that the fit uses ({}); the file begins with `{first}`",
                shortened(&names.join(", "), 200)
            )
        })
    }

    pub(super) fn is_spaced(self) -> bool {
        self.delimiter == b' '
    }

    pub(super) fn has_semicolons(self) -> bool {
        self.delimiter == b';'
    }

    /// Whether a quoted `cell` has taken in lines that look like rows.
    pub(super) fn swallows_rows(self, cell: &str) -> bool {
        cell.lines().skip(1).any(|line| {
            line.contains(char::from(self.delimiter)) && line.contains(|c: char| c.is_ascii_digit())
        })
    }

    /// The cells of each row below the header, with its line.
    pub(super) fn records(self, text: &str) -> Box<dyn Iterator<Item = (usize, Vec<String>)> + '_> {
        let body = &text[self.body..];
        if self.is_spaced() {
            return Box::new((self.line + 1..).zip(body.lines().map(words)));
        }
        let reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(self.delimiter)
            .from_reader(body.as_bytes());
        Box::new(reader.into_records().map_while(Result::ok).map(move |record| {
            // The position is where the last record ended, before any empty lines.
            let (line, byte) =
                record.position().map_or((0, 0), |at| (at.line() as usize, at.byte() as usize));
            let skipped = body.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
            (self.line + line + skipped, record.iter().map(trimmed).collect())
        }))
    }
}

/// The cells of a line between runs of spaces, which quotes may hold.
fn words(line: &str) -> Vec<String> {
    let mut is_quoted = false;
    let is_gap = |c: char| {
        is_quoted ^= c == '"';
        !is_quoted && (c == ' ' || c == '\t')
    };
    line.split(is_gap).filter(|word| !word.trim().is_empty()).map(trimmed).collect()
}

/// Makes one heading of "volts" and "(V)".
fn join_units(headings: &mut Vec<String>) {
    headings.dedup_by(|unit, heading| {
        let is_open = heading.matches(['(', '[']).count() > heading.matches([')', ']']).count();
        let is_unit = is_open || unit.starts_with(['(', '[']);
        if is_unit {
            *heading += &format!(" {unit}");
        }
        is_unit
    });
}
