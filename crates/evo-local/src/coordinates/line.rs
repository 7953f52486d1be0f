//! A global search in one variable.

use evo_core::math::square;
use evo_core::{Domain, Rng, Score};

/// This many points are spread evenly before any is refined.
const SPREAD: usize = 4;
/// The most consecutive steps of parabolic interpolation.
const MOST_REFINEMENTS: usize = 6;

pub(super) struct Line {
    /// The samples, sorted by position.
    samples: Vec<(f64, Score)>,
    best: (f64, Score),
    /// Each sample's height above the best one.
    heights: Vec<f64>,
    refinements: usize,
}

/// The lowest point of the parabola through three points, if it opens upward.
pub(crate) fn vertex([a, b, c]: [(f64, f64); 3]) -> Option<(f64, f64)> {
    let (left, right) = ((b.1 - a.1) / (b.0 - a.0), (c.1 - b.1) / (c.0 - b.0));
    let bend = (right - left) / (c.0 - a.0);
    let slope = left + bend * (b.0 - a.0);
    let lowest = (b.0 - slope / (2.0 * bend), b.1 - slope * (slope / (4.0 * bend)));
    (bend > 0.0 && lowest.0.is_finite() && lowest.1.is_finite()).then_some(lowest)
}

impl Line {
    /// A line with one sample, and capacity for `more`.
    pub(super) fn new(x: f64, score: Score, more: usize) -> Self {
        let mut samples = Vec::with_capacity(1 + more);
        samples.push((x, score));
        Self { samples, best: (x, score), heights: Vec::with_capacity(1 + more), refinements: 0 }
    }

    pub(super) fn best(&self) -> (f64, Score) {
        self.best
    }

    /// Adds a sample, and returns whether it is the new best.
    pub(super) fn insert(&mut self, x: f64, score: Score) -> bool {
        if let Err(place) = self.samples.binary_search_by(|sample| sample.0.total_cmp(&x)) {
            self.samples.insert(place, (x, score));
        }
        let better = score < self.best.1;
        if better {
            self.best = (x, score);
        }
        better
    }

    /// The next value to try for coordinate `j`, or `None` if nothing is left to learn.
    pub(super) fn propose(&mut self, domain: &Domain, j: usize, rng: &mut Rng) -> Option<f64> {
        let snap = |x: f64| if domain.is_integer(j) { domain.integer_step(j, x, 0.0) } else { x };
        if domain.is_choice(j) {
            let (count, first) = (domain.count(j), rng.index(domain.count(j) as usize) as u64);
            let is_new =
                |place: &u64| self.samples.iter().all(|sample| domain.place(j, sample.0) != *place);
            return (first..first + count)
                .map(|place| place % count)
                .find(is_new)
                .map(|place| domain.at_place(j, place));
        }
        let typical = self.measure();
        let is_new = |x: &f64| self.samples.iter().all(|sample| snap(sample.0) != *x);
        let refining = self.samples.len() >= SPREAD && self.refinements < MOST_REFINEMENTS;
        let refined =
            refining.then(|| self.refine(typical).or_else(|| self.downhill_bound(domain, j)));
        let refined = refined.flatten().map(snap).filter(is_new);
        self.refinements = if refined.is_some() { self.refinements + 1 } else { 0 };
        // Split a gap off its middle, so that round numbers are not favoured.
        let share = rng.between(0.45, 0.55);
        refined.or_else(|| {
            let (lower, upper) = domain.focused(j);
            let gaps = self.gaps(lower, upper, typical);
            let places =
                gaps.map(|(from, to, difficulty)| (snap(from + share * (to - from)), difficulty));
            let open = places.filter(|(x, difficulty)| {
                (0.0..f64::INFINITY).contains(difficulty) && (!domain.is_integer(j) || is_new(x))
            });
            open.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(x, _)| x)
        })
    }

    /// Sets `heights`, and returns a typical height. A sample that cannot be compared with the best
    /// by value, such as a failure, gets the greatest height.
    fn measure(&mut self) -> f64 {
        self.heights.clear();
        self.heights.extend(self.samples.iter().map(|sample| sample.1.gap_to(self.best.1)));
        let known =
            || self.heights.iter().copied().filter(|height| height.is_finite() && *height > 0.0);
        let highest = known().reduce(f64::max).unwrap_or(1.0);
        let typical = square(known().map(f64::sqrt).sum::<f64>() / known().count().max(1) as f64);
        self.heights
            .iter_mut()
            .filter(|height| !height.is_finite())
            .for_each(|height| *height = highest);
        if typical > 0.0 { typical } else { 1.0 }
    }

    /// The lowest vertex of the parabolas through each local minimum and its neighbours, if that
    /// vertex predicts an improvement.
    fn refine(&self, typical: f64) -> Option<f64> {
        let point = |i: usize| (self.samples[i].0, self.heights[i]);
        let is_dip = |&i: &usize| self.heights[i] <= self.heights[i - 1].min(self.heights[i + 1]);
        let vertices = (1..self.samples.len() - 1)
            .filter(is_dip)
            .filter_map(|i| vertex([point(i - 1), point(i), point(i + 1)]));
        let (x, height) = vertices.min_by(|a, b| a.1.total_cmp(&b.1))?;
        (height < -1e-14 * typical).then_some(x)
    }

    /// The bound toward which the samples fall, if they are monotonic.
    fn downhill_bound(&self, domain: &Domain, j: usize) -> Option<f64> {
        let (lower, upper) = domain.focused(j);
        let rises = self.heights.is_sorted_by(|a, b| a < b);
        let falls = self.heights.is_sorted_by(|a, b| a > b);
        (rises || falls).then_some(if rises { lower } else { upper })
    }

    /// Each gap between samples, or between a sample and a bound, with its difficulty as in STEP:
    /// how sharply the function would have to curve there to get below the best value.
    fn gaps(&self, lower: f64, upper: f64, typical: f64) -> impl Iterator<Item = (f64, f64, f64)> {
        let last = self.samples.len() - 1;
        let root = move |i: usize| (self.heights[i] / typical + 0.01).sqrt();
        (0..=last + 1).map(move |i| {
            let from = if i == 0 { lower } else { self.samples[i - 1].0 };
            let to = if i > last { upper } else { self.samples[i].0 };
            let roots =
                if last + 1 < SPREAD { 1.0 } else { root(i.saturating_sub(1)) + root(i.min(last)) };
            (from, to, roots * (upper - lower) / (to - from))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parabola_is_found_from_three_points() {
        assert_eq!(vertex([(0.0, 10.0), (1.0, 4.0), (4.0, 10.0)]), Some((2.0, 2.0)));
        assert_eq!(vertex([(0.0, 0.0), (1.0, 4.0), (4.0, 0.0)]), None);
    }
}
