//! Reads a program's outputs.
//!
//! Each output is read in two steps. First it is located, whether or not a number is there: the
//! line (`pairs`, `search`), the row (`table`) and the cell (`column`). Then the whole cell is
//! parsed (`cell`). If the cell holds no number, the output fails, and no other location is tried.
//! Ambiguous text is read in the likelier way, with a warning that names both ways.

mod cell;
mod column;
mod found;
mod gap;
mod heading;
mod json;
mod pairs;
mod pattern;
mod rows;
mod rule;
mod scanner;
mod search;
mod shape;
mod split;
mod table;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::path::Path;

use crate::Value;
use crate::text::{canonical, shortened};
pub(crate) use found::Context;
use found::Found;
pub use pattern::Pattern;
pub use rule::{Row, Rule, Suffix};
use scanner::Findings;
pub(crate) use scanner::Scanner;

/// The outputs of one run of a program.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Reading {
    /// Each output with its name. A wanted output that could not be read holds the text found
    /// instead.
    pub outputs: Vec<(String, Value)>,
    /// Why outputs are missing or unreadable. A remark without a name applies to any output.
    pub remarks: Vec<(Option<String>, String)>,
    /// For each output, the name of its file or stream, and how it was found there.
    sources: Vec<(String, Found)>,
}

impl Reading {
    /// Reads the result files of `rules` in `folder`. Then adds what the scanners found on standard
    /// output and, if `log` is given, on standard error.
    pub(crate) fn new(
        rules: &[Rule],
        folder: &Path,
        output: Scanner,
        log: Option<Scanner>,
    ) -> Self {
        let mut reading = Self::default();
        let mut files: Vec<&Path> = Vec::new();
        for file in rules.iter().filter_map(|rule| rule.file.as_deref()) {
            if !files.contains(&file) {
                files.push(file);
                let rules: Vec<_> =
                    rules.iter().filter(|it| it.file.as_deref() == Some(file)).collect();
                reading.read_file(&rules, folder, file);
            }
        }
        let (output, log) =
            (output.finish(true), log.map_or_else(Findings::default, |it| it.finish(false)));
        let mut logged = log.ruled.into_iter().map(|(_, found)| found);
        for (rule, printed) in output.ruled {
            match (printed, logged.next().flatten()) {
                (Some(found), _) => reading.add(rule.name, "standard output", found),
                (None, Some(found)) => reading.add(rule.name, "standard error", found),
                (None, None) => reading.miss(&rule, "the program's output"),
            }
        }
        reading.remarks.extend(output.last_line.map(|reason| (None, reason)));
        // If a rule says where an output is, a `name = number` pair elsewhere must not replace it.
        let is_placed = |name: &str| {
            let is_same = |rule: &&Rule| {
                canonical(&rule.name).to_lowercase() == canonical(name).to_lowercase()
            };
            rules.iter().filter(is_same).find(|rule| rule.file.is_some() || !rule.is_by_name())
        };
        for (source, named) in [("standard output", output.named), ("standard error", log.named)] {
            for (name, found) in named {
                let is_shadow =
                    is_placed(&name).is_some_and(|rule| reading.get(&rule.name).is_none());
                let is_known = source == "standard error" && reading.get(&name).is_some();
                if !is_shadow && !is_known {
                    reading.add(name, source, found);
                }
            }
        }
        reading
    }

    fn read_file(&mut self, rules: &[&Rule], folder: &Path, file: &Path) {
        let (source, mut scanner) =
            (file.display().to_string(), Scanner::new(&[], rules.iter().copied()));
        if let Err(cause) = scanner.take_file(&folder.join(file)) {
            let remark =
                |rule: &&Rule| (Some(rule.name.clone()), format!("cannot read {source}: {cause}"));
            return self.remarks.extend(rules.iter().map(remark));
        }
        let Findings { ruled, named, is_one_line, .. } = scanner.finish(true);
        for (rule, found) in ruled {
            match found {
                Some(found) => self.add(rule.name, &source, found),
                None => self.miss(&rule, &source),
            }
        }
        let by_name: Vec<_> = rules.iter().filter(|rule| rule.is_by_name()).collect();
        // A bare number has no name, so use it only if it is alone and just one output needs it.
        let bare = place(named.iter().map(|it| &it.0), "value")
            .filter(|_| is_one_line && by_name.len() == 1);
        for rule in by_name {
            match place(named.iter().map(|it| &it.0), &rule.name).or(bare) {
                Some(place) => self.add(rule.name.clone(), &source, named[place].1.clone()),
                None => self.miss(rule, &source),
            }
        }
    }

