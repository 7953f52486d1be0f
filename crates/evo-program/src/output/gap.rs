//! The lines between a rule's `after` text and the first row. They may show that the intended table
//! is empty, and that the row belongs to the next table.

use super::found::{Found, Warning, quoted};
use super::rule::Rule;
use super::shape::{Kind, Shape};
use crate::number;

/// A paragraph is a run of lines with words between blank lines.
#[derive(Debug, Default)]
pub(super) struct Gap {
    paragraphs: usize,
    follows_blank: bool,
    /// The last line of the first paragraph.
    first_end: Option<Shape>,
    /// The first line of the latest paragraph, and how many lines that has.
    latest: Option<(Shape, usize)>,
    /// A line that was skipped although it has a value in the wanted column.
    pub(super) skipped: Option<Shape>,
}

impl Gap {
    /// Records a line that is not a row.
    pub(super) fn pass(&mut self, shape: &Shape, rule: &Rule) {
        self.follows_blank |= shape.kind == Kind::Blank;
        if !shape.has_words() {
            return;
        }
        match &mut self.latest {
            Some((_, lines)) if !self.follows_blank => *lines += 1,
            _ => (self.paragraphs, self.latest) = (self.paragraphs + 1, Some((shape.clone(), 1))),
        }
        self.follows_blank = false;
        if self.paragraphs == 1 {
            self.first_end = Some(shape.clone());
        }
        let is_remark = shape.kind == Kind::Comment || shape.text.contains('=');
        if !is_remark && rule.column.is_some_and(|column| shape.has_value_in(column)) {
            self.skipped.get_or_insert_with(|| shape.clone());
        }
    }

    /// Checks that the rows from `first` on belong to `anchor`, the line with the `after` text.
    /// Returns an error if they do not, and a warning if they may not.
    pub(super) fn judge(
        &self,
        anchor: &Shape,
        first: &Shape,
        rule: &Rule,
    ) -> Result<Option<Warning>, Box<Found>> {
        let refuse = |reason: String| Err(Found::fault("", anchor.line, reason).into());
        let is_explicit = rule.is_explicit();
        let is_next = first.line == anchor.line + 1 && first.kind != Kind::Row;
        if is_next && anchor.resembles(first) && !is_explicit {
            return refuse(format!(
                "{} looks like a row of a table; set `after` to a text above the table, and choose \
                 this row with `row`",
                quoted(&anchor.text)
            ));
        }
        // An `after` text with a real number, such as a frequency, marks a solver step, which may
        // have many sections.
        let mut words = rule.after.iter().flat_map(|after| after.split_whitespace());
        let marks_step = words.any(|word| word.contains('.') && number::whole(word).is_some());
        let (Some((title, lines)), Some(column), false) = (&self.latest, rule.column, marks_step)
        else {
            return Ok(None);
        };
        let is_title = title.width < first.width && title.line < first.line;
        let is_heading = |line: &Shape| line.values == 0 && line.width >= column.max(2);
        if self.paragraphs == 2 && is_title && self.first_end.as_ref().is_some_and(is_heading) {
            return refuse(format!(
                "the table under {} has no rows; the next rows are under {}",
                quoted(&anchor.text),
                quoted(&title.text)
            ));
        }
        let is_lone_title = is_title && *lines == 1 && title.width < column.max(2);
        Ok((!is_explicit && (self.paragraphs > 1 || is_lone_title)).then(|| Warning {
            kind: "may come from another table",
            line: first.line,
            advice: format!(
                "it is read from the table under {}, which may not belong to {}. If that is the \
                 right table, set row = 1 or give `column` as a heading",
                quoted(&title.text),
                quoted(&anchor.text)
            ),
        }))
    }
}
