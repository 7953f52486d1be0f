//! `evo analyze`: how the best design of a run responds to changes and to tolerances.

mod evaluations;
mod output;
mod plan;
mod slopes;
mod spread;

use anyhow::{Context, Result, ensure};
use evo_core::{Status, Variable};
use evo_journal::{Entry, Reader};
use evo_problem::ProblemFile;

use crate::arguments::Analyze;
use crate::labels::{Labels, counted};
use crate::summary::{Summary, duration};
use crate::{Exit, note, report, say};
use evaluations::Evaluations;
pub(crate) use evaluations::{is_own_journal, refuse_own_journal};
use plan::Plan;
use slopes::{Cost, Slopes};
use spread::Spread;

/// What was found around one design.
pub(crate) struct Analysis {
    pub(crate) labels: Labels,
    pub(crate) design: Entry,
    /// For each variable, the designs that differ from the best in it alone.
    pub(crate) slices: Vec<Vec<Entry>>,
    slopes: Slopes,
    costs: Vec<Cost>,
    pub(crate) spread: Option<Spread>,
    pub(crate) remarks: Vec<String>,
    evaluations: u64,
}

/// The best design or, on a front, its knee.
fn chosen(summary: &Summary) -> Result<Entry> {
    let knee = evo_pareto::knee(&summary.signed()).and_then(|place| summary.front.get(place));
    let design = knee.or(summary.run.best()).context("the run has no design that gave a value")?;
    Ok(design.clone())
}

fn is_discrete(variable: &Variable) -> bool {
    variable.integer || variable.levels.is_some()
}

fn differs(fresh: &Entry, recorded: &Entry) -> bool {
    let results = |it: &Entry| [it.objectives(), &it.constraints].concat();
    let agrees = |(a, b): (f64, f64)| a == b || (a - b).abs() <= 1e-9 * a.abs().max(b.abs());
    !results(fresh).into_iter().zip(results(recorded)).all(agrees)
}

fn caveats(summary: &Summary, slopes: &Slopes) -> Vec<String> {
    let has_levels = |it: &Variable| is_discrete(it) && it.choice(0.0).is_none();
    let caveats = [
        (
            summary.labels.problem.variables.iter().any(has_levels),
            "The slope of a discrete variable is a finite difference between its neighbouring values.",
        ),
        (summary.is_front(), "The run has several objectives, so this is the knee of its front."),
        (
            summary.best.status != Status::Feasible,
            "The best design of the run breaks a constraint.",
        ),
        (
            summary.best.uncertainty.is_some(),
            "The results are noisy, so the slopes and the costs may be mostly noise.",
        ),
        (slopes.is_coarse, "The program prints few digits, so some slopes are only rough."),
    ];
    caveats.into_iter().filter(|it| it.0).map(|it| it.1.into()).collect()
}

/// The next value of a discrete variable may lie beyond the reach of its slice, but is worth seeing.
fn add_discrete_neighbours(
    slices: &mut [Vec<Entry>],
    neighbours: Vec<Vec<Entry>>,
    variables: &[Variable],
) {
    for (j, (slice, neighbours)) in slices.iter_mut().zip(neighbours).enumerate() {
        if is_discrete(&variables[j]) {
            slice.extend(neighbours);
            slice.sort_by(|a, b| a.x[j].total_cmp(&b.x[j]));
            slice.dedup_by(|a, b| a.x[j] == b.x[j]);
        }
    }
}

fn state_cost(count: usize, known: usize, design: &Entry, workers: usize) {
    let time = design.seconds.filter(|_| count > 0).map(|seconds| {
        let whole = duration(seconds * count.div_ceil(workers) as f64);
        format!(", or about {whole} on {}", counted(workers as u64, "worker"))
    });
    let reused = (known > 0).then(|| {
        format!(" It reuses {} of earlier analyses.", counted(known as u64, "evaluation"))
    });
    note(format!(
        "The analysis takes {}{}.{}",
        counted(count as u64, "evaluation"),
        time.unwrap_or_default(),
        reused.unwrap_or_default()
    ));
}

pub(crate) fn run(arguments: Analyze) -> Result<Exit> {
    let (path, reader) = (&arguments.journal, Reader::open(&arguments.journal)?);
    refuse_own_journal(reader.header())?;
    ensure!(
        reader.header().source["text"].is_string(),
        "the run was not started from a problem file, so this command cannot evaluate its objective"
    );
    let file = ProblemFile::of_journal(&reader.header().source, path)?;
    file.check_program()?;
    for changed in file.changed_files() {
        note(format!(
            "warning: {} has changed, and the analysis uses it as it was in the run",
            changed.display()
        ));
    }
    let inputs = [file.input_files(), vec![path.clone()]].concat();
    arguments.report.iter().try_for_each(|page| crate::output::check_page(page, &inputs))?;
    let mut evaluations = Evaluations::earlier(&file, path, &reader)?;
    let run = report::replay(reader)?;
    let summary = Summary::new(&run, Some(&file), Some(path));
    let (design, options) = (chosen(&summary)?, &run.header().options);
    let plan = Plan::new(&summary.labels, &design.x, &arguments, file.has_program(), options.seed)?;

    let workers = arguments.workers.map_or(options.width.min(crate::workers::MOST), usize::from);
    file.check_workers(workers)?;
    let (missing, known) = evaluations.missing(plan.points());
    state_cost(missing.len(), known, &design, workers);
    let count = missing.len() as u64;
    let exit = evaluations.make(missing, workers)?;
    if exit != Exit::Success {
        note(
            "The analysis is not finished. The same command goes on with it, and reuses its evaluations.",
        );
        return Ok(exit);
    }

    let entries = |points: &Vec<Vec<f64>>| {
        points.iter().map(|x| evaluations.at(x)).collect::<Result<Vec<_>>>()
    };
    let fresh = plan.centre.as_ref().map(|x| evaluations.at(x)).transpose()?;
    let change = fresh.as_ref().filter(|it| summary.best.uncertainty.is_none() && differs(it, &design)).map(|_| {
        "The program now gives other results at this design than the run recorded, so it has changed or is noisy. The analysis uses the new results.".to_string()
    });
    change.iter().for_each(|change| note(format!("warning: {change}")));
    let design = fresh.unwrap_or(design);
    let neighbours: Vec<_> = plan.neighbours.iter().map(entries).collect::<Result<_>>()?;
    let mut slices: Vec<_> = plan.slices.iter().map(entries).collect::<Result<_>>()?;
    let slopes = Slopes::new(&design, &neighbours, &slices, file.has_program());
    add_discrete_neighbours(&mut slices, neighbours, &summary.labels.problem.variables);
    let analysis = Analysis {
        costs: slopes.costs(&summary.labels.problem, &design),
        spread: Spread::new(&summary.labels, plan.tolerances.clone(), entries(&plan.samples)?),
        remarks: [Vec::from_iter(change), caveats(&summary, &slopes), plan.remarks].concat(),
        labels: summary.labels.clone(),
        evaluations: count,
        slices,
        slopes,
        design,
    };
    let page = arguments.report.map(|page| report::write(&summary, None, Some(&analysis), &page));
    say(if arguments.json { analysis.json().to_string() } else { analysis.text() })?;
    page.transpose()?;
    Ok(Exit::Success)
}
