use crate::{Batch, Outcomes, Score, vector};

/// Points with their scores.
#[derive(Debug, Clone)]
pub struct Population {
    points: Batch,
    scores: Vec<Score>,
    best: usize,
}

impl Population {
    /// An empty population of points with `dimension` coordinates.
    pub fn new(dimension: usize) -> Self {
        Self { points: Batch::new(dimension), scores: Vec::new(), best: 0 }
    }

    /// How many members there are.
    #[inline]
    pub fn len(&self) -> usize {
        self.scores.len()
    }

    /// Whether there are no members.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.scores.is_empty()
    }

    /// Removes all members and keeps the memory.
    pub fn clear(&mut self) {
        self.points.clear();
        self.scores.clear();
        self.best = 0;
    }

    /// The point of member `index`.
    #[inline(always)]
    pub fn point(&self, index: usize) -> &[f64] {
        &self.points[index]
    }

    /// The score of each member.
    #[inline]
    pub fn scores(&self) -> &[Score] {
        &self.scores
    }

    /// The index of the best member. On a tie, the member that was already best stays best.
    #[inline]
    pub fn best(&self) -> usize {
        self.best
    }

    /// The point of the best member.
    #[inline(always)]
    pub fn best_point(&self) -> &[f64] {
        self.point(self.best)
    }

    /// The score of the best member.
    #[inline]
    pub fn best_score(&self) -> Score {
        self.scores[self.best]
    }

    /// The index of the worst member; the last one on a tie.
    pub fn worst(&self) -> usize {
        (0..self.len()).max_by_key(|&index| self.scores[index]).unwrap_or(0)
    }

    /// Adds a member.
    #[inline]
    pub fn push(&mut self, point: &[f64], score: Score) {
        self.points.push(point);
        self.scores.push(score);
        if score < self.best_score() {
            self.best = self.len() - 1;
        }
    }

    /// Adds all points of an evaluated batch.
    pub fn extend(&mut self, batch: &Batch, outcomes: &Outcomes) {
        for (point, &score) in batch.iter().zip(outcomes.scores()) {
            self.push(point, score);
        }
    }

    /// Replaces member `index`, even if the new score is worse.
    #[inline]
    pub fn replace(&mut self, index: usize, point: &[f64], score: Score) {
        let record = self.best_score();
        self.points[index].copy_from_slice(point);
        self.scores[index] = score;
        if score < record {
            self.best = index;
        } else if index == self.best && record < score {
            self.best = best_of(&self.scores);
        }
    }

    /// Replaces member `index` if `score` is strictly better, and returns whether it did.
    #[inline]
    pub fn offer(&mut self, index: usize, point: &[f64], score: Score) -> bool {
        let better = score < self.scores[index];
        if better {
            self.replace(index, point, score);
        }
        better
    }

    /// Replaces all members by those of `source` at `indices`, in that order.
    pub fn select(&mut self, source: &Self, indices: &[usize]) {
        self.clear();
        for &index in indices {
            self.push(source.point(index), source.scores[index]);
        }
    }
}

/// The index of the best score; the first one on a tie.
pub fn best_of(scores: &[Score]) -> usize {
    (0..scores.len()).min_by_key(|&index| scores[index]).unwrap_or(0)
}

/// Fills `order` with the indices of `scores`, best first. Ties keep their order.
pub fn rank(scores: &[Score], order: &mut Vec<usize>) {
    order.clear();
    if (8..=MAX_FOR_COUNTING).contains(&scores.len()) && scores.iter().all(|s| s.is_feasible()) {
        return rank_by_counting(scores, order);
    }
    order.extend(0..scores.len());
    order.sort_unstable_by_key(|&index| (scores[index], index));
}

/// Up to this many scores, comparing every pair in vector registers is faster than sorting.
const MAX_FOR_COUNTING: usize = 128;

