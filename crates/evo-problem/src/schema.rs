//! The keys of a problem file.

use std::path::Path;
use std::time::Duration;

use evo_core::{Problem, Variable};

use crate::Error;
use crate::document::Node;
use crate::formula::{Definition, Sheet};
use crate::program::{Program, Template};

const MOST_VARIABLES: usize = 10_000;
const MOST_CONSTRAINTS: usize = 10_000;
const KEYS: [&str; 7] =
    ["minimize", "maximize", "subject_to", "equality_tolerance", "variables", "define", "program"];

pub(crate) fn read(top: Node, folder: &Path) -> Result<(Problem, Sheet, Option<Program>), Error> {
    let [minimize, maximize, subject_to, tolerance, variables, define, program] =
        top.fields(KEYS)?;
    for table in [variables, define, program].into_iter().flatten() {
        if let Some(stray) =
            table.entries()?.into_iter().find(|entry| KEYS[..4].contains(&entry.key()))
        {
            return Err(stray.key_error(format!(
                "`{}` belongs at the top of the file, above the first [table]",
                stray.key()
            )));
        }
    }
    let objective = match (minimize, maximize) {
        (Some(objective), None) | (None, Some(objective)) => objective,
        (_, Some(second)) => {
            return Err(second.key_error("give `minimize` or `maximize`, not both"));
        }
        _ => return Err(top.error("the file needs `minimize = \"...\"` or `maximize = \"...\"`")),
    };
    let table = variables.ok_or_else(|| top.error("the file needs a [variables] table"))?;
    let nodes = table.entries()?;
    if !(1..=MOST_VARIABLES).contains(&nodes.len()) {
        return Err(table.key_error(format!(
            "there are {} variables; the limit is from 1 to {MOST_VARIABLES}",
            nodes.len()
        )));
    }
    let constraints = subject_to.map_or(Vec::new(), |list| list.items());
    let definitions = define
        .map_or(Ok(Vec::new()), |table| table.entries()?.into_iter().map(definition).collect())?;
    let sheet = Sheet::new(&nodes, &definitions, objective, &constraints, program.is_some())?;
    if let Some(list) = subject_to.filter(|_| sheet.labels.len() > MOST_CONSTRAINTS) {
        return Err(list.key_error(format!(
            "there are more constraints than the limit of {MOST_CONSTRAINTS}"
        )));
    }

    let mut problem = Problem::new(nodes.iter().map(variable).collect::<Result<Vec<_>, _>>()?)
        .inequalities(sheet.labels.len() - sheet.equalities)
        .equalities(sheet.equalities);
    problem.maximize = maximize.is_some();
    if let Some(tolerance) = tolerance {
        problem = problem.equality_tolerance(tolerance.number()?);
    }
    problem.check().map_err(|error| match error {
        evo_core::Error::Variable { index, .. } => nodes[index].error(error.to_string()),
        _ => tolerance.unwrap_or(top).error(error.to_string()),
    })?;
    if let Some(table) = program.filter(|_| sheet.outputs.is_empty()) {
        return Err(table.key_error(
            "no formula uses an output of the program; a bare number is named `value`",
        ));
    }
    let program = program.map(|table| read_program(table, &problem, folder)).transpose()?;
    Ok((problem, sheet, program))
}

fn definition(node: Node) -> Result<Definition, Error> {
    match node.number() {
        Ok(number) if number.is_finite() => Ok(Definition::Constant(node, number)),
        _ if node.text().is_ok() => Ok(Definition::Formula(node)),
        _ => {
            Err(node
                .error(format!("`{}` must be a finite number, or a formula in quotes", node.key())))
        }
    }
}

fn variable(node: &Node) -> Result<Variable, Error> {
    let [range, start, integer, log] = match node.is_table() {
        true => node.fields(["range", "start", "integer", "log"])?,
        false => [Some(*node), None, None, None],
    };
    let range = range
        .ok_or_else(|| node.error(format!("`{}` needs `range = [lower, upper]`", node.key())))?;
    let mut variable = match range.items()[..] {
        [lower, upper] => Variable::real(lower.number()?, upper.number()?).named(node.key()),
        [_] => {
            return Err(range.error("a range is [lower, upper]; a constant belongs under [define]"));
        }
        _ => {
            return Err(
                range.error("a range is two numbers, [lower, upper]; write decimals with a point")
            );
        }
    };
    variable.start = start.map(|start| start.number()).transpose()?;
    variable.integer = integer.map_or(Ok(false), |flag| flag.flag())?;
    variable.log = log.map_or(Ok(false), |flag| flag.flag())?;
    Ok(variable)
}

fn read_program(table: Node, problem: &Problem, folder: &Path) -> Result<Program, Error> {
    let [command, timeout, persistent] = table.fields(["command", "timeout", "persistent"])?;
    let command = command.ok_or_else(|| table.key_error("[program] needs a `command`"))?;
    if command.items().is_empty() || command.text().is_ok_and(|text| text.contains(' ')) {
        return Err(command.error(
            "there is no shell, so `command` is a list of words: [\"python3\", \"model.py\"]",
        ));
    }
    let names: Vec<String> =
        problem.variables.iter().filter_map(|variable| variable.name.clone()).collect();
    let persistent = persistent.map_or(Ok(false), |flag| flag.flag())?;
    let template = Template::new(&command.items(), &names, persistent)?;
    let seconds = |node: Node| {
        let duration =
            Duration::try_from_secs_f64(node.number()?).ok().filter(|time| !time.is_zero());
        duration.ok_or_else(|| node.error("`timeout` must be a number of seconds above 0"))
    };
    Ok(Program::new(template, names, folder.into(), timeout.map(seconds).transpose()?, persistent))
}
