use std::ops::ControlFlow;

use anyhow::Result;
use evo_core::{Evaluation, Options, Run};

use super::{CSA, CSA_TWO_PHASE, GA_SIMPLE, GA_STEADY, GA_UNIFORM, GSA, PSO, SAXENA};
use crate::replicate::claim::{Bound, Claim, Question, Test};
use crate::replicate::duel::{Duel, Measure};
use crate::replicate::experiment::{Cells, EQUAL, Finished, PAPER, SHIFTED, Variant};
use crate::replicate::published::{Published, SD};
use crate::replicate::resample::a12;

const GAS: [Variant; 3] = [GA_STEADY, GA_SIMPLE, GA_UNIFORM];
const CUCKOOS: [Variant; 2] = [CSA, CSA_TWO_PHASE];
const STUDIES: [(Question, &str); 3] =
    [(Question::OurRuns, PAPER), (Question::EqualBudgets, EQUAL), (Question::Shifted, SHIFTED)];
/// A coordinate is near a bound within this share of its range.
const NEAR: f64 = 0.1;

pub(super) fn all() -> Vec<Claim> {
    let claim = |text| Claim::new("Comparative Analysis", text);
    let by_runs = STUDIES.map(|(question, _)| question);
    let questions =
        [[Question::OwnNumbers, Question::AgainstPublished].as_slice(), &by_runs].concat();
    let against_gas = |subjects: &[Variant], measure| -> Vec<Duel> {
        let duels = subjects
            .iter()
            .flat_map(|&subject| GAS.map(|rival| Duel::new(subject, rival, measure)));
        // The paper has one GA, so only one of our readings is also judged by its tables.
        let ask = |duel: Duel| match duel.rival {
            GA_STEADY => duel.asking(&questions),
            _ => duel.asking(&by_runs),
        };
        duels.map(ask).collect()
    };
    let alike = CUCKOOS.map(|it| Duel::new(it, GSA, Measure::Spread).alike().asking(&by_runs));
    vec![
        claim("CSA varies less than the GA.").tests(against_gas(&CUCKOOS, Measure::Spread)),
        claim("GSA varies less than the GA.").tests(against_gas(&[GSA], Measure::Spread)),
        Claim::new("Conclusion", "The GA varies the most, so PSO too varies less.")
            .tests(GAS.map(|ga| Duel::new(PSO, ga, Measure::Spread).asking(&[Question::OurRuns]))),
        claim("GSA and CSA vary about equally.")
            .tests([Test::tables(spreads_are_alike)])
            .tests(alike),
        claim("CSA finds better solutions than the GA.")
            .tests(against_gas(&CUCKOOS, Measure::Error)),
        claim("GSA finds better solutions than the GA.").tests(against_gas(&[GSA], Measure::Error)),
        claim("CSA succeeds more often than the GA.").tests(CUCKOOS.into_iter().flat_map(
            |subject| STUDIES.map(|study| in_every_pair(study, Measure::Error, &[subject], &GAS)),
        )),
        claim("CSA has the highest success rate of the four.").tests(CUCKOOS.into_iter().flat_map(
            |subject| {
                let rivals = [GAS.as_slice(), &[PSO, GSA]].concat();
                STUDIES.map(|study| in_every_pair(study, Measure::Error, &[subject], &rivals))
            },
        )),
        // At the paper's settings, some runs record only their last generation, so their rate of
        // convergence is unknown.
        claim("The GA is sluggish.").tests(GAS.into_iter().flat_map(|ga| {
            [STUDIES[1], STUDIES[2]]
                .map(|study| in_every_pair(study, Measure::Rate, &[PSO, CSA, GSA], &[ga]))
        })),
        Claim::new("Conclusion", "The GA's solutions lie near the bounds.")
            .tests(GAS.map(ends_near_bounds)),
        claim("The function has three maxima.").tests([Test::tables(|_| {
            let count = local_maxima();
            (count == 3, format!("the coefficients of Table 1 give {count} local maxima"))
        })]),
    ]
}

fn cell<'a>(cells: &'a Cells, study: &str, who: Variant) -> Option<&'a Finished> {
    cells.study(study).into_iter().find(|cell| cell.who() == who)
}

