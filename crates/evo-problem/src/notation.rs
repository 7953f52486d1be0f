//! Decides which of a program's inputs are written as reals, and which exactly as they were typed.

use std::collections::HashMap;

use evo_core::Problem;
use evo_program::Notation;

use crate::Error;
use crate::document::Node;
use crate::fit::Fit;
use crate::formula::{Sheet, Slot};

/// The relative change that a format may make to a definition or a column without a warning.
const TOLERANCE: f64 = 1e-4;

fn is_integer(text: &str) -> bool {
    !text.contains(['.', 'e', 'E'])
}

fn as_typed(nodes: &[Node]) -> Notation {
    let mut notation = Notation::default();
    notation.typed = nodes.iter().filter_map(Node::as_typed).collect();
    notation.is_real = notation.typed.iter().any(|(_, text)| !is_integer(text));
    notation
}

/// The notation of each slot of `sheet`.
pub(crate) fn of_slots(
    sheet: &Sheet,
    problem: &Problem,
    [variables, definitions]: [&[Node]; 2],
    fit: Option<&Fit>,
) -> Result<Vec<Notation>, Error> {
    let mut named = HashMap::new();
    for (node, variable) in variables.iter().zip(&problem.variables) {
        let entries = if node.is_table() { node.entries()? } else { Vec::new() };
        let entry = |key: &str| entries.iter().find(|entry| entry.key() == key);
        let mut notation = entry("values").map(|list| as_typed(&list.items())).unwrap_or_default();
        if let Some((range, step)) = entry("range").zip(entry("step")) {
            notation.is_real = !variable.integer && as_typed(&[range.items()[0], *step]).is_real;
        } else if variable.levels.is_none() {
            notation.is_real = !variable.integer;
        }
        named.insert(node.key().to_string(), notation);
        let mut properties = HashMap::<&str, Vec<Node>>::new();
        for choices in entry("choices").into_iter().filter(|choices| choices.is_table()) {
            for choice in choices.entries()? {
                for property in choice.entries()? {
                    properties.entry(property.key()).or_default().push(property);
                }
            }
        }
        for (name, values) in properties {
            named.insert(format!("{}.{name}", node.key()), as_typed(&values));
        }
    }
    named.extend(definitions.iter().map(|node| (node.key().into(), as_typed(&[*node]))));
    let notation = |(place, (name, slot)): (usize, &(std::sync::Arc<str>, Slot))| {
        let mut notation = named.remove(&name[..]).unwrap_or_default();
        if let (Slot::Column, Some(fit)) = (slot, fit) {
            notation.is_real = fit.column(place).iter().any(|x| x.fract() != 0.0);
        }
        if matches!(slot, Slot::Definition(_) | Slot::Column) {
            notation.tolerance = TOLERANCE;
        }
        notation
    };
    let mut notations: Vec<Notation> = sheet.slots.iter().enumerate().map(notation).collect();
    let are_real = sheet.spread_reals(notations.iter().map(|it| it.is_real).collect());
    notations.iter_mut().zip(are_real).for_each(|(it, is_real)| it.is_real = is_real);
    Ok(notations)
}
