//! `cargo xtask bench practical`: scores the true quality of each solver's returned point, on the
//! kinds of problem that simulators pose. Scores run from 0 to 1.

mod case;
mod discrete;
mod failing;
mod inner;
mod jitter;
mod kinks;
mod plateaus;
mod problems;
mod random;
mod rounded;
mod rugged;
mod scoring;
mod unbounded;

use std::{ops::Range, process::ExitCode};

use evo_catalog::Configured;
use problems::Practical;
use scoring::{Fallible, is_clearly_behind, mean};
use serde_json::json;

const USAGE: &str = "options: --solvers A,B  --first 1  --count 10  --only TEXT";

struct Arguments {
    solvers: Vec<String>,
    instances: Range<u64>,
    only: String,
}

/// For each solver, its scores.
type Columns = Vec<Vec<f64>>;

fn main() -> ExitCode {
    match parse(std::env::args().skip(1)).and_then(|arguments| report(&arguments)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn parse(words: impl Iterator<Item = String>) -> Fallible<Arguments> {
    let mut solvers = String::from("auto,nelder-mead,cmaes,l-shade");
    let (mut first, mut count, mut only) = (1, 10, String::new());
    // Cargo adds this flag.
    let mut words = words.filter(|word| word != "--bench");
    while let Some(option) = words.next() {
        let mut value = || words.next().ok_or(format!("{option} needs a value"));
        let whole = |text: String| {
            text.parse::<u64>().map_err(|_| format!("{option} needs a whole number, not {text}"))
        };
        match option.as_str() {
            "--solvers" => solvers = value()?,
            "--first" => first = whole(value()?)?,
            "--count" => count = whole(value()?)?,
            "--only" => only = value()?,
            _ => return Err(format!("unknown option {option}\n{USAGE}").into()),
        }
    }
    if count == 0 {
        return Err("--count must be at least 1".into());
    }
    let end = first.checked_add(count).ok_or("--first plus --count is too large")?;
    let solvers = solvers.split(',').map(String::from).collect();
    Ok(Arguments { solvers, instances: first..end, only })
}

/// `auto-without-hop-without-cmaes` is `auto` with `without = ["hop", "cmaes"]`.
fn solver(name: &str) -> Result<Configured, evo_catalog::Error> {
    let mut parts = name.split("-without-");
    let entry = evo_catalog::find(parts.next().unwrap_or(name))?;
    let without: Vec<&str> = parts.collect();
    entry.configure((!without.is_empty()).then(|| ("without".into(), json!(without))))
}

fn report(Arguments { solvers: names, instances, only }: &Arguments) -> Fallible<()> {
    let solvers = names.iter().map(|name| solver(name)).collect::<Result<Vec<_>, _>>()?;
    let mut problems = problems::all();
    problems.retain(|problem| label(problem).contains(only));
    if problems.is_empty() {
        return Err(format!("no problem matches {only}").into());
    }
    println!("| problem | variables | {} | {} is behind |", names.join(" | "), names[0]);
    println!("| --- | ---: |{} --- |", " ---: |".repeat(names.len()));
    let mut measured = Vec::new();
    for problem in &problems {
        let columns = measure(problem, instances.clone(), &solvers)?;
        let variables = problem.instance(instances.start).posed.variables.len();
        print_row(&label(problem), &variables.to_string(), &columns, names);
        measured.push((problem.kind, columns));
    }
    let print_pooled = |title: &str, rows: &[(&str, Columns)]| {
        let pool = |index: usize| rows.iter().flat_map(|row| &row.1[index]).copied().collect();
        let columns: Columns = (0..names.len()).map(pool).collect();
        print_row(&format!("**{title}**"), "", &columns, names);
    };
    for rows in measured.chunk_by(|a, b| a.0 == b.0) {
        print_pooled(rows[0].0, rows);
    }
    print_pooled("overall", &measured);
    Ok(())
}

fn label(problem: &Practical) -> String {
    format!("{}: {}", problem.kind, problem.name)
}

fn measure(
    problem: &Practical,
    instances: Range<u64>,
    solvers: &[Configured],
) -> Fallible<Columns> {
    let mut columns = vec![Vec::new(); solvers.len()];
    for instance in instances {
        let scores = scoring::scores(&problem.instance(instance), instance, solvers)
            .map_err(|error| format!("{}, instance {instance}: {error}", problem.name))?;
        for (column, score) in columns.iter_mut().zip(scores) {
            column.push(score);
        }
    }
    Ok(columns)
}

fn print_row(title: &str, variables: &str, columns: &[Vec<f64>], names: &[String]) {
    let means: Vec<String> = columns.iter().map(|scores| format!("{:.2}", mean(scores))).collect();
    let ahead =
        names.iter().zip(columns).filter(|(_, rival)| is_clearly_behind(&columns[0], rival));
    let ahead: Vec<&str> = ahead.map(|(name, _)| name.as_str()).collect();
    println!("| {title} | {variables} | {} | {} |", means.join(" | "), ahead.join(", "));
}
