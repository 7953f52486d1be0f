//! Times each library with the same objective, population size and budget.

use anyhow::{Context, Result};
use argmin::core::{CostFunction, Executor};
use argmin::solver::particleswarm::ParticleSwarm;
use evo_core::{Options, minimize};
use genoxide::prelude::{Cmaes, De, Engine, Pso, Real, Reals, Stop, de};
use rand::SeedableRng;
use serde_json::json;

use crate::timing::{DIMENSION, Rival, Timing, Work, header, race, sphere};

const POPULATION: usize = 50;
const BUDGET: u64 = 30_000;
const BOUND: f64 = 5.0;
const TARGET: f64 = 1e-8;

fn ours(name: &str, settings: serde_json::Value, options: Options) -> Result<Work> {
    let settings = settings.as_object().cloned().unwrap_or_default().into_iter();
    let settings = settings.chain([("population".into(), json!(POPULATION))]);
    let algorithm = evo_catalog::find(name)?.configure(settings)?;
    Ok(minimize(sphere, [(-BOUND, BOUND); DIMENSION], &algorithm, &options)?.into())
}

fn cube() -> Result<Real> {
    Ok(Real::uniform(DIMENSION, -BOUND..=BOUND)?)
}

macro_rules! genoxide {
    ($builder:expr, $seed:expr, $stop:expr) => {{
        let algorithm = $builder.population_size(POPULATION).minimize().seed($seed).build()?;
        let outcome = Engine::new(algorithm, |x: &Reals| sphere(x)).stop_when($stop).run()?;
        Ok(Work { evaluations: outcome.evaluations(), value: sphere(outcome.best_genome()) })
    }};
}

fn genoxide_de(strategy: de::Strategy, control: de::Control, seed: u64) -> Result<Work> {
    let builder = De::builder(cube()?).strategy(strategy).control(control);
    genoxide!(builder.restarts(de::Restarts::Never), seed, Stop::evaluations(BUDGET))
}

fn fcmaes_de(seed: u64) -> Result<Work> {
    use fcmaes_core::{De, DeParams, Fitness};
    let fitness = Fitness::bounded(DIMENSION, 1, &[-BOUND; DIMENSION], &[BOUND; DIMENSION]);
    let parameters = DeParams {
        popsize: POPULATION as i32,
        max_evaluations: BUDGET,
        seed,
        ..DeParams::default()
    };
    let result = De::new(fitness, &[], &[], None, &parameters).optimize(&sphere);
    Ok(Work { evaluations: result.evaluations, value: result.y })
}

struct Sphere;

impl CostFunction for Sphere {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, x: &Vec<f64>) -> Result<f64> {
        Ok(sphere(x))
    }
}

fn argmin_pso(seed: u64) -> Result<Work> {
    let swarm = ParticleSwarm::new((vec![-BOUND; DIMENSION], vec![BOUND; DIMENSION]), POPULATION)
        .with_rng_generator(rand::rngs::SmallRng::seed_from_u64(seed));
    let generations = BUDGET / POPULATION as u64 - 1;
    let result = Executor::new(Sphere, swarm).configure(|s| s.max_iters(generations)).run()?;
    Ok(Work { evaluations: BUDGET, value: result.state().best_cost })
}

/// Starts from a random point, with a step of a fifth of the box, as evo does.
fn cmaes_crate(seed: u64) -> Result<Work> {
    let mut rng = evo_core::Rng::new(seed);
    let start: Vec<f64> = (0..DIMENSION).map(|_| rng.between(-BOUND, BOUND)).collect();
    let options = cmaes::CMAESOptions::new(start, 0.4 * BOUND).population_size(POPULATION);
    let search = options.fun_target(TARGET).seed(seed);
    let search = search.build(|x: &cmaes::DVector<f64>| sphere(x.as_slice()));
    let mut search = search.ok().context("cmaes refused its options")?;
    let value = search.run().overall_best.context("cmaes found nothing")?.value;
    Ok(Work { evaluations: search.function_evals() as u64, value })
}

/// Times the rivals and prints a row for each. The first must be evo's, as ratios refer to it.
pub fn print<const N: usize>(kind: &str, names: [&str; N], rivals: [Rival; N]) -> Result<()> {
    let timings = race(rivals)?;
    for (name, Timing { nanoseconds, evaluations, value }) in names.iter().zip(timings) {
        let ratio = nanoseconds / timings[0].nanoseconds;
        println!(
            "| {kind} | {name} | {nanoseconds:.0} | {ratio:.1} | {evaluations} | {value:.0e} |"
        );
    }
    Ok(())
}

pub const COLUMNS: [&str; 6] =
    ["kind", "library", "ns an evaluation", "times ours", "evaluations", "value reached"];

pub fn compare() -> Result<()> {
    let options = |seed| Options::new(BUDGET).seed(seed);
    header(&COLUMNS);
    print(
        "DE",
        ["evo", "genoxide", "fcmaes-core (best/1)"],
        [
            &|seed| ours("de", json!({"weight": 0.5}), options(seed)),
            &|seed| genoxide_de(de::Strategy::Rand1, de::Control::Fixed { f: 0.5, cr: 0.9 }, seed),
            &fcmaes_de,
        ],
    )?;
    let pbest = de::Strategy::CurrentToPBest { p: 0.11, archive: 1.0 };
    print(
        "SHADE",
        ["evo", "genoxide"],
        [&|seed| ours("shade", json!({}), options(seed)), &|seed| {
            genoxide_de(pbest, de::Control::Shade { memory: 6 }, seed)
        }],
    )?;
    print(
        "PSO",
        ["evo", "genoxide", "argmin"],
        [
            &|seed| ours("pso", json!({}), options(seed)),
            &|seed| genoxide!(Pso::builder(cube()?), seed, Stop::evaluations(BUDGET)),
            &argmin_pso,
        ],
    )
}

pub fn compare_cmaes() -> Result<()> {
    header(&COLUMNS);
    print(
        "CMA-ES",
        ["evo", "cmaes", "genoxide"],
        [
            &|seed| ours("cmaes", json!({}), Options::new(BUDGET).seed(seed).target(TARGET)),
            &cmaes_crate,
            &|seed| {
                let stop = Stop::target(TARGET).or(Stop::evaluations(BUDGET));
                genoxide!(Cmaes::builder(cube()?).initial_step(0.2), seed, stop)
            },
        ],
    )
}
