mod claims;
mod figures;
mod samples;

use anyhow::Result;
use evo_core::Options;
use evo_functions::suites;
use evo_study::Task;
use serde_json::json;

use crate::replicate::experiment::{
    ABLATION, EQUAL, Experiment, PAPER, Plan, SHIFTED, Variant, algorithm,
};
use crate::replicate::matching;
use crate::replicate::paper::Paper;
use crate::replicate::published::MEAN;

const PRINTED: Variant = Variant("bi-ddea", "printed");
const INHERITING: Variant = Variant("bi-ddea", "repaired (inheriting)");
const REPAIRED: Variant = Variant("bi-ddea", "repaired (selection as printed)");
const FEASIBLE_FIRST: Variant = Variant("bi-ddea", "repaired (feasible first)");
const SMALL_START: Variant = Variant("bi-ddea", "repaired (small start)");
const LP_DDEA: Variant = Variant("lp-ddea", "reconstructed");
const PSO: Variant = Variant("pso", "completed");
const GA: Variant = Variant("ga", "completed");

/// The study in which PSO has a small budget, so that its inertia falls quickly.
const SHORT: &str = "short budget";
const SHORT_BUDGET: u64 = 8_000;
/// A budget larger than either DDEA can spend in its fixed number of rounds.
const AMPLE: u64 = 400_000;
/// The number of runs per cell where algorithms are close, and where they are fairly far apart.
const MANY_RUNS: u64 = 30;
const SOME_RUNS: u64 = 20;

pub(super) const GAO: Paper = Paper {
    key: "gao",
    name: "Gao",
    tables: include_str!("../../../../data/gao.csv"),
    notes: include_str!("../../../../data/gao.toml"),
    runs: 10,
    statistic: MEAN,
    rule: matching::four_decimals,
    claims: claims::all,
    // Only one Bi-DDEA is audited, because its batches are very costly in ten dimensions.
    audited: &[
        (REPAIRED, "bi-ddea", "gao-repaired"),
        (PSO, "pso", "gao-completed"),
        (GA, "ga", "gao-completed"),
    ],
    plan,
    in_quick,
    figures: figures::draw,
};

fn in_quick(experiment: &Experiment) -> bool {
    ["rosenbrock", "griewank"].contains(&experiment.series.task.label())
        && ![INHERITING, FEASIBLE_FIRST, SMALL_START].contains(&experiment.who)
}

fn plan(plan: &mut Plan) -> Result<()> {
    let preset = |who: Variant, name: &str| algorithm(who.0, json!({ "preset": name }));
    let feasible_first = preset(FEASIBLE_FIRST, "gao-feasible-first")?;
    for function in suites::gao() {
        let options = Options::new(AMPLE).seed(plan.first_seed);
        let spent = function.solve(&feasible_first, &options)?.evaluations;
        // Half a unit of the last printed digit.
        let tolerance = if function.name() == "needle" { 0.05 } else { 5e-5 };
        let task = Task::from(function).with_tolerance(tolerance);
        // The last column is the number of runs in the studies `EQUAL` and `SHIFTED`.
        for (who, name, budget, runs) in [
            (PRINTED, "gao-printed", AMPLE, GAO.runs),
            (INHERITING, "gao-inheriting", AMPLE, 0),
            (REPAIRED, "gao-repaired", AMPLE, MANY_RUNS),
            (FEASIBLE_FIRST, "gao-feasible-first", AMPLE, 0),
            (LP_DDEA, "gao-reconstructed", AMPLE, MANY_RUNS),
            (PSO, "gao-completed", spent, SOME_RUNS),
            (GA, "gao-completed", spent, GAO.runs),
        ] {
            plan.add(PAPER, who, preset(who, name)?, &task, budget);
            for study in [EQUAL, SHIFTED].into_iter().filter(|_| runs > 0) {
                plan.add(study, who, preset(who, name)?, &task, spent).series.seeds =
                    plan.seeds(runs);
            }
        }
        for (study, who, name, budget) in [
            (SHORT, PSO, "gao-completed", SHORT_BUDGET),
            (ABLATION, SMALL_START, "gao-small-start", AMPLE),
        ] {
            plan.add(study, who, preset(who, name)?, &task, budget).series.seeds =
                plan.seeds(MANY_RUNS);
        }
    }
    Ok(())
}
