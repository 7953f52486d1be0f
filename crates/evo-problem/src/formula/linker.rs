//! Assigns a slot to each name, and orders the definitions by their dependencies.

use std::collections::HashMap;

use evo_program::text::{canonical, is_name};

use super::Fault;
use super::lexer::Relation;
use super::machine::Op;
use super::parser::{Formula, parse};
use super::sheet::{Code, Sheet, Slot, Uses};
use crate::Error;
use crate::document::Node;

#[derive(Default)]
pub(crate) struct Linker {
    pub(crate) sheet: Sheet,
    places: HashMap<String, usize>,
    /// The names of the data's columns.
    pub(crate) columns: Vec<String>,
    pub(crate) has_program: bool,
}

fn sides<'a>(node: &Node<'a>) -> Result<Vec<(Formula<'a>, Option<Relation>)>, Error> {
    parse(node.text()?).map_err(|Fault(at, message)| node.error_within(at, &message))
}

/// The names in a formula, in canonical form.
pub(crate) fn names_in(node: &Node) -> Result<Vec<String>, Error> {
    let sides = if node.is_text() { sides(node)? } else { Vec::new() };
    Ok(sides.iter().flat_map(|(side, _)| &side.names).map(|(_, name)| canonical(name)).collect())
}

fn loads(code: &[Op]) -> impl Iterator<Item = usize> {
    code.iter().filter_map(|op| if let Op::Load(slot) = op { Some(*slot) } else { None })
}

impl Linker {
    /// Gives the key of `node` a slot.
    pub(crate) fn declare(&mut self, node: &Node, slot: Slot) -> Result<(), Error> {
        let name = node.key();
        if !is_name(name) {
            return Err(node.key_error(format!(
                "`{name}` cannot be a name; use letters, digits and `_`, and begin with a letter"
            )));
        }
        if name == "pi" || self.places.contains_key(&canonical(name)) {
            return Err(node.key_error(format!("`{name}` has a meaning already")));
        }
        if self.columns.contains(&canonical(name)) {
            return Err(node
                .key_error(format!("`{name}` is also a column of the data; rename one of them")));
        }
        self.add(name, slot);
        Ok(())
    }

    pub(crate) fn add(&mut self, name: &str, slot: Slot) -> usize {
        self.places.insert(canonical(name), self.sheet.slots.len());
        self.sheet.slots.push((name.into(), slot));
        self.sheet.is_used.push(false);
        self.sheet.slots.len() - 1
    }

    /// Finds the slot of a declared name, a column or an output already in use, and marks it as
    /// used.
    pub(crate) fn find(&mut self, name: &str) -> Option<usize> {
        let key = canonical(name);
        let known = self.places.get(&key).copied();
        let place =
            known.or_else(|| self.columns.contains(&key).then(|| self.add(name, Slot::Column)))?;
        self.sheet.is_used[place] = true;
        if let Slot::Property(variable, _) = self.sheet.slots[place].1 {
            self.sheet.is_used[variable] = true;
        }
        Some(place)
    }

    /// Whether `name` has the form of a property of a variable.
    pub(crate) fn is_property(&self, name: &str) -> bool {
        let owner = name.split_once('.').and_then(|(owner, _)| self.places.get(&canonical(owner)));
        owner.is_some_and(|&place| {
            matches!(self.sheet.slots[place].1, Slot::Choice | Slot::Variable)
        })
    }

    pub(crate) fn unknown(&self, name: &str) -> String {
        let names = self
            .sheet
            .slots
            .iter()
            .map(|(name, _)| &name[..])
            .chain(self.columns.iter().map(String::as_str));
        let hint = match name {
            "e" => "write `exp(1)` for Euler's number".into(),
            _ => evo_catalog::suggest(name, names.chain(["pi"])),
        };
        format!(
            "unknown {} `{name}`; {hint}",
            if self.is_property(name) { "property" } else { "variable" }
        )
    }

    fn resolve(&mut self, name: &str) -> Result<Op, String> {
        match self.find(name).map(|place| (place, &self.sheet.slots[place].1)) {
            Some((_, Slot::Choice)) => Err(format!(
                "`{name}` is a choice, not a number; give each choice a numeric property, and use \
                 it as `{name}.property`"
            )),
            Some((_, Slot::Property(_, numbers))) if numbers.is_empty() => {
                Err(format!("`{name}` is text, not a number"))
            }
            Some((place, _)) => Ok(Op::Load(place)),
            None if name == "pi" || name == "π" => Ok(Op::Number(std::f64::consts::PI)),
            None if self.has_program && !self.is_property(name) => {
                Ok(Op::Load(self.add(name, Slot::Output)))
            }
            None => Err(self.unknown(name)),
        }
    }

    fn link(&mut self, formula: &Formula, node: &Node) -> Result<Vec<Op>, Error> {
        if let Some((at, need)) =
            formula.list_use.as_ref().filter(|_| !self.has_program && self.columns.is_empty())
        {
            return Err(node.error_within(
                *at,
                &format!("{need}, but only a program's outputs and a fit's columns can be lists"),
            ));
        }
        let link = |&op: &Op| {
            let Op::Load(index) = op else { return Ok(op) };
            let (at, name) = formula.names[index];
            self.resolve(name).map_err(|message| node.error_within(at, &message))
        };
        formula.code.iter().map(link).collect()
    }

