//! Objectives that are rough, noisy, failing or very loosely bounded, with small budgets.
#![allow(clippy::unwrap_used)]

use evo_auto::Auto;
use evo_core::math::{exp, ln, sin, square};
use evo_core::{Algorithm, Options, Problem, Rng, Run, Solution, Status, Stop, Variable};
use evo_local::{QuasiNewton, TrustRegion};

type Objective<'a> = &'a dyn Fn(&[f64], &mut [f64]) -> f64;

/// In how many of ten runs the algorithm reaches `target`.
fn successes(
    algorithm: &dyn Algorithm,
    problem: &Problem,
    budget: u64,
    target: f64,
    f: Objective,
) -> usize {
    let stop = |seed| {
        let options = Options::new(budget).seed(seed).target(target);
        Run::new(problem, algorithm, &options).unwrap().solve(f, ()).stop
    };
    (1..=10).filter(|&seed| stop(seed) == Stop::Target).count()
}

fn smooth_solvers() -> [Box<dyn Algorithm>; 3] {
    [Box::new(Auto::default()), Box::new(QuasiNewton::default()), Box::new(TrustRegion::default())]
}

fn valley(x: &[f64]) -> f64 {
    x.windows(2).map(|pair| 100.0 * square(pair[1] - square(pair[0])) + square(1.0 - pair[0])).sum()
}

/// The can of volume 2π with the least surface has a radius of 1, and an area of 6π.
#[test]
fn a_design_whose_outputs_jitter() {
    let problem = Problem::new([(0.2, 8.0); 2]).inequalities(1);
    let can = |x: &[f64], g: &mut [f64]| {
        let jitter = |rate: f64| 1.0 + 1e-6 * sin(rate * (x[0] + 2.0 * x[1]));
        g[0] = 2.0 - square(x[0]) * x[1] * jitter(3e9);
        2.0 * x[0] * (x[0] + x[1]) * jitter(1e9)
    };
    for solver in smooth_solvers() {
        assert!(successes(&solver, &problem, 200, 6.005, &can) >= 9);
    }
}

#[test]
fn a_misfit_of_rounded_readings_that_looks_exact() {
    let reading = |p: &[f64], t: f64| p[0] + p[1] * exp(-p[2] * t);
    let misfit = |p: &[f64], _: &mut [f64]| {
        let printed = |t| format!("{:.5e}", reading(p, t)).parse::<f64>().unwrap();
        (0..12)
            .map(f64::from)
            .map(|t| square(printed(t) - reading(&[21.3, 64.0, 0.23], t)))
            .sum::<f64>()
            .sqrt()
    };
    let problem = Problem::new([(0.0, 50.0), (10.0, 100.0), (0.01, 0.9)]);
    for solver in smooth_solvers() {
        assert!(successes(&solver, &problem, 600, 0.02, &misfit) >= 9);
    }
}

#[test]
fn an_objective_that_has_a_value_only_in_order() {
    let problem = Problem::new([(0.0, 11.0); 12]).inequalities(11);
    let gaps = |x: &[f64], g: &mut [f64]| {
        g.iter_mut().zip(x.windows(2)).for_each(|(g, pair)| *g = pair[0] - pair[1]);
        -g.iter().map(|g| ln(-g)).sum::<f64>()
    };
    for budget in [2400, 24_000] {
        assert!(successes(&Auto::default(), &problem, budget, 1e-4, &gaps) >= 9, "{budget}");
    }
}

#[test]
fn an_optimum_on_the_edge_of_a_failing_region() {
    let problem = Problem::new([(-1.3, 2.0); 3]);
    let ball = |x: &[f64], _: &mut [f64]| match x.iter().map(|x| x * x).sum::<f64>() <= 1.0 {
        true => x[0] + 2.0 * x[1] - 2.0 * x[2],
        false => f64::NAN,
    };
    for budget in [800, 1500, 6000] {
        assert!(successes(&Auto::default(), &problem, budget, -2.998, &ball) >= 9, "{budget}");
    }
}

