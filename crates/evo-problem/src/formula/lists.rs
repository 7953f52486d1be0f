//! The interpreter for formulas that may use lists, such as a program's outputs or a fit's columns.

use std::borrow::Cow;
use std::sync::Arc;

use evo_program::text::counted;

use super::machine::Op;

/// The value of a name or of a formula.
#[derive(Debug, Clone)]
pub(crate) enum Item<'a> {
    Number(f64),
    List(Cow<'a, [f64]>),
    /// The reason that there is no value. It is reported only if a result depends on it.
    Fault(Arc<str>),
}

impl Item<'_> {
    fn fault(reason: String) -> Self {
        Self::Fault(reason.into())
    }

    /// A single number counts as a list of one.
    pub(crate) fn numbers(&self) -> Result<&[f64], String> {
        match self {
            Self::Number(number) => Ok(std::slice::from_ref(number)),
            Self::List(list) => Ok(list),
            Self::Fault(reason) => Err(reason.to_string()),
        }
    }

    fn map(self, function: impl Fn(f64) -> f64) -> Self {
        match self {
            Self::Number(number) => Self::Number(function(number)),
            Self::List(mut list) => {
                list.to_mut().iter_mut().for_each(|x| *x = function(*x));
                Self::List(list)
            }
            fault @ Self::Fault(_) => fault,
        }
    }

    fn combine(self, right: Self, function: fn(f64, f64) -> f64) -> Self {
        match (self, right) {
            (fault @ Self::Fault(_), _) | (_, fault @ Self::Fault(_)) => fault,
            (left, Self::Number(b)) => left.map(|a| function(a, b)),
            (Self::Number(a), right) => right.map(|b| function(a, b)),
            (Self::List(left), Self::List(right)) if left.len() != right.len() => {
                Self::fault(format!(
                    "lists of {} and {} cannot be combined item by item, because their lengths \
                     differ",
                    left.len(),
                    counted(right.len(), "number")
                ))
            }
            (Self::List(mut left), Self::List(right)) => {
                left.to_mut().iter_mut().zip(&*right).for_each(|(a, &b)| *a = function(*a, b));
                Self::List(left)
            }
        }
    }

    fn reduce(self, function: impl Fn(&[f64]) -> f64) -> Self {
        match self.numbers() {
            Ok([]) => Self::fault("a list is empty".into()),
            Ok(list) => Self::Number(function(list)),
            Err(_) => self,
        }
    }

    fn pick(self, position: Self) -> Self {
        match (self.numbers(), position.numbers()) {
            (Err(_), _) => self,
            (_, Err(_)) => position,
            (Ok(list), Ok(&[at]))
                if at.fract() == 0.0 && (1.0..=list.len() as f64).contains(&at.abs()) =>
            {
                Self::Number(
                    list[if at > 0.0 { at as usize - 1 } else { list.len() - -at as usize }],
                )
            }
            (Ok(list), Ok(&[at])) => Self::fault(format!(
                "a list of {} has no item {at}; the first item is 1, and the last is -1",
                counted(list.len(), "number")
            )),
            _ => Self::fault("the position in [ ] is a list, but must be one number".into()),
        }
    }
}

/// Runs `code` on `memory`, which holds the slots followed by the stack. `name` gives a slot's
/// name.
pub(super) fn run<'a>(code: &[Op], memory: &mut Vec<Item>, name: impl Fn(usize) -> &'a str) {
    // An error names only the definition where it arose, not those that inherit it.
    let mut is_passed_on = false;
    for op in code {
        let mut pop = || memory.pop().unwrap_or(Item::Number(f64::NAN));
        let item = match *op {
            Op::Number(number) => Item::Number(number),
            Op::Load(slot) => {
                is_passed_on |= matches!(memory[slot], Item::Fault(_));
                memory[slot].clone()
            }
            Op::Unary(function) | Op::Round(function) => pop().map(function),
            Op::Binary(function) => {
                let right = pop();
                pop().combine(right, function)
            }
            Op::Reduce(function) => pop().reduce(function),
            Op::Length => pop().reduce(|list| list.len() as f64),
            Op::Index => {
                let position = pop();
                pop().pick(position)
            }
            Op::Store(slot) => {
                memory[slot] = match (pop(), std::mem::take(&mut is_passed_on)) {
                    (Item::Fault(reason), false) => {
                        Item::fault(format!("in the definition of `{}`, {reason}", name(slot)))
                    }
                    (item, _) => item,
                };
                continue;
            }
        };
        memory.push(item);
    }
}
