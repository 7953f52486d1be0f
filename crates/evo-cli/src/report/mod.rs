//! `evo report`: one page on a run, for the engineer.

mod analysis;
mod charts;
mod digest;
mod findings;
mod fit;
mod front;

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result};
use evo_catalog::Configured;
use evo_core::{Problem, Status, Stop};
use evo_journal::{JournaledRun, Reader};
use evo_problem::{Data, ProblemFile};
use evo_report::{Cell, Page, Table, grouped};

use crate::analysis::Analysis;
use crate::labels::cut;
use crate::summary::{Summary, duration};
use crate::{note, output, say};
pub(crate) use digest::Digest;

const MOST_LINES: usize = 300;

pub(crate) fn run(journal: &Path, out: Option<PathBuf>) -> Result<()> {
    let (reader, out) =
        (Reader::open(journal)?, out.unwrap_or_else(|| journal.with_extension("html")));
    let header = reader.header();
    let file = ProblemFile::of_journal(&header.source, journal).ok();
    let inputs = file.iter().flat_map(ProblemFile::input_files).chain([journal.into()]);
    output::check_page(&out, &inputs.collect::<Vec<_>>())?;
    let run = replay(reader)?;
    write(&Summary::new(&run, file.as_ref(), Some(journal)), None, None, &out)?;
    Ok(say(format!("The report is {}", out.display()))?)
}

/// A cheap algorithm, for a run in which the search does not matter.
pub(crate) fn stand_in(problem: &Problem) -> Result<Configured, evo_catalog::Error> {
    let name = if problem.objectives.is_some() { "nsga2" } else { "random" };
    evo_catalog::find_for(name, problem)?.configure([])
}

/// The run as far as its journal goes.
pub(crate) fn replay(reader: Reader) -> Result<JournaledRun> {
    let header = reader.header();
    // A Rust program may have used its own algorithm. A replay with any other still counts every
    // evaluation.
    let algorithm =
        Configured::from_json(&header.algorithm).or_else(|_| stand_in(&header.problem))?;
    let mut run = reader.replay(algorithm.solver())?;
    run.take_doubts().iter().for_each(|doubt| note(format!("warning: {doubt}")));
    Ok(run)
}

/// Writes the page. Without a `digest`, it reads the summary's journal.
pub(crate) fn write(
    summary: &Summary,
    digest: Option<Digest>,
    analysis: Option<&Analysis>,
    path: &Path,
) -> Result<()> {
    let mut digest = digest.unwrap_or_else(|| Digest::new(&summary.labels.problem));
    let (mut began, mut ended) = (None, Some(SystemTime::now()));
    if let Some(journal) = summary.journal {
        let reader = Reader::open(journal)?;
        (began, ended) =
            (reader.created(), journal.metadata().and_then(|file| file.modified()).ok());
        for entry in reader {
            digest.add(&entry?);
        }
    }
    let at = |seconds: f64| {
        SystemTime::UNIX_EPOCH.checked_add(Duration::try_from_secs_f64(seconds).ok()?)
    };
    let times = digest.span.map_or((began, ended), |(first, last)| (began.or(at(first)), at(last)));
    // Something else may have taken the name during the run.
    output::check_page(path, &[])?;
    let written =
        page(summary, &digest, analysis, times).and_then(|page| Ok(std::fs::write(path, page)?));
    written.with_context(|| format!("cannot write {}", path.display()))
}

fn table<const N: usize>(page: &mut Page, header: [&str; N], rows: Vec<[String; 3]>) {
    let mut table = Table::new(header);
    rows.into_iter().for_each(|row| table.row(row.into_iter().take(N).map(Cell::from)));
    if !table.is_empty() {
        page.table(&table);
    }
}

/// Adds a table whose first row is its header, if there are any rows.
fn headed_table(page: &mut Page, rows: &[Vec<String>]) {
    if let [header, rows @ ..] = rows {
        let mut table = Table::new(header.iter().map(|name| name.trim()));
        rows.iter().for_each(|row| table.row(row.iter().map(|cell| Cell::from(cell.trim()))));
        page.table(&table);
    }
}

