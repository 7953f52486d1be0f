//! Distinguishes the rows of a table from the text around it. A row need not hold a readable
//! number.

use super::split::{self, Cell, Tabs};
use crate::number;

/// Words that programs print in place of a number.
const PLACEHOLDERS: [&str; 13] = [
    "n/a",
    "na",
    "null",
    "none",
    "err",
    "error",
    "fail",
    "failed",
    "diverged",
    "overflow",
    "undefined",
    "missing",
    "invalid",
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Blank,
    /// A line drawn with dashes or the like.
    Border,
    /// One run of asterisks, which is either a border or a row of fields that all overflowed.
    Stars,
    /// Runs of dashes or dots too short for a border. They mark missing values or rows, or the
    /// units of dimensionless numbers.
    Dashes,
    Comment,
    Text,
    /// A name, and then mostly numbers.
    Labelled,
    Row,
}

/// A line, with its classification.
#[derive(Debug, Clone)]
pub(super) struct Shape {
    pub(super) line: usize,
    pub(super) text: String,
    pub(super) kind: Kind,
    /// The number of its cells.
    pub(super) width: usize,
    /// The number of cells that are values; see [`is_value`].
    pub(super) values: usize,
    /// The number of its characters, without the spaces at its ends.
    pub(super) length: usize,
}

/// Whether a cell is a number, the beginning of one, or a mark that stands for one.
pub(super) fn is_value(cell: &str) -> bool {
    let digits = cell.trim_start_matches(['+', '-', '.', ',', '(', '<', '>', '~', '$']);
    digits.starts_with(|c: char| c.is_ascii_digit())
        || is_mark(cell)
        || number::whole(cell).is_some()
}

/// Whether a cell is a mark such as `*****`, `#####`, `?` or a spreadsheet's `#DIV/0!`.
fn is_mark(cell: &str) -> bool {
    let is_symbols = cell.chars().all(|c| "*#?".contains(c)) && !["", "#", "##"].contains(&cell);
    let is_overflow = cell.starts_with("**") && cell.ends_with(|c: char| c.is_ascii_digit());
    is_symbols || is_overflow || (cell.starts_with('#') && cell.ends_with('!')) || cell == "#N/A"
}

pub(super) fn is_placeholder(cell: &str) -> bool {
    is_mark(cell) || PLACEHOLDERS.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

/// The first word of `text`, in lower case.
fn opening(text: &str) -> String {
    let text = text.trim_start_matches([' ', '*', '[']);
    text.chars().take_while(|c| c.is_alphabetic()).take(20).collect::<String>().to_lowercase()
}

fn kind(text: &str, cells: &[Cell], values: usize) -> Kind {
    let filled = || cells.iter().map(|cell| cell.text).filter(|text| !text.is_empty());
    let (first, last) = (filled().next().unwrap_or(""), filled().next_back().unwrap_or(""));
    let words = filled().count() - values;
    let has_letters = || filled().any(|it| !is_placeholder(it) && !is_value(it));
    // Such as "3 errors were found".
    let is_sentence = || {
        let is_word = |cell: &Cell| {
            cell.text.starts_with(char::is_alphabetic)
                && !is_value(cell.text)
                && !is_placeholder(cell.text)
        };
        first.parse::<u32>().is_ok()
            && words >= values
            && split::delimiter(text) == ' '
            && cells.windows(3).any(|run| run.iter().all(is_word))
    };
    match text.trim() {
        "" => Kind::Blank,
        text if text.chars().all(|c| c == '*') => Kind::Stars,
        // Nothing but commas is a row of empty cells.
        text if text.chars().all(|c| ",; ".contains(c)) => Kind::Row,
        text if text.chars().all(|c| "-=_~+|:.,; \t─━═┼│".contains(c)) => {
            let is_short = |cell: &str| cell.len() <= 3 && cell.starts_with(['-', '.']);
            if cells.len() > 1 && !text.contains('|') && filled().all(is_short) {
                Kind::Dashes
            } else {
                Kind::Border
            }
        }
        // A title between asterisks.
        _ if is_mark(first) && has_letters() && filled().all(|it| number::whole(it).is_none()) => {
            Kind::Text
        }
        _ if is_mark(first) && is_mark(last) && has_letters() => Kind::Text,
        text if text.starts_with('#') && text.chars().all(|c| c == '#') => Kind::Comment,
        _ if is_sentence() => Kind::Text,
        _ if ["warning", "note", "info"].contains(&&opening(text)[..])
            && text.contains(':')
            && !text.contains('\t')
            && words > 2 =>
        {
            Kind::Comment
        }
        _ if is_value(first) || (cells.len() > 1 && filled().all(is_placeholder)) => Kind::Row,
        text if text.starts_with(['#', '%', '!', '@']) => Kind::Comment,
        text if values >= words && !text.contains('=') => Kind::Labelled,
        _ => Kind::Text,
    }
}

impl Shape {
    pub(super) fn of(line: usize, text: &str) -> Self {
        let cells = split::cells(text, Tabs::Padding);
        let values = cells.iter().filter(|cell| is_value(cell.text)).count();
        Self {
            line,
            text: text.into(),
            kind: kind(text, &cells, values),
            width: cells.len(),
            values,
            length: text.trim().chars().count(),
        }
    }

    pub(super) fn cells(&self) -> Vec<Cell<'_>> {
        split::cells(&self.text, Tabs::Padding)
    }

    pub(super) fn has_words(&self) -> bool {
        matches!(self.kind, Kind::Text | Kind::Comment | Kind::Labelled)
    }

    /// Whether it is a message that begins with a word such as "Error".
    pub(super) fn is_error_message(&self) -> bool {
        ["error", "fatal"].contains(&&opening(&self.text)[..])
            && self.text.contains(':')
            && self.kind == Kind::Text
    }

    /// Whether it is MATLAB's `1.0e+03 *`, which scales the rows below it.
    pub(super) fn is_common_factor(&self) -> bool {
        self.text.strip_suffix(" *").and_then(number::whole).is_some()
    }

    /// Whether the line has at least three cells, all with the same text.
    pub(super) fn repeats_one_word(&self) -> bool {
        self.width > 2 && self.cells().windows(2).all(|pair| pair[0].text == pair[1].text)
    }

    /// Whether the cell in `column`, counted from 1, is a value.
    pub(super) fn has_value_in(&self, column: usize) -> bool {
        self.cells().get(column.wrapping_sub(1)).is_some_and(|cell| is_value(cell.text))
    }

    /// Whether both lines have the same number of cells, and a value in the same column.
    pub(super) fn resembles(&self, other: &Self) -> bool {
        self.width == other.width
            && (self.cells().iter().zip(other.cells()))
                .any(|(ours, theirs)| is_value(ours.text) && is_value(theirs.text))
    }

    /// Whether its first cells are the words of `label`.
    pub(super) fn has_label(&self, label: &str) -> bool {
        let (cells, mut rest) = (self.cells(), label.trim());
        for cell in &cells {
            let text =
                if rest.ends_with(':') { cell.text } else { cell.text.trim_end_matches(':') };
            match rest.strip_prefix(text) {
                Some("") => return true,
                Some(more) if more.starts_with(' ') => rest = more.trim_start(),
                _ => break,
            }
        }
        false
    }
}
