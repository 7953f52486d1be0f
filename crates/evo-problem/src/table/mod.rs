//! Reads a table of measurements, in the many forms that people save them in.
//!
//! Each line is first classified as a header, a row, or something to skip. Then each cell that the
//! fit uses is parsed in full. Any row that is left out is counted and named in a warning.

mod cell;
mod header;
mod notes;
pub(crate) mod points;
mod records;
mod scan;
mod summary;
mod units;

use std::collections::BTreeMap;

use evo_program::text::shortened;

use crate::{Error, text};
use cell::{Cell, Marks};
use header::Header;
pub(crate) use header::Wanted;
use notes::Note;
use scan::Scan;
use summary::Sums;

/// This many rows at the end of a table are checked for an unlabelled total or mean.
const LAST_ROWS: usize = 3;

pub(crate) struct Table {
    file: String,
    text: String,
    wanted: Wanted,
    /// The header that names the columns, and its offset in the text.
    header: Header,
    offset: usize,
    warning: Option<String>,
}

/// The numbers in some columns.
#[derive(Default)]
pub(crate) struct Rows {
    pub(crate) columns: Vec<Vec<f64>>,
    /// The line of each row that is kept.
    pub(crate) lines: Vec<usize>,
    /// Whether each row is kept. This covers the rows for which a program may return a number.
    pub(crate) is_kept: Vec<bool>,
    pub(crate) left_out: usize,
    pub(crate) warnings: Vec<String>,
}

