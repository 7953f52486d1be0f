use anyhow::{Context, Result};
use evo_catalog::Configured;
use evo_functions::suites;
use evo_study::Task;
use evo_study::report::{Axis, Cell, Chart, Curve, Table};
use serde_json::json;

use super::{MEAN, Paper};
use crate::replicate::chapter::{Chapter, Report, convergence};
use crate::replicate::claim::{Claim, Kind};
use crate::replicate::experiment::{EQUAL, Finished, PAPER, Plan, SHIFTED, Who, algorithm};
use crate::replicate::{tables, verdict};

const PRINTED: Who = Who("irpeo", "printed");
const REPAIRED: Who = Who("irpeo", "repaired");
const OTHER_TAUS: [Who; 2] = [Who("irpeo", "repaired (tau 0)"), Who("irpeo", "repaired (tau 3)")];
const TAU_EO: Who = Who("tau-eo", "reconstructed");
/// The six GAs of Table 2, and then the other rivals.
const RIVALS: [Who; 10] = [
    rival("ga-adm"),
    rival("ga-rm"),
    rival("ga-plm"),
    rival("ga-num"),
    rival("ga-mnum"),
    rival("ga-pm"),
    rival("peo"),
    rival("pso-eo"),
    rival("pso"),
    rival("ga"),
];
const GAS: &[Who] = RIVALS.split_at(6).0;

const TAU: &str = "tau";
const SWEEPS: [(&str, &str); 3] =
    [("SP sweep", "SP"), ("I_max sweep", "I_max"), ("tau sweep", "tau")];
const RIVALS_BUDGET: u64 = 500_000;
const SMALL_BUDGET: u64 = 50_000;

const fn rival(label: &'static str) -> Who {
    Who(label, "reconstructed")
}

pub(super) const ZENG: Paper = Paper {
    key: "zeng",
    name: "Zeng",
    tables: include_str!("../../../data/zeng.csv"),
    notes: include_str!("../../../data/zeng.toml"),
    runs: 30,
    statistic: MEAN,
    rule: verdict::mean_gap_within_two,
    claims: &[
        Claim {
            text: "IRPEO (printed) beats six GAs (reconstructed)",
            heroes: &[PRINTED],
            rivals: GAS,
            studies: &[PAPER, EQUAL],
            kind: Kind::Better,
        },
        Claim {
            text: "IRPEO (repaired) beats six GAs (reconstructed)",
            heroes: &[REPAIRED],
            rivals: GAS,
            studies: &[PAPER, EQUAL],
            kind: Kind::Better,
        },
        Claim {
            text: "tau matters to IRPEO (repaired)",
            heroes: &[REPAIRED],
            rivals: &OTHER_TAUS,
            studies: &[TAU],
            kind: Kind::Different,
        },
    ],
    audited: &[
        (PRINTED, "irpeo", "zeng"),
        (REPAIRED, "irpeo", "zeng-repaired"),
        (RIVALS[2], "ga", "zeng-plm"),
        (RIVALS[6], "peo", "zeng"),
        (RIVALS[7], "pso-eo", "zeng"),
    ],
    plan,
    in_quick: |experiment| match experiment.series.task.label() {
        "f3" => true,
        "f2" => experiment.setting.is_some() && experiment.series.budget < 600_000,
        _ => false,
    },
    figures,
};

fn irpeo(population: u64, tau: f64) -> Result<Configured> {
    algorithm("irpeo", json!({ "preset": "zeng-repaired", "population": population, "tau": tau }))
}

fn configure(who: Who) -> Result<Configured> {
    match who {
        PRINTED => algorithm("irpeo", json!({ "preset": "zeng" })),
        REPAIRED => irpeo(50, 1.05),
        Who("peo" | "pso-eo", _) => algorithm(who.0, json!({ "preset": "zeng" })),
        Who("pso", _) => algorithm(
            "pso",
            json!({ "inertia": { "falling": { "from": 0.9, "to": 0.4 } }, "cognitive": 2, "social": 2 }),
        ),
        Who(label, _) => match label.strip_prefix("ga-") {
            Some(mutation) => algorithm("ga", json!({ "preset": format!("zeng-{mutation}") })),
            None => algorithm(label, json!({})),
        },
    }
}

