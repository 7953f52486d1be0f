//! Objectives that give NaN, infinity or nonsense.

use super::*;
use evo_core::{Algorithm, Batch, Outcomes, Setup};
use proptest::prelude::*;

#[test]
fn nan_on_half_the_box_and_at_the_first_call() {
    for algorithm in algorithms() {
        let mut first = true;
        let (best, _) = watch(&algorithm, &square_box(), &Options::new(3000), |x, _| {
            if std::mem::take(&mut first) || x[0] < 0.0 { f64::NAN } else { bowl(x) }
        });
        assert!(best.value < 0.1 && best.failures > 0, "{algorithm:?}: {best:?}");
    }
}

#[test]
fn infinity_for_the_first_hundred_calls() {
    for algorithm in algorithms() {
        let mut calls = 0;
        let (best, _) = watch(&algorithm, &square_box(), &Options::new(3000), |x, _| {
            calls += 1;
            if calls <= 100 { f64::INFINITY } else { bowl(x) }
        });
        assert!(best.value < 0.1 && best.failures == 100, "{algorithm:?}: {best:?}");
    }
}

/// Only one random point in five million lies in the ball where the objective has a value.
#[test]
fn known_constraints_lead_out_of_a_failing_region() {
    let problem = Problem::new([(-1.0, 1.0); 6]).inequalities(1);
    let mut lost = Vec::new();
    for algorithm in defaults().iter().filter(|algorithm| algorithm.name() != "random") {
        let options = Options::new(20_000).target(1.0);
        let (best, _) = watch(algorithm, &problem, &options, |x, g| {
            g[0] = bowl(x) - 0.012;
            (-g[0]).sqrt()
        });
        assert!(best.failures > 0);
        lost.extend((best.status != Status::Feasible).then(|| algorithm.name().to_string()));
    }
    assert_eq!(lost, [""; 0]);
}

#[test]
fn nan_everywhere() {
    for algorithm in algorithms() {
        let (best, _) = watch(&algorithm, &square_box(), &Options::new(3000), |_, _| f64::NAN);
        assert_eq!((best.status, best.failures), (Status::Failed, best.evaluations));
    }
}

#[test]
fn a_constant_objective() {
    for algorithm in algorithms() {
        assert_eq!(watch(&algorithm, &square_box(), &Options::new(3000), |_, _| 7.0).0.value, 7.0);
    }
}

/// Tells `numbers` in a cycle, without the driver, which would hide a NaN coordinate.
fn survives(algorithm: &Configured, problem: &Problem, numbers: &[f64], width: usize) -> bool {
    // With a small model, Bayesian optimization goes through all its stages in few evaluations.
    let small = [("model_points".into(), 30.into())];
    let (algorithm, budget) = match algorithm.name() {
        "bayes" => (&evo_catalog::find("bayes").unwrap().configure(small).unwrap(), 60),
        _ => (algorithm, 2500),
    };
    let mut setup = Setup::new(problem, budget as u64, numbers.len() as u64).unwrap();
    setup.width = width;
    let mut optimizer = algorithm.start(setup.clone()).unwrap();
    let (mut batch, mut outcomes) = (Batch::new(problem.variables.len()), Outcomes::default());
    let (mut numbers, mut spent) = (numbers.iter().copied().cycle(), 0);
    while spent < budget {
        batch.clear();
        outcomes.clear();
        optimizer.ask(&mut batch, spent as f64 / budget as f64);
        if batch.is_empty() || batch.as_flat().iter().any(|x| x.is_nan()) {
            return batch.is_empty();
        }
        for index in 0..batch.len() {
            setup.domain.clamp(&mut batch[index]);
            let g: Vec<f64> = numbers.by_ref().take(problem.constraints.count()).collect();
            outcomes.push(problem.constraints.score(numbers.next().unwrap(), &g), &g);
        }
        optimizer.tell(&batch, &outcomes);
        spent += batch.len();
    }
    true
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..ProptestConfig::default()
    })]

    #[test]
    fn tell_takes_arbitrary_floats(
        numbers in prop::collection::vec(
            prop_oneof![prop::num::f64::ANY, -2.0..2.0, Just(f64::MAX), Just(f64::MIN)], 1..60),
        inequalities in 0..3_usize,
        equalities in 0..2_usize,
        dimension in 1..5_usize,
        half_width in prop::sample::select(vec![1e-300, 1.0, 1e150]),
        width in prop::sample::select(vec![1, 7]),
    ) {
        let problem = Problem::new(vec![(-half_width, half_width); dimension]);
        let problem = problem.inequalities(inequalities).equalities(equalities);
        for algorithm in algorithms() {
            prop_assert!(survives(&algorithm, &problem, &numbers, width), "{algorithm:?} asked for NaN");
        }
    }
}
