//! The line above a table that names its columns.

use super::split::{self, Cell, Tabs};
use crate::text::counted;

/// Replaces a leading comment sign with spaces, so that the headings keep their positions.
fn uncommented(line: &str) -> String {
    let rest = line.trim_start_matches([' ', '#', '%', '!']);
    " ".repeat(line.len() - rest.len()) + rest
}

/// Joins neighbouring cells of `line` where `belongs` says so.
fn join<'a>(line: &'a str, cells: &mut Vec<Cell<'a>>, belongs: impl Fn(&Cell, &Cell) -> bool) {
    cells.dedup_by(|next, cell| {
        let is_joined = belongs(cell, next);
        if is_joined {
            *cell = Cell { text: &line[cell.start()..next.end], end: next.end };
        }
        is_joined
    });
}

/// The ways to split a heading line. Between spaces, one heading may have several words.
fn splits(line: &str, tabs: Tabs) -> Vec<Vec<Cell<'_>>> {
    let mut words = split::cells(line, tabs);
    if split::delimiter(line) != ' ' {
        return vec![words];
    }
    join(line, &mut words, |cell, next| {
        let is_open = cell.text.rfind(['(', '[']) > cell.text.rfind([')', ']']);
        (is_open || next.text.starts_with(['(', '['])) && cell.text.len() < 100
    });
    let mut phrases = words.clone();
    join(line, &mut phrases, |cell, next| next.start() == cell.end + 1);
    vec![words, phrases]
}

/// The indices of the headings that match `name`: exactly, or else without their unit, or else in
/// another letter case.
fn places(headings: &[Cell], name: &str) -> Vec<usize> {
    let bare = |text: &str| text.split(['(', '[']).next().unwrap_or("").trim().to_string();
    let tests: [&dyn Fn(&str) -> bool; 3] =
        [&|text| text == name, &|text| bare(text) == name, &|text| {
            [text.into(), bare(text)].iter().any(|text| text.eq_ignore_ascii_case(name))
        }];
    let matching = |test: &dyn Fn(&str) -> bool| -> Vec<usize> {
        (0..headings.len()).filter(|&place| test(headings[place].text)).collect()
    };
    tests.into_iter().map(matching).find(|places| !places.is_empty()).unwrap_or_default()
}

/// Whether `line` may be the heading line of a table with the column `name`.
pub(super) fn names(line: &str, name: &str) -> bool {
    let line = uncommented(line);
    !line.contains(" = ")
        && splits(&line, Tabs::Padding).iter().any(|headings| !places(headings, name).is_empty())
}

/// The possible numbers of columns in the heading `line`.
pub(super) fn widths(line: &str, tabs: Tabs) -> Vec<usize> {
    splits(&uncommented(line), tabs).iter().map(Vec::len).collect()
}

/// The index in `row` of the column that the heading `line` calls `name`.
pub(super) fn column(line: &str, name: &str, row: &[Cell], tabs: Tabs) -> Result<usize, String> {
    let line = uncommented(line);
    let splits = splits(&line, tabs);
    let mut by_count = splits.iter().filter(|headings| headings.len() == row.len());
    let (found, headings) = match by_count.find(|it| !places(it, name).is_empty()) {
        Some(headings) => (places(headings, name), None),
        None => (splits.iter().map(|headings| (places(headings, name), Some(headings))))
            .find(|(places, _)| !places.is_empty())
            .unwrap_or_default(),
    };
    let [place] = found[..] else {
        return Err(format!("{} columns have the heading `{name}`", found.len()));
    };
    let Some(headings) = headings else { return Ok(place) };
    // If the counts differ, only a cell aligned under the heading identifies the column.
    let heading = headings[place];
    let mut below =
        (0..row.len()).filter(|&it| row[it].start() < heading.end && heading.start() < row[it].end);
    let is_aligned = |place: &usize| {
        let is_padded = split::delimiter(&line) == ' ' && line.trim().contains("  ");
        is_padded && (row[*place].end == heading.end || row[*place].start() == heading.start())
    };
    below.next().filter(is_aligned).filter(|_| below.next().is_none()).ok_or_else(|| {
        format!(
            "the row has {} under {}, so the column of `{name}` cannot be identified",
            counted(row.len(), "cell"),
            counted(headings.len(), "heading")
        )
    })
}
