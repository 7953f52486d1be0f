//! The samplers: their first draws are pinned, and their distributions are tested.

use evo_core::{Rng, math};
use std::f64::consts::{PI, SQRT_2};

/// A new release of `rand` may change these, and with them every seeded result.
#[test]
fn first_draws_are_pinned() {
    let mut rng = Rng::new(1);
    let mut order = [0, 1, 2, 3, 4];
    rng.shuffle(&mut order);
    let floats =
        [rng.uniform(), rng.uniforms(1)[0], rng.normal(), rng.cauchy(), rng.fork().uniform()];
    assert_eq!(
        (order, rng.index(1000), floats),
        (
            [2, 1, 3, 4, 0],
            7,
            [
                0.07148510639472005,
                0.22984606365207583,
                1.6889171714395976,
                -744.6587133216321,
                0.2933655104382631
            ]
        )
    );
}

/// The Kolmogorov-Smirnov test at the level 0.001.
fn follows(mut draw: impl FnMut(&mut Rng) -> f64, cdf: impl Fn(f64) -> f64) -> bool {
    let mut rng = Rng::new(2);
    let mut places: Vec<f64> = (0..40_000).map(|_| cdf(draw(&mut rng))).collect();
    places.sort_by(f64::total_cmp);
    places.iter().zip(0..).all(|(place, i)| (place - f64::from(i) / 40_000.0).abs() < 1.95 / 200.0)
}

#[test]
fn samplers_follow_their_distributions() {
    assert!(follows(Rng::uniform, |x| x));
    assert!(follows(|rng| rng.uniforms(7)[3], |x| x));
    assert!(follows(Rng::normal, |x| 0.5 * math::erfc(-x / SQRT_2)));
    assert!(follows(Rng::cauchy, |x| 0.5 + math::atan(x) / PI));
    assert!(!follows(Rng::cauchy, |x| 0.5 * math::erfc(-x / SQRT_2)));
}

#[test]
fn indices_follow_their_weights() {
    let mut rng = Rng::new(3);
    let (mut weighted, mut others) = ([0_i32; 3], [0_i32; 3]);
    for _ in 0..40_000 {
        weighted[rng.weighted_index(&[1.0, 1.0, 4.0])] += 1;
        others[rng.other_index(3, 1)] += 1;
    }
    assert!((weighted[0] - 10_000).abs() < 300 && weighted[1] == 0, "{weighted:?}");
    assert!((others[0] - 20_000).abs() < 350 && others[1] == 0, "{others:?}");
}
