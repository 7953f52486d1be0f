//! The value that was read for one output, with its line and any warnings.

use super::cell::{self, Quantity};
use super::rule::Suffix;
use crate::Value;
use crate::text::shortened;

pub(super) const LONGEST_LIST: usize = 1_000_000;
/// A message quotes at most this many characters of a line.
const QUOTED: usize = 60;

/// A line, with its number from 1.
#[derive(Debug, Clone, Copy)]
pub(super) struct Line<'a> {
    pub(super) number: usize,
    pub(super) text: &'a str,
}

/// Shortens and quotes `text` for a message.
pub(super) fn quoted(text: &str) -> String {
    // The text may be megabytes without a space, so only its start is looked at.
    let end = text.char_indices().filter(|(_, c)| !c.is_whitespace()).nth(QUOTED + 1);
    let words: Vec<&str> = text[..end.map_or(text.len(), |it| it.0)].split_whitespace().collect();
    format!("`{}`", shortened(&words.join(" "), QUOTED))
}

/// A warning about a value that may have been misread, although it is right for some programs.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Warning {
    /// A summary that is the same for every evaluation. It must have no colon, because the text
    /// before the colon identifies repeated warnings.
    pub(super) kind: &'static str,
    pub(super) line: usize,
    /// The two interpretations, and how to choose between them.
    pub(super) advice: String,
}

/// The text around a number, which should be the same in every evaluation.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Context {
    pub(super) unit: String,
    /// The words above its table.
    pub(super) heading: String,
}

#[derive(Debug, Clone)]
pub(super) struct Found {
    /// If there is no number, this is the text in its place.
    pub(super) value: Value,
    /// The line of the number, or of the first one in a list.
    pub(super) line: usize,
    /// Why there is no number.
    pub(super) fault: Option<String>,
    pub(super) warnings: Vec<Warning>,
    pub(super) context: Context,
}

impl Found {
    pub(super) fn new(value: Value, line: usize) -> Self {
        Self { value, line, fault: None, warnings: Vec::new(), context: Context::default() }
    }

    /// A failure to read a number from `text`.
    pub(super) fn fault(text: &str, line: usize, reason: impl Into<String>) -> Self {
        let text = Value::Text(shortened(text.trim(), QUOTED));
        Self { fault: Some(reason.into()), ..Self::new(text, line) }
    }

    /// Reads the number at the start of `text`. Other words may follow it.
    pub(super) fn leading(text: &str, line: usize, suffix: Option<Suffix>) -> Self {
        Self::of(cell::leading(text, suffix), text, line)
    }

    /// Reads a cell that must hold one number, optionally with a unit.
    pub(super) fn cell(text: &str, line: usize, suffix: Option<Suffix>) -> Self {
        Self::of(cell::whole(text, suffix), text, line)
    }

    fn of(parsed: Result<Quantity, &'static str>, text: &str, line: usize) -> Self {
        match parsed {
            Ok(Quantity { number, unit, advice }) => {
                let mut found = Self::new(Value::Number(number), line);
                found.context.unit = unit;
                advice.into_iter().for_each(|it| found.warn("may have a scale factor", line, it));
                found
            }
            Err(_) if text.trim().is_empty() => {
                Self::fault(text, line, "there is nothing where its number should be")
            }
            Err(reason) => Self::fault(text, line, format!("{} {reason}", quoted(text))),
        }
    }

    /// Adds a warning, unless there is already one of that kind.
    pub(super) fn warn(&mut self, kind: &'static str, line: usize, advice: String) {
        if self.warnings.iter().all(|warning| warning.kind != kind) {
            self.warnings.push(Warning { kind, line, advice });
        }
    }

    /// Appends `item` to a list. If the item is unreadable, so is the whole list.
    pub(super) fn append(list: &mut Option<Self>, item: Self) {
        let list = list.get_or_insert_with(|| Self {
            context: item.context.clone(),
            ..Self::new(Value::List(Vec::new()), item.line)
        });
        let Value::List(numbers) = &mut list.value else { return };
        match item.value {
            Value::Text(_) => return *list = item,
            Value::Number(number) => numbers.push(number),
            Value::List(more) => numbers.extend(more),
        }
        if numbers.len() > LONGEST_LIST {
            return *list = Self::overflow(item.line);
        }
        item.warnings.into_iter().for_each(|it| list.warn(it.kind, it.line, it.advice));
        if let Some(advice) = cell::change_of_scale(&list.context.unit, &item.context.unit) {
            list.warn("changes its unit", item.line, advice);
        }
    }

    pub(super) fn overflow(line: usize) -> Self {
        Self::fault(
            "",
            line,
            "the list is longer than the limit of a million numbers, or its rows exceed 256 MB",
        )
    }
}
