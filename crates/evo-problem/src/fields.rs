//! Checks the `{name}` fields of a command and its templates, and finds how they round variables.

use std::collections::{HashMap, HashSet};

use evo_core::{Rounding, Variable};
use evo_program::text::{canonical, shortened};
use evo_program::{Braces, Recipe, Role};

use crate::formula::{Linker, Slot};

const MOST_WARNINGS: usize = 10;
/// Only names of these lengths are checked for a one-letter typo.
const MISSPELLABLE: std::ops::RangeInclusive<usize> = 3..=40;
/// Limits the comparisons with known names that share one of the [`forms`] of a name.
const MOST_NEIGHBOURS: usize = 8;

/// Every text in braces, with the path of its template, or `None` if it is in the command.
fn all_braces(recipe: &Recipe) -> impl Iterator<Item = (Option<&std::path::Path>, &Braces)> {
    let words = recipe.steps().flat_map(|step| step.1).map(|word| (None, word));
    let files = recipe.templates.iter().map(|(path, template)| (Some(path.as_path()), template));
    words.chain(files).flat_map(|(path, it)| it.braces().iter().map(move |braces| (path, braces)))
}

/// For each continuous variable, the finest rounding among the fields that it is filled into.
pub(crate) fn roundings(recipe: &Recipe, variables: &[Variable]) -> Vec<Option<Rounding>> {
    let mut fields = vec![Vec::new(); variables.len()];
    for (_, braces) in all_braces(recipe) {
        if let Role::Field(place, rounding) = braces.role
            && let Some(list) = fields.get_mut(place)
        {
            list.push(rounding);
        }
    }
    let finest = |(variable, fields): (&Variable, Vec<Option<Rounding>>)| {
        let Variable { lower, upper, integer, .. } = *variable;
        let coarseness = |it: &Rounding| it.resolution(lower) + it.resolution(upper);
        let fields: Vec<Rounding> = fields.into_iter().collect::<Option<_>>()?;
        let finest = fields.into_iter().min_by(|a, b| coarseness(a).total_cmp(&coarseness(b)));
        finest.filter(|_| !integer && variable.levels.is_none() && lower < upper)
    };
    variables.iter().zip(fields).map(finest).collect()
}

fn folded(name: &str) -> Vec<char> {
    canonical(name).to_lowercase().chars().collect()
}

/// `name` itself, and `name` with each letter deleted in turn. Two names that differ by one typo
/// have one of these forms in common.
fn forms(name: &[char]) -> impl Iterator<Item = Vec<char>> {
    let count = if name.len() <= *MISSPELLABLE.end() { name.len() } else { 0 };
    let shorter = (0..count).map(|at| [&name[..at], &name[at + 1..]].concat());
    std::iter::once(name.to_vec()).chain(shorter)
}

/// Whether `given` is `known`, perhaps with one letter added, dropped, changed or swapped.
fn is_near(given: &[char], known: &[char]) -> bool {
    let start = given.iter().zip(known).take_while(|(a, b)| a == b).count();
    let (a, b) = (&given[start..], &known[start..]);
    let end = a.iter().rev().zip(b.iter().rev()).take_while(|(a, b)| a == b).count();
    match (&a[..a.len() - end], &b[..b.len() - end]) {
        ([], []) => true,
        _ if !MISSPELLABLE.contains(&known.len()) => false,
        ([] | [_], [] | [_]) => true,
        ([a, b], [c, d]) => a == d && b == c,
        _ => false,
    }
}

/// Indexes the problem's names by their [`forms`], so that a large template takes linear time.
fn index<'a>(names: &[&'a str]) -> HashMap<Vec<char>, Vec<&'a str>> {
    let mut index = HashMap::<_, Vec<_>>::new();
    for name in names {
        forms(&folded(name)).for_each(|form| index.entry(form).or_default().push(*name));
    }
    index
}

/// Returns warnings about braces that are not filled in, and an error message for the first field
/// whose format is not supported.
pub(crate) fn check_braces(recipe: &Recipe, linker: &Linker) -> (Vec<String>, Option<String>) {
    let slots = linker.sheet.slots.iter().filter(|(_, slot)| !matches!(slot, Slot::Output));
    let names: Vec<&str> =
        slots.map(|(name, _)| &name[..]).chain(linker.columns.iter().map(String::as_str)).collect();
    let known: HashSet<String> = names.iter().map(|name| canonical(name)).collect();
    let filled = all_braces(recipe).filter(|(_, braces)| matches!(braces.role, Role::Field(..)));
    let filled: HashSet<String> = filled.map(|(_, braces)| canonical(&braces.name)).collect();
    let neighbours = std::cell::LazyCell::new(|| index(&names));
    let (mut warnings, mut field_error) = (Vec::new(), None);
    for (path, Braces { name, text, line, role, .. }) in all_braces(recipe) {
        let say = |message: String| {
            let place =
                path.map_or("the command".into(), |path| format!("{}:{line}", path.display()));
            format!("{place}: `{{{}}}` {message}", shortened(text, 60))
        };
        let is_known = known.contains(&canonical(name));
        let escape = "to keep the braces as text, double them";
        match *role {
            Role::Unsupported if is_known => {
                field_error.get_or_insert_with(|| say(format!(
                    "has a format that is not supported. The types are e, E, f, F, g, G, %, d and \
                     s, and a width or a precision must be a number up to 100; {escape}"
                )));
            }
            _ if warnings.len() >= MOST_WARNINGS => {}
            Role::OtherText if is_known => warnings.push(say(format!(
                "is not filled in, because the text after the colon does not look like a format; \
                 {escape}"
            ))),
            Role::Spaced if is_known => {
                warnings.push(say(format!(
                    "is not filled in, because of its spaces; write {{{name}}}"
                )));
            }
            Role::Foreign { .. } | Role::Spaced => {
                let (given, is_declared) =
                    (folded(name), *role == Role::Foreign { is_declared: true });
                let near = forms(&given)
                    .filter_map(|form| neighbours.get(&form))
                    .flat_map(|names| names.iter().take(MOST_NEIGHBOURS))
                    .filter(|other| is_near(&given, &folded(other)))
                    .find(|other| !(is_declared && filled.contains(&canonical(other))));
                warnings.extend(near.map(|near| match folded(near) == given {
                    true if *near != name => {
                        say(format!("is not filled in, because it is `{near}` in another case"))
                    }
                    _ => say(format!("is not filled in; did you mean `{near}`?")),
                }));
            }
            _ => {}
        }
    }
    (warnings, field_error)
}
