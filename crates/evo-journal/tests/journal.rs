//! Resuming, damage, and the stored format.
#![allow(clippy::unwrap_used)]

use std::{fs, path::PathBuf};

use evo_auto::{Auto, Method};
use evo_core::{Options, Problem, Rng, Run, Status, Stop, Variable};
use evo_de::De;
use evo_journal::{Error, Header, Journal, JournaledRun, Reader};

fn header(budget: u64) -> Header {
    let variables =
        [Variable::real(-1.0, 1.0), Variable::integer(0.0, 5.0), Variable::real(1e-3, 1e3).log()];
    Header::new(
        Problem::new(variables).maximize().inequalities(2),
        Options::new(budget).seed(3).width(4),
    )
}

/// It has ties, failures and infinities.
fn objective(x: &[f64], g: &mut [f64]) -> f64 {
    g.copy_from_slice(&[x[0] + x[1] - 3.0, if x[1] == 0.0 { f64::NEG_INFINITY } else { -0.0 }]);
    if x[2] > 100.0 { x[0] / (x[1] * 0.0) } else { (64.0 * (x[0] * x[1]).abs().sqrt()).round() }
}

fn recorded(budget: u64) -> (tempfile::TempDir, PathBuf) {
    recorded_by(&Auto::default(), budget)
}

fn recorded_by(auto: &Auto, budget: u64) -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.jsonl");
    JournaledRun::create(&path, header(budget), auto).unwrap().solve(objective).unwrap();
    (folder, path)
}

fn resume(
    path: &std::path::Path,
    algorithm: &dyn evo_core::Algorithm,
    budget: Option<u64>,
) -> (evo_core::Solution, u64) {
    let mut calls = 0;
    let counted = |x: &[f64], g: &mut [f64]| {
        calls += 1;
        objective(x, g)
    };
    (Journal::open(path).unwrap().resume(algorithm, budget).unwrap().solve(counted).unwrap(), calls)
}

fn check_cuts(auto: &Auto, [short, long]: [u64; 2], count: usize) {
    let (_folder, path) = recorded_by(auto, short);
    let (unbroken, _) = resume(&path, auto, Some(long));
    let (whole, mut rng) = (fs::read(&path).unwrap(), Rng::new(1));
    let header_length = 1 + whole.iter().position(|&byte| byte == b'\n').unwrap();
    for _ in 0..count {
        let kept = &whole[..header_length + rng.index(whole.len() - header_length)];
        fs::write(&path, kept).unwrap();
        let (before, (_, first)) =
            (Reader::open(&path).unwrap().count() as u64, resume(&path, auto, None));
        let (resumed, second) = resume(&path, auto, Some(long));
        assert_eq!((&resumed, before + first + second), (&unbroken, long));
        assert!(fs::read(&path).unwrap() == whole);
    }
}

#[test]
fn a_journal_cut_at_any_byte_resumes_to_the_same_bytes() {
    // Each replay of Bayesian optimization fits its models again, so its run is shorter.
    check_cuts(&Auto::default().without([Method::Bayes]), [120, 200], 100);
    check_cuts(&Auto::default(), [30, 50], 5);
}

#[test]
fn any_order_of_results_gives_the_plain_run() {
    let (Header { problem, options, .. }, mut rng) = (header(300), Rng::new(1));
    let plain = Run::new(&problem, &Auto::default(), &options).unwrap().solve(objective, ());
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.jsonl");
    let mut run = JournaledRun::create(&path, header(300), &Auto::default()).unwrap();
    while let pending @ [_, ..] = &run.ask()[..] {
        let (number, mut g) = (pending[rng.index(pending.len())], [0.0; 2]);
        run.tell(number, objective(run.point(number).unwrap(), &mut g), &g).unwrap();
        assert!(run.tell(number, 0.0, &g).is_err());
        if rng.chance(0.05) {
            drop(run);
            run = Journal::open(&path).unwrap().resume(&Auto::default(), None).unwrap();
        }
    }
    assert_eq!(run.solution(), plain);
}

#[test]
fn an_algorithm_that_asks_for_other_points_keeps_every_evaluation() {
    let (_folder, path) = recorded(200);
    let text = fs::read_to_string(&path).unwrap();
    fs::write(&path, text.split_inclusive('\n').take(81).collect::<String>()).unwrap();
    let before = Journal::open(&path).unwrap().resume(&Auto::default(), None).unwrap().solution();
    let (after, calls) = resume(&path, &De::default(), None);
    assert!(
        after.value >= before.value
            && (after.evaluations, calls, after.stop) == (200, 120, Stop::Budget)
    );
    assert_eq!(resume(&path, &Auto::default(), None), (after, 0));
}

