//! Finds where a table begins and ends. Every line in between is one of its rows.

use std::collections::VecDeque;

use super::column::Columns;
use super::found::{Found, Line, Warning, quoted};
use super::gap::Gap;
use super::rows::Rows;
use super::rule::{Row, Rule};
use super::shape::{Kind, Shape, is_placeholder};

/// This many lines above a table, and below it, are remembered.
const REMEMBERED: usize = 4;
/// A run of this many asterisks is a border, unless it is exactly as long as a row.
const LONG_BORDER: usize = 30;
/// The heading line is parsed again after each message that interrupts the rows. To keep the time
/// linear, it may be at most this many times as long as the next row.
const HEADING_PER_ROW: usize = 200;

/// Scans the lines after a rule's `after` text, or all lines if the rule has none.
///
/// With `after`, it reads the first table that follows. Otherwise it reads the last table or, for a
/// list, every table.
#[derive(Debug, Default)]
pub(super) struct Table {
    /// The line with the `after` text.
    anchor: Option<Shape>,
    /// The line that names the wanted column.
    names: Option<Shape>,
    /// The latest lines above the first row.
    above: VecDeque<Shape>,
    gap: Gap,
    rows: Rows,
    /// The latest lines since the last row.
    below: VecDeque<Shape>,
    /// The text right under the last row, which could be a damaged row.
    footer: Option<Shape>,
    /// Whether text since the last row has ended the table, so that a further row begins another.
    is_separated: bool,
    has_ended: bool,
    /// The result of earlier tables, and whether they had plain rows, which begin with a value.
    earlier: Option<(Found, bool)>,
    warnings: Vec<Warning>,
    fault: Option<Found>,
}

fn remember(lines: &mut VecDeque<Shape>, shape: Shape) {
    if shape.kind != Kind::Blank || lines.back().is_none_or(|last| last.kind != Kind::Blank) {
        lines.drain(..(lines.len() + 1).saturating_sub(REMEMBERED));
        lines.push_back(shape);
    }
}

fn has_blank(lines: &VecDeque<Shape>) -> bool {
    lines.iter().any(|line| line.kind == Kind::Blank)
}

impl Table {
    /// The table below the line with a rule's `after` text.
    pub(super) fn below(anchor: Line, rule: &Rule) -> Self {
        let anchor = Shape::of(anchor.number, anchor.text);
        let names = rule.is_named_in(&anchor).then(|| anchor.clone());
        Self { names, anchor: Some(anchor), ..Self::default() }
    }

    /// The first row, if it begins with a value.
    pub(super) fn first_row(&self) -> Option<&Shape> {
        self.rows.kept().next().filter(|row| row.kind == Kind::Row)
    }

    pub(super) fn take(&mut self, line: Line, rule: &Rule) {
        let is_settled = self.rows.has_plain || rule.is_explicit() || !self.warnings.is_empty();
        if self.has_ended && is_settled {
            return;
        }
        let shape = Shape::of(line.number, line.text);
        match self.rows.count {
            _ if self.has_ended => self.watch(&shape, rule),
            0 => self.seek(shape, rule),
            _ => self.extend(shape, rule),
        }
    }

    /// Handles a line above the first row.
    fn seek(&mut self, shape: Shape, rule: &Rule) {
        let previous = self.above.back().filter(|line| line.kind != Kind::Blank);
        let is_under_names = self.names.is_some() && !has_blank(&self.above);
        let is_row = match shape.kind {
            _ if rule.is_named_in(&shape) && (shape.values == 0 || !is_under_names) => {
                self.names = Some(shape);
                return self.above.clear();
            }
            _ if rule.heading.is_some() && self.names.is_none() => false,
            _ if rule.wants_label_of(&shape) => true,
            Kind::Row => true,
            Kind::Text if self.names.is_some() && !is_under_names => return self.end(shape, rule),
            // Under the headings there may be units, such as 1/s.
            Kind::Labelled | Kind::Text if is_under_names => {
                shape.values > shape.text.matches("1/").count()
            }
            // "Step 1" is a row only in a series of such lines, and "Time: 0.5" does not begin a
            // table.
            Kind::Labelled if shape.values == 1 && shape.text.contains(": ") => false,
            Kind::Labelled if shape.values == 1 && !shape.text.contains('.') => {
                previous.is_some_and(|line| line.resembles(&shape))
            }
            Kind::Labelled => true,
            Kind::Text if shape.text.contains(['=', ':']) => false,
            Kind::Text => previous.is_some_and(|line| line.resembles(&shape)),
            _ => false,
        };
        if is_row {
            return self.begin(shape, rule);
        }
        self.gap.pass(&shape, rule);
        remember(&mut self.above, shape);
    }

