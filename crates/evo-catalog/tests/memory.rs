//! Memory does not grow with the budget.

use evo_core::{Options, minimize};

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
