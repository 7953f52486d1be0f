//! `evo run` and `evo resume`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use evo_catalog::Configured;
use evo_core::{Status, Stop};
use evo_journal::{Error, Journal, JournaledRun, Reader, Settings};
use evo_problem::{Earlier, Folders, ProblemFile};

use crate::arguments::{Common, Resume, Run};
use crate::labels::Labels;
use crate::report::{self, Digest};
use crate::summary::Summary;
use crate::{Exit, analysis, export, note, output, say, workers};

pub(crate) fn read(path: &Path) -> Result<ProblemFile> {
    let file = ProblemFile::read(path)?;
    file.warnings().iter().for_each(|warning| note(format!("warning: {warning}")));
    file.check_program()?;
    Ok(file)
}

pub(crate) fn start(arguments: Run) -> Result<Exit> {
    let file = read(&arguments.problem)?;
    let algorithm = evo_catalog::find_for(&arguments.algorithm, file.problem())?
        .configure(arguments.changes.set.clone())?;
    if let Some(journal) = arguments.journal.clone().filter(|it| arguments.continues && it.exists())
    {
        check_sameness(&journal, &file, &algorithm, &arguments)?;
        note(format!("resuming {}", journal.display()));
        return resume(Resume { journal, retry_failed: false, common: arguments.common });
    }
    let journals = arguments.journal.iter().chain(&arguments.from).cloned().collect();
    let mut settings = settings(&file, &arguments.common, journals)?;
    (settings.seed, settings.width, settings.is_asynchronous) =
        (arguments.seed, arguments.width, arguments.is_asynchronous);
    settings.workers.get_or_insert(1);
    let mut first_points = Vec::new();
    for journal in &arguments.from {
        let earlier = Earlier::read(journal, file.problem(), Some(&file))?;
        earlier.notes.iter().for_each(note);
        settings.known.extend(earlier.entries);
        first_points.extend(earlier.first_points);
    }
    let mut header =
        settings.header_for(file.problem().clone(), algorithm.solver(), algorithm.to_json());
    if first_points.len() as u64 > header.options.budget {
        note(format!(
            "warning: the budget pays for only {} of the {} points that are to be evaluated first",
            header.options.budget,
            first_points.len()
        ));
    }
    header.first_points = first_points;
    let start = |journal: Option<&Path>| {
        let mut header = header.clone();
        header.source = journal.map_or(Default::default(), |journal| file.to_json_for(journal));
        JournaledRun::start(journal, header, algorithm.solver(), settings.clone())
    };
    let (run, journal) = match arguments.journal {
        None if file.has_program() && !arguments.no_journal => beside(&arguments.problem, start)?,
        journal => (start(journal.as_deref())?, journal),
    };
    finish(&file, run, journal.as_deref(), &arguments.common)
}

/// Makes sure that `--continue` goes on with the run that the `arguments` would start.
fn check_sameness(
    journal: &Path,
    file: &ProblemFile,
    algorithm: &Configured,
    arguments: &Run,
) -> Result<()> {
    let reader = Reader::open(journal)?;
    let (header, shown) = (reader.header(), journal.display());
    let (now, then) = (file.to_json(), &header.source);
    ensure!(
        ["text", "files"].iter().all(|key| now[key] == then[key]),
        "{shown} records another problem, or an earlier version of this one. To reuse its evaluations in a new run, name a new journal and add --from {shown}"
    );
    let differences = [
        ("algorithm", algorithm.to_json() != Configured::from_json(&header.algorithm)?.to_json()),
        ("seed", arguments.seed.is_some_and(|seed| seed != header.options.seed)),
        ("width", arguments.width.is_some_and(|width| width != header.options.width)),
        ("setting of --async", arguments.is_asynchronous != header.is_asynchronous),
    ];
    match differences.iter().find(|it| it.1) {
        Some((what, _)) => bail!(
            "{shown} was started with another {what}; repeat the first command, or use `evo resume {shown}`"
        ),
        None => Ok(()),
    }
}

/// Starts a journal under the first free name beside the problem file.
fn beside(
    problem: &Path,
    start: impl Fn(Option<&Path>) -> Result<JournaledRun, Error>,
) -> Result<(JournaledRun, Option<PathBuf>)> {
    let mut number = 0;
    loop {
        number += 1;
        let path = problem.with_extension(format!("{number}.jsonl"));
        match (!path.exists()).then(|| start(Some(&path))) {
            None | Some(Err(Error::Exists(_))) => {}
            Some(Err(error @ Error::Io { .. })) => {
                bail!("{error}; pass --journal FILE or --no-journal")
            }
            Some(started) => {
                let run = started?;
                note(format!("recording to {}", path.display()));
                return Ok((run, Some(path)));
            }
        }
    }
}

