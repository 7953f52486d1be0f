//! What the paper claims.

use evo_core::math;
use evo_core::stats::{Summary, quantile};

use super::lead::Lead;
use super::{
    FITTED, ITERATIONS_SWEEP, POPULATION, POWER_LAW, PRINTED, READINGS, RIVALS, SP_SWEEP,
    TAU_SWEEP, rival,
};
use crate::replicate::claim::{Bound, Claim, Question, Test};
use crate::replicate::duel::{Duel, Measure};
use crate::replicate::experiment::{Cells, PAPER, Variant};
use crate::replicate::published::{MEAN, SD};

/// Table 4, with IRPEO last.
pub(super) const PARAMETER_COUNTS: [(&str, &str, usize); 5] = [
    ("ga", "at least ", 4),
    ("pso", "at least ", 6),
    ("peo", "at least ", 4),
    ("pso-eo", "", 8),
    ("irpeo", "", 3),
];

const TABLE_2: [&str; 10] = ["f1", "f2", "f3", "f4", "f5", "f6", "f7", "f8", "f9", "f10"];
pub(super) const TABLE_3: [&str; 2] = ["f11", "f12"];
/// The range of τ that the paper recommends.
const ADVISED: std::ops::RangeInclusive<f64> = 1.02..=1.06;
/// Table 2 gives IRPEO's mean on f2 as 3.00000, which is an error below this.
const PUBLISHED_ERROR: f64 = 5e-6;

pub(super) fn all() -> Vec<Claim> {
    comparisons().into_iter().chain(parameters()).collect()
}

fn comparisons() -> Vec<Claim> {
    let lead = |functions, rivals, statistics| Lead { functions, rivals, statistics };
    let (gas, first_six, last_four) = (&RIVALS[..6], &TABLE_2[..6], &TABLE_2[6..]);
    let by_runs = [Question::OurRuns, Question::EqualBudgets, Question::Twin, Question::Shifted];
    // In 30-D our IRPEO has ten times the rivals' budget, so a win there would show nothing.
    let duel = |rival: &Variant| Duel::new(FITTED, *rival, Measure::Error).asking(&by_runs[1..]);
    const GA_RM: &[Variant] = &[rival("ga-rm")];
    vec![
        Claim::new(
            "abstract and section 5",
            "On average over f1 to f10, IRPEO is competitive with six GAs, or better.",
        )
        .tests(lead(&TABLE_2, gas, &[MEAN]).mostly())
        .tests(gas.iter().map(|ga| duel(ga).or_similar())),
        Claim::new("abstract and section 5", "IRPEO is superior to PEO, PSO-EO and PSO.")
            .tests(lead(&["f1", "f5", "f6", "f11", "f12"], &RIVALS[6..9], &[MEAN]).mostly())
            .tests(RIVALS[6..9].iter().map(duel)),
        Claim::new(
            "section 4.1 and Table 2",
            "On each of f1 to f6, IRPEO ranks first: its mean beats those of the six GAs and PEO.",
        )
        .tests(lead(first_six, &RIVALS[..7], &[MEAN]).everywhere()),
        Claim::new(
            "section 4.1",
            "On each of f1 to f6, IRPEO's standard deviation beats those of the six GAs and PEO.",
        )
        .tests(lead(first_six, &RIVALS[..7], &[SD]).everywhere()),
        Claim::new(
            "section 4.1 and Table 2",
            "On each of f7 to f10, IRPEO ranks third: only GA-ADM and GA-MNUM are better.",
        )
        .tests(lead(last_four, &RIVALS[2..6], &[MEAN]).everywhere()),
        Claim::new(
            "section 4.1",
            "IRPEO beats GA-RM, which has the same random mutation, on all of f1 to f10.",
        )
        .tests(lead(&TABLE_2, GA_RM, &[MEAN]).everywhere())
        .tests([duel(&GA_RM[0]).asking(&by_runs).everywhere()]),
        Claim::new(
            "section 4.1 and Table 3",
            "On f11 and f12, IRPEO ranks first: it beats PSO-EO, PSO, PEO and a GA in best, mean, worst and standard deviation.",
        )
        .tests(lead(&TABLE_3, &RIVALS[6..], &[0, MEAN, 3, SD]).everywhere()),
        Claim::new("section 3 and Figure 2", "IRPEO converges fast to the optimum of f3 and f4.")
            .tests(READINGS.map(converges_fast)),
    ]
}

fn parameters() -> Vec<Claim> {
    let fewest = Test::tables(|_| {
        let [rivals @ .., own] = PARAMETER_COUNTS.map(|(_, _, count)| count);
        let least = rivals.into_iter().min().unwrap_or(0);
        (own < least, format!("Table 4 counts {own} for IRPEO, and at least {least} for a rival"))
    });
    let sweeps = [(SP_SWEEP, "SP"), (ITERATIONS_SWEEP, "I_max")];
    vec![
        Claim::new(
            "sections 3, 4.1 and 4.2",
            "IRPEO is simpler than the GAs, PSO, PEO and PSO-EO, because it has fewer parameters.",
        )
        .tests([fewest]),
        Claim::new("section 4.2", "IRPEO improves as SP and I_max grow.")
            .tests(sweeps.map(improves)),
        Claim::new("section 4.2", "Beyond some value, raising SP or I_max gains little.")
            .tests(sweeps.map(levels_off)),
        Claim::new("section 3", "τ plays a critical role in IRPEO's performance.")
            .tests([PRINTED, POWER_LAW].map(tau_matters)),
        Claim::new("section 4.2", "IRPEO performs satisfactorily with τ from 1.02 to 1.06.")
            .tests([PRINTED, POWER_LAW].map(advised_tau_suffices)),
    ]
}

