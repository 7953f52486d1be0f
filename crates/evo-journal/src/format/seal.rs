//! The checksum at the end of each line.

use serde::{Deserialize, Serialize};

const CHECKSUM_KEY: &[u8] = b",\"crc\":\"";
/// The key, eight digits, a quote and a brace.
const CHECKSUM_LENGTH: usize = CHECKSUM_KEY.len() + 10;

/// One line of JSON that ends in a checksum of what comes before it.
pub(super) fn seal(object: &impl Serialize) -> Vec<u8> {
    // Structs of numbers, strings and JSON values always serialize.
    let mut line = serde_json::to_vec(object).unwrap_or_default();
    line.pop();
    let checksum = format!("{:08x}\"}}\n", crc32fast::hash(&line));
    [&line, CHECKSUM_KEY, checksum.as_bytes()].concat()
}

/// The checksum that a line states.
pub(crate) fn checksum(line: &[u8]) -> Option<u32> {
    let seal = line.trim_ascii_end().last_chunk::<CHECKSUM_LENGTH>()?;
    let digits = seal.strip_prefix(CHECKSUM_KEY)?.strip_suffix(b"\"}")?;
    u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
}

pub(crate) fn is_sealed(line: &[u8]) -> bool {
    checksum(line) == Some(crc32fast::hash(&line[..line.len().saturating_sub(CHECKSUM_LENGTH)]))
}

pub(super) fn unseal<'a, T: Deserialize<'a>>(line: &'a [u8]) -> Result<T, String> {
    if !is_sealed(line) {
        return Err(
            "it is damaged, as its checksum shows; delete this line to do without it".into()
        );
    }
    serde_json::from_slice(line).map_err(|error| error.to_string())
}
