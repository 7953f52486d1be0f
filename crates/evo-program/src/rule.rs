//! An entry of `[program.outputs]`: where a number or a list stands.

use std::path::PathBuf;

use crate::text::shortened;
use crate::{Value, number};

const LONGEST_LIST: usize = 1_000_000;

/// Where an output stands, if it is not `name = number`.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Rule {
    /// The output.
    pub name: String,
    /// The file that the program writes it to, in place of its standard output.
    pub file: Option<PathBuf>,
    /// The text that it follows, on the same line or on the next.
    pub after: Option<String>,
    /// Its place in a row of numbers, from 1.
    pub column: Option<usize>,
    /// Whether it is a list of every such number, and not the last one.
    pub all: bool,
}

/// A rule at work on the lines of a text.
#[derive(Debug)]
pub(crate) struct Search {
    pub(crate) rule: Rule,
    /// The rule's text, with single spaces.
    after: Option<String>,
    state: State,
    found: Vec<f64>,
    /// The numbers after the first, while there has been one place with only numbers.
    rest: Vec<f64>,
    /// What stood in place of a number.
    unreadable: Option<String>,
}

#[derive(Debug, PartialEq)]
enum State {
    Seeking,
    /// The text has come, and its number has not.
    Waiting,
    InTable,
}

