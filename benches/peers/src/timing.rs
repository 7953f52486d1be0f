//! Timing that is reliable on a busy machine: the rivals take turns, and we report medians.

use std::time::Instant;

use anyhow::Result;

pub const DIMENSION: usize = 30;
const ROUNDS: u64 = 21;

/// What a run has done.
#[derive(Clone, Copy)]
pub struct Work {
    pub evaluations: u64,
    pub value: f64,
}

impl From<evo_core::Solution> for Work {
    fn from(best: evo_core::Solution) -> Self {
        Self { evaluations: best.evaluations, value: best.value }
    }
}

/// Makes a run with a seed.
pub type Rival<'a> = &'a dyn Fn(u64) -> Result<Work>;

/// The medians over the rounds.
#[derive(Clone, Copy)]
pub struct Timing {
    /// The time per evaluation.
    pub nanoseconds: f64,
    pub evaluations: f64,
    pub value: f64,
}

pub fn race<const N: usize>(rivals: [Rival; N]) -> Result<[Timing; N]> {
    let mut rounds = [const { Vec::new() }; N];
    for seed in 1..=ROUNDS {
        for (rival, rounds) in rivals.iter().zip(&mut rounds) {
            let started = Instant::now();
            let Work { evaluations, value } = rival(seed)?;
            let nanoseconds = started.elapsed().as_nanos() as f64 / evaluations as f64;
            rounds.push([nanoseconds, evaluations as f64, value]);
        }
    }
    Ok(rounds.map(|mut rounds| {
        let [nanoseconds, evaluations, value] = [0, 1, 2].map(|column| {
            rounds.sort_by(|a, b| a[column].total_cmp(&b[column]));
            rounds[rounds.len() / 2][column]
        });
        Timing { nanoseconds, evaluations, value }
    }))
}

/// The sphere as a user would write it, with its optimum off the centre.
pub fn sphere(x: &[f64]) -> f64 {
    x.iter().map(|x| (x - 1.5) * (x - 1.5)).sum()
}

pub fn header(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}
