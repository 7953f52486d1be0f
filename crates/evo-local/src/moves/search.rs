//! One search, from its start until no move gains.

use evo_core::parts::{Evaluator, best_of};
use evo_core::{Algorithm, Score, Setup};

use super::Moves;
use super::sums::{Effect, Sums};
use crate::QuasiNewton;
use crate::point::Point;

/// A round tries at most so many levels of a choice, and moves of so many coordinates in all.
const MOST_LEVELS: usize = 40;
const MOST_COORDINATES: usize = 1 << 20;
const ANNEALINGS: usize = 3;
const PAIRS_A_MOVE: usize = 6;
/// The first step over the reals, as a share of the box.
const FIRST_STEP: f64 = 0.1;
/// A descent goes on while an iteration gains this share of its gains so far, or of the gap to a rival.
const PACE: (f64, f64) = (0.01, 0.5);

struct Search {
    setup: Setup,
    evaluator: Evaluator,
    best: Point,
    whole: Vec<usize>,
    /// The single moves from the best point, best first.
    effects: Vec<Effect>,
}

pub(super) async fn run(
    Moves { step, thorough, .. }: Moves,
    mut setup: Setup,
    mut evaluator: Evaluator,
) {
    evaluator.evaluate_one(&setup.start.take().unwrap_or_default()).await;
    let whole: Vec<usize> =
        (0..setup.domain.dimension()).filter(|&j| setup.domain.is_integer(j)).collect();
    let counts =
        whole.iter().filter(|&&j| !setup.domain.is_choice(j)).map(|&j| setup.domain.count(j));
    let mut stride = (step * counts.max().unwrap_or(1) as f64).max(1.0).floor();
    let mut search =
        Search { best: Point::of(&evaluator, 0), setup, evaluator, whole, effects: Vec::new() };
    let mut is_polished = false;
    loop {
        if search.round(stride).await {
            is_polished = false;
        } else if stride > 1.0 {
            stride = (stride / 2.0).floor();
        } else if !std::mem::replace(&mut is_polished, true) && search.polish().await {
        } else if search.combine().await
            || (thorough && (search.relax().await || search.pair().await))
        {
            is_polished = false;
        } else {
            return;
        }
    }
}

impl Search {
    fn reals(&self) -> usize {
        self.best.x.len() - self.whole.len()
    }

    /// Evaluates the batch, and says whether it has a new best point.
    async fn evaluate(&mut self) -> bool {
        self.evaluator.evaluate().await;
        let scores = self.evaluator.scores();
        let leader = (!scores.is_empty())
            .then(|| best_of(scores))
            .filter(|&index| scores[index] < self.best.score);
        leader.map(|index| self.best = Point::of(&self.evaluator, index)).is_some()
    }

    /// Each whole variable with each value that is a move away, in random order.
    fn singles(&mut self, stride: f64) -> Vec<(usize, f64)> {
        let (Setup { domain, rng, .. }, mut moves) = (&mut self.setup, Vec::new());
        for &j in &self.whole {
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

    /// Tries each single move, and then those together that promise a gain.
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
        // Where effects do not add up, fewer of them may still.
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

    /// Under constraints, a gain may take many moves at once.
    async fn combine(&mut self) -> bool {
        let base = self.best.clone();
        let sums = Sums::new(self.setup.constraints, &base, &self.effects, 0);
        let tries = if base.constraints.is_empty() { 0 } else { ANNEALINGS };
        let combinations: Vec<_> =
            (0..tries).filter_map(|_| sums.annealed(&mut self.setup.rng)).collect();
        self.try_all(&base, combinations).await
    }

    /// Tries the pairs that should lose least, in case their effects do not add up.
    async fn pair(&mut self) -> bool {
        let (base, most) = (self.best.clone(), PAIRS_A_MOVE * self.effects.len());
        let pairs = Sums::new(self.setup.constraints, &base, &self.effects, most).pairs;
        for some in pairs.chunks(self.setup.width) {
            if self.try_all(&base, some.iter().map(|pair| pair.1.to_vec())).await {
                return true;
            }
        }
        false
    }

    /// Polishes the reals roughly, and says whether that has gained.
    async fn polish(&mut self) -> bool {
        let before = self.best.score;
        if self.reals() > 0 {
            self.descend(self.best.clone(), None).await;
        }
        self.best.score < before
    }

    /// Polishes the reals after each single move, until one gains.
    async fn relax(&mut self) -> bool {
        let before = self.best.score;
        for index in 0..if self.reals() > 0 { self.effects.len() } else { 0 } {
            let (Effect { j, to, score, changes }, mut moved) =
                (&self.effects[index], self.best.clone());
            (moved.x[*j], moved.score) = (*to, *score);
            moved.constraints.iter_mut().zip(&changes[1..]).for_each(|(g, change)| *g += change);
            self.descend(moved, Some(before)).await;
            if self.best.score < before {
                return true;
            }
        }
        false
    }

    /// Descends over the reals while that gains enough: beside what it has gained already or, if it
    /// has a `rival`, beside the gap to that.
    async fn descend(&mut self, from: Point, rival: Option<Score>) {
        let (mut setup, descent) =
            (self.setup.fork(), QuasiNewton { step: FIRST_STEP, restarts: false });
        (setup.start, setup.width) = (Some(from.x.clone()), 1);
        let Ok(mut descent) = descent.start(setup) else { return };
        // Under constraints a descent may leave the feasible region for a while.
        let iterations = if from.constraints.is_empty() { 1 } else { 3 };
        let (mut spent, mut reviewed, mut reached, mut is_first) =
            (0, from.score, from.score, true);
        loop {
            descent.ask(self.evaluator.new_batch(), 0.0);
            if std::mem::take(&mut is_first) {
                let mut known = evo_core::Outcomes::default();
                known.push(from.score, &from.constraints);
                descent.tell(self.evaluator.batch(), &known);
                continue;
            }
            self.evaluate().await;
            let Some(&best) = self.evaluator.scores().iter().min() else { return };
            descent.tell(self.evaluator.batch(), self.evaluator.outcomes());
            (spent, reached) = (spent + self.evaluator.batch().len(), reached.min(best));
            if spent >= iterations * (self.reals() + 3) {
                let needed = match rival.filter(|&rival| rival < reached) {
                    Some(rival) => {
                        PACE.1
                            * Some(reached.gap_to(rival))
                                .filter(|gap| gap.is_finite())
                                .unwrap_or(reached.violation())
                    }
                    None if self.whole.is_empty() => 0.0,
                    None => {
                        PACE.0
                            * Some(from.score.gap_to(reached))
                                .filter(|gain| gain.is_finite())
                                .unwrap_or(0.0)
                    }
                };
                if reviewed.gap_to(reached) <= needed {
                    return;
                }
                (spent, reviewed) = (0, reached);
            }
        }
    }
}
