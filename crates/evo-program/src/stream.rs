//! The bytes of a pipe or a file, as lines. Only a bounded part of them is kept.

use crate::text::{plain, printable};

const LONGEST_LINE: usize = 4 << 20;
const KEPT: usize = 4000;

#[derive(Debug, Default)]
pub(crate) struct Stream {
    partial: Vec<u8>,
    end: Vec<u8>,
}

/// A line without colour codes, look-alike characters or stray bytes at its ends.
fn cleaned(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(bytes);
    let mut pieces = text.split("\u{1b}[");
    let mut line = pieces.next().unwrap_or_default().to_string();
    line.extend(
        pieces
            .map(|piece| piece.split_once(|c: char| c.is_ascii_alphabetic()).map_or("", |it| it.1)),
    );
    line.trim_matches(|c: char| plain(c).is_whitespace() || c.is_control() || c == '\u{fffd}')
        .into()
}

impl Stream {
    /// Takes some bytes, and shows `take` each line that they complete, unless it is empty.
    pub(crate) fn push(&mut self, bytes: &[u8], mut take: impl FnMut(&str)) {
        self.end.extend(&bytes[bytes.len().saturating_sub(KEPT)..]);
        self.end.drain(..self.end.len().saturating_sub(KEPT));
        for &byte in bytes {
            match byte {
                b'\n' | b'\r' => self.flush(&mut take),
                // Without these, UTF-16 of plain characters reads as UTF-8.
                0 | 0xfe | 0xff => {}
                _ if self.partial.len() < LONGEST_LINE => self.partial.push(byte),
                _ => {}
            }
        }
    }

    /// Ends the line that is under way.
    pub(crate) fn flush(&mut self, mut take: impl FnMut(&str)) {
        match str::from_utf8(self.partial.trim_ascii()) {
            _ if self.partial.len() == LONGEST_LINE => {
                take("(a line longer than the limit of 4 MB)")
            }
            Ok("") => {}
            Ok(line) if line.bytes().all(|byte| (b' '..=b'~').contains(&byte)) => take(line),
            _ => Some(cleaned(&self.partial))
                .filter(|line| !line.is_empty())
                .iter()
                .for_each(|line| take(line)),
        }
        self.partial.clear();
    }

    /// Takes out the last bytes, as text for people.
    pub(crate) fn take_end(&mut self) -> String {
        let end = std::mem::take(&mut self.end);
        printable(String::from_utf8_lossy(&end).replace("\r\n", "\n").trim())
    }
}
