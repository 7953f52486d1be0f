use anyhow::Result;
use evo_functions::{Function, suites};
use evo_study::report::{Axis, Cell, Chart, Curve, Table, grouped};

use super::samples::{Samples, boundary, edge};
use super::{FEASIBLE_FIRST, GA, LP_DDEA, PSO, REPAIRED, SHORT, SHORT_BUDGET};
use crate::replicate::experiment::{Cells, EQUAL, Finished, PAPER, Variant, by_problem};
use crate::replicate::figures::Report;

/// The columns of Figure 8, in the paper's order.
const COLUMNS: [Variant; 4] = [GA, PSO, LP_DDEA, REPAIRED];
const DOTS: usize = 600;

pub(super) fn draw(all: &Cells, report: &mut Report) -> Result<()> {
    let cells = all.study(PAPER);
    report.page.folded_table("Each run, the paper's and ours", &each_run(&cells));

    let sections: Vec<Chart> = suites::gao().iter().map(cross_sections).collect();
    let caption = "The six functions along two lines through the centre of the box. On both lines, the constraint forbids every x above 0.";
    report.figure("gao-figure-1", "Figure 1", caption, &sections)?;

    let timed = [all.study(EQUAL), all.study(SHORT)].concat();
    let charts: Vec<Chart> = by_problem(&timed).iter().map(|cells| run_lengths(cells)).collect();
    let caption = "The share of runs that have solved the problem after each number of evaluations. A run is solved when it finds a feasible value within 5e-5 of the optimum (0.05 on the needle).";
    report.figure("gao-figure-2-7", "Figures 2-7", caption, &charts)?;

    let mut maps = Vec::new();
    for row in by_problem(&cells) {
        for cell in COLUMNS.iter().flat_map(|&who| row.iter().find(|cell| cell.who() == who)) {
            maps.push(sample_map(cell)?);
        }
    }
    let caption = "Where the first run sampled, thinned evenly to 600 points. As in the paper, a row is a function, and the columns are the GA, PSO, LP-DDEA and Bi-DDEA. The region above the line is forbidden. The paper's GA explores the most. Ours collapses into a clump, so it is not the GA that the paper ran.";
    report.page.heading("Figure 8").text(caption).chart_grid(&maps, COLUMNS.len())?;
    report.keep_images("gao-figure-8", &maps)
}

fn label(cell: &Finished) -> String {
    match cell.who() {
        REPAIRED => "Bi-DDEA (repaired)".into(),
        FEASIBLE_FIRST => "Bi-DDEA (feasible first)".into(),
        PSO if cell.experiment.study == SHORT => format!("PSO (budget {})", grouped(SHORT_BUDGET)),
        who => who.title(),
    }
}

fn cross_sections(function: &Function) -> Chart {
    let edge = edge(function);
    let curves = [("y = 0", 0.0), ("y = x", 1.0)].map(|(name, slope)| {
        let along = (-200..=200).map(|step| edge * f64::from(step) / 200.0);
        Curve::line(
            name,
            along.map(|x| (x, function.evaluate(&[x, slope * x], &mut [0.0]))).collect(),
        )
    });
    Chart::new(
        function.name(),
        Axis::linear("x").from_to(-edge, edge),
        Axis::linear("value"),
        curves,
    )
}

fn run_lengths(cells: &[&Finished]) -> Chart {
    let curves = cells.iter().map(|cell| cell.sample.run_lengths(&label(cell)));
    let x = Axis::log("evaluations").from_to(100.0, cells[0].sample.budget as f64);
    let y = Axis::linear("share of runs solved").from_to(0.0, 1.0);
    Chart::new(cells[0].function(), x, y, curves)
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
        for (whose, values) in [("paper", theirs), ("ours", cell.values())] {
            let labels = [cell.function(), &label(cell), whose].map(Cell::from);
            let shown = |x: f64| Cell::number(x, if x.abs() < 0.5 { 2 } else { 7 });
            table.row(labels.into_iter().chain(values.into_iter().map(shown)));
        }
    }
    table
}

fn sample_map(cell: &Finished) -> Result<Chart> {
    let Samples { edge, points } = Samples::of(cell, cell.sample.records[0].seed)?;
    let thinned = points.iter().copied().step_by(points.len().div_ceil(DOTS)).collect();
    let curves = [Curve::dots("", thinned), Curve::line("", boundary(edge))];
    let [x, y] = ["x", "y"].map(|name| Axis::linear(name).from_to(-edge, edge));
    Ok(Chart::new(format!("{}, {}", label(cell), cell.function()), x, y, curves))
}
