//! Claims that IRPEO leads several published rivals at once.

use std::sync::LazyLock;

use evo_core::math;
use evo_core::stats::Summary;
use evo_functions::suites;
use evo_study::Task;

use super::{READINGS, ZENG};
use crate::replicate::claim::{Bound, Question, Test};
use crate::replicate::experiment::{Cells, PAPER, Variant};
use crate::replicate::published::{Published, SD, STATISTICS, last_place};

static TASKS: LazyLock<Vec<Task>> =
    LazyLock::new(|| suites::zeng(30).into_iter().map(Task::from).collect());

/// The published figures that a claim is about.
#[derive(Clone, Copy)]
pub(super) struct Lead {
    pub(super) functions: &'static [&'static str],
    pub(super) rivals: &'static [Variant],
    pub(super) statistics: &'static [usize],
}

/// One figure of a rival, which IRPEO is to beat.
struct Hurdle {
    /// The function's index among those of the claim.
    function: usize,
    statistic: usize,
    /// The largest error or SD that ties with the figure at its printed precision.
    limit: f64,
    name: String,
}

/// A row's error or SD; NaN where the paper has none.
fn size(row: &Published, statistic: usize) -> f64 {
    let figure = row.figures()[statistic];
    match TASKS.iter().find(|task| task.label() == row.function) {
        Some(task) if statistic != SD && !figure.is_nan() => task.error(figure),
        _ => figure,
    }
}

impl Lead {
    fn hurdles(self, published: &[Published]) -> Vec<Hurdle> {
        let mut hurdles = Vec::new();
        for row in published {
            let function = self.functions.iter().position(|&function| function == row.function);
            let rival = self.rivals.iter().find(|rival| rival.0 == row.algorithm);
            let (Some(function), Some(rival)) = (function, rival) else { continue };
            for &statistic in self.statistics {
                // In exponent notation, a zero is exact.
                let is_zero = row.figures()[statistic] == 0.0;
                let rounding =
                    if is_zero { 0.0 } else { last_place(row.printed()[statistic]) / 2.0 };
                let name =
                    format!("{}'s {} on {}", rival.name(), STATISTICS[statistic], row.function);
                hurdles.push(Hurdle {
                    function,
                    statistic,
                    limit: size(row, statistic) + rounding,
                    name,
                });
            }
        }
        hurdles
    }

    /// Tests the claim on the paper's own figures for IRPEO. `holds` gets the number of comparisons
    /// that IRPEO loses, and the total number.
    fn own_tables(self, holds: fn(usize, usize) -> bool) -> Test {
        Test::tables(move |published| {
            let (mut count, mut behind) = (0, Vec::new());
            for hurdle in self.hurdles(published) {
                let function = self.functions[hurdle.function];
                let row = published
                    .iter()
                    .find(|row| row.algorithm == "irpeo" && row.function == function);
                let own = row.map_or(f64::NAN, |row| size(row, hurdle.statistic));
                count += usize::from(!own.is_nan());
                if own > hurdle.limit {
                    behind.push(hurdle.name);
                }
            }
            let mut figures =
                format!("ahead or level in {} of {count} comparisons", count - behind.len());
            if (1..=3).contains(&behind.len()) {
                figures += &format!("; behind {}", behind.join(", and "));
            }
            (holds(behind.len(), count), figures)
        })
    }

    /// A `statistic` of the ratios of a reading's figures to the rivals' published ones.
    fn our_runs(
        self,
        reading: Variant,
        name: &str,
        bound: Bound,
        statistic: fn(&[f64]) -> f64,
    ) -> Test {
        let errors = move |cells: &Cells| {
            let cells = cells.study(PAPER);
            let on = |&function: &&str| {
                let cell = cells.iter().find(|it| it.who() == reading && it.function() == function);
                cell.map_or(Vec::new(), |cell| cell.sample.errors())
            };
            Ok(self.functions.iter().map(on).collect())
        };
        // Planning has already failed if the tables cannot be read.
        let hurdles = self.hurdles(&Published::read(ZENG.tables).unwrap_or_default());
        let of_ratios = move |groups: &[Vec<f64>]| {
            let figures = |errors: &Vec<f64>| {
                Summary::of(errors)
                    .map_or([f64::NAN; 5], |s| [s.min, s.median, s.mean, s.max, s.sd])
            };
            let ours: Vec<[f64; 5]> = groups.iter().map(figures).collect();
            let ratio = |it: &Hurdle| ours[it.function][it.statistic] / it.limit;
            statistic(&hurdles.iter().map(ratio).collect::<Vec<_>>())
        };
        let label = format!("{} against the rivals as published", reading.title());
        Test::figure(Question::AgainstPublished, label, name, bound, errors, of_ratios)
    }

    /// Tests that IRPEO is behind in none of the comparisons.
    pub(super) fn everywhere(self) -> Vec<Test> {
        let name = "the greatest ratio of our figure to a rival's, in powers of ten";
        let greatest = |ratios: &[f64]| math::log10(ratios.iter().copied().fold(0.0, f64::max));
        let runs = READINGS.map(|it| self.our_runs(it, name, Bound::Below(0.0), greatest));
        [self.own_tables(|behind, _| behind == 0)].into_iter().chain(runs).collect()
    }

    /// Tests that IRPEO is ahead or level in most of the comparisons.
    pub(super) fn mostly(self) -> Vec<Test> {
        let name = "the share of comparisons in which we are ahead or level";
        let share = |ratios: &[f64]| {
            ratios.iter().filter(|&&ratio| ratio <= 1.0).count() as f64 / ratios.len() as f64
        };
        let runs = READINGS.map(|it| self.our_runs(it, name, Bound::Above(0.5), share));
        [self.own_tables(|behind, count| 2 * behind < count)].into_iter().chain(runs).collect()
    }
}

#[test]
fn the_tables_bear_out_the_means_but_not_the_spread() {
    let published = Published::read(ZENG.tables).unwrap();
    let check = |statistics| {
        let lead = Lead { functions: &["f1", "f2", "f3"], rivals: &super::RIVALS, statistics };
        let Test::Tables(check) = lead.everywhere().remove(0) else { unreachable!() };
        check(&published)
    };
    assert_eq!(check(&[2]), (true, "ahead or level in 19 of 19 comparisons".into()));
    let behind = "ahead or level in 12 of 13 comparisons; behind GA-PLM's sd on f1";
    assert_eq!(check(&[SD]), (false, behind.into()));
}
