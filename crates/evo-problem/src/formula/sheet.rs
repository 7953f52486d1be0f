//! All formulas of a file, linked into one program.

use std::cell::Cell;
use std::collections::HashMap;

use super::lexer::Relation;
use super::machine::{self, Op};
use super::parser::{Formula, parse};
use super::{Fault, canonical};
use crate::Error;
use crate::document::Node;

thread_local! {
    static MEMORY: Cell<Vec<f64>> = const { Cell::new(Vec::new()) };
}

/// An entry of `[define]`.
pub(crate) enum Definition<'a> {
    Constant(Node<'a>, f64),
    Formula(Node<'a>),
}

/// The slots are the variables, the definitions, and then the program's outputs.
#[derive(Debug, Default)]
pub(crate) struct Sheet {
    code: Vec<Op>,
    first_output: usize,
    /// The names that the program has to give.
    pub(crate) outputs: Vec<String>,
    /// Each constraint as it was written: the inequalities, and then the equalities.
    pub(crate) labels: Vec<String>,
    pub(crate) equalities: usize,
    pub(crate) unused_variables: Vec<usize>,
}

struct Linker {
    sheet: Sheet,
    slots: HashMap<String, usize>,
    /// The name of each slot.
    names: Vec<String>,
    has_program: bool,
}

fn sides<'a>(node: &Node<'a>) -> Result<Vec<(Formula<'a>, Option<Relation>)>, Error> {
    parse(node.text()?).map_err(|Fault(at, message)| node.error_within(at, &message))
}

impl Sheet {
    pub(crate) fn new(
        variables: &[Node],
        definitions: &[Definition],
        objective: Node,
        constraints: &[Node],
        has_program: bool,
    ) -> Result<Self, Error> {
        let mut linker = Linker {
            sheet: Self::default(),
            slots: HashMap::new(),
            names: Vec::new(),
            has_program,
        };
        let defined = definitions
            .iter()
            .map(|(Definition::Constant(node, _) | Definition::Formula(node))| node);
        variables.iter().chain(defined).try_for_each(|node| linker.declare(node))?;
        linker.sheet.first_output = linker.names.len();
        linker.define(definitions)?;
        let objective = linker.plain(&objective)?;
        linker.sheet.code.extend(objective);
        linker.constrain(constraints)?;
        let mut sheet = linker.sheet;
        let mut used = vec![has_program; variables.len()];
        loads(&sheet.code)
            .filter(|&slot| slot < variables.len())
            .for_each(|slot| used[slot] = true);
        sheet.unused_variables = (0..used.len()).filter(|&slot| !used[slot]).collect();
        Ok(sheet)
    }

    /// The objective at `x`, given the program's `outputs`.
    pub(crate) fn evaluate(&self, x: &[f64], outputs: &[f64], constraints: &mut [f64]) -> f64 {
        let mut memory = MEMORY.take();
        x.clone_into(&mut memory);
        memory.resize(self.first_output, 0.0);
        memory.extend_from_slice(outputs);
        let results = memory.len();
        machine::run(&self.code, &mut memory);
        constraints.copy_from_slice(&memory[results + 1..]);
        let value = memory[results];
        MEMORY.set(memory);
        value
    }
}

fn loads(code: &[Op]) -> impl Iterator<Item = usize> {
    code.iter().filter_map(|op| if let Op::Load(slot) = op { Some(*slot) } else { None })
}

impl Linker {
    fn declare(&mut self, node: &Node) -> Result<(), Error> {
        let name = node.key();
        if !super::is_name(name) {
            return Err(node.key_error(format!(
                "`{name}` cannot be a name; use letters, digits and `_`, and begin with a letter"
            )));
        }
        if name == "pi" || self.slots.insert(canonical(name), self.names.len()).is_some() {
            return Err(node.key_error(format!("`{name}` has a meaning already")));
        }
        self.names.push(name.into());
        Ok(())
    }

