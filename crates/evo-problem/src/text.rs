//! Decodes files, repairs their text for the TOML parser, and words counts for messages.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use evo_program::text::plain;

/// The text, and a warning if its encoding had to be guessed.
pub(crate) fn decode(bytes: &[u8]) -> Result<(String, Option<String>), String> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err("it is saved as UTF-32; save it as UTF-8".into());
    }
    let marked = Encoding::for_bom(bytes).or(match bytes {
        [0, 1..=255, ..] => Some((UTF_16BE, 0)),
        [1..=255, 0, ..] => Some((UTF_16LE, 0)),
        _ => None,
    });
    let (encoding, skipped) = marked.unwrap_or((UTF_8, 0));
    let strict = encoding.decode_without_bom_handling_and_without_replacement(&bytes[skipped..]);
    let (text, warning) = match (strict, str::from_utf8(bytes)) {
        (Some(text), _) => (text, None),
        (None, Err(fault)) if marked.is_none() => {
            let line =
                1 + bytes[..fault.valid_up_to()].iter().filter(|&&byte| byte == b'\n').count();
            let warning = format!(
                "line {line} is not UTF-8, so the file was read as Windows-1252; if names look \
                 wrong, save it as UTF-8"
            );
            (WINDOWS_1252.decode_without_bom_handling(bytes).0, Some(warning))
        }
        _ => return Err(format!("it is not valid {}; save it as UTF-8", encoding.name())),
    };
    // Old editors end a file with a Ctrl-Z, and some pad it with zeros.
    let text = text.trim_end_matches(['\u{1a}', '\0']);
    if text.contains('\0') {
        return Err("it is not a text file".into());
    }
    Ok((text.into(), warning))
}

/// Repairs obvious slips: line ends and, outside strings and comments, look-alike characters and
/// keys such as α that TOML needs in quotes. Also returns the offsets of the added quotes.
pub(crate) fn repair(text: &str) -> (String, Vec<usize>) {
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    let (mut repaired, mut added, mut rest) = (String::new(), Vec::new(), text.as_str());
    let in_word = |c: char| plain(c) == c && (unicode_ident::is_xid_continue(c) || c == '-');
    while let Some(first) = rest.chars().next() {
        let length = match plain(first) {
            '#' => rest.find('\n').unwrap_or(rest.len()),
            '"' | '\'' if first.is_ascii() => string_length(rest),
            quote @ ('"' | '\'') => {
                let body = &rest[first.len_utf8()..];
                let end = body.find(|c| plain(c) == quote || c == '\n').unwrap_or(body.len());
                let closer = body[end..].chars().next();
                repaired.extend(
                    [quote].into_iter().chain(body[..end].chars()).chain(closer.map(plain)),
                );
                rest = &body[end + closer.map_or(0, char::len_utf8)..];
                continue;
            }
            _ if in_word(first) => rest.find(|c| !in_word(c)).unwrap_or(rest.len()),
            other => {
                repaired.push(other);
                rest = &rest[first.len_utf8()..];
                continue;
            }
        };
        let (piece, after) = rest.split_at(length);
        if in_word(first) && !piece.is_ascii() && after.trim_start().starts_with(['=', '.', ']']) {
            added.extend([repaired.len(), repaired.len() + 1 + piece.len()]);
            repaired.extend(["\"", piece, "\""]);
        } else {
            repaired.push_str(piece);
        }
        rest = after;
    }
    (repaired, added)
}

/// The length of the TOML string at the start of `text`. An unclosed string runs to the end of its
/// line, or of the text if it is a multi-line string.
fn string_length(text: &str) -> usize {
    let (bytes, quote) = (text.as_bytes(), text.as_bytes()[0]);
    let fence = &bytes[..if bytes.starts_with(&[quote; 3]) { 3 } else { 1 }];
    let mut at = fence.len();
    while at < bytes.len() {
        if bytes[at..].starts_with(fence) {
            let extra =
                bytes[at + fence.len()..].iter().take(fence.len() - 1).take_while(|&&b| b == quote);
            return at + fence.len() + extra.count();
        }
        if bytes[at] == b'\n' && fence.len() == 1 {
            return at;
        }
        at += if bytes[at] == b'\\' && quote == b'"' { 2 } else { 1 };
    }
    bytes.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strings_and_comments_are_left_alone() {
        let text = "α\u{a0}= [−1, 2] # −“\r\nb = “x − 1”\rc = ['−', \"\\\"−\", '''−'\n−''']";
        let expected = "\"α\" = [-1, 2] # −“\nb = \"x − 1\"\nc = ['−', \"\\\"−\", '''−'\n−''']";
        assert_eq!(repair(text), (expected.into(), vec![0, 3]));
    }
}
