use anyhow::Result;
use evo_functions::suites;
use evo_study::Task;
use evo_study::report::Axis;
use serde_json::json;

use crate::replicate::claim::{Claim, Question};
use crate::replicate::duel::{Duel, Measure};
use crate::replicate::experiment::{
    ABLATION, AUTO, Cells, Experiment, PAPER, Plan, SHIFTED, Variant, algorithm,
};
use crate::replicate::figures::{Report, convergence, median_errors};
use crate::replicate::matching::Match;
use crate::replicate::paper::Paper;
use crate::replicate::published::MEDIAN;

const COMPLETION: Variant = Variant("descent", "reconstructed");
const NO_DIAGONAL: Variant = Variant("descent", "reconstructed (no diagonal)");
const NO_CROSSOVER: Variant = Variant("descent", "reconstructed (no crossover)");
const NO_SECANT: Variant = Variant("descent", "reconstructed (no secant)");
const ALL_COORDINATES: Variant = Variant("descent", "reconstructed (all coordinates)");
const ALL_WITHOUT_SECANT: Variant =
    Variant("descent", "reconstructed (all coordinates, no secant)");
const LITERAL: Variant = Variant("descent", "reconstructed (literal)");

/// The readings that also run with the optimum shifted.
const SHIFTED_READINGS: [Variant; 3] = [COMPLETION, NO_DIAGONAL, NO_SECANT];
/// The number of runs for a reading that only appears in a table, and is in no claim.
const FEW_RUNS: usize = 3;
/// The functions that have many local minima.
const MULTIMODAL: &[&str] = &["f8", "f9", "f10", "f11", "f12", "f13"];

pub(super) const ZHAO: Paper = Paper {
    key: "zhao",
    name: "Zhao",
    tables: include_str!("../../../data/zhao.csv"),
    notes: include_str!("../../../data/zhao.toml"),
    runs: 20,
    statistic: MEDIAN,
    rule: |_, _| Match::Unpublished,
    claims,
    audited: &[(COMPLETION, "descent", "zhao-reconstructed")],
    plan,
    in_quick,
    figures,
};

fn claims() -> Vec<Claim> {
    let duel = |subject, rival, measure| {
        Duel::new(subject, rival, measure).asking(&[Question::OurRuns, Question::Shifted])
    };
    let secant = |measure| {
        [duel(COMPLETION, NO_SECANT, measure), duel(ALL_COORDINATES, ALL_WITHOUT_SECANT, measure)]
    };
    vec![
        Claim::new("section 1", "The partly deterministic first population speeds up convergence.")
            .tests([duel(COMPLETION, NO_DIAGONAL, Measure::Rate)]),
        Claim::new("abstract", "That first population makes the algorithm more robust.")
            .tests([duel(COMPLETION, NO_DIAGONAL, Measure::Spread)]),
        Claim::new("section 2.2", "The descent scale lets the crossover descend quickly.")
            .tests(secant(Measure::Rate)),
        Claim::new("section 1", "The crossover keeps up the global search while it descends.")
            .tests(secant(Measure::Error).map(|duel| duel.on(MULTIMODAL).or_similar())),
        Claim::new("section 2.2", "A crossover's offspring are always better than the parents.")
            .untestable("it holds by definition, as parents count as offspring and ties as better"),
        Claim::new("abstract", "The mutation speeds up convergence, and guarantees it.")
            .untestable("our copy ends before it defines that mutation"),
        Claim::new("abstract", "The algorithm converges much faster than its rivals.")
            .untestable("our copy does not name them"),
    ]
}

fn plan(plan: &mut Plan) -> Result<()> {
    let (ours, all) = ("zhao-reconstructed", "zhao-all-coordinates");
    let readings = [
        (PAPER, COMPLETION, json!({ "preset": ours })),
        (ABLATION, NO_DIAGONAL, json!({ "preset": ours, "diagonal_share": 0 })),
        (ABLATION, NO_CROSSOVER, json!({ "preset": ours, "crossover_rate": 0 })),
        (ABLATION, NO_SECANT, json!({ "preset": ours, "secant_steps": 0 })),
        (PAPER, ALL_COORDINATES, json!({ "preset": all })),
        (ABLATION, ALL_WITHOUT_SECANT, json!({ "preset": all, "secant_steps": 0 })),
        (PAPER, LITERAL, json!({ "preset": "zhao-literal" })),
    ];
    for task in suites::yao(30).into_iter().map(Task::from) {
        let budget = if task.dimension() == 30 { 50_000 } else { 20_000 };
        for (study, who, parameters) in &readings {
            let shifted = SHIFTED_READINGS.contains(who).then_some(SHIFTED);
            for study in [*study].into_iter().chain(shifted) {
                let descent = algorithm("descent", parameters.clone())?;
                let experiment = plan.add(study, *who, descent, &task, budget);
                if [NO_CROSSOVER, LITERAL].contains(who) {
                    experiment.series.seeds.truncate(FEW_RUNS);
                }
            }
        }
    }
    Ok(())
}

fn in_quick(experiment: &Experiment) -> bool {
    ["f3", "f16", "f21"].contains(&experiment.series.task.label())
        && (experiment.study == AUTO || SHIFTED_READINGS.contains(&experiment.who))
}

fn figures(all: &Cells, report: &mut Report) -> Result<()> {
    let plain = [all.study(PAPER), all.study(ABLATION)].concat();
    report
        .page
        .heading("Median errors with and without each operator")
        .table(&median_errors(&plain));
    let mut cells = all.study(SHIFTED);
    cells.retain(|cell| ["f1", "f3", "f9"].contains(&cell.function()));
    let caption = "Our reconstruction on shifted problems, with and without the diagonal start and the secant steps. A line is the median of the runs, and its band lies between the quartiles.";
    report.figure(
        "zhao-ablation",
        "Convergence",
        caption,
        &convergence(&cells, &Axis::linear("evaluations")),
    )
}
