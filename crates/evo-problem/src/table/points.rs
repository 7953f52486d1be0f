//! A table of points for `--from`, such as `evo export` writes. A row with results is a known
//! evaluation, and a row with only variables is to be evaluated.

use std::io::Read;
use std::path::Path;

use evo_core::{Levels, Variable};
use evo_journal::Entry;
use evo_program::text::{canonical, shortened};
use evo_program::{Reading, Value};

use super::header::forms;
use super::records::{DELIMITERS, Record};
use crate::importer::Importer;
use crate::{Earlier, Error, ProblemFile, text};

const MOST_BYTES: u64 = 256 << 20;

/// Whether the file at `path` is a table rather than a journal, which begins with a brace.
pub(crate) fn is_table(path: &Path) -> bool {
    let mut start = Vec::new();
    let is_read = path.is_file()
        && std::fs::File::open(path).and_then(|file| file.take(8).read_to_end(&mut start)).is_ok();
    is_read && !start.is_empty() && !start.contains(&b'{')
}

struct Row<'a> {
    path: &'a Path,
    headings: &'a [String],
    record: Record<'a>,
    has_decimal_comma: bool,
}

/// The index of the column whose heading is `name`, or else `name` with a unit.
fn column(headings: &[String], name: &str) -> Option<usize> {
    let marked = |mark: &str| {
        headings.iter().position(|it| it.trim_start_matches('\'') == format!("{name}{mark}"))
    };
    let bare = || {
        headings
            .iter()
            .position(|it| !it.contains(['<', '>', '=']) && forms(it).contains(&canonical(name)))
    };
    marked("").or_else(bare)
}

impl Row<'_> {
    fn error(&self, place: usize, message: &str) -> Error {
        let (line, heading) = (self.record.line, shortened(&self.headings[place], 40));
        Error(format!(
            "{}:{line}:{}: in the column `{heading}`, {message}",
            self.path.display(),
            place + 1
        ))
    }

    fn text(&self, place: usize) -> &str {
        self.record.cells.get(place).map_or("", |cell| cell.trim())
    }

    fn number(&self, place: usize, text: &str) -> Result<f64, Error> {
        let plain = if self.has_decimal_comma && !text.contains('.') {
            text.replace(',', ".")
        } else {
            text.into()
        };
        let is_ambiguous = self.has_decimal_comma && text.contains('.');
        plain.parse().ok().filter(|_| !is_ambiguous).ok_or_else(|| {
            let mark = if self.has_decimal_comma {
                " with a decimal comma, which the rest of the table uses"
            } else {
                ""
            };
            self.error(place, &format!("`{}` is not a number{mark}", shortened(text, 40)))
        })
    }

    /// The number or the list in the column `name`, unless that is missing or empty.
    fn value(&self, name: &str) -> Result<Option<Value>, Error> {
        let found = [" (output)", " (evo)"]
            .iter()
            .find_map(|mark| self.headings.iter().position(|it| *it == format!("{name}{mark}")));
        let Some(place) = found
            .or_else(|| column(self.headings, name))
            .filter(|&place| !self.text(place).is_empty())
        else {
            return Ok(None);
        };
        Ok(Some(match self.text(place).strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            Some(list) => Value::List(
                list.split_whitespace()
                    .map(|it| self.number(place, it))
                    .collect::<Result<_, _>>()?,
            ),
            None => Value::Number(self.number(place, self.text(place))?),
        }))
    }

    fn coordinate(&self, variable: &Variable, place: usize) -> Result<f64, Error> {
        let text = self.text(place);
        let Some(Levels::Choices(names)) = &variable.levels else {
            let number = Some(self.number(place, text)?).filter(|x| x.is_finite());
            return number.ok_or_else(|| self.error(place, "a variable must be a finite number"));
        };
        let found = names
            .iter()
            .position(|name| name == text || Some(&name[..]) == text.strip_prefix('\''));
        let hint = || evo_catalog::suggest(text, names.iter().map(String::as_str));
        found.map(|place| place as f64).ok_or_else(|| {
            self.error(
                place,
                &format!("`{}` is not one of the choices; {}", shortened(text, 40), hint()),
            )
        })
    }

    /// The row's evaluation at `x`, if it has results. If it has only some, the inner error says
    /// what is missing.
    fn entry(&self, file: &ProblemFile, x: &[f64]) -> Result<Option<Result<Entry, String>>, Error> {
        let (sheet, mut reading) = (&file.contents.sheet, Reading::default());
        let mut results = Vec::new();
        for label in &sheet.objectives {
            let plain = if sheet.objectives.len() == 1 { self.value("value")? } else { None };
            results.push(self.value(label)?.or(plain));
        }
        let has_value = results.iter().any(Option::is_some)
            || (sheet.objectives.is_empty() && self.value("value")?.is_some());
        for (_, name) in sheet.outputs() {
            let place = sheet.objectives.iter().position(|label| **label == **name);
            let value = self.value(name)?.or_else(|| results[place?].clone());
            reading.outputs.extend(value.map(|value| (name.to_string(), value)));
        }
        let Some((_, missing)) = sheet.outputs().find(|it| reading.get(it.1).is_none()) else {
            return Ok((has_value || file.has_program()).then(|| file.score(x, &reading)));
        };
        for label in &sheet.labels {
            results.push(self.value(label)?);
        }
        let numbers: Option<Vec<f64>> = results
            .iter()
            .map(|it| if let Some(Value::Number(x)) = it { Some(*x) } else { None })
            .collect();
        Ok(match numbers.filter(|_| file.data().is_none()) {
            Some(numbers) => Some(Ok(Entry::new(
                &numbers[..sheet.objectives.len()],
                numbers[sheet.objectives.len()..].to_vec(),
            ))),
            None => (has_value || !reading.outputs.is_empty())
                .then(|| Err(format!("the output `{missing}` is missing"))),
        })
    }
}