fn mean(numbers: &[f64]) -> f64 {
    Summary::of(numbers).map_or(f64::NAN, |summary| summary.mean)
}

/// The decimal logarithm of the geometric mean.
fn mean_log(errors: &[f64]) -> f64 {
    mean(&errors.iter().map(|&error| math::log10(error.max(f64::EPSILON))).collect::<Vec<_>>())
}

/// The paper does not define "fast". We require 99% of the initial error to be gone after a tenth
/// of the run.
fn converges_fast(reading: Variant) -> Test {
    let shares_left = move |cells: &Cells| {
        let mut cells = cells.study(PAPER);
        cells.retain(|cell| cell.who() == reading && ["f3", "f4"].contains(&cell.function()));
        let shares = cells.iter().map(|cell| {
            let (task, early) = (&cell.sample.task, cell.sample.budget / 10);
            let runs = cell.sample.records.iter();
            runs.map(|run| task.error(run.best_at(early)) / task.error(run.best_at(POPULATION)))
                .collect()
        });
        Ok(shares.collect())
    };
    Test::figure(
        Question::OurRuns,
        reading.title(),
        "the median share of the first error that is left after a tenth of the run, on the slower function",
        Bound::Below(0.01),
        shares_left,
        |groups| groups.iter().filter_map(|shares| quantile(shares, 0.5)).fold(0.0, f64::max),
    )
}

/// Each setting of a sweep with the errors of its runs, in rising order.
fn swept(cells: &Cells, study: &str, reading: Variant) -> Vec<(f64, Vec<f64>)> {
    let cells = cells.study(study).into_iter().filter(|cell| cell.who() == reading);
    cells.filter_map(|cell| Some((cell.experiment.setting?, cell.sample.errors()))).collect()
}

fn errors_along(cells: &Cells, study: &str, reading: Variant) -> Vec<Vec<f64>> {
    swept(cells, study, reading).into_iter().map(|(_, errors)| errors).collect()
}

fn improves((study, parameter): (&'static str, &str)) -> Test {
    Test::figure(
        Question::OurRuns,
        format!("{}, as {parameter} grows", POWER_LAW.title()),
        "the powers of ten by which the error falls over the sweep",
        Bound::Above(0.0),
        move |cells| Ok(errors_along(cells, study, POWER_LAW)),
        |groups| mean_log(&groups[0]) - mean_log(&groups[groups.len() - 1]),
    )
}

/// Compares the gain in a sweep's last step with that in its first. No step is shorter than the
/// first, so a steady gain would give a ratio of 1 or more.
fn levels_off((study, parameter): (&'static str, &str)) -> Test {
    let gain = |step: &[Vec<f64>]| {
        math::pow(10.0, mean_log(&step[0])) - math::pow(10.0, mean_log(&step[1]))
    };
    Test::figure(
        Question::OurRuns,
        format!("{}, as {parameter} grows", POWER_LAW.title()),
        "the fall of the error in the sweep's last step, as a share of that in its first",
        Bound::Below(0.5),
        move |cells| Ok(errors_along(cells, study, POWER_LAW)),
        move |groups| match groups.len() {
            0..3 => f64::NAN,
            len => gain(&groups[len - 2..]) / gain(groups),
        },
    )
}

/// We take "critical" to mean an effect above the factor of 2 within which two means match.
fn tau_matters(reading: Variant) -> Test {
    Test::figure(
        Question::OurRuns,
        reading.title(),
        "the range of the error as τ goes from 0 to 3, in powers of ten",
        Bound::Above(0.3),
        move |cells| Ok(errors_along(cells, TAU_SWEEP, reading)),
        |groups| {
            let logs: Vec<f64> = groups.iter().map(|errors| mean_log(errors)).collect();
            Summary::of(&logs).map_or(f64::NAN, |summary| summary.max - summary.min)
        },
    )
}

/// We take "satisfactory" to mean as good as the paper's own result on f2.
fn advised_tau_suffices(reading: Variant) -> Test {
    let advised = move |cells: &Cells| {
        let settings = swept(cells, TAU_SWEEP, reading).into_iter();
        Ok(settings.filter(|(tau, _)| ADVISED.contains(tau)).map(|(_, errors)| errors).collect())
    };
    Test::figure(
        Question::OurRuns,
        reading.title(),
        "the mean error on f2, at the worse end of that range",
        Bound::Below(PUBLISHED_ERROR),
        advised,
        |groups| groups.iter().map(|errors| mean(errors)).fold(0.0, f64::max),
    )
}
