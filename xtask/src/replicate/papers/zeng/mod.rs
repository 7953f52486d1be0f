//! Zeng et al. (2014): IRPEO on twelve functions, and sweeps of its three parameters.

mod claims;
mod figures;
mod lead;

use anyhow::{Context, Result};
use evo_catalog::Configured;
use evo_core::math::square;
use evo_functions::suites;
use evo_study::Task;
use serde_json::json;

use crate::replicate::experiment::{PAPER, Plan, SHIFTED, TWIN, Variant, algorithm};
use crate::replicate::matching;
use crate::replicate::paper::Paper;
use crate::replicate::published::MEAN;

const PRINTED: Variant = Variant("irpeo", "printed");
const LITERAL: Variant = Variant("irpeo", "literal");
const FITTED: Variant = Variant("irpeo", "fitted");
const POWER_LAW: Variant = Variant("irpeo", "fitted (power law)");
/// The readings that are run on every function.
const READINGS: [Variant; 3] = [PRINTED, FITTED, POWER_LAW];
/// The six GAs of Table 2, and then the other rivals.
const RIVALS: [Variant; 10] = [
    rival("ga-adm"),
    rival("ga-mnum"),
    rival("ga-rm"),
    rival("ga-plm"),
    rival("ga-num"),
    rival("ga-pm"),
    rival("peo"),
    rival("pso-eo"),
    rival("pso"),
    rival("ga"),
];

const SP_SWEEP: &str = "SP sweep";
const ITERATIONS_SWEEP: &str = "I_max sweep";
const TAU_SWEEP: &str = "tau sweep";
/// The study of the formulas that cannot be what the authors ran.
const MISPRINTS: &str = "misprints";

/// The paper's population size SP, and its largest number of iterations I_max.
const POPULATION: u64 = 50;
const ITERATIONS: u64 = 50_000;
const SWEEP_RUNS: u64 = 10;
/// The number of runs for most rivals, and for the power-law reading in 30-D, where 30 runs would
/// cost too much.
const FEWER_RUNS: u64 = 10;
/// The paper does not give the rivals' budgets.
const RIVALS_BUDGET: u64 = 250_000;
const SMALL_BUDGET: u64 = 20_000;

const fn rival(label: &'static str) -> Variant {
    Variant(label, "reconstructed")
}

pub(super) const ZENG: Paper = Paper {
    key: "zeng",
    name: "Zeng",
    tables: include_str!("../../../../data/zeng.csv"),
    notes: include_str!("../../../../data/zeng.toml"),
    runs: 30,
    statistic: MEAN,
    rule: matching::mean_gap_within_two,
    claims: claims::all,
    audited: &[
        (PRINTED, "irpeo", "zeng-printed"),
        (FITTED, "irpeo", "zeng-fitted"),
        (POWER_LAW, "irpeo", "zeng-fitted-power-law"),
        (rival("ga-plm"), "ga", "zeng-plm"),
        (rival("peo"), "peo", "zeng"),
        (rival("pso-eo"), "pso-eo", "zeng"),
    ],
    plan,
    in_quick: |experiment| {
        let is_short = experiment.series.budget < 600_000;
        match experiment.series.task.label() {
            "f3" => is_short || experiment.who == FITTED,
            "f2" => is_short && experiment.setting.is_some(),
            _ => false,
        }
    },
    figures: figures::all,
};

fn preset(reading: Variant) -> &'static str {
    match reading {
        PRINTED => "zeng-printed",
        LITERAL => "zeng-literal",
        FITTED => "zeng-fitted",
        _ => "zeng-fitted-power-law",
    }
}

fn configure(who: Variant) -> Result<Configured> {
    match who.0 {
        "irpeo" => algorithm("irpeo", json!({ "preset": preset(who) })),
        "peo" | "pso-eo" => algorithm(who.0, json!({ "preset": "zeng" })),
        "pso" => algorithm(
            "pso",
            json!({ "inertia": { "falling": { "from": 0.9, "to": 0.4 } }, "cognitive": 2, "social": 2 }),
        ),
        label => match label.strip_prefix("ga-") {
            Some(mutation) => algorithm("ga", json!({ "preset": format!("zeng-{mutation}") })),
            None => algorithm(label, json!({})),
        },
    }
}

