//! `evo check`.

use std::path::Path;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use evo_core::{Levels, Variable};
use evo_journal::Entry;
use evo_problem::{Data, Failure, ProblemFile, Transcript};
use evo_report::number;

use crate::labels::{Labels, aligned, counted, cut, shown, shown_output, shown_value};
use crate::summary::duration;
use crate::{Exit, note, say, signals};

/// The most lines that are shown of each filled template.
const MOST_LINES: usize = 60;

/// Its start, or else a value in the middle of its range.
fn middle(variable: &Variable) -> f64 {
    let (least, most) = variable.range();
    let middle = if variable.log { least.sqrt() * most.sqrt() } else { least.midpoint(most) };
    variable.start.unwrap_or(match &variable.levels {
        Some(Levels::Values(values)) => values[values.len() / 2],
        Some(Levels::Step(step)) => {
            let value = least + ((middle - least) / step).floor() * step;
            format!("{value:.12e}")
                .parse()
                .ok()
                .filter(|&value| variable.admits(value))
                .unwrap_or(least)
        }
        Some(_) => least,
        None if variable.integer => middle.round(),
        None => middle.clamp(least, most),
    })
}

fn part(title: &str, body: &str) -> Result<()> {
    Ok(if body.is_empty() { Ok(()) } else { say(format!("{title}:\n{body}\n")) }?)
}

fn indented(text: &str) -> String {
    text.lines()
        .map(|line| format!("  {}", cut(&line.replace('\t', "    "), 300)))
        .collect::<Vec<_>>()
        .join("\n")
}

/// The value that `--at` gives to a variable.
fn given(name: &str, variable: &Variable, text: &str) -> Result<f64> {
    let refusal = |reason: String| format!("`{name}` cannot be `{}`: {reason}", cut(text, 100));
    if let Some(Levels::Choices(names)) = &variable.levels {
        let hint = || refusal(evo_catalog::suggest(text, names.iter().map(String::as_str)));
        return Ok(names.iter().position(|name| name == text).with_context(hint)? as f64);
    }
    let Some(value) = text.parse().ok().filter(|value: &f64| value.is_finite()) else {
        bail!(refusal("it needs one number; repeat --at for each variable".into()));
    };
    let ((least, most), nearest) = (variable.range(), variable.nearest(value));
    ensure!(
        (least..=most).contains(&value),
        refusal(format!("its range is from {least} to {most}"))
    );
    ensure!(
        variable.admits(value),
        refusal(format!("the nearest value that it can take is {nearest}"))
    );
    if variable.rounded(value) != value {
        note(format!(
            "warning: the format of `{name}` rounds {value} to {}",
            variable.rounded(value)
        ));
    }
    Ok(variable.rounded(value))
}

pub(crate) fn run(path: &Path, at: &[(String, String)]) -> Result<Exit> {
    let (file, cancel) = (crate::run::read(path)?, signals::interruption()?);
    let (labels, variables) = (Labels::new(file.problem(), Some(&file)), &file.problem().variables);
    let mut x: Vec<f64> = variables.iter().map(|it| it.rounded(middle(it))).collect();
    for (j, text) in labels.assigned("--at", at)? {
        x[j] = given(&labels.variables[j], &variables[j], text)?;
    }
    // The nodes of a cluster do not share this machine's temporary folder.
    let root = match file.path().parent().filter(|_| file.uses_slurm()) {
        Some(folder) => tempfile::tempdir_in(folder)?,
        None => tempfile::tempdir()?,
    };
    let rows: Vec<_> = labels
        .point(&x)
        .map(|(name, variable, x)| vec![name.into(), "=".into(), shown_value(variable, x, 10)])
        .collect();
    let title = if at.is_empty() {
        "The point (each variable's start, or the middle of its range)"
    } else {
        "The point"
    };
    part(title, &aligned(&rows))?;
    let (answer, transcript) = std::thread::scope(|scope| {
        let ((sender, finished), (file, x, root, cancel)) =
            (channel(), (&file, &x, root.path(), &cancel));
        scope.spawn(move || _ = sender.send(file.transcribe(x, Some(root), cancel)));
        loop {
            match finished.recv_timeout(Duration::from_millis(100)) {
                Err(RecvTimeoutError::Timeout) => {
                    _ = file.take_hint().inspect(|hint| note(format!("hint: {hint}")))
                }
                done => return done,
            }
        }
    })?;
    show_exchange(&file, &transcript, root.path())?;
    match answer {
        Err(Failure::Cancelled) => Ok(Exit::Interrupted),
        answer => show_results(&file, &labels, &answer?, &transcript),
    }
}

