//! Classifies every line of a table as a header, a row, or a line that is skipped for a reason.

use std::collections::{HashMap, HashSet};

use evo_program::text::{counted, shortened};

use super::cell::{Cell, Marks};
use super::header::Header;
use super::notes::{Note, Notes};
use super::records::{DELIMITERS, Record};
use super::units::{agree, bare_unit, is_plain_unit};
use super::{Table, summary};
use crate::Error;

const MOST_ROWS: usize = 1_000_000;

pub(super) struct Row<'a> {
    pub(super) line: usize,
    pub(super) text: &'a str,
    /// The number of headers above the row.
    pub(super) section: usize,
    /// The non-empty cells of the used columns. Each has its index among the used columns, and its
    /// index in the row.
    pub(super) cells: Vec<(usize, usize, Cell)>,
    /// The total number of cells in the row.
    pub(super) length: usize,
    pub(super) has_summary_label: bool,
    pub(super) left_out: Option<Note>,
}

/// A header, and how to read the rows below it.
pub(super) struct Section {
    pub(super) header: Header,
    /// For each column of the header, its index among the used columns.
    pub(super) columns: Vec<Option<usize>>,
    may_have_units: bool,
}

pub(super) struct Scan<'a> {
    table: &'a Table,
    /// The index of each used column, by its name.
    used: HashMap<&'a str, usize>,
    /// The unit of each used column, once a header has given one.
    units: Vec<String>,
    /// Lines that are a title if a header follows them, and otherwise faulty rows.
    undecided: Vec<Record<'a>>,
    pub(super) sections: Vec<Section>,
    pub(super) rows: Vec<Row<'a>>,
    pub(super) notes: Notes,
    /// The decimal marks in the columns that are not used.
    pub(super) other_marks: Marks,
}

fn is_number(cell: &str) -> bool {
    Cell::read(cell).is_number()
}

fn begins_like_number(cell: &str) -> bool {
    let digits = cell.trim_start_matches(['-', '−', '+', '.']);
    digits.starts_with(|c: char| c.is_ascii_digit()) && !cell.starts_with("1/")
}

impl<'a> Scan<'a> {
    /// Scans `table` for the columns whose indices in its main header are `places`.
    pub(super) fn of(table: &'a Table, places: &[usize]) -> Result<Self, Error> {
        let Header { line, delimiter, names, .. } = &table.header;
        let mut scan = Self {
            table,
            used: places.iter().map(|&place| &names[place][..]).zip(0..).collect(),
            units: vec![String::new(); places.len()],
            undecided: Vec::new(),
            sections: Vec::new(),
            rows: Vec::new(),
            notes: Notes::default(),
            other_marks: Marks::default(),
        };
        let (above, below) = table.text.split_at(table.offset);
        let records =
            Record::all(above, *delimiter, 1).chain(Record::all(below, *delimiter, *line));
        for record in records.filter(|record| record.filled() > 0) {
            if scan.rows.len() + scan.undecided.len() == MOST_ROWS {
                return Err(table.error(
                    &table.header,
                    record.line,
                    0,
                    "there are more rows than the limit of a million",
                ));
            }
            scan.take(record)?;
        }
        scan.flush_undecided()?;
        Ok(scan)
    }

    fn take(&mut self, record: Record<'a>) -> Result<(), Error> {
        let Some(section) = self.sections.last() else {
            return match self.as_header(&record) {
                Some(header) => self.begin(header, &record),
                None => {
                    self.above_header(&record);
                    Ok(())
                }
            };
        };
        let is_comment = record.is_comment();
        let row = self
            .row(section, &record)
            .ok()
            .filter(|_| !is_comment && record.line != self.table.header.line);
        if let Some(row) = row.filter(|row| row.cells.iter().any(|it| it.2.is_number())) {
            self.flush_undecided()?;
            self.keep(row, &record);
        } else if let Some(header) = self.as_header(&record) {
            self.begin(header, &record)?;
        } else if is_comment {
            if self.is_commented_row(section, &record) {
                self.flush_undecided()?;
                self.leave_out(&record, Note::CommentedOut);
            } else if !section.may_have_units && self.may_be_another_header(section, &record) {
                self.notes.add(Note::MaybeHeader, record.line, record.text);
            }
        } else if self.is_unit_row(section, &record) {
            self.take_units(&record)?;
        } else {
            let is_no_title = begins_like_number(&record.cells[0])
                && record.cells.iter().any(|cell| is_number(cell))
                || self.row(section, &record).is_ok() && record.filled() > 1;
            self.undecided.push(record);
            if is_no_title {
                self.flush_undecided()?;
            }
        }
        Ok(())
    }

