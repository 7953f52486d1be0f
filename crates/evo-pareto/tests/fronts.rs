//! Compares our indicators with moocore's, and tests the searches on optima away from the bounds
//! and the centre.
#![allow(clippy::unwrap_used)]

use evo_core::{FrontAlgorithm, FrontRun, Options};
use evo_functions::fronts::{FrontFunction, dtlz, zdt};
use evo_pareto::{Nsga2, Relay, hypervolume, ranks};

#[test]
fn hypervolume_and_ranks_agree_with_moocore() {
    let cases: Vec<(Vec<Vec<f64>>, f64, Vec<usize>)> =
        serde_json::from_str(include_str!("moocore_cases.json")).unwrap();
    assert_eq!(cases.len(), 15);
    for (points, volume, expected) in cases {
        assert!((hypervolume(&points, &vec![1.0; points[0].len()]) - volume).abs() < 1e-12);
        assert_eq!(ranks(&points), expected);
    }
}

/// The hypervolume of the returned front, and of all evaluations.
fn volumes(algorithm: &dyn FrontAlgorithm, function: &FrontFunction, budget: u64) -> [f64; 2] {
    let mut seen = Vec::new();
    let run = FrontRun::new(function.problem(), algorithm, &Options::new(budget)).unwrap();
    let front = run.solve(|x, values, _| {
        function.evaluate(x, values);
        seen.push(values.to_vec());
    });
    [front.points.into_iter().map(|point| point.values).collect(), seen]
        .map(|all| hypervolume(&all, &function.reference()))
}

#[test]
fn the_relay_finds_shifted_fronts_and_returns_what_it_found() {
    let (convex, plane) = (1.21 - 1.0 / 3.0, 0.55 * 0.55 * 0.55 - 0.125 / 6.0);
    let sphere = 1.331 - std::f64::consts::PI / 6.0;
    let (two, three) = (zdt(6), dtlz(7, 3));
    for (function, whole) in
        [(&two[0], convex), (&two[3], convex), (&three[0], plane), (&three[1], sphere)]
    {
        let [returned, all] = volumes(&Relay::default(), &function.clone().shifted(1), 20_000);
        assert!(
            returned > 0.97 * whole && all < whole && returned > 0.999 * all,
            "{}: {returned}, {all}",
            function.name()
        );
    }
}

#[test]
fn in_a_small_budget_the_relay_is_ahead_of_nsga2() {
    for function in zdt(5).into_iter().take(3).map(|it| it.shifted(2)) {
        let [ours, classic] = [&Relay::default() as &dyn FrontAlgorithm, &Nsga2::default()]
            .map(|it| volumes(it, &function, 500)[0]);
        assert!(ours > classic, "{}: {ours} against {classic}", function.name());
    }
}

#[test]
fn a_front_on_curved_equalities_has_no_wide_gap() {
    use std::f64::consts::PI;
    // Cans of 500 ml: the least metal is at a radius of 4.30, and the least height at the bound of 15.
    // A third variable is tied to the radius by a second equality.
    let problem = evo_core::Problem::new([(1.0, 15.0), (0.5, 30.0), (0.0, 9.0)])
        .objectives(2, 0)
        .equalities(2);
    for (seed, width) in [(1, 1), (2, 1), (3, 8)] {
        let options = Options::new(6000).seed(seed).width(width);
        let front = evo_core::FrontRun::new(&problem, &Relay::default(), &options).unwrap().solve(
            |x, values, h| {
                values.copy_from_slice(&[2.0 * PI * x[0] * (x[0] + x[1]), x[1]]);
                h.copy_from_slice(&[PI * x[0] * x[0] * x[1] - 500.0, x[2] * x[2] - x[0]]);
            },
        );
        let mut radii: Vec<f64> =
            front.points.iter().map(|it| it.x[0]).chain([4.3, 15.0]).collect();
        radii.sort_by(f64::total_cmp);
        let gap = radii.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
        assert!(gap < 0.5, "seed {seed}: {gap}");
    }
}