fn show_exchange(file: &ProblemFile, transcript: &Transcript, root: &Path) -> Result<()> {
    let line = |words: &Vec<String>| {
        words.iter().map(|word| crate::summary::quoted(word)).collect::<Vec<_>>().join(" ")
    };
    let commands: Vec<_> =
        [&transcript.command].into_iter().chain(&transcript.later_commands).map(line).collect();
    part(
        if commands.len() > 1 { "The commands" } else { "The command" },
        &indented(&commands.join("\n")),
    )?;
    let template = transcript.stdin.as_ref().map(|path| format!("the template {}", path.display()));
    part("Its standard input", &indented(template.as_ref().unwrap_or(&transcript.input)))?;
    if let Some(folder) = transcript.folder.as_ref().map(|name| root.join(name)) {
        for (name, text) in &transcript.templates {
            let lines: Vec<&str> = text.lines().collect();
            let more = lines.len().checked_sub(MOST_LINES + 1).map_or(String::new(), |count| {
                format!("\n  ... and {}", counted(count as u64 + 1, "more line"))
            });
            part(
                &format!("{}, filled in", name.display()),
                &(indented(&lines[..lines.len().min(MOST_LINES)].join("\n")) + &more),
            )?;
        }
        let mut names: Vec<String> = folder
            .read_dir()?
            .flatten()
            .map(|entry| entry.file_name().to_string_lossy().into())
            .collect();
        names.sort();
        part("The files in its folder afterwards", &indented(&names.join("  ")))?;
    }
    part("The end of its standard output", &indented(&transcript.streams[0]))?;
    part("The end of its standard error", &indented(&transcript.streams[1]))?;
    let column = |(name, numbers): (&String, &Vec<f64>)| {
        vec![cut(name, 40), "=".into(), shown_output(&evo_journal::Output::List(numbers.clone()))]
    };
    for data in file.curves() {
        let inputs = data.inputs.iter().map(|(name, numbers)| (name, numbers));
        let sigma = "sigma".to_string();
        let sigmas = data.is_weighted.then_some((&sigma, &data.sigmas));
        let columns: Vec<_> =
            inputs.chain([(&data.label, &data.observed)]).chain(sigmas).map(column).collect();
        let set = if file.curves().len() > 1 {
            format!(" of {}", cut(&data.data_set, 100))
        } else {
            String::new()
        };
        part(&format!("The data{set}"), &aligned(&columns))?;
    }
    Ok(())
}

fn show_results(
    file: &ProblemFile,
    labels: &Labels,
    entry: &Entry,
    transcript: &Transcript,
) -> Result<Exit> {
    let row = |name: &str, between: &str, value: String| vec![cut(name, 70), between.into(), value];
    let origin = |name: &str| {
        let origins = || transcript.origins.iter();
        let found = origins().find(|it| it.0 == name);
        let found =
            found.or_else(|| origins().find(|it| it.0.to_lowercase() == name.to_lowercase()));
        let remark = if file.mentions(name) { "" } else { "; no formula uses it" };
        found.map_or(String::new(), |(_, origin)| format!(" from {}{remark}", cut(origin, 200)))
    };
    let outputs: Vec<_> = (entry.outputs.iter())
        .map(|(name, output)| [row(name, "=", shown_output(output)), vec![origin(name)]].concat())
        .collect();
    part(
        if file.has_program() { "What was read, and the definitions" } else { "The definitions" },
        &aligned(&outputs),
    )?;
    let value = |x: f64| if x.is_nan() { "no number".into() } else { shown(x, 10) };
    let objectives =
        labels.objectives.iter().zip(entry.objectives()).map(|(name, &x)| row(name, "=", value(x)));
    let rms = file.data().map(|_| {
        row(
            "root mean square, unweighted",
            "=",
            value(Data::pooled_rms(file.curves(), &entry.residuals)),
        )
    });
    let slack = |(text, slack): (&str, f64)| {
        row(
            text,
            "slack",
            format!("{}{}", number(slack, 3), if slack < 0.0 { "  broken" } else { "" }),
        )
    };
    part(
        "The formulas",
        &aligned(
            &objectives
                .chain(rms)
                .chain(labels.slacks(&entry.constraints).map(slack))
                .collect::<Vec<_>>(),
        ),
    )?;
    entry.warnings.iter().for_each(|warning| note(format!("warning: {warning}")));
    if let Some(reason) = entry.error.as_ref().filter(|_| entry.is_skipped(file.problem())) {
        note(format!(
            "error: nothing was evaluated, because {reason}. Choose another point with --at NAME=VALUE."
        ));
        return Ok(Exit::NoAnswer);
    }
    if entry.score(file.problem()).is_failed() {
        let reason = entry.error.as_deref().and_then(|error| error.lines().next());
        note(format!(
            "error: the evaluation failed: {}",
            reason.unwrap_or("a formula has no number at this point")
        ));
        return Ok(Exit::NoAnswer);
    }
    say(entry.seconds.map_or("The evaluation worked.".into(), |seconds| {
        format!("The evaluation worked, and took {}.", duration(seconds))
    }))?;
    Ok(Exit::Success)
}
