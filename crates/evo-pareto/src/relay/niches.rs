//! A small, even sample of the front, and what a new point adds to it.
//!
//! Directions fan out from a reference point behind the front. Each direction keeps the point that
//! dominates the longest stretch of it. For k objectives, the hypervolume is proportional to the
//! mean of those lengths to the power k (Deng and Zhang, 2019).

use evo_core::parts::Pareto;
use evo_core::{Batch, Rng, Setup, math, vector};

/// The number of directions for two objectives, and for more.
const DIRECTIONS: (usize, usize) = (48, 128);
/// The directions are redrawn after 10 evaluations plus 3% of the evaluations so far.
const REFRESH: (u64, f64) = (10, 0.03);
/// The reference point lies behind the front by this fraction of each range.
const BEHIND: f64 = 0.1;
/// An end of the front must gain at least this fraction of what it loses in the other objectives.
const LEAST_TRADE: f64 = 1e-3;

/// The ranges of the `front`, without the points that are barely best in one objective and far
/// worse in another.
fn trimmed_ranges(front: &Pareto) -> Vec<(f64, f64)> {
    let (ranges, k) = (front.ranges(), front.values(0).len());
    let factors: Vec<f64> =
        ranges.iter().map(|(least, most)| (most - least).max(1e-300).recip()).collect();
    // For each objective: the best point in it, and the best in all others.
    let mut ends = vec![(f64::INFINITY, 0); 2 * k];
    for index in 0..front.len() {
        let share = |i: usize| (front.values(index)[i] - ranges[i].0) * factors[i];
        let sum: f64 = (0..k).map(share).sum();
        for (place, end) in ends.iter_mut().enumerate() {
            let (own, others) = (share(place / 2), sum - share(place / 2));
            let key = if place % 2 == 0 {
                own + LEAST_TRADE * others
            } else {
                others + LEAST_TRADE * own
            };
            *end = if key < end.0 { (key, index) } else { *end };
        }
    }
    let trim = |(i, &(least, most)): (usize, &(f64, f64))| {
        let worst = ends.iter().map(|end| front.values(end.1)[i]).fold(least, f64::max);
        (least, if worst > least { worst } else { most })
    };
    ranges.iter().enumerate().map(trim).collect()
}

pub(super) struct Niches {
    rng: Rng,
    /// For each objective: its value at the reference point, and the reciprocal of its range.
    origin: Vec<f64>,
    factors: Vec<f64>,
    /// For each objective, the reciprocal of its component in each direction.
    slopes: Batch,
    /// For each direction: the dominated length, the point that dominates it, and that point's
    /// values.
    lengths: Vec<f64>,
    pub(super) best_points: Batch,
    values: Batch,
    scratch: Vec<f64>,
    /// The evaluations so far, and when the directions are next redrawn.
    seen: u64,
    due: u64,
}

impl Niches {
    pub(super) fn new(objectives: usize, setup: Setup) -> Self {
        let count = if objectives == 2 { DIRECTIONS.0 } else { DIRECTIONS.1 };
        Self {
            rng: setup.rng,
            origin: Vec::new(),
            factors: Vec::new(),
            slopes: Batch::zeros(count, objectives),
            lengths: vec![0.0; count],
            best_points: Batch::zeros(setup.domain.dimension(), count),
            values: Batch::zeros(objectives, count),
            scratch: vec![0.0; count],
            seen: 0,
            due: 0,
        }
    }

    /// Redraws the directions if that is due, and scales them to the `front`.
    pub(super) fn refresh(&mut self, front: &Pareto) {
        if self.seen < self.due && front.violation() == 0.0 {
            return;
        }
        self.due = self.seen + REFRESH.0 + (self.seen as f64 * REFRESH.1) as u64;
        let ranges = trimmed_ranges(front);
        let width = |&(least, most): &(f64, f64)| {
            if most > least { most - least } else { least.abs().max(1e-100) }
        };
        self.factors = ranges.iter().map(|range| width(range).recip()).collect();
        self.origin = ranges.iter().map(|range| range.1 + BEHIND * width(range)).collect();
        let (count, objectives) = (self.lengths.len(), ranges.len());
        for direction in 0..count {
            let mut shares: Vec<f64> =
                self.rng.normals(objectives).iter().map(|z| z.abs() + 1e-9).collect();
            if objectives == 2 {
                let turn = (direction as f64 + self.rng.uniform()) / count as f64 / 2.0;
                shares = vec![math::sin_pi(turn) + 1e-9, math::sin_pi(0.5 - turn) + 1e-9];
            }
            let length = vector::dot(&shares, &shares).sqrt();
            shares
                .iter()
                .enumerate()
                .for_each(|(k, share)| self.slopes[k][direction] = length / share);
        }
        self.lengths.fill(f64::NEG_INFINITY);
        let mut best = vec![0; count];
        for index in 0..front.len() {
            self.measure(front.values(index));
            for ((length, best), &own) in self.lengths.iter_mut().zip(&mut best).zip(&self.scratch)
            {
                (*length, *best) = if own > *length { (own, index) } else { (*length, *best) };
            }
        }
        best.into_iter().enumerate().for_each(|(direction, index)| {
            self.set_best(direction, front.point(index), front.values(index))
        });
    }

