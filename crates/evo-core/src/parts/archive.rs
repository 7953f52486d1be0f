use crate::{Batch, Outcomes, Score};

/// A bounded store of evaluated points and their outcomes. Once it is full, a new point replaces
/// the oldest one, except that the best point is always kept.
#[derive(Debug, Clone)]
pub struct Archive {
    points: Batch,
    constraints: Batch,
    scores: Vec<Score>,
    capacity: usize,
    best: usize,
    /// The index that was written last.
    newest: usize,
}

impl Archive {
    /// An empty archive for up to `capacity` points, each with `dimension` coordinates and this
    /// many `constraints`. A capacity below 2 counts as 2. Memory is allocated as the archive
    /// fills.
    pub fn new(dimension: usize, constraints: usize, capacity: usize) -> Self {
        Self {
            points: Batch::new(dimension),
            constraints: Batch::new(constraints),
            scores: Vec::new(),
            capacity: capacity.max(2),
            best: 0,
            newest: 0,
        }
    }

    /// The score of each point.
    pub fn scores(&self) -> &[Score] {
        &self.scores
    }

    /// Point `index`.
    pub fn point(&self, index: usize) -> &[f64] {
        &self.points[index]
    }

    /// The constraint values of point `index`.
    pub fn constraints(&self, index: usize) -> &[f64] {
        &self.constraints[index]
    }

    /// Each point with its score and its constraint values.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&[f64], Score, &[f64])> {
        (0..self.scores.len()).map(|i| (self.point(i), self.scores[i], self.constraints(i)))
    }

    /// Adds a point.
    pub fn push(&mut self, point: &[f64], score: Score, constraints: &[f64]) {
        if self.scores.len() < self.capacity {
            self.newest = self.scores.len();
            self.points.push(point);
            self.constraints.push(constraints);
            self.scores.push(score);
        } else {
            let after = |place: usize| (place + 1) % self.capacity;
            let oldest = after(self.newest);
            self.newest = if oldest == self.best { after(oldest) } else { oldest };
            self.points[self.newest].copy_from_slice(point);
            self.constraints[self.newest].copy_from_slice(constraints);
            self.scores[self.newest] = score;
        }
        if score < self.scores[self.best] {
            self.best = self.newest;
        }
    }

    /// Adds all points of an evaluated batch.
    pub fn extend(&mut self, batch: &Batch, outcomes: &Outcomes) {
        for (index, (point, &score)) in batch.iter().zip(outcomes.scores()).enumerate() {
            self.push(point, score, outcomes.constraints(index));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_oldest_goes_and_the_best_stays() {
        let mut archive = Archive::new(1, 1, 3);
        for value in [5.0, 1.0, 6.0, 7.0, 8.0, 9.0] {
            archive.push(&[value], Score::new(value, 0.0), &[-value]);
        }
        let kept: Vec<_> =
            archive.iter().map(|(x, score, g)| (x[0], score.value(), g[0])).collect();
        assert_eq!(kept, [(9.0, 9.0, -9.0), (1.0, 1.0, -1.0), (8.0, 8.0, -8.0)]);
    }
}