#[test]
fn bounds_that_stand_in_for_none() {
    let started = Variable::real(-1e20, 1e20).start(0.0);
    for (variable, budget) in
        [started, (-1e6, 1e6).into()].iter().flat_map(|v| [(v, 1500), (v, 8000)])
    {
        let problem = Problem::new(vec![variable.clone(); 3]);
        assert!(successes(&Auto::default(), &problem, budget, 1e-6, &|x, _| valley(x)) >= 9);
        // An optimum that is as far out as the bounds suggest is found too.
        let far = |x: &[f64], _: &mut [f64]| valley(&[0, 1, 2].map(|j| x[j] / 1e5 - 2.0));
        assert!(successes(&Auto::default(), &problem, budget, 1e-6, &far) >= 9);
    }
}

fn bowl(x: &[f64]) -> f64 {
    x.iter().map(|x| square(x - 1.3)).sum()
}

fn noisy_bowl(options: &Options, deviation: f64) -> Solution {
    let (problem, mut noise) = (Problem::new([(-5.0, 5.0); 4]).maximize(), Rng::new(!options.seed));
    let run = Run::new(&problem, &Auto::default(), options).unwrap();
    run.solve(|x, _| 9.0 - bowl(x) + deviation * noise.normal(), ())
}

#[test]
fn a_noisy_value_is_reported_without_bias_and_with_its_true_uncertainty() {
    for (budget, width) in [(500, 1), (2000, 8), (10_000, 1)] {
        let mut errors = Vec::new();
        for seed in 1..=20 {
            let best = noisy_bowl(&Options::new(budget).seed(seed).width(width), 1.0);
            // One run in a hundred is off by more than 0.4.
            assert!(bowl(&best.x) < 1.0 && best.evaluations == budget, "{best:?}");
            errors.push((best.value - (9.0 - bowl(&best.x))) / best.uncertainty.unwrap());
        }
        let summary = evo_core::stats::Summary::of(&errors).unwrap();
        assert!(summary.mean.abs() < 0.7 && (0.6..1.7).contains(&summary.sd), "{summary:?}");
    }
    assert_eq!(noisy_bowl(&Options::new(500), 0.0).uncertainty, None);
}

#[test]
fn a_lucky_draw_does_not_reach_the_target() {
    let best = noisy_bowl(&Options::new(4000).target(11.0), 1.0);
    assert_eq!(best.stop, Stop::Budget);
}

#[test]
fn a_noisy_constraint_holds_on_average() {
    let problem = Problem::new([(0.0, 3.0); 2]).inequalities(1);
    for seed in 1..=10 {
        let mut noise = Rng::new(!seed);
        let limited = |x: &[f64], g: &mut [f64]| {
            g[0] = x[0] + x[1] - 2.0 + 0.01 * noise.normal();
            bowl(x)
        };
        let best = Run::new(&problem, &Auto::default(), &Options::new(1000).seed(seed))
            .unwrap()
            .solve(limited, ());
        assert!(best.status == Status::Feasible && best.uncertainty.is_some(), "{best:?}");
        assert!((1.9..2.005).contains(&(best.x[0] + best.x[1])), "{best:?}");
    }
}

#[test]
fn the_unit_of_a_log_scaled_variable_does_not_matter() {
    for upper in [0.099, 0.99, 1.0] {
        let problem = Problem::new(vec![Variable::real(1e-6 * upper, upper).log(); 4]);
        let bowl = |x: &[f64], _: &mut [f64]| {
            x.iter().zip([9.0, 7.0, 11.0, 5.0]).map(|(x, c)| square(ln(x / upper) + c)).sum()
        };
        assert_eq!(successes(&Auto::default(), &problem, 100, 1e-8, &bowl), 10, "{upper}");
    }
}