    /// The output with this `name`, or else the only one that differs from it just in letter case.
    pub fn get(&self, name: &str) -> Option<&Value> {
        Some(&self.outputs[self.place(name)?].1)
    }

    fn place(&self, name: &str) -> Option<usize> {
        place(self.outputs.iter().map(|output| &output.0), name)
    }

    fn add(&mut self, name: String, source: &str, mut found: Found) {
        if self.outputs.iter().any(|(other, _)| *other == name) {
            return;
        }
        if let Some(fault) = found.fault.take() {
            self.remarks
                .push((Some(name.clone()), format!("{fault} ({source}, line {})", found.line)));
        }
        self.outputs.push((name, std::mem::replace(&mut found.value, Value::List(Vec::new()))));
        self.sources.push((source.into(), found));
    }

    fn miss(&mut self, rule: &Rule, source: &str) {
        let reason = match (&rule.after, &rule.heading, &rule.row) {
            (Some(after), ..) => format!("`{}` is not in {source}", shortened(after, 100)),
            _ if rule.pattern.is_some() => format!("no line of {source} matches the pattern"),
            (_, Some(heading), _) => format!("{source} has no heading `{heading}`"),
            (_, _, Some(Row::Label(label))) => format!("{source} has no row `{label}`"),
            _ if rule.is_by_name() => format!(
                "{source} has no `{} = number`; to read a bare number among others, give its \
                 `column` and `row`",
                rule.name
            ),
            _ => format!("{source} has no row of a table"),
        };
        self.remarks.push((Some(rule.name.clone()), reason));
    }

    /// The reason that the output `name` is missing or unreadable, if one is known.
    pub fn remark(&self, name: &str) -> Option<&str> {
        let name = self.place(name).map_or(name, |place| &self.outputs[place].0);
        self.remarks.iter().find(|it| it.0.as_deref() == Some(name)).map(|it| &it.1[..])
    }

    /// Each output's name, with the file or stream and the line that it came from.
    pub(crate) fn origins(&self) -> Vec<(String, String)> {
        let origin = |((name, _), (source, found)): (&(String, _), &(String, Found))| {
            (name.clone(), format!("{source}, line {}", found.line))
        };
        self.outputs.iter().zip(&self.sources).map(origin).collect()
    }

    /// The warnings for the outputs with these `names`. `usual` holds each output's unit and
    /// heading from its first reading, because a change in them often means that the wrong value
    /// was read.
    pub(crate) fn warnings<'a>(
        &self,
        names: impl Iterator<Item = &'a String>,
        usual: &mut HashMap<String, Context>,
    ) -> Vec<String> {
        let mut warnings = Vec::new();
        for (name, place) in names.filter_map(|name| Some((name, self.place(name)?))) {
            if matches!(self.outputs[place].1, Value::Text(_)) {
                continue;
            }
            let (source, mut found) = self.sources[place].clone();
            let first = usual.entry(name.clone()).or_insert_with(|| found.context.clone());
            if let Some(advice) = cell::change_of_scale(&first.unit, &found.context.unit) {
                found.warn("changes its unit", found.line, advice);
            }
            if first.heading != found.context.heading {
                let [now, before] =
                    [&found.context.heading, &first.heading].map(|it| found::quoted(it));
                let advice = format!(
                    "its table is under {now}, and was under {before} before. Name its `column` by \
                     the heading"
                );
                found.warn("may come from another table", found.line, advice);
            }
            warnings.extend(found.warnings.iter().map(|it| {
                format!(
                    "the output `{name}` {}: {} ({source}, line {})",
                    it.kind, it.advice, it.line
                )
            }));
        }
        warnings
    }
}

/// The index of `name` in `names`, or else of the only name that differs just in letter case.
fn place<'a>(names: impl Iterator<Item = &'a String> + Clone, name: &str) -> Option<usize> {
    let (key, mut names) = (canonical(name), names.map(|name| canonical(name)).enumerate());
    let mut alike = names.clone().filter(|(_, other)| other.to_lowercase() == key.to_lowercase());
    let found = names
        .find(|(_, other)| *other == key)
        .or_else(|| alike.next().filter(|(_, first)| alike.all(|(_, other)| other == *first)));
    found.map(|(place, _)| place)
}
