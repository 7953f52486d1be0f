//! The loop behind the command and Python: answers in any order, failures, outages and kills.
#![allow(clippy::unwrap_used)]

use std::path::Path;
use std::{fs, sync::Arc};

use evo_auto::Auto;
use evo_core::{Problem, Rng, Solver, Stop, Variable};
use evo_journal::{Entry, Journal, JournaledRun, Reader, Settings};

fn solver(problem: &Problem) -> Solver {
    match problem.objectives {
        Some(_) => Solver::Several(Arc::new(evo_pareto::Relay::default())),
        None => Solver::One(Arc::new(Auto::default())),
    }
}

fn plain() -> Problem {
    Problem::new([
        Variable::real(-1.0, 1.0),
        Variable::real(-1.0, 1.0),
        Variable::choices(["a", "b", "c"]),
    ])
}

fn settings(budget: u64, workers: usize) -> Settings {
    let mut settings = Settings::default();
    (settings.budget, settings.workers, settings.seed) = (Some(budget), Some(workers), Some(1));
    settings
}

fn start(path: &Path, problem: &Problem, settings: Settings) -> JournaledRun {
    let header = settings.header(problem.clone(), Default::default());
    JournaledRun::start(Some(path), header, &solver(problem), settings).unwrap()
}

fn resume(path: &Path, settings: Settings) -> JournaledRun {
    let journal = Journal::open(path).unwrap();
    let solver = solver(&journal.header().problem);
    journal.go_on(&solver, settings).unwrap()
}

fn simulate(problem: &Problem, x: &[f64]) -> Entry {
    let parts = [x[0] - 0.3 + 0.1 * x[2], x[1] * x[0] + 0.2, 0.1 * x[1]];
    match (problem.objectives, problem.residuals) {
        _ if x[1] > 0.6 => Entry::failed("the mesh is bad"),
        (Some(_), _) => Entry::new(&[parts[0].abs(), parts[1].abs() + x[0]], Vec::new()),
        (_, 0) => Entry::new(&[parts.iter().map(|part| part.abs()).sum()], Vec::new()),
        _ => Entry::fitted(parts.into(), Vec::new()),
    }
}

/// Keeps the workers busy, and takes up to `most` answers in a random order.
fn drive(
    run: &mut JournaledRun,
    rng: &mut Rng,
    most: usize,
    mut answer: impl FnMut(&[f64]) -> Entry,
) {
    let mut out = Vec::new();
    for _ in 0..most {
        let free = run.workers() - out.len();
        out.extend((0..free).map_while(|_| run.hand_out()));
        if out.is_empty() {
            return;
        }
        let number = out.swap_remove(rng.index(out.len()));
        run.answer(number, answer(run.point(number).unwrap())).unwrap();
    }
}

fn points(path: &Path) -> Vec<Vec<f64>> {
    Reader::open(path).unwrap().map(|entry| entry.unwrap().x).collect()
}

/// A resume that fell out of step would open a segment, and one that repeated a point would record it twice.
#[test]
fn no_order_of_answers_and_no_kill_loses_or_repeats_an_evaluation() {
    let folder = tempfile::tempdir().unwrap();
    for seed in 0..90 {
        let (mut rng, path) = (Rng::new(seed), folder.path().join(format!("{seed}")));
        let problem =
            [plain(), plain().objectives(2, 0), plain().residuals(3)][seed as usize % 3].clone();
        // Bayesian optimization slows down as a run grows, so only some runs are long.
        let mut first =
            settings(40 + rng.index(if seed < 18 { 80 } else { 20 }) as u64, 1 + rng.index(6));
        (first.seed, first.is_asynchronous) = (Some(seed), seed % 2 == 0);
        let (budget, objective) = (first.budget.unwrap(), |x: &[f64]| simulate(&problem, x));
        let mut run = start(&path, &problem, first.clone());
        for _ in 0..4 {
            let most = rng.index(40);
            drive(&mut run, &mut rng, most, objective);
            drop(run);
            let text = fs::read(&path).unwrap();
            let header = 1 + text.iter().position(|&byte| byte == b'\n').unwrap();
            fs::write(&path, &text[..text.len().saturating_sub(rng.index(600)).max(header)])
                .unwrap();
            let kept = points(&path);
            run = resume(&path, settings(budget, 1 + rng.index(6)));
            assert_eq!((run.solution().evaluations, points(&path)), (kept.len() as u64, kept));
        }
        drive(&mut run, &mut rng, usize::MAX, objective);
        let (best, text) = (run.solution(), fs::read_to_string(&path).unwrap());
        assert_eq!(
            (best.evaluations, points(&path).len() as u64, best.stop),
            (budget, budget, Stop::Budget),
            "{seed}"
        );
        assert_eq!(
            text.matches("{\"segment\"").count(),
            usize::from(problem.residuals > 0),
            "{seed}"
        );
        let searched = text
            .split("{\"segment\"")
            .next()
            .unwrap()
            .lines()
            .filter_map(|line| line.strip_prefix("{\"n\":")?.split(',').next());
        let numbers: Vec<&str> = searched.collect();
        assert_eq!(numbers.iter().collect::<std::collections::HashSet<_>>().len(), numbers.len());
        if !first.is_asynchronous {
            let mut unbroken = start(&path.with_extension("whole"), &problem, first);
            drive(&mut unbroken, &mut rng, usize::MAX, objective);
            assert_eq!(
                (unbroken.solution(), unbroken.front(), unbroken.precision()),
                (best, run.front(), run.precision()),
                "{seed}"
            );
        }
    }
}

