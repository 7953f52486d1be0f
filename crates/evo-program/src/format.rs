//! Python's format specification, which controls how a value is written into a command or a file.

use evo_core::Rounding;

use crate::digits::{self, Notation};

/// The largest width, and the largest precision.
const LARGEST: usize = 100;
const TYPES: &str = "eEfFgG%ds";

/// `[[fill]align][sign][z][#][0][width][,_][.precision][type]`.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Format {
    fill: Option<char>,
    align: Option<char>,
    sign: Option<char>,
    has_no_negative_zero: bool,
    is_alternate: bool,
    has_zeros: bool,
    width: usize,
    separator: Option<char>,
    precision: Option<usize>,
    kind: Option<char>,
}

/// Why a text is not taken as a format.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Rejection {
    /// It is meant as a format, but is not implemented.
    Unsupported,
    /// It is more likely the program's own text, such as YAML or CSS.
    OtherText,
}

/// A formatted number.
#[derive(Debug)]
pub(crate) struct Written {
    pub(crate) field: String,
    /// The number that the program will read from the field.
    pub(crate) value: f64,
    /// Whether the field has a fixed width and no decimal point, so that Fortran would imply one.
    pub(crate) lacks_point: bool,
}

fn take(rest: &mut &str, is_wanted: impl Fn(char) -> bool) -> Option<char> {
    let first = rest.chars().next().filter(|&c| is_wanted(c))?;
    *rest = &rest[first.len_utf8()..];
    Some(first)
}

fn take_size(rest: &mut &str) -> Option<usize> {
    let (size, after) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
    *rest = after;
    (!size.is_empty()).then(|| size.parse().unwrap_or(usize::MAX))
}

impl Format {
    pub(crate) fn parse(text: &str) -> Result<Self, Rejection> {
        let (mut format, rest) = (Self::default(), &mut &*text);
        let is_align = |c| "<>=^".contains(c);
        let has_fill = text.chars().nth(1).is_some_and(is_align);
        let is_printf = !has_fill && text.len() > 1 && take(rest, |c| c == '%').is_some();
        format.fill = take(rest, |_| has_fill);
        format.align = take(rest, is_align);
        if is_printf && format.align.is_none() {
            format.align = take(rest, |c| c == '-').map(|_| '<');
            format.align = format.align.or(rest.ends_with('s').then_some('>'));
        }
        format.sign = take(rest, |c| "+- ".contains(c));
        format.has_no_negative_zero = take(rest, |c| c == 'z').is_some();
        format.is_alternate = take(rest, |c| c == '#').is_some();
        // C ignores the zero in `%-05d`.
        format.has_zeros =
            take(rest, |c| c == '0').is_some() && !(is_printf && format.align == Some('<'));
        format.width = take_size(rest).unwrap_or(0);
        format.separator = take(rest, |c| ",_".contains(c));
        if take(rest, |c| c == '.').is_some() {
            format.precision = Some(take_size(rest).ok_or(Rejection::OtherText)?);
        }
        format.kind = take(rest, |c| c.is_ascii_alphabetic() || c == '%');
        if !rest.is_empty() || (!is_printf && format.looks_like_a_value()) {
            return Err(Rejection::OtherText);
        }
        let is_supported = format.kind.is_none_or(|kind| TYPES.contains(kind))
            && format.width.max(format.precision.unwrap_or(0)) <= LARGEST
            && !(format.kind == Some('d') && format.precision.is_some());
        if is_supported { Ok(format) } else { Err(Rejection::Unsupported) }
    }

    /// Whether the format is more likely a value, as in `{x: 1}`, `{x:-2.5}`, `{x: y}` or
    /// `{width:50%}`.
    fn looks_like_a_value(self) -> bool {
        let has_size = self.width > 0 || self.precision.is_some();
        self.align.is_none()
            && match (self.sign, self.kind) {
                (Some(' ' | '-'), None) => true,
                (_, Some('%')) => self.width > 0 && self.precision.is_none(),
                (Some(' '), Some(kind)) => {
                    self.precision.is_none() && !(has_size && "eEfFgGd".contains(kind))
                }
                _ => false,
            }
    }

