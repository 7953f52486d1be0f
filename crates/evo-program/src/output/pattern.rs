//! An output that a regular expression finds.

use regex_lite::{Captures, Regex};

use super::cell;
use super::found::{Found, Line, quoted};
use super::rule::Suffix;
use super::shape::is_placeholder;
use crate::number;

/// A regular expression with a group, which is matched against one line at a time.
#[derive(Debug, Clone)]
pub struct Pattern {
    regex: Regex,
    /// The part of the pattern before the group. It finds the line even if the group does not
    /// match.
    lead: Option<Regex>,
}

impl Pattern {
    /// Compiles `text`, or says what is wrong with it.
    pub fn new(text: &str) -> Result<Self, String> {
        const LONGEST: usize = 1000;
        if text.len() > LONGEST {
            return Err(format!("the pattern is longer than the limit of {LONGEST} bytes"));
        }
        let compile = |text| regex_lite::RegexBuilder::new(text).size_limit(1 << 16).build();
        let regex = compile(text).map_err(|error| format!("the pattern is not valid: {error}"))?;
        if regex.captures_len() < 2 {
            return Err(r"the pattern needs a group around the number, as in 'CL = (\S+)'".into());
        }
        if text.contains('\n') || text.replace(r"\\", "").replace(r"[^\n", "").contains(r"\n") {
            return Err(
                "a pattern matches one line at a time; use `after` to name a line above".into()
            );
        }
        let lead = text
            .match_indices('(')
            .filter_map(|(at, _)| compile(&text[..at]).ok())
            .take_while(|lead| lead.captures_len() == 1)
            .last()
            .filter(|lead| !lead.is_match(" 1 1.0,1.0 1 "));
        Ok(Self { regex, lead })
    }

    /// Reads the number of each match in `line`.
    pub(super) fn read(&self, line: Line, suffix: Option<Suffix>) -> impl Iterator<Item = Found> {
        let mut matches = self.regex.captures_iter(line.text).peekable();
        let mismatch = matches.peek().is_none().then(|| self.mismatch(line)).flatten();
        let read = move |captures: Captures| {
            let group = captures.get(1).map_or("", |group| group.as_str());
            if !is_cut(line.text, &captures) {
                return Found::cell(group, line.number, suffix);
            }
            let reason = format!(
                "the pattern's group captures only {} of a longer number; use (\\S+) as the group",
                quoted(group)
            );
            Found::fault(group, line.number, reason)
        };
        matches.map(read).chain(mismatch)
    }

    /// Reports a line where only the group fails to match. A group such as `([0-9.]+)` misses NaN
    /// and negative numbers, and an earlier match must not be used in their place.
    fn mismatch(&self, line: Line) -> Option<Found> {
        let lead = self.lead.as_ref()?.find(line.text)?;
        let word = line.text[lead.end()..].split_whitespace().next()?;
        let is_unexpected = |number: f64| !number.is_finite() || number < 0.0;
        (is_placeholder(word) || number::whole(word).is_some_and(is_unexpected)).then(|| {
            let reason = format!("the pattern's group does not match {}", quoted(word));
            Found::fault(word, line.number, reason)
        })
    }
}

/// Whether the first group is part of a longer number in `line`.
fn is_cut(line: &str, captures: &Captures) -> bool {
    let (Some(all), Some(group)) = (captures.get(0), captures.get(1)) else { return false };
    let is_digit = |c: char| c.is_ascii_digit();
    // A line may have a match at each of its digits, so each looks only a little way ahead.
    let ahead = line[group.end()..].char_indices().nth(48);
    let line = &line[..ahead.map_or(line.len(), |(length, _)| group.end() + length)];
    let (before, from, after) =
        (&line[..group.start()], &line[group.start()..], &line[group.end()..]);
    let number = cell::grouped(from).or_else(|| number::prefix(from));
    let left_out = number.and_then(|(_, rest)| after.get(..after.len().checked_sub(rest.len())?));
    // If the pattern goes on to match the comma, as in '(\d+),\d+', the user intends the cut.
    let has_comma = all.end() == group.end()
        && !group.as_str().contains('.')
        && after.strip_prefix(',').is_some_and(|rest| rest.starts_with(is_digit));
    let lost_end = left_out.is_some_and(|text| !["", "."].contains(&text)) || has_comma;
    let has_sign = before.strip_suffix('-').is_some_and(|it| !it.ends_with(char::is_alphanumeric));
    let stem = before.strip_suffix(['+', '-']).unwrap_or(before);
    let stem = stem.strip_suffix(['e', 'E', 'D', '.']).unwrap_or(before);
    let lost_start = all.start() == group.start() && (has_sign || stem.ends_with(is_digit));
    lost_end || (lost_start && from.starts_with(|c| is_digit(c) || c == '.'))
}
