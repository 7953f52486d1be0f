use evo_core::math;

/// Eq. 2 of Zeng et al.: the running sums of P(k) ∝ k^-τ for k = 1 to `ranks`. The last is 1.
pub(crate) fn cumulative(ranks: usize, tau: f64) -> Vec<f64> {
    let mut total = 0.0;
    let sums: Vec<f64> = (1..=ranks)
        .map(|k| {
            total += math::pow(k as f64, -tau);
            total
        })
        .collect();
    sums.iter().map(|sum| sum / total).collect()
}

/// A power of two, so that a draw is placed in its bucket without rounding.
const BUCKETS: usize = 1024;

/// Samples the power law by inverting its cumulative distribution. A lookup table of starting ranks
/// usually reduces the search to one comparison.
pub(crate) struct Sampler {
    sums: Vec<f64>,
    starts: Vec<usize>,
}

impl Sampler {
    pub(crate) fn new(ranks: usize, tau: f64) -> Self {
        let sums = cumulative(ranks, tau);
        let start = |bucket| sums.partition_point(|&sum| sum <= bucket as f64 / BUCKETS as f64);
        Self { starts: (0..BUCKETS).map(start).collect(), sums }
    }

    /// The rank, counted from 0, of a uniform `draw` on [0, 1).
    #[inline]
    pub(crate) fn index(&self, draw: f64) -> usize {
        let mut index = self.starts[(draw * BUCKETS as f64) as u32 as usize];
        while self.sums[index] <= draw {
            index += 1;
        }
        index
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_table_agrees_with_a_binary_search() {
        for (ranks, tau) in [(1, 1.0), (4, 0.0), (30, 1.05), (30, 99.0), (5000, 0.5)] {
            let sampler = super::Sampler::new(ranks, tau);
            for draw in (0..4000).map(|k| f64::from(k) / 4000.0).chain([1f64.next_down()]) {
                assert_eq!(sampler.index(draw), sampler.sums.partition_point(|&sum| sum <= draw));
            }
        }
    }

    #[test]
    fn three_ranks_at_tau_one() {
        let sums = super::cumulative(3, 1.0);
        assert!(
            sums.iter()
                .zip([6.0, 9.0, 11.0])
                .all(|(sum, elevenths)| (sum * 11.0 - elevenths).abs() < 1e-14)
        );
    }
}
