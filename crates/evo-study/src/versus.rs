use evo_core::stats::{holm, mann_whitney};

/// The level of every test: the chance of any false alarm in a family of comparisons.
pub const LEVEL: f64 = 0.05;

/// One sample against another.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Versus {
    /// Mann-Whitney's p-value, after Holm's correction.
    pub p: f64,
    /// The same before the correction.
    pub raw_p: f64,
    /// The chance that a run of the first beats a run of the second.
    pub a12: f64,
    /// Which is significantly better.
    pub winner: Winner,
}

/// Which of two is significantly better.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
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

/// Tests each pair of samples, in which less is better, as one family.
pub fn versus(pairs: &[(Vec<f64>, Vec<f64>)]) -> Vec<Versus> {
    let test =
        |(a, b): &(Vec<f64>, Vec<f64>)| mann_whitney(a, b).map_or((1.0, 0.5), |t| (t.p, t.a12));
    let (p_values, effects): (Vec<f64>, Vec<f64>) = pairs.iter().map(test).unzip();
    let judge = |((p, raw_p), a12)| Versus { p, raw_p, a12, winner: Winner::of(p, a12 > 0.5) };
    holm(&p_values).into_iter().zip(p_values).zip(effects).map(judge).collect()
}
