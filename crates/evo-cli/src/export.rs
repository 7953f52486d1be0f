//! `evo export`.

use std::path::Path;

use anyhow::Result;
use evo_core::{Score, Status};
use evo_journal::Reader;
use evo_problem::ProblemFile;
use evo_study::report::spreadsheet_text;

pub(crate) fn run(path: &Path) -> Result<()> {
    let reader = Reader::open(path)?;
    let problem = reader.header().problem.clone();
    let variables: Vec<String> = problem
        .variables
        .iter()
        .zip(0..)
        .map(|(v, j)| v.name.clone().unwrap_or(format!("x{j}")))
        .collect();
    let constraints = match ProblemFile::from_json(&reader.header().source, Path::new("")) {
        Ok(file) => file.constraint_labels().to_vec(),
        Err(_) => {
            (0..problem.constraints.count()).map(|index| format!("constraint {index}")).collect()
        }
    };
    // A variable may have the name of one of our columns.
    let own = |name: &str| {
        if variables.iter().any(|variable| variable == name) {
            format!("{name} (evo)")
        } else {
            name.into()
        }
    };
    let header = [
        vec![own("evaluation")],
        variables.clone(),
        ["value", "violation", "status"].map(own).to_vec(),
        constraints,
        vec![own("error")],
    ];

    let mut writer = csv::Writer::from_writer(std::io::stdout().lock());
    let mut write = |row: Vec<String>| {
        writer.write_record(row).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(cause) => cause,
            other => std::io::Error::other(format!("{other:?}")),
        })
    };
    write(header.concat().iter().map(|name| spreadsheet_text(name)).collect())?;
    let float = |x: f64| if x.is_nan() { String::new() } else { format!("{x:?}") };
    for (entry, number) in reader.zip(1_u64..) {
        let entry = entry?;
        let violation = problem.constraints.violation(&entry.constraints);
        let status = Status::of(Score::new(entry.value, violation));
        let x = entry
            .x
            .iter()
            .zip(&problem.variables)
            .map(|(&x, v)| if v.integer { x.to_string() } else { float(x) });
        let outcome = [float(entry.value), float(violation), status.to_string()];
        let error = spreadsheet_text(
            &entry.error.unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" "),
        );
        write(
            [number.to_string()]
                .into_iter()
                .chain(x)
                .chain(outcome)
                .chain(entry.constraints.into_iter().map(float))
                .chain([error])
                .collect(),
        )?;
    }
    Ok(writer.flush()?)
}
