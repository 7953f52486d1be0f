//! Memory does not grow with the budget, and is not allocated evaluation by evaluation.

use evo_core::{Options, Problem, Run, minimize};

#[test]
fn a_hundred_times_the_budget_takes_the_same_memory() {
    for entry in evo_catalog::entries() {
        let algorithm = entry.configure([]).unwrap();
        let peak = |budget| {
            let bowl = |x: &[f64]| (x[0] - 0.3).abs() + (x[1] - 0.3).abs();
            let run = || {
                drop(minimize(bowl, [(-1.0, 1.0); 2], &algorithm, &Options::new(budget)).unwrap())
            };
            allocation_counter::measure(run).bytes_max
        };
        let (short, long) = (peak(100_000), peak(10_000_000));
        // Restarts may reach the cap on their population later. A bit for each evaluation would be 1.2 MB.
        assert!(long <= short + 200_000, "{}: {short} and {long} bytes", entry.name());
    }
}

#[test]
fn a_run_that_is_going_does_not_allocate_for_each_evaluation() {
    // These allocate in each iteration of a local search.
    let exempt = ["auto", "quasi-newton", "coordinates"];
    for entry in evo_catalog::entries().iter().filter(|entry| !exempt.contains(&entry.name())) {
        let algorithm = entry.configure([]).unwrap();
        let problem = Problem::new([(-4.0, 5.0); 30]);
        let mut run = Run::new(&problem, &algorithm, &Options::new(60_000)).unwrap();
        let mut values = Vec::with_capacity(60_000);
        let mut evaluate = |count: usize| {
            let mut done = 0;
            while let Some(points) = run.ask().filter(|_| done < count) {
                values.clear();
                values.extend(points.map(|x| x.iter().map(|x| (x - 0.3).abs()).sum::<f64>()));
                run.tell(&values, ()).unwrap();
                done += values.len();
            }
        };
        evaluate(20_000);
        let allocations = allocation_counter::measure(|| evaluate(20_000)).count_total;
        // A restart may make a new population.
        assert!(allocations < 50, "{}: {allocations}", entry.name());
    }
}
