use std::collections::BTreeMap;

use super::dominance::{Tree, covers};
use crate::Batch;

/// The capacity for two objectives and for more. More objectives need more points to reach the same
/// hypervolume.
const MAX_POINTS: (usize, usize) = (2_000, 10_000);
const MAX_NUMBERS: usize = 1 << 23;
/// Thinning reduces the front to about this fraction of its capacity, or less.
const THINNED: f64 = 0.8;

/// A Pareto front: the feasible points that no other point dominates, sorted by the first
/// objective. Until a feasible point is found, it holds the point with the smallest violation.
///
/// It holds up to 2,000 points for two objectives and up to 10,000 for more, or fewer if the points
/// are very large. When it is full it thins out crowded regions, but keeps the best point in each
/// objective.
#[derive(Debug, Clone)]
pub struct Pareto {
    objectives: usize,
    dimension: usize,
    capacity: usize,
    violation: f64,
    /// The index of each point in `values` and `rows`, sorted by the first objective.
    places: Vec<u32>,
    values: Batch,
    rows: Batch,
    /// Used for more than two objectives. To keep the tree balanced, it is rebuilt when `entries`
    /// reaches `rebuild_at`.
    tree: Option<Tree>,
    rebuild_at: u64,
    free: Vec<u32>,
    entries: u64,
}

impl Pareto {
    /// An empty front for points of `dimension` coordinates. Each point is stored with `rest` extra
    /// numbers for the caller's use.
    pub fn new(objectives: usize, dimension: usize, rest: usize) -> Self {
        let most = if objectives == 2 { MAX_POINTS.0 } else { MAX_POINTS.1 };
        Self {
            objectives,
            dimension,
            capacity: (MAX_NUMBERS / (1 + dimension + rest)).clamp(100, most),
            violation: f64::INFINITY,
            values: Batch::new(objectives),
            tree: None,
            rebuild_at: 0,
            places: Vec::new(),
            rows: Batch::new(dimension + rest),
            free: Vec::new(),
            entries: 0,
        }
    }

    /// How many points there are.
    #[inline]
    pub fn len(&self) -> usize {
        self.places.len()
    }

