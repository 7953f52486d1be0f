//! Reads the outputs in one text: a stream of the program, or a file that it wrote.

use std::io::Read;
use std::path::Path;

use super::found::{Found, Line, quoted};
use super::json;
use super::pairs::{MOST_UNWANTED, Pairs};
use super::rule::Rule;
use super::search::Search;
use crate::Value;
use crate::stream::{OVERLONG, Stream};

const LARGEST_FILE: u64 = 1 << 30;

/// Scans a text line by line.
#[derive(Debug, Default)]
pub(crate) struct Scanner {
    pairs: Pairs,
    searches: Vec<Search>,
    lines: usize,
    /// The last line that is not blank, and its number.
    last: (String, usize),
    /// How many lines are neither blank, nor a comment, nor just a wanted name.
    contents: usize,
    /// The last line that was too long to read.
    overlong: Option<usize>,
}

/// The outputs found in a text.
#[derive(Default)]
pub(super) struct Findings {
    /// The result of each rule that gives a location.
    pub(super) ruled: Vec<(Rule, Option<Found>)>,
    /// The outputs that were found by name. If two have the same name, the first counts.
    pub(super) named: Vec<(String, Found)>,
    /// Why the last line is neither a number nor JSON.
    pub(super) last_line: Option<String>,
    /// Whether the text is one line, apart from comments.
    pub(super) is_one_line: bool,
}

impl Scanner {
    pub(crate) fn new<'a>(wanted: &[String], rules: impl IntoIterator<Item = &'a Rule>) -> Self {
        let mut scanner = Self::default();
        wanted.iter().for_each(|name| scanner.pairs.want(name, None));
        for rule in rules {
            match rule.is_by_name() {
                true => scanner.pairs.want(&rule.name, rule.suffix),
                false => scanner.searches.push(Search::new(rule.clone())),
            }
        }
        scanner
    }

    pub(crate) fn take(&mut self, text: &str) {
        self.lines += 1;
        let line = Line { number: self.lines, text };
        self.searches.iter_mut().for_each(|search| search.take(line));
        let text = text.trim();
        if !text.is_empty() {
            self.pairs.take(line);
            self.contents += usize::from(
                self.contents > 1 || !(text.starts_with('#') || self.pairs.wants(text)),
            );
            self.overlong = (text == OVERLONG).then_some(self.lines).or(self.overlong);
            text.clone_into(&mut self.last.0);
            self.last.1 = self.lines;
        }
    }

    pub(super) fn take_file(&mut self, path: &Path) -> std::io::Result<()> {
        // Opening a pipe would wait for ever.
        match path.metadata()? {
            file if !file.is_file() => return Err(std::io::Error::other("it is not a file")),
            file if file.len() > LARGEST_FILE => {
                return Err(std::io::Error::other("it is larger than the limit of 1 GB"));
            }
            _ => {}
        }
        let (mut file, mut stream, mut buffer) =
            (std::fs::File::open(path)?, Stream::default(), vec![0; 1 << 16]);
        while let length @ 1.. = file.read(&mut buffer)? {
            stream.push(&buffer[..length], |line| self.take(line));
        }
        stream.flush(|line| self.take(line));
        Ok(())
    }

    /// Ends the scan. `is_main` is false for a log, where only rules and wanted pairs count.
    pub(super) fn finish(mut self, is_main: bool) -> Findings {
        let mut findings = Findings { is_one_line: self.contents == 1, ..Findings::default() };
        let pairs = self.pairs.finish(is_main);
        if is_main {
            self.read_last_line(&pairs, &mut findings);
        }
        findings.named.extend(pairs);
        findings.ruled =
            self.searches.into_iter().map(|it| (it.rule.clone(), it.finish())).collect();
        let ruled = findings.ruled.iter_mut().filter_map(|(_, found)| found.as_mut());
        for found in ruled.chain(findings.named.iter_mut().map(|(_, found)| found)) {
            if let Some(line) = self.overlong.filter(|&line| line > found.line) {
                let advice = "this line is longer than the limit of 4 MB, and was not read";
                found.warn("may have a later value", line, advice.into());
            }
        }
        findings
    }

    fn read_last_line(&self, pairs: &[(String, Found)], findings: &mut Findings) {
        let (text, line) = (&self.last.0, self.last.1);
        let named = match (json::read(text), self.pairs.suffix("value")) {
            (Err(_), Some(suffix)) if Found::cell(text, line, Some(suffix)).fault.is_none() => {
                return findings
                    .named
                    .push(("value".into(), Found::cell(text, line, Some(suffix))));
            }
            (Ok(named), _) => named,
            (Err(reason), _) => {
                // If the JSON is malformed, an earlier pair of the same name must not replace it.
                let is_meant = |name: &str| {
                    text.starts_with('{')
                        && (text.contains(&format!("\"{name}\""))
                            || text.contains(&format!("'{name}'")))
                };
                let spoilt = pairs.iter().filter(|(name, _)| is_meant(name));
                findings.named.extend(
                    spoilt.map(|(name, _)| (name.clone(), Found::fault(text, line, &reason))),
                );
                return findings.last_line = Some(reason);
            }
        };
        let mut room = MOST_UNWANTED;
        for (name, value) in named {
            let is_wanted = self.pairs.wants(&name);
            let mut found = match value {
                Value::Text(text) if is_wanted => {
                    Found::cell(&text, line, self.pairs.suffix(&name))
                }
                Value::Text(_) => continue,
                _ if !is_wanted && room == 0 => continue,
                value => Found::new(value, line),
            };
            room -= usize::from(!is_wanted);
            let rival = pairs.iter().find(|pair| pair.0 == name && pair.1.value != found.value);
            if let Some((_, rival)) = rival.filter(|_| !text.starts_with('{')) {
                let advice = format!(
                    "it is read from the last line, {}, and not from `value =` in line {}. To read \
                     that line instead, set after = \"value =\" in [program.outputs]",
                    quoted(text),
                    rival.line
                );
                found.warn("is printed twice", line, advice);
            }
            findings.named.push((name, found));
        }
    }
}
