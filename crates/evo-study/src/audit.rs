//! Tests whether an algorithm favours parts of the search space, whatever the objective says.

use std::sync::Arc;

use evo_core::stats::{Summary, holm, uniformity};
use evo_core::{Algorithm, Options, Rng, math, minimize};
use evo_functions::*;
use rayon::prelude::*;
use serde::Serialize;

use crate::report::{Cell, Table, number};
use crate::runner::thread_pool;
use crate::{Error, Series, Task, run_all};

const DIMENSION: usize = 10;
/// Kudela's functions whose optimum is at or near the centre, except for the noisy one.
const CENTRED: [fn(usize) -> Function; 11] = [
    sphere,
    schwefel_2_22,
    schwefel_1_2,
    schwefel_2_21,
    rosenbrock,
    step,
    rastrigin,
    ackley,
    griewank,
    penalized_1,
    penalized_2,
];
const SHIFT: f64 = 0.1;
const RUNS: u64 = 10;
const BUDGET: u64 = 20_000;
const FLOOR: f64 = 1e-8;
const BIASED_RATIO: f64 = 10.0;

const RANDOM_RUNS: u64 = 100;
const RANDOM_BUDGET: u64 = 5_000;
const RANDOM_LEVEL: f64 = 0.01;

/// The results of two tests for bias, which [`Audit::METHOD`] describes.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Audit {
    /// Whether either test finds bias.
    pub biased: bool,
    /// Whether the errors are over ten times smaller with the optimum at the centre of the bounds,
    /// which is also the origin.
    pub centre_bias: bool,
    /// The geometric mean, over the functions, of the shifted error divided by the centred one.
    pub error_ratio: f64,
    /// Each function's name, its mean error when centred, and its mean error when shifted.
    pub errors: Vec<(String, f64, f64)>,
    /// Whether the best points on a purely random objective are not uniformly distributed.
    pub structural_bias: bool,
    /// The smallest p-value of any coordinate's test for uniformity, after Holm's correction.
    pub uniformity_p: f64,
    /// The share of the best points' coordinates that fall in each tenth of the range.
    pub shares: [f64; 10],
}

impl Audit {
    /// A description of the two tests, for reports.
    pub const METHOD: &str = "Centre bias is Kudela's test (2022): ten runs of 20,000 evaluations on each of eleven functions in 10-D, \
        with the optimum at the centre and then moved by a tenth of the box. Mean errors are floored at 1e-8, and a geometric mean of \
        their ratios above 10 is bias. Structural bias is the test of Kononova et al. (2015): on a purely random objective, the best \
        points of 100 runs of 5,000 evaluations have to be uniform in each of ten coordinates (Kolmogorov-Smirnov with Holm's \
        correction, at the level 0.01).";

    /// Audits `algorithm` on `threads` threads. The number of threads does not change the result.
    pub fn of(algorithm: impl Algorithm + 'static, threads: usize) -> Result<Self, Error> {
        let algorithm: Arc<dyn Algorithm> = Arc::new(algorithm);
        let both =
            CENTRED.iter().flat_map(|new| [new(DIMENSION), new(DIMENSION).shifted_by(SHIFT)]);
        let all: Vec<Series> =
            both.map(|f| Series::new(algorithm.clone(), Task::from(f), BUDGET, 1..=RUNS)).collect();
        let samples = run_all(&all, threads, &|_| ())?;
        let mean = |sample: &crate::Sample| {
            Summary::of(&sample.errors()).map_or(f64::NAN, |s| s.mean.max(FLOOR))
        };
        let errors: Vec<_> = samples
            .chunks(2)
            .map(|two| (two[0].task.label().to_string(), mean(&two[0]), mean(&two[1])))
            .collect();
        let logs: f64 =
            errors.iter().map(|(_, centred, shifted)| math::ln(shifted / centred)).sum();
        let error_ratio = math::exp(logs / errors.len() as f64);

        let best_of_noise = |seed: u64| {
            let mut noise = Rng::new(!seed);
            let options = Options::new(RANDOM_BUDGET).seed(seed);
            minimize(|_| noise.uniform(), [(0.0, 1.0); DIMENSION], &*algorithm, &options)
                .map(|best| best.x)
        };
        let points: Vec<Vec<f64>> = thread_pool(threads)?.install(|| {
            (1..=RANDOM_RUNS).into_par_iter().map(best_of_noise).collect::<Result<_, _>>()
        })?;
        let along = |j: usize| {
            uniformity(&points.iter().flat_map(|x| x.get(j).copied()).collect::<Vec<f64>>())
        };
        let uniformity_p =
            holm(&(0..DIMENSION).map(along).collect::<Vec<_>>()).into_iter().fold(1.0, f64::min);
        let mut counts = [0.0; 10];
        points.iter().flatten().for_each(|x| counts[((10.0 * x) as usize).min(9)] += 1.0);
        let shares = counts.map(|count| count / (RANDOM_RUNS as usize * DIMENSION) as f64);

        let (centre_bias, structural_bias) =
            (error_ratio > BIASED_RATIO, uniformity_p < RANDOM_LEVEL);
        Ok(Self {
            biased: centre_bias || structural_bias,
            centre_bias,
            error_ratio,
            errors,
            structural_bias,
            uniformity_p,
            shares,
        })
    }

    /// The result of the test for centre bias, in a few words.
    pub fn centre_finding(&self) -> String {
        format!(
            "{} (error ratio {})",
            if self.centre_bias { "found" } else { "none found" },
            number(self.error_ratio, 3)
        )
    }

    /// The result of the test for structural bias, in a few words.
    pub fn structural_finding(&self) -> String {
        let share = |tenths: [usize; 2]| tenths.map(|tenth| self.shares[tenth]).iter().sum::<f64>();
        let (middle, walls, tilt) =
            (share([4, 5]) - 0.2, share([0, 9]) - 0.2, (share([0, 1]) - share([8, 9])) / 2.0);
        let finding = match () {
            () if !self.structural_bias => "none found",
            () if tilt.abs() > middle.abs().max(walls.abs()) => {
                if tilt > 0.0 {
                    "toward the origin"
                } else {
                    "away from the origin"
                }
            }
            () if middle > walls => "toward the centre",
            () => "toward the walls",
        };
        format!("{finding} (p = {})", number(self.uniformity_p, 2))
    }

    /// The mean errors in the test for centre bias.
    pub fn error_table(&self) -> Table {
        let mut table = Table::new(["function", "centred", "shifted", "ratio"]);
        for (name, centred, shifted) in &self.errors {
            table.row(
                [name.as_str().into()]
                    .into_iter()
                    .chain([*centred, *shifted, shifted / centred].map(Cell::from)),
            );
        }
        table
    }
}
