//! Tests of the order in which algorithms finish, however small their errors are.

use crate::replicate::claim::{Bound, Question, Test};
use crate::replicate::experiment::{Cells, Finished, PAPER, Variant};
use crate::replicate::matching::rounding_floor;
use crate::replicate::published::Published;
use crate::replicate::resample::a12;

/// The functions and dimensions that a claim is about.
#[derive(Clone, Copy)]
pub(super) struct Problems(pub(super) &'static [&'static str], pub(super) &'static [usize]);

/// An algorithm on one function in some dimension.
type Side = (Variant, &'static str, usize);

/// Pairs in which the first side is claimed to do better. The pairs within a set are pooled, and
/// the claim must hold for every set.
pub(super) struct Order {
    sets: Vec<Vec<[Side; 2]>>,
    label: String,
}

fn titles(readings: &[Variant]) -> String {
    readings.iter().map(|who| who.title()).collect::<Vec<_>>().join(" and ")
}

impl Order {
    /// The claim that each of the `leaders` beats each of the `others`, over all the problems.
    pub(super) fn overall(leaders: &[Variant], others: &[Variant], problems: Problems) -> Self {
        let Problems(functions, dimensions) = problems;
        let set = |pair: [Variant; 2]| {
            let pairs = |&f| dimensions.iter().map(move |&d| pair.map(|who| (who, f, d)));
            functions.iter().flat_map(pairs).collect()
        };
        let pairs = leaders.iter().flat_map(|&one| others.iter().map(move |&other| [one, other]));
        let label = format!("{} against {}", titles(leaders), titles(others));
        Self { sets: pairs.map(set).collect(), label }
    }

    /// The claim that each of the `leaders` beats each of the `others` on every single problem.
    pub(super) fn everywhere(leaders: &[Variant], others: &[Variant], problems: Problems) -> Self {
        let Self { sets, label } = Self::overall(leaders, others, problems);
        Self { sets: sets.into_iter().flatten().map(|pair| vec![pair]).collect(), label }
    }

    /// The claim that each of the `readings` does better in the first of two dimensions.
    pub(super) fn by_dimension(
        readings: &[Variant],
        function: &'static str,
        pair: [usize; 2],
    ) -> Self {
        let sets = readings.iter().map(|&who| vec![pair.map(|d| (who, function, d))]).collect();
        Self { sets, label: format!("{}, {}-D against {}-D", titles(readings), pair[0], pair[1]) }
    }

    /// Tests the order by a `statistic` in the paper's tables, as printed.
    pub(super) fn in_tables(self, statistic: usize) -> Test {
        Test::tables(move |rows| self.check(rows, statistic))
    }

    fn check(&self, rows: &[Published], statistic: usize) -> (bool, String) {
        let figure = |(who, function, dimension): Side| {
            let is_its = |row: &&Published| {
                row.algorithm == who.0 && row.function == function && row.dimension == dimension
            };
            rows.iter().find(is_its).map_or(f64::NAN, |row| row.figures()[statistic])
        };
        let (mut holds, mut counts) = (true, [0; 3]);
        for set in &self.sets {
            let figures = || set.iter().map(|pair| pair.map(figure));
            let ahead = figures().filter(|[first, second]| first < second).count();
            let level = figures().filter(|[first, second]| first == second).count();
            let behind = set.len() - ahead - level;
            holds &= ahead > behind;
            counts = [counts[0] + ahead, counts[1] + level, counts[2] + behind];
        }
        let [ahead, level, behind] = counts;
        (holds, format!("comparisons as printed: {ahead} ahead, {level} level, {behind} behind"))
    }

    /// Tests the order by the final errors of our runs.
    pub(super) fn in_runs(self) -> Test {
        self.by_runs("the least A12 of the final errors", |cell| {
            let floor = rounding_floor(cell.function());
            cell.sample.errors().into_iter().map(|error| error.max(floor)).collect()
        })
    }

    /// Tests the order by the errors of our runs after a tenth of the budget.
    pub(super) fn early_in_runs(self) -> Test {
        self.by_runs("the least A12 after a tenth of the budget", |cell| {
            cell.sample.records.iter().map(|run| run.best_at(cell.sample.budget / 10)).collect()
        })
    }

    fn by_runs(self, name: &'static str, numbers: fn(&Finished) -> Vec<f64>) -> Test {
        // A cell that is in several pairs is resampled once for all of them.
        let mut sides: Vec<Side> = Vec::new();
        let mut place = |side| {
            sides.iter().position(|&known| known == side).unwrap_or_else(|| {
                sides.push(side);
                sides.len() - 1
            })
        };
        let sets: Vec<Vec<[usize; 2]>> = (self.sets.iter())
            .map(|set| set.iter().map(|pair| pair.map(&mut place)).collect())
            .collect();
        let groups = move |cells: &Cells| {
            let cells = cells.study(PAPER);
            let runs = |side: &Side| {
                let cell =
                    cells.iter().find(|it| (it.who(), it.function(), it.dimension()) == *side);
                cell.map_or(Vec::new(), |cell| numbers(cell))
            };
            Ok(sides.iter().map(runs).collect())
        };
        let least = move |groups: &[Vec<f64>]| {
            let mean = |set: &Vec<[usize; 2]>| {
                set.iter().map(|&[a, b]| a12(&groups[a], &groups[b])).sum::<f64>()
                    / set.len() as f64
            };
            sets.iter().map(mean).fold(1.0, f64::min)
        };
        Test::figure(Question::OurRuns, self.label, name, Bound::Above(0.5), groups, least)
    }
}

#[test]
fn the_tables_put_the_bat_algorithm_ahead_on_three_spheres() {
    use super::{BA, CAO, GEA};
    let rows = Published::read(CAO.tables).unwrap();
    let problems = Problems(&["f1", "f2", "f5"], &[10, 20, 30]);
    let counts = "comparisons as printed: 6 ahead, 0 level, 3 behind".to_string();
    let check = |order: Order| order.check(&rows, CAO.statistic);
    assert_eq!(check(Order::overall(&[GEA], &[BA], problems)), (true, counts.clone()));
    assert_eq!(check(Order::everywhere(&[GEA], &[BA], problems)), (false, counts));
}
