mod claims;
mod figures;

use anyhow::Result;
use evo_study::Task;
use serde_json::json;

use crate::replicate::experiment::{EQUAL, PAPER, Plan, SHIFTED, Variant, algorithm};
use crate::replicate::matching;
use crate::replicate::paper::Paper;
use crate::replicate::published::SD;

const GA_STEADY: Variant = Variant("ga", "completed (Appendix A)");
const GA_SIMPLE: Variant = Variant("ga", "completed (Appendix B)");
const GA_UNIFORM: Variant = Variant("ga", "fitted (Appendix B, uniform crossover)");
const GA_MUTATING: Variant = Variant("ga", "repaired (a fifth mutated)");
const GA_ELITIST: Variant = Variant("ga", "repaired (tournament)");
const PSO: Variant = Variant("pso", "completed");
const PSO_BOUNCING: Variant = Variant("pso", "repaired (bouncing)");
const CSA: Variant = Variant("csa", "completed");
const CSA_TWO_PHASE: Variant = Variant("csa", "repaired (two-phase)");
const GSA: Variant = Variant("gsa", "fitted");
const GSA_CLAMPED: Variant = Variant("gsa", "repaired (clamped)");
const RANDOM: Variant = Variant("random", "ours");

const POPULATION: u64 = 50;
const ITERATIONS: u64 = 1000;
/// The number of runs at the paper's settings, and in each of the other studies. It takes many runs
/// to tell two spreads apart.
const MANY_RUNS: (u64, u64) = (200, 80);
const PSO_RUNS: (u64, u64) = (120, 20);
const GSA_RUNS: (u64, u64) = (200, 150);
const FEW_RUNS: (u64, u64) = (20, 10);

pub(super) const SAXENA: Paper = Paper {
    key: "saxena",
    name: "Saxena",
    tables: include_str!("../../../../data/saxena.csv"),
    notes: include_str!("../../../../data/saxena.toml"),
    runs: 20,
    statistic: SD,
    rule: matching::sd_within_two,
    claims: claims::all,
    audited: &[
        (GA_STEADY, "ga", "saxena-appendix-a"),
        (GA_SIMPLE, "ga", "saxena-appendix-b"),
        (GA_UNIFORM, "ga", "saxena-fitted"),
        (PSO, "pso", "saxena-completed"),
        (CSA, "cuckoo", "saxena-completed"),
        (CSA_TWO_PHASE, "cuckoo", "saxena-two-phase"),
        (GSA, "gsa", "saxena-fitted"),
    ],
    plan,
    in_quick: |experiment| experiment.study == PAPER || experiment.who != GSA_CLAMPED,
    figures: figures::draw,
};

fn plan(plan: &mut Plan) -> Result<()> {
    let task = Task::from(evo_functions::saxena()).with_tolerance(1e-6);
    // The last columns are the evaluations per iteration, and the numbers of runs.
    for (who, name, preset, cost, (runs, further_runs)) in [
        (GA_STEADY, "ga", "saxena-appendix-a", 1, MANY_RUNS),
        (GA_MUTATING, "ga", "saxena-fifth-mutated", 1, FEW_RUNS),
        (GA_UNIFORM, "ga", "saxena-fitted", POPULATION, MANY_RUNS),
        (GA_SIMPLE, "ga", "saxena-appendix-b", POPULATION, MANY_RUNS),
        (GA_ELITIST, "ga", "saxena-tournament", POPULATION, FEW_RUNS),
        (PSO, "pso", "saxena-completed", POPULATION, PSO_RUNS),
        (PSO_BOUNCING, "pso", "saxena-bouncing", POPULATION, FEW_RUNS),
        (CSA, "cuckoo", "saxena-completed", 13, MANY_RUNS),
        (CSA_TWO_PHASE, "cuckoo", "saxena-two-phase", 2 * POPULATION, FEW_RUNS),
        (GSA, "gsa", "saxena-fitted", POPULATION, GSA_RUNS),
        (GSA_CLAMPED, "gsa", "saxena-clamped", POPULATION, FEW_RUNS),
    ] {
        let (algorithm, seeds) = (algorithm(name, json!({ "preset": preset }))?, plan.seeds(runs));
        let budget = POPULATION + ITERATIONS * cost;
        let series = &mut plan.add(PAPER, who, algorithm.clone(), &task, budget).series;
        series.last = [GA_SIMPLE, GA_UNIFORM, GSA].contains(&who).then_some(POPULATION);
        series.seeds = seeds;
        let seeds = plan.seeds(further_runs);
        for study in [EQUAL, SHIFTED] {
            let experiment =
                plan.add(study, who, algorithm.clone(), &task, POPULATION * ITERATIONS);
            experiment.series.seeds.clone_from(&seeds);
        }
    }
    for study in [EQUAL, SHIFTED] {
        plan.add(study, RANDOM, algorithm("random", json!({}))?, &task, POPULATION * ITERATIONS);
    }
    Ok(())
}
