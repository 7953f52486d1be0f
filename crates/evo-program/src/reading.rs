//! The named results in what a program prints or writes.

use std::collections::HashMap;
use std::io::Read;
use std::path::Path;

use crate::rule::Search;
use crate::stream::Stream;
use crate::text::{canonical, continues_name, leading_name, shortened};
use crate::{Rule, Value, json, number};

/// So many names are kept besides those that are wanted.
const MOST_UNWANTED: usize = 200;
const LARGEST_FILE: u64 = 1 << 30;

/// What a program has given.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Reading {
    /// Each output with its name. A wanted one that could not be read is the text in its place.
    pub outputs: Vec<(String, Value)>,
    /// For outputs that are missing: each name, or none for any name, and what is known of why.
    pub remarks: Vec<(Option<String>, String)>,
}

/// How well a `name = number` stands. Of two with one name, the better counts, or else the later.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
enum Standing {
    /// After a word, as in "peak stress = 3".
    AfterWord,
    /// After another pair, as in "gain = 2 at= 1e4".
    AfterNumber,
    First,
}

#[derive(Debug)]
struct Pair {
    name: String,
    value: Value,
    standing: Standing,
    count: usize,
}

/// Takes a text line by line.
#[derive(Debug, Default)]
pub(crate) struct Scanner {
    /// In lower case.
    wanted: Vec<String>,
    pairs: Vec<Pair>,
    places: HashMap<String, usize>,
    searches: Vec<Search>,
    last_line: String,
}

impl Scanner {
    pub(crate) fn new(wanted: &[String], rules: impl IntoIterator<Item = Rule>) -> Self {
        let mut wanted: Vec<String> =
            wanted.iter().map(|name| canonical(name).to_lowercase()).collect();
        wanted.sort();
        Self { wanted, searches: rules.into_iter().map(Search::new).collect(), ..Self::default() }
    }

    fn wants(&self, name: &str) -> bool {
        self.wanted.binary_search(&canonical(name).to_lowercase()).is_ok()
    }

    pub(crate) fn take(&mut self, line: &str) {
        line.clone_into(&mut self.last_line);
        self.searches.iter_mut().for_each(|search| search.take(line));
        let (mut pieces, mut is_first) = (line.split('=').peekable(), true);
        while let (Some(before), Some(after)) = (pieces.next(), pieces.peek()) {
            self.take_pair(before.trim_end(), after.trim_start(), std::mem::take(&mut is_first));
        }
    }

    fn take_pair(&mut self, before: &str, after: &str, is_first: bool) {
        // A unit may stand in brackets after the name, if a space parts them.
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
        let standing = match lead.trim_end().chars().last() {
            Some(last) if is_first && last.is_alphabetic() => Standing::AfterWord,
            Some(last) if !is_first && !",;|".contains(last) => Standing::AfterNumber,
            _ => Standing::First,
        };
        let value = number::leading(after)
            .map_or_else(|| Value::Text(shortened(after, 60)), |it| Value::Number(it.0));
        let (key, is_wanted) = (canonical(name), self.wants(name));
        let has_room = self.pairs.len() < MOST_UNWANTED;
        match self.places.get(&key).map(|&place| &mut self.pairs[place]) {
            Some(pair) if standing >= pair.standing => {
                (pair.value, pair.standing, pair.count) = (value, standing, pair.count + 1)
            }
            None if is_wanted || (has_room && standing > Standing::AfterWord) => {
                self.places.insert(key, self.pairs.len());
                self.pairs.push(Pair { name: name.into(), value, standing, count: 1 });
            }
            _ => {}
        }
    }

    /// Adds the outputs that `reading` lacks so far: by the rules, the last line, and the pairs.
    /// Unless the text `is_main`, only wanted pairs count.
    pub(crate) fn report(mut self, reading: &mut Reading, is_main: bool) {
        for search in std::mem::take(&mut self.searches) {
            let rule = search.rule.clone();
            match search.value() {
                Some(value) => reading.add(rule.name, value),
                None if is_main => reading.remarks.push((Some(rule.name.clone()), absence(&rule))),
                None => {}
            }
        }
        match json::read(&self.last_line) {
            Ok(named) if is_main => {
                let mut room = MOST_UNWANTED;
                for (name, value) in named {
                    if self.wants(&name) || (room > 0 && !matches!(value, Value::Text(_))) {
                        room -= usize::from(!self.wants(&name));
                        reading.add(name, value);
                    }
                }
            }
            Err(reason) if is_main => reading.remarks.push((None, reason)),
            _ => {}
        }
        for Pair { name, value, standing, count } in std::mem::take(&mut self.pairs) {
            // A name that follows other numbers again and again only annotates them.
            let is_result =
                matches!(value, Value::Number(_)) && (standing == Standing::First || count == 1);
            if self.wants(&name) || (is_main && is_result) {
                reading.add(name, value);
            }
        }
    }
}

