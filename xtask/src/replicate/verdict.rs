//! The rules by which our numbers match a paper's.

use std::fmt;

use super::published::{Published, last_place};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Verdict {
    Match,
    Better,
    Worse,
    Unpublished,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

impl Verdict {
    /// For a figure in which less is better.
    fn between(ours: f64, least: f64, greatest: f64) -> Self {
        match (ours < least, ours <= greatest) {
            (true, _) => Self::Better,
            (_, true) => Self::Match,
            _ => Self::Worse,
        }
    }
}

/// Our best, median, mean, worst and SD, and the way from a value to its error.
pub(crate) struct Ours<'a> {
    pub(crate) figures: [f64; 5],
    pub(crate) error: &'a dyn Fn(f64) -> f64,
}

/// Cao: our median lies between their best and worst. Under 2e-14, three functions are at the
/// floor of their rounding.
pub(crate) fn median_in_range(published: &Published, ours: &Ours) -> Verdict {
    let floor = if ["f3", "f5", "f6"].contains(&published.function.as_str()) { 2e-14 } else { 0.0 };
    let [best, _, _, worst, _] = published.figures();
    Verdict::between(ours.figures[1].max(floor), best.max(floor), worst.max(floor))
}

/// The means are equal at `place`, or their gaps to the optimum are within `factor`.
fn means_agree(published: &Published, ours: &Ours, place: f64, factor: f64) -> Verdict {
    let (theirs, mean) = (published.figures()[2], ours.figures[2]);
    if (mean - theirs).abs() <= place / 2.0 {
        return Verdict::Match;
    }
    let gap = (ours.error)(theirs);
    Verdict::between((ours.error)(mean), gap / factor, gap * factor)
}

/// Gao: equal means at four decimals. The two rivals are underspecified, and get a factor of 10.
pub(crate) fn four_decimals(published: &Published, ours: &Ours) -> Verdict {
    let place = if published.function == "needle" { 0.1 } else { 1e-4 };
    let factor = if published.algorithm.ends_with("ddea") { 1.0 } else { 10.0 };
    means_agree(published, ours, place, factor)
}

/// Zeng: mean gaps within a factor of 2, or equal means as printed. A printed 0.000e+00 is an
/// exact zero, as that notation would show any other number.
pub(crate) fn mean_gap_within_two(published: &Published, ours: &Ours) -> Verdict {
    let place = if published.figures()[2] == 0.0 { 0.0 } else { last_place(&published.mean) };
    means_agree(published, ours, place, 2.0)
}

/// Saxena: standard deviations within a factor of 2.
pub(crate) fn sd_within_two(published: &Published, ours: &Ours) -> Verdict {
    let sd = published.figures()[4];
    Verdict::between(ours.figures[4], sd / 2.0, sd * 2.0)
}

#[cfg(test)]
mod tests {
    use super::{Verdict::*, *};

    fn judge<const N: usize>(
        rule: fn(&Published, &Ours) -> Verdict,
        row: &str,
        optimum: f64,
        values: [f64; N],
    ) -> [Verdict; N] {
        let data = format!(
            "algorithm,function,best,mean,worst,sd,table,dimension,evaluations,median,runs\n{row},,1,,,"
        );
        let published = &Published::read(&data).unwrap()[0];
        values.map(|value| rule(published, &Ours { figures: [value; 5], error: &|x| x - optimum }))
    }

    #[test]
    fn each_rule_gives_all_three_verdicts() {
        let all = [Better, Match, Match, Worse];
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
    fn floors_and_printed_precision() {
        assert_eq!(
            judge(median_in_range, "a,f6,8e-15,,8e-15,", 0.0, [0.0, 1.9e-14, 3e-14]),
            [Match, Match, Worse]
        );
        assert_eq!(
            judge(mean_gap_within_two, "a,x,,-9.66,,", -9.66015, [-9.66015, -9.65]),
            [Match, Worse]
        );
        assert_eq!(
            judge(mean_gap_within_two, "a,x,,0.000e+00,,", 0.0, [0.0, 1e-9]),
            [Match, Worse]
        );
    }
}
