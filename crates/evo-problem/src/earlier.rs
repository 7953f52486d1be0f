//! Imports the evaluations of an earlier run into a problem that may have changed since.

use std::path::Path;
use std::sync::Arc;

use evo_core::{Problem, Rounding, Variable};
use evo_journal::{Entry, Output, Reader};
use evo_program::text::canonical;
use evo_program::{Reading, Value};

use crate::importer::Importer;
use crate::table::points;
use crate::{Error, ProblemFile};

/// The evaluations and points imported from an earlier journal or a table.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Earlier {
    /// The evaluations, converted to the current problem.
    pub entries: Vec<Entry>,
    /// Points to evaluate first. These are the points that have no results yet, and the best points
    /// that the problem no longer allows, moved to the nearest allowed values.
    pub first_points: Vec<Vec<f64>>,
    /// Messages for the user: how many points were imported or left out and why, and any warnings.
    pub notes: Vec<String>,
    /// Whether any points were left out, or there are warnings.
    pub has_caveats: bool,
}

type ProblemAndFile<'a> = (&'a Problem, Option<&'a ProblemFile>);

impl Earlier {
    /// Reads a `journal` for a `problem`. Variables are matched by name, or by position if they
    /// have no names.
    ///
    /// If the problem's `file` is given, its formulas are applied to the recorded outputs, and
    /// `journal` may also be a table with one column per variable. Otherwise the recorded objective
    /// and constraint values are used unchanged.
    pub fn read(
        journal: &Path,
        problem: &Problem,
        file: Option<&ProblemFile>,
    ) -> Result<Self, Error> {
        let refusal = |reason: String| {
            Error(format!("cannot import the points of {}: {reason}", journal.display()))
        };
        if let Some(file) = file.filter(|_| points::is_table(journal)) {
            return points::read(journal, file);
        }
        let reader = Reader::open(journal).map_err(|error| Error(error.to_string()))?;
        let (old_problem, old_file) = (
            reader.header().problem.clone(),
            ProblemFile::of_journal(&reader.header().source, journal).ok(),
        );
        let (old, new) = ((&old_problem, old_file.as_ref()), (problem, file));
        check(old, new).map_err(refusal)?;
        let mut importer = Importer::new(problem);
        for entry in reader {
            let entry = entry.map_err(|error| Error(error.to_string()))?;
            if !entry.is_skipped(&old_problem) {
                import_entry(entry, old, new, &mut importer)
                    .unwrap_or_else(|reason| importer.leave_out(reason));
            }
        }
        let mut earlier = importer.finish(journal);
        if old_file
            .as_ref()
            .zip(file)
            .is_some_and(|(old, new)| program_text(old) != program_text(new))
        {
            earlier.notes.push(
                "the command or the templates have changed since that run, but its outputs are \
                 assumed to be still valid"
                    .into(),
            );
        }
        earlier.has_caveats |= earlier.notes.len() > 1;
        Ok(earlier)
    }
}

/// The words of the command, followed by the text of each template.
fn program_text(file: &ProblemFile) -> Option<Vec<&[u8]>> {
    let simulator = file.contents.simulator.as_ref()?;
    let templates = simulator.program.recipe().templates.iter();
    let texts =
        templates.filter_map(|(name, _)| file.attachments.files.get(&*name.to_string_lossy()));
    Some(simulator.words.iter().map(String::as_bytes).chain(texts.map(Vec::as_slice)).collect())
}

fn slot_of(name: &str, file: Option<&ProblemFile>) -> Option<usize> {
    file?.contents.sheet.slots.iter().position(|(other, _)| canonical(other) == canonical(name))
}

/// The index in `problem` of the variable that matches `variable`, whose own index is `place`.
fn matching_variable(variable: &Variable, place: usize, problem: &Problem) -> Option<usize> {
    match (&variable.name, problem.variables.get(place)) {
        (name, Some(other)) if name.is_none() || other.name.is_none() || *name == other.name => {
            Some(place)
        }
        (name, _) => {
            problem.variables.iter().position(|other| name.is_some() && other.name == *name)
        }
    }
}

fn check(old: ProblemAndFile, new: ProblemAndFile) -> Result<(), String> {
    let lacks =
        |from: ProblemAndFile, to: ProblemAndFile, is_excused: &dyn Fn(&Variable) -> bool| {
            let is_missing = |(place, variable): &(usize, &Variable)| {
                let is_defined =
                    variable.name.as_ref().is_some_and(|name| slot_of(name, to.1).is_some());
                matching_variable(variable, *place, to.0).is_none()
                    && !is_defined
                    && !is_excused(variable)
            };
            from.0
                .variables
                .iter()
                .enumerate()
                .find(is_missing)
                .map(|(place, it)| it.name.clone().unwrap_or(format!("x[{place}]")))
        };
    if let Some(name) = lacks(new, old, &|variable| variable.start.is_some()) {
        return Err(format!(
            "the earlier run has no `{name}`; set this variable's `start` to the value that it had \
             in that run"
        ));
    }
    if let Some(name) = lacks(old, new, &|_| new.1.is_some_and(|file| !file.has_program())) {
        return Err(format!("the earlier run has the variable `{name}`, which this problem lacks"));
    }
    let shape = |it: &Problem| {
        (it.signs().len(), it.constraints.inequalities, it.constraints.equalities, it.residuals)
    };
    if new.1.is_none() && shape(old.0) != shape(new.0) {
        return Err(
            "the earlier run has a different number of objectives, constraints or residuals".into(),
        );
    }
    Ok(())
}

