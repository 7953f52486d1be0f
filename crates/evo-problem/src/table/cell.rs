//! Parses the number in a cell, which may have a decimal point or a decimal comma.

use evo_program::text::{number, plain, shortened};

const BLANKS: [&str; 7] = ["", "na", "n/a", "#n/a", "nan", "null", "-"];

pub(super) enum Cell {
    Empty,
    /// A number, and its decimal mark if it has one.
    Plain(f64, Option<char>),
    /// A number such as `1,234`, whose mark may separate thousands. Holds the value if the mark is
    /// a decimal one, the mark, and the text.
    Ambiguous(f64, char, String),
    Other(String),
}

/// The decimal marks that a table uses in unambiguous numbers.
#[derive(Clone, Copy, Default)]
pub(super) struct Marks {
    points: bool,
    commas: bool,
}

impl Marks {
    pub(super) const COMMAS: Self = Self { points: false, commas: true };

    pub(super) fn see(&mut self, cell: &Cell) {
        self.points |= matches!(cell, Cell::Plain(_, Some('.')));
        self.commas |= matches!(cell, Cell::Plain(_, Some(',')));
    }

    pub(super) fn is_known(self) -> bool {
        self.points || self.commas
    }

    pub(super) fn is_mixed(self) -> bool {
        self.points && self.commas
    }

    pub(super) fn or(self, other: Self) -> Self {
        if self.is_known() { self } else { other }
    }
}

/// Whether `digits` are groups of three after the first, separated by `mark`.
fn is_grouped(digits: &str, mark: char) -> bool {
    let mut groups = digits.trim_start_matches(|c| matches!(plain(c), '+' | '-')).split(mark);
    let is_of = |group: &str, lengths: std::ops::RangeInclusive<usize>| {
        lengths.contains(&group.len()) && group.bytes().all(|it| it.is_ascii_digit())
    };
    groups.next().is_some_and(|first| is_of(first, 1..=3) && !first.starts_with('0'))
        && groups.all(|group| is_of(group, 3..=3))
}

impl Cell {
    pub(super) fn read(text: &str) -> Self {
        let text = text.trim();
        if BLANKS.iter().any(|blank| text.eq_ignore_ascii_case(blank)) {
            return Self::Empty;
        }
        // Spaces and apostrophes can only separate thousands.
        let whole = text.split(['.', ',']).next().unwrap_or_default();
        if let Some(mark) = whole.chars().find(|mark| " \u{a0}\u{202f}'’".contains(*mark))
            && is_grouped(whole, mark)
        {
            return Self::read(&text.replacen(whole, &whole.replace(mark, ""), 1));
        }
        let finite = |text: &str| number(text).filter(|number| number.is_finite());
        let Some(at) = text.rfind(['.', ',']) else {
            return finite(text)
                .map_or_else(|| Self::Other(text.into()), |number| Self::Plain(number, None));
        };
        let (mark, other) = if text[at..].starts_with('.') { ('.', ',') } else { (',', '.') };
        let (whole, decimals) = (&text[..at], &text[at + 1..]);
        let has_groups = whole.contains(other) && is_grouped(whole, other);
        match finite(&format!(
            "{}.{decimals}",
            if has_groups { whole.replace(other, "") } else { whole.into() }
        )) {
            Some(number) if !has_groups && is_grouped(text, mark) => {
                Self::Ambiguous(number, mark, text.into())
            }
            Some(number) => Self::Plain(number, Some(mark)),
            None => Self::Other(text.into()),
        }
    }

    pub(super) fn is_number(&self) -> bool {
        matches!(self, Self::Plain(..) | Self::Ambiguous(..))
    }

    pub(super) fn number(&self, marks: Marks) -> Result<f64, String> {
        match self {
            Self::Empty => Err("the cell is empty".into()),
            Self::Plain(number, _) => Ok(*number),
            Self::Ambiguous(number, '.', _) if !marks.commas => Ok(*number),
            Self::Ambiguous(number, ',', _) if marks.commas && !marks.points => Ok(*number),
            Self::Ambiguous(_, mark, text) => Err(format!(
                "the `{mark}` in `{text}` may mark decimals or separate thousands; save the table \
                 without thousands separators, and with one decimal mark"
            )),
            Self::Other(text) => Err(format!("`{}` is not a number", shortened(text, 60))),
        }
    }
}
