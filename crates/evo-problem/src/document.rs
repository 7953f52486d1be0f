//! Reads a TOML file, tolerating common encodings and look-alike characters. Errors point at a line
//! and column. Both problem files and study files are read with this module.

use std::io::Read;
use std::path::Path;

use evo_catalog::suggest;
use evo_program::text::{printable, shortened};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::{Error, text};

const LARGEST_FILE: usize = 8 << 20;

/// The text of a TOML file.
#[derive(Debug)]
pub struct Document {
    name: String,
    original: String,
    repaired: String,
    /// The offsets of the quotes that the repair added. Error messages leave these out.
    added: Vec<usize>,
    warning: Option<String>,
}

impl Document {
    /// Reads a file of at most 8 MB, in UTF-8, UTF-16 or Windows-1252.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let refuse = |cause: &dyn std::fmt::Display| {
            Error(format!("cannot read {}: {cause}", path.display()))
        };
        let mut bytes = Vec::new();
        let file = std::fs::File::open(path).map_err(|error| refuse(&error))?;
        file.take(LARGEST_FILE as u64 + 1)
            .read_to_end(&mut bytes)
            .map_err(|error| refuse(&error))?;
        if bytes.len() > LARGEST_FILE {
            return Err(refuse(&"it is larger than the limit of 8 MB"));
        }
        let (text, warning) = text::decode(&bytes).map_err(|cause| refuse(&cause))?;
        let warning = warning.map(|warning| format!("{}: {warning}", path.display()));
        Ok(Self { warning, ..Self::new(text, path) })
    }

    pub(crate) fn new(original: String, path: &Path) -> Self {
        let (repaired, added) = text::repair(&original);
        Self { name: path.display().to_string(), original, repaired, added, warning: None }
    }

    pub(crate) fn text(&self) -> &str {
        &self.original
    }

    /// A warning, if the file's encoding had to be guessed.
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }

    /// Parses the text, and passes its top-level table to `read`.
    pub fn parse<T>(&self, read: impl FnOnce(Node<'_>) -> Result<T, Error>) -> Result<T, Error> {
        let table = DeTable::parse(&self.repaired).map_err(|error| {
            let at = error.span().map_or(0, |span| span.start);
            let hint = match error.message() {
                text if text.contains("escape") => "; for a Windows path, use 'single quotes'",
                text if text.contains("duplicate")
                    && self.repaired.get(at..).is_some_and(|it| it.starts_with("fit]")) =>
                {
                    "; for several data sets, begin each with [[fit]]"
                }
                _ => "",
            };
            self.error_at(at, &format!("{}{hint}", error.message()))
        })?;
        let top = Spanned::new(0..0, DeValue::Table(table.into_inner()));
        read(Node { document: self, key: "the file", key_at: 0, value: &top })
    }

    fn error_at(&self, at: usize, message: &str) -> Error {
        const REACH: usize = 60;
        let at = (0..=at.min(self.repaired.len()))
            .rfind(|&at| self.repaired.is_char_boundary(at))
            .unwrap_or(0);
        let start = self.repaired[..at].rfind('\n').map_or(0, |end| end + 1);
        let own = self.repaired[start..]
            .char_indices()
            .filter(|(i, _)| self.added.binary_search(&(start + i)).is_err());
        let line: Vec<(usize, char)> = own.take_while(|&(_, c)| c != '\n').collect();
        let column = line.partition_point(|&(i, _)| start + i < at);
        let skipped = column.saturating_sub(REACH);
        let shown: String = line.iter().skip(skipped).take(2 * REACH).map(|&(_, c)| c).collect();
        let number = 1 + self.repaired[..start].matches('\n').count();
        let mark = " ".repeat(column - skipped);
        let message = shortened(message, 600);
        Error(format!(
            "{}:{number}:{}: {message}\n  | {}\n  | {mark}^",
            self.name,
            column + 1,
            printable(&shown)
        ))
    }
}