pub(crate) fn read(path: &Path, file: &ProblemFile) -> Result<Earlier, Error> {
    let refusal =
        |reason: String| Error(format!("cannot import the points of {}: {reason}", path.display()));
    let mut bytes = Vec::new();
    let read =
        std::fs::File::open(path).and_then(|it| it.take(MOST_BYTES + 1).read_to_end(&mut bytes));
    if read.map_err(|cause| refusal(cause.to_string()))? as u64 > MOST_BYTES {
        return Err(refusal("it is larger than the limit of 256 MB".into()));
    }
    let (text, warning) = text::decode(&bytes).map_err(refusal)?;
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let variables = &file.problem().variables;
    let name = |variable: &Variable| variable.name.clone().unwrap_or_default();
    let records = |delimiter| {
        Record::all(&text, delimiter, 1).filter(|it| it.filled() > 0 && !it.is_comment())
    };
    let headings_by = |delimiter| {
        records(delimiter)
            .next()
            .map_or(Vec::new(), |it| it.cells.iter().map(|it| it.trim().to_string()).collect())
    };
    let rank = |&delimiter: &char| {
        let headings = headings_by(delimiter);
        let found = variables.iter().filter(|it| column(&headings, &name(it)).is_some()).count();
        (found, delimiter != ' ' && headings.len() > 1, delimiter == '\t')
    };
    let delimiter = DELIMITERS.into_iter().max_by_key(rank).unwrap_or(',');
    let headings = headings_by(delimiter);
    let place = |variable: &Variable| {
        let place = column(&headings, &name(variable)).ok_or_else(|| {
            refusal(format!(
                "it is neither a journal nor a table whose first line names each variable; `{}` is \
                 missing, and letter case matters",
                name(variable)
            ))
        })?;
        match column(&headings[place + 1..], &headings[place])
            .filter(|&other| headings[place + 1 + other] == headings[place])
        {
            Some(_) => Err(refusal(format!("two columns have the heading `{}`", headings[place]))),
            None => Ok(place),
        }
    };
    let places: Vec<usize> = variables.iter().map(place).collect::<Result<_, _>>()?;
    let has_comma =
        |cell: &str| cell.contains(',') && cell.trim().replace(',', ".").parse::<f64>().is_ok();
    let has_decimal_comma = delimiter != ','
        && records(delimiter).any(|it| it.cells.iter().any(|cell| has_comma(cell)));

    let (mut importer, mut moved) = (Importer::new(file.problem()), Vec::new());
    importer.earlier.notes.extend(warning);
    for record in records(delimiter).skip(1) {
        let row = Row { path, headings: &headings, record, has_decimal_comma };
        if (headings.len()..row.record.cells.len()).any(|place| !row.text(place).is_empty()) {
            return Err(refusal(format!(
                "line {} has more cells than the header",
                row.record.line
            )));
        }
        let x = variables
            .iter()
            .zip(&places)
            .map(|(it, &place)| row.coordinate(it, place))
            .collect::<Result<Vec<_>, _>>()?;
        let status = column(&headings, "status").map(|place| row.text(place));
        match (status, row.entry(file, &x)?) {
            (Some("skipped"), _) => {}
            (Some("failed"), _) => importer.leave_out("the evaluation failed".into()),
            (_, Some(Err(reason))) => importer.leave_out(reason),
            (_, Some(Ok(_))) if file.skipped(&x).is_some() => {
                importer.leave_out("a constraint under `require` is violated".into())
            }
            (_, Some(Ok(mut entry))) => match importer.admit(&x, entry.score(file.problem())) {
                Ok(()) => {
                    entry.x = x;
                    importer.earlier.entries.push(entry);
                }
                Err(reason) => importer.leave_out(reason),
            },
            (_, None) => {
                let nearest = importer.nearest(&x);
                moved.extend((nearest != x).then(|| row.record.line.to_string()));
                importer.earlier.first_points.push(nearest);
            }
        }
    }
    if !moved.is_empty() {
        let lines = shortened(&moved.join(", "), 60);
        importer.earlier.notes.push(format!(
            "{}, {} {lines}: a value is out of range or not one that its variable can take, so the \
             nearest allowed point is used",
            path.display(),
            if moved.len() == 1 { "line" } else { "lines" }
        ));
    }
    Ok(importer.finish(path))
}
