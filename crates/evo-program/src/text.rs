//! Helpers for names and text, as people and programs write them.

use unicode_ident::{is_xid_continue, is_xid_start};
use unicode_normalization::UnicodeNormalization;

pub use crate::number::whole as number;

/// Maps a look-alike character from a word processor or a web page to its ASCII original.
pub fn plain(c: char) -> char {
    match c {
        '\u{2212}' | '\u{2010}'..='\u{2014}' => '-',
        '\u{201c}'..='\u{201e}' => '"',
        '\u{2018}' | '\u{2019}' => '\'',
        '\u{200b}' | '\u{feff}' => ' ',
        // Full-width forms.
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(c as u32 - 0xfee0).unwrap_or(c),
        _ if c.is_whitespace() && !c.is_ascii() => ' ',
        _ => c,
    }
}

/// The form in which names are compared (NFKC). All encodings of é are equal, and so are µ and μ.
pub fn canonical(name: &str) -> String {
    if name.is_ascii() { name.into() } else { name.nfkc().collect() }
}

fn starts_name(c: char) -> bool {
    is_xid_start(c) || c == '_'
}

pub(crate) fn continues_name(c: char) -> bool {
    // Unicode allows the middle dot in names, but in a formula it multiplies.
    (is_xid_continue(c) && c != '·') || ('₀'..='₉').contains(&c)
}

/// The name that `text` begins with, if any. A dot may join several, as in `amp.gain`.
pub fn leading_name(text: &str) -> &str {
    let mut length = 0;
    while let Some(rest) = text[length..].strip_prefix(if length == 0 { "" } else { "." })
        && rest.starts_with(starts_name)
    {
        length = text.len() - rest.trim_start_matches(continues_name).len();
    }
    &text[..length]
}

/// Whether `text` is one name, without a dot.
pub fn is_name(text: &str) -> bool {
    text.starts_with(starts_name) && text.chars().all(continues_name)
}

/// `text` without the control characters that would act on a terminal.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', " ")
}

/// At most the first `most` characters of `text`.
pub fn shortened(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => printable(&text[..end]) + "...",
        None => printable(text),
    }
}

/// `count` and `noun`, as in "1 row" or "2 rows".
#[doc(hidden)]
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_count_of_one_is_singular() {
        assert_eq!([0, 1, 2].map(|count| counted(count, "row")), ["0 rows", "1 row", "2 rows"]);
    }
}
