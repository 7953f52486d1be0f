//! A journaled run asks its algorithm what it can do, whatever name the header gives it.
#![allow(clippy::unwrap_used)]

use std::sync::{Arc, Mutex};
use std::time::Duration;

use evo_auto::Auto;
use evo_core::parts::Budget;
use evo_core::{Algorithm, Error, Optimizer, Options, Problem, Rng, Setup, Solver, Stop};
use evo_journal::{Entry, Header, Journal, JournaledRun, Settings};

fn plane() -> Problem {
    Problem::new([(-1.0, 1.0); 2])
}

fn cone(x: &[f64]) -> f64 {
    (x[0] - 0.3).abs() + (x[1] + 0.2).abs()
}

#[test]
fn a_changed_objective_is_noticed_under_any_name() {
    let (folder, auto) = (tempfile::tempdir().unwrap(), Auto::default());
    let (path, header) = (folder.path().join("run.jsonl"), Header::new(plane(), Options::new(50)));
    JournaledRun::create(&path, header, &auto).unwrap().solve(|x, _| cone(x)).unwrap();
    let mut run = Journal::open(&path).unwrap().resume(&auto, Some(2000)).unwrap();
    assert_eq!(run.solve(|x, _| cone(x) + 1.0).unwrap().stop, Stop::Error);
    assert!(run.fault().unwrap().contains("the objective has changed"));
}

#[test]
fn a_changed_constraint_is_named_and_the_advice_restores_the_run() {
    let (folder, auto) = (tempfile::tempdir().unwrap(), Auto::default());
    let solve = |mut run: JournaledRun, limit: f64| {
        let best = run.solve(|x, g| {
            g.copy_from_slice(&[x[1] - 1.0, x[0] - limit]);
            cone(x)
        });
        (best.unwrap(), run.fault().map(String::from))
    };
    let path = folder.path().join("run.jsonl");
    let resume = || Journal::open(&path).unwrap().resume(&auto, Some(2000)).unwrap();
    let header = Header::new(plane().inequalities(2), Options::new(50));
    solve(JournaledRun::create(&path, header, &auto).unwrap(), 0.5);
    let before = std::fs::read_to_string(&path).unwrap();

    let fault = solve(resume(), 0.6).1.unwrap();
    assert!(fault.contains("constraint 2 "), "{fault}");
    assert!(fault.contains(&format!("after line {},", before.lines().count())), "{fault}");

    assert!(std::fs::read_to_string(&path).unwrap().starts_with(&before));
    assert!(resume().take_doubts()[0].contains("two versions of the objective: at the best"));
    std::fs::write(&path, before).unwrap();
    let (best, fault) = solve(resume(), 0.5);
    assert!(fault.is_none() && best.uncertainty.is_none() && best.evaluations == 2000);
    assert_eq!(resume().take_doubts(), [""; 0]);
}

#[test]
fn the_journal_of_a_noisy_run_draws_no_warning() {
    let (folder, auto, mut rng) = (tempfile::tempdir().unwrap(), Auto::default(), Rng::new(1));
    let (path, header) = (folder.path().join("run.jsonl"), Header::new(plane(), Options::new(900)));
    let noisy = |x: &[f64], _: &mut [f64]| cone(x) + rng.between(0.0, 0.1);
    let best = JournaledRun::create(&path, header, &auto).unwrap().solve(noisy).unwrap();
    let mut resumed = Journal::open(&path).unwrap().resume(&auto, None).unwrap();
    assert!(best.uncertainty.is_some() && resumed.take_doubts().is_empty());
}

/// `auto`, which notes the budget of each of its starts.
struct Spy(Arc<Mutex<Vec<Budget>>>);

impl Algorithm for Spy {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        self.0.lock().unwrap().push(setup.budget.into());
        Auto::default().start(setup)
    }

    fn needs_budget(&self) -> bool {
        false
    }
}

#[test]
fn a_run_with_only_a_time_limit_has_no_budget_in_any_segment() {
    for problem in [plane(), plane().residuals(3)] {
        let (folder, budgets) = (tempfile::tempdir().unwrap(), Arc::default());
        let (path, solver) =
            (folder.path().join("run.jsonl"), Solver::One(Arc::new(Spy(Arc::clone(&budgets)))));
        let mut settings = Settings::default();
        settings.time = Some(Duration::from_secs(1000));
        let header = settings.header_for(problem, &solver, Default::default());
        let mut run = JournaledRun::start(Some(&path), header, &solver, settings.clone()).unwrap();
        for _ in 0..5 {
            let number = run.hand_out().unwrap();
            run.answer(number, Entry::failed("no mesh")).unwrap();
        }
        drop(run);
        settings.stall = Some(99);
        Journal::open(&path).unwrap().go_on(&solver, settings).unwrap();
        assert_eq!(*budgets.lock().unwrap(), [Budget::Open; 3]);
    }
}

#[test]
fn a_lucky_draw_of_the_past_does_not_reach_a_new_target() {
    let (folder, solver) = (tempfile::tempdir().unwrap(), Solver::One(Arc::new(Auto::default())));
    let (path, mut rng) = (folder.path().join("run.jsonl"), Rng::new(1));
    let mut noisy = |x: &[f64], _: &mut [f64]| cone(x) + 0.1 * rng.normal();
    let (header, mut settings) = (Header::new(plane(), Options::new(400)), Settings::default());
    JournaledRun::start(Some(&path), header, &solver, settings.clone())
        .unwrap()
        .solve(&mut noisy)
        .unwrap();
    (settings.budget, settings.target) = (Some(402), Some(-0.1));
    let best =
        Journal::open(&path).unwrap().go_on(&solver, settings).unwrap().solve(&mut noisy).unwrap();
    assert_eq!((best.stop, best.evaluations), (Stop::Budget, 402));
}