    /// How the format rounds a real number, or `None` if it writes all digits.
    pub(crate) fn rounding(self) -> Option<Rounding> {
        let precision = self.precision.unwrap_or(6) as u8;
        match (self.kind, self.precision) {
            (Some('d'), _) => None,
            (Some('f' | 'F'), _) => Some(Rounding::Decimals(precision)),
            (Some('%'), _) => Some(Rounding::Decimals(precision + 2)),
            (Some('e' | 'E'), _) => Some(Rounding::Digits(precision + 1)),
            (Some('g' | 'G'), _) | (_, Some(_)) => Some(Rounding::Digits(precision.max(1))),
            _ if self.width == 0 => None,
            _ => {
                let sign = u8::from(matches!(self.sign, Some('+' | ' ')));
                Some(Rounding::Characters(self.width as u8 - sign))
            }
        }
    }

    /// Formats `x`, or returns `None` if it does not fit. Without a type, magnitudes below `least`
    /// get an exponent.
    pub(crate) fn number(self, x: f64, notation: &Notation, least: f64) -> Option<Written> {
        let (size, precision, point) = (x.abs(), self.precision.unwrap_or(6), self.is_alternate);
        let text = match (self.kind.map(|kind| kind.to_ascii_lowercase()), self.precision) {
            _ if !x.is_finite() => return None,
            (Some('e'), _) => digits::scientific(size, precision, point),
            (Some('f'), _) => digits::fixed(size, precision, point),
            (Some('%'), _) if (100.0 * size).is_infinite() => return None,
            (Some('%'), _) => digits::fixed(100.0 * size, precision, point) + "%",
            (Some('d'), _) if x.fract() != 0.0 => return None,
            (Some('d'), _) => return self.signed(x + 0.0, &format!("{size:.0}")),
            (Some('g'), _) => digits::general(size, precision, point, false),
            (_, Some(_)) => digits::general(size, precision, point, true),
            _ => return self.as_it_fits(x, notation, least),
        };
        self.signed(
            x,
            &if matches!(self.kind, Some('E' | 'G')) { text.to_uppercase() } else { text },
        )
    }

    /// Writes all digits, or as many as the width allows. An integer is never shortened.
    fn as_it_fits(self, x: f64, notation: &Notation, least: f64) -> Option<Written> {
        let whole = notation.written(x, least);
        let (sign, size) = whole.strip_prefix('-').map_or((1.0, &whole[..]), |size| (-1.0, size));
        self.signed(sign, size).or_else(|| {
            let rounded = self.rounding().filter(|_| notation.is_real_at(x))?.round(x);
            digits::spellings(rounded.abs(), least)
                .iter()
                .find_map(|text| self.signed(rounded, text))
        })
    }

    /// Adds the sign of `x`, the separators and the padding to the digits in `text`.
    fn signed(self, x: f64, text: &str) -> Option<Written> {
        let size: f64 = text.replace('%', "e-2").parse().ok()?;
        let is_negative = x.is_sign_negative() && !(self.has_no_negative_zero && size == 0.0);
        let sign = match self.sign {
            _ if is_negative => "-",
            Some('+') => "+",
            Some(' ') => " ",
            _ => "",
        };
        let align = self.align.unwrap_or(if self.has_zeros { '=' } else { '>' });
        let (whole, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
        let has_leading_zeros = align == '=' && self.fill() == '0';
        let room = self.width.saturating_sub(sign.len() + rest.len());
        let whole =
            digits::grouped(whole, self.separator, if has_leading_zeros { room } else { 0 });
        let field = self.padded(sign, &(whole + rest), align)?;
        Some(Written {
            // Padding with digits can change the number, as `<05d` does.
            value: field.trim().parse().unwrap_or(if is_negative { -size } else { size }),
            lacks_point: self.width > 0 && !text.contains('.'),
            field,
        })
    }

    /// Formats `text`, or returns `None` if it does not fit.
    pub(crate) fn text(self, text: &str) -> Option<String> {
        let limit = self.precision.filter(|_| matches!(self.kind, None | Some('s')));
        let kept: String = text.chars().take(limit.unwrap_or(usize::MAX)).collect();
        self.padded("", &kept, self.align.unwrap_or('<'))
    }

    fn fill(self) -> char {
        self.fill.unwrap_or(if self.has_zeros { '0' } else { ' ' })
    }

    fn padded(self, sign: &str, text: &str, align: char) -> Option<String> {
        let length = sign.len() + text.chars().count();
        let spare = if self.width == 0 { 0 } else { self.width.checked_sub(length)? };
        let [before, within, after] = match align {
            '<' => [0, 0, spare],
            '^' => [spare / 2, 0, spare - spare / 2],
            '=' => [0, spare, 0],
            _ => [spare, 0, 0],
        }
        .map(|count| self.fill().to_string().repeat(count));
        Some([&before, sign, &within, text, &after].concat())
    }
}

#[cfg(test)]
mod tests;
