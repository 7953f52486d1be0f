//! How a number is written into a command or a file.

/// Wider fields and more digits are taken to be other text in braces.
const LARGEST: usize = 100;

/// `[<][width][.digits][e|E|f|g|d]`, as in Python and C.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Format {
    is_left: bool,
    has_zeros: bool,
    width: usize,
    digits: Option<usize>,
    kind: Option<char>,
}

/// `x` with all its digits. It has an exponent only beyond the range from `least` to 1e16.
pub(crate) fn written(x: f64, least: f64) -> String {
    if x == 0.0 || (least..1e16).contains(&x.abs()) { x.to_string() } else { format!("{x:e}") }
}

/// As C writes it, with a sign and two digits in the exponent.
fn scientific(x: f64, decimals: usize) -> String {
    let text = format!("{x:.decimals$e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    format!("{mantissa}e{:+03}", exponent.parse::<i32>().unwrap_or(0))
}

/// `x` rounded to so many significant `digits`, in its shorter form.
fn significant(x: f64, digits: usize) -> String {
    let rounded: f64 = format!("{x:.*e}", digits.max(1) - 1).parse().unwrap_or(x);
    written(rounded, 1e-4)
}

impl Format {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let rest = text.trim_start_matches(['%', '<', '>']);
        let kind = rest.chars().last().filter(|kind| "eEfgds".contains(*kind));
        let sizes = &rest[..rest.len() - usize::from(kind.is_some())];
        let (width, digits) =
            sizes.split_once('.').map_or((sizes, None), |(width, digits)| (width, Some(digits)));
        let size = |text: &str| {
            text.parse().ok().filter(|&size: &usize| size <= LARGEST && !text.starts_with('+'))
        };
        Some(Self {
            is_left: text.starts_with('<'),
            has_zeros: width.starts_with('0'),
            width: if width.is_empty() { 0 } else { size(width)? },
            digits: digits.map_or(Some(None), |digits| size(digits).map(Some))?,
            kind,
        })
        .filter(|_| !rest.is_empty())
    }

    /// The field for `x`, unless it does not fit. `least` is that of [`written`].
    pub(crate) fn number(self, x: f64, least: f64) -> Option<String> {
        let text = match (self.kind, self.digits) {
            (Some('e'), digits) => scientific(x, digits.unwrap_or(6)),
            (Some('E'), digits) => scientific(x, digits.unwrap_or(6)).to_uppercase(),
            (Some('f'), digits) => format!("{x:.*}", digits.unwrap_or(6)),
            (Some('d'), _) => (x.fract() == 0.0).then(|| format!("{x:.0}"))?,
            (Some('g'), digits) => significant(x, digits.unwrap_or(6)),
            (_, Some(digits)) => significant(x, digits),
            _ if self.width == 0 => written(x, least),
            // As many digits as fit.
            _ => (1..=17)
                .rev()
                .flat_map(|digits| [significant(x, digits), format!("{x:.*e}", digits - 1)])
                .find(|text| text.len() <= self.width)?,
        };
        match text.strip_prefix('-').map_or(("", &text[..]), |digits| ("-", digits)) {
            (sign, digits) if self.has_zeros => {
                self.text(&format!("{sign}{digits:0>0$}", self.width.saturating_sub(sign.len())))
            }
            _ => self.text(&text),
        }
    }

    /// The field for `text`, unless it does not fit.
    pub(crate) fn text(self, text: &str) -> Option<String> {
        let width = self.width;
        let field =
            if self.is_left { format!("{text:<width$}") } else { format!("{text:>width$}") };
        (width == 0 || text.chars().count() <= width).then_some(field)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_are_those_of_printf_and_never_overflow() {
        let field = |format, x| Format::parse(format).unwrap().number(x, 1e-4);
        for (format, x, expected) in [
            ("10.3e", -1234.56, "-1.235e+03"),
            (".2E", 1e-7, "1.00E-07"),
            ("8.2f", 2.5, "    2.50"),
            ("<5d", 12.0, "12   "),
            ("05d", -12.0, "-0012"),
            (".3g", 1234.5, "1230"),
            ("8", 1.0 / 3.0, "0.333333"),
            ("8", 1e-9 / 3.0, "3.33e-10"),
        ] {
            assert_eq!(field(format, x).as_deref(), Some(expected), "{format}");
        }
        assert_eq!([field("4.2f", 123.0), field("d", 0.5)], [None, None]);
        assert!(
            ["", " 1", "y", "-1", "1.2.3", "999999"]
                .iter()
                .all(|text| Format::parse(text).is_none())
        );
    }
}
