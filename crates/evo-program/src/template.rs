//! A word of the command or an input file, with a place for each `{name}`.

use crate::Value;
use crate::format::Format;
use crate::text::{is_name, leading_name};

/// No field is longer.
const LONGEST_FIELD: usize = 300;

#[derive(Debug)]
enum Piece {
    Text(Vec<u8>),
    /// The place of its input, its format, and how it was written.
    Field(usize, Format, String),
}

/// A text in which inputs are filled in. Its other bytes stay as they are.
#[derive(Debug)]
pub struct Template {
    pieces: Vec<Piece>,
    is_file: bool,
    /// For a file in UTF-16: how to write a unit.
    wide: Option<fn(u16) -> [u8; 2]>,
}

impl Template {
    /// Reads a word of a command. `find` gets each name in braces, and gives the place of its input,
    /// nothing if the braces are to stay, or an error, which comes back with the name's offset.
    ///
    /// Braces around anything else stay, and so do `${name}` and, less one pair, `{{name}}`.
    pub fn word(
        text: &str,
        find: impl FnMut(&str) -> Result<Option<usize>, String>,
    ) -> Result<Self, (usize, String)> {
        Ok(Self { pieces: split(text.as_bytes(), false, find)?, is_file: false, wide: None })
    }

    /// Reads a file in the same way. An error comes with its line.
    pub fn file(
        bytes: &[u8],
        find: impl FnMut(&str) -> Result<Option<usize>, String>,
    ) -> Result<Self, (usize, String)> {
        type Order = (fn([u8; 2]) -> u16, fn(u16) -> [u8; 2]);
        let order: Option<Order> = match bytes {
            [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => {
                Some((u16::from_le_bytes, u16::to_le_bytes))
            }
            [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => {
                Some((u16::from_be_bytes, u16::to_be_bytes))
            }
            _ => None,
        };
        let decoded = order.map(|(read, _)| {
            let units: Vec<u16> =
                bytes.chunks_exact(2).map(|pair| read([pair[0], pair[1]])).collect();
            String::from_utf16(&units)
                .ok()
                .filter(|text| !text.contains('\0'))
                .ok_or((1, "it is saved as UTF-32 or as broken UTF-16; save it as UTF-8".into()))
        });
        let decoded = decoded.transpose()?;
        let bytes = decoded.as_ref().map_or(bytes, String::as_bytes);
        let line = |at: usize| 1 + bytes[..at].iter().filter(|&&byte| byte == b'\n').count();
        let pieces = split(bytes, true, find).map_err(|(at, message)| (line(at), message))?;
        Ok(Self { pieces, is_file: true, wide: order.map(|order| order.1) })
    }

    /// Its text, if nothing is filled in.
    pub fn fixed(&self) -> Option<&str> {
        if let [Piece::Text(text)] = &self.pieces[..] { str::from_utf8(text).ok() } else { None }
    }

    pub(crate) fn fill(&self, inputs: &[Value]) -> Result<Vec<u8>, String> {
        // Argument parsers such as Python's take -1e-7 for an option, so a word does without exponents.
        let least = if self.is_file { 1e-4 } else { 1e-30 };
        let mut bytes = Vec::new();
        for piece in &self.pieces {
            let (value, format, field) = match piece {
                Piece::Text(text) => {
                    bytes.extend(text);
                    continue;
                }
                Piece::Field(place, format, field) => (&inputs[*place], format, field),
            };
            let number = |&x: &f64| {
                let text = format.number(x, least).filter(|_| x.is_finite());
                text.ok_or_else(|| format!("{x:?} cannot be written as {{{field}}}"))
            };
            bytes.extend(
                match value {
                    Value::Number(x) => number(x)?,
                    Value::List(list) => {
                        list.iter().map(number).collect::<Result<Vec<_>, _>>()?.join(" ")
                    }
                    Value::Text(text) => format
                        .text(text)
                        .ok_or_else(|| format!("{text:?} does not fit in {{{field}}}"))?,
                }
                .bytes(),
            );
        }
        Ok(match self.wide {
            Some(write) => String::from_utf8_lossy(&bytes).encode_utf16().flat_map(write).collect(),
            None => bytes,
        })
    }
}

/// The name and the format between two braces, if that is all that they hold.
fn field(inside: &str) -> Option<(&str, Format)> {
    let name = leading_name(inside);
    let format = match &inside[name.len()..] {
        "" => Format::default(),
        rest => Format::parse(rest.strip_prefix(':')?)?,
    };
    (!name.is_empty()).then_some((name, format))
}

fn split(
    bytes: &[u8],
    is_file: bool,
    mut find: impl FnMut(&str) -> Result<Option<usize>, String>,
) -> Result<Vec<Piece>, (usize, String)> {
    let (mut pieces, mut text, mut done) = (Vec::new(), Vec::new(), 0);
    for open in (0..bytes.len()).filter(|&at| bytes[at] == b'{') {
        let length =
            bytes[open + 1..].iter().take(LONGEST_FIELD).position(|byte| b"{}".contains(byte));
        let Some(close) = length.map(|length| open + 1 + length).filter(|&at| bytes[at] == b'}')
        else {
            continue;
        };
        let inside = &bytes[open + 1..close];
        // A file that is not UTF-8 is most likely Latin-1.
        let inside = str::from_utf8(inside)
            .map_or_else(|_| inside.iter().copied().map(char::from).collect(), String::from);
        let before = &bytes[done..open];
        let Some((name, format)) = field(&inside).filter(|_| !before.ends_with(b"$")) else {
            continue;
        };
        let is_escaped = before.ends_with(b"{") && bytes.get(close + 1) == Some(&b'}');
        // In a word, a bare name has to be an input. Other text in braces may be the program's own.
        let is_strict = is_file || is_name(&inside);
        match find(name) {
            found if is_escaped && (matches!(found, Ok(Some(_))) || (!is_file && is_strict)) => {
                text.extend([before, &bytes[open + 1..close]].concat())
            }
            Ok(Some(place)) => {
                text.extend(before);
                pieces.extend([
                    Piece::Text(std::mem::take(&mut text)),
                    Piece::Field(place, format, inside.clone()),
                ]);
            }
            Err(message) if is_strict && !is_escaped => return Err((open + 1, message)),
            _ => continue,
        }
        done = close + 1;
    }
    text.extend(&bytes[done..]);
    pieces.push(Piece::Text(text));
    Ok(pieces)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn find(name: &str) -> Result<Option<usize>, String> {
        Ok(["x", "amp.name"].iter().position(|known| *known == name))
    }

    fn inputs() -> [Value; 2] {
        [Value::Number(-1e-7), Value::Text("{x} $(a) \\1".into())]
    }

    #[test]
    fn only_names_in_single_braces_are_filled() {
        for (word, expected) in [
            ("--at={x},{x:.1e}", "--at=-0.0000001,-1.0e-07"),
            ("{{x}} {{y}} ${x} {a b} {", "{x} {y} ${x} {a b} {"),
            (r#"{"k": {x}}"#, r#"{"k": -0.0000001}"#),
            ("{amp.name}", "{x} $(a) \\1"),
        ] {
            assert_eq!(
                Template::word(word, find).unwrap().fill(&inputs()).unwrap(),
                expected.as_bytes()
            );
        }
    }

    #[test]
    fn a_file_keeps_its_other_bytes_and_its_encoding() {
        let fill = |bytes: &[u8]| Template::file(bytes, find).unwrap().fill(&inputs()).unwrap();
        assert_eq!(
            fill(b"\xb5 {x}\r\n{1/x} {{y}} {y} {x: 1}"),
            b"\xb5 -1e-7\r\n{1/x} {{y}} {y} {x: 1}"
        );
        let wide = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
        assert_eq!(fill(&wide("\u{feff}R {x} Ω")), wide("\u{feff}R -1e-7 Ω"));
    }
}
