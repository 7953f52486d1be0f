//! `evo run` and `evo resume`.

use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use evo_catalog::Configured;
use evo_core::{Options, Status, Stop};
use evo_journal::{Error, Header, Journal, JournaledRun, Reader};
use evo_problem::ProblemFile;

use crate::arguments::{Common, Resume, Run};
use crate::history::History;
use crate::summary::Summary;
use crate::workers::{self, Halt};
use crate::{Exit, note, say};

/// The budget of a run that only its time is meant to end.
const AMPLE_BUDGET: u64 = 1_000_000_000_000;

pub(crate) fn start(arguments: Run) -> Result<Exit> {
    let file = ProblemFile::read(&arguments.problem)?;
    file.warnings().iter().for_each(|warning| note(format!("warning: {warning}")));
    let algorithm = arguments.changes.applied_to(&arguments.algorithm)?;
    file.check_program()?;
    let (common, workers) = (&arguments.common, arguments.common.workers.map_or(1, usize::from));
    check_report(common, &[Some(&arguments.problem), arguments.journal.as_ref()])?;

    // Only `auto` has no schedule that follows the budget.
    let by_time = arguments.time.is_some() && algorithm.name() == "auto";
    let budget = common.budget.unwrap_or(if by_time { AMPLE_BUDGET } else { file.usual_budget() });
    let seed = arguments.seed.unwrap_or_else(|| RandomState::new().hash_one(0) % 1_000_000_000);
    let mut options = Options::new(budget).seed(seed).width(arguments.width.unwrap_or(workers));
    (options.time, options.target, options.stall) =
        (arguments.time, arguments.target, arguments.stall);
    let mut header = Header::new(file.problem().clone(), options);
    (header.algorithm, header.source) = (algorithm.to_json(), file.to_json());

    let (run, journal) = match arguments.journal {
        Some(path) => (JournaledRun::create(&path, header, &algorithm)?, Some(path)),
        None if file.has_program() && !arguments.no_journal => {
            beside(&arguments.problem, &header, &algorithm)?
        }
        None => (JournaledRun::unrecorded(header, &algorithm)?, None),
    };
    let history = History::new(file.problem());
    finish(Underway { file, algorithm, run, journal, history, workers }, common)
}

/// Starts a journal under the first free name beside the problem file.
fn beside(
    problem: &Path,
    header: &Header,
    algorithm: &Configured,
) -> Result<(JournaledRun, Option<PathBuf>)> {
    let mut number = 0;
    loop {
        number += 1;
        let path = problem.with_extension(format!("{number}.jsonl"));
        match (!path.exists()).then(|| JournaledRun::create(&path, header.clone(), algorithm)) {
            None | Some(Err(Error::Exists(_))) => {}
            Some(Err(error @ Error::Io { .. })) => {
                anyhow::bail!("{error}; pass --journal FILE or --no-journal")
            }
            Some(created) => {
                let run = created?;
                note(format!("recording to {}", path.display()));
                return Ok((run, Some(path)));
            }
        }
    }
}

pub(crate) fn resume(Resume { journal: path, common }: Resume) -> Result<Exit> {
    let journal = Journal::open(&path)?;
    let header = journal.header();
    let file = ProblemFile::from_json(&header.source, path.parent().unwrap_or(&path))?;
    ensure!(
        *file.problem() == header.problem,
        "the journal's header disagrees with the problem file in it"
    );
    let algorithm = Configured::from_json(&header.algorithm)?;
    file.check_program()?;
    check_report(&common, &[Some(&path)])?;
    let workers = common.workers.map_or(header.options.width.min(1024), usize::from);
    let mut history = History::new(file.problem());
    if common.report.is_some() {
        for entry in Reader::open(&path)? {
            let entry = entry?;
            history.add(&entry.x, entry.value, &entry.constraints);
        }
    }
    let run = journal.resume(&algorithm, common.budget)?;
    finish(Underway { file, algorithm, run, journal: Some(path), history, workers }, &common)
}

/// Finds out before the run, not after it, whether the report has a place.
fn check_report(common: &Common, inputs: &[Option<&PathBuf>]) -> Result<()> {
    let Some(report) = &common.report else { return Ok(()) };
    let place = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    let is_page =
        || std::fs::read(report).is_ok_and(|bytes| bytes.is_empty() || bytes.starts_with(b"<"));
    let is_free = inputs.iter().flatten().all(|input| place(input) != place(report))
        && (!report.exists() || is_page());
    ensure!(is_free, "the report would overwrite {}, which is not a page", report.display());
    let has_folder = place(report).is_some_and(|place| place.parent().is_some_and(Path::is_dir));
    ensure!(has_folder, "the folder of the report {} does not exist", report.display());
    Ok(())
}

struct Underway {
    file: ProblemFile,
    algorithm: Configured,
    run: JournaledRun,
    journal: Option<PathBuf>,
    history: History,
    workers: usize,
}

fn finish(underway: Underway, common: &Common) -> Result<Exit> {
    let Underway { file, algorithm, mut run, journal, mut history, workers } = underway;
    let halt = workers::drive(&mut run, &file, workers, &mut history)?;
    let mut best = run.solution();
    let exit = match &halt {
        Some(Halt::Interrupted) => Exit::Interrupted,
        Some(Halt::CannotStart(_)) if best.evaluations == 0 => Exit::BadInput,
        None if best.status == Status::Feasible => Exit::Success,
        _ => Exit::NoAnswer,
    };
    match &halt {
        Some(Halt::Interrupted) | None => {}
        Some(Halt::CannotStart(reason)) => note(format!("error: {reason}")),
        Some(Halt::Journal(error)) => {
            note(format!("error: {error}; the run has stopped, and the journal is sound"))
        }
        Some(Halt::Broken) => {
            best.stop = Stop::Stalled;
            note(format!(
                "error: the program failed at every one of the first {} points, so the run has stopped",
                best.failures
            ));
        }
    }
    let summary = Summary {
        file: &file,
        best: &best,
        algorithm: algorithm.name(),
        run: &run,
        journal: journal.as_deref(),
    };
    let page = common.report.as_ref().map(|path| {
        let written = history.page(&summary).and_then(|page| Ok(std::fs::write(path, page)?));
        written.with_context(|| format!("cannot write {}", path.display()))
    });
    if exit != Exit::BadInput {
        say(if common.json { summary.json().to_string() } else { summary.text() })?;
    }
    page.transpose()?;
    Ok(exit)
}
