//! `evo list`.

use anyhow::Result;
use evo_catalog::Entry;
use evo_functions::{Function, fronts, suites};
use evo_study::report::number;
use serde_json::{Value, json};

use crate::arguments::Listed;
use crate::labels::counted;
use crate::say;

pub(crate) fn run(what: Listed, as_json: bool) -> Result<()> {
    let (objects, mut lines): (Vec<Value>, Vec<String>) = match what {
        Listed::Algorithms => evo_catalog::entries()
            .iter()
            .chain(&evo_catalog::front_entries())
            .map(algorithm)
            .unzip(),
        Listed::Functions => evo_functions::all(1).iter().map(function).unzip(),
    };
    lines.push(match what {
        Listed::Algorithms => {
            "\nChange a parameter with --set KEY=VALUE. See also `evo list functions`.".into()
        }
        Listed::Functions => format!(
            "\nThe suites are {}; and for several objectives, {}.",
            suites::NAMES.join(", "),
            fronts::SUITES.join(" and ")
        ),
    });
    Ok(say(if as_json { Value::from(objects).to_string() } else { lines.join("\n") })?)
}

/// `value` as `--set` takes it.
fn as_setting(value: &Value) -> String {
    match value {
        Value::Null => "(automatic)".into(),
        Value::Object(fields) => {
            let fields: Vec<String> =
                fields.iter().map(|(key, value)| format!("{key}={}", as_setting(value))).collect();
            format!("{{{}}}", fields.join(","))
        }
        _ => value.as_str().map_or_else(|| value.to_string(), String::from),
    }
}

fn algorithm(entry: &Entry) -> (Value, String) {
    let presets: Vec<&str> = entry.presets().collect();
    let mut words: Vec<String> = entry
        .defaults()
        .iter()
        .map(|(key, value)| format!("{key}={}", as_setting(value)))
        .collect();
    words.extend((!presets.is_empty()).then(|| format!("preset={}", presets.join("|"))));
    let mut lines = vec![format!("{:16}{}", entry.name(), entry.summary())];
    for (word, index) in words.iter().zip(0..) {
        match lines.last_mut().filter(|line| index > 0 && line.len() + word.len() < 99) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(format!("{:18}{word}", "")),
        }
    }
    (
        json!({ "name": entry.name(), "summary": entry.summary(), "parameters": entry.defaults(), "presets": presets }),
        lines.join("\n"),
    )
}

/// `function` was requested with one variable, so any other dimension is a fixed one.
fn function(function: &Function) -> (Value, String) {
    let (problem, fixed) =
        (function.problem(), Some(function.dimension()).filter(|&dimension| dimension > 1));
    let size =
        fixed.map_or("any dimension".into(), |dimension| counted(dimension as u64, "variable"));
    let constraints = problem.constraints.count();
    let extra = if constraints > 0 {
        format!(", {}", counted(constraints as u64, "constraint"))
    } else {
        String::new()
    };
    let best =
        fixed.map_or(String::new(), |_| format!(", optimum {}", number(function.optimum(), 7)));
    let direction = if problem.maximize { ", maximized" } else { "" };
    let optimum = fixed.map(|_| function.optimum());
    let object = json!({ "name": function.name(), "dimension": fixed, "constraints": constraints, "maximize": problem.maximize, "optimum": optimum });
    (object, format!("{:18}{size}{extra}{direction}{best}", function.name()))
}
