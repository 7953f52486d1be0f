//! `evo audit`.

use anyhow::Result;
use evo_study::Audit;

use crate::{arguments, cores, say};

pub(crate) fn run(arguments: arguments::Audit) -> Result<()> {
    let name = arguments.algorithm;
    let audit = Audit::of(arguments.changes.applied_to(&name)?, cores())?;
    if arguments.json {
        let mut object = serde_json::to_value(&audit)?;
        object["algorithm"] = name.into();
        return Ok(say(object)?);
    }
    let shares = audit.shares.map(|share| format!("{:.0}%", 100.0 * share)).join(" ");
    say(if audit.biased {
        format!("{name} is biased.\n")
    } else {
        format!("No bias was found in {name}.\n")
    })?;
    say(format!(
        "Centre bias: {}. Its mean errors:\n\n{}",
        audit.centre_finding(),
        audit.error_table().to_markdown()
    ))?;
    say(format!("Structural bias: {}.", audit.structural_finding()))?;
    say(format!(
        "On a random objective, its best points fall in the tenths of the box as {shares}.\n"
    ))?;
    Ok(say(Audit::METHOD)?)
}
