//! One evaluation of a problem file.

use std::borrow::Cow;
use std::cell::Cell;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use evo_journal::{Entry, Output};
use evo_program::text::{canonical, shortened};
use evo_program::{Reading, Transcript, Value};

use crate::formula::{Item, Sheet, Slot};
use crate::{Failure, ProblemFile};

/// At most this many definitions are recorded with each evaluation.
const MOST_RECORDED: usize = 1000;

thread_local! {
    static MEMORY: Cell<Vec<f64>> = const { Cell::new(Vec::new()) };
}

impl ProblemFile {
    /// Returns the objective value at `x`, and writes each constraint's value to `constraints`.
    /// Setting `cancel` stops a running program and its child processes.
    pub fn evaluate(
        &self,
        x: &[f64],
        constraints: &mut [f64],
        cancel: &AtomicBool,
    ) -> Result<f64, Failure> {
        let (problem, sheet) = (self.problem(), &self.contents.sheet);
        if (x.len(), constraints.len()) != (problem.variables.len(), sheet.labels.len())
            || problem.objectives.is_some()
        {
            return Err(Failure::CannotStart(
                "the point or the constraint buffer has the wrong length, or the problem has \
                 several objectives"
                    .into(),
            ));
        }
        if self.has_program() || self.data().is_some() || !sheet.required.is_empty() {
            let entry = self.answer(x, None, cancel)?;
            constraints.copy_from_slice(&entry.constraints);
            return entry
                .error
                .filter(|_| entry.outputs.is_empty())
                .map_or(Ok(entry.value), |it| Err(Failure::AtPoint(it)));
        }
        let mut memory = MEMORY.take();
        sheet.evaluate(x, &mut memory);
        constraints.copy_from_slice(&memory[sheet.slots.len() + 1..]);
        let value = memory[sheet.slots.len()];
        MEMORY.set(memory);
        Ok(value)
    }

    /// Evaluates `x`, and returns the full journal entry. If the program fails at `x`, the entry
    /// holds the error. The evaluation's folder is kept in `root`, which comes from
    /// [`Folders`](crate::Folders).
    pub fn answer(
        &self,
        x: &[f64],
        root: Option<&Path>,
        cancel: &AtomicBool,
    ) -> Result<Entry, Failure> {
        self.transcribe(x, root, cancel).0
    }

    /// Like [`answer`](Self::answer), but also returns what was sent to the program and received.
    pub fn transcribe(
        &self,
        x: &[f64],
        root: Option<&Path>,
        cancel: &AtomicBool,
    ) -> (Result<Entry, Failure>, Transcript) {
        if x.len() != self.problem().variables.len() {
            return (
                Err(Failure::CannotStart("the point has the wrong length".into())),
                Transcript::default(),
            );
        }
        if let Some(entry) = self.skipped(x) {
            return (Ok(entry), Transcript::default());
        }
        let Some(program) = self.program() else {
            return (
                self.score(x, &Reading::default()).map_err(Failure::AtPoint),
                Transcript::default(),
            );
        };
        let (started, memory) = (Instant::now(), self.values_without_outputs(x));
        let inputs: Vec<Value> = self.inputs(&memory).map(|(_, value)| value).collect();
        let (result, mut transcript) =
            program.run(&inputs, root, cancel, |reading| self.score(x, &reading));
        transcript
            .warnings
            .extend(self.field_error().map(|it| format!("a field is not filled in: {it}")));
        let entry = match result {
            Ok(mut entry) => {
                entry.error = entry.error.map(|reason| transcript.explain(&reason));
                Ok(entry)
            }
            Err(Failure::AtPoint(reason)) => {
                // Constraints that use no output can still guide the search.
                let mut entry = Entry::failed(reason);
                entry.constraints =
                    memory[memory.len() - self.constraint_labels().len()..].to_vec();
                Ok(entry)
            }
            other => other,
        };
        let finish = |mut entry: Entry| {
            (entry.seconds, entry.folder) =
                (Some(started.elapsed().as_secs_f64()), transcript.folder.clone());
            entry.warnings.clone_from(&transcript.warnings);
            entry
        };
        (entry.map(finish), transcript)
    }

    /// The entry for a point that violates a constraint under `require`, and so is not evaluated.
    #[doc(hidden)]
    pub fn skipped(&self, x: &[f64]) -> Option<Entry> {
        let Sheet { required, labels, .. } = &self.contents.sheet;
        required.first()?;
        let memory = self.values_without_outputs(x);
        let constraints = &memory[memory.len() - labels.len()..];
        let broken =
            required.iter().find(|&&row| constraints[row].is_nan() || constraints[row] > 0.0)?;
        let mut entry =
            Entry::failed(format!("the point breaks `{}`, which is required", labels[*broken]));
        entry.constraints = constraints.to_vec();
        // A required constraint that is NaN counts as violated.
        entry.constraints[*broken] = constraints[*broken].min(f64::INFINITY);
        Some(entry)
    }

    /// The slots, objectives and constraints at `x`. Those that need an output are NaN.
    pub(crate) fn values_without_outputs(&self, x: &[f64]) -> Vec<f64> {
        let mut memory = Vec::new();
        self.contents.sheet.evaluate(x, &mut memory);
        memory
    }