    /// Begins the table at `first`, or at the lines just above it that now turn out to be rows.
    fn begin(&mut self, first: Shape, rule: &Rule) {
        let mut rows = VecDeque::from([first]);
        while let Some(previous) = self.above.back()
            && match previous.kind {
                Kind::Stars => !self.is_border(previous, &rows[0]),
                Kind::Text | Kind::Labelled => {
                    rows[0].kind != Kind::Row && previous.resembles(&rows[0])
                }
                _ => false,
            }
        {
            rows.extend(self.above.pop_back());
            rows.rotate_right(1);
        }
        self.gap.skipped.take_if(|skipped| skipped.line >= rows[0].line);
        // One word in every column under the headings may be their unit, or a row that failed.
        let is_wordy = |line: &&Shape| line.kind == Kind::Text && line.repeats_one_word();
        let mut headings = self.above.iter().chain(&self.names).filter(|line| line.has_words());
        if let Some(line) = self.above.back().filter(is_wordy).filter(|_| headings.nth(1).is_some())
        {
            self.gap.skipped = Some(line.clone());
        }
        match self.anchor.as_ref().map(|anchor| self.gap.judge(anchor, &rows[0], rule)) {
            Some(Ok(warning)) => self.warnings.extend(warning),
            Some(Err(fault)) => self.fault = Some(*fault),
            None => {}
        }
        rows.into_iter().for_each(|row| self.add(row, rule));
    }

    fn is_border(&self, stars: &Shape, row: &Shape) -> bool {
        let length = stars.length;
        let mut others = self.anchor.iter().chain(&self.above).chain(&self.below);
        let underlines = others.any(|other| other.line != stars.line && other.length == length);
        stars.text.len() != row.text.len() && (underlines || length >= LONG_BORDER)
    }

    /// Handles a line after the first row.
    fn extend(&mut self, shape: Shape, rule: &Rule) {
        let Some(last) = self.rows.kept().next_back() else { return };
        let (is_adjacent, is_as_wide) = (self.below.is_empty(), shape.width == last.width);
        // Programs repeat the headings on each page.
        let mut headings = self.above.iter().chain(&self.names).chain(&self.anchor);
        let is_repeat = shape.has_words() && headings.any(|heading| heading.text == shape.text);
        let has_marks = || shape.cells().iter().any(|cell| is_placeholder(cell.text));
        let is_row = match shape.kind {
            _ if is_repeat => false,
            _ if rule.is_named_in(&shape) && shape.values == 0 => return self.end(shape, rule),
            Kind::Row => true,
            Kind::Dashes => is_adjacent,
            Kind::Stars => !self.is_separated && !self.is_border(&shape, last),
            Kind::Blank | Kind::Border | Kind::Comment => false,
            _ if rule.wants_label_of(&shape) => true,
            _ if is_adjacent && shape.is_error_message() => true,
            _ if is_adjacent && (is_as_wide || shape.width == 1) && has_marks() => true,
            // Under plain rows, a line that begins with a name is a footer, such as a total.
            _ if self.rows.has_plain && last.kind == Kind::Row && !rule.has_label() => false,
            Kind::Labelled => true,
            Kind::Text => is_adjacent && (is_as_wide || shape.values > 0),
        };
        if !is_row {
            if matches!(shape.kind, Kind::Text | Kind::Labelled) && !is_repeat {
                self.is_separated = true;
                self.footer = self.footer.take().or_else(|| is_adjacent.then(|| shape.clone()));
            }
            return remember(&mut self.below, shape);
        }
        if self.is_separated || (has_blank(&self.below) && !is_as_wide) {
            return self.end(shape, rule);
        }
        // One line of a name and numbers above plain rows is more often their heading than a row.
        let follows_heading = self.rows.count == 1 && last.kind == Kind::Labelled;
        if follows_heading && shape.kind == Kind::Row && rule.heading.is_none() && !rule.has_label()
        {
            self.gap.skipped = Some(last.clone());
            self.above.push_back(last.clone());
            self.rows = Rows::default();
        }
        self.below.clear();
        self.add(shape, rule);
    }

