//! How the time of an evaluation grows with the dimension.

use std::time::Instant;

use anyhow::Result;
use evo_core::{Options, minimize};

use crate::timing::{header, sphere};

const BUDGET: u64 = 30_000;

pub fn table() -> Result<()> {
    header(&["ns an evaluation", "30-D", "300-D", "3,000-D"]);
    for entry in evo_catalog::entries() {
        print!("| {} |", entry.name());
        for dimension in [30, 300, 3_000] {
            let (algorithm, started) = (entry.configure([])?, Instant::now());
            let bounds = vec![(-5.0, 5.0); dimension];
            match minimize(sphere, bounds, &algorithm, &Options::new(BUDGET)) {
                Ok(best) => print!(" {} |", started.elapsed().as_nanos() as u64 / best.evaluations),
                Err(refusal) => print!(" {refusal} |"),
            }
        }
        println!();
    }
    Ok(())
}
