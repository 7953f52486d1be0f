//! Splits a table's text into records and cells. The `csv` crate would not tell a quoted `#` from a
//! comment, and reads `"1"2` as 12.

use std::borrow::Cow;

use evo_program::text::plain;

/// The delimiters in order of preference. A space stands for any run of spaces and tabs.
pub(super) const DELIMITERS: [char; 5] = ['\t', ';', ',', '|', ' '];

/// One line, or several if a quoted cell has line breaks.
pub(super) struct Record<'a> {
    /// The number of its first line, counted from 1.
    pub(super) line: usize,
    /// Its text, without the last line end.
    pub(super) text: &'a str,
    pub(super) cells: Vec<Cow<'a, str>>,
}

fn trimmed(text: &str) -> &str {
    text.trim_matches(|c: char| plain(c).is_whitespace())
}

/// Splits a quoted cell off the start of `text`. Returns `None` unless the closing quote ends the
/// cell, so that a stray quote is treated as an ordinary character.
fn quoted(text: &str, delimiter: char) -> Option<(Cow<'_, str>, &str)> {
    let ends_cell = |c: char| c == delimiter || c == '\n' || (delimiter == ' ' && c == '\t');
    let is_padding = |c: char| plain(c).is_whitespace() && !ends_cell(c);
    // Line breaks stay, so that rows within stray quotes can be noticed.
    let is_blank = |c: char| plain(c).is_whitespace() && c != '\n';
    let body = text.trim_start_matches(is_padding).strip_prefix('"')?;
    let mut end = body.find('"')?;
    while body[end + 1..].starts_with('"') {
        end += 2 + body[end + 2..].find('"')?;
    }
    let (content, rest) =
        (body[..end].trim_matches(is_blank), body[end + 1..].trim_start_matches(is_padding));
    let content =
        if content.contains('"') { content.replace("\"\"", "\"").into() } else { content.into() };
    (rest.is_empty() || rest.starts_with(ends_cell)).then_some((content, rest))
}

impl<'a> Record<'a> {
    /// The record that `text` begins with.
    pub(super) fn first(text: &'a str, delimiter: char, line: usize) -> Self {
        // A quote in a comment does not start a quoted cell.
        let is_comment = text.trim_start_matches([' ', '\t']).starts_with("# ");
        let text = if is_comment { text.split('\n').next().unwrap_or_default() } else { text };
        let gaps: &[char] = if delimiter == ' ' { &[' ', '\t'] } else { &[] };
        let (mut cells, mut rest) = (Vec::new(), text);
        loop {
            rest = rest.trim_start_matches(gaps);
            if let Some((cell, after)) = quoted(rest, delimiter) {
                cells.push(cell);
                rest = after;
            } else {
                let end = rest.find(|c| c == delimiter || c == '\n' || gaps.contains(&c));
                let (cell, after) = rest.split_at(end.unwrap_or(rest.len()));
                cells.extend(
                    Some(trimmed(cell).into())
                        .filter(|cell: &Cow<str>| gaps.is_empty() || !cell.is_empty()),
                );
                rest = after;
            }
            if rest.is_empty() || rest.starts_with('\n') {
                return Self { line, text: &text[..text.len() - rest.len()], cells };
            }
            rest = &rest[1..];
        }
    }

    /// All records of `text`, whose first line has the number `line`.
    pub(super) fn all(
        mut text: &'a str,
        delimiter: char,
        mut line: usize,
    ) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let record = (!text.is_empty()).then(|| Self::first(text, delimiter, line))?;
            text = text.get(record.text.len() + 1..).unwrap_or_default();
            line += 1 + record.text.matches('\n').count();
            Some(record)
        })
    }

    /// The number of its cells, without the empty ones at the end.
    pub(super) fn filled(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    pub(super) fn is_comment(&self) -> bool {
        let Some(first) = self.cells.first() else { return false };
        // Spreadsheet errors such as `#DIV/0!` also begin with `#`.
        let is_error = (first.ends_with(['!', '?']) && !first.contains(char::is_lowercase))
            || ["#N/A", "#NV"].contains(&&first[..]);
        // A spreadsheet quotes a comment that contains a comma. But if other cells follow, the
        // quoted text is a row label.
        let is_label = trimmed(self.text).starts_with('"') && self.filled() > 1;
        first.starts_with('#') && !is_error && !is_label
    }
}