pub(crate) fn resume(Resume { journal: path, retry_failed, common }: Resume) -> Result<Exit> {
    let journal = Journal::open(&path)?;
    let header = journal.header();
    analysis::refuse_own_journal(header)?;
    let file = ProblemFile::of_journal(&header.source, &path)?;
    ensure!(
        *file.problem() == header.problem,
        "the journal's header disagrees with the problem file in it"
    );
    let algorithm = Configured::from_json(&header.algorithm)?;
    file.check_program()?;
    let home = |path: &Path| path.parent().and_then(|folder| folder.canonicalize().ok());
    if let Some(folder) = home(file.path()).filter(|_| {
        file.has_program()
            && home(file.path()) != header.source["path"].as_str().and_then(|it| home(it.as_ref()))
    }) {
        note(format!("the program runs in {}", folder.display()));
    }
    for changed in file.changed_files() {
        note(format!(
            "warning: {} has changed, and this run goes on with it as it was.\n  To reuse these evaluations with the edited file: evo run {} --from {}",
            changed.display(),
            file.path().display(),
            path.display()
        ));
    }
    let mut settings = settings(&file, &common, vec![path.clone()])?;
    settings.retry_failed = retry_failed;
    let mut run = journal.go_on(algorithm.solver(), settings)?;
    run.take_doubts().iter().for_each(|doubt| note(format!("warning: {doubt}")));
    file.check_workers(run.workers().min(workers::MOST))?;
    finish(&file, run, Some(&path), &common)
}

/// Checks the options that `run` and `resume` share, before any evaluation is spent.
fn settings(file: &ProblemFile, common: &Common, journals: Vec<PathBuf>) -> Result<Settings> {
    let mut inputs = [journals, file.input_files()].concat();
    common.report.iter().try_for_each(|page| output::check_page(page, &inputs))?;
    if let Some(path) = &common.front {
        ensure!(
            file.problem().objectives.is_some(),
            "--front needs several objectives: a list under `minimize` or `maximize`"
        );
        inputs.extend(common.report.clone());
        output::check_front(path, &inputs, &Labels::new(file.problem(), Some(file)))?;
    }
    let mut settings = file.settings();
    (settings.budget, settings.workers) = (common.budget, common.workers.map(usize::from));
    (settings.time, settings.target, settings.stall) = (common.time, common.target, common.stall);
    file.check_workers(settings.workers.unwrap_or(1))?;
    Ok(settings)
}

fn finish(
    file: &ProblemFile,
    mut run: JournaledRun,
    journal: Option<&Path>,
    common: &Common,
) -> Result<Exit> {
    let mut folders = Folders::new(file, journal)?;
    // Without a journal to read afterwards, the report has to collect its data during the run.
    let mut digest =
        (common.report.is_some() && journal.is_none()).then(|| Digest::new(file.problem()));
    workers::drive(&mut run, file, &mut folders, digest.as_mut())?;
    let mut summary = Summary::new(&run, Some(file), journal);
    summary.folder = folders.close(&run);
    run.fault().inspect(|fault| note(format!("error: {fault}")));
    let exit = match (summary.best.stop, summary.best.status) {
        (Stop::Interrupted, _) => Exit::Interrupted,
        (Stop::Error, _) if summary.best.evaluations == 0 => return Ok(Exit::BadInput),
        (_, Status::Feasible) if run.fault().is_none() => Exit::Success,
        _ => Exit::NoAnswer,
    };
    let page = common.report.as_ref().map(|path| report::write(&summary, digest, None, path));
    let front = common.front.as_ref().map(|path| {
        // Something else may have taken the name during the run.
        output::check_front(path, &[], &summary.labels)?;
        let written = std::fs::File::create(path)
            .map_err(Into::into)
            .and_then(|to| export::front(&summary.labels, &summary.front, to));
        written.with_context(|| format!("cannot write {}", path.display()))
    });
    say(if common.json { summary.json().to_string() } else { summary.text() })?;
    page.transpose().and(front.transpose())?;
    Ok(exit)
}
