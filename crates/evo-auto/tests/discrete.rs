//! Integers and choices. Each optimum is known by enumeration or by construction.
#![allow(clippy::unwrap_used)]

use std::collections::HashSet;

use evo_auto::Auto;
use evo_core::math::square;
use evo_core::{Options, Problem, Rng, Run, Solution, Stop, Variable, vector};

fn solve(
    problem: &Problem,
    options: Options,
    f: impl FnMut(&[f64], &mut [f64]) -> f64,
) -> Solution {
    Run::new(problem, &Auto::default(), &options).unwrap().solve(f, ())
}

#[test]
fn a_small_space_is_gone_through_once_and_the_answer_is_certain() {
    let problem = Problem::new([(); 3].map(|()| Variable::integer(1.0, 6.0)));
    for width in [1, 7] {
        let mut seen = HashSet::new();
        let best = solve(&problem, Options::new(10_000).width(width), |x, _| {
            seen.insert(format!("{x:?}"));
            (x[0] * x[1] * x[2] - 75.0).abs() + 0.1 * x[0]
        });
        // The few repeats tell whether there is noise.
        assert!(seen.len() == 216 && best.evaluations < 230, "{best:?}");
        assert!(best.stop == Stop::Converged && best.is_certain && best.x == [3.0, 5.0, 5.0]);
    }
}

#[test]
fn a_knapsack() {
    let problem = Problem::new(vec![Variable::integer(0.0, 1.0); 30]).inequalities(1).maximize();
    let is_solved = |&seed: &u64| {
        let mut rng = Rng::new(seed);
        let [weights, worths] = [(); 2].map(|()| [(); 30].map(|()| 5.0 + rng.index(40) as f64));
        let mut most = [0.0_f64; 301];
        for (&weight, worth) in weights.iter().zip(worths) {
            (weight as usize..=300)
                .rev()
                .for_each(|room| most[room] = most[room].max(most[room - weight as usize] + worth));
        }
        let best = solve(&problem, Options::new(10_000).seed(seed).target(most[300]), |x, g| {
            g[0] = vector::dot(x, &weights) - 300.0;
            vector::dot(x, &worths)
        });
        best.stop == Stop::Target
    };
    assert!((1..=10).filter(is_solved).count() >= 9);
}

#[test]
fn an_allocation_keeps_its_total() {
    let problem = Problem::new(vec![Variable::integer(0.0, 60.0); 10]).equalities(1);
    let wanted = [3.0, 41.0, 17.0, 0.0, 25.0, 9.0, 52.0, 11.0, 30.0, 6.0];
    for seed in 1..=5 {
        let best = solve(&problem, Options::new(5000).seed(seed), |x, g| {
            g[0] = x.iter().sum::<f64>() - 194.0;
            x.iter().zip(wanted).map(|(x, wanted)| square(x - wanted - 7.0)).sum()
        });
        assert_eq!(best.x, wanted);
    }
}

#[test]
fn choices_have_no_order_and_move_the_best_reals() {
    let choice = Variable::choices(["a", "b", "c", "d", "e", "f"]);
    let problem = Problem::new([vec![choice; 3], vec![Variable::real(-5.0, 5.0); 3]].concat());
    for seed in 1..=5 {
        let (mut rng, mut costs) = (Rng::new(seed), [[0.0, 1.0, 2.0, 3.0, 4.0, 5.0]; 3]);
        costs.iter_mut().for_each(|costs| rng.shuffle(costs));
        let cost = |x: &[f64], j: usize| costs[j][x[j] as usize];
        let best = solve(&problem, Options::new(3000).seed(seed), |x, _| {
            (0..3).map(|j| cost(x, j) + square(x[3 + j] - 1.3 + 0.4 * cost(x, j))).sum()
        });
        assert!(best.value < 1e-8, "{best:?}");
    }
}

/// Only the narrowest beam is the lightest, and each narrower one has to be taller.
#[test]
fn a_valley_through_standard_sizes_is_followed() {
    let widths = Variable::values([10.0, 12.0, 15.0, 20.0, 25.0, 30.0]);
    let height = Variable::real(20.0, 120.0);
    let problem = Problem::new([height.clone(), height, widths]).inequalities(1);
    let is_narrowest = |&seed: &u64| {
        let best = solve(&problem, Options::new(200).seed(seed), |x, g| {
            g[0] = (7.0 / (x[0] * square(x[0])) + 1.0 / (x[1] * square(x[1]))) * 1e6 / x[2] - 1.0;
            x[2] * (x[0] + x[1])
        });
        best.x[2] == 10.0
    };
    assert!((1..=10).filter(is_narrowest).count() >= 9);
}

/// More pumps make a narrower pipe feasible, and the outputs have six digits.
#[test]
fn rough_outputs_do_not_hold_whole_variables_back() {
    let problem =
        Problem::new([Variable::real(0.05, 0.3), Variable::integer(1.0, 6.0)]).inequalities(1);
    let printed = |x: f64| format!("{x:.5e}").parse::<f64>().unwrap();
    for seed in 1..=10 {
        let best = solve(&problem, Options::new(120).seed(seed), |x, g| {
            g[0] = printed(2e-4 / (x[0] * square(square(x[0])) * x[1])) - 5.0;
            printed(65.0 * x[0]) + 3.0 * x[1]
        });
        assert!(best.x[1] == 1.0 && best.value < 11.6, "{best:?}");
    }
}

#[test]
fn points_that_round_to_the_same_values_are_paid_for_once() {
    let distinct = |upper: f64, budget: u64| {
        let mut variable = Variable::real(0.0, upper);
        variable.rounding = Some(evo_core::Rounding::Decimals(1));
        let (problem, mut seen) = (Problem::new([variable]).inequalities(1), HashSet::new());
        let best = solve(&problem, Options::new(budget).seed(1), |x, g| {
            seen.insert(x[0].to_bits());
            g[0] = square(x[0]) - 0.6;
            -x[0]
        });
        assert!(best.x == [0.7] && best.evaluations == budget, "{best:?}");
        seen.len()
    };
    assert!(distinct(100.0, 60) >= 57);
    assert_eq!(distinct(1.0, 500), 11);
}