    fn link(&mut self, formula: &Formula, node: &Node) -> Result<Vec<Op>, Error> {
        let mut resolve = |(at, name): (usize, &str)| match self.slots.get(&canonical(name)) {
            Some(&slot) => Ok(Op::Load(slot)),
            None if name == "pi" || name == "π" => Ok(Op::Number(std::f64::consts::PI)),
            None if self.has_program => {
                self.slots.insert(canonical(name), self.names.len());
                self.names.push(name.into());
                self.sheet.outputs.push(name.into());
                Ok(Op::Load(self.names.len() - 1))
            }
            None => {
                let hint = match name {
                    "e" => "write `exp(1)` for Euler's number".into(),
                    _ => evo_catalog::suggest(
                        name,
                        self.names.iter().map(String::as_str).chain(["pi"]),
                    ),
                };
                Err(node.error_within(at, &format!("unknown variable `{name}`; {hint}")))
            }
        };
        formula
            .code
            .iter()
            .map(|&op| if let Op::Load(name) = op { resolve(formula.names[name]) } else { Ok(op) })
            .collect()
    }

    fn plain(&mut self, node: &Node) -> Result<Vec<Op>, Error> {
        let (formula, relation) = &sides(node)?[0];
        match relation {
            None => self.link(formula, node),
            Some(_) => {
                Err(node.error_within(formula.span.end, "a comparison belongs in `subject_to`"))
            }
        }
    }

    /// Emits each definition after those that it uses, in whatever order they are written.
    fn define(&mut self, definitions: &[Definition]) -> Result<(), Error> {
        let first = self.sheet.first_output - definitions.len();
        let mut compile = |definition: &Definition| match definition {
            Definition::Constant(_, number) => Ok(vec![Op::Number(*number)]),
            Definition::Formula(node) => self.plain(node),
        };
        let codes: Vec<Vec<Op>> = definitions.iter().map(&mut compile).collect::<Result<_, _>>()?;
        let uses = |index: usize| {
            loads(&codes[index])
                .filter_map(|slot| slot.checked_sub(first))
                .filter(|&used| used < codes.len())
        };
        let (mut entered, mut emitted) = (vec![false; codes.len()], vec![false; codes.len()]);
        let mut stack: Vec<usize> = (0..codes.len()).rev().collect();
        while let Some(&index) = stack.last() {
            if !std::mem::replace(&mut entered[index], true) {
                if let Some(used) = uses(index).find(|&used| entered[used] && !emitted[used]) {
                    let (Definition::Constant(node, _) | Definition::Formula(node)) =
                        &definitions[used];
                    return Err(
                        node.key_error(format!("`{}` is defined through itself", node.key()))
                    );
                }
                stack.extend(uses(index).filter(|&used| !emitted[used]));
                continue;
            }
            if !std::mem::replace(&mut emitted[index], true) {
                self.sheet.code.extend(codes[index].iter().chain(&[Op::Store(first + index)]));
            }
            stack.pop();
        }
        Ok(())
    }

    /// Each relation becomes `left - right`, turned so that at most 0 means that it holds.
    fn constrain(&mut self, constraints: &[Node]) -> Result<(), Error> {
        let mut rows = Vec::new();
        for node in constraints {
            let sides = sides(node)?;
            if sides.len() == 1 {
                return Err(node.error("a constraint needs `<=`, `>=` or `==`"));
            }
            for ((left, relation), (right, _)) in sides.iter().zip(&sides[1..]) {
                let subtract: fn(f64, f64) -> f64 =
                    if *relation == Some(Relation::AtLeast) { |a, b| b - a } else { |a, b| a - b };
                let code =
                    [self.link(left, node)?, self.link(right, node)?, vec![Op::Binary(subtract)]]
                        .concat();
                let words: Vec<&str> =
                    node.text()?[left.span.start..right.span.end].split_whitespace().collect();
                rows.push((*relation == Some(Relation::Equal), words.join(" "), code));
            }
        }
        rows.sort_by_key(|row| row.0);
        for (is_equality, label, code) in rows {
            self.sheet.equalities += usize::from(is_equality);
            self.sheet.labels.push(label);
            self.sheet.code.extend(code);
        }
        Ok(())
    }
}
