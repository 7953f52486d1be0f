//! `cargo xtask replicate`: reruns each paper's experiments, tests its claims, and writes a report.
//!
//! A *reading* is one interpretation of a paper's algorithm, such as the text as printed or a
//! version fitted to the paper's tables. A *cell* is one reading on one problem, with all its runs.
//! A *study* is a group of cells with the same conditions, such as equal budgets.

mod chapter;
mod claim;
mod duel;
mod evidence;
mod experiment;
mod figures;
mod files;
mod finding;
mod matching;
mod measure;
mod pages;
mod paper;
mod papers;
mod published;
mod question;
mod ranking;
mod resample;
mod snapshots;
mod tables;
mod verdict;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use chapter::Chapter;
use evo_study::Audit;
use experiment::{Cells, Finished, Plan, Variant};
use paper::Paper;
use papers::PAPERS;
pub(crate) use ranking::ADVICE;
use ranking::Ranking;

/// The figures of the report that the docs show.
pub(crate) const SHOWN_FIGURES: [&str; 2] = ["cao-figure-3-1.svg", "gao-figure-2-7-2.svg"];
/// The number of runs per cell under `--quick`.
const QUICK_RUNS: usize = 8;
const QUICK_RANKING_RUNS: usize = 1;

#[derive(clap::Args, Default)]
pub(crate) struct Arguments {
    /// Only this paper, without the ranking; may be repeated
    #[arg(long, value_parser = PAPERS.map(|paper| paper.key))]
    paper: Vec<String>,
    /// Run a part of every paper, in under a minute
    #[arg(long)]
    quick: bool,
    /// Fail if the results differ from the committed snapshots
    #[arg(long, conflicts_with = "seed")]
    check: bool,
    /// Pick another set of seeds
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u32,
    /// How many runs at once [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Where to write [default: target/replication]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let out = arguments
        .out
        .clone()
        .unwrap_or_else(|| crate::workspace::in_workspace("target/replication"));
    std::fs::create_dir_all(out.join("figures"))
        .with_context(|| format!("cannot write to {}", out.display()))?;
    let (chapters, ranking) = replicate(arguments)?;
    files::write(&out, &chapters, ranking.as_ref(), arguments.seed)?;
    println!("{}", tables::match_counts(&chapters).to_markdown());
    if arguments.quick {
        println!(
            "This was a quick run: a part of every paper, with fewer runs. It gives no verdicts."
        );
    } else {
        chapters
            .iter()
            .for_each(|chapter| println!("{}. {}\n", chapter.notes.title, chapter.notes.headline));
    }
    println!("The report is {}", out.join("index.html").display());
    if arguments.check {
        snapshots::check(&chapters, ranking.as_ref(), arguments.quick, &out, &SHOWN_FIGURES)?;
        println!("The results equal the committed snapshots.");
    }
    Ok(())
}

/// Each paper's title and headline, for the docs.
pub(crate) fn headlines() -> Result<Vec<(String, String)>> {
    let notes = PAPERS.iter().map(|paper| toml::from_str::<chapter::Notes>(paper.notes));
    notes.map(|notes| Ok(notes.map(|notes| (notes.title, notes.headline))?)).collect()
}

fn replicate(arguments: &Arguments) -> Result<(Vec<Chapter>, Option<Ranking>)> {
    let chosen = |paper: &&&Paper| {
        arguments.paper.is_empty() || arguments.paper.iter().any(|key| key == paper.key)
    };
    let mut plans = Vec::new();
    for &paper in PAPERS.iter().filter(chosen) {
        let mut plan = Plan::new(paper.tables, paper.runs, arguments.seed)?;
        (paper.plan)(&mut plan)?;
        plan.add_auto()?;
        if arguments.quick {
            plan.experiments.retain(paper.in_quick);
            plan.experiments
                .iter_mut()
                .for_each(|experiment| experiment.series.seeds.truncate(QUICK_RUNS));
        }
        plans.push((paper, plan));
    }

    let mut all: Vec<_> =
        plans.iter().flat_map(|(_, plan)| &plan.experiments).map(|e| e.series.clone()).collect();
    let has_ranking = arguments.paper.is_empty();
    if has_ranking {
        let most_runs = if arguments.quick { QUICK_RANKING_RUNS } else { usize::MAX };
        all.extend(Ranking::plan(experiment::first_seed(arguments.seed), most_runs)?);
    }
    let style = ProgressStyle::with_template("{wide_bar} {percent}%, {eta} left")?;
    let work = all.iter().map(|series| series.budget * series.seeds.len() as u64).sum();
    let bar = ProgressBar::new(work).with_style(style).with_finish(ProgressFinish::AndClear);
    let threads =
        arguments.threads.or(std::thread::available_parallelism().ok()).map_or(1, usize::from);
    let mut samples =
        evo_study::run_all(&all, threads, &|series| bar.inc(series.budget))?.into_iter();

    let chapter = |(paper, plan): (&'static Paper, Plan)| {
        let pairs = plan.experiments.into_iter().zip(samples.by_ref());
        let finished =
            pairs.map(|(experiment, sample)| Finished::new(experiment, sample, &plan.published));
        let cells = Cells(finished.collect());
        let audit = |&(who, name, preset): &(Variant, &str, &str)| {
            let algorithm = experiment::algorithm(name, serde_json::json!({ "preset": preset }))?;
            Ok((who, Audit::of(algorithm, threads)?))
        };
        let audited = paper.audited.iter().take(if arguments.quick { 1 } else { usize::MAX });
        Chapter::new(
            paper,
            plan.published,
            cells,
            audited.map(audit).collect::<Result<_>>()?,
            arguments.quick,
        )
    };
    let chapters = plans.into_iter().map(chapter).collect::<Result<_>>()?;
    Ok((chapters, has_ranking.then(|| Ranking::new(samples))))
}
