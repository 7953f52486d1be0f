use std::ops::ControlFlow;

use anyhow::{Context, Result};
use evo_core::{Evaluation, Options, Run};
use evo_functions::suites;
use evo_study::Task;
use evo_study::report::{Axis, Cell, Chart, Curve, Table};
use serde_json::json;

use super::{MEAN, Paper};
use crate::replicate::chapter::{Chapter, Report, by_problem};
use crate::replicate::claim::{Claim, Kind};
use crate::replicate::experiment::{EQUAL, Finished, PAPER, Plan, SHIFTED, Who, algorithm};
use crate::replicate::verdict;

const BI_DDEA: Who = Who("bi-ddea", "printed");
const LP_DDEA: Who = Who("lp-ddea", "printed");
const RIVALS: [Who; 2] = [Who("pso", "printed"), Who("ga", "printed")];
/// More than the fixed rounds of either DDEA can spend.
const AMPLE: u64 = 400_000;
/// Ten runs are too few for a distribution or a test.
const SPEED_RUNS: u64 = 30;

pub(super) const GAO: Paper = Paper {
    key: "gao",
    name: "Gao",
    tables: include_str!("../../../data/gao.csv"),
    notes: include_str!("../../../data/gao.toml"),
    runs: 10,
    statistic: MEAN,
    rule: verdict::four_decimals,
    claims: &[
        Claim {
            text: "Bi-DDEA is faster than LP-DDEA",
            heroes: &[BI_DDEA],
            rivals: &[LP_DDEA],
            studies: &[EQUAL],
            kind: Kind::Faster,
        },
        Claim {
            text: "Bi-DDEA is faster than PSO and a GA (our settings)",
            heroes: &[BI_DDEA],
            rivals: &RIVALS,
            studies: &[EQUAL],
            kind: Kind::Faster,
        },
    ],
    audited: &[(BI_DDEA, "bi-ddea", "gao"), (RIVALS[0], "pso", "gao"), (RIVALS[1], "ga", "gao")],
    plan,
    in_quick: |experiment| ["rosenbrock", "griewank"].contains(&experiment.series.task.label()),
    figures,
};

fn plan(plan: &mut Plan) -> Result<()> {
    let preset = |who: Who| algorithm(who.0, json!({ "preset": "gao" }));
    for function in suites::gao() {
        let spent = function
            .solve(&preset(BI_DDEA)?, &Options::new(AMPLE).seed(plan.first_seed))?
            .evaluations;
        // Half a unit of the last printed digit.
        let tolerance = if function.name() == "needle" { 0.05 } else { 5e-5 };
        let task = Task::from(function).with_tolerance(tolerance);
        for (who, budget) in
            [(BI_DDEA, AMPLE), (LP_DDEA, AMPLE), (RIVALS[0], spent), (RIVALS[1], spent)]
        {
            plan.add(PAPER, who, preset(who)?, &task, budget);
            for study in [EQUAL, SHIFTED] {
                plan.add(study, who, preset(who)?, &task, spent).series.seeds =
                    plan.seeds(SPEED_RUNS);
            }
        }
    }
    Ok(())
}

fn figures(chapter: &Chapter, report: &mut Report) -> Result<()> {
    let cells = chapter.study(PAPER);
    report.page.folded_table("Each run, the paper's and ours", &each_run(&cells));

    let distribution = |cells: &Vec<&Finished>| {
        let curves = cells.iter().map(|cell| cell.sample.run_lengths(cell.who().0));
        let x = Axis::log("evaluations").from_to(100.0, cells[0].sample.budget as f64);
        Chart::new(
            cells[0].function(),
            x,
            Axis::linear("share of runs solved").from_to(0.0, 1.0),
            curves,
        )
    };
    let charts: Vec<Chart> = by_problem(&chapter.study(EQUAL)).iter().map(distribution).collect();
    let caption = "Run-length distributions. A run is solved at a feasible value within 5e-5 of the optimum (0.05 on the needle).";
    report.figure("gao-figure-2-7", "Figures 2-7", caption, &charts)?;

    let maps: Vec<Chart> = cells.into_iter().map(sample_map).collect::<Result<_>>()?;
    let caption = "Where the first run of each cell sampled, thinned evenly to 600 points. Above the line lies the forbidden region.";
    report.figure("gao-figure-8", "Figure 8", caption, &maps)
}

fn each_run(cells: &[&Finished]) -> Table {
    let numbers = (1..=10).map(|run| run.to_string());
    let mut table =
        Table::new(["function", "algorithm", "whose"].map(String::from).into_iter().chain(numbers));
    for cell in cells {
        let theirs = cell
            .published
            .iter()
            .flat_map(|row| row.runs.split(' '))
            .flat_map(str::parse)
            .collect();
        let ours: Vec<f64> = cell.sample.records.iter().map(|record| record.best()).collect();
        for (whose, values) in [("paper", theirs), ("ours", ours)] {
            let labels = [cell.function(), cell.who().0, whose].map(Cell::from);
            let shown = |x: f64| Cell::number(x, if x.abs() < 0.5 { 2 } else { 7 });
            table.row(labels.into_iter().chain(values.into_iter().map(shown)));
        }
    }
    table
}

fn sample_map(cell: &Finished) -> Result<Chart> {
    let function = suites::gao()
        .into_iter()
        .find(|f| f.name() == cell.function())
        .context("no such function")?;
    let (series, first) = (&cell.experiment.series, &cell.sample.records[0]);
    let (mut samples, stride) = (Vec::new(), first.evaluations.div_ceil(600));
    let keep = |seen: &Evaluation| {
        samples.extend(seen.number.is_multiple_of(stride).then(|| (seen.x[0], seen.x[1])));
        ControlFlow::Continue(())
    };
    let options = Options::new(series.budget).seed(first.seed);
    Run::new(function.problem(), &*series.algorithm, &options)?
        .solve(|x, g| function.evaluate(x, g), keep);

    let edge = function.problem().variables[0].upper;
    let rim = (-50..=50)
        .map(|i| edge * f64::from(i) / 50.0)
        .map(|x| (x, 20.0 - (800.0 - (x - 20.0) * (x - 20.0)).sqrt()));
    let curves =
        [Curve::dots("", samples), Curve::line("", rim.filter(|(_, y)| y.abs() <= edge).collect())];
    let [x, y] = ["x", "y"].map(|name| Axis::linear(name).from_to(-edge, edge));
    Ok(Chart::new(format!("{} on {}", cell.who().0, cell.function()), x, y, curves))
}