    fn as_header(&self, record: &Record) -> Option<Header> {
        let main = &self.table.header;
        if record.line == main.line {
            return Some(main.clone());
        }
        if record.cells.len() < self.used.len() {
            return None;
        }
        let header = Header::of(record, main.delimiter, &self.table.wanted);
        let sorted = |names: &[String]| {
            let mut names = names.to_vec();
            names.sort_unstable();
            names
        };
        // A sentence may mention the columns too.
        let may_be_prose = main.delimiter == ' ' || record.is_comment() || main.names.len() == 1;
        let is_alike = || {
            header.names.len() == main.names.len() && sorted(&header.names) == sorted(&main.names)
        };
        let named = header.names.iter().filter(|name| self.used.contains_key(&name[..]));
        let has_all = named.collect::<HashSet<_>>().len() == self.used.len();
        (has_all && !self.used.is_empty() && (!may_be_prose || is_alike())).then_some(header)
    }

    fn begin(&mut self, header: Header, record: &Record) -> Result<(), Error> {
        self.note_quoted_rows(record);
        for title in self.undecided.drain(..) {
            self.notes.add(Note::Title, title.line, title.text);
        }
        if self.rows.last().is_some_and(|row| row.section > 0) {
            self.notes.add(Note::RepeatedHeader, record.line, record.text);
        } else {
            self.units.fill(String::new());
        }
        let columns: Vec<_> =
            header.names.iter().map(|name| self.used.get(&name[..]).copied()).collect();
        let mut places = vec![None; self.used.len()];
        for (place, column) in
            columns.iter().enumerate().filter_map(|(place, column)| Some((place, (*column)?)))
        {
            if let Some(other) = places[column].replace(place) {
                let reason =
                    format!("`{}` is the name of column {} too", header.names[place], other + 1);
                return Err(self.table.error(&header, header.line, place, &reason));
            }
            let unit = header.unit(place);
            agree(&mut self.units[column], unit)
                .map_err(|reason| self.table.error(&header, header.line, place, &reason))?;
        }
        self.sections.push(Section { header, columns, may_have_units: true });
        Ok(())
    }

    /// Handles a line above the first header. It counts as a title, unless it looks like a row with
    /// some delimiter.
    fn above_header(&mut self, record: &Record<'a>) {
        self.note_quoted_rows(record);
        let main = &self.table.header;
        let is_mostly_numbers = |delimiter| {
            let mut cells = Record::first(record.text, delimiter, 0).cells;
            cells.retain(|cell| !cell.is_empty());
            2 * cells.iter().filter(|cell| is_number(cell)).count() > cells.len()
        };
        let mut used =
            main.names.iter().zip(&record.cells).filter(|it| self.used.contains_key(&it.0[..]));
        let fits = record.cells.len() == main.names.len() && used.all(|it| is_number(it.1));
        if !record.is_comment() && (fits || DELIMITERS.into_iter().any(is_mostly_numbers)) {
            self.leave_out(record, Note::AboveHeader);
        }
    }

    /// Whether a comment is a commented-out row, or a row with `#` in place of its first number.
    fn is_commented_row(&self, section: &Section, record: &Record) -> bool {
        let is_row = |record: &Record| {
            let mut used = record.cells.iter().zip(&section.columns).filter(|it| it.1.is_some());
            record.cells.len() >= section.columns.len()
                && record.filled() <= section.columns.len()
                && used.all(|(cell, _)| {
                    is_number(cell)
                        || (cell.starts_with('#')
                            && (record.filled() > 1 || cell.bytes().all(|it| it == b'#')))
                })
        };
        let bare = record.text.trim_start().trim_start_matches('#');
        is_row(record) || is_row(&Record::first(bare, section.header.delimiter, 0))
    }

    /// Whether a comment has as many words as there are columns, and names a used one.
    fn may_be_another_header(&self, section: &Section, record: &Record) -> bool {
        let names = Header::of(record, section.header.delimiter, &self.table.wanted).names;
        names.len() == section.columns.len()
            && names.iter().any(|name| self.used.contains_key(&name[..]))
    }

    fn is_unit_row(&self, section: &Section, record: &Record) -> bool {
        let mut used = record.cells.iter().zip(&section.columns).filter(|it| it.1.is_some());
        section.may_have_units
            && self.undecided.is_empty()
            && !record.cells.iter().any(|cell| begins_like_number(cell) && cell != "1")
            && used.clone().all(|(cell, _)| !is_number(cell))
            && used.any(|(cell, _)| matches!(Cell::read(cell), Cell::Other(_)))
    }

