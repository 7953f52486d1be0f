/// The ranks of a sample, from 1. Equal values share the mean of their ranks.
pub(super) struct Ranks {
    pub(super) of: Vec<f64>,
    /// The tie correction for a rank sum's variance: Σ (t³ - t) over the groups of t equal values.
    pub(super) ties: f64,
}

impl Ranks {
    pub(super) fn new(values: &[f64]) -> Self {
        let mut order: Vec<usize> = (0..values.len()).collect();
        order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
        let mut ranks = Self { of: vec![0.0; values.len()], ties: 0.0 };
        let mut below = 0.0;
        for group in order.chunk_by(|&a, &b| values[a] == values[b]) {
            let size = group.len() as f64;
            for &index in group {
                ranks.of[index] = below + (size + 1.0) / 2.0;
            }
            ranks.ties += size * size * size - size;
            below += size;
        }
        ranks
    }
}
