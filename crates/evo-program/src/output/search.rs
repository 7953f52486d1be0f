//! Applies one rule to the lines of a text.

use super::found::{Found, Line, quoted};
use super::pattern::Pattern;
use super::rule::Rule;
use super::shape::{Kind, Shape, is_placeholder, is_value};
use super::split::{self, Tabs};
use super::table::Table;
use super::{cell, column::Columns};
use crate::Value;

#[derive(Debug)]
pub(super) struct Search {
    pub(super) rule: Rule,
    place: Place,
    /// The result of the last finished match, or of all of them for a list.
    found: Option<Found>,
}

/// The state of the current match.
#[derive(Debug)]
enum Place {
    None,
    /// The `after` text was in this line, and its value has not appeared yet.
    Awaited(usize),
    /// A table. If numbers follow the `after` text on its own line, they are the row, and the table
    /// below serves only to warn of an ambiguity.
    Table(Box<Table>, Option<Box<(Shape, Found)>>),
}

/// The start and end of each occurrence of the words of `after` in `line`, with any spacing.
fn occurrences(line: &str, after: &str) -> Vec<(usize, usize)> {
    let in_word = |c: Option<char>| c.is_some_and(|c| c.is_alphanumeric() || c == '_');
    let mut words = after.split_whitespace();
    let Some(first) = words.next() else { return Vec::new() };
    let whole = |(start, _): (usize, &str)| {
        let rest = words.clone().try_fold(&line[start + first.len()..], |rest, word| {
            rest.strip_prefix(char::is_whitespace)?.trim_start().strip_prefix(word)
        })?;
        let is_joined = in_word(line[..start].chars().next_back()) && in_word(first.chars().next())
            || in_word(after.trim_end().chars().next_back()) && in_word(rest.chars().next());
        (!is_joined).then_some((start, line.len() - rest.len()))
    };
    line.match_indices(first).filter_map(whole).collect()
}

/// Strips the dots and signs between a label and its number, as in `Objective.....: 17`.
fn without_leader(text: &str) -> &str {
    let text = text.trim_start();
    let after_dots = text.trim_start_matches('.');
    let is_leader = text.starts_with("..") && after_dots.starts_with([' ', '\t', '=', ':']);
    if is_leader { after_dots } else { text }.trim_start_matches([' ', '\t', '=', ':'])
}

impl Search {
    pub(super) fn new(rule: Rule) -> Self {
        let is_table = rule.after.is_none() && rule.pattern.is_none();
        let place = if is_table { Place::Table(Box::default(), None) } else { Place::None };
        Self { rule, place, found: None }
    }

    pub(super) fn take(&mut self, line: Line) {
        let places = self.rule.after.as_ref().map_or(Vec::new(), |it| occurrences(line.text, it));
        if places.is_empty() {
            return self.take_other_line(line);
        }
        // A table uses the whole line, so only the last occurrence counts.
        let skipped = if self.rule.has_column() { places.len() - 1 } else { 0 };
        for (index, &(start, end)) in places.iter().enumerate().skip(skipped) {
            self.end_place();
            let next = places.get(index + 1).map_or(line.text.len(), |next| next.0.max(end));
            let rest = without_leader(&line.text[end..next]);
            match () {
                _ if self.rule.has_column() => self.begin_table(line, &line.text[..start], rest),
                _ if rest.is_empty() || self.rule.pattern.is_some() => {
                    self.place = Place::Awaited(line.number);
                    self.take_other_line(Line { text: rest, ..line });
                }
                _ => self.note(self.read_rest(rest, line.number)),
            }
        }
    }

    fn begin_table(&mut self, line: Line, before: &str, rest: &str) {
        // In a table with delimiters, one of them follows the label.
        let rest = rest.strip_prefix([',', ';']).unwrap_or(rest);
        let row = Shape::of(line.number, rest);
        let is_decoration = rest.starts_with('*') && before.contains('*');
        let is_row = matches!(row.kind, Kind::Row | Kind::Stars) && !is_decoration;
        let own = (is_row && self.rule.row.is_none() && self.rule.heading.is_none()).then(|| {
            let mut found = Columns::new(vec![&row], None, &self.rule).read(&row);
            if let Some(fault) = &mut found.fault {
                fault.push_str(" (to read the table below this line, set row = 1)");
            }
            Box::new((Shape::of(line.number, line.text), found))
        });
        self.place = Place::Table(Table::below(line, &self.rule).into(), own);
    }

