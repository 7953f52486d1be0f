//! One search, from its start until no move improves the best point.

use evo_core::Setup;
use evo_core::parts::{Evaluator, best_of};

use super::Moves;
use super::sums::{Effect, Sums};
use crate::point::Point;

/// The most levels of a choice that a round tries, and the most coordinates in all its moves.
const MOST_LEVELS: usize = 40;
const MOST_COORDINATES: usize = 1 << 20;
const ANNEALINGS: usize = 8;
const PAIRS_PER_MOVE: usize = 6;
/// A leap moves the most influential variable by this fraction of its range. The repair that
/// follows starts at this stride.
const LEAP: (f64, f64) = (0.25, 2.0);

pub(super) struct Search {
    pub(super) setup: Setup,
    pub(super) evaluator: Evaluator,
    pub(super) best: Point,
    pub(super) discrete: Vec<usize>,
    pub(super) models: bool,
    /// The single moves from the best point, best first.
    pub(super) effects: Vec<Effect>,
}

pub(super) async fn run(
    Moves { step, thorough, models, .. }: Moves,
    mut setup: Setup,
    mut evaluator: Evaluator,
) {
    evaluator.evaluate_one(&setup.start.take().unwrap_or_default()).await;
    let discrete: Vec<usize> =
        (0..setup.domain.dimension()).filter(|&j| setup.domain.is_integer(j)).collect();
    let counts =
        discrete.iter().filter(|&&j| !setup.domain.is_choice(j)).map(|&j| setup.domain.count(j));
    let mut stride = (step * counts.max().unwrap_or(1) as f64).max(1.0).floor();
    let mut search = Search {
        best: Point::of(&evaluator, 0),
        setup,
        evaluator,
        discrete,
        models,
        effects: Vec::new(),
    };
    let mut is_polished = false;
    loop {
        if search.round(stride).await {
            is_polished = false;
        } else if stride > 1.0 {
            stride = (stride / 2.0).floor();
        } else if !std::mem::replace(&mut is_polished, true) && search.polish().await {
        } else if search.combine().await {
            is_polished = false;
        } else if thorough && search.relax().await {
        } else if thorough && (search.pair().await || search.leap().await) {
            is_polished = false;
        } else {
            return;
        }
    }
}

impl Search {
    /// Evaluates the batch, and returns whether it has a new best point.
    pub(super) async fn evaluate(&mut self) -> bool {
        self.evaluator.evaluate().await;
        let scores = self.evaluator.scores();
        let leader = (!scores.is_empty())
            .then(|| best_of(scores))
            .filter(|&index| scores[index] < self.best.score);
        leader.map(|index| self.best = Point::of(&self.evaluator, index)).is_some()
    }

    /// All single moves, each as a variable and its new value, in random order.
    fn singles(&mut self, stride: f64) -> Vec<(usize, f64)> {
        let (Setup { domain, rng, .. }, mut moves) = (&mut self.setup, Vec::new());
        for &j in &self.discrete {
            let (at, count) = (domain.place(j, self.best.x[j]), domain.count(j));
            if domain.is_choice(j) {
                let mut others: Vec<u64> = (0..count).filter(|&place| place != at).collect();
                rng.shuffle(&mut others);
                moves.extend(
                    others
                        .into_iter()
                        .take(MOST_LEVELS)
                        .map(|place| (j, domain.at_place(j, place))),
                );
            } else {
                let ends = [-stride, stride].map(|way| domain.integer_step(j, self.best.x[j], way));
                moves.extend(
                    ends.into_iter().filter(|&to| domain.place(j, to) != at).map(|to| (j, to)),
                );
            }
        }
        rng.shuffle(&mut moves);
        moves.truncate((MOST_COORDINATES / self.best.x.len()).max(2));
        moves
    }

