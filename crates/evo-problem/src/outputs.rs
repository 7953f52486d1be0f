//! The entries of `[program.outputs]`.

use std::path::{Component, Path};

use evo_program::text::is_name;
use evo_program::{Pattern, Row, Rule, Suffix};

use crate::Error;
use crate::document::Node;
use crate::formula::{Linker, Slot};

const KEYS: [&str; 7] = ["file", "after", "column", "row", "pattern", "suffix", "all"];
const MOST_COLUMNS: u64 = 100_000;
const MOST_ROWS: f64 = 1e6;

pub(crate) fn rule(node: Node, linker: &mut Linker) -> Result<Rule, Error> {
    let name = node.key();
    let is_taken =
        linker.find(name).is_some_and(|slot| !matches!(linker.sheet.slots[slot].1, Slot::Output));
    if !is_name(name) || is_taken {
        let reason = if is_taken { "has a meaning already" } else { "cannot be a name" };
        return Err(node.key_error(format!("`{name}` {reason}")));
    }
    let [file, after, column, row, pattern, suffix, all] = node.fields(KEYS)?;
    let mut rule = Rule::default();
    rule.name = name.into();
    rule.file = file.map(result_file).transpose()?.map(Into::into);
    rule.after = after.map(one_line).transpose()?;
    match column {
        Some(column) if column.is_text() => rule.heading = Some(one_line(column)?.trim().into()),
        Some(column) => rule.column = Some(column.count(1..=MOST_COLUMNS)? as usize),
        None => {}
    }
    rule.row = row.map(read_row).transpose()?;
    let compile = |node: Node| Pattern::new(node.text()?).map_err(|reason| node.error(reason));
    rule.pattern = pattern.map(compile).transpose()?;
    rule.suffix = suffix.map(read_suffix).transpose()?;
    rule.all = all.map_or(Ok(false), |flag| flag.flag())?;
    match (pattern, column, row) {
        (Some(_), Some(key), _) | (Some(_), _, Some(key)) => {
            Err(key.key_error(format!("`{}` does not go with `pattern`", key.key())))
        }
        (_, None, Some(row)) => Err(row.key_error("`row` needs a `column`")),
        _ if [file, after, column, pattern, suffix].iter().all(Option::is_none) && !rule.all => {
            let keys = "`file`, `after`, `column`, `pattern`, `suffix` or `all`";
            Err(node.key_error(format!("`{name}` needs {keys}")))
        }
        _ => Ok(rule),
    }
}

fn result_file(node: Node<'_>) -> Result<&Path, Error> {
    let path = Path::new(node.text()?);
    match path.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir)) {
        true => Ok(path),
        false => Err(node.error(
            "a result file must be inside the evaluation's own folder, so that evaluations never \
             read each other's results; use a relative path without `..`",
        )),
    }
}

fn one_line(node: Node) -> Result<String, Error> {
    match node.text()? {
        text if text.trim().is_empty() || text.contains('\n') => {
            Err(node.error(format!("`{}` must be one line of text that is not blank", node.key())))
        }
        text => Ok(text.into()),
    }
}

fn read_row(node: Node) -> Result<Row, Error> {
    if node.is_text() {
        return one_line(node).map(Row::Label);
    }
    let is_valid =
        |number: &f64| number.fract() == 0.0 && (1.0..=MOST_ROWS).contains(&number.abs());
    let number = node.number().ok().filter(is_valid).ok_or_else(|| {
        node.error(
            "`row` must be the text of the row's first cell, or a row number up to a million; \
             count from 1 for the first row, or from -1 for the last",
        )
    })?;
    Ok(Row::Number(number as i64))
}

fn read_suffix(node: Node) -> Result<Suffix, Error> {
    match node.text()? {
        "spice" => Ok(Suffix::Spice),
        "unit" => Ok(Suffix::Unit),
        _ => Err(node.error(
            "`suffix` must be \"spice\", which reads 900m as 0.9, or \"unit\", which reads it as \
             900",
        )),
    }
}