#[test]
fn a_noisy_run_reports_its_belief_in_every_segment() {
    let (folder, mut noise) = (tempfile::tempdir().unwrap(), Rng::new(1));
    let path = folder.path().join("run.jsonl");
    let header = Header::new(Problem::new([(-9.0, 9.0); 2]), Options::new(600));
    let mut noisy =
        |x: &[f64], _: &mut [f64]| (x[0] - 1.0).abs() + (x[1] - 2.0).abs() + noise.normal();
    let first =
        JournaledRun::create(&path, header, &Auto::default()).unwrap().solve(&mut noisy).unwrap();
    assert!(first.value > -4.0 * first.uncertainty.unwrap(), "{first:?}");
    assert_eq!(resume(&path, &Auto::default(), None).0, first);
    let mut longer = Journal::open(&path).unwrap().resume(&Auto::default(), Some(900)).unwrap();
    assert_eq!((longer.solution().x, longer.solution().value), (first.x, first.value));
    let second = longer.solve(&mut noisy).unwrap();
    assert!(second.evaluations == 900 && second.value > -4.0 * second.uncertainty.unwrap());
}

#[test]
fn damage_is_named_by_line_and_changes_nothing() {
    let (_folder, path) = recorded(20);
    let text = fs::read_to_string(&path).unwrap();
    for (old, new, line, cause) in [
        ("{\"n\":7,", "{\"n\":8,", 8, "damaged"),
        ("{\"n\":20,", "\0\0\0", 21, "damaged"),
        ("\"seed\":3", "\"seed\":4", 1, "header is damaged"),
        ("\"version\":2", "\"version\":4", 1, "newer release"),
        ("evo-journal", "notes", 1, "not the header"),
    ] {
        let damaged = text.replacen(old, new, 1);
        fs::write(&path, &damaged).unwrap();
        let error = Journal::open(&path)
            .and_then(|journal| journal.resume(&Auto::default(), None))
            .err()
            .unwrap();
        assert!(
            matches!(&error, Error::Damaged { line: at, reason, .. } if *at == line && reason.contains(cause)),
            "{error}"
        );
        assert_eq!(fs::read_to_string(&path).unwrap(), damaged);
    }
    // Deleting the line, as the message advises, and Windows line ends both leave a usable journal.
    let mended: String = text
        .lines()
        .filter(|line| !line.starts_with("{\"n\":7,"))
        .map(|line| format!("{line}\r\n"))
        .collect();
    fs::write(&path, mended).unwrap();
    assert_eq!(resume(&path, &Auto::default(), None).1, 1);
}

/// Never rewrite this fixture: every release has to read it.
#[test]
fn version_1_opens_whole() {
    let reader =
        Reader::open(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/version-1.jsonl").as_ref())
            .unwrap();
    let Header { problem, options, .. } = reader.header().clone();
    let variables = [
        Variable::real(-1.0, 1.0).start(0.25).named("x"),
        Variable::integer(0.0, 3.0).named("n"),
        Variable::real(0.01, 100.0).log().named("rate"),
    ];
    assert_eq!(
        problem,
        Problem::new(variables).maximize().inequalities(1).equalities(1).equality_tolerance(0.5)
    );
    assert_eq!(
        options,
        Options::new(8)
            .seed(7)
            .width(2)
            .target(99.0)
            .stall(50)
            .time(std::time::Duration::from_secs(3600))
    );
    let entries: Vec<_> = reader.map(Result::unwrap).collect();
    let status = |entry: &evo_journal::Entry| {
        Status::of(evo_core::Score::new(
            entry.value,
            problem.constraints.violation(&entry.constraints),
        ))
    };
    let counts = [Status::Feasible, Status::Infeasible, Status::Failed]
        .map(|kind| entries.iter().filter(|entry| status(entry) == kind).count());
    assert_eq!((counts, entries[1].x[0]), ([2, 5, 5], 0.25));
}

#[test]
fn a_last_line_that_lacks_only_its_end_is_kept() {
    let (_folder, path) = recorded(20);
    let text = fs::read_to_string(&path).unwrap();
    fs::write(&path, text.trim_end()).unwrap();
    assert_eq!(Reader::open(&path).unwrap().count(), 20);
    assert_eq!(resume(&path, &Auto::default(), None).1, 0);
    assert_eq!(fs::read_to_string(&path).unwrap(), text);
}

/// Never rewrite this one either.
#[test]
fn version_2_opens_whole() {
    let open = |name| {
        Reader::open(&PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests").join(name)).unwrap()
    };
    let reader = open("version-2-front.jsonl");
    let variables = [
        Variable::values([1.0, 2.2, 4.7]).named("r"),
        Variable::real(0.0, 1.0).step(0.25).named("t"),
        Variable::choices(["round", "square"]).named("shape"),
    ];
    assert_eq!(reader.header().problem, Problem::new(variables).objectives(1, 1).inequalities(1));
    assert!(reader.header().is_asynchronous && reader.created().is_some());
    let entries: Vec<_> = reader.map(Result::unwrap).collect();
    assert_eq!((entries.len(), entries.iter().filter(|it| it.is_known).count()), (12, 3));
    for entry in entries.iter().filter(|entry| entry.error.is_none()) {
        assert_eq!(entry.values, [entry.x[0] * (1.0 + entry.x[2]), entry.x[0] + entry.x[1]]);
        assert_eq!(entry.outputs[0], ("gain".into(), evo_journal::Output::Number(entry.values[1])));
    }
    let entries: Vec<_> = open("version-2-fit.jsonl").map(Result::unwrap).collect();
    assert!(entries.len() == 12 && entries.iter().all(|it| it.residuals.len() == 3));
}
