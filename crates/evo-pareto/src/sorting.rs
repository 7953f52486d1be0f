//! Non-dominated sorting, by Zhang et al.'s efficient method (2015).

use std::cmp::Ordering;

/// The rank of each point, whose values are all minimized: 0 if none dominates it, 1 if only those
/// of rank 0 do, and so on.
pub fn ranks(points: &[impl AsRef<[f64]>]) -> Vec<usize> {
    let mut sorter = Sorter::default();
    sorter.sort(0..points.len(), |index| points[index].as_ref());
    let mut ranks = vec![0; points.len()];
    for (rank, layer) in sorter.layers().iter().enumerate() {
        layer.iter().for_each(|&index| ranks[index] = rank);
    }
    ranks
}

/// Keeps its buffers from one sort to the next.
#[derive(Default)]
pub(crate) struct Sorter {
    order: Vec<usize>,
    layers: Vec<Vec<usize>>,
    count: usize,
}

impl Sorter {
    pub(crate) fn sort<'a>(
        &mut self,
        indices: impl Iterator<Item = usize>,
        values: impl Fn(usize) -> &'a [f64],
    ) {
        self.order.clear();
        self.order.extend(indices);
        // Adding zero turns -0 into 0.
        let compare = |a: &[f64], b: &[f64]| {
            a.iter()
                .zip(b)
                .map(|(a, b)| (a + 0.0).total_cmp(&(b + 0.0)))
                .find(|order| order.is_ne())
        };
        self.order.sort_unstable_by(|&a, &b| {
            compare(values(a), values(b)).unwrap_or(Ordering::Equal).then(a.cmp(&b))
        });
        self.layers.iter_mut().for_each(Vec::clear);
        self.count = 0;
        for &index in &self.order {
            let own = values(index);
            let dominates = |&other: &usize| {
                values(other).iter().zip(own).all(|(a, b)| a <= b) && values(other) != own
            };
            // With two objectives, only the last point of a layer needs to be tested for dominance.
            let rivals = if own.len() == 2 { 1 } else { usize::MAX };
            let rank = self.layers[..self.count]
                .partition_point(|layer| layer.iter().rev().take(rivals).any(dominates));
            self.count = self.count.max(rank + 1);
            self.layers.resize_with(self.layers.len().max(self.count), Vec::new);
            self.layers[rank].push(index);
        }
    }

    /// The points of each rank, in the order of their first values.
    pub(crate) fn layers(&self) -> &[Vec<usize>] {
        &self.layers[..self.count]
    }
}
