//! Every tuned number of `auto`. Each group names the benchmarks of `cargo xtask bench` that judge
//! it. Tune on instances and seeds from 101 up, because the docs report lower ones.
//!
//! A *share* is a method's claim on the budget, relative to the others. A *step* is a fraction of
//! the box. A *pace* is the fraction of its gap to the best value that an episode has to close
//! between two reviews. n is the number of variables.

/// This many evaluations per variable, or this fraction of the budget if that is less.
#[derive(Clone, Copy)]
pub(crate) struct Span(pub(crate) u64, pub(crate) f64);

/// Judged by `few` and `bbob`.
pub(crate) mod budget {
    use super::Span;
    /// A budget counts as scarce, or as tiny, below this many evaluations per variable.
    pub(crate) const SCARCE: u64 = 2000;
    pub(crate) const TINY: u64 = 300;
    /// Beyond these sizes, models take too long and learn too slowly.
    pub(crate) const MOST_MODELLED_VARIABLES: usize = 30;
    pub(crate) const MOST_MODELLED_CONSTRAINTS: usize = 100;
    /// Models learn from this many of the latest evaluations.
    pub(crate) const REMEMBERED: usize = 1000;
    /// The end of the run, which is kept for polishing the best point.
    pub(crate) const RESERVE: Span = Span(60, 0.25);
    /// With this many known points per variable, the best of them is assumed to be near an optimum.
    pub(crate) const KNOWN_FOR_DESCENDED: u64 = 20;
    /// The objective counts as flat once more than n + 5 evaluations have all been equal.
    pub(crate) const FLAT_POINTS: u64 = 5;
    /// Up to this many variables, a short global search can find a narrow basin.
    pub(crate) const FEW_VARIABLES: u64 = 8;
}

/// Judged by `expensive` and `few`.
pub(crate) mod bayes {
    /// The largest budget: without constraints and discrete variables, and with either.
    pub(crate) const MOST_BUDGET: [u64; 2] = [150, 400];
    pub(crate) const MOST_VARIABLES: usize = 12;
    pub(crate) const MOST_CONSTRAINTS: usize = 20;
    /// The most evaluations in an episode.
    pub(crate) const LENGTH: u64 = 100;
    /// Without constraints, discrete variables or noise, an episode also has at most 4n² of them.
    pub(crate) const PLAIN_LENGTH: u64 = 4;
    /// An episode also takes the rest of the budget if that is at most 6 (n + 1), too few for a
    /// descent.
    pub(crate) const LEAST_REST: u64 = 6;
    /// With this many evaluations per variable, a nearly quadratic objective is left to a descent.
    pub(crate) const BUDGET_FOR_HANDOVER: u64 = 14;
}

/// Judged by `bbob` and `practical`.
pub(crate) mod schedule {
    use super::Span;
    /// The extra weight of the method that last found a new best point.
    pub(crate) const BOOST: f64 = 4.0;
    /// Until a method has found a new best point, restarts get this fraction of `BOOST`.
    pub(crate) const FIRST_CREDIT: f64 = 0.6;
    /// An improvement counts above this fraction of the typical gap between optima.
    pub(crate) const SIGNIFICANT: f64 = 0.003;
    /// Two optima count as the same below this fraction of the typical gap.
    pub(crate) const NEGLIGIBLE: f64 = 0.001;
    /// How fast the typical gap follows a new gap.
    pub(crate) const GAP_RATE: f64 = 0.3;

    /// A turn lasts for the longest of three: this span, this many evaluations per variable, and
    /// this fraction of the evaluations so far.
    pub(crate) const TURN: Span = Span(300, 0.25);
    pub(crate) const LEAST_TURN: u64 = 90;
    pub(crate) const TURN_FRACTION_OF_SPENT: f64 = 0.45;
    /// Loud noise multiplies the share of restarts by this.
    pub(crate) const NOISY_RESTART_FACTOR: f64 = 0.1;
}

/// Judged by `few`, `cec` and `practical`.
pub(crate) mod descent {
    /// The first step from an arbitrary point, after a hop, and from a point near an optimum.
    pub(crate) const WIDE_STEP: f64 = 0.2;
    pub(crate) const HOP_STEP: f64 = 0.05;
    pub(crate) const POLISH_STEP: f64 = 0.01;

