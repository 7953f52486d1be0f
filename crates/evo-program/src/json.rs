//! A program's last line: a bare number, or a JSON object of named ones.

use serde_json::{Map, Value};

use crate::error::shortened;
use crate::formula::canonical;
use crate::text::plain;

/// A number as C, Python or Fortran prints it.
fn number(text: &str) -> Option<f64> {
    let text: String =
        text.trim().chars().map(|c| if matches!(c, 'D' | 'd') { 'e' } else { plain(c) }).collect();
    // Fortran drops the letter from an exponent of three digits.
    let without_letter = || {
        let (mantissa, exponent) = text.split_at_checked(text.len().checked_sub(4)?)?;
        (exponent.starts_with(['+', '-']) && mantissa.contains('.'))
            .then(|| format!("{mantissa}e{exponent}").parse().ok())?
    };
    text.parse().ok().or_else(without_letter)
}

/// Puts every bare word in quotes, so that JSON takes NaN and 1.5D+03.
fn quote_words(line: &str) -> String {
    let (mut quoted, mut in_string, mut in_word, mut escaped) =
        (String::new(), false, false, false);
    for c in line.chars() {
        let is_word = !in_string && !c.is_whitespace() && !"{}[],:\"".contains(c);
        if is_word != in_word {
            quoted.push('"');
        }
        quoted.push(c);
        in_string ^= c == '"' && !escaped;
        (in_word, escaped) = (is_word, in_string && c == '\\' && !escaped);
    }
    quoted + if in_word { "\"" } else { "" }
}

pub(super) fn read(line: &str, wanted: &[String]) -> Result<Vec<f64>, String> {
    let shown = || shortened(line, 200);
    let named: Map<String, Value> = match number(line) {
        Some(_) => [("value".into(), line.into())].into_iter().collect(),
        None if line.is_empty() => return Err("the program printed nothing".into()),
        None if line.starts_with("{'") => {
            return Err(format!(
                "`{}` is not JSON, which has double quotes; use json.dumps",
                shown()
            ));
        }
        None => serde_json::from_str(&quote_words(line)).map_err(|_| {
            let hint =
                number(&line.replace(',', ".")).map_or("", |_| "; print decimals with a point");
            format!(
                "the program's last line, `{}`, is neither a number nor a JSON object{hint}",
                shown()
            )
        })?,
    };
    let named: Map<String, Value> =
        named.into_iter().map(|(name, value)| (canonical(&name), value)).collect();
    let find = |name: &String| match named.get(&canonical(name)).map(Value::as_str) {
        Some(Some("null")) => Ok(f64::NAN),
        Some(text) => text
            .and_then(number)
            .ok_or_else(|| format!("the output `{name}` is not a number in `{}`", shown())),
        None => {
            let hint = evo_catalog::suggest(name, named.keys().map(String::as_str));
            Err(format!(
                "`{name}` is neither a variable nor an output of the program; {}",
                shortened(&hint, 400)
            ))
        }
    };
    wanted.iter().map(find).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(line: &str) -> Result<f64, String> {
        read(line, &["value".into()]).map(|outputs| outputs[0])
    }

    #[test]
    fn numbers_as_programs_print_them() {
        let object = r#"{"note": "a \"b\": 1, \\", "list": [1, null], "value": 1.5D+03}"#;
        for (line, expected) in [
            ("1.5D+03", 1500.0),
            ("−.25", -0.25),
            ("+7.", 7.0),
            ("0.1-105", 1e-106),
            (object, 1500.0),
            ("-Infinity", f64::NEG_INFINITY),
            ("{\"value\":0.30000000000000004}", 0.1 + 0.2),
        ] {
            assert_eq!(value(line), Ok(expected), "{line}");
        }
        assert!(
            value(r#"{"value": NaN}"#).unwrap().is_nan()
                && value(r#"{"value": null}"#).unwrap().is_nan()
        );
    }

    #[test]
    fn anything_else_names_its_cause() {
        for (line, cause) in [
            ("1,5", "with a point"),
            ("1 2", "neither"),
            ("2024-001", "neither"),
            ("{'value': 1}", "json.dumps"),
            (r#"{"value": true}"#, "not a number"),
            (r#"{"valeu": 1}"#, "did you mean `valeu`"),
            ("", "nothing"),
        ] {
            assert!(value(line).unwrap_err().contains(cause), "{line}");
        }
    }
}
