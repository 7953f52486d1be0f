//! Keeps the best point. Under noise, a *contest* decides which point that is: the current best
//! point and its challengers, the *entrants*, are each evaluated several times.

mod margin;

use evo_core::math::square;
use evo_core::{Batch, Constraints, Estimate, Outcome, Outcomes, Score};
use margin::Margin;

use crate::tuning::noise::{
    CAUTION, CLEAR_LEAD, CONTEST_SPACING, DRAWS, EVALUATIONS_PER_DRAW, HEAD_START, MOST_FINAL_DRAWS,
};

#[derive(Clone)]
pub(crate) struct Best {
    pub(crate) point: Vec<f64>,
    pub(crate) score: Score,
    pub(crate) constraints: Vec<f64>,
    pub(crate) residuals: Vec<f64>,
}

pub(crate) struct Incumbent {
    pub(crate) best: Best,
    constraints: Constraints,
    budget: u64,
    /// The estimate at the best point. It is `None` until noise has been found.
    belief: Option<Estimate>,
    challengers: Vec<Estimate>,
    margin: Margin,
    /// The challenger that is the mean of a population. It wins unless another point is clearly
    /// better, because it averages far more evaluations than a contest can afford.
    favourite: Option<usize>,
    /// Whether any point has yet been shown to be better than another.
    has_seen_a_difference: bool,
    /// The challengers in the current contest, and the index of the favourite.
    contest: Option<(Vec<Estimate>, Option<usize>)>,
    next_contest: u64,
}

fn deviation(estimate: &Estimate) -> f64 {
    estimate.uncertainties().next().unwrap_or(0.0) * (estimate.count() as f64).sqrt()
}

/// The standard error of the difference of two means, from their pooled variance.
fn error_between(a: &Estimate, b: &Estimate) -> f64 {
    let [a, b] = [a, b].map(|estimate| (estimate.count() as f64, square(deviation(estimate))));
    let pooled = ((a.0 - 1.0) * a.1 + (b.0 - 1.0) * b.1) / (a.0 + b.0 - 2.0);
    (pooled * (a.0.recip() + b.0.recip())).sqrt()
}

impl Incumbent {
    pub(crate) fn new(constraints: Constraints, budget: u64) -> Self {
        Self {
            best: Best {
                point: Vec::new(),
                score: Score::FAILED,
                constraints: Vec::new(),
                residuals: Vec::new(),
            },
            constraints,
            budget,
            belief: None,
            challengers: Vec::new(),
            margin: Margin::new(constraints.inequalities),
            favourite: None,
            has_seen_a_difference: false,
            contest: None,
            next_contest: 0,
        }
    }

    pub(crate) fn belief(&self) -> Option<&Estimate> {
        self.belief.as_ref()
    }

    pub(crate) fn point(&self) -> Option<&[f64]> {
        Some(&self.best.point[..]).filter(|point| !point.is_empty())
    }

    /// The standard deviation of the value at the best point.
    pub(crate) fn deviation(&self) -> f64 {
        self.belief.as_ref().map_or(0.0, deviation)
    }

    /// Records an evaluation that a search asked for.
    pub(crate) fn offer(&mut self, point: &[f64], outcome: Outcome) {
        if self.belief.is_some() {
            self.margin.offer(point, outcome);
        }
        // A point that was known before the run lacks its residuals.
        let completes =
            self.best.residuals.len() < outcome.residuals.len() && outcome.score == self.best.score;
        if self.belief.is_none() && (outcome.score < self.best.score || completes) {
            self.best.score = outcome.score;
            point.clone_into(&mut self.best.point);
            outcome.constraints.clone_into(&mut self.best.constraints);
            outcome.residuals.clone_into(&mut self.best.residuals);
        }
    }

    /// Records the repeats that revealed noise at the best point, whose first score was `first`.
    pub(crate) fn found_noise(&mut self, estimate: Estimate, first: Score) {
        self.margin.pool(&estimate, first.value());
        self.believe(estimate);
    }

    /// The last evaluation at which a test for noise still leaves room for the final estimate.
    pub(crate) fn last_test(&self, width: usize) -> u64 {
        self.budget.saturating_sub(self.final_draws() + width as u64)
    }

    /// Enters a point in the next contest, if the objective is noisy.
    pub(crate) fn challenge(&mut self, point: &[f64], is_mean: bool) {
        let is_entered = self.challengers.iter().any(|other| other.point() == point);
        if self.belief.is_some() && point != self.best.point && !is_entered {
            self.favourite = self.favourite.or(is_mean.then_some(self.challengers.len()));
            self.challengers.push(Estimate::new(point, self.constraints.count()));
        }
    }

    fn draws(&self, spent: u64) -> u64 {
        // The last contest needs more repeats if it must verify constraints, or if no contest has
        // yet found a difference.
        let is_last = spent >= self.budget || self.next_contest == u64::MAX;
        let least = if is_last && (self.constraints.count() > 0 || !self.has_seen_a_difference) {
            self.final_draws()
        } else {
            DRAWS.0
        };
        (spent / EVALUATIONS_PER_DRAW).min(DRAWS.1).max(least)
    }

