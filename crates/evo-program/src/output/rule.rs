//! An entry of `[program.outputs]`, which says where to find an output.

use std::path::PathBuf;

use super::heading;
use super::pattern::Pattern;
use super::shape::Shape;

/// Where to find an output that is not simply printed as `name = number`.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Rule {
    /// The name of the output.
    pub name: String,
    /// The file to read it from, instead of standard output.
    pub file: Option<PathBuf>,
    /// The text that comes before it.
    pub after: Option<String>,
    /// Its column in a table, counted from 1.
    pub column: Option<usize>,
    /// The heading of its column, as an alternative to `column`.
    pub heading: Option<String>,
    /// Its row in that table.
    pub row: Option<Row>,
    /// A regular expression whose first group holds it.
    pub pattern: Option<Pattern>,
    /// What letters after the number mean. If this is not set, ambiguous ones cause a warning.
    pub suffix: Option<Suffix>,
    /// Whether to read every such number into a list.
    pub all: bool,
}

/// A row of a table.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Row {
    /// The row whose first cell is this text.
    Label(String),
    /// The row with this number. The first is 1, and the last is -1.
    Number(i64),
}

/// What letters after a number mean.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Suffix {
    /// They are a SPICE scale factor, so `900m` is 0.9.
    Spice,
    /// They are a unit, so `900m` is 900.
    Unit,
}

impl Rule {
    /// Whether it reads a column of a table.
    pub(super) fn has_column(&self) -> bool {
        self.column.is_some() || self.heading.is_some()
    }

    /// Whether the output is found as `name = number`, because the rule gives no other location.
    pub(super) fn is_by_name(&self) -> bool {
        !(self.after.is_some() || self.has_column() || self.pattern.is_some() || self.all)
    }

    /// Whether the rule gives a row or a column heading, which confirms the choice of table.
    pub(super) fn is_explicit(&self) -> bool {
        self.row.is_some() || self.heading.is_some()
    }

    pub(super) fn reads_last_row(&self) -> bool {
        self.after.is_none() && self.row.is_none() && !self.all
    }

    pub(super) fn has_label(&self) -> bool {
        matches!(self.row, Some(Row::Label(_)))
    }

    pub(super) fn wants_label_of(&self, shape: &Shape) -> bool {
        matches!(&self.row, Some(Row::Label(label)) if shape.has_label(label))
    }

    pub(super) fn is_named_in(&self, shape: &Shape) -> bool {
        shape.has_words() && self.heading.as_ref().is_some_and(|it| heading::names(&shape.text, it))
    }
}