    fn set_best(&mut self, direction: usize, point: &[f64], values: &[f64]) {
        self.best_points[direction].copy_from_slice(point);
        self.values[direction].copy_from_slice(values);
    }

    /// Sets `scratch` to the length that these `values` dominate in each direction.
    fn measure(&mut self, values: &[f64]) {
        self.scratch.fill(f64::INFINITY);
        for (k, slopes) in self.slopes.iter().enumerate() {
            let depth = (self.origin[k] - values[k]) * self.factors[k];
            self.scratch.iter_mut().zip(slopes).for_each(|(length, slope)| {
                *length = if depth * slope < *length { depth * slope } else { *length }
            });
        }
    }

    /// Takes an evaluation that is not yet in the `front`, and returns the hypervolume that it
    /// adds.
    pub(super) fn offer(
        &mut self,
        point: &[f64],
        values: &[f64],
        violation: f64,
        front: &Pareto,
    ) -> f64 {
        self.seen += 1;
        if front.violation() > 0.0 {
            return f64::from(violation < front.violation());
        }
        if violation > 0.0 || self.origin.is_empty() {
            return 0.0;
        }
        self.measure(values);
        let mut gain = 0.0;
        for direction in 0..self.lengths.len() {
            if self.scratch[direction] > self.lengths[direction] {
                let [before, after] = [self.lengths[direction], self.scratch[direction]]
                    .map(|length| math::powi(length.max(0.0), values.len() as u32));
                gain += (after - before) / self.lengths.len() as f64;
                self.lengths[direction] = self.scratch[direction];
                self.set_best(direction, point, values);
            }
        }
        if values.len() == 2 { self.area(values, front) } else { gain }
    }

    /// The exact gain, for two objectives.
    fn area(&self, values: &[f64], front: &Pareto) -> f64 {
        let (mut first, mut end) = (0, front.len());
        while first < end {
            let middle = first.midpoint(end);
            (first, end) = if front.values(middle)[0] <= values[0] {
                (middle + 1, end)
            } else {
                (first, middle)
            };
        }
        let mut height = first
            .checked_sub(1)
            .map_or(self.origin[1], |before| front.values(before)[1].min(self.origin[1]));
        let (mut from, mut area) = (values[0], 0.0);
        let corners = (first..front.len())
            .map(|index| front.values(index))
            .chain([&[f64::INFINITY, f64::NEG_INFINITY][..]]);
        for corner in corners {
            if height <= values[1] || from >= self.origin[0] {
                break;
            }
            area += (corner[0].min(self.origin[0]) - from) * (height - values[1]);
            (from, height) = (corner[0], height.min(corner[1]));
        }
        area * self.factors[0] * self.factors[1]
    }

    /// A near neighbour of the point of `direction`: of `reach` random points, the nearest one
    /// whose values differ.
    pub(super) fn neighbour(&self, direction: usize, reach: usize, rng: &mut Rng) -> &[f64] {
        let distance = |other: usize| {
            let ways = self.values[direction].iter().zip(&self.values[other]).zip(&self.factors);
            Some(ways.map(|((a, b), factor)| math::square((a - b) * factor)).sum::<f64>())
                .filter(|&sum| sum > 0.0)
                .unwrap_or(f64::INFINITY)
        };
        let tried =
            (0..reach).map(|_| rng.index(self.lengths.len())).map(|other| (distance(other), other));
        &self.best_points[tried.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(direction, |it| it.1)]
    }

    /// The area between point `index` of a front of two objectives and the next.
    pub(super) fn gap(&self, front: &Pareto, index: usize) -> f64 {
        let (a, b) = (front.values(index), front.values(index + 1));
        (b[0].min(self.origin[0]) - a[0]).max(0.0) * (a[1].min(self.origin[1]) - b[1]).max(0.0)
    }
}
