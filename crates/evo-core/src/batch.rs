use std::ops::{Index, IndexMut};

/// Points with the same dimension, stored in one flat, reusable buffer. `batch[i]` is point `i`.
#[derive(Debug, Clone)]
pub struct Batch {
    /// The buffer never shrinks, so a new point can reuse its memory without zeroing it.
    storage: Vec<f64>,
    dimension: usize,
    len: usize,
}

impl Batch {
    /// An empty batch of points with `dimension` coordinates.
    pub fn new(dimension: usize) -> Self {
        Self::zeros(dimension, 0)
    }

    /// `len` points at the origin.
    pub fn zeros(dimension: usize, len: usize) -> Self {
        Self { storage: vec![0.0; dimension * len], dimension, len }
    }

    /// How many coordinates a point has.
    #[inline]
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// How many points there are.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no points.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Removes all points and keeps the allocated memory.
    #[inline]
    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// Keeps the first `len` points.
    #[inline]
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// Adds a point and returns it. The point may hold old data, so set every coordinate.
    #[inline(always)]
    pub fn add(&mut self) -> &mut [f64] {
        let start = self.len * self.dimension;
        let end = start + self.dimension;
        if self.storage.len() < end {
            self.grow(end);
        }
        self.len += 1;
        &mut self.storage[start..end]
    }

    #[cold]
    fn grow(&mut self, size: usize) {
        self.storage.resize(size, 0.0);
    }

    /// Adds a copy of `point`, and returns the copy.
    #[inline]
    pub fn push(&mut self, point: &[f64]) -> &mut [f64] {
        let copy = self.add();
        copy.copy_from_slice(point);
        copy
    }

    /// Adds copies of all points of `other`.
    pub fn extend(&mut self, other: &Self) {
        for point in other.iter() {
            self.push(point);
        }
    }

    /// The points in order.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        (0..self.len).map(|index| &self[index])
    }

    /// All coordinates, point after point.
    #[inline]
    pub fn as_flat(&self) -> &[f64] {
        &self.storage[..self.len * self.dimension]
    }

    /// All coordinates, point after point.
    #[inline]
    pub fn as_flat_mut(&mut self) -> &mut [f64] {
        &mut self.storage[..self.len * self.dimension]
    }
}

impl Index<usize> for Batch {
    type Output = [f64];

    #[inline(always)]
    fn index(&self, index: usize) -> &[f64] {
        debug_assert!(index < self.len);
        &self.storage[index * self.dimension..][..self.dimension]
    }
}

impl IndexMut<usize> for Batch {
    #[inline(always)]
    fn index_mut(&mut self, index: usize) -> &mut [f64] {
        debug_assert!(index < self.len);
        &mut self.storage[index * self.dimension..][..self.dimension]
    }
}