    /// Tries each single move, and then the combination of those that predict a gain.
    async fn round(&mut self, stride: f64) -> bool {
        let (moves, base) = (self.singles(stride), self.best.clone());
        let batch = self.evaluator.new_batch();
        moves.iter().for_each(|&(j, to)| batch.push(&base.x)[j] = to);
        let has_gained = self.evaluate().await;
        let effect = |(index, (j, to)): (usize, (usize, f64))| {
            let moved = Point::of(&self.evaluator, index);
            let change = |output| {
                if moved.output(output) == base.output(output) {
                    0.0
                } else {
                    moved.output(output) - base.output(output)
                }
            };
            let changes: Vec<f64> = (0..=base.constraints.len()).map(change).collect();
            (changes.iter().all(|change| change.is_finite()) && !moved.score.is_failed())
                .then_some(Effect { j, to, score: moved.score, changes })
        };
        let mut effects: Vec<Effect> = moves.into_iter().enumerate().filter_map(effect).collect();
        effects.sort_by_key(|effect| effect.score);
        let pairs = if base.constraints.is_empty() { 0 } else { 4 * effects.len() };
        let groups = Sums::new(self.setup.constraints, &base, &effects, pairs).greedy();
        self.effects = effects;
        // If the effects of all these moves do not add up, those of fewer moves still may.
        let mut count = groups.len();
        while count > usize::from(has_gained) {
            if self.try_all(&base, [groups[..count].concat()]).await {
                return true;
            }
            count /= 2;
        }
        has_gained
    }

    /// Evaluates each combination of effects from `base`.
    async fn try_all(
        &mut self,
        base: &Point,
        combinations: impl IntoIterator<Item = Vec<usize>>,
    ) -> bool {
        let batch = self.evaluator.new_batch();
        for combination in combinations {
            let x = batch.push(&base.x);
            combination.iter().for_each(|&index| x[self.effects[index].j] = self.effects[index].to);
        }
        self.evaluate().await
    }

    /// Tries combinations found by annealing. Under constraints, a gain may need many moves at
    /// once.
    async fn combine(&mut self) -> bool {
        let (base, measured) = (self.best.clone(), self.effects.len());
        if base.constraints.is_empty() {
            return false;
        }
        let doubles: Vec<Effect> = self.effects.iter().filter_map(|e| self.doubled(e)).collect();
        self.effects.extend(doubles);
        let sums = Sums::new(self.setup.constraints, &base, &self.effects, 0);
        let combinations: Vec<_> =
            (0..ANNEALINGS).filter_map(|_| sums.annealed(&mut self.setup.rng)).collect();
        let has_gained = self.try_all(&base, combinations).await;
        self.effects.truncate(measured);
        has_gained
    }

    /// The predicted effect of moving two values further instead of one: twice the measured effect.
    fn doubled(&self, &Effect { j, to, score, ref changes }: &Effect) -> Option<Effect> {
        let domain = &self.setup.domain;
        let farther = domain.integer_step(j, to, (to - self.best.x[j]).signum());
        let changes = changes.iter().map(|change| 2.0 * change).collect();
        (!domain.is_choice(j) && domain.place(j, farther) != domain.place(j, to))
            .then_some(Effect { j, to: farther, score, changes })
    }

    /// Tries the pairs with the least predicted loss, in case their effects do not add up.
    async fn pair(&mut self) -> bool {
        let (base, most) = (self.best.clone(), PAIRS_PER_MOVE * self.effects.len());
        let pairs = Sums::new(self.setup.constraints, &base, &self.effects, most).pairs;
        for some in pairs.chunks(self.setup.width) {
            if self.try_all(&base, some.iter().map(|pair| pair.1.to_vec())).await {
                return true;
            }
        }
        false
    }

    /// Jumps to a better value regardless of the constraints, and then repairs the violations.
    async fn leap(&mut self) -> bool {
        let base = self.best.clone();
        let gain = |effect: &Effect| -effect.changes[0];
        let most = self.effects.iter().map(gain).fold(0.0, f64::max);
        if base.constraints.is_empty() || base.score.violation() > 0.0 || most == 0.0 {
            return false;
        }
        let (domain, x) = (&self.setup.domain, self.evaluator.new_batch().push(&base.x));
        for effect in self.effects.iter().filter(|e| gain(e) > 0.0 && !domain.is_choice(e.j)) {
            let j = effect.j;
            let places = (LEAP.0 * domain.count(j) as f64 * gain(effect) / most).round();
            x[j] = domain.integer_step(j, base.x[j], places.copysign(effect.to - base.x[j]));
        }
        self.evaluator.evaluate().await;
        self.best = Point::of(&self.evaluator, 0);
        while self.round(LEAP.1).await {}
        while self.round(1.0).await || self.combine().await {}
        let has_gained = self.best.score < base.score;
        if !has_gained {
            self.best = base;
        }
        has_gained
    }
}
