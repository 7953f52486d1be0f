//! Finds the `{name}` fields of a template, and records any other text in braces.

use std::collections::{HashMap, HashSet};

use evo_core::Rounding;

use crate::format::{Format, Rejection};
use crate::text::{is_name, leading_name};

/// The most bytes that a field may have.
const LONGEST_FIELD: usize = 300;

/// A text in braces that begins with a name.
#[derive(Debug)]
#[non_exhaustive]
#[doc(hidden)]
pub struct Braces {
    /// The name at the start of the text.
    pub name: String,
    /// The whole text between the braces.
    pub text: String,
    /// The first line on which it appears, counted from 1.
    pub line: usize,
    /// How the text is treated.
    pub role: Role,
}

/// How a text in [`Braces`] is treated. Only a field is replaced; the others stay as they are.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
#[doc(hidden)]
pub enum Role {
    /// A field, with the index of its input and the rounding that its format applies to a real.
    Field(usize, Option<Rounding>),
    /// It looks like a field, but no input has its name.
    Foreign {
        /// Whether the name also appears outside braces, as a program's own parameter would.
        is_declared: bool,
    },
    /// It would be a field if it had no spaces around the name.
    Spaced,
    /// It has a format that is not implemented.
    Unsupported,
    /// The text after its colon is not a format.
    OtherText,
}

#[derive(Debug)]
pub(crate) enum Piece {
    Text(Vec<u8>),
    /// The index of the input, the format, and the text between the braces.
    Field(usize, Format, String),
}

/// Parses the text between braces into a name, and either a format or the reason it is no field.
fn field(inside: &str) -> Option<(&str, Result<Format, Role>)> {
    let name = leading_name(inside.trim_start());
    let rest = &inside.trim_start()[name.len()..];
    let is_conversion = |rest: &str| ["!r", "!s", "!a"].contains(&rest);
    let format = match (rest.split_once(':'), rest) {
        _ if name.is_empty() => return None,
        (None, "") => Ok(Format::default()),
        (Some(("", format)), _) => Format::parse(format),
        (Some((before, _)), _) | (None, before) if is_conversion(before) => {
            Err(Rejection::Unsupported)
        }
        (Some((before, format)), _) if before.trim().is_empty() => {
            return Format::parse(format.trim()).ok().map(|_| (name, Err(Role::Spaced)));
        }
        _ => return rest.trim().is_empty().then_some((name, Err(Role::Spaced))),
    };
    match format {
        _ if inside.starts_with(name) => Some((
            name,
            format.map_err(|rejection| match rejection {
                Rejection::Unsupported => Role::Unsupported,
                Rejection::OtherText => Role::OtherText,
            }),
        )),
        _ => Format::parse(rest.trim_end().strip_prefix(':')?)
            .ok()
            .map(|_| (name, Err(Role::Spaced))),
    }
}

/// The inside of a field with a nested format, such as `x:.{digits}f`, if `text` begins with one.
fn nested(text: &str) -> Option<&str> {
    let name = leading_name(text);
    let mut rest = text[name.len()..].strip_prefix(':').filter(|_| !name.is_empty())?;
    loop {
        rest =
            rest.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || "<>=^+#.%".contains(c));
        match rest.strip_prefix('{') {
            Some(inner) => rest = inner[leading_name(inner).len()..].strip_prefix('}')?,
            None => break,
        }
    }
    // `{x:{x}}` is a mapping whose value is the field `{x}`, not a nested format.
    let inside = &text[..text.len() - rest.len()];
    (rest.starts_with('}') && inside != format!("{name}:{{{name}}}")).then_some(inside)
}

/// A file that is not UTF-8 is most likely Latin-1.
fn decoded(bytes: &[u8]) -> String {
    str::from_utf8(bytes)
        .map_or_else(|_| bytes.iter().copied().map(char::from).collect(), String::from)
}

/// Splits a template into text and fields, and lists each distinct text in braces.
pub(crate) fn split(
    bytes: &[u8],
    is_file: bool,
    mut find: impl FnMut(&str) -> Result<Option<usize>, String>,
) -> Result<(Vec<Piece>, Vec<Braces>), (usize, String)> {
    let (mut pieces, mut text, mut done) = (Vec::new(), Vec::new(), 0);
    let (mut all, mut seen, mut line) = (Vec::new(), HashSet::new(), 1);
    for (open, &byte) in bytes.iter().enumerate() {
        line += usize::from(byte == b'\n');
        if byte != b'{' || bytes[..open].ends_with(b"$") {
            continue;
        }
        let mut note = |name: &str, text: &str, role| {
            if !seen.contains(text) {
                seen.insert(text.to_string());
                all.push(Braces { name: name.into(), text: text.into(), line, role });
            }
        };
        let ahead = &bytes[open + 1..bytes.len().min(open + 1 + LONGEST_FIELD)];
        let Some(length) = ahead.iter().position(|byte| b"{}".contains(byte)) else { continue };
        let (before, close) = (&bytes[done..open], open + 1 + length);
        if bytes[close] == b'{' {
            if ahead[..length].contains(&b':')
                && !before.ends_with(b"{")
                && let Some(inside) = nested(&String::from_utf8_lossy(ahead))
            {
                note(leading_name(inside), inside, Role::Unsupported);
            }
            continue;
        }
        let inside = decoded(&ahead[..length]);
        let Some((name, format)) = field(&inside) else { continue };
        let is_escaped = before.ends_with(b"{") && bytes.get(close + 1) == Some(&b'}');
        // In a command, a bare name must be an input. Other text in braces may be meant for the
        // program.
        let is_strict = is_file || is_name(&inside);
        match format {
            // `{{ name }}` belongs to another template language.
            Err(Role::Spaced) if is_escaped => continue,
            _ if is_escaped => match matches!(find(name), Ok(Some(_))) || (!is_file && is_strict) {
                true => text.extend([before, &ahead[..length]].concat()),
                false => continue,
            },
            Err(role) => {
                note(name, &inside, role);
                continue;
            }
            Ok(format) => match find(name) {
                Ok(Some(place)) => {
                    note(name, &inside, Role::Field(place, format.rounding()));
                    text.extend(before);
                    pieces.push(Piece::Text(std::mem::take(&mut text)));
                    pieces.push(Piece::Field(place, format, inside.clone()));
                }
                Err(message) if is_strict => return Err((open + 1, message)),
                _ => {
                    note(name, &inside, Role::Foreign { is_declared: false });
                    continue;
                }
            },
        }
        done = close + 1;
    }
    text.extend(&bytes[done..]);
    pieces.push(Piece::Text(text));
    mark_declared(bytes, &mut all);
    Ok((pieces, all))
}

/// Marks the unknown names that also appear outside braces.
fn mark_declared(bytes: &[u8], all: &mut [Braces]) {
    let foreign = all.iter().filter(|braces| matches!(braces.role, Role::Foreign { .. }));
    let mut found: HashMap<Vec<u8>, bool> =
        foreign.map(|it| (it.name.clone().into(), false)).collect();
    if found.is_empty() {
        return;
    }
    let ends_word = |byte: &u8| byte.is_ascii() && !byte.is_ascii_alphanumeric() && *byte != b'_';
    for part in bytes.split(|&byte| byte == b'}') {
        let outside = &part[..part.iter().rposition(|&byte| byte == b'{').unwrap_or(part.len())];
        for word in outside.split(ends_word) {
            if let Some(is_declared) = found.get_mut(word) {
                *is_declared = true;
            }
        }
    }
    for braces in all {
        if let Role::Foreign { is_declared } = &mut braces.role {
            *is_declared = found[braces.name.as_bytes()];
        }
    }
}