/// As printed, an iteration evaluates one mutant. In the fitted readings, it evaluates a whole
/// population.
fn budget(reading: Variant, population: u64, iterations: u64) -> u64 {
    population + iterations * if matches!(reading, PRINTED | LITERAL) { 1 } else { population }
}

/// The number of runs in 10-D. PSO and PSO-EO are compared with IRPEO on only two functions, so a
/// verdict needs more runs.
fn small_runs(who: Variant, task: &Task) -> u64 {
    let is_in_table_3 = claims::TABLE_3.contains(&task.label());
    match who {
        FITTED | Variant("pso" | "pso-eo", _) if is_in_table_3 => 100,
        Variant("irpeo", _) => ZENG.runs,
        _ => FEWER_RUNS,
    }
}

fn plan(plan: &mut Plan) -> Result<()> {
    let tasks = |dimension| suites::zeng(dimension).into_iter().map(Task::from);
    for (task, small) in tasks(30).zip(tasks(10)) {
        let mut rivals = RIVALS.to_vec();
        let published = plan.published_on(&task);
        rivals.retain(|who| published.iter().any(|row| row.algorithm == who.0));
        for who in READINGS {
            let budget = budget(who, POPULATION, ITERATIONS);
            let seeds = &mut plan.add(PAPER, who, configure(who)?, &task, budget).series.seeds;
            if who == POWER_LAW {
                seeds.truncate(FEWER_RUNS as usize);
            }
        }
        for &who in &rivals {
            plan.add(PAPER, who, configure(who)?, &task, RIVALS_BUDGET).series.seeds =
                plan.seeds(FEWER_RUNS);
        }
        for study in [TWIN, SHIFTED] {
            for &who in READINGS.iter().chain(&rivals) {
                let runs = small_runs(who, &small);
                plan.add(study, who, configure(who)?, &small, SMALL_BUDGET).series.seeds =
                    plan.seeds(runs);
            }
        }
    }
    let numbered = |label: &str| tasks(30).find(|task| task.label() == label);
    plan_sweeps(plan, &numbered("f2").context("no f2")?)?;
    plan_misprints(plan, &numbered("f6").context("no f6")?)
}

/// Figures 3-5: one parameter at a time, on f2.
fn plan_sweeps(plan: &mut Plan, task: &Task) -> Result<()> {
    let mut add = |study, setting: f64, who, population: u64, iterations, tau: f64| {
        let parameters = json!({ "preset": preset(who), "population": population, "tau": tau });
        let (seeds, budget) = (plan.seeds(SWEEP_RUNS), budget(who, population, iterations));
        let experiment = plan.add(study, who, algorithm("irpeo", parameters)?, task, budget);
        (experiment.setting, experiment.series.seeds) = (Some(setting), seeds);
        anyhow::Ok(())
    };
    for population in [10, 20, 35, 50] {
        add(SP_SWEEP, population as f64, POWER_LAW, population, ITERATIONS, 1.05)?;
    }
    for iterations in [2_500, 5_000, 10_000, 20_000, 50_000] {
        add(ITERATIONS_SWEEP, iterations as f64, POWER_LAW, POPULATION, iterations, 1.05)?;
    }
    for who in [POWER_LAW, PRINTED] {
        for tau in [0.0, 1.02, 1.06, 2.0, 3.0] {
            add(TAU_SWEEP, tau, who, POPULATION, ITERATIONS, tau)?;
        }
    }
    Ok(())
}

/// Runs eq. 6 exactly as printed, and f6 with the minus sign that Table 1 prints.
fn plan_misprints(plan: &mut Plan, f6: &Task) -> Result<()> {
    let with_minus = Task::new("f6 as printed", f6.problem().clone(), |x, _| {
        x.windows(2).map(|x| 100.0 * square(x[1] - x[0] * x[0]) - square(x[0] - 1.0)).sum()
    });
    for (who, task) in [(LITERAL, f6), (FITTED, &with_minus)] {
        plan.add(MISPRINTS, who, configure(who)?, task, POPULATION + ITERATIONS);
    }
    Ok(())
}
