use anyhow::{Context, Result};
use evo_functions::suites;
use evo_study::Task;
use evo_study::report::{Axis, Chart, Curve};
use serde_json::json;

use super::{MEDIAN, Paper};
use crate::replicate::chapter::{Chapter, Report, convergence};
use crate::replicate::claim::{Claim, Kind};
use crate::replicate::experiment::{EQUAL, PAPER, Plan, SHIFTED, Who, algorithm};
use crate::replicate::verdict;

const GEA: Who = Who("gea", "printed");
const GEA_FITTED: Who = Who("gea", "fitted");
const FEA: Who = Who("fea", "reconstructed");
const PSO: Who = Who("pso", "printed");
const BA: Who = Who("ba", "printed");
const BA_FITTED: Who = Who("ba", "fitted");
const RIVALS: &[Who] = &[PSO, BA_FITTED];

pub(super) const CAO: Paper = Paper {
    key: "cao",
    name: "Cao",
    tables: include_str!("../../../data/cao.csv"),
    notes: include_str!("../../../data/cao.toml"),
    runs: 20,
    statistic: MEDIAN,
    rule: verdict::median_in_range,
    claims: &[
        Claim {
            text: "GEA (printed) beats PSO and BA (fitted)",
            heroes: &[GEA],
            rivals: RIVALS,
            studies: &[PAPER],
            kind: Kind::Better,
        },
        Claim {
            text: "GEA (fitted) beats PSO and BA (fitted)",
            heroes: &[GEA_FITTED],
            rivals: RIVALS,
            studies: &[PAPER, EQUAL],
            kind: Kind::Better,
        },
        Claim {
            text: "GEA (printed) beats FEA (reconstructed)",
            heroes: &[GEA],
            rivals: &[FEA],
            studies: &[PAPER],
            kind: Kind::Better,
        },
    ],
    audited: &[
        (GEA, "gea", "cao"),
        (GEA_FITTED, "gea", "cao-fitted"),
        (FEA, "fea", "cao"),
        (PSO, "pso", "cao"),
        (BA_FITTED, "bat", "cao-fitted"),
    ],
    plan,
    in_quick: |experiment| {
        experiment.series.task.dimension() == 10 && experiment.series.budget <= 100_000
    },
    figures,
};

fn plan(plan: &mut Plan) -> Result<()> {
    for dimension in [10, 20, 30] {
        for task in suites::cao(dimension).into_iter().map(Task::from) {
            let budget = plan
                .published_on(&task)
                .first()
                .and_then(|row| row.evaluations)
                .context("no budget")?;
            add_all(plan, PAPER, &task, budget)?;
            // The fitted steps cost about 30% more than the paper says, and end by themselves.
            plan.add(
                PAPER,
                GEA_FITTED,
                sized("gea", "cao-fitted", budget / 50)?,
                &task,
                2 * budget,
            );
            plan.add(EQUAL, GEA_FITTED, sized("gea", "cao-fitted", budget / 65)?, &task, budget);
            if dimension == 10 {
                add_all(plan, SHIFTED, &task, 50_000)?;
                plan.add(
                    SHIFTED,
                    GEA_FITTED,
                    sized("gea", "cao-fitted", 50_000 / 65)?,
                    &task,
                    50_000,
                );
            }
        }
    }
    Ok(())
}

fn sized(name: &str, preset: &str, population: u64) -> Result<evo_catalog::Configured> {
    algorithm(name, json!({ "preset": preset, "population": population }))
}

fn add_all(plan: &mut Plan, study: &'static str, task: &Task, budget: u64) -> Result<()> {
    for (who, name, preset, generations) in [
        (GEA, "gea", "cao", 50),
        (FEA, "fea", "cao", 500),
        (PSO, "pso", "cao", 500),
        (BA, "bat", "cao", 500),
        (BA_FITTED, "bat", "cao-fitted", 500),
    ] {
        plan.add(study, who, sized(name, preset, budget / generations)?, task, budget);
    }
    Ok(())
}

fn figures(chapter: &Chapter, report: &mut Report) -> Result<()> {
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

    let mut cells = chapter.study(PAPER);
    cells.retain(|cell| cell.dimension() == 10);
    let caption = "Convergence in 10-D: the median of our runs, with the band between the quartiles. An error of 0 lies on the lower edge.";
    report.figure(
        "cao-figure-3",
        "Figure 3",
        caption,
        &convergence(&cells, &Axis::linear("evaluations")),
    )
}