fn absence(rule: &Rule) -> String {
    let place =
        rule.file.as_ref().map_or("the program's output".into(), |file| file.display().to_string());
    match &rule.after {
        Some(after) => format!("`{}` is not in {place}", shortened(after, 100)),
        None => format!("{place} has no such number"),
    }
}

impl Reading {
    /// The output with this `name`; failing that, the only one that has it in another case.
    pub fn get(&self, name: &str) -> Option<&Value> {
        let (key, named) =
            (canonical(name), || self.outputs.iter().map(|(name, value)| (canonical(name), value)));
        let mut alike = named().filter(|(other, _)| other.to_lowercase() == key.to_lowercase());
        let found = named()
            .find(|(other, _)| *other == key)
            .or_else(|| alike.next().filter(|_| alike.next().is_none()));
        found.map(|(_, value)| value)
    }

    fn add(&mut self, name: String, value: Value) {
        // An output that has a rule comes from nowhere else.
        let is_ruled = self.remarks.iter().any(|(other, _)| other.as_ref() == Some(&name));
        if !is_ruled && self.outputs.iter().all(|(other, _)| *other != name) {
            self.outputs.push((name, value));
        }
    }

    /// Adds the output that a `rule` finds in its file, within `folder`.
    pub(crate) fn read_file(&mut self, rule: &Rule, folder: &Path) {
        let file = rule.file.clone().unwrap_or_default();
        let is_by_name = rule.after.is_none() && rule.column.is_none() && !rule.all;
        let wanted = [rule.name.clone()];
        let (mut scanner, mut stream) =
            (Scanner::new(&wanted, (!is_by_name).then(|| rule.clone())), Stream::default());
        let mut scan = || {
            let (mut source, mut buffer) =
                (std::fs::File::open(folder.join(&file))?, vec![0; 1 << 16]);
            if source.metadata()?.len() > LARGEST_FILE {
                return Err(std::io::Error::other("it is larger than the limit of 1 GB"));
            }
            while let length @ 1.. = source.read(&mut buffer)? {
                stream.push(&buffer[..length], |line| scanner.take(line));
            }
            stream.flush(|line| scanner.take(line));
            Ok(())
        };
        if let Err(cause) = scan() {
            return self.remarks.push((
                Some(rule.name.clone()),
                format!("cannot read {}: {cause}", file.display()),
            ));
        }
        let mut own = Self::default();
        scanner.report(&mut own, true);
        match own.get(&rule.name).or(own.get("value").filter(|_| is_by_name)) {
            Some(value) => self.add(rule.name.clone(), value.clone()),
            None => self.remarks.push((Some(rule.name.clone()), absence(rule))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Value::*, *};

    fn read(bytes: &[u8], wanted: &[&str]) -> Reading {
        let wanted: Vec<String> = wanted.iter().map(|name| name.to_string()).collect();
        let (mut scanner, mut stream, mut reading) =
            (Scanner::new(&wanted, []), Stream::default(), Reading::default());
        stream.push(bytes, |line| scanner.take(line));
        stream.flush(|line| scanner.take(line));
        scanner.report(&mut reading, true);
        reading
    }

    #[test]
    fn pairs_are_read_wherever_they_stand() {
        let log = b"at TEMP = 27\r\n\xff\x1b[1mgain\x1b[0m = 1.6e0 at= 1e4\r\nloss [dB] =2D0\xb0 at= 2\r\na=1, b=2 c=3\r\ndone";
        let outputs = read(log, &[]).outputs;
        let expected = [("gain", 1.6), ("loss", 2.0), ("a", 1.0), ("b", 2.0), ("c", 3.0)];
        assert_eq!(outputs, expected.map(|(name, number)| (name.to_string(), Number(number))));
        assert_eq!(read(log, &["temp"]).get("temp"), Some(&Number(27.0)));
    }

    #[test]
    fn the_last_of_the_best_standing_counts() {
        let log = b"stress = 1\nstress = 2\npeak stress = 9\nshear-stress = 8\nx = 1\nx = 1,5\nv(y) = 4\ny <= 5\nz = 1\n{\"z\": 2}";
        let reading = read(log, &["stress", "x", "y", "z"]);
        let found = ["stress", "x", "y", "z"].map(|name| reading.get(name).cloned());
        assert_eq!(found, [Some(Number(2.0)), Some(Text("1,5".into())), None, Some(Number(2.0))]);
    }
}