    /// Ends the table, because `shape` belongs to another.
    fn end(&mut self, shape: Shape, rule: &Rule) {
        let is_as_wide = self.rows.kept().next_back().is_some_and(|last| last.width == shape.width);
        let goes_on = is_as_wide && shape.values > 0 && !has_blank(&self.below);
        let is_counted = match rule.row {
            Some(Row::Number(row)) => row < 0 || self.anchor.is_none(),
            _ => rule.all,
        };
        let warning = self.footer.as_ref().filter(|_| goes_on && is_counted).map(|text| {
            let fate = if self.anchor.is_some() {
                "the rows after it are not read"
            } else {
                "it is left out"
            };
            let advice = format!(
                "{} lies between two rows and may be a damaged row; {fate}",
                quoted(&text.text)
            );
            Warning { kind: "may lack a row", line: text.line, advice }
        });
        self.warnings.extend(warning.clone());
        if self.anchor.is_some() {
            self.has_ended = true;
            return self.watch(&shape, rule);
        }
        // The headings still apply after a damaged row, but not after text that may be new
        // headings.
        let keeps_names = goes_on && self.footer.as_ref().is_some_and(|line| line.values > 0);
        let (above, mut names) = (self.below.clone(), self.names.clone().filter(|_| keeps_names));
        let is_huge = |names: &mut Shape| names.text.len() / HEADING_PER_ROW > shape.text.len();
        let fault = names.take_if(is_huge).map(|names| {
            let reason = format!(
                "the heading in line {} is over {HEADING_PER_ROW} times as long as this row",
                names.line
            );
            Found::fault(&shape.text, shape.line, reason)
        });
        let (earlier, warnings) = (std::mem::take(self).conclude(rule), Vec::from_iter(warning));
        *self = Self { above, names, earlier, warnings, fault, ..Self::default() };
        self.seek(shape, rule);
    }

    /// Handles a line after a table of named rows has ended. A plain row here may belong to the
    /// table that the user meant.
    fn watch(&mut self, shape: &Shape, rule: &Rule) {
        let is_rival =
            shape.kind == Kind::Row && rule.column.is_some_and(|it| shape.has_value_in(it));
        if let Some(first) = self.rows.kept().next()
            && is_rival
            && !(self.rows.has_plain || rule.is_explicit())
        {
            let advice = format!(
                "it is read from {}, and not from the later row {}. Choose with `row`, or set \
                 `after` to a text closer to the table",
                quoted(&first.text),
                quoted(&shape.text)
            );
            self.warnings.push(Warning {
                kind: "could be in either of two tables",
                line: first.line,
                advice,
            });
        }
    }

    fn add(&mut self, row: Shape, rule: &Rule) {
        let line = row.line;
        if row.is_common_factor() {
            let reason = format!(
                "{} is a common factor for the rows below it; print the numbers unscaled",
                quoted(&row.text)
            );
            self.fault.get_or_insert(Found::fault(&row.text, line, reason));
        }
        if !self.rows.add(row, rule) {
            self.fault.get_or_insert_with(|| Found::overflow(line));
        }
    }

    /// What the rule reads, once the text has ended.
    pub(super) fn finish(self, rule: &Rule) -> Option<Found> {
        self.conclude(rule).map(|(found, _)| found)
    }

    /// Combines this table's result with that of the earlier tables.
    fn conclude(mut self, rule: &Rule) -> Option<(Found, bool)> {
        let (earlier, is_plain) = (self.earlier.take(), self.rows.has_plain);
        let Some(found) = self.fault.take().or_else(|| self.read(rule)) else { return earlier };
        // Next to a table of plain rows, named lines such as timings are only text.
        let earlier = match earlier {
            Some((_, true)) if !is_plain && !rule.has_label() && rule.heading.is_none() => {
                return earlier;
            }
            Some((_, false)) if is_plain && !rule.is_explicit() => None,
            earlier => earlier,
        };
        let mut list = earlier.map(|(list, _)| list);
        if rule.all {
            Found::append(&mut list, found)
        } else {
            list = Some(found)
        }
        list.map(|list| (list, is_plain))
    }

