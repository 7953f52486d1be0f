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

#[cfg(test)]
mod tests {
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