    /// The value that a template gets for `slot`.
    pub(crate) fn value(&self, slot: usize, memory: &[f64]) -> Value {
        match self.contents.sheet.slots[slot].1 {
            Slot::Choice => Value::Text(
                self.problem().variables[slot].choice(memory[slot]).unwrap_or_default().into(),
            ),
            Slot::Property(variable, _) => self.contents.properties[&slot]
                .get(memory[variable] as usize)
                .cloned()
                .unwrap_or(Value::Number(f64::NAN)),
            Slot::Column => Value::List(
                self.contents.fit.as_ref().map_or(Vec::new(), |fit| fit.column(slot).to_vec()),
            ),
            _ => Value::Number(memory[slot]),
        }
    }

    /// The name and value of each input of the program.
    pub(crate) fn inputs<'a>(
        &'a self,
        memory: &'a [f64],
    ) -> impl Iterator<Item = (&'a Arc<str>, Value)> {
        let slots = self.contents.simulator.iter().flat_map(|simulator| &simulator.inputs);
        slots.map(|&slot| (&self.contents.sheet.slots[slot].0, self.value(slot, memory)))
    }

    /// Evaluates the formulas at `x` with the program's outputs. An error names the output or
    /// formula that is at fault.
    pub(crate) fn score(&self, x: &[f64], reading: &Reading) -> Result<Entry, String> {
        let (sheet, fit) = (&self.contents.sheet, self.contents.fit.as_ref());
        let (mut outputs, mut blank) = (vec![Item::Number(f64::NAN); sheet.slots.len()], None);
        for (slot, name) in sheet.outputs() {
            outputs[slot] = match reading.get(name) {
                Some(Value::Number(number)) => Item::Number(*number),
                Some(Value::List(list)) => Item::List(Cow::Borrowed(list)),
                Some(Value::Text(text)) => {
                    let fallback = format!("`{}` is not a number", shortened(text, 100));
                    let reason = reading.remark(name).unwrap_or(&fallback);
                    return Err(format!("the output `{name}` cannot be read: {reason}"));
                }
                None => return Err(why_missing(name, reading, sheet)),
            };
            let first_blank = outputs[slot].numbers()?.iter().find(|number| !number.is_finite());
            blank = blank.or(first_blank.map(|number| format!("the output `{name}` is {number}")));
        }
        let output = |slot: usize| outputs[slot].clone();
        let mut items = sheet.items(x, output);
        let results = sheet.results(&mut items)?;
        let (values, constraints) = results.split_at(sheet.objectives.len());
        let mut entry = match fit {
            Some(fit) => Entry::fitted(fit.residuals(sheet, x, output)?, constraints.to_vec()),
            None => Entry::new(values, constraints.to_vec()),
        };
        if !self.problem().losses.is_empty() {
            entry.value = self.problem().soften(&mut entry.residuals.clone());
        }
        entry.error = blank.filter(|_| entry.score(self.problem()).is_failed());
        entry.outputs = self.named(&items, reading);
        Ok(entry)
    }

    /// The values to record: the program's outputs, and then the definitions that use no column.
    fn named(&self, items: &[Item], reading: &Reading) -> Vec<(Arc<str>, Output)> {
        let slots = &self.contents.sheet.slots;
        let output = |(name, value): &(String, Value)| {
            let (key, is_read) = (canonical(name), |other: &str| {
                reading.get(other).is_some_and(|it| std::ptr::eq(it, value))
            });
            // Record an output under the formulas' spelling of its name, and skip echoes of inputs.
            let own = self.contents.sheet.outputs().map(|(_, own)| own).find(|own| is_read(own));
            let is_echo = own.is_none() && slots.iter().any(|(other, _)| canonical(other) == key);
            let name = own.cloned().unwrap_or_else(|| name[..].into());
            match value {
                Value::Number(number) if !is_echo => Some((name, Output::Number(*number))),
                Value::List(list) if !is_echo => Some((name, Output::List(list.clone()))),
                _ => None,
            }
        };
        let definitions =
            slots.iter().zip(items).filter_map(|((name, slot), item)| match (slot, item) {
                (Slot::Definition(uses), _) if uses.columns => None,
                (Slot::Definition(_), Item::Number(number)) => {
                    Some((name.clone(), Output::Number(*number)))
                }
                (Slot::Definition(_), Item::List(list)) => {
                    Some((name.clone(), Output::List(list.to_vec())))
                }
                _ => None,
            });
        reading.outputs.iter().filter_map(output).chain(definitions.take(MOST_RECORDED)).collect()
    }
}

fn why_missing(name: &str, reading: &Reading, sheet: &Sheet) -> String {
    let general = reading.remarks.iter().find(|it| it.0.is_none()).map(|it| &it.1);
    let own = sheet.slots.iter().filter(|it| !matches!(it.1, Slot::Output)).map(|it| &it.0[..]);
    let names = reading.outputs.iter().map(|it| &it.0[..]).chain(own);
    let hint = || shortened(&evo_catalog::suggest(name, names), 400);
    match (reading.remark(name), general) {
        (Some(remark), _) => format!("the output `{name}` is missing: {remark}"),
        (_, Some(remark)) if reading.outputs.is_empty() => {
            format!("the output `{name}` is missing: there is no `{name} = number`, and {remark}")
        }
        _ => format!("`{name}` is neither a variable nor an output of the program; {}", hint()),
    }
}