fn bowl(x: &[f64]) -> Entry {
    Entry::new(&[(x[0] - 0.3).abs() + (x[1] + 0.2).abs() + x[2]], Vec::new())
}

#[test]
fn an_outage_stops_the_run_and_costs_nothing() {
    let (folder, mut rng) = (tempfile::tempdir().unwrap(), Rng::new(1));
    let [path, other] = ["broken", "whole"].map(|name| folder.path().join(name));
    let (mut run, mut calls) = (start(&path, &plain(), settings(200, 3)), 0);
    drive(&mut run, &mut rng, usize::MAX, |x| {
        calls += 1;
        if calls > 50 { Entry::failed("no licence") } else { bowl(x) }
    });
    let best = run.solution();
    assert_eq!((best.stop, best.evaluations, best.failures), (Stop::Outage, 50, 0));
    assert!(calls < 80 && run.fault().unwrap().contains("no licence"));
    drop(run);
    let mut runs = [resume(&path, Settings::default()), start(&other, &plain(), settings(200, 3))];
    runs.iter_mut().for_each(|run| drive(run, &mut rng, usize::MAX, bowl));
    assert_eq!(runs[0].solution(), runs[1].solution());
}

#[test]
fn an_evaluation_that_an_interruption_cuts_short_is_no_failure() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run");
    let mut run = start(&path, &plain(), settings(200, 4));
    let [first, second, third] = [(); 3].map(|()| run.hand_out().unwrap());
    run.answer(first, bowl(run.point(first).unwrap())).unwrap();
    run.answer(second, Entry::failed("terminated")).unwrap();
    run.interrupt().unwrap();
    run.answer(third, Entry::failed("terminated")).unwrap();
    assert_eq!(
        (run.solution().stop, run.solution().failures, points(&path).len()),
        (Stop::Interrupted, 0, 1)
    );
}

#[test]
fn failures_are_tried_again_at_once_or_on_resuming() {
    let (folder, mut rng) = (tempfile::tempdir().unwrap(), Rng::new(1));
    for (retries, failures) in [(1, 0), (0, 20)] {
        let (path, mut first, mut calls) =
            (folder.path().join(format!("{retries}")), settings(60, 1), 0);
        first.retries = retries;
        let mut run = start(&path, &plain(), first);
        drive(&mut run, &mut rng, usize::MAX, |x| {
            calls += 1;
            if calls % 3 == 0 { Entry::failed("the network") } else { bowl(x) }
        });
        assert_eq!(run.solution().failures, failures);
        drop(run);
        let (mut again, mut calls) = (Settings::default(), 0);
        again.retry_failed = true;
        let mut run = resume(&path, again);
        drive(&mut run, &mut rng, usize::MAX, |x| {
            calls += 1;
            bowl(x)
        });
        assert_eq!((calls, run.solution().failures, run.solution().evaluations), (failures, 0, 60));
    }
}

#[test]
fn a_larger_budget_and_a_new_run_repeat_no_known_point() {
    let (folder, mut rng) = (tempfile::tempdir().unwrap(), Rng::new(1));
    let problem = Problem::new([(); 3].map(|()| Variable::integer(-2.0, 2.0)));
    let [path, other] = ["first", "second"].map(|name| folder.path().join(name));
    drive(&mut start(&path, &problem, settings(60, 1)), &mut rng, usize::MAX, bowl);
    let mut later = settings(1000, 1);
    later.known = Reader::open(&path).unwrap().map(Result::unwrap).collect();
    for mut run in [start(&other, &problem, later), resume(&path, settings(1000, 1))] {
        let mut calls = 0;
        drive(&mut run, &mut rng, usize::MAX, |x| {
            calls += 1;
            bowl(x)
        });
        assert!(
            calls <= 72 && run.solution().is_certain && run.solution().x == [0.0, 0.0, -2.0],
            "{calls}"
        );
    }
}