    fn read(&self, rule: &Rule) -> Option<Found> {
        let wanted = self.rows.wanted(rule);
        let Some(&last) = wanted.last() else { return self.why_missing(rule) };
        let heading = self.names.as_ref().or(self.above.iter().rfind(|line| line.has_words()));
        let is_last = rule.reads_last_row() || rule.row == Some(Row::Number(-1));
        let is_repeat = |line: &&Shape| heading.is_some_and(|heading| heading.text == line.text);
        if let Some(again) = self.below.iter().find(is_repeat).filter(|_| is_last) {
            return Some(Found::fault("", again.line, "the last table has a heading but no rows"));
        }
        let (columns, mut found) = (Columns::new(self.rows.kept().collect(), heading, rule), None);
        match rule.all {
            true => wanted.iter().for_each(|row| Found::append(&mut found, columns.read(row))),
            false => found = Some(columns.read(last)),
        }
        let mut found = found?;
        self.add_warnings(&mut found, &wanted, rule);
        if rule.heading.is_none() {
            let words = heading.into_iter().flat_map(|line| line.text.split_whitespace());
            let words = words.filter(|word| !word.contains(|c: char| c.is_ascii_digit()));
            found.context.heading = words.take(40).collect::<Vec<_>>().join(" ");
        }
        Some(found)
    }

    fn add_warnings(&self, found: &mut Found, wanted: &[&Shape], rule: &Rule) {
        self.warnings.iter().for_each(|it| found.warn(it.kind, it.line, it.advice.clone()));
        if let ([first, .., last], false, Some(_)) = (wanted, rule.all, &self.anchor) {
            let advice =
                format!("line {} has the same name, and the last such row is read", first.line);
            found.warn("has several rows of one name", last.line, advice);
        }
        let is_whole_column = rule.all && rule.row.is_none();
        let is_like_row = |line: &Shape| line.width == wanted[0].width || line.values > 0;
        if let Some(footer) = &self.footer
            && (rule.reads_last_row() || (is_whole_column && is_like_row(footer)))
        {
            let advice = format!(
                "{} follows the last row, and is assumed not to be a row{}",
                quoted(&footer.text),
                if rule.all {
                    ""
                } else {
                    ". If that is right, write row = -1, which reads the same row without this \
                     warning"
                }
            );
            found.warn("may lack its last row", footer.line, advice);
        }
        let counts_from_top = match rule.row {
            Some(Row::Number(row)) => row > 1,
            Some(Row::Label(_)) => false,
            None => !rule.reads_last_row() || self.rows.count == 1,
        };
        if let Some(skipped) = self.gap.skipped.as_ref().filter(|_| counts_from_top) {
            let advice = format!(
                "{} is assumed to be a heading, not a row. To read it, name it in `row`; to skip \
                 it, name it in `after`",
                quoted(&skipped.text)
            );
            found.warn("may lack its first row", skipped.line, advice);
        }
    }

    /// Explains why the wanted row is missing, or returns `None` if another table may have it.
    fn why_missing(&self, rule: &Rule) -> Option<Found> {
        let (line, reason) = match (self.rows.kept().next(), &rule.row, &self.names, &rule.heading)
        {
            (Some(_), Some(Row::Label(_)), ..) if self.anchor.is_none() => return None,
            (Some(first), Some(Row::Label(label)), ..) => {
                (first, format!("the table has no row `{label}`"))
            }
            (Some(first), ..) => (first, format!("the table ends after row {}", self.rows.count)),
            (None, _, Some(names), _) => (names, "the table has no rows".into()),
            (None, _, None, Some(name)) => {
                (self.anchor.as_ref()?, format!("no heading `{name}` follows"))
            }
            (None, ..) => (self.anchor.as_ref()?, "no row of a table follows".into()),
        };
        Some(Found::fault("", line.line, reason))
    }
}
