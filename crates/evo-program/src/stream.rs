//! Splits the bytes of a pipe or a file into lines, using a bounded amount of memory.

use crate::text::{plain, printable};

const LONGEST_LINE: usize = 4 << 20;
const KEPT: usize = 4000;
/// The replacement for a line that is too long to keep.
pub(crate) const OVERLONG: &str = "(a line that is longer than the limit)";

#[derive(Debug, Default)]
pub(crate) struct Stream {
    partial: Vec<u8>,
    end: Vec<u8>,
    /// Whether a carriage return has just ended a line, so that a following line feed is ignored.
    follows_return: bool,
}

/// A line without colour codes, look-alike characters or stray bytes at its ends.
fn cleaned(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text.extend(chunk.valid().chars().map(plain));
        // These bytes of Windows-1252 change the number beside them.
        text.extend(chunk.invalid().iter().map(|byte| match byte {
            0x96 | 0x97 => '-',
            0xb5 => 'µ',
            _ => '\u{fffd}',
        }));
    }
    let mut pieces = text.split("\u{1b}[");
    let mut line = pieces.next().unwrap_or_default().to_string();
    line.extend(
        pieces
            .map(|piece| piece.split_once(|c: char| c.is_ascii_alphabetic()).map_or("", |it| it.1)),
    );
    line.trim_matches(|c: char| (c.is_control() && c != '\t') || c == '\u{fffd}').into()
}

impl Stream {
    /// Adds bytes, and calls `take` with each line that they complete, including empty ones. Lines
    /// keep their indentation and tabs, which position the cells of a table.
    pub(crate) fn push(&mut self, bytes: &[u8], mut take: impl FnMut(&str)) {
        self.end.extend(&bytes[bytes.len().saturating_sub(KEPT)..]);
        self.end.drain(..self.end.len().saturating_sub(KEPT));
        for &byte in bytes {
            match byte {
                b'\r' | b'\n' if !self.partial.is_empty() => {
                    self.flush(&mut take);
                    self.follows_return = byte == b'\r';
                }
                b'\n' if !std::mem::take(&mut self.follows_return) => take(""),
                // Dropping 0, 0xfe and 0xff lets ASCII text in UTF-16 be read as UTF-8.
                b'\r' | b'\n' | 0 | 0xfe | 0xff => {}
                _ if self.partial.len() < LONGEST_LINE => self.partial.push(byte),
                _ => {}
            }
        }
    }

    /// Ends the current line, if there is one.
    pub(crate) fn flush(&mut self, mut take: impl FnMut(&str)) {
        let is_plain = |byte: u8| (b' '..=b'~').contains(&byte) || byte == b'\t';
        match str::from_utf8(&self.partial) {
            _ if self.partial.len() == LONGEST_LINE => take(OVERLONG),
            Ok("") => {}
            Ok(line) if line.bytes().all(is_plain) => take(line.trim_end_matches(' ')),
            _ => take(cleaned(&self.partial).trim_end_matches(' ')),
        }
        self.partial.clear();
    }

    /// Removes the last bytes of the stream, and returns them as printable text.
    pub(crate) fn take_end(&mut self) -> String {
        let end = std::mem::take(&mut self.end);
        printable(String::from_utf8_lossy(&end).replace("\r\n", "\n").trim())
    }
}
