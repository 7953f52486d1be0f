//! Keeps the best point. It finds out whether the objective is noisy, and then lets repeated
//! evaluations decide which point is best.

use evo_core::math::square;
use evo_core::{Batch, Constraints, Estimate, Outcome, Outcomes, Score};

use crate::refuge::Refuge;

/// Values that differ by less than this share are the same but for the order of a sum.
const ROUNDING: f64 = 1e-13;
/// Each test for noise comes so many times later than the last.
const TEST_SPACING: u64 = 8;
/// In a contest, each point is evaluated once for so many evaluations of the run so far.
const EVALUATIONS_A_DRAW: u64 = 400;
const DRAWS: (u64, u64) = (2, 30);
/// The mean of a population wins unless another point is better by so many standard errors, since
/// a contest cannot resolve what many generations have.
const BENEFIT: f64 = 4.0;
/// The first change of the believed point needs a lead of so many standard errors.
const CLEARLY: f64 = 3.5;
/// An inequality has to hold by so many standard errors.
const CAUTION: f64 = 3.0;
/// The most evaluations for the final estimate.
const MOST_FINAL_DRAWS: u64 = 200;

#[derive(Clone)]
pub(crate) struct Best {
    pub(crate) point: Vec<f64>,
    pub(crate) score: Score,
    pub(crate) constraints: Vec<f64>,
    pub(crate) residuals: Vec<f64>,
}

enum Task {
    /// The best point is evaluated again.
    Test(Best),
    /// The challengers, with their favourite, and the believed point are evaluated.
    Contest(Vec<Estimate>, Option<usize>),
    /// The believed point is evaluated afresh, since the draws that made it win flatter it.
    Final,
}

pub(crate) struct Referee {
    pub(crate) best: Best,
    constraints: Constraints,
    budget: u64,
    /// `None` while the objective seems exact.
    belief: Option<Estimate>,
    challengers: Vec<Estimate>,
    refuge: Refuge,
    /// The challenger that wins unless another point is clearly better.
    favourite: Option<usize>,
    /// Whether any point has yet been shown to be better than another.
    has_seen_a_difference: bool,
    task: Option<Task>,
    next_test: u64,
    next_contest: u64,
}