    fn take_units(&mut self, record: &Record) -> Result<(), Error> {
        self.note_quoted_rows(record);
        let Some(section) = self.sections.last_mut() else { return Ok(()) };
        section.may_have_units = false;
        let mut is_plain = true;
        for (place, (cell, column)) in record.cells.iter().zip(&section.columns).enumerate() {
            let Some(column) = *column else { continue };
            is_plain &= is_plain_unit(cell);
            if section.header.unit(place).is_empty() {
                agree(&mut self.units[column], bare_unit(cell)).map_err(|reason| {
                    self.table.error(&section.header, record.line, place, &reason)
                })?;
            }
        }
        if !is_plain {
            self.notes.add(Note::Units, record.line, record.text);
        }
        Ok(())
    }

    /// Parses a row. Each used cell must be empty or hold a number and nothing else.
    fn row(&self, section: &Section, record: &Record<'a>) -> Result<Row<'a>, Error> {
        let (header, filled, width) = (&section.header, record.filled(), section.columns.len());
        let error = |place, reason: &str| self.table.error(header, record.line, place, reason);
        if filled > width
            || (header.delimiter == ' ' && filled < width && record.cells.len() < width)
        {
            let hint = match (filled > width, header.delimiter) {
                (true, ',') => "; decimal commas need semicolons or tabs between the cells",
                (true, _) => "",
                (false, _) => ", and spaces do not show which is missing",
            };
            return Err(error(
                filled.min(width),
                &format!(
                    "the row has {} where the header has {width}{hint}",
                    counted(filled, "cell")
                ),
            ));
        }
        let mut row = self.empty_row(record);
        for (place, (text, column)) in record.cells.iter().zip(&section.columns).enumerate() {
            let Some(column) = *column else {
                row.has_summary_label |= summary::is_label(text);
                continue;
            };
            match Cell::read(text) {
                Cell::Empty => {}
                // A label in place of the row's first number cannot be a reading.
                Cell::Other(_) if place == 0 && filled > 1 && summary::is_label(text) => {
                    row.left_out = Some(Note::Summary)
                }
                Cell::Other(text) if text.starts_with('"') || text.contains('\n') => {
                    return Err(error(
                        place,
                        &format!(
                            "a quote is not closed at the end of `{}`",
                            shortened(text.lines().next().unwrap_or_default(), 60)
                        ),
                    ));
                }
                Cell::Other(text) => {
                    return Err(error(
                        place,
                        &format!("`{}` is not a number", shortened(&text, 60)),
                    ));
                }
                number => row.cells.push((column, place, number)),
            }
        }
        if row.cells.len() < self.used.len() {
            row.left_out.get_or_insert(
                if row.has_summary_label && summary::is_label(&record.cells[0]) {
                    Note::Summary
                } else {
                    Note::EmptyCell
                },
            );
        }
        Ok(row)
    }

    fn empty_row(&self, record: &Record<'a>) -> Row<'a> {
        Row {
            line: record.line,
            text: record.text,
            section: self.sections.len(),
            cells: Vec::new(),
            length: record.cells.len(),
            has_summary_label: false,
            left_out: None,
        }
    }

    fn leave_out(&mut self, record: &Record<'a>, note: Note) {
        self.rows.push(Row { left_out: Some(note), ..self.empty_row(record) });
    }

    /// Adds a row, and looks at its other cells for decimal marks.
    fn keep(&mut self, row: Row<'a>, record: &Record) {
        self.rows.push(row);
        self.note_quoted_rows(record);
        let Some(section) = self.sections.last_mut() else { return };
        section.may_have_units = false;
        for (cell, column) in record.cells.iter().zip(&section.columns) {
            if column.is_none() && cell.contains(['.', ',']) {
                self.other_marks.see(&Cell::read(cell));
            }
        }
    }

    /// Warns if a quoted cell contains rows. Two stray quotes turn the rows between them into one
    /// cell.
    fn note_quoted_rows(&mut self, record: &Record) {
        let delimiter = self.table.header.delimiter;
        let has_a_row = |cell: &str| {
            let numbers = cell.split([delimiter, '\n']).filter(|piece| is_number(piece));
            cell.contains('\n') && numbers.count() >= self.used.len()
        };
        if record.cells.iter().any(|cell| has_a_row(cell)) {
            self.notes.add(Note::QuotedRows, record.line, record.text);
        }
    }

    /// Reads the undecided lines as rows, now that no header follows them.
    fn flush_undecided(&mut self) -> Result<(), Error> {
        for record in std::mem::take(&mut self.undecided) {
            if let Some(section) = self.sections.last() {
                let row = self.row(section, &record)?;
                self.keep(row, &record);
            }
        }
        Ok(())
    }
}