    fn uses(&self, code: &[Op]) -> Uses {
        loads(code).fold(Uses::default(), |all, place| match &self.sheet.slots[place].1 {
            Slot::Definition(its) => Uses {
                variables: all.variables || its.variables,
                columns: all.columns || its.columns,
                outputs: all.outputs || its.outputs,
            },
            Slot::Column => Uses { columns: true, ..all },
            Slot::Output => Uses { outputs: true, ..all },
            _ => Uses { variables: true, ..all },
        })
    }

    /// Compiles a number, or a formula without a comparison.
    pub(crate) fn plain(&mut self, node: &Node) -> Result<Code, Error> {
        if !node.is_text() {
            let refusal = || {
                node.error(format!(
                    "`{}` must be a finite number, or a formula in quotes",
                    node.key()
                ))
            };
            let number =
                node.number().ok().filter(|number| number.is_finite()).ok_or_else(refusal)?;
            return Ok(Code { ops: vec![Op::Number(number)], uses: Uses::default() });
        }
        let (formula, relation) = &sides(node)?[0];
        if relation.is_some() {
            return Err(node.error_within(formula.span.end, "a comparison belongs in `subject_to`"));
        }
        let ops = self.link(formula, node)?;
        Ok(Code { uses: self.uses(&ops), ops })
    }

    /// Compiles the definitions, each after the ones it uses. They may be written in any order.
    pub(crate) fn define(&mut self, definitions: &[Node]) -> Result<(), Error> {
        let first = self.sheet.slots.len();
        definitions
            .iter()
            .try_for_each(|node| self.declare(node, Slot::Definition(Uses::default())))?;
        let codes: Vec<Code> =
            definitions.iter().map(|node| self.plain(node)).collect::<Result<_, _>>()?;
        let uses = |index: usize| {
            loads(&codes[index].ops)
                .filter_map(|slot| slot.checked_sub(first))
                .filter(|&used| used < codes.len())
        };
        let (mut entered, mut emitted) = (vec![false; codes.len()], vec![false; codes.len()]);
        let mut stack: Vec<usize> = (0..codes.len()).rev().collect();
        while let Some(&index) = stack.last() {
            if !std::mem::replace(&mut entered[index], true) {
                if let Some(used) = uses(index).find(|&used| entered[used] && !emitted[used]) {
                    let node = &definitions[used];
                    return Err(
                        node.key_error(format!("`{}` is defined through itself", node.key()))
                    );
                }
                stack.extend(uses(index).filter(|&used| !emitted[used]));
                continue;
            }
            if !std::mem::replace(&mut emitted[index], true) {
                let (uses, store) = (self.uses(&codes[index].ops), [Op::Store(first + index)]);
                self.sheet.slots[first + index].1 = Slot::Definition(uses);
                self.sheet.definitions.extend(codes[index].ops.iter().chain(&store));
            }
            stack.pop();
        }
        Ok(())
    }

    pub(crate) fn add_objective(&mut self, node: &Node) -> Result<(), Error> {
        self.sheet.objectives.push(node.text()?.split_whitespace().collect::<Vec<_>>().join(" "));
        let code = self.plain(node)?;
        self.sheet.results.extend(code.ops);
        Ok(())
    }

    /// Compiles each comparison to a difference that is at most 0 when an inequality holds. The
    /// `required` constraints follow the other inequalities, and the equalities come last.
    pub(crate) fn constrain(
        &mut self,
        constraints: &[Node],
        required: &[Node],
    ) -> Result<(), Error> {
        let mut rows = Vec::new();
        for (place, node) in constraints.iter().chain(required).enumerate() {
            let (sides, is_required) = (sides(node)?, place >= constraints.len());
            if sides.len() == 1 {
                return Err(node.error("a constraint needs `<=`, `>=` or `==`"));
            }
            for ((left, relation), (right, _)) in sides.iter().zip(&sides[1..]) {
                let subtract: fn(f64, f64) -> f64 =
                    if *relation == Some(Relation::AtLeast) { |a, b| b - a } else { |a, b| a - b };
                let code =
                    [self.link(left, node)?, self.link(right, node)?, vec![Op::Binary(subtract)]]
                        .concat();
                if self.uses(&code).columns {
                    return Err(node.error(
                        "a constraint must be a single number, so it cannot use a column of the \
                         data",
                    ));
                }
                if is_required && self.uses(&code).outputs {
                    return Err(node.error(
                        "`require` is checked before the program runs, so it can use only \
                         variables and definitions that need no output. Correct the name, or move \
                         this constraint to `subject_to`",
                    ));
                }
                if is_required && *relation == Some(Relation::Equal) {
                    return Err(node.error(
                        "`require` cannot hold an equality, because a search almost never meets \
                         one exactly. Move it to `subject_to`, or solve it for one variable under \
                         [define]",
                    ));
                }
                let words: Vec<&str> =
                    node.text()?[left.span.start..right.span.end].split_whitespace().collect();
                rows.push((*relation == Some(Relation::Equal), words.join(" "), code, is_required));
            }
        }
        rows.sort_by_key(|row| row.0);
        for (is_equality, label, code, is_required) in rows {
            self.sheet.required.extend(is_required.then_some(self.sheet.labels.len()));
            self.sheet.equalities += usize::from(is_equality);
            self.sheet.labels.push(label);
            self.sheet.results.extend(code);
        }
        Ok(())
    }
}
