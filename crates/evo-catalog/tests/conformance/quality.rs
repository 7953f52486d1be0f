//! Every algorithm beats random search when the optimum is away from the centre.

use super::*;
use evo_core::{Algorithm, RandomSearch, stats::quantile};
use evo_functions::{Function, ackley, sphere};

fn median_error(algorithm: &dyn Algorithm, budget: u64, new: fn(usize) -> Function) -> f64 {
    let errors = [1, 2, 3, 4, 5, 6, 7].map(|seed| {
        let function = new(6).shifted(seed);
        let options = Options::new(budget).seed(seed).target(function.optimum() + 1e-3);
        let best = function.solve(algorithm, &options).unwrap();
        assert!(function.error(best.value) >= 0.0);
        function.error(best.value)
    });
    quantile(&errors, 0.5).unwrap()
}

#[test]
fn defaults_beat_random_search_on_shifted_problems() {
    for (function, factor) in [(sphere as fn(usize) -> Function, 20.0), (ackley, 2.0)] {
        let floor = median_error(&RandomSearch::default(), 20_000, function);
        for algorithm in defaults().iter().filter(|algorithm| algorithm.name() != "random") {
            let error = median_error(algorithm, affordable(algorithm, 20_000), function);
            assert!(error * factor < floor, "{algorithm:?}: {error} against {floor}");
        }
    }
}
