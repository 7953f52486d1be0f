//! A claim put to each of its questions.

use evo_core::stats::quantile;
use evo_core::{Rng, math};
use evo_study::{Sample, Versus, Winner, versus};

use super::claim::{Claim, Measure};
use super::experiment::{ABLATION, Cells, EQUAL, Finished, PAPER, SHIFTED, TWIN, is_about};
use super::published::{Published, SD, last_place};
use super::verdict::Verdict;

const RESAMPLES: usize = 500;
/// The rate of convergence looks at so many evenly spaced moments of a run.
const MOMENTS: u64 = 10;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Question {
    OwnNumbers,
    AgainstPublished,
    OurRuns,
    EqualBudgets,
    Twin,
    Shifted,
}

impl Question {
    pub(crate) const ALL: [Self; 6] = [
        Self::OwnNumbers,
        Self::AgainstPublished,
        Self::OurRuns,
        Self::EqualBudgets,
        Self::Twin,
        Self::Shifted,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::OwnNumbers => "the paper's own numbers",
            Self::AgainstPublished => "our runs, against the rival's published numbers",
            Self::OurRuns => "our runs of both, at the paper's settings",
            Self::EqualBudgets => "at equal budgets",
            Self::Twin => "the shifted problems, before the shift",
            Self::Shifted => "with the optimum shifted",
        }
    }
}

/// Our runs of both algorithms on one problem.
pub(crate) struct Comparison {
    /// The places of the hero and the rival among the cells.
    pub(crate) pair: [usize; 2],
    pub(crate) medians: [f64; 2],
    pub(crate) result: Versus,
}

pub(crate) struct Evidence {
    pub(crate) question: Question,
    pub(crate) verdict: Verdict,
    /// On how many problems the hero is ahead, level and behind.
    pub(crate) counts: [usize; 3],
    /// The mean A12 with its interval, where there are runs of both.
    pub(crate) effect: Option<(f64, (f64, f64))>,
    pub(crate) comparisons: Vec<Comparison>,
}

/// Each run's figure by `measure`.
fn measured(sample: &Sample, measure: Measure) -> Vec<f64> {
    let floored = |value: f64| sample.task.error(value).max(sample.task.tolerance());
    let errors: Vec<f64> = sample.records.iter().map(|run| floored(run.best())).collect();
    match measure {
        Measure::Error => errors,
        Measure::Speed => sample.running_times(),
        Measure::Spread => {
            let median = quantile(&errors, 0.5).unwrap_or(f64::NAN);
            errors.iter().map(|error| (error - median).abs()).collect()
        }
        Measure::Rate => (sample.records.iter())
            .map(|run| {
                let logs = (1..=MOMENTS)
                    .map(|k| math::ln(floored(run.best_at(sample.budget * k / MOMENTS))));
                math::exp(logs.sum::<f64>() / MOMENTS as f64)
            })
            .collect(),
    }
}

fn a12(first: &[f64], second: &[f64]) -> f64 {
    let wins =
        |a: &f64| second.iter().map(|b| f64::from(a < b) + 0.5 * f64::from(a == b)).sum::<f64>();
    first.iter().map(wins).sum::<f64>() / (first.len() * second.len()) as f64
}

/// As many of `runs` again, drawn with replacement.
pub(crate) fn resampled(runs: &[f64], rng: &mut Rng) -> Vec<f64> {
    runs.iter().map(|_| runs[rng.index(runs.len())]).collect()
}

/// The range of the middle 95% of a figure, when `draw` resamples the runs behind it.
pub(crate) fn interval(mut draw: impl FnMut(&mut Rng) -> f64) -> (f64, f64) {
    let mut rng = Rng::new(1);
    let figures: Vec<f64> = (0..RESAMPLES).map(|_| draw(&mut rng)).collect();
    [0.025, 0.975].map(|level| quantile(&figures, level).unwrap_or(f64::NAN)).into()
}

/// What a claim is tested on.
pub(crate) struct Material<'a> {
    pub(crate) cells: &'a Cells,
    pub(crate) published: &'a [Published],
    /// The statistic by which the paper compares errors.
    pub(crate) statistic: usize,
}