fn plan(plan: &mut Plan) -> Result<()> {
    let tasks = |dimension| suites::zeng(dimension).into_iter().map(Task::from);
    for (task, small) in tasks(30).zip(tasks(10)) {
        let mut rivals = RIVALS.to_vec();
        let published = plan.published_on(&task);
        rivals.retain(|who| published.iter().any(|row| row.algorithm == who.0));
        for (who, budget) in [(PRINTED, 50 + 50_000), (REPAIRED, 50 + 50 * 50_000)] {
            plan.add(PAPER, who, configure(who)?, &task, budget);
            plan.add(EQUAL, who, configure(who)?, &task, RIVALS_BUDGET);
        }
        for &who in &rivals {
            plan.add(PAPER, who, configure(who)?, &task, RIVALS_BUDGET);
        }
        for who in [PRINTED, REPAIRED, TAU_EO].into_iter().chain(rivals) {
            plan.add(SHIFTED, who, configure(who)?, &small, SMALL_BUDGET);
        }
        plan.add(TAU, REPAIRED, irpeo(50, 1.05)?, &task, SMALL_BUDGET);
        for (who, tau) in OTHER_TAUS.into_iter().zip([0.0, 3.0]) {
            plan.add(TAU, who, irpeo(50, tau)?, &task, SMALL_BUDGET);
            plan.add(SHIFTED, who, irpeo(50, tau)?, &small, SMALL_BUDGET);
        }
    }
    plan_sweeps(plan, &tasks(30).nth(1).context("no f2")?)
}

/// Figures 3-5: one parameter at a time, ten runs on f2.
fn plan_sweeps(plan: &mut Plan, task: &Task) -> Result<()> {
    let populations = [10, 20, 35, 50, 75].map(|sp| (0, sp as f64, sp, 50_000, 1.05));
    let iterations =
        [5_000, 10_000, 20_000, 35_000, 50_000].map(|i_max| (1, i_max as f64, 50, i_max, 1.05));
    let taus = [1.0, 1.02, 1.04, 1.06, 1.08, 1.1].map(|tau| (2, tau, 50, 50_000, tau));
    for (sweep, setting, sp, i_max, tau) in populations.into_iter().chain(iterations).chain(taus) {
        let seeds = plan.seeds(10);
        let experiment =
            plan.add(SWEEPS[sweep].0, REPAIRED, irpeo(sp, tau)?, task, sp + sp * i_max);
        (experiment.setting, experiment.series.seeds) = (Some(setting), seeds);
    }
    Ok(())
}

fn figures(chapter: &Chapter, report: &mut Report) -> Result<()> {
    let mut level = chapter.study(EQUAL);
    level.extend(
        chapter.study(PAPER).into_iter().filter(|cell| cell.sample.budget == RIVALS_BUDGET),
    );
    report.page.heading("Median errors at equal budgets").table(&tables::median_errors(&level));

    let mut cells = chapter.study(PAPER);
    cells.retain(|cell| cell.who().0 == "irpeo" && ["f3", "f4"].contains(&cell.function()));
    let caption = "IRPEO's convergence over its 50,000 iterations: the median, with the band between the quartiles.";
    report.figure(
        "zeng-figure-2",
        "Figure 2",
        caption,
        &convergence(&cells, &Axis::log("evaluations")),
    )?;

    let sweeps = SWEEPS.map(|(study, parameter)| (parameter, chapter.study(study)));
    let charts: Vec<Chart> = sweeps
        .iter()
        .filter(|(_, cells)| !cells.is_empty())
        .map(|(name, cells)| sweep(name, cells))
        .collect();
    let caption = "Repaired IRPEO on f2, ten runs a point. A run makes SP × I_max evaluations, so the first two plots also vary the budget.";
    report.figure("zeng-figure-3-5", "Figures 3-5", caption, &charts)?;

    let mut table =
        Table::new(["algorithm", "the paper's count", "our parameters, besides the budget"]);
    for (name, count) in [
        ("ga", "at least 4"),
        ("pso", "at least 6"),
        ("peo", "at least 4"),
        ("pso-eo", "8"),
        ("irpeo", "3"),
    ] {
        let ours: Vec<String> = evo_catalog::find(name)?.defaults().keys().cloned().collect();
        table.row([name, count, &ours.join(", ")].map(Cell::from));
    }
    report.page.heading("Table 4").table(&table);
    Ok(())
}

fn sweep(parameter: &str, cells: &[&Finished]) -> Chart {
    let curve = |(label, place): (&str, usize)| {
        let point = |cell: &&Finished| {
            Some((cell.experiment.setting?, cell.sample.task.error(cell.sample.figures()[place])))
        };
        Curve::line(label, cells.iter().filter_map(point).collect())
    };
    let curves = [("mean", MEAN), ("best", 0), ("worst", 3)].map(curve);
    Chart::new(
        format!("IRPEO (repaired): the effect of {parameter}"),
        Axis::linear(parameter),
        Axis::log("error").from_to(1e-8, 1e-4),
        curves,
    )
}
