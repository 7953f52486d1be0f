//! Splits a line of a table into its cells, whatever they hold.

use super::cell;
use crate::number;

/// A cell, with the offset in its line at which it ends.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Cell<'a> {
    pub(super) text: &'a str,
    pub(super) end: usize,
}

impl Cell<'_> {
    pub(super) fn start(&self) -> usize {
        self.end - self.text.len()
    }
}

/// What two consecutive tabs mean.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Tabs {
    Padding,
    EmptyCell,
}

/// The delimiter of `line`. A space stands for any run of spaces.
pub(super) fn delimiter(line: &str) -> char {
    let line = line.trim_matches(' ');
    // Between spaces, the comma of `1,5` or `1,234.5` belongs to its number.
    let is_within_number = |word: &str| {
        number::whole(&word.replace(',', ".")).is_some_and(|_| !word.ends_with(','))
            || cell::grouped(word).is_some_and(|(_, rest)| rest.is_empty())
    };
    let has_commas = || {
        line.split(' ').any(|word| word.contains(',') && (word == line || !is_within_number(word)))
    };
    let found = ['|', ';', '\t'].into_iter().find(|&delimiter| line.contains(delimiter));
    found.unwrap_or_else(|| if has_commas() { ',' } else { ' ' })
}

pub(super) fn cells(line: &str, tabs: Tabs) -> Vec<Cell<'_>> {
    let (delimiter, mut parts) = (delimiter(line), Vec::new());
    if delimiter == ' ' {
        words(line, &mut parts);
    } else {
        let mut is_quoted = false;
        let fields = line.trim_matches(' ').split(|c| {
            is_quoted ^= c == '"';
            c == delimiter && !is_quoted
        });
        let is_padding = |field: &&str| match delimiter {
            '\t' => tabs == Tabs::Padding && field.trim().is_empty(),
            // The borders of a table, and a double bar.
            '|' => field.is_empty(),
            _ => false,
        };
        fields.filter(|field| !is_padding(field)).for_each(|field| subdivide(field, &mut parts));
    }
    let cell = |part| {
        let text = bare(part);
        Cell { text, end: text.as_ptr().addr() - line.as_ptr().addr() + text.len() }
    };
    parts.into_iter().map(cell).collect()
}

/// A field between delimiters is one cell, unless it holds several numbers, as in `1 2 | 3 4`.
fn subdivide<'a>(field: &'a str, parts: &mut Vec<&'a str>) {
    let (field, first) = (field.trim(), parts.len());
    let is_one = field.split_once(' ').is_none_or(|(first, _)| {
        field.starts_with('"') || cell::is_spaced_group(first, &field[first.len()..])
    });
    if !is_one {
        words(field, parts);
    }
    if parts[first..].iter().filter(|part| number::whole(bare(part)).is_some()).count() < 2 {
        parts.truncate(first);
        parts.push(field);
    }
}

/// Splits at spaces outside quotes, and between the fields that Fortran runs together.
fn words<'a>(text: &'a str, parts: &mut Vec<&'a str>) {
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        let (word, after) = rest.split_at(word_length(rest));
        if !word.chars().all(|c| "[]()".contains(c)) {
            parts.push(word);
        }
        rest = after.trim_start();
    }
}

fn word_length(text: &str) -> usize {
    if let Some(length) = text.strip_prefix('"').and_then(|rest| rest.find('"')) {
        return length + 2;
    }
    let after = number::prefix(text).map_or(text, |(_, after)| after);
    let length = text.len() - after.len();
    // Fortran leaves no space before a sign that fills its field.
    let is_joined = after.starts_with(['-', '+'])
        && length > 0
        && number::prefix(after).is_some_and(|(_, rest)| {
            text[..text.len() - rest.len()].contains('.') && !rest.starts_with(['i', 'j'])
        });
    if is_joined { length } else { length + after.find(char::is_whitespace).unwrap_or(after.len()) }
}

/// A cell without its quotes, and without the brackets and the comma of a list around it.
fn bare(text: &str) -> &str {
    let text = text.trim();
    if let Some(inside) = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        return inside.trim();
    }
    let inside = text.trim_start_matches(['[', '(']).trim_end_matches([']', ')', ',']).trim();
    // In accounting, (1.5) is negative, so the brackets must stay.
    let is_enclosed = text.starts_with('(') && text.ends_with(')');
    if !is_enclosed && number::whole(inside).is_some() { inside } else { text }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_cell_keeps_its_column() {
        for (line, expected) in [
            (" 5  1.0E-03-2.0E-03", "5/1.0E-03/-2.0E-03"),
            ("1.500-100.250 0.1-105 0.15E 04", "1.500/-100.250/0.1-105/0.15E 04"),
            ("2-12345.678 2024-01-05", "2/-12345.678/2024-01-05"),
            ("1,2.5, 3", "1/2.5/3"),
            ("1,,3", "1//3"),
            ("1,5;2,5", "1,5/2,5"),
            ("1,5  1,234.5", "1,5/1,234.5"),
            ("run 1,\"1,234.5\",2 m", "run 1/1,234.5/2 m"),
            ("| J 1 |  | 3 4 || 5 |", "J 1//3/4/5"),
            ("0\t1.0,\t\t2.0\t", "0/1.0/2.0"),
            ("0.1 ((1 2 3) (4 5 6)) (7)", "0.1/1/2/3/4/5/6/(7)"),
            ("[ 1.5 2.5 ]", "1.5/2.5"),
            ("1.5+2.0j ***** x", "1.5+2.0j/*****/x"),
        ] {
            let texts: Vec<_> = cells(line, Tabs::Padding).iter().map(|cell| cell.text).collect();
            assert_eq!(texts.join("/"), expected);
        }
        assert_eq!(cells("\t2\t\t4", Tabs::EmptyCell).len(), 4);
    }
}
