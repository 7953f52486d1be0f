//! The lower and upper limits of Python's constraints. A journal keeps them, because it records
//! each constraint as a distance from its limit.

use evo_journal::Entry;
use serde_json::{Value, json};

/// For each row of the constraints: the place of its value, its sign and its limit.
pub(crate) type Limits = Vec<(usize, f64, f64)>;

pub(crate) fn to_source(limits: &Limits) -> Value {
    if limits.is_empty() { Value::Null } else { json!({ "limits": limits }) }
}

/// The limits in a header's `source`, if it has any.
pub(crate) fn of_source(source: &Value) -> Option<Limits> {
    serde_json::from_value(source["limits"].clone()).ok()
}

/// Converts the constraint values of `entries` from the `old` limits to the `new` ones.
pub(crate) fn shift(entries: &mut [Entry], old: &Limits, new: &Limits) -> Result<(), &'static str> {
    if !old.iter().map(|it| (it.0, it.1)).eq(new.iter().map(|it| (it.0, it.1))) {
        return Err("its constraints were limited on other sides");
    }
    for entry in entries {
        for (row, (old, new)) in entry.constraints.iter_mut().zip(old.iter().zip(new)) {
            *row += old.1 * (old.2 - new.2);
        }
    }
    Ok(())
}