    pub(crate) const PACE: f64 = 0.03;
    /// The iterations between reviews, without constraints and with them. Under constraints a
    /// descent may leave the feasible region for a while.
    pub(crate) const WINDOW: [u64; 2] = [2, 10];
    pub(crate) const MODEL_WINDOW: [u64; 2] = [3, 5];
    /// With more variables, BFGS converges before a quadratic model has enough points.
    pub(crate) const MOST_FOR_MODELS: u64 = 7;
    /// In a scarce budget, a descent may pause once it has spent this fraction of the budget.
    pub(crate) const PAUSE_FROM: f64 = 0.02;
    /// A descent has settled when its best point moves less than this between reviews.
    pub(crate) const SETTLED: f64 = 0.01;
    /// A descent is blocked if it has settled while more than this fraction of its points fail.
    pub(crate) const BLOCKED: f64 = 0.15;
    /// A descent ends after this many reviews without an improvement.
    pub(crate) const MOST_IDLE: u32 = 3;
    /// In an asynchronous run a descent uses only this many workers, as it waits for its slowest
    /// point.
    pub(crate) const ASYNCHRONOUS_WIDTH: usize = 2;
}

/// Judged by `bbob`, `applied`, `mixint` and `choices`.
pub(crate) mod restart {
    /// The shares without constraints. With constraints, `restart` and `hop` each have a share of
    /// 1.
    pub(crate) const SHARE: f64 = 0.25;
    pub(crate) const HOP_SHARE: f64 = 0.12;
    pub(crate) const DISCRETE_HOP_SHARE: f64 = 0.7;
    /// The largest step of a hop in a few variables, and in all variables.
    pub(crate) const FAR: f64 = 0.3;
    pub(crate) const NEAR: f64 = 0.15;
    /// The ratio of a hop's smallest step to its largest.
    pub(crate) const STEP_RANGE: f64 = 0.3;
    /// A hop among discrete variables moves each by up to this fraction of its range.
    pub(crate) const FARTHEST_KICK: f64 = 0.3;
}

/// Judged by `fits`.
pub(crate) mod fit {
    use super::Span;
    pub(crate) const RESTART_SHARE: f64 = 4.0;
    pub(crate) const HOP_SHARE: f64 = 2.0;
    pub(crate) const SURROGATE_OPENS: Span = Span(240, 0.9);

    /// This tolerance is enough to rank two fits. Only the best fit is refined further.
    pub(crate) const ROUGH_TOLERANCE: f64 = 1e-5;
}

/// Judged by `bbob`, `few` and `noise`.
pub(crate) mod cmaes {
    use super::Span;
    pub(crate) const OPENS: Span = Span(240, 0.12);
    /// Without noise and with it: the first population as a multiple of the usual one, the step,
    /// and the pace.
    pub(crate) const EXACT: (f64, f64, f64) = (3.0, 0.1, 0.15);
    pub(crate) const NOISY: (f64, f64, f64) = (2.25, 0.15, 0.08);
    /// The population's growth per episode, and its largest multiple of the usual one.
    pub(crate) const GROWTH: f64 = 1.8;
    pub(crate) const MOST_GROWTH: f64 = 128.0;
    /// CMA-ES needs 140 + 5n generations to converge.
    pub(crate) const GENERATIONS: (f64, f64) = (140.0, 5.0);
    /// Reviews are 5 generations plus 10n evaluations apart, and 15n evaluations for the surrogate.
    pub(crate) const WINDOW: (usize, usize) = (5, 10);
    pub(crate) const SURROGATE_WINDOW: u64 = 15;
    /// The surrogate has to take the lead within this fraction of the budget.
    pub(crate) const SURROGATE_TRIAL: f64 = 0.3;
}

/// Judged by `cec2017` and `bbob`.
pub(crate) mod evolution {
    /// The shortest and the longest episode, in evaluations per variable.
    pub(crate) const LENGTH: (u64, u64) = (500, 10_000);
    /// The first population is 0.35 √(n × the episode's length), but at most 20n.
    pub(crate) const MEMBERS: f64 = 0.35;
    pub(crate) const MOST_MEMBERS: u64 = 20;
    /// The lower end of the range of the scale factor F.
    pub(crate) const WEIGHT: f64 = 0.45;
}

