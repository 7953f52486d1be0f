//! Lets the targets in `xtask/fuzz` reach the private parsers. Other builds leave this out.

use std::collections::HashMap;
use std::path::Path;

use crate::output::Scanner;
use crate::stream::Stream;
use crate::{Notation, Reading, Rule, Template, Value};

/// Reads `bytes` as a program's standard output, which arrives in two pieces.
pub fn read_output(bytes: &[u8], rule: Rule) {
    let (wanted, rules) = ([rule.name.clone(), "value".into()], [rule]);
    let (mut scanner, mut stream) = (Scanner::new(&wanted, &rules), Stream::default());
    for piece in <[_; 2]>::from(bytes.split_at(bytes.len() / 2)) {
        stream.push(piece, |line| scanner.take(line));
    }
    stream.flush(|line| scanner.take(line));
    let reading = Reading::new(&rules, Path::new(""), scanner, None);
    reading.warnings(wanted.iter(), &mut HashMap::new());
    reading.origins();
}

/// Fills in `bytes` as a file and as a command argument. The last eight bytes also supply a number.
pub fn fill_template(bytes: &[u8]) {
    let number = bytes.last_chunk().map_or(2.0, |bits| f64::from_le_bytes(*bits));
    let inputs = [
        Value::Number(number),
        Value::Number(-12.0),
        Value::List(vec![0.0, 9.995, 1e-7, 1e22]),
        Value::Text("stähl".into()),
    ];
    let notations = [Notation { is_real: true, ..Notation::default() }];
    let find = |name: &str| match name {
        "bad" => Err("it is refused".into()),
        _ => Ok(Some(name.len().wrapping_sub(1)).filter(|&place| place < inputs.len())),
    };
    let word = Template::word(&String::from_utf8_lossy(bytes), find);
    for template in [Template::file(bytes, find), word].into_iter().flatten() {
        let _ = template.fill(&inputs, &notations, &mut Vec::new());
    }
}
