//! Feasibility is reported truly. `watch` checks that no point leaves the box.

use super::*;

fn unit() -> Problem {
    Problem::new([(0.0, 1.0)]).inequalities(1)
}

#[test]
fn a_constraint_that_is_undefined_outside_the_box() {
    for algorithm in algorithms() {
        let (best, _) = watch(&algorithm, &unit(), &Options::new(3000), |x, g| {
            g[0] = x[0].sqrt() - 0.5;
            x[0]
        });
        assert!(best.failures == 0 && best.status == Status::Feasible, "{algorithm:?}: {best:?}");
    }
}

#[test]
fn a_better_infeasible_value_is_never_called_feasible() {
    for algorithm in algorithms() {
        let (best, _) = watch(&algorithm, &unit(), &Options::new(3000), |x, g| {
            g[0] = 0.5 - x[0];
            x[0]
        });
        assert!(
            best.status == Status::Feasible && (0.5..0.55).contains(&best.value),
            "{algorithm:?}: {best:?}"
        );
    }
}

#[test]
fn contradictory_constraints_give_the_least_violation() {
    let problem = Problem::new([(-5.0, 5.0)]).inequalities(2);
    for algorithm in algorithms() {
        let (best, _) = watch(&algorithm, &problem, &Options::new(3000), |x, g| {
            g.copy_from_slice(&[1.0 - x[0], x[0]]);
            x[0]
        });
        assert!(
            best.status == Status::Infeasible && best.violation < 1.0 + 1e-12,
            "{algorithm:?}: {best:?}"
        );
    }
}

#[test]
fn an_equality_holds_within_its_tolerance() {
    let problem = square_box().equalities(1).equality_tolerance(0.05);
    // Read to the letter, IRPEO never leaves its first points, so it cannot find a thin region.
    let moves = |it: &Configured| it.parameters().get("variant").is_none_or(|v| v != "literal");
    for algorithm in algorithms().into_iter().filter(moves) {
        let (best, _) = watch(&algorithm, &problem, &Options::new(3000), |x, h| {
            h[0] = x[0] + x[1] - 1.0;
            x[0] * x[0] + x[1] * x[1]
        });
        assert!(
            best.status == Status::Feasible && best.constraints[0].abs() <= 0.05,
            "{algorithm:?}"
        );
        assert!(best.value >= 0.95 * 0.95 / 2.0 - 1e-12);
    }
}

#[test]
fn a_penalty_hides_the_constraints_and_the_residuals_also_of_known_points() {
    let mut options = Options::new(3000);
    options.known = [0.1, 0.4, 0.9].map(|x| vec![x, x * x, 0.5 - x]).into();
    for algorithm in defaults().into_iter().filter(|it| it.name() != "least-squares") {
        options.budget = affordable(&algorithm, 3000);
        let penalized = evo_constraints::LinearPenalty::new(algorithm, 10.0);
        let run = Run::new(&unit().residuals(1), &penalized, &options).unwrap();
        let fit = |x: &[f64], tail: &mut [f64]| {
            tail.copy_from_slice(&[0.5 - x[0], x[0]]);
            x[0] * x[0]
        };
        let best = run.solve(fit, ());
        assert!((0.5..0.55).contains(&best.x[0]), "{penalized:?}: {best:?}");
    }
}