/// Ranks feasible scores by counting the better ones. Tied scores take consecutive ranks.
fn rank_by_counting(scores: &[Score], order: &mut Vec<usize>) {
    let (mut values, mut places) = ([0.0; MAX_FOR_COUNTING], [[0_u64; 8]; MAX_FOR_COUNTING / 8]);
    values.iter_mut().zip(scores).for_each(|(value, score)| *value = score.value());
    let blocks = &values.as_chunks::<8>().0[..scores.len().div_ceil(8)];
    vector::dispatch(
        #[inline(always)]
        || {
            for (block, places) in blocks.iter().zip(&mut places) {
                let mut better = [0; 8];
                for other in scores {
                    for lane in 0..8 {
                        better[lane] += u64::from(other.value() < block[lane]);
                    }
                }
                *places = better;
            }
        },
    );
    let mut ties = [0_u8; MAX_FOR_COUNTING];
    order.resize(scores.len(), 0);
    for (index, &place) in places.as_flattened()[..scores.len()].iter().enumerate() {
        order[place as usize + usize::from(ties[place as usize])] = index;
        ties[place as usize] += 1;
    }
}

/// Fills `weights` with a number for each score, from 1 for the best to 0 for the worst.
///
/// Feasible scores are scaled linearly by value, and infeasible ones by violation. If both kinds
/// are present, the feasible ones get 0.5 to 1. Failures get 0, but if all scores are failures,
/// their [guides](Score::guide) are used. If all scores are equal, they get 1.
pub fn goodness(scores: &[Score], weights: &mut Vec<f64>) {
    let all_failed = scores.iter().all(|score| score.is_failed());
    let scores = || scores.iter().map(|&score| if all_failed { score.guide() } else { score });
    // Halved, so that no difference overflows.
    let measure = |s: Score| 0.5 * if s.is_feasible() { s.value() } else { s.violation() };
    let mut ranges = [(f64::INFINITY, f64::NEG_INFINITY); 2];
    for score in scores().filter(|score| !score.is_failed()) {
        let (least, greatest) = &mut ranges[usize::from(score.is_feasible())];
        (*least, *greatest) = (least.min(measure(score)), greatest.max(measure(score)));
    }
    let mixed = ranges.iter().all(|(least, greatest)| least <= greatest);
    weights.clear();
    weights.extend(scores().map(|score| {
        let (least, greatest) = ranges[usize::from(score.is_feasible())];
        let place =
            if least < greatest { (greatest - measure(score)) / (greatest - least) } else { 1.0 };
        match (score.is_failed(), mixed, score.is_feasible()) {
            (true, ..) => 0.0,
            (_, false, _) => place,
            (_, true, true) => 0.5 + 0.5 * place,
            (_, true, false) => 0.25 * place,
        }
    }));
}

#[cfg(test)]
mod tests {
    use super::*;

    fn feasible(value: f64) -> Score {
        Score::new(value, 0.0)
    }

    #[test]
    fn the_best_is_found_again_when_it_worsens() {
        let mut population = Population::new(1);
        for value in [3.0, 1.0, 2.0] {
            population.push(&[value], feasible(value));
        }
        assert_eq!((population.best(), population.worst()), (1, 0));
        assert!(!population.offer(1, &[9.0], feasible(1.0)));
        population.replace(1, &[9.0], feasible(9.0));
        assert_eq!((population.best_point(), population.worst()), (&[2.0][..], 1));
    }

    #[test]
    fn ranks_are_those_of_a_stable_sort_at_every_size() {
        let (mut rng, mut order) = (crate::Rng::new(1), Vec::new());
        for size in 0..150 {
            let scores: Vec<Score> = (0..size).map(|_| feasible(rng.index(40) as f64)).collect();
            let mut sorted: Vec<usize> = (0..size).collect();
            sorted.sort_by_key(|&index| scores[index]);
            rank(&scores, &mut order);
            assert_eq!(order, sorted);
        }
    }

    #[test]
    fn goodness_keeps_the_order_at_any_scale() {
        let mut weights = Vec::new();
        goodness(&[feasible(f64::MAX), feasible(0.0), feasible(f64::MIN)], &mut weights);
        assert_eq!(weights, [0.0, 0.5, 1.0]);
        let infeasible = |violation| Score::new(-9.0, violation);
        let mixed = [feasible(1.0), feasible(5.0), infeasible(1.0), infeasible(2.0), Score::FAILED];
        goodness(&mixed, &mut weights);
        assert_eq!(weights, [1.0, 0.5, 0.25, 0.0, 0.0]);
    }
}
