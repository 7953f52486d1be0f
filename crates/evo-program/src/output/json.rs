//! Reads a last line that is a bare number, or a JSON object of named numbers.

use serde_json::{Map, Value as Json};

use crate::Value;
use crate::number::whole;
use crate::text::shortened;

/// Quotes every bare word, so that the JSON parser accepts NaN and 1.5D+03.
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

fn number(json: &Json) -> Option<f64> {
    json.as_str().and_then(|text| if text == "null" { Some(f64::NAN) } else { whole(text) })
}

fn value(json: &Json) -> Value {
    let list = || json.as_array()?.iter().map(number).collect::<Option<_>>().map(Value::List);
    number(json)
        .map(Value::Number)
        .or_else(list)
        .unwrap_or_else(|| Value::Text(json.to_string().replace('"', "")))
}

/// The outputs on `line`, or an error if it is neither a number nor a JSON object.
pub(crate) fn read(line: &str) -> Result<Vec<(String, Value)>, String> {
    let shown = shortened(line, 200);
    match whole(line) {
        Some(number) => Ok(vec![("value".into(), Value::Number(number))]),
        None if line.is_empty() => Err("the program printed nothing".into()),
        None if line.starts_with("{'") => {
            Err(format!("`{shown}` is not JSON, which needs double quotes; use json.dumps"))
        }
        None => {
            let named: Map<String, Json> =
                serde_json::from_str(&quote_words(line)).map_err(|_| {
                    let hint = whole(&line.replace(',', "."))
                        .map_or("", |_| "; print decimals with a point");
                    format!(
                        "the program's last line, `{shown}`, is neither a number nor a JSON \
                         object{hint}"
                    )
                })?;
            Ok(named.into_iter().map(|(name, json)| (name, value(&json))).collect())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_as_programs_print_them() {
        let object = r#"{"note": "a \"b\": 1, \\", "list": [1, 2], "value": 1.5D+03}"#;
        for (line, expected) in [
            ("1.5D+03", 1500.0),
            ("−.25", -0.25),
            ("+7.", 7.0),
            ("0.1-105", 1e-106),
            (object, 1500.0),
            ("-Infinity", f64::NEG_INFINITY),
            ("{\"value\":0.30000000000000004}", 0.1 + 0.2),
        ] {
            assert_eq!(
                read(line).unwrap().pop(),
                Some(("value".into(), Value::Number(expected))),
                "{line}"
            );
        }
        assert_eq!(read(object).unwrap()[1].1, Value::List(vec![1.0, 2.0]));
        for line in [r#"{"value": NaN}"#, r#"{"value": null}"#] {
            assert!(matches!(read(line).unwrap()[0].1, Value::Number(x) if x.is_nan()));
        }
    }

    #[test]
    fn anything_else_names_its_cause() {
        for (line, cause) in [
            ("1,5", "with a point"),
            ("1 2", "neither"),
            ("2024-001", "neither"),
            ("{'value': 1}", "json.dumps"),
            ("", "nothing"),
        ] {
            assert!(read(line).unwrap_err().contains(cause), "{line}");
        }
    }
}
