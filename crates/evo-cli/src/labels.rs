//! What the parts of a problem are called, and how their numbers are shown.

use anyhow::{Context, Result, ensure};
use evo_core::{Problem, Variable};
use evo_journal::Output;
use evo_problem::ProblemFile;
use evo_report::number;
use serde_json::{Map, Value, json};

/// A journal of a function has no file, and so no formulas.
#[derive(Clone)]
pub(crate) struct Labels {
    pub(crate) problem: Problem,
    pub(crate) variables: Vec<String>,
    pub(crate) objectives: Vec<String>,
    pub(crate) constraints: Vec<String>,
}

impl Labels {
    pub(crate) fn new(problem: &Problem, file: Option<&ProblemFile>) -> Self {
        let numbered =
            |kind: &str, count: usize| (0..count).map(|index| format!("{kind} {index}")).collect();
        let objectives = match (file, problem.signs().len()) {
            _ if !problem.losses.is_empty() => vec!["robust loss".into()],
            (Some(file), _) if file.curves().iter().any(|it| it.is_weighted) => {
                vec!["weighted sum of squares".into()]
            }
            _ if problem.residuals > 0 => vec!["sum of squares".into()],
            (Some(file), _) => file.objective_labels().to_vec(),
            (_, 1) => vec!["value".into()],
            (_, count) => numbered("objective", count),
        };
        Self {
            variables: problem
                .variables
                .iter()
                .zip(0..)
                .map(|(it, j)| it.name.clone().unwrap_or(format!("x{j}")))
                .collect(),
            objectives,
            constraints: file.map_or_else(
                || numbered("constraint", problem.constraints.count()),
                |it| it.constraint_labels().to_vec(),
            ),
            problem: problem.clone(),
        }
    }

    /// Each variable's name, the variable, and its value in `x`.
    pub(crate) fn point<'a>(
        &'a self,
        x: &'a [f64],
    ) -> impl Iterator<Item = (&'a str, &'a Variable, f64)> {
        self.variables
            .iter()
            .zip(&self.problem.variables)
            .zip(x)
            .map(|((name, variable), &x)| (&name[..], variable, x))
    }

    /// The place of the variable that each of the `assignments` to a `flag` names, with its text.
    pub(crate) fn assigned<'a>(
        &self,
        flag: &str,
        assignments: &'a [(String, String)],
    ) -> Result<Vec<(usize, &'a str)>> {
        let mut found: Vec<(usize, &str)> = Vec::new();
        for (name, text) in assignments {
            let place =
                self.variables.iter().position(|other| other == name).with_context(|| {
                    let hint =
                        evo_catalog::suggest(name, self.variables.iter().map(String::as_str));
                    format!("{flag} names `{}`, which is not a variable; {hint}", cut(name, 100))
                })?;
            ensure!(found.iter().all(|it| it.0 != place), "{flag} names `{name}` twice");
            found.push((place, text));
        }
        Ok(found)
    }

    pub(crate) fn point_json(&self, x: &[f64]) -> Map<String, Value> {
        let value = |variable: &Variable, x: f64| match variable.choice(x) {
            Some(name) => json!(name),
            None if variable.integer => json!(x as i64),
            None => json!(x),
        };
        self.point(x).map(|(name, variable, x)| (name.into(), value(variable, x))).collect()
    }

    /// Each constraint with what it has to spare, which is negative if it is broken.
    pub(crate) fn slacks<'a>(
        &'a self,
        constraints: &'a [f64],
    ) -> impl Iterator<Item = (&'a str, f64)> {
        let slack =
            |(index, &value): (usize, &f64)| 0.0 - self.problem.constraints.excess(index, value);
        self.constraints.iter().map(String::as_str).zip(constraints.iter().enumerate().map(slack))
    }
}

/// A count with its noun, such as "1 evaluation" or "1,200 evaluations".
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", evo_report::grouped(count), if count == 1 { "" } else { "s" })
}

/// `x` to a number of significant digits, without trailing zeros.
pub(crate) fn shown(x: f64, digits: usize) -> String {
    // Whole numbers, such as standard sizes, are shown in full.
    if x.fract() == 0.0 && x.abs() < 1e7 {
        return format!("{:.0}", x + 0.0);
    }
    let text = number(x, digits);
    let (digits, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
    let digits = if digits.contains('.') {
        digits.trim_end_matches('0').trim_end_matches('.')
    } else {
        digits
    };
    format!("{digits}{exponent}")
}

/// The value of a variable, or the name of its choice.
pub(crate) fn shown_value(variable: &Variable, x: f64, digits: usize) -> String {
    variable.choice(x).map_or_else(|| shown(x, digits), |name| cut(name, 200))
}

pub(crate) fn shown_output(output: &Output) -> String {
    match output {
        Output::Number(number) if number.is_nan() => "nan".into(),
        Output::Number(number) => shown(*number, 7),
        Output::List(list) => {
            let first: Vec<String> = list.iter().take(3).map(|&x| shown(x, 7)).collect();
            format!(
                "{}{} ({})",
                first.join(", "),
                if list.len() > 3 { ", ..." } else { "" },
                counted(list.len() as u64, "number")
            )
        }
        _ => String::new(),
    }
}

/// `text`, shortened to `most` characters and without any that would act on a terminal.
pub(crate) fn cut(text: &str, most: usize) -> String {
    let text = text.replace(char::is_control, " ");
    if text.chars().count() > most {
        text.chars().take(most - 3).chain("...".chars()).collect()
    } else {
        text
    }
}

/// Rows in columns, each indented.
pub(crate) fn aligned(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell| cell.chars().count().min(80))
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row
            .iter()
            .zip(&widths)
            .filter(|(_, width)| **width > 0)
            .map(|(cell, width)| format!(" {cell:width$}"));
        format!(" {}", cells.collect::<String>()).trim_end().to_string()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}
