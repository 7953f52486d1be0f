use anyhow::Result;
use evo_functions::suites;
use evo_study::Task;
use evo_study::report::Axis;
use serde_json::json;

use super::{MEDIAN, Paper};
use crate::replicate::chapter::{Chapter, Report, convergence};
use crate::replicate::claim::{Claim, Kind};
use crate::replicate::experiment::{PAPER, Plan, SHIFTED, Who, algorithm};
use crate::replicate::tables;
use crate::replicate::verdict::Verdict;

const COMPLETION: Who = Who("descent", "reconstructed");
const NO_DIAGONAL: Who = Who("descent", "reconstructed (no diagonal)");
const NO_CROSSOVER: Who = Who("descent", "reconstructed (no crossover)");
const ABLATION: &str = "ablation";

pub(super) const ZHAO: Paper = Paper {
    key: "zhao",
    name: "Zhao",
    tables: include_str!("../../../data/zhao.csv"),
    notes: include_str!("../../../data/zhao.toml"),
    runs: 20,
    statistic: MEDIAN,
    rule: |_, _| Verdict::Unpublished,
    claims: &[
        Claim {
            text: "The descent-scale crossover helps (reconstructed)",
            heroes: &[COMPLETION],
            rivals: &[NO_CROSSOVER],
            studies: &[PAPER, ABLATION],
            kind: Kind::Better,
        },
        Claim {
            text: "The diagonal start helps (reconstructed)",
            heroes: &[COMPLETION],
            rivals: &[NO_DIAGONAL],
            studies: &[PAPER, ABLATION],
            kind: Kind::Better,
        },
    ],
    audited: &[(COMPLETION, "descent", "zhao")],
    plan,
    in_quick: |experiment| ["f3", "f16", "f21"].contains(&experiment.series.task.label()),
    figures,
};

fn plan(plan: &mut Plan) -> Result<()> {
    for task in suites::yao(30).into_iter().map(Task::from) {
        let budget = if task.dimension() == 30 { 150_000 } else { 20_000 };
        for (who, mut parameters) in [
            (COMPLETION, json!({})),
            (NO_DIAGONAL, json!({ "diagonal_share": 0 })),
            (NO_CROSSOVER, json!({ "crossover_rate": 0 })),
            (Who("descent", "reconstructed (no mutation)"), json!({ "mutation_rate": 0 })),
            (
                Who("descent", "reconstructed (all coordinates)"),
                json!({ "mutation": "all-coordinates" }),
            ),
        ] {
            parameters["preset"] = "zhao".into();
            for study in [if who == COMPLETION { PAPER } else { ABLATION }, SHIFTED] {
                plan.add(study, who, algorithm("descent", parameters.clone())?, &task, budget);
            }
        }
    }
    Ok(())
}

fn figures(chapter: &Chapter, report: &mut Report) -> Result<()> {
    let plain = [chapter.study(PAPER), chapter.study(ABLATION)].concat();
    report.page.heading("The ablation: median errors").table(&tables::median_errors(&plain));
    let mut cells = chapter.study(SHIFTED);
    cells.retain(|cell| ["f1", "f3", "f9"].contains(&cell.function()));
    let caption =
        "The ablation on shifted problems: the median, with the band between the quartiles.";
    report.figure(
        "zhao-ablation",
        "Convergence",
        caption,
        &convergence(&cells, &Axis::linear("evaluations")),
    )
}
