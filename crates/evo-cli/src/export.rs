//! Evaluations as CSV: `evo export`, and `--front`.

use std::collections::HashMap;
use std::io::{Read, Write};
use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use evo_core::Status;
use evo_journal::{Entry, Output, Reader};
use evo_problem::ProblemFile;
use evo_report::spreadsheet_text;

use crate::labels::Labels;

pub(crate) fn run(path: &Path) -> Result<()> {
    let reader = Reader::open(path)?;
    let file = ProblemFile::of_journal(&reader.header().source, path).ok();
    let mut sheet = Sheet::new(Labels::new(&reader.header().problem, file.as_ref()), true);
    // Damage shows in its place among the rows, and a pipe can be read only once.
    if path.is_file() {
        Reader::open(path)?.map_while(Result::ok).for_each(|entry| sheet.make_room(&entry));
    }
    sheet.write(reader.map(|entry| Ok(entry?)), std::io::stdout().lock())
}

pub(crate) fn front(labels: &Labels, front: &[Entry], to: impl Write) -> Result<()> {
    let mut sheet = Sheet::new(labels.clone(), false);
    front.iter().for_each(|entry| sheet.make_room(entry));
    sheet.write(front.iter().cloned().map(Ok), to)
}

/// Whether `file` is what [`front`] writes for these variables and objectives, with no notes added.
pub(crate) fn is_front(labels: &Labels, file: impl Read) -> bool {
    let mut own = Sheet::new(labels.clone(), false).header();
    // The constraints and the outputs may have changed since.
    own.truncate(own.len() - labels.constraints.len());
    let mut reader = csv::Reader::from_reader(file);
    let Ok(header) = reader.headers().cloned() else { return false };
    let is_ours = |(heading, cell): (&str, &str)| {
        cell.is_empty()
            || cell.starts_with('[')
            || cell.parse::<f64>().is_ok()
            || EXTRAS.iter().any(|(name, _)| heading.trim_end_matches(" (evo)") == *name)
    };
    header.iter().take(own.len()).eq(&own)
        && reader
            .records()
            .all(|row| row.is_ok_and(|row| header.iter().zip(&row).skip(own.len()).all(is_ours)))
}

