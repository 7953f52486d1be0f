mod claims;
mod order;

use anyhow::{Context, Result};
use evo_functions::suites;
use evo_study::Task;
use evo_study::report::{Axis, Chart, Curve};
use serde_json::json;

use crate::replicate::experiment::{
    ABLATION, Cells, EQUAL, Experiment, PAPER, Plan, SHIFTED, Variant, algorithm,
};
use crate::replicate::figures::{Report, convergence, median_errors};
use crate::replicate::matching;
use crate::replicate::paper::Paper;
use crate::replicate::published::MEDIAN;

const GEA: Variant = Variant("gea", "printed");
const GEA_FITTED: Variant = Variant("gea", "fitted");
const GEA_PSEUDOCODE: Variant = Variant("gea", "pseudocode");
const GEA_LITERAL: Variant = Variant("gea", "literal");
const CROSSOVER_ONLY: Variant = Variant("gea", "printed (crossover only)");
const FEA: Variant = Variant("fea", "reconstructed");
const PSO: Variant = Variant("pso", "fitted");
const BA: Variant = Variant("ba", "printed");
const BA_SHARED: Variant = Variant("ba", "repaired (shared loudness)");
const BA_FITTED: Variant = Variant("ba", "fitted");
const BA_LITERAL: Variant = Variant("ba", "literal");

pub(super) const CAO: Paper = Paper {
    key: "cao",
    name: "Cao",
    tables: include_str!("../../../../data/cao.csv"),
    notes: include_str!("../../../../data/cao.toml"),
    runs: 20,
    statistic: MEDIAN,
    rule: matching::median_in_range,
    claims: claims::all,
    audited: &[
        (GEA, "gea", "cao-printed"),
        (GEA_FITTED, "gea", "cao-fitted"),
        (FEA, "fea", "cao-reconstructed"),
        (PSO, "pso", "cao-fitted"),
        (BA, "bat", "cao-printed"),
        (BA_FITTED, "bat", "cao-fitted"),
    ],
    plan,
    in_quick,
    figures,
};

/// A reading, its name and preset in the catalog, and its number of generations.
type Reading = (Variant, &'static str, &'static str, u64);

const COMPARED: [Reading; 4] = [
    (GEA, "gea", "cao-printed", 50),
    (FEA, "fea", "cao-reconstructed", 500),
    (PSO, "pso", "cao-fitted", 500),
    (BA, "bat", "cao-printed", 500),
];
const REPAIRED_BATS: Reading = (BA_SHARED, "bat", "cao-repaired", 500);
const FITTED_BATS: Reading = (BA_FITTED, "bat", "cao-fitted", 500);
/// Readings that follow the formulas where the text disagrees. They run only in 10 dimensions.
const TO_THE_LETTER: [Reading; 3] = [
    (GEA_PSEUDOCODE, "gea", "cao-pseudocode", 50),
    (GEA_LITERAL, "gea", "cao-literal", 50),
    (BA_LITERAL, "bat", "cao-literal", 500),
];

/// After a shift GEA, PSO and BA are close, and take many runs to tell apart.
const SHIFTED_RUNS: u64 = 100;

fn plan(plan: &mut Plan) -> Result<()> {
    for dimension in [10, 20, 30] {
        for task in suites::cao(dimension).into_iter().map(Task::from) {
            let rows = plan.published_on(&task);
            let budget = rows.first().and_then(|row| row.evaluations).context("no budget")?;
            plan_problem(plan, &task, budget)?;
        }
    }
    Ok(())
}

fn plan_problem(plan: &mut Plan, task: &Task, budget: u64) -> Result<()> {
    let sized = |name, preset, generations: u64| {
        algorithm(name, json!({ "preset": preset, "population": budget / generations }))
    };
    let add = |plan: &mut Plan, study, readings: &[Reading]| -> Result<()> {
        for &(who, name, preset, generations) in readings {
            plan.add(study, who, sized(name, preset, generations)?, task, budget);
        }
        Ok(())
    };
    // The fitted GEA needs about 30% more evaluations than the paper says, and stops by itself.
    let fitted_within_budget = (GEA_FITTED, "gea", "cao-fitted", 65);
    add(plan, PAPER, &COMPARED)?;
    add(plan, PAPER, &[REPAIRED_BATS, FITTED_BATS])?;
    plan.add(PAPER, GEA_FITTED, sized("gea", "cao-fitted", 50)?, task, 2 * budget);
    add(plan, EQUAL, &[fitted_within_budget])?;
    if task.dimension() == 10 {
        add(plan, PAPER, &TO_THE_LETTER)?;
        for (who, name, preset, generations) in
            COMPARED.into_iter().chain([fitted_within_budget, FITTED_BATS])
        {
            let seeds = plan.seeds(if who == FEA { CAO.runs } else { SHIFTED_RUNS });
            plan.add(SHIFTED, who, sized(name, preset, generations)?, task, budget).series.seeds =
                seeds;
        }
        let off =
            json!({ "preset": "cao-printed", "population": budget / 50, "mutation_scale": 0 });
        plan.add(ABLATION, CROSSOVER_ONLY, algorithm("gea", off)?, task, budget);
    }
    Ok(())
}

fn in_quick(experiment: &Experiment) -> bool {
    let Experiment { study, who, series, .. } = experiment;
    let is_extra = *study == ABLATION || (*study, *who) == (SHIFTED, BA_FITTED) || is_literal(*who);
    series.task.dimension() == 10 && series.budget <= 100_000 && !is_extra
}

fn is_literal(who: Variant) -> bool {
    TO_THE_LETTER.iter().any(|reading| reading.0 == who)
}

fn figures(all: &Cells, report: &mut Report) -> Result<()> {
    let probability =
        |t: u32| (f64::from(t), evo_gea::Gea::cao().mutation_probability(f64::from(t) / 50.0));
    let curve = Curve::line("", (0..50).map(probability).collect());
    let chart = Chart::new(
        "Probability of mutation",
        Axis::linear("generation").from_to(0.0, 50.0),
        Axis::linear("p"),
        [curve],
    );
    report.figure(
        "cao-figure-2",
        "Figure 2",
        "Eq. 4 as our GEA applies it, with c = 0.2 and 50 generations.",
        &[chart],
    )?;

    let mut cells = all.study(PAPER);
    cells.retain(|cell| cell.dimension() == 10 && !is_literal(cell.who()));
    let caption = "Convergence in 10-D: the median of our runs, with the band between the quartiles. An error of 0 lies on the lower edge.";
    report.figure(
        "cao-figure-3",
        "Figure 3",
        caption,
        &convergence(&cells, &Axis::linear("evaluations")),
    )?;

    let mut cells = [all.study(PAPER), all.study(ABLATION)].concat();
    cells.retain(|cell| cell.dimension() == 10 && cell.who().0 == GEA.0);
    report.page.heading("Median errors of each reading of GEA").table(&median_errors(&cells));
    Ok(())
}
