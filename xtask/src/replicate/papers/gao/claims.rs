use std::cell::OnceCell;
use std::rc::Rc;

use anyhow::Result;
use evo_study::Sample;

use super::samples::Samples;
use super::{GA, LP_DDEA, PRINTED, PSO, REPAIRED, SHORT, SMALL_START};
use crate::replicate::claim::{Bound, Claim, Question, Test};
use crate::replicate::duel::{ALIKE, Duel, Measure};
use crate::replicate::experiment::{ABLATION, Cells, EQUAL, Finished, PAPER, SHIFTED, Variant};
use crate::replicate::published::Published;
use crate::replicate::resample::a12;

/// An algorithm in one study.
type Side = (&'static str, Variant);

const PROBLEMS: usize = 6;
const BI_DDEA: Side = (EQUAL, REPAIRED);
/// The paper gives no budget for PSO, whose speed depends on the budget, so we try two.
const PSO_BUDGETS: [(Side, &str); 2] =
    [((EQUAL, PSO), "at the same budget"), ((SHORT, PSO), "with a budget of 8,000")];
const EARLY: u64 = 2_000;
/// The number of runs per cell whose sampled points are examined.
const MAPPED_RUNS: usize = 4;
const MORE_OFTEN: Bound = Bound::Above(0.5);

pub(super) fn all() -> Vec<Claim> {
    [speed(), accuracy(), sampling(), conclusions()].into_iter().flatten().collect()
}

/// Skips `OurRuns`: the paper's settings already have equal budgets, and `EqualBudgets` has more
/// runs.
fn duel(subject: Variant, rival: Variant, measure: Measure) -> Duel {
    use Question::*;
    Duel::new(subject, rival, measure).asking(&[
        OwnNumbers,
        AgainstPublished,
        EqualBudgets,
        Shifted,
    ])
}

fn both_readings(rival: Variant, measure: Measure) -> [Duel; 2] {
    [PRINTED, REPAIRED].map(|subject| duel(subject, rival, measure))
}

fn versus(subject: Variant, rival: Variant) -> String {
    format!("{} against {}", subject.title(), rival.title())
}

fn speed() -> Vec<Claim> {
    let claim = |text| Claim::new("section 3.1", text);
    let as_fast = PSO_BUDGETS.map(|(pso, budget)| {
        let label = format!("{} {budget}", versus(REPAIRED, PSO));
        let groups = move |cells: &Cells| Ok(runs(cells, &[BI_DDEA, pso], Sample::running_times));
        let name = "A12 of the evaluations to success";
        Test::figure(Question::OurRuns, label, name, ALIKE, groups, mean_a12)
    });
    let early = PSO_BUDGETS.map(|(pso, budget)| {
        let label = format!("{} {budget} against {}", PSO.title(), REPAIRED.title());
        let errors =
            |it: &Sample| it.records.iter().map(|run| it.task.error(run.best_at(EARLY))).collect();
        let groups = move |cells: &Cells| Ok(runs(cells, &[pso, BI_DDEA], errors));
        let name = "A12 of the error after about 2,000 evaluations";
        Test::figure(Question::OurRuns, label, name, MORE_OFTEN, groups, mean_a12)
    });
    let earliest = PSO_BUDGETS.map(|(pso, budget)| {
        let label = format!("{}, the GA, and PSO {budget}", versus(REPAIRED, LP_DDEA));
        let sides = [BI_DDEA, (EQUAL, LP_DDEA), (EQUAL, GA), pso];
        let groups = move |cells: &Cells| Ok(runs(cells, &sides, Sample::running_times));
        let name = "the chance that Bi-DDEA has the earliest hit in ten runs of each";
        let statistic = |groups: &[Vec<f64>]| mean(groups.chunks(4).map(chance_of_earliest_hit));
        Test::figure(Question::OurRuns, label, name, MORE_OFTEN, groups, statistic)
    });
    let faster = |subject, rival| duel(subject, rival, Measure::Speed);
    vec![
        claim("Bi-DDEA is faster than the GA.").tests(both_readings(GA, Measure::Speed)),
        claim("PSO is faster than the GA.").tests([faster(PSO, GA)]),
        claim("Bi-DDEA and PSO are about equally fast.").tests(as_fast),
        claim("Bi-DDEA is faster than LP-DDEA, except on Rosenbrock and Shubert.").tests([faster(
            REPAIRED, LP_DDEA,
        )
        .on(&["rastrigin", "griewank", "needle", "schaffer"])]),
        claim("On Rosenbrock and Shubert, LP-DDEA is sometimes faster than Bi-DDEA.")
            .tests([faster(LP_DDEA, REPAIRED).on(&["rosenbrock", "shubert"]).or_similar()]),
        claim("Early in a run, PSO mostly converges faster than Bi-DDEA.").tests(early),
        claim("The earliest hits of the optimum are mainly Bi-DDEA's.").tests(earliest),
    ]
}

fn accuracy() -> Vec<Claim> {
    let claim = |text| Claim::new("section 3.2", text);
    let solved_errors = |it: &Sample| {
        it.errors().into_iter().filter(|&error| error <= it.task.tolerance()).collect()
    };
    let untrapped = move |cells: &Cells| {
        let groups = runs(cells, &[(EQUAL, PSO), BI_DDEA], solved_errors);
        Ok(groups
            .chunks(2)
            .filter(|two| !two.iter().any(Vec::is_empty))
            .flatten()
            .cloned()
            .collect())
    };
    let (label, name) = (versus(PSO, REPAIRED), "A12 of the error among solved runs");
    let precise =
        Test::figure(Question::EqualBudgets, label, name, MORE_OFTEN, untrapped, mean_a12);
    // The paper solves all 60 runs, and a success rate within 0.25 of that counts as alike.
    let solves = [(Question::EqualBudgets, EQUAL), (Question::Shifted, SHIFTED)]
        .into_iter()
        .flat_map(|(question, study)| {
            [PRINTED, REPAIRED].map(|who| {
                let failures = |sample: &Sample| Measure::Success.of_runs(sample);
                let groups = move |cells: &Cells| Ok(runs(cells, &[(study, who)], failures));
                let (name, bound) = ("the share of runs solved", Bound::Above(0.75));
                Test::figure(question, who.title(), name, bound, groups, |it| 1.0 - grand_mean(it))
            })
        });
    vec![
        Claim::new(
            "abstract and Tables 1-6",
            "Bi-DDEA finds the global optimum, and needs no penalty coefficient.",
        )
        .tests(solves),
        claim("Bi-DDEA finds better values than the GA.").tests(both_readings(GA, Measure::Error)),
        claim("LP-DDEA finds better values than the GA.").tests([duel(
            LP_DDEA,
            GA,
            Measure::Error,
        )]),
        claim("On Schaffer, the needle and Griewank, Bi-DDEA escapes local optima that trap PSO.")
            .tests(
                both_readings(PSO, Measure::Error)
                    .map(|it| it.on(&["schaffer", "needle", "griewank"])),
            ),
        claim("When PSO is not trapped, it is more precise than Bi-DDEA.")
            .tests([Test::tables(exact_zeros), precise]),
        Claim::new("section 3.3", "The GA does better than PSO on the needle.").tests([duel(
            GA,
            PSO,
            Measure::Error,
        )
        .on(&["needle"])]),
    ]
}

/// Statistics of where one run sampled.
struct SamplingStats {
    coverage: f64,
    boundary_density: f64,
    minima_found: Option<f64>,
}

fn maps(cells: &Cells) -> Result<Vec<(Variant, Vec<SamplingStats>)>> {
    let map = |cell: &Finished, seed| {
        let samples = Samples::of(cell, seed)?;
        let is_counted = cell.who() == REPAIRED && cell.function() == "rastrigin";
        Ok(SamplingStats {
            coverage: samples.coverage(),
            boundary_density: samples.boundary_density(),
            minima_found: is_counted.then(|| samples.rastrigin_minima_found()),
        })
    };
    let mut cells = cells.study(PAPER);
    cells.retain(|cell| [GA, PSO, LP_DDEA, REPAIRED].contains(&cell.who()));
    // A quick run has fewer problems and no verdicts, so it skips this work.
    if cells.len() < 4 * PROBLEMS {
        cells.clear();
    }
    let of_cell = |cell: &Finished| {
        let runs = cell.sample.records.iter().take(MAPPED_RUNS);
        Ok((cell.who(), runs.map(|run| map(cell, run.seed)).collect::<Result<_>>()?))
    };
    cells.into_iter().map(of_cell).collect()
}

fn sampling() -> Vec<Claim> {
    let shared = Rc::new(OnceCell::new());
    // The mean statistic of the first algorithm, divided by that of the second if there is one.
    let test = |sides: &'static [Variant],
                name: &str,
                bound,
                figure: fn(&SamplingStats) -> Option<f64>| {
        let shared = Rc::clone(&shared);
        let groups = move |cells: &Cells| {
            let all = shared.get_or_init(|| maps(cells)).as_ref();
            let all = all.map_err(|error| anyhow::anyhow!("{error:#}"))?;
            let chosen = sides.iter().flat_map(|who| all.iter().filter(move |it| it.0 == *who));
            let groups = chosen.map(|(_, maps)| maps.iter().filter_map(figure).collect::<Vec<_>>());
            Ok(groups.filter(|group| !group.is_empty()).collect())
        };
        let statistic = move |groups: &[Vec<f64>]| {
            let (first, second) = groups.split_at(groups.len() / sides.len());
            grand_mean(first) / if second.is_empty() { 1.0 } else { grand_mean(second) }
        };
        let label = sides.iter().map(|who| who.title()).collect::<Vec<_>>().join(" against ");
        Test::figure(Question::OurRuns, label, name, bound, groups, statistic)
    };
    let more = Bound::Above(1.0);
    let explores =
        |sides| test(sides, "the ratio of the box's coverage", more, |map| Some(map.coverage));
    let on_boundary = |sides, name| test(sides, name, more, |map| Some(map.boundary_density));
    let density = "the density of samples on the boundary, relative to the whole box";
    let claim = |text| Claim::new("section 3.3", text);
    vec![
        claim("The GA explores more than LP-DDEA and Bi-DDEA.")
            .tests([explores(&[GA, LP_DDEA]), explores(&[GA, REPAIRED])]),
        claim("LP-DDEA and Bi-DDEA explore more than PSO.")
            .tests([explores(&[LP_DDEA, PSO]), explores(&[REPAIRED, PSO])]),
        claim("LP-DDEA and Bi-DDEA both find the constraint's boundary.")
            .tests([on_boundary(&[LP_DDEA], density), on_boundary(&[REPAIRED], density)]),
        claim("Bi-DDEA traces a clearer boundary than LP-DDEA.").tests([on_boundary(
            &[REPAIRED, LP_DDEA],
            "the ratio of the densities on the boundary",
        )]),
        Claim::new("section 4", "Bi-DDEA finds most of the local optima.").tests([test(
            &[REPAIRED],
            "the share of Rastrigin's feasible minima with a sample within 0.01",
            Bound::Above(0.5),
            |map| map.minima_found,
        )]),
    ]
}

fn conclusions() -> Vec<Claim> {
    let sides = [(ABLATION, SMALL_START), BI_DDEA];
    let test = |name, bound, figure: fn(&Sample) -> Vec<f64>, statistic: fn(&[Vec<f64>]) -> f64| {
        let groups = move |cells: &Cells| Ok(runs(cells, &sides, figure));
        [Test::figure(
            Question::OurRuns,
            versus(SMALL_START, REPAIRED),
            name,
            bound,
            groups,
            statistic,
        )]
    };
    vec![
        Claim::new("section 4", "Bi-DDEA is mostly insensitive to its initial population.")
            .tests(test("A12 of the final error", ALIKE, |it| Measure::Error.of_runs(it), mean_a12)),
        Claim::new("section 4", "Whatever its initial size, the population soon adjusts to the size that is needed.")
            .tests(test(
                "the ratio of the evaluations in the same number of iterations",
                Bound::Between(0.5, 2.0),
                |sample| sample.records.iter().map(|run| run.evaluations as f64).collect(),
                |groups| mean(groups.chunks(2).map(|two| grand_mean(&two[..1]) / grand_mean(&two[1..]))),
            )),
        Claim::new("section 3", "Bi-DDEA saves time by placing many samples at once.")
            .untestable("that depends on the authors' programs, and the paper itself rejects running time as a measure"),
        Claim::new("section 3.3", "Bi-DDEA is faster than LP-DDEA in engineering applications.")
            .untestable("the paper neither names an application nor defines LP-DDEA"),
    ]
}

/// For each problem, a `figure` of the runs of each side in turn.
fn runs(cells: &Cells, sides: &[Side], figure: fn(&Sample) -> Vec<f64>) -> Vec<Vec<f64>> {
    let of_side = |&(study, who): &Side| -> Vec<&Finished> {
        cells.study(study).into_iter().filter(|cell| cell.who() == who).collect()
    };
    let sides: Vec<_> = sides.iter().map(of_side).collect();
    let problems = sides.iter().map(Vec::len).min().unwrap_or(0);
    (0..problems).flat_map(|at| sides.iter().map(move |side| figure(&side[at].sample))).collect()
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

fn grand_mean(groups: &[Vec<f64>]) -> f64 {
    mean(groups.iter().map(|group| mean(group.iter().copied())))
}

fn mean_a12(groups: &[Vec<f64>]) -> f64 {
    mean(groups.chunks(2).map(|two| a12(&two[0], &two[1])))
}

/// The chance that the best of ten draws from the first group beats the best of ten from every
/// other group.
fn chance_of_earliest_hit(groups: &[Vec<f64>]) -> f64 {
    let all_ten = |times: &[f64], is_later: &dyn Fn(f64) -> bool| {
        evo_core::math::powi(mean(times.iter().map(|&time| f64::from(is_later(time)))), 10)
    };
    let mut hits: Vec<f64> = groups[0].iter().copied().filter(|time| time.is_finite()).collect();
    hits.sort_by(f64::total_cmp);
    hits.dedup();
    let wins_at = |hit: f64| {
        let is_first = all_ten(&groups[0], &|it| it >= hit) - all_ten(&groups[0], &|it| it > hit);
        is_first * groups[1..].iter().map(|rival| all_ten(rival, &|it| it > hit)).product::<f64>()
    };
    hits.into_iter().map(wins_at).sum()
}

/// The tables show precision only where they print an exact 0 beside a rounded 0.0000.
fn exact_zeros(published: &[Published]) -> (bool, String) {
    let [pso, ddea] = [PSO, REPAIRED].map(|who| {
        let rows = published.iter().filter(|row| row.algorithm == who.0);
        let runs = rows.flat_map(|row| row.runs.split(' '));
        let zeros: Vec<&str> = runs.filter(|run| run.parse() == Ok(0.0)).collect();
        (zeros.iter().filter(|&&run| run == "0").count(), zeros.len())
    });
    let figures = format!(
        "of the runs that round to 0, PSO has {} of {} exactly 0, and Bi-DDEA {} of {}",
        pso.0, pso.1, ddea.0, ddea.1
    );
    (pso.0 * ddea.1 > ddea.0 * pso.1, figures)
}

#[test]
fn the_earliest_hit_needs_one_early_run_in_ten() {
    let never = f64::INFINITY;
    assert_eq!(chance_of_earliest_hit(&[vec![1.0, never], vec![2.0]]), 1.0 - 1.0 / 1024.0);
    assert_eq!(chance_of_earliest_hit(&[vec![2.0], vec![1.0, 3.0], vec![never]]), 1.0 / 1024.0);
}
