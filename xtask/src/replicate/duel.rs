//! Tests a claim that compares one reading of an algorithm, the subject, with one rival.

use evo_core::stats::{Summary, quantile};
use evo_study::{Winner, versus};

use super::evidence::{Evidence, TestData};
use super::experiment::{
    ABLATION, Cells, EQUAL, Finished, PAPER, SHIFTED, TWIN, Variant, is_about,
};
use super::measure::Comparison;
pub(crate) use super::measure::Measure;
use super::published::{Published, SD, last_place};
use super::question::Question;
use super::resample::{Estimate, a12};
use super::verdict::{Bound, DECISIVE};

/// An A12 above this is at worst a small effect against the subject (Vargha and Delaney, 2000).
const SIMILAR: f64 = 0.44;
/// An A12 in this range is less than a large effect either way, by the same source.
pub(crate) const ALIKE: Bound = Bound::Between(0.29, 0.71);

#[derive(Clone, Copy, PartialEq)]
enum Relation {
    Better,
    BetterOrSimilar,
    Alike,
}

#[derive(Clone)]
pub(crate) struct Duel {
    pub(crate) subject: Variant,
    pub(crate) rival: Variant,
    pub(crate) measure: Measure,
    pub(crate) questions: Vec<Question>,
    relation: Relation,
    is_everywhere: bool,
    /// The functions and dimensions that the claim covers. An empty list means all.
    functions: &'static [&'static str],
    dimensions: &'static [usize],
}

impl Duel {
    /// The claim that `subject` is better than `rival`, on average over the problems.
    pub(crate) fn new(subject: Variant, rival: Variant, measure: Measure) -> Self {
        Self {
            subject,
            rival,
            measure,
            questions: Question::ALL.to_vec(),
            relation: Relation::Better,
            is_everywhere: false,
            functions: &[],
            dimensions: &[],
        }
    }

