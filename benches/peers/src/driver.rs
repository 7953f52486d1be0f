//! The overhead of evo's run loop, and the speed-up from threads.

use std::hint::black_box;

use anyhow::Result;
use evo_core::{Algorithm, Batch, Optimizer, Options, Outcomes, Problem, Run, Setup, minimize};
use evo_study::{Budget, Study};

use crate::timing::{DIMENSION, Work, header, race, sphere};

const BUDGET: u64 = 200_000;
const BOX: [(f64, f64); DIMENSION] = [(-5.0, 5.0); DIMENSION];

/// Asks for one point at a time, and costs next to nothing itself.
#[derive(Clone)]
struct OneByOne(Vec<f64>);

impl Algorithm for OneByOne {
    fn start(&self, _: Setup) -> Result<Box<dyn Optimizer>, evo_core::Error> {
        Ok(Box::new(self.clone()))
    }
}

impl Optimizer for OneByOne {
    fn ask(&mut self, batch: &mut Batch, _: f64) {
        batch.add().copy_from_slice(&self.0);
    }

    fn tell(&mut self, _: &Batch, _: &Outcomes) {}
}

pub fn overhead() -> Result<()> {
    let algorithm = OneByOne(vec![0.5; DIMENSION]);
    let bare = |_| {
        let (mut x, mut value) = (algorithm.0.clone(), f64::INFINITY);
        for _ in 0..BUDGET {
            x.copy_from_slice(black_box(&algorithm.0));
            value = value.min(sphere(black_box(&x)));
        }
        Ok(Work { evaluations: BUDGET, value })
    };
    let driven = |_| Ok(minimize(sphere, BOX, &algorithm, &Options::new(BUDGET))?.into());
    let [bare, driven] = race([&bare, &driven])?.map(|timing| timing.nanoseconds);
    header(&["bare loop, ns", "driver with batches of one, ns", "difference"]);
    println!("| {bare:.1} | {driven:.1} | {:.1} |", driven - bare);
    Ok(())
}

pub fn threads() -> Result<()> {
    let de = evo_catalog::find("de")?.configure([])?;
    let study = |threads| {
        let study = Study::new(Budget::Fixed(100_000), 1..=10).algorithm("de", de.clone());
        study.functions(evo_functions::suites::cao(DIMENSION)).threads(threads).run(&|_| ())?;
        Ok(Work { evaluations: 1, value: 0.0 })
    };
    let run = || Run::new(&Problem::new(BOX), &de, &Options::new(BUDGET).width(2));
    let [one, two, serial, parallel] = race([
        &|_| study(1),
        &|_| study(2),
        &|_| Ok(run()?.solve(|x, _| sphere(x), ()).into()),
        &|_| Ok(run()?.solve_parallel(2, |x, _| sphere(x), ())?.into()),
    ])?
    .map(|timing| timing.nanoseconds);
    header(&["work", "speed on 2 threads, over that on 1"]);
    println!("| a study of 120 runs | {:.2} |", one / two);
    println!("| one run of DE on the sphere | {:.2} |", serial / parallel);
    Ok(())
}
