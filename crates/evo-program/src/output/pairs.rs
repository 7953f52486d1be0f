//! Finds the `name = number` pairs in a text. The last pair with a given name wins.

use std::collections::HashMap;

use super::found::{Found, Line, quoted};
use super::rule::Suffix;
use crate::text::{canonical, continues_name, leading_name};

/// Unwanted names are kept only until there are this many pairs.
pub(super) const MOST_UNWANTED: usize = 200;

#[derive(Debug)]
struct Pair {
    name: String,
    found: Found,
    /// The word before the name, as in `peak stress = 3`, which may make it another quantity.
    qualifier: Option<String>,
    /// Whether the name has ever begun a line or a phrase. In `gain = 2 at= 1e4`, `at` has not.
    has_begun_phrase: bool,
    count: usize,
}

#[derive(Debug, Default)]
pub(super) struct Pairs {
    /// The wanted names in lower case, each with the `suffix` setting of its rule.
    wanted: HashMap<String, Option<Suffix>>,
    pairs: Vec<Pair>,
    places: HashMap<String, usize>,
}

fn key(name: &str) -> String {
    canonical(name).to_lowercase()
}

impl Pairs {
    pub(super) fn want(&mut self, name: &str, suffix: Option<Suffix>) {
        self.wanted.insert(key(name), suffix);
    }

    pub(super) fn wants(&self, name: &str) -> bool {
        self.wanted.contains_key(&key(name))
    }

    pub(super) fn suffix(&self, name: &str) -> Option<Suffix> {
        self.wanted.get(&key(name)).copied().flatten()
    }

    pub(super) fn take(&mut self, line: Line) {
        let (line, mut start) = (Line { text: line.text.trim_end(), ..line }, 0);
        for (at, _) in line.text.match_indices('=') {
            let (before, after) = (&line.text[start..at], &line.text[at + 1..]);
            if !after.starts_with('=') {
                self.take_pair(before.trim_end(), Line { text: after, ..line }, start == 0);
            }
            start = at + 1;
        }
    }

    fn take_pair(&mut self, before: &str, after: Line, is_first: bool) {
        // A unit in brackets may follow the name after a space.
        let unit = before
            .rsplit_once([' ', '\t'])
            .filter(|(_, last)| last.starts_with(['[', '(']) && last.ends_with([']', ')']));
        let before = unit.map_or(before, |(rest, _)| rest.trim_end());
        let lead = before.trim_end_matches(|c| continues_name(c) || c == '.');
        let name = before[lead.len()..].trim_start_matches('.');
        let is_part = lead.ends_with(['-', '/', '*', '+', '%', '$', '^'])
            && lead.chars().any(char::is_alphanumeric);
        if name.is_empty() || leading_name(name) != name || is_part {
            return;
        }
        let word = lead.split_whitespace().next_back();
        let qualifier = word
            .filter(|it| it.ends_with(char::is_alphabetic) && it.starts_with(char::is_alphabetic));
        let has_begun_phrase =
            qualifier.is_none() && (is_first || lead.trim_end().ends_with([',', ';', '|']));
        let (suffix, is_wanted) = (self.suffix(name), self.wants(name));
        let place = self.places.get(&canonical(name)).copied();
        let is_welcome = self.pairs.len() < MOST_UNWANTED && !(is_first && qualifier.is_some());
        if place.is_none() && !is_wanted && !is_welcome {
            return;
        }
        let found = Found::leading(after.text, after.number, suffix);
        let new = Pair {
            name: name.into(),
            found,
            qualifier: qualifier.map(Into::into),
            has_begun_phrase,
            count: 1,
        };
        match place {
            Some(place) => self.pairs[place].merge(new),
            None => {
                self.places.insert(canonical(name), self.pairs.len());
                self.pairs.push(new);
            }
        }
    }

    /// The wanted pairs. If `with_others` is set, this includes other pairs that look like results.
    pub(super) fn finish(&mut self, with_others: bool) -> Vec<(String, Found)> {
        let pairs = std::mem::take(&mut self.pairs).into_iter().filter(|pair| {
            // A name that repeatedly follows other numbers is an annotation, not a result.
            let is_result =
                pair.found.fault.is_none() && (pair.has_begun_phrase || pair.count == 1);
            self.wants(&pair.name) || (with_others && is_result)
        });
        pairs.map(|pair| (pair.name, pair.found)).collect()
    }
}

impl Pair {
    fn label(&self) -> String {
        quoted(&format!("{} {} =", self.qualifier.as_deref().unwrap_or(""), self.name))
    }

    /// Merges a `later` pair of the same name. It wins, unless it has a qualifier and this pair has
    /// none.
    fn merge(&mut self, later: Self) {
        let (count, has_begun_phrase) =
            (self.count + 1, self.has_begun_phrase || later.has_begun_phrase);
        let is_rival = later.qualifier.is_some() && later.qualifier != self.qualifier;
        let mut loser = later;
        if loser.qualifier.is_none() || self.qualifier.is_some() {
            std::mem::swap(self, &mut loser);
        }
        (self.count, self.has_begun_phrase) = (count, has_begun_phrase);
        if is_rival && self.found.value != loser.found.value {
            let advice = format!(
                "it is read from {}, and not from {} in line {}. Choose with `after` or `pattern` \
                 in [program.outputs]",
                self.label(),
                loser.label(),
                loser.found.line
            );
            self.found.warn("is printed under two labels", self.found.line, advice);
        }
    }
}
