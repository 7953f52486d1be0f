//! Two objectives: ZDT1 in 30-D, as a user would write it.

use anyhow::{Context, Result};
use evo_core::{FrontAlgorithm, FrontRun, Options, Problem};
use evo_pareto::{Nsga2, Relay};
use genoxide::Objective::Minimize;
use genoxide::prelude::{
    MultiEngine, PolynomialMutation, Real, Reals, SimulatedBinaryCrossover, Stop,
};

use crate::optimizers::{COLUMNS, print};
use crate::timing::{DIMENSION, Work, header};

const BUDGET: u64 = 10_000;
const POPULATION: usize = 100;

fn zdt1(x: &[f64]) -> [f64; 2] {
    let g = 1.0 + 9.0 * x[1..].iter().sum::<f64>() / (DIMENSION - 1) as f64;
    [x[0], g - (g * x[0]).sqrt()]
}

/// How far the nearest of these points lies above the true front.
fn least_gap(values: impl Iterator<Item = [f64; 2]>) -> Result<f64> {
    values.map(|[a, b]| b - 1.0 + a.sqrt()).reduce(f64::min).context("the front is empty")
}

fn ours(algorithm: &dyn FrontAlgorithm, seed: u64) -> Result<Work> {
    let problem = Problem::new([(0.0, 1.0); DIMENSION]).objectives(2, 0);
    let run = FrontRun::new(&problem, algorithm, &Options::new(BUDGET).seed(seed))?;
    let front = run.solve(|x, values, _| values.copy_from_slice(&zdt1(x)));
    let value = least_gap(front.points.iter().map(|point| [point.values[0], point.values[1]]))?;
    Ok(Work { evaluations: front.evaluations, value })
}

fn genoxide(seed: u64) -> Result<Work> {
    let nsga2 =
        genoxide::multi::Nsga2::builder(Real::uniform(DIMENSION, 0.0..=1.0)?, [Minimize; 2])
            .population_size(POPULATION)
            .crossover(SimulatedBinaryCrossover::new(15.0)?)
            .mutate(PolynomialMutation::per_gene(1.0 / DIMENSION as f64, 20.0)?)
            .seed(seed)
            .build()?;
    let outcome =
        MultiEngine::new(nsga2, |x: &Reals| zdt1(x)).stop_when(Stop::evaluations(BUDGET)).run()?;
    let value = least_gap(outcome.front().iter().map(|member| zdt1(member.genome())))?;
    Ok(Work { evaluations: outcome.evaluations(), value })
}

pub fn compare() -> Result<()> {
    let mut nsga2 = Nsga2::default();
    nsga2.population = Some(POPULATION);
    header(&COLUMNS);
    print(
        "NSGA-II",
        ["evo", "genoxide", "evo's relay"],
        [&|seed| ours(&nsga2, seed), &genoxide, &|seed| ours(&Relay::default(), seed)],
    )
}
