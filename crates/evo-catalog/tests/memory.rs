//! Memory does not grow with the budget, and is not allocated evaluation by evaluation.
#![allow(clippy::unwrap_used)]

use evo_core::{FrontRun, Options, Problem, Run, minimize};

/// These spend far longer on fitting a model than on allocating its matrices.
const MODELS: [&str; 3] = ["trust-region", "surrogate-cmaes", "moves"];

/// `bayes` is too slow for these budgets, and has a test of its own.
fn fast(entries: Vec<evo_catalog::Entry>) -> impl Iterator<Item = evo_catalog::Entry> {
    entries.into_iter().filter(|entry| entry.name() != "bayes")
}

#[test]
fn bayes_forgets_old_points() {
    let small = [("model_points".into(), 10.into())];
    let algorithm = evo_catalog::find("bayes").unwrap().configure(small).unwrap();
    let peak = |budget| {
        let run =
            || minimize(|x| (x[0] - 0.3).abs(), [(-1.0, 1.0)], &algorithm, &Options::new(budget));
        allocation_counter::measure(|| drop(run().unwrap())).bytes_max
    };
    // It still recognises each point, which takes up to 80 bytes. To keep one takes about 100 more.
    let (short, long) = (peak(1_500), peak(3_000));
    assert!(long <= short + 1_500 * 80, "{short} and {long} bytes");
}

#[test]
fn thirty_times_the_budget_takes_the_same_memory() {
    for entry in fast(evo_catalog::entries()) {
        let algorithm = entry.configure([]).unwrap();
        let peak = |budget| {
            let bowl = |x: &[f64]| (x[0] - 0.3).abs() + (x[1] - 0.3).abs();
            let run = || {
                drop(minimize(bowl, [(-1.0, 1.0); 2], &algorithm, &Options::new(budget)).unwrap())
            };
            allocation_counter::measure(run).bytes_max
        };
        let budget = if MODELS.contains(&entry.name()) { 1_500 } else { 100_000 };
        let (short, long) = (peak(budget), peak(30 * budget));
        // Restarts may reach the cap on their population later. A bit for each evaluation would be 370 kB.
        assert!(long <= short + 200_000, "{}: {short} and {long} bytes", entry.name());
    }
}

/// The allocations during the second `count` evaluations of a run.
fn allocations(name: &str, dimension: usize, count: usize, f: impl Fn(&[f64]) -> f64) -> u64 {
    let algorithm = evo_catalog::find(name).unwrap().configure([]).unwrap();
    let problem = Problem::new(vec![(-4.0, 5.0); dimension]);
    let mut run = Run::new(&problem, &algorithm, &Options::new(3 * count as u64)).unwrap();
    let mut values = Vec::with_capacity(3 * count);
    let mut evaluate = || {
        let mut done = 0;
        while let Some(points) = run.ask().filter(|_| done < count) {
            values.clear();
            values.extend(points.map(&f));
            run.tell(&values, ()).unwrap();
            done += values.len();
        }
    };
    evaluate();
    allocation_counter::measure(evaluate).count_total
}

#[test]
fn a_run_that_is_going_does_not_allocate_for_each_evaluation() {
    for entry in fast(evo_catalog::entries()).filter(|entry| !MODELS.contains(&entry.name())) {
        let count =
            allocations(entry.name(), 30, 20_000, |x| x.iter().map(|x| (x - 0.3).abs()).sum());
        // Each restart allocates afresh, and these restart often.
        let most = match entry.name() {
            "quasi-newton" | "least-squares" => 400,
            "auto" | "coordinates" => 1500,
            _ => 50,
        };
        assert!(count < most, "{}: {count}", entry.name());
    }
}

#[test]
fn a_long_descent_allocates_nothing() {
    // The dense form, and the one with limited memory.
    for (dimension, count) in [(100, 5_000), (220, 12_000)] {
        let valley = evo_functions::rosenbrock(dimension);
        assert_eq!(allocations("quasi-newton", dimension, count, |x| valley.value(x)), 0);
    }
}

#[test]
fn a_front_has_a_cap() {
    for entry in fast(evo_catalog::front_entries()) {
        let evo_core::Solver::Several(algorithm) = entry.configure([]).unwrap().solver().clone()
        else {
            unreachable!()
        };
        let peak = |budget| {
            let run = || {
                FrontRun::new(
                    &Problem::new([(0.0, 1.0); 2]).objectives(2, 0),
                    &*algorithm,
                    &Options::new(budget),
                )
                .unwrap()
            };
            allocation_counter::measure(|| {
                drop(run().solve(|x, values, _| values.copy_from_slice(&[x[0], x[1] - x[0]])))
            })
            .bytes_max
        };
        // A bit for each evaluation would be 75 kB.
        let (short, long) = (peak(400_000), peak(1_000_000));
        assert!(long <= short + 60_000, "{}: {short} and {long} bytes", entry.name());
    }
}