    /// Whether the front is empty, which it is until an evaluation succeeds.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.places.is_empty()
    }

    /// The violation of its points: 0 if they are feasible, and infinite if there are none.
    pub fn violation(&self) -> f64 {
        self.violation
    }

    /// How many points have ever been added, including those that were removed later.
    pub fn entries(&self) -> u64 {
        self.entries
    }

    /// The objective values of point `index`.
    #[inline]
    pub fn values(&self, index: usize) -> &[f64] {
        &self.values[self.places[index] as usize]
    }

    /// Point `index`.
    #[inline]
    pub fn point(&self, index: usize) -> &[f64] {
        &self.rows[self.places[index] as usize][..self.dimension]
    }

    /// The extra numbers that were stored with point `index`.
    pub fn rest(&self, index: usize) -> &[f64] {
        &self.rows[self.places[index] as usize][self.dimension..]
    }

    /// The least and the greatest value of each objective.
    pub fn ranges(&self) -> Vec<(f64, f64)> {
        let range = |k: usize| {
            let column = (0..self.len()).map(|index| self.values(index)[k]);
            column.fold((f64::INFINITY, f64::NEG_INFINITY), |(least, most), x| {
                (least.min(x), most.max(x))
            })
        };
        (0..self.objectives).map(range).collect()
    }

    /// Adds a point unless another is at least as good in all `values`, and returns whether it was
    /// added. A `violation` that is not finite marks a failure.
    ///
    /// The `pieces`, joined end to end, are the point's coordinates followed by its extra numbers.
    pub fn offer<const N: usize>(
        &mut self,
        values: &[f64],
        violation: f64,
        pieces: [&[f64]; N],
    ) -> bool {
        if violation < self.violation {
            self.violation = violation;
            self.keep(|_| false);
        } else if violation != 0.0 {
            return false;
        }
        if !(if self.objectives == 2 {
            self.make_room_in_order(values)
        } else {
            self.make_room_by_tree(values)
        }) {
            return false;
        }
        let place = self.free.pop().unwrap_or_else(|| {
            self.values.add();
            self.rows.add();
            self.rows.len() as u32 - 1
        });
        self.values[place as usize].copy_from_slice(values);
        let mut room = &mut self.rows[place as usize];
        for piece in pieces {
            let (head, tail) = room.split_at_mut(piece.len());
            head.copy_from_slice(piece);
            room = tail;
        }
        self.places.insert(self.count_below(|first| first < values[0]), place);
        self.entries += 1;
        if self.len() > self.capacity {
            self.thin();
        }
        true
    }

    /// Removes the points that `values` dominates, or returns `false` if a point is at least as
    /// good. With two objectives the second falls as the first rises, so only neighbours matter.
    fn make_room_in_order(&mut self, values: &[f64]) -> bool {
        let after = self.count_below(|first| first <= values[0]);
        if after.checked_sub(1).is_some_and(|before| covers(self.values(before), values)) {
            return false;
        }
        let at = self.count_below(|first| first < values[0]);
        let end = (at..self.len()).find(|&i| self.values(i)[1] < values[1]).unwrap_or(self.len());
        self.free.extend(self.places.drain(at..end));
        true
    }

    /// Like `make_room_in_order`, for any number of objectives.
    fn make_room_by_tree(&mut self, values: &[f64]) -> bool {
        let mut tree =
            self.tree.take().filter(|_| self.entries < self.rebuild_at).unwrap_or_else(|| {
                self.rebuild_at = self.entries + 50 + self.len() as u64 / 2;
                let all = (0..self.len()).flat_map(|index| self.values(index)).copied().collect();
                Tree::new(self.objectives, 0, all)
            });
        let is_new = !tree.covers(values);
        if is_new {
            tree.remove_covered(values, &mut |beaten| {
                let at = self.count_below(|first| first < beaten[0]);
                if let Some(index) = (at..self.len()).find(|&index| self.values(index) == beaten) {
                    self.free.push(self.places.remove(index));
                }
            });
            tree.insert(values);
        }
        self.tree = Some(tree);
        is_new
    }

    /// Counts the points whose first objective satisfies `is_below`, by binary search.
    fn count_below(&self, is_below: impl Fn(f64) -> bool) -> usize {
        let (mut least, mut most) = (0, self.len());
        while least < most {
            let middle = least.midpoint(most);
            (least, most) =
                if is_below(self.values(middle)[0]) { (middle + 1, most) } else { (least, middle) };
        }
        least
    }

    fn keep(&mut self, stays: impl Fn(usize) -> bool) {
        let mut indices = 0..;
        self.free.extend(self.places.extract_if(.., |_| !indices.next().is_some_and(&stays)));
        self.tree = None;
    }

    /// Finds the finest grid with few enough occupied cells, and keeps one point per cell.
    fn thin(&mut self) {
        let (ranges, mut fine, mut coarse) = (self.ranges(), 1e7_f64, 1.0_f64);
        let mut stays = self.best_per_cell(&ranges, coarse);
        for _ in 0..9 {
            let cells = (fine * coarse).sqrt();
            let best_per_cell = self.best_per_cell(&ranges, cells);
            if best_per_cell.len() as f64 > THINNED * self.capacity as f64 {
                fine = cells;
            } else {
                (coarse, stays) = (cells, best_per_cell);
            }
        }
        let best = |k: usize| {
            (0..self.len()).min_by(|&a, &b| self.values(a)[k].total_cmp(&self.values(b)[k]))
        };
        stays.extend((0..self.objectives).filter_map(best));
        stays.sort_unstable();
        self.keep(|index| stays.binary_search(&index).is_ok());
    }

    /// For each cell of a grid with `cells` cells per side, the point with the smallest sum of
    /// normalized objectives.
    fn best_per_cell(&self, ranges: &[(f64, f64)], cells: f64) -> Vec<usize> {
        let mut best_per_cell: BTreeMap<u64, (f64, usize)> = BTreeMap::new();
        for index in 0..self.len() {
            let (mut cell, mut sum) = (0, 0.0);
            for (value, (least, most)) in self.values(index).iter().zip(ranges) {
                let share = (value - least) / (most - least).max(f64::MIN_POSITIVE);
                (cell, sum) =
                    (super::memo::mixed(cell, (0.999 * share * cells) as u64), sum + share);
            }
            let leader = best_per_cell.entry(cell).or_insert((sum, index));
            *leader = if sum < leader.0 { (sum, index) } else { *leader };
        }
        best_per_cell.into_values().map(|(_, index)| index).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Rng;

    #[test]
    fn it_holds_exactly_the_points_that_none_dominates() {
        let mut rng = Rng::new(1);
        for k in 2..=4 {
            let mut front = Pareto::new(k, k, 0);
            let mut draw = || {
                let mut values: Vec<f64> = (0..k).map(|_| rng.index(24) as f64).collect();
                values[0] = values[0] / 4.0 - values[1..].iter().sum::<f64>();
                values
            };
            let mut all: Vec<Vec<f64>> = (0..900).map(|_| draw()).collect();
            assert!(front.offer(&all[0], 2.0, [&all[0]]) && !front.offer(&all[1], 3.0, [&all[1]]));
            all.iter().for_each(|values| _ = front.offer(values, 0.0, [values]));
            all.sort_by(|a, b| a.partial_cmp(b).unwrap());
            all.dedup();
            let is_free = |a: &&Vec<f64>| all.iter().filter(|b| covers(b, a)).count() == 1;
            let mut held: Vec<_> = (0..front.len()).map(|i| front.point(i)).collect();
            held.sort_by(|a, b| a.partial_cmp(b).unwrap());
            assert_eq!(held, all.iter().filter(is_free).collect::<Vec<_>>());
        }
    }

    #[test]
    fn a_full_one_keeps_its_ends_and_leaves_no_wide_gap() {
        let (mut front, mut rng) = (Pareto::new(2, 0, 0), Rng::new(1));
        let places = [0.0, 1.0].into_iter().chain((0..20_000).map(|_| rng.uniform()));
        places.for_each(|x| _ = front.offer(&[x, 1.0 - x], 0.0, []));
        assert!(front.len() <= 2000 && front.ranges() == [(0.0, 1.0); 2]);
        assert!((1..front.len()).all(|i| front.values(i)[0] - front.values(i - 1)[0] < 0.004));
    }
}