    /// Reads the one or more numbers that follow the `after` text on its line.
    fn read_rest(&self, rest: &str, line: usize) -> Found {
        let (first, suffix) = (Found::leading(rest, line, self.rule.suffix), self.rule.suffix);
        if first.fault.is_none() && !self.rule.all {
            return first;
        }
        let mut cells = split::cells(rest, Tabs::Padding);
        cells.pop_if(|last| last.text.is_empty());
        let is_list = cells
            .iter()
            .all(|cell| is_value(cell.text) || is_placeholder(cell.text) || cell.text.is_empty());
        // Two cells may be the halves of one number, as in 1,5 or 1 234.
        if !is_list || cells.len() < if first.fault.is_some() { 3 } else { 2 } {
            return first;
        }
        let mut list = None;
        cells
            .iter()
            .for_each(|cell| Found::append(&mut list, Found::cell(cell.text, line, suffix)));
        match list {
            Some(mut list) if self.rule.all => {
                if cell::grouped(rest).is_some() {
                    let advice = format!(
                        "{} is read as a list, but its commas may be thousands separators",
                        quoted(rest)
                    );
                    list.warn("may be one number", line, advice);
                }
                list
            }
            // Take the first of a list whose items cannot be the digit groups of one number.
            Some(Found { value: Value::List(_), .. })
                if cells[0].text.contains('.') || cells[1].text.len() == 1 =>
            {
                Found::cell(cells[0].text, line, suffix)
            }
            _ => first,
        }
    }

    /// Handles a line that does not contain the `after` text.
    fn take_other_line(&mut self, line: Line) {
        match (&mut self.place, self.rule.pattern.clone()) {
            (Place::Table(table, _), _) => table.take(line, &self.rule),
            _ if line.text.trim().is_empty() => {}
            (Place::None, Some(_))
                if self.rule.after.is_some() && !(self.rule.all && self.found.is_some()) => {}
            (_, Some(pattern)) => self.take_matches(&pattern, line),
            (Place::Awaited(above), None) if self.rule.all => {
                let mut table = Table::below(Line { number: *above, text: "" }, &self.rule);
                if Shape::of(line.number, line.text).kind == Kind::Row {
                    table.take(line, &self.rule);
                    return self.place = Place::Table(table.into(), None);
                }
                self.place = Place::None;
                self.note(Found::leading(line.text, line.number, self.rule.suffix));
            }
            (Place::Awaited(_), None) => {
                self.place = Place::None;
                let mut found = Found::leading(line.text, line.number, self.rule.suffix);
                if Shape::of(line.number, line.text).kind == Kind::Text {
                    let advice = format!(
                        "it is read from {}. If that is the right line, use a `pattern` to silence \
                         this warning",
                        quoted(line.text)
                    );
                    found.warn("may come from a message", line.number, advice);
                }
                self.note(found);
            }
            (Place::None, None) => {}
        }
    }

    fn take_matches(&mut self, pattern: &Pattern, line: Line) {
        let takes_first = self.rule.after.is_some() && !self.rule.all;
        let matches = pattern.read(line, self.rule.suffix);
        for found in matches.take(if takes_first { 1 } else { usize::MAX }) {
            self.place = Place::None;
            self.note(found);
        }
    }

    /// Records a match. Except in a list, it replaces the earlier one, even if it has no number.
    fn note(&mut self, found: Found) {
        if self.rule.all { Found::append(&mut self.found, found) } else { self.found = Some(found) }
    }

    fn end_place(&mut self) {
        match std::mem::replace(&mut self.place, Place::None) {
            Place::None => {}
            Place::Awaited(line) => {
                let reason = match self.rule.pattern {
                    Some(_) => "no line from here on matches the pattern",
                    None => "no number follows",
                };
                self.note(Found::fault("", line, reason));
            }
            Place::Table(table, None) => {
                table.finish(&self.rule).into_iter().for_each(|it| self.note(it))
            }
            Place::Table(table, Some(own)) => {
                let (line, mut found) = *own;
                let column = self.rule.column.unwrap_or(1);
                let is_rival = |row: &&Shape| {
                    row.line <= line.line + 4
                        && row.has_value_in(column)
                        && !(row.resembles(&line) && is_value(line.cells()[0].text))
                };
                if let Some(row) = table.first_row().filter(is_rival) {
                    let advice = format!(
                        "it is read from {}, and not from the row {} below. To read that row, set \
                         row = 1; to read this line, use a `pattern`",
                        quoted(&line.text),
                        quoted(&row.text)
                    );
                    found.warn("may come from a heading", line.line, advice);
                }
                self.note(found);
            }
        }
    }

    /// Ends the search, and returns its result.
    pub(super) fn finish(mut self) -> Option<Found> {
        self.end_place();
        self.found
    }
}
