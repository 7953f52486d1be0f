//! The rules by which our numbers match a paper's.

use std::fmt;

use super::published::{Published, SD, last_place};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Match {
    Within,
    Better,
    Worse,
    Unpublished,
}

impl fmt::Display for Match {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Within => "match",
            Self::Better => "better",
            Self::Worse => "worse",
            Self::Unpublished => "unpublished",
        })
    }
}

impl Match {
    /// Compares our number with a range, where lower is better.
    fn between(ours: f64, least: f64, greatest: f64) -> Self {
        match (ours < least, ours <= greatest) {
            (true, _) => Self::Better,
            (_, true) => Self::Within,
            _ => Self::Worse,
        }
    }
}

/// Our best, median, mean, worst and SD, and a function that turns a value into its error.
pub(crate) struct Ours<'a> {
    pub(crate) figures: [f64; 5],
    pub(crate) error: &'a dyn Fn(f64) -> f64,
    /// The share of our runs whose error is within `tolerance`.
    pub(crate) solved: f64,
    pub(crate) tolerance: f64,
}

pub(crate) type Rule = fn(&Published, &Ours) -> Match;

/// Two success rates count as alike if they differ by at most this.
const LIKE_RATE: f64 = 0.25;

/// The extra conditions of a strict match: the `statistic` is within a factor of √10 of the
/// paper's, and the success rate is like the paper's, as far as its tables reveal that rate.
pub(crate) fn is_close(published: &Published, ours: &Ours, statistic: usize) -> bool {
    let size =
        |figure: f64| if statistic == SD { figure } else { (ours.error)(figure) }.max(ROUNDING);
    let (theirs, own) = (published.figures()[statistic], ours.figures[statistic]);
    let ratio = size(own) / size(theirs);
    let printed = published.printed()[statistic];
    // A 0 in exponent notation is exact. Any other 0 has the precision of the rest of its table.
    let place = match (theirs == 0.0, printed.contains('e')) {
        (true, true) => 0.0,
        (true, false) => 2.0 * ours.tolerance,
        _ => last_place(printed),
    };
    let is_in_decade =
        ratio.max(ratio.recip()) <= 10f64.sqrt() || (own - theirs).abs() <= place / 2.0;
    let (least, most) = published_success(published, ours);
    is_in_decade && (least - LIKE_RATE..=most + LIKE_RATE).contains(&ours.solved)
}

/// Errors below this are floating-point rounding noise.
const ROUNDING: f64 = 2e-14;

/// Lower and upper bounds on the success rate of the paper's runs.
fn published_success(published: &Published, ours: &Ours) -> (f64, f64) {
    // A figure that rounds to the optimum may or may not be a success.
    let solved = |text: &str| {
        let error = (ours.error)(text.parse().ok()?);
        let is_ambiguous = ours.tolerance < last_place(text) / 2.0
            && error.abs() <= last_place(text) / 2.0
            && error != 0.0;
        (!is_ambiguous).then_some(error <= 1.001 * ours.tolerance)
    };
    let runs: Vec<bool> = published.runs.split(' ').filter_map(solved).collect();
    if !runs.is_empty() {
        let share = runs.iter().filter(|&&solved| solved).count() as f64 / runs.len() as f64;
        return (share, share);
    }
    match [&published.best, &published.median, &published.worst].map(|text| solved(text)) {
        [_, Some(true), Some(true)] => (1.0, 1.0),
        [_, Some(true), _] => (0.5, 1.0),
        [Some(false), ..] => (0.0, 0.0),
        [_, Some(false), _] => (0.0, 0.5),
        _ => (0.0, 1.0),
    }
}

/// The error under which one of Cao's functions returns only rounding noise.
pub(crate) fn rounding_floor(function: &str) -> f64 {
    if ["f3", "f5", "f6"].contains(&function) { ROUNDING } else { 0.0 }
}

/// Cao: our median lies between their best and worst.
pub(crate) fn median_in_range(published: &Published, ours: &Ours) -> Match {
    let floor = rounding_floor(&published.function);
    let [best, _, _, worst, _] = published.figures();
    Match::between(ours.figures[1].max(floor), best.max(floor), worst.max(floor))
}

/// A match if the means agree to half of `place`, the unit of the last printed digit, or if their
/// errors are within `factor` of each other.
fn means_agree(published: &Published, ours: &Ours, place: f64, factor: f64) -> Match {
    let (theirs, mean) = (published.figures()[2], ours.figures[2]);
    if (mean - theirs).abs() <= place / 2.0 {
        return Match::Within;
    }
    let gap = (ours.error)(theirs);
    Match::between((ours.error)(mean), gap / factor, gap * factor)
}