fn differ(a: f64, b: f64) -> bool {
    (a - b).abs() > ROUNDING * a.abs().max(b.abs())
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

impl Referee {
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
            refuge: Refuge::new(constraints.inequalities),
            favourite: None,
            has_seen_a_difference: false,
            task: None,
            next_test: 0,
            next_contest: 0,
        }
    }

    pub(crate) fn belief(&self) -> Option<&Estimate> {
        self.belief.as_ref()
    }

    /// The standard deviation of the value at the best point.
    pub(crate) fn noise(&self) -> f64 {
        self.belief.as_ref().map_or(0.0, deviation)
    }

    /// Takes an evaluation that the search asked for.
    pub(crate) fn offer(&mut self, point: &[f64], outcome: Outcome) {
        if self.belief.is_some() {
            self.refuge.offer(point, outcome);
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

    /// Makes no more tests for noise.
    pub(crate) fn trust(&mut self) {
        self.next_test = u64::MAX;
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
        // The last contest has to be sure of the constraints, and to find a difference if there is one.
        let is_last = spent >= self.budget || self.next_contest == u64::MAX;
        let least = if is_last && (self.constraints.count() > 0 || !self.has_seen_a_difference) {
            self.final_draws()
        } else {
            DRAWS.0
        };
        (spent / EVALUATIONS_A_DRAW).min(DRAWS.1).max(least)
    }

    fn final_draws(&self) -> u64 {
        (self.budget.isqrt() / 2).clamp(3, MOST_FINAL_DRAWS)
    }

    /// The evaluations that are left for the search. Under noise, the last contest and the final
    /// estimate need some.
    pub(crate) fn allowance(&self, spent: u64) -> u64 {
        let entrants = if self.constraints.count() > 0 { 6 } else { 3 };
        let kept = if self.belief.is_some() {
            self.final_draws() + entrants * self.draws(self.budget)
        } else {
            0
        };
        self.budget.saturating_sub(spent + kept)
    }

    /// Whether the searches under way should enter their favourites. The belief is then never far
    /// out of date, whenever the run is stopped.
    pub(crate) fn calls_for_entries(&mut self, spent: u64) -> bool {
        let is_due = self.belief.is_some()
            && self.next_contest < u64::MAX
            && (spent >= self.next_contest || self.allowance(spent) == 0);
        if is_due {
            let is_last = self.allowance(spent) == 0;
            self.next_contest = if is_last { u64::MAX } else { spent + spent / 2 };
            if is_last && let Some(point) = self.refuge.retreat(self.final_draws()) {
                self.challenge(&point, false);
            }
        }
        is_due
    }

    /// Adds the evaluations that it needs to the empty `batch`. They fill the `width`, unless they
    /// are a test.
    pub(crate) fn ask(&mut self, spent: u64, width: usize, batch: &mut Batch) {
        let left = self.budget.saturating_sub(spent).max(1);
        if self.belief.is_none() {
            if spent >= self.next_test && !self.best.score.is_failed() {
                // The last test leaves room for an estimate.
                let last = self.budget.saturating_sub(self.final_draws() + width as u64);
                let next = TEST_SPACING.saturating_mul(spent.max(4));
                self.next_test = if 2 * spent > last { u64::MAX } else { next.min(last) };
                self.task = Some(Task::Test(self.best.clone()));
                batch.push(&self.best.point);
            }
            return;
        }
        let entrants = 1 + self.challengers.len() as u64;
        let draws = self.draws(spent).min(left.saturating_sub(self.final_draws()) / entrants);
        if entrants > 1 && draws > 0 {
            let points = self.challengers.iter().map(Estimate::point).chain([&self.best.point[..]]);
            let count = ((draws * entrants) as usize).next_multiple_of(width).min(left as usize);
            points.cycle().take(count).for_each(|point| _ = batch.push(point));
            self.task =
                Some(Task::Contest(std::mem::take(&mut self.challengers), self.favourite.take()));
        } else if self.allowance(spent) == 0 {
            self.task = Some(Task::Final);
            (0..left).for_each(|_| _ = batch.push(&self.best.point));
        }
    }

    /// Takes the outcomes of those evaluations.
    pub(crate) fn tell(&mut self, outcomes: &Outcomes) {
        let outcomes = (0..outcomes.scores().len()).map(|index| outcomes.at(index));
        let fresh = |point: &[f64]| Estimate::new(point, self.constraints.count());
        match (self.task.take(), self.belief.clone()) {
            (Some(Task::Contest(mut entrants, favourite)), Some(belief)) => {
                entrants.push(belief);
                let count = entrants.len();
                for (index, outcome) in outcomes.enumerate() {
                    entrants[index % count].add(outcome.score, outcome.constraints);
                }
                for entrant in &entrants[..count - 1] {
                    self.refuge.pool(entrant, entrant.score(&self.constraints).value());
                }
                self.decide(entrants, favourite);
            }
            (Some(Task::Test(Best { point, score: before, constraints: were, .. })), _) => {
                let (mut fresh, mut is_noisy) = (fresh(&point), false);
                fresh.add(before, &were);
                for Outcome { score, constraints, .. } in
                    outcomes.filter(|it| !it.score.is_failed())
                {
                    is_noisy |= differ(score.value(), before.value());
                    is_noisy |= constraints.iter().zip(&were).any(|(&a, &b)| differ(a, b));
                    fresh.add(score, constraints);
                }
                if is_noisy {
                    self.refuge.pool(&fresh, before.value());
                    self.believe(fresh);
                }
            }
            _ => {
                let mut fresh = fresh(&self.best.point);
                outcomes.for_each(|outcome| fresh.add(outcome.score, outcome.constraints));
                if fresh.count() > 1 {
                    self.believe(fresh);
                }
            }
        }
    }

    /// Ends a contest, whose last entrant is the believed point.
    fn decide(&mut self, mut entrants: Vec<Estimate>, favourite: Option<usize>) {
        let rank = |(index, entrant)| self.rank(entrant, favourite == Some(index));
        let ranks: Vec<Score> = entrants.iter().enumerate().map(rank).collect();
        let (winner, holder) = (evo_core::parts::best_of(&ranks), entrants.len() - 1);
        // Where all is noise, means would drift to the middle of the box, and be believed.
        let lead = ranks[holder].gap_to(self.rank(&entrants[winner], false));
        let is_by_value = ranks[holder].is_feasible();
        self.has_seen_a_difference |=
            !is_by_value || lead > CLEARLY * error_between(&entrants[winner], &entrants[holder]);
        self.believe(entrants.swap_remove(if self.has_seen_a_difference {
            winner
        } else {
            holder
        }));
    }

    fn rank(&self, estimate: &Estimate, is_favourite: bool) -> Score {
        let benefit =
            estimate.uncertainties().next().filter(|_| is_favourite).unwrap_or(0.0) * BENEFIT;
        let mut worse = estimate.constraints().to_vec();
        let pooled = self.refuge.deviations().map(|sd| sd / (estimate.count() as f64).sqrt());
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
