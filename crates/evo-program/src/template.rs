//! A command argument or an input file with `{name}` fields.

use crate::braces::{Piece, split};
use crate::format::Written;
use crate::text::leading_name;
use crate::{Braces, Notation, Value};

/// In a command, only magnitudes below this get a negative exponent, because argument parsers such
/// as Python's mistake -1e-7 for an option.
pub(crate) const WORD_MIN_PLAIN: f64 = 1e-30;
const FILE_MIN_PLAIN: f64 = 1e-4;

/// A text with fields that inputs are filled into. All its other bytes stay as they are.
#[derive(Debug)]
pub struct Template {
    pieces: Vec<Piece>,
    braces: Vec<Braces>,
    is_file: bool,
    /// For a UTF-16 file, the function that encodes a code unit in its byte order.
    wide: Option<fn(u16) -> [u8; 2]>,
}

impl Template {
    /// Parses a word of a command. `find` is called with each name in braces. It returns the index
    /// of that input, `None` to leave the braces as text, or an error, which is passed on with the
    /// name's offset.
    ///
    /// `${name}` and braces around anything else stay unchanged, and `{{name}}` becomes `{name}`.
    pub fn word(
        text: &str,
        find: impl FnMut(&str) -> Result<Option<usize>, String>,
    ) -> Result<Self, (usize, String)> {
        let (pieces, braces) = split(text.as_bytes(), false, find)?;
        Ok(Self { pieces, braces, is_file: false, wide: None })
    }

    /// Parses a file, like [`word`](Self::word). An error comes with its line number.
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
        let (pieces, braces) =
            split(bytes, true, find).map_err(|(at, message)| (line(at), message))?;
        Ok(Self { pieces, braces, is_file: true, wide: order.map(|order| order.1) })
    }

    /// The text, if it has no fields.
    pub fn fixed(&self) -> Option<&str> {
        if let [Piece::Text(text)] = &self.pieces[..] { str::from_utf8(text).ok() } else { None }
    }

    /// Each distinct text in braces that begins with a name, whether or not it is filled in.
    #[doc(hidden)]
    pub fn braces(&self) -> &[Braces] {
        &self.braces
    }

    /// Fills in `inputs`. Adds to `warnings` for each field that the program may misread.
    pub(crate) fn fill(
        &self,
        inputs: &[Value],
        notations: &[Notation],
        warnings: &mut Vec<String>,
    ) -> Result<Vec<u8>, String> {
        let least = if self.is_file { FILE_MIN_PLAIN } else { WORD_MIN_PLAIN };
        let (plain, mut warned) = (Notation::default(), std::collections::HashSet::new());
        let mut bytes = Vec::new();
        for piece in &self.pieces {
            let (place, format, field) = match piece {
                Piece::Text(text) => {
                    bytes.extend(text);
                    continue;
                }
                Piece::Field(place, format, field) => (*place, format, field),
            };
            let (notation, name) = (notations.get(place).unwrap_or(&plain), leading_name(field));
            let mut number = |&x: &f64| {
                let written = format.number(x, notation, least);
                let Written { field: text, value, lacks_point } =
                    written.ok_or_else(|| format!("{x:?} cannot be written as {{{field}}}"))?;
                let shown = text.trim();
                if (value - x).abs() > notation.tolerance * x.abs() && warned.insert((place, true))
                {
                    warnings.push(format!(
                        "the program gets a different `{name}` from the one reported: {{{field}}} \
                         writes {x:?} as {shown}"
                    ));
                }
                if lacks_point && notation.is_real_at(x) && warned.insert((place, false)) {
                    warnings.push(format!(
                        "`{name}` is written without a decimal point: {{{field}}} gives {shown}, \
                         which Fortran would scale; add `#` to the format, or ask for at least one \
                         decimal"
                    ));
                }
                Ok::<_, String>(text)
            };
            bytes.extend(
                match &inputs[place] {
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
                Template::word(word, find).unwrap().fill(&inputs(), &[], &mut Vec::new()).unwrap(),
                expected.as_bytes()
            );
        }
    }

    #[test]
    fn a_file_keeps_its_other_bytes_and_its_encoding() {
        let fill = |bytes: &[u8]| {
            Template::file(bytes, find).unwrap().fill(&inputs(), &[], &mut Vec::new()).unwrap()
        };
        assert_eq!(
            fill(b"\xb5 {x}\r\n{1/x} {{y}} {y} {x: 1}"),
            b"\xb5 -1.0e-07\r\n{1/x} {{y}} {y} {x: 1}"
        );
        let wide = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
        assert_eq!(fill(&wide("\u{feff}R {x} Ω")), wide("\u{feff}R -1.0e-07 Ω"));
    }
}
