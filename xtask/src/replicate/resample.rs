//! Bootstrap estimates of how much a statistic would change with other seeds.

use evo_core::Rng;
use evo_core::stats::{Summary, quantile};

const RESAMPLES: usize = 400;

/// A statistic with its standard error.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Estimate {
    pub(crate) value: f64,
    pub(crate) error: f64,
}

/// A bootstrap sample: as many values as `runs` has, drawn with replacement.
pub(crate) fn resampled(runs: &[f64], rng: &mut Rng) -> Vec<f64> {
    runs.iter().map(|_| runs[rng.index(runs.len())]).collect()
}

fn draws(mut draw: impl FnMut(&mut Rng) -> f64) -> Vec<f64> {
    let mut rng = Rng::new(1);
    (0..RESAMPLES).map(|_| draw(&mut rng)).collect()
}

/// The 95% bootstrap interval of a statistic. `draw` computes it on one resample.
pub(crate) fn interval(draw: impl FnMut(&mut Rng) -> f64) -> (f64, f64) {
    let figures = draws(draw);
    [0.025, 0.975].map(|level| quantile(&figures, level).unwrap_or(f64::NAN)).into()
}

impl Estimate {
    /// A `statistic` of some `groups` of runs, with its bootstrap error.
    pub(crate) fn of(groups: &[Vec<f64>], statistic: impl Fn(&[Vec<f64>]) -> f64) -> Self {
        let again = |rng: &mut Rng| {
            statistic(&groups.iter().map(|runs| resampled(runs, rng)).collect::<Vec<_>>())
        };
        let error = Summary::of(&draws(again)).map_or(f64::NAN, |summary| summary.sd);
        Self { value: statistic(groups), error }
    }

    /// The mean of independent estimates.
    pub(crate) fn mean(all: &[Self]) -> Self {
        let count = all.len() as f64;
        let variance: f64 = all.iter().map(|it| it.error * it.error).sum();
        let value = all.iter().map(|it| it.value).sum::<f64>() / count;
        Self { value, error: variance.sqrt() / count }
    }
}

/// The chance that a value from `first` is less than one from `second`. A tie counts as half.
pub(crate) fn a12(first: &[f64], second: &[f64]) -> f64 {
    let mut sorted = second.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let halves = |a: &f64| {
        2 * sorted.len() - sorted.partition_point(|b| b < a) - sorted.partition_point(|b| b <= a)
    };
    first.iter().map(halves).sum::<usize>() as f64 / (2 * first.len() * second.len()) as f64
}

#[test]
fn a_tie_counts_as_half() {
    assert_eq!(a12(&[1.0, 2.0, 3.0, 4.0], &[6.0, 4.0, 5.0, 3.0]), 14.0 / 16.0);
}

#[test]
fn the_error_of_a_mean_is_that_of_the_textbook() {
    let runs: Vec<f64> = (0..100).map(|run| f64::from(run % 2)).collect();
    let mean = Estimate::of(&[runs], |groups| groups[0].iter().sum::<f64>() / 100.0);
    assert!(mean.value == 0.5 && (mean.error - 0.05).abs() < 0.005, "{mean:?}");
    assert!((Estimate::mean(&[mean; 4]).error - mean.error / 2.0).abs() < 1e-12);
}