/// Judged by `bbob` and `applied`.
pub(crate) mod coordinates {
    use super::Span;
    /// The share and when it opens: under constraints, with few variables, and with many.
    pub(crate) const CLAIMS: [(f64, Span); 3] =
        [(0.03, Span(3000, 1.0)), (0.3, Span(3000, 0.05)), (0.1, Span(3000, 0.5))];
    /// Without constraints, the claim does not open before this many evaluations per variable.
    pub(crate) const EARLIEST: u64 = 100;
    /// The number of rounds if the objective is not separable.
    pub(crate) const ROUNDS: usize = 25;
}

/// Judged by `noise` and `practical`.
pub(crate) mod noise {
    /// Noise counts as loud if its standard deviation exceeds this fraction of the value.
    pub(crate) const LOUD: f64 = 1e-5;
    /// After a test for noise at evaluation t, the next is due at this multiple of t.
    pub(crate) const TEST_SPACING: u64 = 8;
    /// There is at most one test per this many evaluations of the budget, so a smaller budget has
    /// none.
    pub(crate) const BUDGET_PER_TEST: u64 = 40;

    /// The fewest evaluations from one contest to the next.
    pub(crate) const CONTEST_SPACING: u64 = 30;
    /// A contest evaluates each point once for every 400 evaluations so far, within `DRAWS`.
    pub(crate) const EVALUATIONS_PER_DRAW: u64 = 400;
    pub(crate) const DRAWS: (u64, u64) = (2, 30);
    pub(crate) const MOST_FINAL_DRAWS: u64 = 200;
    /// In standard errors: the head start of a population's mean in a contest, the lead needed to
    /// replace the best point for the first time, and the margin by which an inequality must hold.
    pub(crate) const HEAD_START: f64 = 4.0;
    pub(crate) const CLEAR_LEAD: f64 = 3.5;
    pub(crate) const CAUTION: f64 = 3.0;
    /// One evaluation proves a point feasible if it is inside by this many standard deviations.
    pub(crate) const SURE_DEVIATIONS: f64 = 5.0;
    /// A step back from a noisy constraint aims to be inside by this many standard errors.
    pub(crate) const MARGIN: f64 = 4.0;
    /// Each new estimate multiplies the weight of older ones by this, as noise may vary over the
    /// box.
    pub(crate) const MEMORY: f64 = 0.9;
    /// A population has improved when its median has fallen by this fraction of its spread.
    pub(crate) const GAIN: f64 = 0.5;
}

/// Judged by `few`, `expensive` and `cec2017`.
pub(crate) mod probe {
    use super::Span;
    /// The test for separability needs a budget of at least 9 (n + 1) to be worth its cost.
    pub(crate) const BUDGET_FOR_SWAPS: u64 = 9;
    /// A swap passes if the sum changes by less than this fraction of the differences in value.
    pub(crate) const SWAP_TOLERANCE: f64 = 1e-6;
    /// The test for coupling needs a budget of this many evaluations per variable.
    pub(crate) const BUDGET_FOR_COUPLING: u64 = 1500;
    /// When the test for coupling runs.
    pub(crate) const COUPLING_DUE: Span = Span(250, 0.15);
    /// The test tries all pairs of 8 variables, and passes if more than 30% of them do not
    /// interact.
    pub(crate) const COUPLING_SAMPLE: usize = 8;
    pub(crate) const LOOSE_PAIRS: f64 = 0.3;
    /// The points of the basin test, as fractions of the way to a random point.
    pub(crate) const BASIN_PLACES: [f64; 3] = [1.0, 0.1, 0.02];
    /// The slope may be this much steeper near the best point, which may be just off a cone's tip.
    pub(crate) const BASIN_LEEWAY: f64 = 1.3;
}

/// Judged by `applied` and `practical`.
pub(crate) mod scaling {
    /// A focus reaches at least this far to each side of its anchor.
    pub(crate) const LEAST_REACH: f64 = 10.0;
    /// A focus also reaches this multiple of the distance to the best point.
    pub(crate) const MARGIN: f64 = 1.25;
    /// A variable is effectively unbounded if its range is 1,000 times wider than the focus around
    /// its start, or if it has no start and its bounds reach ±100,000.
    pub(crate) const AROUND_A_START: f64 = 1e3;
    pub(crate) const WITHOUT_A_START: f64 = 1e5;
    /// A range of one sign is warped if the ratio of its bounds is at least this.
    pub(crate) const WIDE_RATIO: f64 = 100.0;
    /// A range that starts at 0 is warped as if it spanned at least this ratio.
    pub(crate) const RATIO_FROM_ZERO: f64 = 1e5;
}
