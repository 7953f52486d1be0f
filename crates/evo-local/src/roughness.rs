//! How far values scatter about a smooth curve, after Moré and Wild's ECnoise (2011).

/// Where a line is sampled, in spacings from its origin. The origin may lie on a kink, so they keep
/// away from it. They are uneven, so that no regular ripple can hide between them.
pub(crate) const PLACES: [f64; 5] = [20.0, 20.83, 22.11, 22.93, 24.29];

/// The standard deviation of the scatter in `values` at [`PLACES`]. It is `None` where values
/// repeat, as those on one stair do.
pub(crate) fn roughness(values: [f64; 5]) -> Option<f64> {
    if values.windows(2).filter(|pair| pair[0] == pair[1]).count() > 1 {
        return None;
    }
    // A third divided difference is blind to a parabola.
    let scatter = |first: usize| {
        let four = first..first + 4;
        let weights = four.clone().map(|k| {
            let gaps =
                four.clone().filter(|&other| other != k).map(|other| PLACES[k] - PLACES[other]);
            (gaps.product::<f64>().recip(), values[k] - values[first])
        });
        let length = weights.clone().map(|(weight, _)| weight * weight).sum::<f64>().sqrt();
        (weights.map(|(weight, value)| weight * value).sum::<f64>() / length).abs()
    };
    Some(scatter(0).max(scatter(1))).filter(|scatter| scatter.is_finite()).or(Some(0.0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use evo_core::{Rng, stats::quantile};

    #[test]
    fn a_parabola_is_smooth_and_scatter_on_it_is_measured() {
        let parabola = PLACES.map(|t| 3.0 * t * t - 100.0 * t);
        assert!(roughness(parabola).unwrap() < 1e-12);
        let mut rng = Rng::new(1);
        let mut measure = || roughness(parabola.map(|value| value + 1e-3 * rng.normal())).unwrap();
        let found: Vec<f64> = (0..200).map(|_| measure()).collect();
        assert!((0.7e-3..1.3e-3).contains(&quantile(&found, 0.5).unwrap()));
        assert_eq!(roughness([1.0, 1.0, 1.0, 2.0, 2.0]), None);
    }
}
