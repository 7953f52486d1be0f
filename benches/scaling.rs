//! `cargo bench -p evo-benches --bench scaling`: how the time per evaluation and a run's memory
//! grow with the dimension. It is a separate program because it counts allocations, which would
//! slow the other libraries in a timing comparison.

use std::time::Instant;

use evo_core::{Options, minimize};

const BUDGET: u64 = 30_000;
/// Bayesian optimization would take far too long for that many.
const BAYES_BUDGET: u64 = 300;

fn main() -> Result<(), evo_catalog::Error> {
    println!(
        "| µs an evaluation / peak MB | 30-D | 300-D | 3,000-D |\n| --- | ---: | ---: | ---: |"
    );
    let sphere = |x: &[f64]| x.iter().map(|x| (x - 1.5) * (x - 1.5)).sum();
    for entry in evo_catalog::entries() {
        print!("| {} |", entry.name());
        let budget = if entry.name() == "bayes" { BAYES_BUDGET } else { BUDGET };
        for dimension in [30, 300, 3_000] {
            let (algorithm, bounds) = (entry.configure([])?, vec![(-5.0, 5.0); dimension]);
            let (mut best, started) = (None, Instant::now());
            let run = || best = minimize(sphere, bounds, &algorithm, &Options::new(budget)).ok();
            let megabytes = allocation_counter::measure(run).bytes_max as f64 / 1e6;
            let microseconds = 1e6 * started.elapsed().as_secs_f64();
            match best {
                Some(best) => {
                    print!(" {:.2} / {megabytes:.2} |", microseconds / best.evaluations as f64)
                }
                None => print!(" refused |"),
            }
        }
        println!();
    }
    Ok(())
}