fn spaced(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

impl Search {
    pub(crate) fn new(rule: Rule) -> Self {
        let after = rule.after.as_deref().map(spaced);
        Self {
            rule,
            after,
            state: State::Seeking,
            found: Vec::new(),
            rest: Vec::new(),
            unreadable: None,
        }
    }

    pub(crate) fn take(&mut self, line: &str) {
        let Some(after) = &self.after else { return self.take_row(line) };
        let first_word = after.split(' ').next().unwrap_or_default();
        let line = if line.contains(first_word) { &spaced(line) } else { line };
        let is_joined = |a: Option<char>, b: Option<char>| {
            [a, b].iter().all(|c| c.is_some_and(|c| c.is_alphanumeric() || c == '_'))
        };
        let places = line
            .match_indices(after.as_str())
            .map(|(at, _)| (&line[..at], &line[at + after.len()..]));
        let is_whole = |(before, rest): &(&str, &str)| {
            !is_joined(before.chars().last(), after.chars().next())
                && !is_joined(after.chars().last(), rest.chars().next())
        };
        let rests: Vec<&str> = places.filter(is_whole).map(|place| place.1).collect();
        for rest in &rests {
            self.take_rest(rest.trim_start_matches([' ', '=', ':']));
        }
        if rests.is_empty() && self.state != State::Seeking {
            self.take_next_line(line);
        }
    }

    /// Takes what follows the text on its line.
    fn take_rest(&mut self, rest: &str) {
        if self.state == State::Waiting {
            self.note(None, "");
        }
        let (row, is_all) = number::row(rest);
        self.state = State::Seeking;
        match self.rule.column {
            _ if rest.is_empty() => self.state = State::Waiting,
            Some(_) if row.is_empty() => self.state = State::Waiting,
            Some(column) => self.note(row.get(column - 1).copied(), rest),
            None => {
                let is_first = self.found.is_empty();
                self.note(
                    number::leading(rest)
                        .map(|found| found.0)
                        .or(row.first().copied().filter(|_| is_all && row.len() > 2)),
                    rest,
                );
                self.rest = if is_first && is_all { row[1..].to_vec() } else { Vec::new() };
            }
        }
    }

    fn take_next_line(&mut self, line: &str) {
        let (row, _) = number::row(line);
        let is_row = !row.is_empty()
            || (line.starts_with(|c: char| c.is_ascii_digit() || c == '*')
                && line.contains(|c: char| c.is_ascii_digit()));
        match self.rule.column {
            Some(column) if is_row => self.note(row.get(column - 1).copied(), line),
            // The heads of the columns.
            Some(_) if self.state == State::Waiting => return,
            None if self.state == State::Waiting || is_row => {
                self.note(number::leading(line).map(|found| found.0), line)
            }
            _ => return self.state = State::Seeking,
        }
        self.state = if self.rule.all { State::InTable } else { State::Seeking };
    }

    /// Without a text, every line that begins with a number counts.
    fn take_row(&mut self, line: &str) {
        let (row, is_all) = number::row(line);
        let begins_as_one =
            line.trim_start_matches(['-', '+', '.']).starts_with(|c: char| c.is_ascii_digit());
        match self.rule.column {
            _ if row.is_empty() && !begins_as_one => {}
            Some(column) => self.note(row.get(column - 1).copied(), line),
            None if is_all => row.into_iter().for_each(|number| self.note(Some(number), line)),
            None => self.note(number::leading(line).map(|found| found.0), line),
        }
    }

    /// A later place takes over from an earlier one, even if it has no number.
    fn note(&mut self, number: Option<f64>, text: &str) {
        if !self.rule.all {
            (self.found, self.unreadable) = (Vec::new(), None);
        }
        match number {
            Some(_) if self.found.len() == LONGEST_LIST => {
                self.unreadable = Some("a list over the limit of a million numbers".into())
            }
            Some(number) => self.found.push(number),
            None => self.unreadable = Some(shortened(text, 60)),
        }
    }

    /// What it has found at the end of the text.
    pub(crate) fn value(mut self) -> Option<Value> {
        if self.state == State::Waiting {
            self.note(None, "");
        }
        match self.unreadable {
            Some(text) => Some(Value::Text(text)),
            None if self.found.is_empty() => None,
            None if self.rule.all => Some(Value::List([self.found, self.rest].concat())),
            None => Some(Value::Number(self.found[0])),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Value::*, *};

    fn find(text: &str, after: Option<&str>, column: Option<usize>, all: bool) -> Option<Value> {
        let mut search =
            Search::new(Rule { after: after.map(String::from), column, all, ..Rule::default() });
        text.lines()
            .map(str::trim)
            .filter(|line| !line.is_empty())
            .for_each(|line| search.take(line));
        search.value()
    }

    #[test]
    fn the_last_number_after_the_text_or_all_of_them() {
        let log =
            "v(a)  = 1.0 V\nv(ab) = 7\nv(a) = 2D0\nTotal drag:\n\n 3.5 N\nsubtotal 9\ncurve: 1 2 3";
        assert_eq!(find(log, Some("v(a) ="), None, false), Some(Number(2.0)));
        assert_eq!(find(log, Some("v(a) ="), None, true), Some(List(vec![1.0, 2.0])));
        assert_eq!(find(log, Some("Total drag:"), None, false), Some(Number(3.5)));
        assert_eq!(find(log, Some("curve"), None, true), Some(List(vec![1.0, 2.0, 3.0])));
        assert_eq!(find(log, Some("total"), None, false), None);
    }

    #[test]
    fn a_column_of_a_table() {
        let file = "forces for step 1\nnode fx fy\n 1 0.5 -2\n 2 0.7 -3\nend\n 9 9 9";
        assert_eq!(find(file, Some("forces"), Some(3), true), Some(List(vec![-2.0, -3.0])));
        assert_eq!(find(file, Some("forces"), Some(2), false), Some(Number(0.5)));
        assert_eq!(find(file, None, Some(2), true), Some(List(vec![0.5, 0.7, 9.0])));
    }

    #[test]
    fn an_earlier_value_never_stands_in_for_a_bad_one() {
        assert_eq!(
            find("drag 1\ndrag *****", Some("drag"), None, false),
            Some(Text("*****".into()))
        );
        assert_eq!(find("drag 1\ndrag", Some("drag"), None, false), Some(Text(String::new())));
        assert_eq!(find("1,5;2,5", None, Some(2), true), Some(Text("1,5;2,5".into())));
    }
}