/// Gao: equal means at four decimals. The two rivals are underspecified, and get a factor of 10.
pub(crate) fn four_decimals(published: &Published, ours: &Ours) -> Match {
    let place = if published.function == "needle" { 0.1 } else { 1e-4 };
    let factor = if published.algorithm.ends_with("ddea") { 1.0 } else { 10.0 };
    means_agree(published, ours, place, factor)
}

/// Zeng: mean errors within a factor of 2, or equal means as printed. A printed 0.000e+00 is an
/// exact zero, because that notation would show any other number.
pub(crate) fn mean_gap_within_two(published: &Published, ours: &Ours) -> Match {
    let place = if published.figures()[2] == 0.0 { 0.0 } else { last_place(&published.mean) };
    means_agree(published, ours, place, 2.0)
}

/// Saxena: standard deviations within a factor of 2.
pub(crate) fn sd_within_two(published: &Published, ours: &Ours) -> Match {
    let sd = published.figures()[4];
    Match::between(ours.figures[4], sd / 2.0, sd * 2.0)
}

#[cfg(test)]
mod tests {
    use super::{Match::*, *};
    use crate::replicate::published::MEAN;

    fn judge<const N: usize>(rule: Rule, row: &str, optimum: f64, values: [f64; N]) -> [Match; N] {
        let data = format!(
            "algorithm,function,best,mean,worst,sd,table,dimension,evaluations,median,runs\n{row},,1,,,"
        );
        let published = &Published::read(&data).unwrap()[0];
        values.map(|value| {
            rule(
                published,
                &Ours {
                    figures: [value; 5],
                    error: &|x| x - optimum,
                    solved: 0.0,
                    tolerance: 1e-8,
                },
            )
        })
    }

    #[test]
    fn each_rule_gives_all_three_outcomes() {
        let all = [Better, Within, Within, Worse];
        assert_eq!(
            judge(median_in_range, "a,f1,1e-20,,1e-16,", 0.0, [0.0, 1e-20, 1e-16, 1e-15]),
            all
        );
        assert_eq!(
            judge(four_decimals, "bi-ddea,x,,0.9903,,", 0.0, [0.9902, 0.99026, 0.99034, 0.9904]),
            all
        );
        assert_eq!(judge(four_decimals, "ga,x,,1.1,,", 1.0, [1.009, 1.011, 1.99, 2.01]), all);
        assert_eq!(
            judge(mean_gap_within_two, "a,x,,2.0e-03,,", 0.0, [9e-4, 1e-3, 4e-3, 5e-3]),
            all
        );
        assert_eq!(judge(sd_within_two, "a,x,,,,0.4", 0.0, [0.19, 0.2, 0.8, 0.81]), all);
    }

    #[test]
    fn the_strict_rule_needs_the_decade_and_the_success_rate() {
        let strict = |row: &str, mean: f64, solved| {
            let data = format!(
                "mean,best,worst,runs,algorithm,function,sd,table,dimension,evaluations,median\n{row},a,x,,,1,,"
            );
            let ours = Ours { figures: [mean; 5], error: &|x| x, solved, tolerance: 1e-8 };
            is_close(&Published::read(&data).unwrap()[0], &ours, MEAN)
        };
        assert!(strict("1.00,0.5,2,", 3.0, 0.0) && !strict("1.00,0.5,2,", 3.3, 0.0));
        assert!(!strict("1.00,0.5,2,", 1.0, 0.5));
        assert!(strict("1.00,0,2,0 0 2 2", 1.0, 0.4) && !strict("1.00,0,2,0 0 2 2", 1.0, 0.0));
    }

    #[test]
    fn floors_and_printed_precision() {
        assert_eq!(
            judge(median_in_range, "a,f6,8e-15,,8e-15,", 0.0, [0.0, 1.9e-14, 3e-14]),
            [Within, Within, Worse]
        );
        assert_eq!(
            judge(mean_gap_within_two, "a,x,,-9.66,,", -9.66015, [-9.66015, -9.65]),
            [Within, Worse]
        );
        assert_eq!(
            judge(mean_gap_within_two, "a,x,,0.000e+00,,", 0.0, [0.0, 1e-9]),
            [Within, Worse]
        );
    }
}
