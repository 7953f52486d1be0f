use evo_core::stats::{friedman, holm, quantile, wilcoxon};

use crate::{LEVEL, Sample, Versus, Winner, versus};

/// The finished runs of a [`Study`](super::Study), and the tests on them.
pub struct Results {
    /// Each algorithm's label and parameters.
    pub(super) algorithms: Vec<(String, String)>,
    /// A sample for each task and algorithm, ordered by task.
    samples: Vec<Sample>,
    reused: u64,
    /// Each pair of algorithms, the better ranked first.
    pub(super) pairs: Vec<[usize; 2]>,
    /// A test for each task and pair, ordered by task. Holm's correction covers them all.
    pub(super) per_task: Vec<Versus>,
    pub(super) mean_ranks: Vec<f64>,
    pub(super) friedman_p: f64,
    /// For each pair over all tasks: Wilcoxon's p-value after Holm's correction, and the winner.
    pub(super) across: Vec<(f64, Winner)>,
}

impl Results {
    pub(super) fn new(
        algorithms: Vec<(String, String)>,
        samples: Vec<Sample>,
        reused: u64,
    ) -> Self {
        let count = algorithms.len();
        let median = |sample: &Sample| quantile(&sample.floored_errors(), 0.5).unwrap_or(f64::NAN);
        let medians: Vec<Vec<f64>> =
            samples.chunks(count).map(|row| row.iter().map(median).collect()).collect();
        let (friedman_p, mean_ranks) =
            friedman(&medians).map_or((1.0, vec![1.0; count]), |test| (test.p, test.mean_ranks));
        let ordered =
            |a: usize, b: usize| if mean_ranks[b] < mean_ranks[a] { [b, a] } else { [a, b] };
        let pairs: Vec<[usize; 2]> =
            (0..count).flat_map(|a| (a + 1..count).map(move |b| ordered(a, b))).collect();

        let on_task = |row: &[Sample]| {
            pairs
                .iter()
                .map(|&[a, b]| (row[a].floored_errors(), row[b].floored_errors()))
                .collect::<Vec<_>>()
        };
        let per_task = versus(&samples.chunks(count).flat_map(on_task).collect::<Vec<_>>());

        let differences =
            |&[a, b]: &[usize; 2]| medians.iter().map(|row| row[a] - row[b]).collect::<Vec<f64>>();
        let p_values =
            holm(&pairs.iter().map(|pair| wilcoxon(&differences(pair))).collect::<Vec<_>>());
        // Friedman's test must be significant before any pair counts, unless there is only one
        // pair.
        let may_win = count == 2 || friedman_p < LEVEL;
        let judge = |(pair, p): (&[usize; 2], f64)| {
            (p, Winner::of(if may_win { p } else { 1.0 }, leans_negative(&differences(pair))))
        };
        let across = pairs.iter().zip(p_values).map(judge).collect();
        Self { algorithms, samples, reused, pairs, per_task, mean_ranks, friedman_p, across }
    }

    /// The labels of the algorithms.
    pub fn labels(&self) -> impl Iterator<Item = &str> {
        self.algorithms.iter().map(|(label, _)| label.as_str())
    }

    /// For each task, a sample for each algorithm, in the order of the labels.
    pub fn samples(&self) -> impl ExactSizeIterator<Item = &[Sample]> {
        self.samples.chunks(self.algorithms.len())
    }

    /// How many runs were loaded from disk instead of being repeated.
    pub fn reused(&self) -> u64 {
        self.reused
    }

    pub(super) fn too_few_runs(&self) -> Option<String> {
        crate::versus::too_few_runs(self.samples.first()?.records.len(), self.per_task.len())
    }

    pub(super) fn label(&self, algorithm: usize) -> &str {
        &self.algorithms[algorithm].0
    }

    /// The algorithms by mean rank, best first.
    pub(super) fn ranking(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.algorithms.len()).collect();
        order.sort_by(|&a, &b| self.mean_ranks[a].total_cmp(&self.mean_ranks[b]));
        order
    }

    /// On how many tasks the first of a pair wins, ties and loses.
    pub(super) fn tally(&self, pair: usize) -> [usize; 3] {
        let tests = || self.per_task.iter().skip(pair).step_by(self.pairs.len());
        [Winner::First, Winner::Neither, Winner::Second]
            .map(|winner| tests().filter(|test| test.winner == winner).count())
    }
}

/// Whether the signed ranks of the differences sum to less than 0.
fn leans_negative(differences: &[f64]) -> bool {
    let rank = |size: f64| {
        differences.iter().filter(|other| (f64::MIN_POSITIVE..=size).contains(&other.abs())).count()
    };
    differences
        .iter()
        .filter(|d| d.abs() > 0.0)
        .map(|d| d.signum() * rank(d.abs()) as f64)
        .sum::<f64>()
        < 0.0
}
