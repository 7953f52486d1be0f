//! Tests each function against independently computed values, and against its stated optimum.

use evo_core::{Options, RandomSearch, Rng, Status};
use evo_functions::{Function, all, by_name, suites};

fn every_function() -> Vec<Function> {
    let named = [1, 2, 9, 30].into_iter().flat_map(all);
    named.chain(suites::cao(10)).chain(suites::zeng(30)).chain(suites::gao()).collect()
}

fn with_moved_copies(function: Function) -> [Function; 3] {
    [function.clone().shifted(1), function.clone().shifted(2).rotated(2), function]
}

fn noise(function: &Function) -> f64 {
    f64::from(function.name() == "noisy-quartic")
}

#[test]
fn values_match_mpmath() {
    let cases: Vec<serde_json::Value> =
        serde_json::from_str(include_str!("reference.json")).unwrap();
    for case in cases {
        let x: Vec<f64> = serde_json::from_value(case["x"].clone()).unwrap();
        let function = by_name(case["name"].as_str().unwrap(), x.len()).unwrap();
        let expected = case["value"].as_f64().unwrap();
        let (gap, slack) = (function.value(&x) - expected, 1e-13 * expected.abs().max(0.1));
        assert!((-slack..=slack + noise(&function)).contains(&gap), "{function:?} is off by {gap}");
    }
}

#[test]
fn the_27_variable_function_has_its_known_corner_values() {
    let function = evo_functions::saxena();
    assert!((function.value(&[0.0; 27]) - 253.017415).abs() < 1e-10);
    assert!((function.value(&[1.0; 27]) - 242.984845660422).abs() < 1e-10);
}

#[test]
fn the_optimum_is_reached_where_stated_and_beaten_nowhere() {
    let mut rng = Rng::new(1);
    for function in every_function().into_iter().flat_map(with_moved_copies) {
        let problem = function.problem();
        let mut g = vec![0.0; problem.constraints.count()];
        let slack = 1e-9 * function.optimum().abs().max(1e-3);
        let error = function.error(function.evaluate(function.optimal_point(), &mut g));
        assert!(error.abs() <= slack + noise(&function), "{function:?} is off by {error}");
        assert!(problem.constraints.violation(&g) < 1e-9, "{function:?}: {g:?}");

        let far = function.solve(&RandomSearch::default(), &Options::new(300)).unwrap();
        assert!(
            far.status != Status::Feasible || function.error(far.value) >= -slack,
            "{function:?}"
        );
        for _ in 0..100 {
            let places = function.optimal_point().iter().zip(&problem.variables);
            let near: Vec<f64> = places
                .map(|(&x, v)| {
                    assert!((v.lower..=v.upper).contains(&x), "{function:?}");
                    let step =
                        if v.integer { 0.0 } else { 1e-5 * (v.upper - v.lower) * rng.normal() };
                    (x + step).clamp(v.lower, v.upper)
                })
                .collect();
            let error = function.error(function.evaluate(&near, &mut g));
            assert!(problem.constraints.violation(&g) > 0.0 || error >= -slack, "{function:?}");
        }
    }
}

#[test]
fn a_shift_moves_the_optimum_and_a_rotation_keeps_distances() {
    let shifted = evo_functions::sphere(12).shifted(5);
    assert!(shifted.value(&[0.0; 12]) > 1000.0);
    assert_ne!(shifted.optimal_point(), evo_functions::sphere(12).shifted(6).optimal_point());
    let x = [7.0; 12];
    assert!((shifted.clone().rotated(5).value(&x) / shifted.value(&x) - 1.0).abs() < 1e-13);
    let ellipsoid = evo_functions::ellipsoid(12);
    assert_ne!(ellipsoid.clone().rotated(5).value(&x), ellipsoid.value(&x));
}

#[test]
fn a_point_of_the_wrong_length_has_no_value() {
    assert!(evo_functions::branin().value(&[1.0]).is_nan());
}

#[test]
fn cec2006_matches_pygmo() {
    let cases: Vec<serde_json::Value> =
        serde_json::from_str(include_str!("pygmo_cases.json")).unwrap();
    for case in cases {
        let [x, expected] = ["x", "outputs"]
            .map(|key| serde_json::from_value::<Vec<f64>>(case[key].clone()).unwrap());
        let function = by_name(case["name"].as_str().unwrap(), 0).unwrap();
        let bounds: Vec<_> =
            function.problem().variables.iter().map(|v| [v.lower, v.upper]).collect();
        assert_eq!(serde_json::json!(bounds), case["bounds"]);
        let mut ours = vec![0.0; expected.len()];
        ours[0] = function.evaluate(&x, &mut ours[1..]);
        let close = |(ours, expected): (&f64, &f64)| {
            (ours - expected).abs() <= 1e-11 * expected.abs().max(1e-3)
        };
        assert!(ours.iter().zip(&expected).all(close), "{function:?}: {ours:?} for {expected:?}");
    }
}

#[test]
fn zdt_and_dtlz_agree_with_pymoo() {
    use evo_functions::fronts::{dtlz, zdt};

    let cases: Vec<(String, Vec<f64>, Vec<f64>)> =
        serde_json::from_str(include_str!("pymoo_cases.json")).unwrap();
    assert_eq!(cases.len(), 26);
    for (name, x, expected) in cases {
        let all = [zdt(x.len()), dtlz(x.len(), expected.len())].concat();
        let mut values = vec![0.0; expected.len()];
        all.iter().find(|it| it.name() == name).unwrap().evaluate(&x, &mut values);
        assert!(
            values.iter().zip(&expected).all(|(a, b)| (a - b).abs() <= 1e-11 * b.abs()),
            "{name}: {values:?}"
        );
    }
}
