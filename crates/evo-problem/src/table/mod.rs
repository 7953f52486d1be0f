//! A table of readings, as people save it.

mod cell;
mod layout;

use std::collections::HashSet;

use evo_program::text::shortened;

use crate::{Error, text};
use cell::{Cell, Marks};
use layout::Layout;

const MOST_ROWS: usize = 1_000_000;

pub(crate) struct Table {
    file: String,
    text: String,
    layout: Layout,
    warning: Option<String>,
    /// Each column's heading as it was written, and the name that formulas use for it.
    pub(crate) headings: Vec<String>,
    pub(crate) names: Vec<String>,
}

/// The numbers in some columns.
#[derive(Default)]
pub(crate) struct Rows {
    pub(crate) columns: Vec<Vec<f64>>,
    /// The line of each row that is kept.
    pub(crate) lines: Vec<usize>,
    pub(crate) is_kept: Vec<bool>,
    pub(crate) warnings: Vec<String>,
}

impl Table {
    /// Finds the header, which has some of the `wanted` names.
    pub(crate) fn read(file: &str, bytes: &[u8], wanted: &HashSet<String>) -> Result<Self, Error> {
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
            return Err(Error(format!(
                "cannot read {file}: it is a workbook; save its sheet as CSV"
            )));
        }
        let (text, warning) =
            text::decode(bytes).map_err(|cause| Error(format!("cannot read {file}: {cause}")))?;
        let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
        let (layout, headings) =
            Layout::find(&text, wanted).map_err(|reason| Error(format!("{file}:1:1: {reason}")))?;
        let names = headings.iter().map(|heading| layout::name(heading, wanted)).collect();
        Ok(Self {
            file: file.into(),
            text,
            layout,
            warning: warning.map(|it| format!("{file}: {it}")),
            headings,
            names,
        })
    }

    fn error(&self, line: usize, place: usize, message: &str) -> Error {
        let heading = self
            .headings
            .get(place)
            .map_or(String::new(), |it| format!(" (`{}`)", shortened(it, 40)));
        Error(format!(
            "{}:{line}:{}: in line {line}, column {}{heading}, {message}",
            self.file,
            place + 1,
            place + 1
        ))
    }

    /// The cells at those `places` in each row, with its line.
    fn cells(&self, places: &[usize]) -> Result<Vec<(usize, Vec<Cell>)>, Error> {
        let (mut rows, width) = (Vec::new(), self.headings.len());
        for (line, record) in self.layout.records(&self.text) {
            let filled =
                record.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
            let is_unit = |cell: &String| {
                !cell.trim_start_matches(['-', '+', '.']).starts_with(|c: char| c.is_ascii_digit())
                    || cell.starts_with("1/")
            };
            let is_units = line == self.layout.line + 1
                && record.iter().all(is_unit)
                && record.iter().any(|cell| matches!(Cell::read(cell), Cell::Other(_)));
            if filled == 0 || cell::opens_comment(&record[0]) || is_units {
                continue;
            }
            if let Some(place) = record.iter().position(|cell| self.layout.swallows_rows(cell)) {
                return Err(self.error(line, place, "a quote is not closed"));
            }
            if filled > width || (self.layout.is_spaced() && filled < width) {
                let hint = if filled > width {
                    "; decimal commas need semicolons or tabs between the cells"
                } else {
                    ", and spaces do not show which is missing"
                };
                return Err(self.error(
                    line,
                    filled.min(width),
                    &format!("the row has {filled} cells where the header has {width}{hint}"),
                ));
            }
            if rows.len() == MOST_ROWS {
                return Err(self.error(line, 0, "there are more rows than the limit of a million"));
            }
            rows.push((
                line,
                places
                    .iter()
                    .map(|&place| record.get(place).map_or(Cell::Empty, |cell| Cell::read(cell)))
                    .collect(),
            ));
        }
        Ok(rows)
    }

    /// The numbers of the columns at those `places`. A row with an empty cell there is left out.
    pub(crate) fn numbers(&self, places: &[usize]) -> Result<Rows, Error> {
        for &place in places {
            if let Some(other) = self
                .names
                .iter()
                .rposition(|name| *name == self.names[place])
                .filter(|&other| other != place)
            {
                return Err(self.error(
                    self.layout.line,
                    other,
                    &format!("`{}` is the name of column {} too", self.names[place], place + 1),
                ));
            }
        }
        let cells = self.cells(places)?;
        let marks =
            Marks::of(cells.iter().flat_map(|(_, cells)| cells), self.layout.has_semicolons());
        let mut rows = Rows {
            columns: vec![Vec::new(); places.len()],
            warnings: Vec::from_iter(self.warning.clone()),
            ..Rows::default()
        };
        let mut first_gap = None;
        for (line, cells) in cells {
            let number = |(cell, &place): (&Cell, _)| {
                cell.number(marks).map_err(|reason| self.error(line, place, &reason))
            };
            let numbers: Vec<Option<f64>> =
                cells.iter().zip(places).map(number).collect::<Result<_, _>>()?;
            rows.is_kept.push(!numbers.contains(&None));
            if numbers.contains(&None) {
                first_gap.get_or_insert(line);
                continue;
            }
            rows.lines.push(line);
            rows.columns.iter_mut().zip(numbers).for_each(|(column, number)| column.extend(number));
        }
        let count = rows.is_kept.len() - rows.lines.len();
        rows.warnings.extend(first_gap.map(|line| match count {
            1 => format!("{}: 1 row is left out for an empty cell, in line {line}", self.file),
            _ => format!(
                "{}: {count} rows are left out for an empty cell, the first in line {line}",
                self.file
            ),
        }));
        match rows.lines.is_empty() {
            true => {
                Err(self.error(self.layout.line, 0, "no whole row of numbers follows the header"))
            }
            false => Ok(rows),
        }
    }
}
