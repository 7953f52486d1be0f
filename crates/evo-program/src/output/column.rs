//! Finds the wanted cell of a row, and makes sure that no cell before it is missing.

use std::cell::OnceCell;

use super::found::{Found, quoted};
use super::rule::{Row, Rule};
use super::shape::{Shape, is_placeholder, is_value};
use super::split::{self, Cell, Tabs};
use super::{cell, heading};
use crate::number;
use crate::text::counted;

/// The columns of a table, as its rows and its heading show them.
pub(super) struct Columns<'a> {
    rule: &'a Rule,
    heading: Option<&'a Shape>,
    tabs: Tabs,
    /// A row with the most common number of cells, and how many lines have that number.
    usual: Vec<Cell<'a>>,
    votes: usize,
    /// The number of cells in that row, without trailing remarks.
    usual_length: usize,
    /// Whether the heading line has that number of cells too.
    fits_heading: bool,
    /// The index of the column that the rule names. It is cached, because the heading line may be
    /// far longer than a row.
    named_place: OnceCell<Result<usize, String>>,
    /// The heading's delimiter, and its number of cells.
    heading_split: OnceCell<(char, usize)>,
}

/// The cells up to the last value. Some rows end in a remark such as `Tank`, and others do not.
fn without_remarks<'b>(cells: &'b [Cell<'b>]) -> &'b [Cell<'b>] {
    let is_remark = |cell: &&Cell| {
        cell.text.starts_with(char::is_alphabetic)
            && !is_value(cell.text)
            && !is_placeholder(cell.text)
    };
    &cells[..cells.len() - cells.iter().rev().take_while(is_remark).count()]
}

impl<'a> Columns<'a> {
    pub(super) fn new(rows: Vec<&'a Shape>, heading: Option<&'a Shape>, rule: &'a Rule) -> Self {
        let survey = |tabs: Tabs| {
            let headings = heading.map_or(Vec::new(), |line| heading::widths(&line.text, tabs));
            let width = |row: &Shape| match tabs {
                Tabs::Padding => row.width,
                Tabs::EmptyCell => split::cells(&row.text, tabs).len(),
            };
            let mut widths: Vec<_> = rows.iter().map(|row| (width(row), *row)).collect();
            widths.sort_by_key(|row| row.0);
            let groups = widths.chunk_by(|a, b| a.0 == b.0).map(|group| {
                let fits_heading = headings.contains(&group[0].0);
                (group.len() + usize::from(fits_heading), fits_heading, group[0].1)
            });
            let (votes, fits_heading, row) =
                groups.max_by_key(|it| (it.0, it.1)).unwrap_or((0, false, rows[0]));
            let usual = split::cells(&row.text, tabs);
            let (named_place, heading_split) = Default::default();
            let usual_length = without_remarks(&usual).len();
            Self {
                rule,
                heading,
                tabs,
                usual,
                usual_length,
                votes,
                fits_heading,
                named_place,
                heading_split,
            }
        };
        let padded = survey(Tabs::Padding);
        let strict =
            rows.iter().any(|row| row.text.contains('\t')).then(|| survey(Tabs::EmptyCell));
        strict.filter(|strict| strict.votes > padded.votes).unwrap_or(padded)
    }

    pub(super) fn read(&self, row: &Shape) -> Found {
        // Spreadsheets pad tables with such rows, but pandas writes a row of NaN the same way.
        if row.text.chars().all(|c| ",; ".contains(c)) {
            let reason = "every cell of the row is empty, as after a diverged step. If such rows \
                only pad the table, remove them or choose a row with `row`";
            return Found::fault(&row.text, row.line, reason);
        }
        let cells = self.cells(row);
        let place = match (&self.rule.heading, self.heading, self.rule.column) {
            (Some(name), Some(line), _) => {
                let find = |cells: &[Cell]| heading::column(&line.text, name, cells, self.tabs);
                let place = || {
                    find(&self.usual)
                        .or_else(|reason| find(without_remarks(&self.usual)).map_err(|_| reason))
                };
                self.named_place.get_or_init(place).clone()
            }
            (_, _, Some(column)) => Ok(column.saturating_sub(1)),
            _ => return self.read_all(row, &cells),
        };
        let found = place.and_then(|place| self.read_cell(row, &cells, place));
        found.unwrap_or_else(|reason| Found::fault(&row.text, row.line, reason))
    }

    /// The cells of `row`. The rule's row label counts as one cell, even if it has spaces.
    fn cells<'b>(&self, row: &'b Shape) -> Vec<Cell<'b>> {
        let mut cells = split::cells(&row.text, self.tabs);
        if let (Some(Row::Label(label)), Some(first)) = (&self.rule.row, cells.first())
            && let Some(last) = cells
                .iter()
                .take(label.len())
                .position(|cell| cell.end - first.start() >= label.trim().len())
        {
            let name =
                Cell { text: &row.text[first.start()..cells[last].end], end: cells[last].end };
            cells.splice(..=last, [name]);
        }
        cells
    }

    /// Reads a list when no column is given: every number in the row, or one number with its unit.
    fn read_all(&self, row: &Shape, cells: &[Cell]) -> Found {
        if cells.iter().skip(1).all(|cell| !is_value(cell.text)) {
            return Found::leading(&row.text, row.line, self.rule.suffix);
        }
        let mut list = None;
        for cell in cells.iter().filter(|cell| !cell.text.is_empty() || cell.end < row.text.len()) {
            Found::append(&mut list, Found::cell(cell.text, row.line, self.rule.suffix));
        }
        list.unwrap_or_else(|| Found::cell("", row.line, None))
    }

    fn read_cell(&self, row: &Shape, cells: &[Cell], place: usize) -> Result<Found, String> {
        let length = without_remarks(cells).len();
        let differs_in_remarks = place < length && length == self.usual_length;
        let (text, usual) =
            (quoted(&row.text), if differs_in_remarks { cells.len() } else { self.usual.len() });
        let read = |cell: &Cell| Found::cell(cell.text, row.line, self.rule.suffix);
        if cells.len() != usual
            && let Some(aligned) = self.aligned(row, cells)
        {
            let cell = aligned.get(place).copied().flatten();
            return cell.map(read).ok_or_else(|| format!("its cell is empty in the row {text}"));
        }
        let mut found = match cells.get(place) {
            Some(cell) => read(cell),
            None if cells.iter().any(|cell| cell.text.contains("**")) => {
                return Err(format!("{text} marks a number too large for its field"));
            }
            None => return Err(format!("the row {text} has no column {}", place + 1)),
        };
        let is_spaced = split::delimiter(&row.text) == ' ';
        let count = format!("the row {text} has {}", counted(cells.len(), "cell"));
        // Fields that overflow or fill their width run together, and shift the later columns.
        let is_merged = |cell: &Cell| {
            let is_numeric =
                is_value(cell.text) || cell.text.starts_with("Inf") || cell.text.starts_with("NaN");
            is_numeric && number::whole(cell.text).is_none() && !cell.text.contains([':', '/'])
        };
        match () {
            _ if found.fault.is_some() => {}
            _ if cells.len() != usual && self.votes > 1 => {
                return Err(format!(
                    "{count} where other rows have {usual}, so its columns cannot be identified"
                ));
            }
            _ if self.votes < 2 && is_spaced && cells[..place].iter().any(is_merged) => {
                return Err(format!("the row {text} may have fields that ran together"));
            }
            _ if cells.len() != usual => {
                found.warn(
                    "may be in another column",
                    row.line,
                    format!("{count}, but another row has {usual}"),
                );
            }
            _ => {
                if let Some(reason) = self.other_split(row, cells, place) {
                    found.warn(
                        "may be in another column",
                        row.line,
                        format!("{count}, but {reason}"),
                    );
                }
            }
        }
        Ok(found)
    }

    /// For a fixed-width table, matches the cells of `row` to the usual columns by their alignment.
    fn aligned<'b>(&self, row: &Shape, cells: &'b [Cell<'b>]) -> Option<Vec<Option<&'b Cell<'b>>>> {
        // A row that merely stops early may have been cut within its last number.
        (cells.last()?.end == self.usual.last()?.end).then_some(())?;
        let mut aligned = vec![None; self.usual.len()];
        for cell in cells {
            let place = self.usual.partition_point(|usual| usual.end <= cell.start());
            let usual = self.usual.get(place)?;
            let is_word = !is_value(cell.text) && usual.start() == cell.start();
            let is_free = aligned[place].replace(cell).is_none();
            let is_within = place == 0 || self.usual[place - 1].end < cell.start();
            (is_free && is_within && (usual.end == cell.end || is_word)).then_some(())?;
        }
        (split::delimiter(&row.text) == ' ').then_some(aligned)
    }

    /// A reason to suspect that the row is split wrongly, although it has the usual number of
    /// cells.
    fn other_split(&self, row: &Shape, cells: &[Cell], place: usize) -> Option<String> {
        if self.fits_heading || self.rule.heading.is_some() {
            return None;
        }
        let (delimiter, line) = (split::delimiter(&row.text), row.text.trim());
        let headings = self.heading.filter(|it| it.values == 0).map(|it| {
            let split = || (split::delimiter(&it.text), heading::widths(&it.text, self.tabs)[0]);
            *self.heading_split.get_or_init(split)
        });
        let headings = headings.filter(|it| it.0 == delimiter).map_or(0, |it| it.1);
        let is_group =
            |pair: &[Cell]| cell::is_spaced_group(pair[0].text, &row.text[pair[0].end..]);
        let is_one_number = number::whole(&line.replace(',', ".")).is_some()
            || cell::grouped(line).is_some_and(|(_, rest)| rest.is_empty());
        match delimiter {
            ',' if is_one_number => Some("its comma may be part of a number".into()),
            '\t' if self.votes < 2
                && row.text[..cells[place].start()].replace(' ', "").contains("\t\t") =>
            {
                Some("two consecutive tabs may enclose an empty cell".into())
            }
            ' ' if headings + 1 == cells.len()
                && cells.windows(2).take(place + 1).any(is_group) =>
            {
                Some("a space may be a thousands separator".into())
            }
            ' ' if self.votes > 1 || headings != cells.len() + 1 => None,
            _ if headings > 1 => Some(format!("the line above has {headings} headings")),
            _ => None,
        }
    }
}
