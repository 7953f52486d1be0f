//! Two-sided rank tests. The Mann-Whitney and Wilcoxon p-values are exact for small samples.

use std::f64::consts::SQRT_2;

use num_traits::ToPrimitive;

use super::{floats, ranks::Ranks};
use crate::math::{erfc, exp, gamma, pow, square};

const MAX_FOR_EXACT: usize = 60;

/// The result of [`mann_whitney`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct MannWhitney {
    /// The p-value: the probability of a difference at least this large if both samples came from
    /// the same distribution.
    pub p: f64,
    /// Vargha and Delaney's A12 effect size: the probability that a value from the first sample is
    /// better (lower) than one from the second. A tie counts as one half.
    pub a12: f64,
}

/// The Mann-Whitney U test of two independent samples, or `None` if either is empty.
///
/// The p-value is exact for up to 60 values in total, even with ties. It is also exact if there are
/// no ties and one sample has at most 8 values. Otherwise the test uses the normal approximation,
/// corrected for ties and continuity.
pub fn mann_whitney<T: ToPrimitive>(first: &[T], second: &[T]) -> Option<MannWhitney> {
    if first.is_empty() || second.is_empty() {
        return None;
    }
    let ranks = Ranks::new(&[floats(first), floats(second)].concat());
    let (m, n) = (first.len() as f64, second.len() as f64);
    let wins = ranks.of[first.len()..].iter().sum::<f64>() - n * (n + 1.0) / 2.0;
    let u = wins.min(m * n - wins);
    let p = if ranks.of.len() <= MAX_FOR_EXACT {
        // Flip the ranks if needed, so that the first sample has the small ones. Doubling turns the
        // average ranks of ties into integers.
        let turned = |rank: &f64| if 2.0 * wins < m * n { m + n + 1.0 - rank } else { *rank };
        let doubled: Vec<usize> =
            ranks.of.iter().map(|rank| (2.0 * turned(rank)) as usize).collect();
        2.0 * exact_sum_at_most(&doubled, first.len())
    } else if ranks.ties == 0.0 && m.min(n) <= 8.0 {
        2.0 * exact_u_at_most(
            u as usize,
            first.len().min(second.len()),
            first.len().max(second.len()),
        )
    } else {
        let variance = m * n / 12.0 * (m + n + 1.0 - ranks.ties / ((m + n) * (m + n - 1.0)));
        both_normal_tails(m * n / 2.0 - u - 0.5, variance)
    };
    Some(MannWhitney { p: p.min(1.0), a12: wins / (m * n) })
}

/// The probability that `count` randomly drawn `ranks` sum to no more than the first `count` do.
fn exact_sum_at_most(ranks: &[usize], count: usize) -> f64 {
    let most: usize = ranks[..count].iter().sum();
    // For each number of ranks taken, the ways to reach each sum.
    let mut ways = vec![vec![0.0; most + 1]; count + 1];
    ways[0][0] = 1.0;
    for &rank in ranks.iter().filter(|&&rank| rank <= most) {
        for taken in (0..count).rev() {
            let (fewer, more) = ways.split_at_mut(taken + 1);
            more[0][rank..].iter_mut().zip(&fewer[taken]).for_each(|(ways, from)| *ways += from);
        }
    }
    let draws: f64 = (0..count).map(|k| (ranks.len() - k) as f64 / (k + 1) as f64).product();
    ways[count].iter().sum::<f64>() / draws
}

/// The counts of U are the coefficients of the Gaussian binomial Π (1 - q^(n+i)) / (1 - q^i).
fn exact_u_at_most(u: usize, m: usize, n: usize) -> f64 {
    let mut chances = vec![0.0; u + 1];
    chances[0] = 1.0;
    for i in 1..=m {
        for k in (n + i..=u).rev() {
            chances[k] -= chances[k - n - i];
        }
        for k in i..=u {
            chances[k] += chances[k - i];
        }
        chances.iter_mut().for_each(|chance| *chance *= i as f64 / (n + i) as f64);
    }
    chances.iter().sum()
}

fn both_normal_tails(distance: f64, variance: f64) -> f64 {
    if variance > 0.0 { erfc(distance / variance.sqrt() / SQRT_2) } else { 1.0 }
}