fn page(
    summary: &Summary,
    digest: &Digest,
    analysis: Option<&Analysis>,
    times: (Option<SystemTime>, Option<SystemTime>),
) -> Result<String> {
    let name = summary.file.map(ProblemFile::path).or(summary.journal).and_then(Path::file_name);
    let mut page = Page::new(name.map_or("A run".into(), |name| name.to_string_lossy()));
    page.text(summary.headline().replace(" --front FILE.csv writes them all.", ""));
    page.list(task(summary).into_iter().chain(circumstances(summary, digest, times)));
    page.contents();
    front::section(&mut page, summary, digest)?;
    if summary.has_point() {
        let is_fit = summary.labels.problem.residuals > 0;
        page.section(match summary.best.status {
            Status::Feasible if is_fit => "The fitted parameters",
            Status::Feasible => "The best design",
            _ => "The least violating design",
        });
        let header = if is_fit {
            ["parameter", "value", "standard error"]
        } else {
            ["variable", "value", ""]
        };
        table(&mut page, header, summary.variable_rows());
        table(&mut page, ["output or definition", "value"], summary.output_rows());
        page.list(summary.remarks());
        fit::section(&mut page, summary)?;
        findings::constraints(&mut page, summary, digest);
        findings::runners_up(&mut page, summary, digest);
    }
    analysis.map(|it| analysis::sections(&mut page, it)).transpose()?;
    findings::gains(&mut page, summary, digest)?;
    findings::failures(&mut page, summary, digest);
    page.section("The objective against each variable");
    let part = if digest.stride > 1 {
        format!("One evaluation in {} is shown. ", digest.stride)
    } else {
        String::new()
    };
    page.text(part + "Values beyond a plot's range lie on its edge, and so do failures.");
    page.charts(&charts::variables(summary, digest))?;
    if let Some(text) = summary.file.map(|file| file.to_json()["text"].take()) {
        let mut lines = Table::new([""]);
        text.as_str()
            .unwrap_or_default()
            .lines()
            .take(MOST_LINES)
            .for_each(|line| lines.row([cut(line, 400).into()]));
        page.section("The problem file").folded_table("Its text", &lines);
    }
    Ok(page.to_html()?)
}

/// The objectives and the constraints, in words.
fn task(summary: &Summary) -> Vec<String> {
    let labels = &summary.labels;
    let goal = |(label, sign): (&String, f64)| {
        format!("{} {}", if sign > 0.0 { "Minimize" } else { "Maximize" }, cut(label, 400))
    };
    let fit = |data: &Data| {
        let (model, label, set) =
            (cut(&data.model, 400), cut(&data.label, 100), cut(&data.data_set, 100));
        format!("Fit {model} to “{label}” in the data set {set}")
    };
    let goals: Vec<String> = match summary.curves() {
        [] => labels.objectives.iter().zip(labels.problem.signs()).map(goal).collect(),
        curves => curves.iter().take(charts::MOST_PLOTS).map(fit).collect(),
    };
    let constraints = (!labels.constraints.is_empty())
        .then(|| format!("Subject to {}", cut(&labels.constraints.join(";  "), 600)));
    goals.into_iter().chain(constraints).collect()
}

/// When and how the run went.
fn circumstances(
    summary: &Summary,
    digest: &Digest,
    (began, ended): (Option<SystemTime>, Option<SystemTime>),
) -> Vec<String> {
    let date = |time: SystemTime| {
        let is_printable = time
            .duration_since(SystemTime::UNIX_EPOCH)
            .is_ok_and(|since| since.as_secs() < 1 << 37);
        is_printable.then(|| {
            humantime::format_rfc3339_seconds(time).to_string()[..16].replace('T', " at ") + " UTC"
        })
    };
    let when = match (
        began.and_then(date),
        ended.zip(began).and_then(|(ended, began)| ended.duration_since(began).ok()),
    ) {
        (Some(began), Some(took)) => Some(format!(
            "It began on {began}, and its last evaluation ended {} later.",
            duration(took.as_secs_f64())
        )),
        (began, _) => began.or(ended.and_then(date)).map(|date| format!("It ran on {date}.")),
    };
    let (seconds, count) = digest.work;
    let work = (count > 0).then(|| {
        format!(
            "An evaluation took {} on average, and all of them together took {}.",
            duration(seconds / count as f64),
            duration(seconds)
        )
    });
    let stop = match summary.best.stop {
        Stop::Interrupted => format!(
            "It has made {}, of a budget of {}. It is still going, or was stopped.",
            summary.counts(),
            grouped(summary.run.budget())
        ),
        _ => summary.stop(),
    };
    [when, work, Some(stop), summary.skipped(), Some(summary.settings())]
        .into_iter()
        .flatten()
        .collect()
}