impl Material<'_> {
    pub(crate) fn test(&self, claim: &Claim, question: Question) -> Evidence {
        let mut evidence = match question {
            Question::OwnNumbers | Question::AgainstPublished => self.by_tables(claim, question),
            _ => self.by_runs(claim, question),
        };
        let obstacle = match question {
            Question::OwnNumbers => None,
            _ if claim.hero.is_reconstructed() => Some("the algorithm is our reconstruction"),
            Question::AgainstPublished => None,
            _ if claim.rival.is_reconstructed() => Some("the rival is our reconstruction"),
            _ => claim.obstacle,
        };
        let is_empty = evidence.counts == [0; 3];
        let lack = is_empty.then_some(
            if matches!(question, Question::OwnNumbers | Question::AgainstPublished) {
                "our copy has no such numbers"
            } else {
                "not run"
            },
        );
        if let Some(why) = obstacle.or(lack) {
            evidence.verdict = Verdict::NotTestable(why);
        }
        evidence
    }

    fn by_tables(&self, claim: &Claim, question: Question) -> Evidence {
        let statistic = match claim.measure {
            Measure::Error if self.statistic != SD => Some(self.statistic),
            Measure::Spread => Some(SD),
            _ => None,
        };
        // A paper has one row for an algorithm, and none for our variants of it.
        let statistic = statistic.filter(|_| claim.hero.0 != claim.rival.0);
        let place = |cell: &Finished| {
            let (statistic, task) = (statistic?, &cell.sample.task);
            let is_rival = |row: &&Published| row.algorithm == claim.rival.0 && is_about(row, task);
            let rival = self.published.iter().find(is_rival)?;
            let (hero, blur) = match question {
                Question::OwnNumbers => (cell.published.as_ref()?.figures()[statistic], 0.0),
                // A fixed-point figure hides what lies below its last place.
                _ => (
                    cell.sample.figures()[statistic],
                    Some(rival.printed()[statistic])
                        .filter(|text| !text.contains('e') && text.contains('.'))
                        .map_or(0.0, |text| last_place(text) / 2.0),
                ),
            };
            let size = |figure: f64| {
                if statistic == SD { figure } else { task.error(figure) }.max(task.tolerance())
            };
            let theirs = rival.figures()[statistic];
            (hero.is_finite() && theirs.is_finite()).then(|| match size(hero) - size(theirs) {
                gap if gap.abs() <= blur => 1,
                gap => {
                    if gap < 0.0 {
                        0
                    } else {
                        2
                    }
                }
            })
        };
        let mut counts = [0; 3];
        let is_hero = |cell: &&Finished| cell.who() == claim.hero && claim.covers(cell.function());
        self.cells
            .study(PAPER)
            .into_iter()
            .filter(is_hero)
            .filter_map(place)
            .for_each(|place| counts[place] += 1);
        let verdict = Verdict::of_cells(counts, claim.or_similar);
        Evidence { question, verdict, counts, effect: None, comparisons: Vec::new() }
    }

    fn by_runs(&self, claim: &Claim, question: Question) -> Evidence {
        let pairs = self.pairs(claim, question);
        let runs = |index: usize| measured(&self.cells.0[index].sample, claim.measure);
        let samples: Vec<_> =
            pairs.iter().map(|&[hero, rival]| (runs(hero), runs(rival))).collect();
        let compare = |(pair, result): ([usize; 2], Versus)| {
            let medians = pair.map(|index| quantile(&runs(index), 0.5).unwrap_or(f64::NAN));
            Comparison { pair, medians, result }
        };
        let comparisons: Vec<_> = pairs.into_iter().zip(versus(&samples)).map(compare).collect();
        let count = |winner| comparisons.iter().filter(|c| c.result.winner == winner).count();
        let problems = samples.len() as f64;
        let effect = (problems > 0.0).then(|| {
            let again = |rng: &mut Rng| {
                samples
                    .iter()
                    .map(|(a, b)| a12(&resampled(a, rng), &resampled(b, rng)))
                    .sum::<f64>()
                    / problems
            };
            (comparisons.iter().map(|c| c.result.a12).sum::<f64>() / problems, interval(again))
        });
        Evidence {
            question,
            verdict: effect.map_or(Verdict::NoDifference, |(_, range)| {
                Verdict::of_interval(range, claim.or_similar)
            }),
            counts: [Winner::First, Winner::Neither, Winner::Second].map(count),
            effect,
            comparisons,
        }
    }

    /// For each problem, the places of the hero's and the rival's cell.
    fn pairs(&self, claim: &Claim, question: Question) -> Vec<[usize; 2]> {
        let cells = &self.cells.0;
        // Of two studies that have a problem, the first counts.
        let studies: &[&str] = match question {
            Question::OurRuns => &[PAPER, ABLATION],
            Question::Shifted => &[SHIFTED],
            _ => &[TWIN, EQUAL, PAPER, ABLATION],
        };
        let problem = |index: usize| (cells[index].function(), cells[index].dimension());
        let side = |who| {
            let mut found: Vec<usize> = Vec::new();
            for study in studies {
                for (index, cell) in cells.iter().enumerate() {
                    let fits = cell.experiment.study == *study
                        && cell.who() == who
                        && claim.covers(cell.function());
                    if fits && found.iter().all(|&other| problem(other) != problem(index)) {
                        found.push(index);
                    }
                }
            }
            found
        };
        let terms = |index: usize| (problem(index), cells[index].sample.budget);
        let has_twin = |index: usize| {
            (0..cells.len()).any(|other| {
                cells[other].experiment.study == SHIFTED
                    && terms(other) == terms(index)
                    && cells[other].who() == cells[index].who()
            })
        };
        let are_paired = |&[hero, rival]: &[usize; 2]| match question {
            Question::OurRuns => problem(hero) == problem(rival),
            Question::Twin => terms(hero) == terms(rival) && has_twin(hero),
            _ => terms(hero) == terms(rival),
        };
        let rivals = side(claim.rival);
        side(claim.hero)
            .into_iter()
            .flat_map(|hero| rivals.iter().map(move |&rival| [hero, rival]))
            .filter(are_paired)
            .collect()
    }
}

#[test]
fn the_effect_counts_a_tie_as_half_and_its_interval_holds_it() {
    let (first, second) = ([1.0, 2.0, 3.0, 4.0], [3.0, 4.0, 5.0, 6.0]);
    assert_eq!(a12(&first, &second), 14.0 / 16.0);
    let (lower, upper) = interval(|rng| a12(&resampled(&first, rng), &resampled(&second, rng)));
    assert!((0.4..0.8).contains(&lower) && upper == 1.0);
}