/// The columns that only some journals need, each with its cell if an entry has one.
type Extra = (&'static str, fn(&Entry) -> Option<String>);
const EXTRAS: [Extra; 4] = [
    ("seconds", |entry| entry.seconds.map(|seconds| seconds.to_string())),
    ("retries", |entry| (entry.retries > 0).then(|| entry.retries.to_string())),
    ("folder", |entry| entry.folder.as_deref().map(spreadsheet_text)),
    ("origin", |entry| entry.is_known.then(|| "earlier".into())),
];

struct Sheet {
    labels: Labels,
    /// Whether the table lists all evaluations, rather than a front.
    is_log: bool,
    /// The place of each output's column among them.
    outputs: HashMap<Arc<str>, usize>,
    extras: [bool; EXTRAS.len()],
}

/// Writes a row. Its error is an I/O error, so that a closed pipe is recognised.
pub(crate) fn write_row(
    writer: &mut csv::Writer<impl Write>,
    row: Vec<String>,
) -> std::io::Result<()> {
    writer.write_record(row).map_err(|error| match error.into_kind() {
        csv::ErrorKind::Io(cause) => cause,
        other => std::io::Error::other(format!("{other:?}")),
    })
}

pub(crate) fn float(x: f64) -> String {
    if x.is_nan() { String::new() } else { format!("{x:?}") }
}

impl Sheet {
    fn new(labels: Labels, is_log: bool) -> Self {
        Self { labels, is_log, outputs: HashMap::new(), extras: Default::default() }
    }

    fn objectives(&self) -> Vec<String> {
        if self.labels.problem.objectives.is_some() {
            self.labels.objectives.clone()
        } else {
            vec!["value".into()]
        }
    }

    fn make_room(&mut self, entry: &Entry) {
        for (name, _) in &entry.outputs {
            // If an objective is just this output, it has a column already.
            let is_objective = |labels: &[String]| labels.iter().any(|label| **label == **name);
            let has_a_column =
                is_objective(&self.labels.objectives) && is_objective(&self.objectives());
            if !has_a_column && !self.outputs.contains_key(name) {
                self.outputs.insert(name.clone(), self.outputs.len());
            }
        }
        self.extras
            .iter_mut()
            .zip(EXTRAS)
            .for_each(|(is_needed, (_, cell))| *is_needed |= cell(entry).is_some());
    }

    fn extras(&self) -> impl Iterator<Item = Extra> {
        EXTRAS.into_iter().zip(self.extras).filter(|it| it.1).map(|it| it.0)
    }

    fn header(&self) -> Vec<String> {
        let Labels { variables, constraints, .. } = &self.labels;
        // A variable or an output may have the name of one of our columns.
        let own = |name: &str| {
            if variables.iter().any(|it| it == name) {
                format!("{name} (evo)")
            } else {
                name.into()
            }
        };
        let logged = |names: &[&str]| {
            names.iter().filter(|_| self.is_log).map(|name| own(name)).collect::<Vec<_>>()
        };
        let objectives = self.objectives().iter().map(|name| own(name)).collect();
        let status =
            if self.is_log { logged(&["violation", "status"]) } else { vec![own("violation")] };
        let first = [
            logged(&["evaluation"]),
            variables.clone(),
            objectives,
            status,
            constraints.clone(),
            logged(&["error"]),
        ]
        .concat();
        let last: Vec<String> = self.extras().map(|(name, _)| own(name)).collect();
        let mut outputs = vec![String::new(); self.outputs.len()];
        for (name, &place) in &self.outputs {
            let is_taken = first.iter().chain(&last).any(|other| **other == **name);
            outputs[place] = if is_taken { format!("{name} (output)") } else { name.to_string() };
        }
        [first, outputs, last].concat().iter().map(|name| spreadsheet_text(name)).collect()
    }

    fn row(&self, number: u64, entry: &Entry) -> Vec<String> {
        let (problem, mut row) =
            (&self.labels.problem, Vec::from_iter(self.is_log.then(|| number.to_string())));
        row.extend(self.labels.point(&entry.x).map(|(_, variable, x)| match variable.choice(x) {
            Some(name) => spreadsheet_text(name),
            None if variable.integer => x.to_string(),
            None => float(x),
        }));
        row.extend(
            entry
                .objectives()
                .iter()
                .copied()
                .chain([problem.constraints.violation(&entry.constraints)])
                .map(float),
        );
        let status = || match entry.is_skipped(problem) {
            true => "skipped".into(),
            false => Status::of(entry.score(problem)).to_string(),
        };
        row.extend(self.is_log.then(status));
        row.extend(entry.constraints.iter().copied().map(float));
        let error = || {
            entry
                .error
                .as_deref()
                .unwrap_or_default()
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" ")
        };
        row.extend(self.is_log.then(|| spreadsheet_text(&error())));
        let mut outputs = vec![String::new(); self.outputs.len()];
        for (&place, output) in entry
            .outputs
            .iter()
            .filter_map(|(name, output)| Some((self.outputs.get(name)?, output)))
        {
            outputs[place] = match output {
                Output::Number(number) => float(*number),
                Output::List(list) => format!(
                    "[{}]",
                    list.iter().map(|x| format!("{x:?}")).collect::<Vec<_>>().join(" ")
                ),
                _ => String::new(),
            };
        }
        row.into_iter()
            .chain(outputs)
            .chain(self.extras().map(|(_, cell)| cell(entry).unwrap_or_default()))
            .collect()
    }

    fn write(&self, entries: impl Iterator<Item = Result<Entry>>, to: impl Write) -> Result<()> {
        let mut writer = csv::Writer::from_writer(to);
        let mut write = |row: Vec<String>| write_row(&mut writer, row);
        write(self.header())?;
        for (entry, number) in entries.zip(1..) {
            write(self.row(number, &entry?))?;
        }
        Ok(writer.flush()?)
    }
}
