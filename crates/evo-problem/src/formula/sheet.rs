//! All formulas of a file, linked into one program.

use std::sync::Arc;

use evo_program::text::counted;

use super::lists::{self, Item};
use super::machine::{self, Op};

/// What a formula depends on, through any definitions.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Uses {
    pub(crate) variables: bool,
    pub(crate) columns: bool,
    pub(crate) outputs: bool,
}

/// Where the value of a name comes from.
#[derive(Debug, Clone)]
pub(crate) enum Slot {
    Variable,
    /// A categorical variable, which formulas can use only through its properties.
    Choice,
    /// The slot of the variable, and the property's number for each choice.
    Property(usize, Vec<f64>),
    Definition(Uses),
    Column,
    Output,
}

#[derive(Debug, Default, Clone)]
pub(crate) struct Code {
    pub(super) ops: Vec<Op>,
    pub(crate) uses: Uses,
}

/// The compiled formulas. Each name has a slot for its value. The variables, properties and
/// definitions come first, and then the columns and outputs in the order of their first use.
#[derive(Debug, Default)]
pub(crate) struct Sheet {
    pub(crate) slots: Vec<(Arc<str>, Slot)>,
    pub(super) definitions: Vec<Op>,
    /// The code that pushes the objectives and the constraints onto the stack.
    pub(super) results: Vec<Op>,
    pub(crate) objectives: Vec<String>,
    /// Each constraint as it was written: the inequalities, and then the equalities.
    pub(crate) labels: Vec<String>,
    pub(crate) equalities: usize,
    /// The indices of the constraints under `require`.
    pub(crate) required: Vec<usize>,
    /// For each slot, whether a formula or the program reads it.
    pub(crate) is_used: Vec<bool>,
}

impl Sheet {
    /// The slots of the program's outputs, with their names.
    pub(crate) fn outputs(&self) -> impl Iterator<Item = (usize, &Arc<str>)> {
        let is_output = |(_, (_, slot)): &(usize, &(_, Slot))| matches!(slot, Slot::Output);
        self.slots.iter().enumerate().filter(is_output).map(|(place, (name, _))| (place, name))
    }

    /// Given which slots hold real numbers, also marks each definition that depends on one of them,
    /// unless it does so only through `floor`, `ceil` or `len`.
    pub(crate) fn spread_reals(&self, mut are_real: Vec<bool>) -> Vec<bool> {
        let mut stack = Vec::new();
        for op in &self.definitions {
            let mut pop = || stack.pop().unwrap_or(false);
            let is_real = match *op {
                Op::Number(_) => false,
                Op::Load(slot) => are_real[slot],
                Op::Unary(_) | Op::Reduce(_) => pop(),
                Op::Round(_) | Op::Length => {
                    pop();
                    false
                }
                Op::Binary(_) | Op::Index => pop() | pop(),
                Op::Store(slot) => {
                    are_real[slot] |= pop();
                    continue;
                }
            };
            stack.push(is_real);
        }
        are_real
    }

    /// The number in slot `place` at `x`, if that is a variable or a property.
    fn given(&self, place: usize, x: &[f64]) -> f64 {
        let number = match &self.slots[place].1 {
            Slot::Property(variable, numbers) => numbers.get(x[*variable] as usize),
            _ => x.get(place),
        };
        number.copied().unwrap_or(f64::NAN)
    }

    /// Fills `memory` with the slot values at `x`, followed by the objectives and the constraints.
    /// Outputs and columns are NaN.
    pub(crate) fn evaluate(&self, x: &[f64], memory: &mut Vec<f64>) {
        x.clone_into(memory);
        memory.extend((x.len()..self.slots.len()).map(|place| self.given(place, x)));
        machine::run(&self.definitions, memory);
        machine::run(&self.results, memory);
    }

    /// The slot values at `x`. `outside` supplies the values of the outputs and the columns.
    pub(crate) fn items<'a>(
        &self,
        x: &[f64],
        outside: impl Fn(usize) -> Item<'a>,
    ) -> Vec<Item<'a>> {
        let item = |(place, (_, slot)): (usize, &(_, Slot))| match slot {
            Slot::Column | Slot::Output => outside(place),
            _ => Item::Number(self.given(place, x)),
        };
        let mut items = self.slots.iter().enumerate().map(item).collect();
        lists::run(&self.definitions, &mut items, |slot| &self.slots[slot].0);
        items
    }

    /// The value of `code`, given the [`items`](Self::items) of a point.
    pub(crate) fn value<'a>(&self, code: &Code, items: &mut Vec<Item<'a>>) -> Item<'a> {
        lists::run(&code.ops, items, |_| "");
        items.pop().unwrap_or(Item::Number(f64::NAN))
    }

    /// The objectives and then the constraints, or why one of them is not a single number.
    pub(crate) fn results(&self, items: &mut Vec<Item>) -> Result<Vec<f64>, String> {
        lists::run(&self.results, items, |_| "");
        let number = |(item, label): (Item, &String)| match item.numbers() {
            Ok(&[number]) => Ok(number),
            Ok(list) => Err(format!(
                "`{label}` is a list of {}, but must be one number; use min, max, sum, mean or [ ]",
                counted(list.len(), "number")
            )),
            Err(reason) => Err(format!("`{label}` has no value: {reason}")),
        };
        items
            .drain(self.slots.len()..)
            .zip(self.objectives.iter().chain(&self.labels))
            .map(number)
            .collect()
    }

    /// For each slot, whether one of the `codes` reads it, directly or through a definition.
    pub(crate) fn reads<'a>(&self, codes: impl IntoIterator<Item = &'a Code>) -> Vec<bool> {
        let (mut is_read, mut is_needed) = (vec![false; self.slots.len()], true);
        for op in codes.into_iter().flat_map(|code| &code.ops).chain(self.definitions.iter().rev())
        {
            match *op {
                Op::Store(slot) => is_needed = is_read[slot],
                Op::Load(slot) => is_read[slot] |= is_needed,
                _ => {}
            }
        }
        is_read
    }
}