/// The p-value of Wilcoxon's signed-rank test that paired `differences` are centred on 0.
///
/// Zeros are dropped, and so is NaN, which is the difference of two failures. The p-value is exact
/// for up to 50 differences, or up to 13 if there are ties or zeros. Larger samples use the normal
/// approximation.
pub fn wilcoxon<T: ToPrimitive>(differences: &[T]) -> f64 {
    let signed: Vec<f64> =
        differences.iter().filter_map(T::to_f64).filter(|d| d.abs() > 0.0).collect();
    let ranks = Ranks::new(&signed.iter().map(|d| d.abs()).collect::<Vec<_>>());
    let n = signed.len() as f64;
    let total = n * (n + 1.0) / 2.0;
    let positive: f64 =
        ranks.of.iter().zip(&signed).filter(|(_, d)| **d > 0.0).map(|(rank, _)| rank).sum();
    let lesser = positive.min(total - positive);
    let untied = ranks.ties == 0.0 && signed.len() == differences.len();
    if differences.len() > if untied { 50 } else { 13 } {
        let variance = total * (2.0 * n + 1.0) / 12.0 - ranks.ties / 48.0;
        return both_normal_tails(total / 2.0 - lesser, variance);
    }
    // Doubling turns the average ranks of ties into integers.
    let mut chances = vec![0.0; (2.0 * lesser) as usize + 1];
    chances[0] = 1.0;
    for step in ranks.of.iter().map(|rank| (2.0 * rank) as usize) {
        for k in (0..chances.len()).rev() {
            chances[k] = 0.5 * (chances[k] + k.checked_sub(step).map_or(0.0, |k| chances[k]));
        }
    }
    (2.0 * chances.iter().sum::<f64>()).min(1.0)
}

/// The result of [`friedman`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Friedman {
    /// The p-value: the probability of ranks at least this uneven if all algorithms were equal.
    pub p: f64,
    /// The mean rank of each algorithm; 1 is best.
    pub mean_ranks: Vec<f64>,
}

/// Friedman's test, by the chi-squared approximation. Each row of `problems` holds one result per
/// algorithm.
///
/// Returns `None` if there are no rows, fewer than two algorithms, or rows of different lengths.
pub fn friedman<T: ToPrimitive>(problems: &[Vec<T>]) -> Option<Friedman> {
    let algorithms = problems.first()?.len();
    if algorithms < 2 || problems.iter().any(|row| row.len() != algorithms) {
        return None;
    }
    let rows: Vec<Ranks> = problems.iter().map(|row| Ranks::new(&floats(row))).collect();
    let (n, k) = (rows.len() as f64, algorithms as f64);
    let mean_rank = |j: usize| rows.iter().map(|row| row.of[j]).sum::<f64>() / n;
    let mean_ranks: Vec<f64> = (0..algorithms).map(mean_rank).collect();
    let spread: f64 = mean_ranks.iter().map(|rank| square(rank - (k + 1.0) / 2.0)).sum();
    let untied = 1.0 - rows.iter().map(|row| row.ties).sum::<f64>() / (n * k * (k * k - 1.0));
    let statistic = 12.0 * n / (k * (k + 1.0)) * spread / untied;
    let p = if untied > 0.0 { chi_square_tail(statistic, algorithms - 1) } else { 1.0 };
    Some(Friedman { p, mean_ranks })
}

/// The upper tail of the chi-squared distribution, by the finite series for integer degrees of
/// freedom.
fn chi_square_tail(statistic: f64, freedom: usize) -> f64 {
    let half = statistic / 2.0;
    let (mut tail, offset) = if freedom % 2 == 1 { (erfc(half.sqrt()), 0.5) } else { (0.0, 0.0) };
    let mut term = exp(-half) * pow(half, offset) / gamma(offset + 1.0);
    for i in 1..=freedom / 2 {
        tail += term;
        term *= half / (i as f64 + offset);
    }
    tail.min(1.0)
}

/// Holm's correction for multiple comparisons. Each adjusted p-value can be compared directly with
/// the significance level for the whole family of tests.
pub fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..p_values.len()).collect();
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let (mut adjusted, mut running) = (vec![0.0; order.len()], 0.0_f64);
    for (place, &index) in order.iter().enumerate() {
        running = running.max(((order.len() - place) as f64 * p_values[index]).min(1.0));
        adjusted[index] = running;
    }
    adjusted
}
