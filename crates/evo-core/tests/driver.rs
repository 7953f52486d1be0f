//! Driver behaviour that does not depend on the algorithm. The catalog's conformance suite tests
//! the rest.

use std::time::Duration;

use evo_core::*;
use proptest::prelude::*;

const RANDOM: &dyn Algorithm = &Wide;

/// Random search in batches of 50.
struct Wide;

impl Algorithm for Wide {
    fn start(&self, mut setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        setup.width = 50;
        RandomSearch::default().start(setup)
    }
}

#[test]
fn a_target_stops_the_run_within_one_width() {
    for width in [1, 8] {
        let mut calls = 0_u64;
        let countdown = |_: &[f64]| {
            calls += 1;
            -(calls as f64)
        };
        let options = Options::new(1000).target(-11.0).width(width);
        let best = minimize(countdown, [(0.0, 1.0)], RANDOM, &options).unwrap();
        assert_eq!(
            (best.stop, best.evaluations),
            (Stop::Target, 11_u64.next_multiple_of(width as u64))
        );
    }
}

#[test]
fn an_infeasible_value_does_not_reach_the_target() {
    let problem = Problem::new([(0.0, 1.0)]).inequalities(1);
    let run = Run::new(&problem, RANDOM, &Options::new(60).target(5.0)).unwrap();
    let never = |_: &[f64], g: &mut [f64]| {
        g[0] = 1.0;
        0.0
    };
    assert_eq!(run.solve(never, ()).stop, Stop::Budget);
}

#[test]
fn a_stall_counts_from_the_last_improvement() {
    let best = minimize(|_| 1.0, [(0.0, 1.0)], RANDOM, &Options::new(1000).stall(20)).unwrap();
    assert_eq!((best.stop, best.evaluations), (Stop::Stalled, 21));
}

#[test]
fn time_cuts_a_batch_short() {
    let options = Options::new(1000).time(Duration::ZERO);
    let best = minimize(|x| x[0], [(0.0, 1.0)], RANDOM, &options).unwrap();
    assert_eq!((best.stop, best.evaluations), (Stop::Time, 1));
    #[cfg(feature = "threads")]
    {
        let run = Run::new(&Problem::new([(0.0, 1.0)]), RANDOM, &options).unwrap();
        assert_eq!(run.solve_parallel(4, |x, _| x[0], ()).unwrap(), best);
    }
}

#[test]
fn telling_in_pieces_equals_solving() {
    let (problem, options) = (Problem::new([(0.0, 1.0); 2]), Options::new(123).seed(4));
    let mut run = Run::new(&problem, RANDOM, &options).unwrap();
    assert!(matches!(run.tell(&[1.0], ()), Err(Error::Tell { pending: 0, .. })));
    while let Some(points) = run.ask() {
        let values: Vec<f64> = points.take(7).map(|x| x[0] * x[1]).collect();
        assert!(run.tell(&[0.0; 51], ()).is_err());
        run.tell(&values, ()).unwrap();
    }
    let solved = Run::new(&problem, RANDOM, &options).unwrap().solve(|x, _| x[0] * x[1], ());
    assert_eq!(run.solution(), solved);
}

#[test]
fn a_forgotten_constraint_is_a_failure() {
    let run =
        Run::new(&Problem::new([(0.0, 1.0)]).equalities(1), RANDOM, &Options::new(5)).unwrap();
    assert_eq!(run.solve(|x, _| x[0], ()).status, Status::Failed);
}

#[test]
fn a_log_scale_gives_every_decade_the_same_share_and_an_exact_start() {
    let mut seen = Vec::new();
    let variables =
        [Variable::real(1e-6, 1.0).log().start(0.003), Variable::integer(1.0, 999.0).log()];
    let record = |x: &[f64]| {
        seen.push([x[0], x[1]]);
        0.0
    };
    minimize(record, variables, RANDOM, &Options::new(6000)).unwrap();
    assert_eq!(seen[0][0], 0.003);
    assert!((2850..3150).contains(&seen.iter().filter(|x| x[0] < 1e-3).count()));
    assert!(seen.iter().all(|x| x[1].fract() == 0.0 && (1.0..=999.0).contains(&x[1])));
}

#[test]
fn bad_options_are_named() {
    let new = Options::new;
    for (options, message) in [
        (new(0), "budget is 0, but must be at least 1"),
        (new(9).width(0), "width is 0, but must be from 1 to 1000000"),
        (new(9).stall(0), "stall is 0, but must be at least 1"),
        (new(9).target(f64::NAN), "target is NaN, but must be a finite number"),
    ] {
        assert_eq!(
            minimize(|_| 0.0, [(0.0, 1.0)], RANDOM, &options).unwrap_err().to_string(),
            message
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn scores_have_a_total_order(numbers in prop::array::uniform6(prop::num::f64::ANY)) {
        let mut scores = [0, 2, 4].map(|i| Score::new(numbers[i], numbers[i + 1]));
        scores.sort();
        let [a, b, c] = scores;
        prop_assert!(a <= b && b <= c && a <= c);
        prop_assert_eq!(a.cmp(&c), c.cmp(&a).reverse());
        prop_assert!(a.is_feasible() >= c.is_feasible() && a.is_failed() <= c.is_failed());
    }

    #[test]
    fn any_bounds_are_refused_or_respected(
        a in prop::num::f64::ANY, b in prop::num::f64::ANY, integer: bool, log: bool,
    ) {
        let mut variable = Variable::real(a.min(b), a.max(b));
        (variable.integer, variable.log) = (integer, log);
        let inside = |x: &[f64]| if (a.min(b)..=a.max(b)).contains(&x[0]) { 0.0 } else { f64::NAN };
        match minimize(inside, [variable], RANDOM, &Options::new(50)) {
            Ok(best) => prop_assert_eq!(best.failures, 0),
            Err(error) => prop_assert!(error.to_string().starts_with("variable x[0]: ")),
        }
    }
}