    fn final_draws(&self) -> u64 {
        (self.budget.isqrt() / 2).clamp(3, MOST_FINAL_DRAWS)
    }

    /// The evaluations that are left for the search. Under noise, some are reserved for the last
    /// contest and the final estimate.
    pub(crate) fn allowance(&self, spent: u64) -> u64 {
        let entrants = if self.constraints.count() > 0 { 6 } else { 3 };
        let kept = if self.belief.is_some() {
            self.final_draws() + entrants * self.draws(self.budget)
        } else {
            0
        };
        self.budget.saturating_sub(spent + kept)
    }

    /// Whether the running episodes should now enter their candidates in a contest. Regular
    /// contests keep the best point up to date, in case the run is stopped early.
    pub(crate) fn calls_for_entries(&mut self, spent: u64) -> bool {
        let is_due = self.belief.is_some()
            && self.next_contest < u64::MAX
            && (spent >= self.next_contest || self.allowance(spent) == 0);
        if is_due {
            let is_last = self.allowance(spent) == 0;
            self.next_contest =
                if is_last { u64::MAX } else { spent + (spent / 2).max(CONTEST_SPACING) };
            if is_last && let Some(point) = self.margin.retreat(self.final_draws()) {
                self.challenge(&point, false);
            }
        }
        is_due
    }

    /// Adds the repeats that are due to the empty `batch`. A contest fills a multiple of `width`.
    pub(crate) fn ask(&mut self, spent: u64, width: usize, batch: &mut Batch) {
        let left = self.budget.saturating_sub(spent).max(1);
        let entrants = 1 + self.challengers.len() as u64;
        let draws = self.draws(spent).min(left.saturating_sub(self.final_draws()) / entrants);
        if entrants > 1 && draws > 0 {
            let points = self.challengers.iter().map(Estimate::point).chain([&self.best.point[..]]);
            let count = ((draws * entrants) as usize).next_multiple_of(width).min(left as usize);
            points.cycle().take(count).for_each(|point| _ = batch.push(point));
            self.contest = Some((std::mem::take(&mut self.challengers), self.favourite.take()));
        } else if self.allowance(spent) == 0 {
            // The final estimate uses new evaluations, because those that made the point win are
            // biased in its favour.
            (0..left).for_each(|_| _ = batch.push(&self.best.point));
        }
    }

    /// Takes the outcomes of the points from `ask`.
    pub(crate) fn tell(&mut self, outcomes: &Outcomes) {
        let outcomes = (0..outcomes.scores().len()).map(|index| outcomes.at(index));
        if let Some(((mut entrants, favourite), belief)) =
            self.contest.take().zip(self.belief.clone())
        {
            entrants.push(belief);
            let count = entrants.len();
            for (index, outcome) in outcomes.enumerate() {
                entrants[index % count].add(outcome.score, outcome.constraints);
            }
            for entrant in &entrants[..count - 1] {
                self.margin.pool(entrant, entrant.score(&self.constraints).value());
            }
            return self.decide(entrants, favourite);
        }
        let mut fresh = Estimate::new(&self.best.point, self.constraints.count());
        outcomes.for_each(|outcome| fresh.add(outcome.score, outcome.constraints));
        if fresh.count() > 1 {
            self.believe(fresh);
        }
    }

    /// Ends a contest. The last entrant is the current best point.
    fn decide(&mut self, mut entrants: Vec<Estimate>, favourite: Option<usize>) {
        let rank = |(index, entrant)| self.rank(entrant, favourite == Some(index));
        let ranks: Vec<Score> = entrants.iter().enumerate().map(rank).collect();
        let (winner, holder) = (evo_core::parts::best_of(&ranks), entrants.len() - 1);
        // Require a clear lead once. Otherwise, on pure noise, a population's mean would drift to
        // the middle of the box and win.
        let lead = ranks[holder].gap_to(self.rank(&entrants[winner], false));
        let is_by_value = ranks[holder].is_feasible();
        self.has_seen_a_difference |=
            !is_by_value || lead > CLEAR_LEAD * error_between(&entrants[winner], &entrants[holder]);
        self.believe(entrants.swap_remove(if self.has_seen_a_difference {
            winner
        } else {
            holder
        }));
    }

    fn rank(&self, estimate: &Estimate, is_favourite: bool) -> Score {
        let benefit =
            estimate.uncertainties().next().filter(|_| is_favourite).unwrap_or(0.0) * HEAD_START;
        let mut worse = estimate.constraints().to_vec();
        let pooled = self.margin.deviations().map(|sd| sd / (estimate.count() as f64).sqrt());
        let errors = pooled.zip(estimate.uncertainties().skip(1)).map(|(all, own)| all.max(own));
        worse.iter_mut().zip(errors).for_each(|(g, error)| *g += CAUTION * error);
        if estimate.count() < 2 {
            Score::FAILED
        } else {
            self.constraints.score(estimate.score(&self.constraints).value() - benefit, &worse)
        }
    }

    fn believe(&mut self, estimate: Estimate) {
        self.best.score = estimate.score(&self.constraints);
        estimate.point().clone_into(&mut self.best.point);
        estimate.constraints().clone_into(&mut self.best.constraints);
        self.best.residuals.clear();
        self.belief = Some(estimate);
    }
}
