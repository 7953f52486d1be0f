//! Which of Python's choices an earlier journal meant. A name such as `function 2` or `1` does not
//! tell, so the header also keeps a fingerprint of each choice (see `_choices.py`).

use evo_core::{Levels, Problem, Variable};
use evo_journal::Header;

/// For each variable, the fingerprints of its choices. A choice that the user has named has none.
pub(crate) type Fingerprints = Vec<Vec<Option<String>>>;

const ADVICE: &str = "To give choices lasting names, pass Choice a dict";

struct Choice<'a> {
    name: &'a str,
    fingerprint: Option<&'a str>,
    /// Whether the fingerprint covers the whole object, and no other choice shares it.
    is_distinct: bool,
}

impl Choice<'_> {
    fn type_name(&self) -> Option<&str> {
        self.fingerprint?.split(':').next()
    }

    fn is_same_as(&self, old: &Choice, old_place: usize) -> bool {
        match (self.fingerprint, old.fingerprint) {
            (Some(new), Some(earlier)) if new != earlier => false,
            (Some(_), Some(_)) if self.is_distinct && old.is_distinct => true,
            (Some(_), _) if self.type_name() != Some("str") => {
                self.name == old.name && !old.name.ends_with(&format!(" {old_place}"))
            }
            _ => self.name == old.name,
        }
    }
}

fn choices(header: &Header, variable: usize) -> Vec<Choice<'_>> {
    let Some(Levels::Choices(names)) = &header.problem.variables[variable].levels else {
        return Vec::new();
    };
    let fingerprint = |place: usize| header.source["choices"][variable][place].as_str();
    let mut counts = std::collections::HashMap::<_, usize>::new();
    (0..names.len()).for_each(|place| *counts.entry(fingerprint(place)).or_default() += 1);
    let mut choices = Vec::new();
    for (place, name) in names.iter().enumerate() {
        let fingerprint = fingerprint(place);
        let is_whole = fingerprint.is_some_and(|it| !it.ends_with('?'));
        choices.push(Choice {
            name,
            fingerprint,
            is_distinct: is_whole && counts[&fingerprint] == 1,
        });
    }
    choices
}

fn shown(variable: &Variable, place: usize) -> String {
    variable.name.clone().unwrap_or(format!("x[{place}]"))
}

/// For two headers of the same problem: an error if a choice has become another one, and a warning
/// where that cannot be told.
pub(crate) fn check_resume(old: &Header, new: &Header) -> Result<Vec<String>, String> {
    let mut warnings = Vec::new();
    for (index, variable) in new.problem.variables.iter().enumerate() {
        let (earlier, now, variable) =
            (choices(old, index), choices(new, index), shown(variable, index));
        let mut doubtful = Vec::new();
        for (place, (was, is)) in earlier.iter().zip(&now).enumerate() {
            if is.is_same_as(was, place) {
                continue;
            }
            let has_moved = was.fingerprint != is.fingerprint
                && was.fingerprint.is_some()
                && (now.iter().any(|it| it.fingerprint == was.fingerprint)
                    || earlier.iter().any(|it| it.fingerprint == is.fingerprint));
            if has_moved || was.type_name().is_some_and(|it| Some(it) != is.type_name()) {
                return Err(format!(
                    "the choice {:?} of {variable} was another object then",
                    was.name
                ));
            }
            doubtful.push(was.name);
        }
        if !doubtful.is_empty() {
            warnings.push(format!(
                "cannot tell whether the choices {doubtful:?} of {variable} are the objects that the journal was made with; if they are not, this run's results are wrong. {ADVICE}"
            ));
        }
    }
    Ok(warnings)
}

/// The `new` problem with each choice under the name that it has in the `old` journal, and warnings
/// about those that cannot be found there.
pub(crate) fn as_named_in(old: &Header, new: &Header) -> (Problem, Vec<String>) {
    let (mut problem, mut warnings) = (new.problem.clone(), Vec::new());
    for (index, variable) in problem.variables.iter_mut().enumerate() {
        // Variables are matched as `Earlier::read` matches them.
        let others = &old.problem.variables;
        let counterpart = match others.get(index) {
            Some(other) if other.name.is_none() || variable.name.is_none() => Some(index),
            _ => others.iter().position(|it| it.name.is_some() && it.name == variable.name),
        };
        let (Some(counterpart), Some(Levels::Choices(_))) = (counterpart, &variable.levels) else {
            continue;
        };
        let (earlier, now) = (choices(old, counterpart), choices(new, index));
        let old_name = |choice: &Choice| {
            let found =
                earlier.iter().enumerate().find(|(place, it)| choice.is_same_as(it, *place));
            // No journal has a name that is only a NUL character.
            found.map_or("\0", |(_, it)| it.name).to_string()
        };
        let names: Vec<String> = now.iter().map(old_name).collect();
        let is_lost = |name: &&str| {
            !names.iter().any(|it| it == name) && now.iter().any(|it| it.name == *name)
        };
        let lost: Vec<&str> = earlier.iter().map(|it| it.name).filter(is_lost).collect();
        if !lost.is_empty() {
            warnings.push(format!(
                "the earlier results of the choices {lost:?} of {} are left out, because those may have been other objects. {ADVICE}",
                shown(variable, index)
            ));
        }
        variable.levels = Some(Levels::Choices(names));
    }
    (problem, warnings)
}
