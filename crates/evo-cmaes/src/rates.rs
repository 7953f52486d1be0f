//! The constants of the tutorial's Table 1.

use evo_core::math::{ln, square};

pub(crate) struct Rates {
    /// The weight of each rank. Those of the better half sum to 1, and the others are negative.
    pub(crate) weights: Vec<f64>,
    /// μ_eff: the number of equally weighted parents that the weights are worth.
    pub(crate) parents: f64,
    /// c_σ and d_σ.
    pub(crate) step_path: f64,
    pub(crate) step_damping: f64,
    /// c_c, c_1 and c_μ.
    pub(crate) shape_path: f64,
    pub(crate) rank_one: f64,
    pub(crate) rank_mu: f64,
    /// The expected length of a standard normal vector.
    pub(crate) normal_length: f64,
}

impl Rates {
    pub(crate) fn new(dimension: usize, population: usize, full: bool) -> Self {
        let n = dimension as f64;
        let raw: Vec<f64> = (1..=population)
            .map(|rank| ln((population + 1) as f64 / 2.0) - ln(rank as f64))
            .collect();
        let (better, worse) = raw.split_at(population / 2);
        let total = |weights: &[f64]| weights.iter().sum::<f64>().abs();
        let worth =
            |weights: &[f64]| square(total(weights)) / weights.iter().map(|w| w * w).sum::<f64>();
        let parents = worth(better);

        // A diagonal has only n entries to learn instead of n², so it can learn faster.
        let speedup = if full { 1.0 } else { ((n + 2.0) / 3.0).max(1.0) };
        let rank_one = speedup * 2.0 / (square(n + 1.3) + parents);
        let rank_mu = (speedup * 2.0 * (0.25 + parents + 1.0 / parents - 2.0)
            / (square(n + 2.0) + parents))
            .min(1.0 - 1e-8 - rank_one);
        let negative = (1.0 + rank_one / rank_mu)
            .min(1.0 + 2.0 * worth(worse) / (parents + 2.0))
            .min((1.0 - rank_one - rank_mu) / (n * rank_mu) * speedup);
        let step_path = (parents + 2.0) / (n + parents + 3.0);
        Self {
            weights: raw
                .iter()
                .map(|&w| if w > 0.0 { w / total(better) } else { negative * w / total(worse) })
                .collect(),
            parents,
            step_path,
            step_damping: 1.0
                + step_path
                + 2.0 * (((parents - 1.0) / (n + 1.0)).sqrt() - 1.0).max(0.0),
            shape_path: (4.0 + parents / n) / (n + 4.0 + 2.0 * parents / n),
            rank_one,
            rank_mu,
            normal_length: n.sqrt() * (1.0 - 1.0 / (4.0 * n) + 1.0 / (21.0 * n * n)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected values are those of pycma 4.6.
    #[test]
    fn ten_samples_in_ten_dimensions() {
        let rates = Rates::new(10, 10, true);
        let ours = [
            rates.weights[0],
            rates.weights[9],
            rates.parents,
            rates.rank_one,
            rates.rank_mu,
            rates.shape_path,
        ];
        let expected = [0.45627, -0.54975, 3.16730, 0.01528, 0.02355, 0.29499];
        assert!(
            ours.iter().zip(expected).all(|(ours, expected)| (ours - expected).abs() < 1e-5),
            "{ours:?}"
        );
    }
}
