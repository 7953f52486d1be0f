use evo_core::stats::{holm, mann_whitney};
use serde::{Deserialize, Serialize};

/// The significance level of a study's tests: the chance of any false positive in a family of
/// comparisons.
pub const LEVEL: f64 = 0.05;

/// The result of a Mann-Whitney test between two samples.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Versus {
    /// The p-value after Holm's correction.
    pub p: f64,
    /// The p-value before the correction.
    pub raw_p: f64,
    /// The effect size A12: the chance that a run of the first sample beats a run of the second.
    pub a12: f64,
    /// Which sample is significantly better.
    pub winner: Winner,
}

/// Which of two samples is significantly better.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Winner {
    /// The first.
    First,
    /// The second.
    Second,
    /// There is no significant difference.
    Neither,
}

impl Winner {
    pub(crate) fn of(p: f64, first_leads: bool) -> Self {
        match (p < LEVEL, first_leads) {
            (false, _) => Self::Neither,
            (_, true) => Self::First,
            _ => Self::Second,
        }
    }
}

/// Runs a Mann-Whitney test on each pair of samples, with Holm's correction over all the pairs.
/// Lower values are better.
pub fn versus(pairs: &[(Vec<f64>, Vec<f64>)]) -> Vec<Versus> {
    let test =
        |(a, b): &(Vec<f64>, Vec<f64>)| mann_whitney(a, b).map_or((1.0, 0.5), |t| (t.p, t.a12));
    let (p_values, effects): (Vec<f64>, Vec<f64>) = pairs.iter().map(test).unzip();
    let judge = |((p, raw_p), a12)| Versus { p, raw_p, a12, winner: Winner::of(p, a12 > 0.5) };
    holm(&p_values).into_iter().zip(p_values).zip(effects).map(judge).collect()
}

/// A warning if `runs` per sample are too few for any of the `tests` to be significant.
pub(crate) fn too_few_runs(runs: usize, tests: usize) -> Option<String> {
    let can_pass = |runs: usize| {
        let ranks: Vec<usize> = (0..2 * runs.min(100)).collect();
        let (better, worse) = ranks.split_at(ranks.len() / 2);
        mann_whitney(better, worse).is_some_and(|test| test.p * (tests as f64) < LEVEL)
    };
    let needed = (runs..100).find(|&runs| can_pass(runs)).filter(|&needed| needed > runs)?;
    let tests_need = if tests == 1 { "1 test needs".into() } else { format!("{tests} tests need") };
    Some(format!(
        "There are too few runs for any test on a single problem to pass: {tests_need} at least \
         {needed} runs, and this study has {runs}."
    ))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_comparison_of_failed_runs_survives_json() {
        let tests = super::versus(&[(vec![f64::NAN; 3], vec![f64::NAN; 3]), (vec![], vec![1.0])]);
        let json = serde_json::json!(tests);
        assert_eq!(json[0]["winner"], "neither");
        assert_eq!(serde_json::from_value::<Vec<super::Versus>>(json).unwrap(), tests);
    }

    /// With r runs, the least p-value is 2 / C(2r, r): 0.1, 0.029 and 0.0079 from 3 to 5.
    #[test]
    fn the_runs_needed_follow_the_number_of_tests() {
        let needs = |runs, tests| super::too_few_runs(runs, tests).unwrap_or_default();
        assert!(needs(3, 1).contains("at least 4 runs") && needs(3, 2).contains("at least 5 runs"));
        assert!(needs(4, 1).is_empty() && needs(9, 180).is_empty());
    }
}