    pub(crate) fn on(self, functions: &'static [&'static str]) -> Self {
        Self { functions, ..self }
    }

    pub(crate) fn in_dimensions(self, dimensions: &'static [usize]) -> Self {
        Self { dimensions, ..self }
    }

    /// The paper claims only that the subject is at least about as good.
    pub(crate) fn or_similar(self) -> Self {
        Self { relation: Relation::BetterOrSimilar, ..self }
    }

    /// The paper claims that the two are about equal.
    pub(crate) fn alike(self) -> Self {
        Self { relation: Relation::Alike, ..self }
    }

    /// The paper makes the claim for every single problem.
    pub(crate) fn everywhere(self) -> Self {
        Self { is_everywhere: true, ..self }
    }

    /// Tests the claim only under these conditions.
    pub(crate) fn asking(self, questions: &[Question]) -> Self {
        Self { questions: questions.to_vec(), ..self }
    }

    fn covers(&self, cell: &Finished) -> bool {
        (self.functions.is_empty() || self.functions.contains(&cell.function()))
            && (self.dimensions.is_empty() || self.dimensions.contains(&cell.dimension()))
    }

    /// The answer to `question`, unless there are no numbers for it.
    pub(crate) fn test(&self, data: &TestData, question: Question) -> Option<Evidence> {
        match question {
            Question::OwnNumbers | Question::AgainstPublished => self.by_tables(data, question),
            _ => self.by_runs(data.cells, question),
        }
    }

    fn by_tables(&self, data: &TestData, question: Question) -> Option<Evidence> {
        let statistic = match self.measure {
            // A paper has one row for an algorithm, and none for our variants of it.
            _ if self.subject.0 == self.rival.0 => None,
            Measure::Error => Some(data.statistic).filter(|&statistic| statistic != SD),
            Measure::Spread => Some(SD),
            _ => None,
        }?;
        let published = |cell: &Finished, who: Variant| {
            let is_its =
                |row: &&Published| row.algorithm == who.0 && is_about(row, &cell.sample.task);
            data.published.iter().find(is_its).filter(|row| row.figures()[statistic].is_finite())
        };
        let mut cells = data.cells.study(PAPER);
        cells.retain(|cell| cell.who() == self.subject && self.covers(cell));
        let rows: Vec<_> =
            cells.iter().filter_map(|&cell| Some((cell, published(cell, self.rival)?))).collect();
        let (groups, counts, estimate);
        if question == Question::OwnNumbers {
            let place = |&(cell, rival): &(&Finished, &Published)| {
                let own = published(cell, self.subject)?.figures()[statistic];
                Some(standing(cell, own, rival, statistic, 0.0))
            };
            counts = tally(rows.iter().filter_map(place));
            estimate = Estimate { value: self.lead(counts), error: 0.0 };
        } else {
            groups = rows.iter().map(|(cell, _)| cell.values()).collect::<Vec<_>>();
            let count = |groups: &[Vec<f64>]| {
                tally(rows.iter().zip(groups).map(|(&(cell, rival), values)| {
                    // A number printed with fixed decimals is only known to half a unit of the last
                    // digit.
                    let printed = Some(rival.printed()[statistic])
                        .filter(|it| !it.contains('e') && it.contains('.'));
                    let rounding = printed.map_or(0.0, |text| last_place(text) / 2.0);
                    standing(cell, figures(cell, values)[statistic], rival, statistic, rounding)
                }))
            };
            counts = count(&groups);
            estimate = Estimate::of(&groups, |groups| self.lead(count(groups)));
        }
        let [ahead, level, behind] = counts;
        (counts != [0; 3]).then(|| Evidence {
            counts: Some(counts),
            ..Evidence::new(
                question,
                Bound::Above(0.0).margin(estimate),
                format!("ahead on {ahead} problems, level on {level}, behind on {behind}")
                    .replace(" 1 problems", " 1 problem"),
            )
        })
    }

    /// A number that is positive if these counts of problems support the claim.
    fn lead(&self, counts: [usize; 3]) -> f64 {
        let [ahead, level, behind] = counts.map(|count| count as f64);
        match (self.relation, self.is_everywhere) {
            (Relation::Alike, _) => (ahead + level + behind) / 2.0 - (ahead - behind).abs(),
            (_, true) => 0.5 - behind,
            (Relation::Better, _) => ahead - behind,
            (Relation::BetterOrSimilar, _) => ahead + level - behind,
        }
    }

    fn by_runs(&self, cells: &Cells, question: Question) -> Option<Evidence> {
        let (pairs, measure) = (self.pairs(cells, question), self.measure);
        let runs: Vec<[Vec<f64>; 2]> = pairs
            .iter()
            .map(|pair| pair.map(|index| measure.of_runs(&cells.0[index].sample)))
            .collect();
        let effect =
            |groups: &[Vec<f64>]| a12(&measure.scores(&groups[0]), &measure.scores(&groups[1]));
        let effects: Vec<Estimate> =
            runs.iter().map(|groups| Estimate::of(groups, effect)).collect();
        let bound = match self.relation {
            Relation::Better => Bound::Above(0.5),
            Relation::BetterOrSimilar => Bound::Above(SIMILAR),
            Relation::Alike => ALIKE,
        };
        let mean = Estimate::mean(&effects);
        let weakest = effects.iter().map(|&effect| bound.margin(effect)).min_by(f64::total_cmp)?;

        let scores: Vec<_> = runs
            .iter()
            .map(|[subject, rival]| (measure.scores(subject), measure.scores(rival)))
            .collect();
        let compare = |((pair, result), (subject, rival)): (_, &(Vec<f64>, Vec<f64>))| {
            let medians = [subject, rival].map(|scores| quantile(scores, 0.5).unwrap_or(f64::NAN));
            Comparison { pair, measure, medians, result }
        };
        let comparisons: Vec<_> =
            pairs.into_iter().zip(versus(&scores)).zip(&scores).map(compare).collect();
        let count = |winner| comparisons.iter().filter(|it| it.result.winner == winner).count();
        let counts @ [won, tied, lost] =
            [Winner::First, Winner::Neither, Winner::Second].map(count);
        let figures = format!(
            "A12 {:.2} ± {:.2}; {won} won, {tied} tied, {lost} lost",
            mean.value,
            DECISIVE * mean.error
        );
        let margin = if self.is_everywhere { weakest } else { bound.margin(mean) };
        Some(Evidence {
            counts: Some(counts),
            effect: Some(mean),
            comparisons,
            ..Evidence::new(question, margin, figures)
        })
    }

    /// For each problem, the indices of the subject's cell and the rival's cell.
    fn pairs(&self, cells: &Cells, question: Question) -> Vec<[usize; 2]> {
        let cells = &cells.0;
        // If two studies have the same problem, the first in this list is used.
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
                    let fits =
                        cell.experiment.study == *study && cell.who() == who && self.covers(cell);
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
        let are_paired = |&[subject, rival]: &[usize; 2]| match question {
            Question::OurRuns => problem(subject) == problem(rival),
            Question::Twin => terms(subject) == terms(rival) && has_twin(subject),
            _ => terms(subject) == terms(rival),
        };
        let rivals = side(self.rival);
        side(self.subject)
            .into_iter()
            .flat_map(|subject| rivals.iter().map(move |&rival| [subject, rival]))
            .filter(are_paired)
            .collect()
    }
}

/// The best, median, mean, worst and SD of a cell's final `values`.
pub(crate) fn figures(cell: &Finished, values: &[f64]) -> [f64; 5] {
    Summary::of(values).map_or([f64::NAN; 5], |s| match cell.sample.task.problem().maximize {
        true => [s.max, s.median, s.mean, s.min, s.sd],
        false => [s.min, s.median, s.mean, s.max, s.sd],
    })
}

/// 0 if the subject's `figure` is better than the rival's, 1 if they are within `rounding` of each
/// other, and 2 if it is worse.
fn standing(
    cell: &Finished,
    figure: f64,
    rival: &Published,
    statistic: usize,
    rounding: f64,
) -> usize {
    let task = &cell.sample.task;
    let size = |figure: f64| {
        if statistic == SD { figure } else { task.error(figure) }.max(task.tolerance())
    };
    match size(figure) - size(rival.figures()[statistic]) {
        gap if gap.abs() <= rounding => 1,
        gap if gap < 0.0 => 0,
        _ => 2,
    }
}

fn tally(standings: impl Iterator<Item = usize>) -> [usize; 3] {
    let mut counts = [0; 3];
    standings.for_each(|standing| counts[standing] += 1);
    counts
}

#[test]
fn one_lost_problem_breaks_a_claim_of_all() {
    let duel = Duel::new(Variant("a", "printed"), Variant("b", "printed"), Measure::Error);
    assert!(duel.lead([9, 0, 1]) > 0.0 && duel.lead([0, 6, 0]) == 0.0);
    assert!(duel.clone().or_similar().lead([0, 6, 0]) > 0.0);
    let all = duel.everywhere();
    assert!(all.lead([9, 0, 1]) < 0.0 && all.lead([9, 1, 0]) > 0.0);
}