/// Rounds `x` as the template fields of `file` did. Older releases recorded the unrounded point.
fn round_as_simulated(x: &mut [f64], file: &ProblemFile) {
    let roundings = file.contents.simulator.iter().flat_map(|simulator| &simulator.roundings);
    for ((x, variable), rounding) in x.iter_mut().zip(&file.problem().variables).zip(roundings) {
        *x = match rounding.filter(|_| variable.rounding.is_none()) {
            // Those releases dropped the decimal point where that made room for another digit.
            Some(Rounding::Characters(width)) if format!("{x:.0}").len() == usize::from(width) => {
                Rounding::Decimals(0).round(*x)
            }
            Some(rounding) => rounding.round(*x),
            None => *x,
        };
    }
}

fn import_entry(
    mut entry: Entry,
    old: ProblemAndFile,
    new: ProblemAndFile,
    importer: &mut Importer,
) -> Result<(), String> {
    if entry.error.is_some() && entry.outputs.is_empty() {
        return Err("the evaluation failed".into());
    }
    let mut memory = old.1.map_or(Vec::new(), |file| file.values_without_outputs(&entry.x));
    if let Some(file) = old.1 {
        round_as_simulated(&mut entry.x, file);
        memory.iter_mut().zip(&entry.x).for_each(|(slot, x)| *slot = *x);
    }
    let coordinate = |(place, variable): (usize, &Variable)| {
        let value = match matching_variable(variable, place, old.0)
            .map(|place| (&old.0.variables[place], entry.x[place]))
        {
            Some((earlier, x)) => match (earlier.choice(x), variable.choice(0.0)) {
                (None, None) => Some(x),
                (name, _) => (0_u32..)
                    .map_while(|k| variable.choice(k.into()))
                    .position(|it| Some(it) == name)
                    .map(|k| k as f64),
            },
            None => match variable.name.as_ref().and_then(|name| slot_of(name, old.1)) {
                // A definition's number must not be mistaken for the index of a choice.
                Some(slot) => Some(memory[slot]).filter(|_| variable.choice(0.0).is_none()),
                None => variable.start,
            },
        };
        value.ok_or("outside the new ranges")
    };
    let x: Vec<f64> =
        new.0.variables.iter().enumerate().map(coordinate).collect::<Result<_, _>>()?;
    importer.admit(&x, entry.score(old.0))?;
    if new.1.is_some_and(|file| file.skipped(&x).is_some()) {
        return Err("a constraint under `require` is violated".into());
    }
    let mut imported = match new.1 {
        Some(file) => rescored(&entry, &memory, old.1, &x, file)?,
        None if entry.value.is_finite() && entry.residuals.len() < new.0.residuals => {
            return Err("the residuals were not recorded".into());
        }
        None => entry.clone(),
    };
    (imported.x, imported.seconds) = (x, entry.seconds);
    importer.earlier.entries.push(imported);
    Ok(())
}

/// Scores `entry` with the formulas of `file` at the converted point `x`. `memory` holds the slot
/// values of the old problem.
fn rescored(
    entry: &Entry,
    memory: &[f64],
    old: Option<&ProblemFile>,
    x: &[f64],
    file: &ProblemFile,
) -> Result<Entry, String> {
    let mut reading = Reading::default();
    let Some(old) = old.filter(|_| file.has_program()) else {
        return file.score(x, &reading).map_err(|_| "no outputs were recorded".into());
    };
    let now = file.values_without_outputs(x);
    let differs = |(name, value): &(&Arc<str>, Value)| {
        slot_of(name, Some(file)).is_some_and(|slot| file.value(slot, &now) != *value)
    };
    if let Some((name, _)) = old.inputs(memory).find(differs) {
        return Err(format!("the program was run with a different `{name}`"));
    }
    for (name, output) in &entry.outputs {
        let is_defined = slot_of(name, Some(old))
            .is_some_and(|slot| old.contents.sheet.outputs().all(|it| it.0 != slot));
        match output {
            Output::Number(number) if !is_defined => {
                reading.outputs.push((name.to_string(), Value::Number(*number)))
            }
            Output::List(list) if !is_defined => {
                reading.outputs.push((name.to_string(), Value::List(list.clone())))
            }
            _ => {}
        }
    }
    // A version 1 journal records no outputs. Its entries are still usable if the objective was
    // simply an output, or if the formulas have not changed.
    if let ([name], true) = (old.objective_labels(), entry.outputs.is_empty()) {
        reading.outputs.push((name.clone(), Value::Number(entry.value)));
    }
    let formulas = |file: &ProblemFile| {
        let tables = file.document.parse(|top| {
            top.entries()?
                .iter()
                .filter(|it| it.key() == "define")
                .map(|it| it.to_json())
                .collect::<Result<Vec<_>, _>>()
        });
        (file.objective_labels().to_vec(), file.constraint_labels().to_vec(), tables.ok())
    };
    file.score(x, &reading).or_else(|reason| {
        match entry.outputs.is_empty() && formulas(old) == formulas(file) {
            true => Ok(entry.clone()),
            false => Err(file
                .contents
                .sheet
                .outputs()
                .find(|it| reading.get(it.1).is_none())
                .map_or(reason, |it| format!("the output `{}` is missing", it.1))),
        }
    })
}
