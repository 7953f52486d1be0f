//! The time limit, the lock, and the limit on a file's size.
#![allow(clippy::unwrap_used)]

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use evo_core::{Problem, RandomSearch, Solver, Stop};
use evo_journal::{Entry, Error, Journal, JournaledRun, Reader, Settings};

const HOUR: Duration = Duration::from_secs(3600);

fn solver() -> Solver {
    Solver::One(Arc::new(RandomSearch::default()))
}

fn settings(time: Duration) -> Settings {
    let mut settings = Settings::default();
    (settings.budget, settings.seed, settings.time, settings.retries) =
        (Some(1000), Some(1), Some(time), 3);
    settings
}

fn start_fit(path: &Path, time: Duration) -> Result<JournaledRun, Error> {
    let problem = Problem::new([(-1.0, 1.0); 2]).residuals(3);
    let header = settings(time).header(problem, Default::default());
    JournaledRun::start(Some(path), header, &solver(), settings(time))
}

/// Makes up to `most` evaluations, each of which counts as `seconds`, and returns their number.
fn evaluate(run: &mut JournaledRun, most: u64, seconds: u64) -> u64 {
    for count in 0..most {
        let Some(number) = run.hand_out() else { return count };
        let x = run.point(number).unwrap();
        let entry = Entry::fitted(vec![x[0] - 0.1, x[1], x[0] + x[1]], Vec::new());
        run.backdate(Duration::from_secs(seconds));
        run.answer(number, entry).unwrap();
    }
    most
}

#[test]
fn a_first_point_is_not_retried_after_the_time_limit() {
    let folder = tempfile::tempdir().unwrap();
    let mut run = start_fit(&folder.path().join("j"), Duration::ZERO).unwrap();
    let first = run.hand_out().unwrap();
    run.answer(first, Entry::failed("no licence")).unwrap();
    assert_eq!((run.hand_out(), run.solution().stop), (None, Stop::Time));
}

#[test]
fn a_resumed_fit_measures_its_errors_within_the_time_limit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("j");
    evaluate(&mut start_fit(&path, HOUR).unwrap(), 500, 0);
    let mut run = Journal::open(&path).unwrap().go_on(&solver(), settings(HOUR)).unwrap();
    // Only some answers say how long they took.
    let (first, mut timed) = (run.hand_out().unwrap(), Entry::fitted(vec![9.0; 3], Vec::new()));
    timed.seconds = Some(100.0);
    run.backdate(Duration::from_secs(100));
    run.answer(first, timed).unwrap();
    assert!(evaluate(&mut run, 500, 100) <= 35);
    assert!(run.precision().is_some() && run.solution().stop == Stop::Time);
}

#[test]
fn the_standard_errors_do_not_outlast_the_time_limit() {
    let folder = tempfile::tempdir().unwrap();
    let mut run = start_fit(&folder.path().join("j"), HOUR).unwrap();
    // The search ends after 25 of these, and then the evaluations become slow.
    assert_eq!(evaluate(&mut run, 26, 100), 26);
    assert_eq!(evaluate(&mut run, 500, 2000), 1);
    assert!(run.precision().is_none() && run.solution().stop == Stop::Time);
}

#[test]
fn a_journal_under_way_admits_readers_and_no_writer_of_any_release() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("j");
    let mut run = start_fit(&path, HOUR).unwrap();
    evaluate(&mut run, 5, 0);
    assert_eq!(Reader::open(&path).unwrap().count(), 5);
    let as_released = std::fs::File::options().read(true).write(true).open(&path);
    assert!(!as_released.is_ok_and(|file| file.try_lock().is_ok()));
    assert!(matches!(Journal::open(&path), Err(Error::InUse(_))));
    drop(run);
    assert!(Journal::open(&path).is_ok());
}

/// The limit holds for a whole process, so the test starts itself again under it.
#[cfg(unix)]
#[test]
fn a_header_past_the_size_limit_is_an_error_and_leaves_no_draft() {
    if let Some(path) = std::env::var_os("LIMITED_JOURNAL") {
        return assert!(matches!(start_fit(path.as_ref(), HOUR), Err(Error::Io { .. })));
    }
    let folder = tempfile::tempdir().unwrap();
    let child = std::process::Command::new("sh")
        .args(["-c", "ulimit -f 0 && exec \"$0\" past_the_size_limit"])
        .arg(std::env::current_exe().unwrap())
        .env("LIMITED_JOURNAL", folder.path().join("j"))
        .output()
        .unwrap();
    assert!(String::from_utf8_lossy(&child.stdout).contains("1 passed"), "{child:?}");
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}
