//! The keys of a problem file.

use std::collections::HashMap;

use evo_core::Problem;
use evo_program::Value;

use crate::document::Node;
use crate::fit::{Fit, FitSpec};
use crate::formula::{Linker, Sheet, Slot};
use crate::program::{self, Simulator};
use crate::source::Attachments;
use crate::{Error, notation, variables};

const MOST_VARIABLES: usize = 10_000;
const MOST_CONSTRAINTS: usize = 10_000;
const KEYS: [&str; 9] = [
    "minimize",
    "maximize",
    "subject_to",
    "require",
    "equality_tolerance",
    "variables",
    "define",
    "program",
    "fit",
];

/// The parsed contents of a problem file.
#[derive(Debug)]
pub(crate) struct Contents {
    pub(crate) problem: Problem,
    pub(crate) sheet: Sheet,
    /// Each property's value for each choice, by the property's slot.
    pub(crate) properties: HashMap<usize, Vec<Value>>,
    pub(crate) simulator: Option<Simulator>,
    pub(crate) fit: Option<Fit>,
}

pub(crate) fn read(top: Node, attachments: &mut Attachments) -> Result<Contents, Error> {
    let [minimize, maximize, subject_to, require, tolerance, variables, define, program, fit] =
        top.fields(KEYS)?;
    let data_sets = fit.map_or(Vec::new(), |fit| fit.items());
    for table in [variables, define, program].into_iter().flatten().chain(data_sets) {
        if let Some(stray) =
            table.entries()?.into_iter().find(|entry| KEYS[..5].contains(&entry.key()))
        {
            return Err(stray.key_error(format!(
                "`{}` belongs at the top of the file, above the first [table]",
                stray.key()
            )));
        }
    }
    let [minimized, maximized] =
        [minimize, maximize].map(|list| list.map_or(Vec::new(), |list| list.items()));
    match (minimized.first().or(maximized.first()), fit) {
        (None, None) => {
            return Err(
                top.error("the file needs `minimize = \"...\"`, `maximize = \"...\"` or a [fit]")
            );
        }
        (Some(objective), Some(_)) => {
            return Err(objective.key_error(format!(
                "[fit] takes the place of `{}`; remove one of them",
                objective.key()
            )));
        }
        _ => {}
    }
    let table = variables.ok_or_else(|| top.error("the file needs a [variables] table"))?;
    let nodes = table.entries()?;
    if !(1..=MOST_VARIABLES).contains(&nodes.len()) {
        return Err(table.key_error(format!(
            "there are {} variables, but a problem must have from 1 to {MOST_VARIABLES}",
            nodes.len()
        )));
    }
    let definitions = define.map_or(Ok(Vec::new()), |table| table.entries())?;
    let mut fit = fit
        .map(|table| FitSpec::read(table, [&nodes, &definitions], program.is_some(), attachments))
        .transpose()?;

    let mut linker = Linker::default();
    (linker.has_program, linker.columns) =
        (program.is_some(), fit.as_ref().map_or(Vec::new(), FitSpec::columns));
    let (mut problem, properties) = declare(&nodes, &mut linker)?;
    linker.define(&definitions)?;
    minimized.iter().chain(&maximized).try_for_each(|node| linker.add_objective(node))?;
    fit.iter_mut().try_for_each(|fit| fit.link(&mut linker))?;
    let [others, required] =
        [subject_to, require].map(|list| list.map_or(Vec::new(), |list| list.items()));
    linker.constrain(&others, &required)?;
    let (count, equalities) = (linker.sheet.labels.len(), linker.sheet.equalities);
    if let Some(list) = subject_to.or(require).filter(|_| count > MOST_CONSTRAINTS) {
        return Err(list.key_error(format!(
            "there are more constraints than the limit of {MOST_CONSTRAINTS}"
        )));
    }

    problem = problem
        .inequalities(count - equalities)
        .equalities(equalities)
        .require(linker.sheet.required.clone());
    match minimized.len() + maximized.len() {
        0 | 1 => problem.maximize = !maximized.is_empty(),
        _ => problem = problem.objectives(minimized.len(), maximized.len()),
    }
    if let Some(tolerance) = tolerance {
        problem = problem.equality_tolerance(tolerance.number()?);
    }
    problem.check().map_err(|error| match &error {
        evo_core::Error::Variable { index, .. } => nodes[*index].error(error.to_string()),
        evo_core::Error::Parameter { name, .. } if name.contains("objectives") => {
            minimize.or(maximize).unwrap_or(top).error(error.to_string())
        }
        _ => tolerance.unwrap_or(top).error(error.to_string()),
    })?;
    if let Some(table) = program.filter(|_| linker.sheet.outputs().next().is_none()) {
        return Err(table.key_error(
            "no formula uses an output of the program; if it prints a bare number, refer to that \
             as `value`",
        ));
    }
    let names = nodes.iter().map(|node| node.key().into()).collect();
    let simulator =
        program.map(|table| program::read(table, &mut linker, names, attachments)).transpose()?;
    let inputs = simulator.as_ref().map_or(&[][..], |it| &it.inputs);
    let fit = fit.map(|fit| fit.finish(&linker.sheet, inputs, &mut problem)).transpose()?;
    let apply_notations = |simulator: Simulator| {
        let notations =
            notation::of_slots(&linker.sheet, &problem, [&nodes, &definitions], fit.as_ref())?;
        Ok::<_, Error>(simulator.apply_notations(&notations, &mut problem.variables))
    };
    let simulator = simulator.map(apply_notations).transpose()?;
    Ok(Contents { problem, sheet: linker.sheet, properties, simulator, fit })
}

/// Gives slots to the variables, and then to their properties.
fn declare(
    nodes: &[Node],
    linker: &mut Linker,
) -> Result<(Problem, HashMap<usize, Vec<Value>>), Error> {
    let (variables, lists): (Vec<_>, Vec<_>) =
        nodes.iter().map(variables::read).collect::<Result<_, _>>()?;
    for (node, variable) in nodes.iter().zip(&variables) {
        linker.declare(
            node,
            if variable.choice(0.0).is_some() { Slot::Choice } else { Slot::Variable },
        )?;
    }
    let mut properties = HashMap::new();
    for (place, list) in lists.into_iter().enumerate() {
        for (name, values) in list {
            let numbers = values
                .iter()
                .filter_map(|value| if let Value::Number(x) = value { Some(*x) } else { None });
            let slot = linker.add(
                &format!("{}.{name}", nodes[place].key()),
                Slot::Property(place, numbers.collect()),
            );
            properties.insert(slot, values);
        }
    }
    Ok((Problem::new(variables), properties))
}