/// A value in a [`Document`], with its key and its position.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    document: &'a Document,
    key: &'a str,
    key_at: usize,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Node<'a> {
    /// The value's key. For an item of a list, this is the list's key.
    pub fn key(&self) -> &'a str {
        self.key
    }

    /// An error that points at the value.
    pub fn error(&self, message: impl AsRef<str>) -> Error {
        self.document.error_at(self.value.span().start, message.as_ref())
    }

    /// An error that points at the key.
    pub fn key_error(&self, message: impl AsRef<str>) -> Error {
        self.document.error_at(self.key_at, message.as_ref())
    }

    /// An error that points at byte `offset` of a string.
    pub(crate) fn error_within(&self, offset: usize, message: &str) -> Error {
        let (text, start) =
            (self.value.get_ref().as_str().unwrap_or_default(), self.value.span().start);
        let written = &self.document.repaired[self.value.span()];
        let opening =
            if written.starts_with("\"\"\"") || written.starts_with("'''") { 3 } else { 1 };
        // Escapes make the written form longer, so match the two up character by character.
        let mut places = written.char_indices().skip(opening);
        let mut at = opening;
        for (_, c) in text.char_indices().take_while(|&(i, _)| i <= offset) {
            at = places
                .find(|&(_, other)| {
                    other == c || (other == '\\' && (c.is_control() || !c.is_ascii()))
                })
                .map_or(at, |(i, _)| i);
        }
        let at = if offset >= text.len() { written.len().saturating_sub(opening) } else { at };
        self.document.error_at(start + at, message)
    }

    fn expected(&self, what: &str) -> Error {
        self.error(format!(
            "`{}` must be {what}, but its type is {}",
            self.key,
            self.value.get_ref().type_str()
        ))
    }

    /// Whether the value is a table.
    pub fn is_table(&self) -> bool {
        self.value.get_ref().is_table()
    }

    /// Use this instead of `text().is_ok()`, because building an error scans the whole file.
    pub(crate) fn is_text(&self) -> bool {
        self.value.get_ref().is_str()
    }

    /// The entries of a table, in the order in which they are written.
    pub fn entries(&self) -> Result<Vec<Self>, Error> {
        let table = self.value.get_ref().as_table().ok_or_else(|| self.expected("a table"))?;
        let mut entries: Vec<Self> = table
            .iter()
            .map(|(key, value)| Self {
                key: key.get_ref(),
                key_at: key.span().start,
                value,
                ..*self
            })
            .collect();
        entries.sort_by_key(|entry| entry.key_at);
        Ok(entries)
    }

    /// Looks up each of `keys` in a table. Any other key in the table is an error.
    pub fn fields<const N: usize>(&self, keys: [&str; N]) -> Result<[Option<Self>; N], Error> {
        let mut fields = [None; N];
        for entry in self.entries()? {
            let unknown = || {
                entry.key_error(format!(
                    "unknown key `{}`; {}",
                    entry.key,
                    suggest(entry.key, keys)
                ))
            };
            fields[keys.iter().position(|key| *key == entry.key).ok_or_else(unknown)?] =
                Some(entry);
        }
        Ok(fields)
    }

    /// The items of a list. Any other value counts as a list of one item.
    pub fn items(&self) -> Vec<Self> {
        match self.value.get_ref().as_array() {
            Some(items) => items.iter().map(|value| Self { value, ..*self }).collect(),
            None => vec![*self],
        }
    }

    /// The value as a string.
    pub fn text(&self) -> Result<&'a str, Error> {
        self.value.get_ref().as_str().ok_or_else(|| self.expected("text in quotes"))
    }

    /// The value as a boolean.
    pub fn flag(&self) -> Result<bool, Error> {
        self.value.get_ref().as_bool().ok_or_else(|| self.expected("true or false"))
    }

    /// The value as a number, which may be NaN or infinite.
    pub fn number(&self) -> Result<f64, Error> {
        let number = match self.value.get_ref() {
            DeValue::Float(float) => float.as_str().parse().ok(),
            DeValue::Integer(whole) => {
                i128::from_str_radix(whole.as_str(), whole.radix()).ok().map(|n| n as f64)
            }
            _ => None,
        };
        number.ok_or_else(|| self.expected("a number"))
    }

    /// The value as a number, with the text that the user typed for it (without `+` and `_`).
    pub(crate) fn as_typed(&self) -> Option<(f64, String)> {
        let text = match self.value.get_ref() {
            DeValue::Float(float) => float.as_str().into(),
            DeValue::Integer(whole) => {
                i128::from_str_radix(whole.as_str(), whole.radix()).ok()?.to_string()
            }
            DeValue::String(formula) => formula.trim().into(),
            _ => return None,
        };
        let number = text.parse().ok().filter(|number: &f64| number.is_finite())?;
        Some((number, text.trim_start_matches('+').into()))
    }

    /// The value as an integer within `range`. A float such as `1e4` is accepted too.
    pub fn count(&self, range: std::ops::RangeInclusive<u64>) -> Result<u64, Error> {
        let number = self.number()?;
        let refusal = || {
            self.error(format!(
                "`{}` must be a whole number from {} to {}",
                self.key,
                range.start(),
                range.end()
            ))
        };
        Some(number as u64)
            .filter(|count| *count as f64 == number && range.contains(count))
            .ok_or_else(refusal)
    }

    /// The value as JSON.
    pub fn to_json(&self) -> Result<serde_json::Value, Error> {
        Ok(match self.value.get_ref() {
            DeValue::Boolean(flag) => (*flag).into(),
            DeValue::String(text) => text.as_ref().into(),
            DeValue::Array(_) => {
                self.items().iter().map(Self::to_json).collect::<Result<_, _>>()?
            }
            DeValue::Table(_) => self
                .entries()?
                .iter()
                .map(|e| Ok((e.key, e.to_json()?)))
                .collect::<Result<_, _>>()?,
            _ => match self.number()? {
                x if !x.is_finite() => {
                    return Err(self.error(format!("`{}` must be finite", self.key)));
                }
                x if x.fract() == 0.0 && x.abs() < 9e15 => (x as i64).into(),
                x => x.into(),
            },
        })
    }
}

/// Parses a command-line argument `KEY=VALUE`. The value is TOML or an unquoted word.
pub fn setting(text: &str) -> Result<(String, serde_json::Value), Error> {
    let (key, value) = text
        .split_once('=')
        .ok_or_else(|| Error(format!("`{text}` must have the form KEY=VALUE")))?;
    let value = value.trim();
    let is_word =
        value.starts_with(char::is_alphabetic) && !["true", "false", "nan", "inf"].contains(&value);
    let line = if is_word { format!("{key} = {value:?}") } else { format!("{key} = {value}") };
    Document::new(line, "--set".as_ref()).parse(|top| match top.entries()?[..] {
        [entry] => Ok((entry.key.into(), entry.to_json()?)),
        _ => Err(top.error("expected one KEY=VALUE")),
    })
}
