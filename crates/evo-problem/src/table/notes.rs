//! The warnings about a table. Each kind is reported once, with a count and its first few lines.

use std::collections::BTreeMap;

use evo_program::text::shortened;

/// A warning lists at most this many lines.
const MOST_LINES: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Note {
    AboveHeader,
    EmptyCell,
    CommentedOut,
    Summary,
    Title,
    Units,
    RepeatedHeader,
    MaybeHeader,
    MaybeSummary,
    Ragged,
    QuotedRows,
    MixedMarks,
    MaybeThousands,
}

impl Note {
    /// Whether this note means that a row is left out of the fit.
    pub(super) fn leaves_row_out(self) -> bool {
        matches!(self, Self::AboveHeader | Self::EmptyCell | Self::CommentedOut | Self::Summary)
    }

    fn text(self) -> &'static str {
        match self {
            Self::AboveHeader => "for being above the header",
            Self::EmptyCell => "for an empty cell",
            Self::CommentedOut => "for beginning with `#`",
            Self::Summary => "as a total or another summary",
            Self::Title => "the text above a repeated header is skipped as a title",
            Self::Units => "the row below the header is skipped as a row of units",
            Self::RepeatedHeader => {
                "the header is repeated, and the rows below it are fitted together with those above"
            }
            Self::MaybeHeader => {
                "a comment may be the header of a table with other columns, but the rows below it \
                 are still read with the earlier header"
            }
            Self::MaybeSummary => {
                "a row that may be a total or another summary is fitted as a reading; delete it if \
                 it is not a measurement"
            }
            Self::Ragged => {
                "a row has more or fewer cells than the header or the other rows, so check that \
                 its numbers are in the right columns"
            }
            Self::QuotedRows => {
                "a quoted cell spans lines that look like rows, and those lines are not fitted; \
                 check the quotes"
            }
            Self::MixedMarks => {
                "the decimal mark differs from the one in the rows above; both the point and the \
                 comma are read as decimal marks"
            }
            Self::MaybeThousands => {
                "a point before three digits is read as a decimal point; if it separates \
                 thousands, save the table without such separators"
            }
        }
    }
}

#[derive(Default)]
pub(super) struct Notes(BTreeMap<Note, Lines>);

struct Lines {
    count: usize,
    first: Vec<String>,
    sample: String,
}

impl Notes {
    pub(super) fn add(&mut self, note: Note, line: usize, text: &str) {
        let new = || Lines {
            count: 0,
            first: Vec::new(),
            sample: shortened(text, 60).replace('\n', " "),
        };
        let lines = self.0.entry(note).or_insert_with(new);
        lines.count += 1;
        if lines.count <= MOST_LINES {
            lines.first.push(line.to_string());
        }
    }

    pub(super) fn warnings(&self, file: &str) -> impl Iterator<Item = String> {
        self.0.iter().map(move |(note, Lines { count, first, sample })| {
            let mut place = format!("line {} (`{sample}`)", first[0]);
            first[1..].iter().for_each(|line| place += &format!(", line {line}"));
            if *count > MOST_LINES {
                place += &format!(" and {} more", count - MOST_LINES);
            }
            match (note.leaves_row_out(), count) {
                (true, 1) => format!("{file}: 1 row is left out {}, in {place}", note.text()),
                (true, _) => {
                    format!("{file}: {count} rows are left out {}, in {place}", note.text())
                }
                (false, _) => format!("{file}: in {place}, {}", note.text()),
            }
        })
    }
}
