use evo_core::{Batch, Domain, Rng, Score};

/// Algorithm 1: a point in cube `k` (from 0) of the `cubes` that lie along the box's main diagonal.
pub(crate) fn on_diagonal(
    point: &mut [f64],
    k: usize,
    cubes: usize,
    domain: &Domain,
    draws: &[f64],
) {
    for (j, x) in point.iter_mut().enumerate() {
        *x = domain.lower()[j] + domain.span(j) * (k as f64 + draws[j]) / cubes as f64;
    }
}

/// Algorithms 1 and 2 as printed: k counts from 1, and each algorithm draws only one random vector.
pub(crate) fn start_as_printed(
    batch: &mut Batch,
    size: usize,
    cubes: usize,
    domain: &Domain,
    rng: &mut Rng,
) {
    let draws = rng.uniforms(domain.dimension());
    (1..=cubes).for_each(|k| on_diagonal(batch.add(), k, cubes, domain, draws));
    let draws = rng.uniforms(domain.dimension());
    (cubes..size).for_each(|_| on_diagonal(batch.add(), 0, 1, domain, draws));
}

/// Sets `point` to `from + share * (to - from)`.
pub(crate) fn along(point: &mut [f64], from: &[f64], to: &[f64], share: f64) {
    for ((x, from), to) in point.iter_mut().zip(from).zip(to) {
        *x = from + share * (to - from);
    }
}

/// Algorithm 3, step 2: the fraction of the way from `parent` to `mix` at which the secant reaches
/// the value `best - drop * |best|`. Returns 0 if the secant is horizontal.
pub(crate) fn secant_share(parent: Score, mix: Score, best: Score, drop: f64) -> f64 {
    let share = if parent.is_feasible() && mix.is_feasible() {
        (best.value() - drop * best.value().abs() - parent.value()) / (mix.value() - parent.value())
    } else {
        -parent.violation() / (mix.violation() - parent.violation())
    };
    if share.is_finite() { share } else { 0.0 }
}

/// Section 2.3: moves `x` toward a random bound, by the fraction `r * reach` of the distance.
pub(crate) fn non_uniform(
    x: f64,
    [lower, upper]: [f64; 2],
    reach: f64,
    [r, side]: [f64; 2],
) -> f64 {
    x + (std::hint::select_unpredictable(side < 0.5, upper, lower) - x) * r * reach
}

#[cfg(test)]
mod tests {
    use super::*;
    use evo_core::{Problem, Setup};

    #[test]
    fn the_last_cube_of_the_diagonal_ends_at_the_corner() {
        let setup = Setup::new(&Problem::new([(0.0, 8.0), (10.0, 14.0)]), 1, 0).unwrap();
        let mut point = [0.0; 2];
        on_diagonal(&mut point, 3, 4, &setup.domain, &[0.5, 1.0]);
        assert_eq!(point, [7.0, 14.0]);
    }

    #[test]
    fn the_printed_start_leaves_the_box_and_repeats_a_point() {
        let mut setup = Setup::new(&Problem::new([(0.0, 8.0)]), 1, 0).unwrap();
        let mut batch = Batch::new(1);
        start_as_printed(&mut batch, 4, 2, &setup.domain, &mut setup.rng);
        assert!(batch[1][0] > 8.0 && (batch[1][0] - batch[0][0] - 4.0).abs() < 1e-12);
        assert_eq!((batch.len(), &batch[2]), (4, &batch[3]));
    }

    #[test]
    fn the_secant_meets_the_descent_level() {
        let value = |value| Score::new(value, 0.0);
        // From 10 at the parent and 14 at the mix, the level 8 - 2 lies one length behind.
        assert_eq!(secant_share(value(10.0), value(14.0), value(8.0), 0.25), -1.0);
        assert_eq!(secant_share(value(10.0), value(10.0), value(8.0), 0.25), 0.0);
        assert_eq!(secant_share(Score::new(0.0, 3.0), Score::new(0.0, 2.0), value(8.0), 0.25), 3.0);
        let mut point = [0.0];
        along(&mut point, &[2.0], &[5.0], -1.0);
        assert_eq!(point, [-1.0]);
    }

    #[test]
    fn mutation_goes_toward_either_bound() {
        assert_eq!(
            [0.2, 0.7].map(|side| non_uniform(2.0, [0.0, 10.0], 0.25, [0.5, side])),
            [3.0, 1.75]
        );
    }
}