impl Table {
    /// Decodes the file and finds the header, which must have at least one of the `wanted` names.
    pub(crate) fn read(file: &str, bytes: &[u8], wanted: Wanted) -> Result<Self, Error> {
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
            return Err(Error(format!(
                "cannot read {file}: it is a workbook; save its sheet as CSV"
            )));
        }
        let (text, warning) =
            text::decode(bytes).map_err(|cause| Error(format!("cannot read {file}: {cause}")))?;
        let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
        // Concatenated files may each have their own byte-order mark.
        let text = text.replace("\n\u{feff}", "\n");
        let (header, offset) = Header::find(&text, &wanted)
            .map_err(|reason| Error(format!("{file}:1:1: {reason}")))?;
        let warning = warning.map(|it| format!("{file}: {it}"));
        Ok(Self { file: file.into(), text, wanted, header, offset, warning })
    }

    /// Each column's heading, as it was written.
    pub(crate) fn headings(&self) -> &[String] {
        &self.header.headings
    }

    /// The name that formulas use for each column.
    pub(crate) fn names(&self) -> &[String] {
        &self.header.names
    }

    fn error(&self, header: &Header, line: usize, place: usize, message: &str) -> Error {
        let heading = header
            .headings
            .get(place)
            .map_or(String::new(), |it| format!(" (`{}`)", shortened(it, 40)));
        let (file, column) = (&self.file, place + 1);
        Error(format!(
            "{file}:{line}:{column}: in line {line}, column {column}{heading}, {message}"
        ))
    }

    /// Reads the columns whose indices are `places`.
    pub(crate) fn numbers(&self, places: &[usize]) -> Result<Rows, Error> {
        let mut scan = Scan::of(self, places)?;
        note_ragged_rows(&mut scan);
        let marks = self.marks(&mut scan);
        let mut rows = Rows { columns: vec![Vec::new(); places.len()], ..Rows::default() };
        let mut in_table = Sums::new(places.len());
        for section in scan.rows.chunk_by(|a, b| a.section == b.section) {
            // A subtotal sums the rows since the last one, and a grand total those of every file.
            let mut in_section = Sums::new(places.len());
            let (mut in_group, mut follows_summary) = (in_section.clone(), false);
            for (index, row) in section.iter().enumerate() {
                let number = |(column, place, cell): &(usize, usize, Cell)| {
                    let error = |reason: String| {
                        self.error(
                            &scan.sections[row.section - 1].header,
                            row.line,
                            *place,
                            &reason,
                        )
                    };
                    Ok((*column, cell.number(marks).map_err(error)?))
                };
                let numbers = row.cells.iter().map(number).collect::<Result<Vec<_>, Error>>()?;
                let is_explained = |rows, tolerance| {
                    [&in_group, &in_section, &in_table]
                        .iter()
                        .any(|sums| sums.explain(&numbers, rows, tolerance))
                };
                let is_summary =
                    row.has_summary_label && (follows_summary || is_explained(2, 1e-2));
                let left_out = row.left_out.or(is_summary.then_some(Note::Summary));
                if let Some(note) = left_out {
                    scan.notes.add(note, row.line, row.text);
                    rows.left_out += 1;
                } else {
                    // A row that repeats identical rows equals their mean, but is no summary.
                    let is_new = || {
                        numbers.iter().any(|&(column, it)| rows.columns[column].last() != Some(&it))
                    };
                    let is_last = section.len() - index <= LAST_ROWS;
                    if row.has_summary_label || (is_last && is_explained(3, 1e-3) && is_new()) {
                        scan.notes.add(Note::MaybeSummary, row.line, row.text);
                    }
                    rows.lines.push(row.line);
                    numbers.iter().for_each(|&(column, number)| rows.columns[column].push(number));
                }
                if !matches!(left_out, Some(Note::AboveHeader | Note::CommentedOut)) {
                    rows.is_kept.push(left_out.is_none());
                }
                if left_out != Some(Note::Summary) {
                    if follows_summary && left_out.is_none() {
                        in_group = Sums::new(places.len());
                    }
                    [&mut in_group, &mut in_section, &mut in_table]
                        .into_iter()
                        .for_each(|sums| sums.add(&numbers));
                }
                follows_summary = left_out == Some(Note::Summary);
            }
        }
        let notes = scan.notes.warnings(&self.file);
        rows.warnings =
            self.warning.iter().cloned().chain(self.case_warnings(places)).chain(notes).collect();
        if rows.lines.is_empty() {
            let reasons: String =
                rows.warnings.iter().map(|warning| format!("\n  {warning}")).collect();
            let message = format!("no complete row of numbers follows the header{reasons}");
            return Err(self.error(&self.header, self.header.line, 0, &message));
        }
        Ok(rows)
    }

    /// The decimal marks of the used columns or, if these show none, of the other columns.
    fn marks(&self, scan: &mut Scan) -> Marks {
        let cells =
            || scan.rows.iter().flat_map(|row| row.cells.iter().map(move |cell| (row, &cell.2)));
        let mut marks = Marks::default();
        for (row, cell) in cells() {
            let was_mixed = marks.is_mixed();
            marks.see(cell);
            if marks.is_mixed() && !was_mixed {
                scan.notes.add(Note::MixedMarks, row.line, row.text);
            }
        }
        let marks = marks.or(scan.other_marks);
        if marks.is_known() || self.header.delimiter != ';' {
            return marks;
        }
        // Semicolons between the cells usually go with decimal commas.
        let ambiguous =
            |mark| cells().find(|it| matches!(it.1, Cell::Ambiguous(_, own, _) if *own == mark));
        if ambiguous(',').is_some() {
            return Marks::COMMAS;
        }
        if let Some((row, _)) = ambiguous('.') {
            scan.notes.add(Note::MaybeThousands, row.line, row.text);
        }
        marks
    }

    fn case_warnings(&self, places: &[usize]) -> impl Iterator<Item = String> {
        let Header { line, headings, names, .. } = &self.header;
        let differs = |place: &&usize| !header::forms(&headings[**place]).contains(&names[**place]);
        places.iter().filter(differs).map(move |&place| {
            format!(
                "{}: in line {line}, the column `{}` is taken for `{}`, although the letter case \
                 differs",
                self.file,
                shortened(&headings[place], 40),
                names[place]
            )
        })
    }
}

/// Warns of rows with an unusual number of cells. That is the only sign of a lost or extra
/// delimiter, which shifts a row's numbers.
fn note_ragged_rows(scan: &mut Scan) {
    for rows in scan.rows.chunk_by(|a, b| a.section == b.section).filter(|it| it[0].section > 0) {
        let section = &scan.sections[rows[0].section - 1];
        let headings = &section.header.headings;
        let named = headings.iter().rposition(|it| !it.is_empty()).map_or(0, |last| last + 1);
        // It is normal for every row to end in a delimiter. But rows also look like that if the
        // header has lost a cell and its last column is unused and empty, so warn in that case.
        let most = if section.columns.last() == Some(&None) { headings.len() } else { usize::MAX };
        let kept = || rows.iter().filter(|row| row.left_out.is_none());
        let mut counts = BTreeMap::new();
        kept().for_each(|row| *counts.entry(row.length).or_insert(0) += 1);
        let usual = counts
            .into_iter()
            .filter(|it| (named..=most).contains(&it.0))
            .max_by_key(|&(length, count)| (count, length == headings.len()));
        for row in kept().filter(|row| usual.is_none_or(|it| it.0 != row.length)) {
            scan.notes.add(Note::Ragged, row.line, row.text);
        }
    }
}
