//! Rules that have to be the same under every driver.
#![allow(clippy::unwrap_used)]

use std::time::Duration;

use evo_core::parts::Pareto;
use evo_core::*;

/// Random points, for several objectives.
struct Scatter(Option<Setup>);

impl FrontAlgorithm for Scatter {
    fn start(&self, setup: Setup, _: usize) -> Result<Box<dyn FrontOptimizer>, Error> {
        Ok(Box::new(Self(Some(setup))))
    }
}

impl FrontOptimizer for Scatter {
    fn propose(&mut self, _: u64, point: &mut [f64], _: &Pareto, _: f64) -> bool {
        point[0] = self.0.as_mut().unwrap().rng.uniform();
        true
    }

    fn learn(&mut self, _: u64, _: &[f64], _: &[f64], _: Outcome<'_>, _: &Pareto) {}
}

fn line() -> Problem {
    Problem::new([(0.0, 1.0)])
}

fn run(options: &Options) -> Run {
    Run::new(&line(), &RandomSearch::default(), options).unwrap()
}

fn front_run(options: &Options) -> FrontRun {
    FrontRun::new(&line().objectives(2, 0), &Scatter(None), options).unwrap()
}

/// An objective that returns an error on a tenth of its range.
fn fragile(x: &[f64]) -> Result<f64, String> {
    if x[0] > 0.9 { Err(format!("no mesh at {}", x[0])) } else { Ok(x[0]) }
}

fn fragile_pair(x: &[f64], values: &mut [f64], _: &mut [f64]) -> Result<(), String> {
    fragile(x).map(|value| values.copy_from_slice(&[value, -value]))
}

#[test]
fn a_known_point_can_be_the_best() {
    let mut options = Options::new(20);
    options.known = vec![vec![0.5, f64::NAN], vec![0.25, -1.0], vec![0.75, 3.0]];
    let best = run(&options).solve(|x, _| x[0], ());
    assert_eq!((&best.x[..], best.value, best.evaluations), (&[0.25][..], -1.0, 20));
    assert_eq!(run(&options).solve(|_, _| f64::NAN, ()).x, [0.25]);

    let mut stream = AsyncRun::new(&line(), &RandomSearch::default(), &options).unwrap();
    let number = stream.ask().unwrap().0;
    stream.tell(number, &[0.0]).unwrap();
    assert_eq!(stream.solution().value, -1.0);
}

#[test]
fn only_the_first_evaluation_starts_after_the_deadline() {
    let options = Options::new(100).width(8).time(Duration::ZERO);
    let front = front_run(&options).solve(|x, values, _| values.fill(x[0]));
    let best = run(&options).solve(|x, _| x[0], ());
    assert_eq!(
        [(front.evaluations, front.stop), (best.evaluations, best.stop)],
        [(1, Stop::Time); 2]
    );

    let mut stream = AsyncRun::new(&line(), &RandomSearch::default(), &options).unwrap();
    assert!(stream.ask().is_some() && stream.ask().is_none());
}

#[test]
fn an_error_ends_the_run_and_comes_with_the_best_point() {
    let mut seen = Vec::new();
    let objective = |x: &[f64]| fragile(x).inspect(|&value| seen.push(value));
    let ended = try_minimize(objective, [(0.0, 1.0)], &RandomSearch::default(), &Options::new(500));
    let Err(SolveError::Objective { error, best }) = ended else { panic!("{ended:?}") };
    assert!(error.starts_with("no mesh") && !seen.is_empty());
    assert_eq!(best.value, seen.iter().copied().fold(1.0, f64::min));
    assert_eq!((best.evaluations, best.stop), (seen.len() as u64, Stop::Error));

    let ended = front_run(&Options::new(500).width(64)).try_solve(fragile_pair);
    let Err(SolveError::Objective { best, .. }) = ended else { panic!("{ended:?}") };
    assert!(best.stop == Stop::Error && best.evaluations > 0);
    assert_eq!(best.points.len() as u64, best.evaluations);
}

#[test]
fn results_survive_json_with_their_nans() {
    let problem = line().inequalities(1);
    let solve = |value| {
        let run = Run::new(&problem, &RandomSearch::default(), &Options::new(5)).unwrap();
        run.solve(
            |_, g| {
                g[0] = value;
                value
            },
            (),
        )
    };
    for best in [solve(-0.1), solve(f64::NAN)] {
        let again: Solution = serde_json::from_str(&serde_json::to_string(&best).unwrap()).unwrap();
        assert_eq!(format!("{again:?}"), format!("{best:?}"));
    }
    let front =
        front_run(&Options::new(5)).solve(|x, values, _| values.copy_from_slice(&[x[0], -x[0]]));
    assert_eq!(
        serde_json::from_str::<Front>(&serde_json::to_string(&front).unwrap()).unwrap(),
        front
    );
}

#[cfg(feature = "threads")]
#[test]
fn threads_change_nothing_after_a_break_an_error_or_the_deadline() {
    use std::ops::ControlFlow::{Break, Continue};

    let options = Options::new(500).width(64);
    let watch = |seen: &Evaluation| if seen.number < 3 { Continue(()) } else { Break(()) };
    for threads in [1, 4] {
        let best = run(&options).solve_parallel(threads, |x, _| x[0], watch).unwrap();
        assert_eq!(best, run(&options).solve(|x, _| x[0], watch));
        let ended = run(&options).try_solve_parallel(threads, |x, _| fragile(x), ());
        assert_eq!(ended, run(&options).try_solve(|x, _| fragile(x), ()));
        let ended = front_run(&options).try_solve_parallel(threads, fragile_pair);
        assert_eq!(ended, front_run(&options).try_solve(fragile_pair));

        // The first evaluations outlast the deadline, so no thread starts a second one.
        let late = options.clone().time(Duration::from_millis(20));
        let slow = |x: &[f64], values: &mut [f64], _: &mut [f64]| {
            std::thread::sleep(Duration::from_millis(25));
            values.fill(x[0]);
        };
        assert!(
            front_run(&late).solve_parallel(threads, slow).unwrap().evaluations <= threads as u64
        );
    }
}

#[test]
fn a_point_that_breaks_a_required_constraint_costs_no_budget() {
    use evo_core::{AsyncRun, RandomSearch, Run, Stop};
    let problem = Problem::new([(0.0, 1.0)]).inequalities(1).require([0]);
    let options = Options::new(50).width(4);
    for (least, stop, evaluations) in [(0.9, Stop::Budget, 50), (2.0, Stop::Unmet, 0)] {
        let results = |x: &[f64]| [if x[0] < least { f64::NAN } else { x[0] }, least - x[0]];
        let mut calls = 0;
        let objective = |x: &[f64], g: &mut [f64]| {
            calls += u64::from(x[0] >= least);
            g[0] = results(x)[1];
            results(x)[0]
        };
        let best =
            Run::new(&problem, &RandomSearch::default(), &options).unwrap().solve(objective, ());
        let mut run = AsyncRun::new(&problem, &RandomSearch::default(), &options).unwrap();
        while let Some((number, results)) = run.ask().map(|(number, x)| (number, results(x))) {
            run.tell(number, &results).unwrap();
        }
        for best in [best, run.solution()] {
            assert_eq!(
                (best.stop, best.evaluations, best.failures, calls),
                (stop, evaluations, 0, evaluations)
            );
        }
    }
}
