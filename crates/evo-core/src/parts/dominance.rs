//! A k-d tree over the objective values of a Pareto front. It finds the points that dominate a new
//! point, and the points that the new one dominates, without visiting most of the others.

/// A leaf is split when it has more points than this.
const LEAF: usize = 24;

pub(super) fn covers(a: &[f64], b: &[f64]) -> bool {
    a.iter().zip(b).fold(true, |all, (a, b)| all & (a <= b))
}

#[derive(Debug, Clone)]
pub(super) struct Tree {
    /// The corners of the bounding box of all points. The box does not shrink when one is removed.
    least: Vec<f64>,
    most: Vec<f64>,
    /// The objective along which this node is split.
    axis: usize,
    /// The objective values of a leaf's points, one point after another.
    values: Vec<f64>,
    /// For an inner node: the split value, and the subtrees below it and at or above it.
    halves: Option<Box<(f64, [Tree; 2])>>,
}

impl Tree {
    /// A balanced tree of the points whose `values` are laid end to end.
    pub(super) fn new(objectives: usize, axis: usize, values: Vec<f64>) -> Self {
        let (least, most) = (vec![f64::INFINITY; objectives], vec![f64::NEG_INFINITY; objectives]);
        let mut tree = Self { least, most, axis, values: Vec::new(), halves: None };
        values.chunks_exact(objectives).for_each(|point| tree.enclose(point));
        tree.values = values;
        tree.split();
        tree
    }

    fn enclose(&mut self, point: &[f64]) {
        for ((least, most), &value) in self.least.iter_mut().zip(&mut self.most).zip(point) {
            (*least, *most) = (least.min(value), most.max(value));
        }
    }

    fn split(&mut self) {
        let k = self.least.len();
        if self.values.len() <= LEAF * k {
            return;
        }
        let mut points: Vec<&[f64]> = self.values.chunks_exact(k).collect();
        let middle = points.len() / 2;
        points.select_nth_unstable_by(middle, |a, b| a[self.axis].total_cmp(&b[self.axis]));
        let halves = [&points[..middle], &points[middle..]];
        let halves = halves.map(|half| Self::new(k, (self.axis + 1) % k, half.concat()));
        self.halves = Some(Box::new((points[middle][self.axis], halves)));
        self.values = Vec::new();
    }

    pub(super) fn insert(&mut self, point: &[f64]) {
        self.enclose(point);
        match self.halves.as_deref_mut() {
            Some((split, halves)) => halves[usize::from(point[self.axis] >= *split)].insert(point),
            None => {
                self.values.extend(point);
                self.split();
            }
        }
    }

    /// Whether some point in the tree is at least as good as `point` in every objective.
    pub(super) fn covers(&self, point: &[f64]) -> bool {
        covers(&self.least, point)
            && match self.halves.as_deref() {
                Some((_, halves)) => halves.iter().any(|half| half.covers(point)),
                None => self.values.chunks_exact(point.len()).any(|other| covers(other, point)),
            }
    }

    /// Removes the points that `point` dominates, and calls `removed` with each of them.
    pub(super) fn remove_covered(&mut self, point: &[f64], removed: &mut impl FnMut(&[f64])) {
        if !covers(point, &self.most) {
            return;
        }
        if let Some((_, halves)) = self.halves.as_deref_mut() {
            return halves.iter_mut().for_each(|half| half.remove_covered(point, removed));
        }
        let k = point.len();
        for start in (0..self.values.len()).step_by(k).rev() {
            if covers(point, &self.values[start..start + k]) {
                removed(&self.values[start..start + k]);
                self.values.drain(start..start + k);
            }
        }
    }
}
