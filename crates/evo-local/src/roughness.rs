//! Estimates the *roughness* of a function: how far its values scatter about a smooth curve. It
//! follows Moré and Wild's ECnoise (2011).

/// Where a line is sampled, in multiples of the spacing. The samples keep away from the origin,
/// which may lie on a kink. They are uneven, so that a periodic ripple cannot hide between them.
pub(crate) const PLACES: [f64; 5] = [20.0, 20.83, 22.11, 22.93, 24.29];

/// The standard deviation of the scatter in `values`, sampled at [`PLACES`]. It is `None` if the
/// values repeat, as they do on one step of a rounded output.
pub(crate) fn roughness(values: [f64; 5]) -> Option<f64> {
    if values.windows(2).filter(|pair| pair[0] == pair[1]).count() > 1 {
        return None;
    }
    // The third divided difference of a parabola is 0, so only the scatter remains.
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