/// Tests that each of the `subjects` beats each of the `rivals`.
fn in_every_pair(
    (question, study): (Question, &'static str),
    measure: Measure,
    subjects: &[Variant],
    rivals: &[Variant],
) -> Test {
    let titles =
        |side: &[Variant]| side.iter().map(|who| who.title()).collect::<Vec<_>>().join(", ");
    let label = format!("{} against {}", titles(subjects), titles(rivals));
    let (all, split) = ([subjects, rivals].concat(), subjects.len());
    let groups = move |cells: &Cells| {
        let runs =
            |&who: &Variant| cell(cells, study, who).map(|cell| measure.of_runs(&cell.sample));
        Ok(all.iter().map(runs).map(Option::unwrap_or_default).collect())
    };
    let weakest = move |groups: &[Vec<f64>]| {
        let (subjects, rivals) = groups.split_at(split);
        let effects =
            subjects.iter().flat_map(|subject| rivals.iter().map(|rival| a12(subject, rival)));
        effects.fold(1.0, f64::min)
    };
    let name = format!("the lowest A12 of the {}", measure.name());
    Test::figure(question, label, name, Bound::Above(0.5), groups, weakest)
}

fn spreads_are_alike(published: &[Published]) -> (bool, String) {
    let [csa, gsa] = [CSA, GSA].map(|who| {
        published
            .iter()
            .find(|row| row.algorithm == who.0)
            .map_or(f64::NAN, |row| row.figures()[SD])
    });
    ((0.5..=2.0).contains(&(csa / gsa)), format!("the standard deviations are {csa} and {gsa}"))
}

fn ends_near_bounds(who: Variant) -> Test {
    let groups = move |cells: &Cells| {
        // A quick run has fewer runs and no verdicts, so it skips this work.
        let Some(cell) = cell(cells, PAPER, who) else { return Ok(Vec::new()) };
        let runs = cell.sample.records.get(..SAXENA.runs as usize).unwrap_or_default();
        Ok(vec![runs.iter().map(|run| share_near_bounds(cell, run.seed)).collect::<Result<_>>()?])
    };
    let mean = |groups: &[Vec<f64>]| groups[0].iter().sum::<f64>() / groups[0].len() as f64;
    let name = "the share of the solution's coordinates within 0.1 of a bound";
    Test::figure(Question::OurRuns, who.title(), name, Bound::Above(0.5), groups, mean)
}

/// The share of the reported solution's coordinates that are near a bound. A study stores no
/// points, so this repeats the run.
fn share_near_bounds(cell: &Finished, seed: u64) -> Result<f64> {
    let (function, series) = (evo_functions::saxena(), &cell.experiment.series);
    let uncounted = series.last.map_or(0, |last| series.budget - last);
    let (mut best, mut share) = (f64::NEG_INFINITY, f64::NAN);
    let watch = |seen: &Evaluation| {
        if seen.number > uncounted && seen.value > best {
            let near = seen.x.iter().filter(|&&x| x.min(1.0 - x) <= NEAR).count();
            (best, share) = (seen.value, near as f64 / seen.x.len() as f64);
        }
        ControlFlow::Continue(())
    };
    Run::new(function.problem(), &*series.algorithm, &Options::new(series.budget).seed(seed))?
        .solve(|x, g| function.evaluate(x, g), watch);
    Ok(share)
}

/// The function is separable, so its number of maxima is the product of those along each
/// coordinate.
fn local_maxima() -> usize {
    let function = evo_functions::saxena();
    let peaks = |coordinate: usize| {
        let mut x = function.optimal_point().to_vec();
        let mut line = vec![f64::NEG_INFINITY];
        for step in 0..=200 {
            x[coordinate] = f64::from(step) / 200.0;
            line.push(function.evaluate(&x, &mut []));
        }
        line.push(f64::NEG_INFINITY);
        line.windows(3).filter(|three| three[1] > three[0] && three[1] >= three[2]).count()
    };
    (0..function.optimal_point().len()).map(peaks).product()
}

#[test]
fn two_terms_peak_at_both_ends() {
    assert_eq!(local_maxima(), 4);
}
