//! Functions of any dimension with many basins.

use std::f64::consts::{E, FRAC_1_PI, PI, TAU};

use evo_core::math::{cos_2pi, exp_moderate, sin_pi, square};
use evo_core::vector::{product, sum};

use crate::Function;
use crate::unimodal::{neighbours, one_to_n, zero_at_origin};

/// Rastrigin's function: Σ x² + 10 - 10 cos 2πx, on ±5.12.
pub fn rastrigin(dimension: usize) -> Function {
    Function::on_cube(
        "rastrigin",
        (-5.12, 5.12),
        zero_at_origin(dimension),
        #[inline(always)]
        |x| {
            sum(
                [x],
                #[inline(always)]
                |[x]| x * x + 10.0 * (1.0 - cos_2pi(x)),
            )
        },
    )
}

/// Ackley's function, on ±32.
pub fn ackley(dimension: usize) -> Function {
    ackley_with("ackley", 0.2, dimension)
}

/// Ackley's function with 0.02 in place of 0.2, as Zeng et al. (2014) print it, on ±30.
pub fn flat_ackley(dimension: usize) -> Function {
    ackley_with("flat-ackley", 0.02, dimension).within(30.0)
}

fn ackley_with(name: &str, decay: f64, dimension: usize) -> Function {
    let share = 1.0 / dimension as f64;
    Function::on_cube(
        name,
        (-32.0, 32.0),
        zero_at_origin(dimension),
        #[inline(always)]
        move |x| {
            let radius = (share * sum([x], |[x]| x * x)).sqrt();
            let ripple = share
                * sum(
                    [x],
                    #[inline(always)]
                    |[x]| 1.0 - cos_2pi(x),
                );
            // Arranged so that rounding cannot take the value below 0.
            20.0 * (1.0 - exp_moderate(-decay * radius)) + E * (1.0 - exp_moderate(-ripple))
        },
    )
}

/// Griewank's function: 1 + Σ x² / 4000 - Π cos(xᵢ / √i), on ±600.
pub fn griewank(dimension: usize) -> Function {
    let turns: Vec<f64> = one_to_n(dimension).iter().map(|i| 1.0 / (TAU * i.sqrt())).collect();
    Function::on_cube(
        "griewank",
        (-600.0, 600.0),
        zero_at_origin(dimension),
        #[inline(always)]
        move |x| {
            let cosines = product(
                [x, &turns],
                #[inline(always)]
                |[x, turns]| cos_2pi(x * turns),
            );
            sum([x], |[x]| x * x) / 4000.0 - cosines + 1.0
        },
    )
}

/// The cosine mixture: Σ 0.1 cos 5πx - x², maximized on ±1.
pub fn cosine_mixture(dimension: usize) -> Function {
    let best = (dimension as f64 / 10.0, vec![0.0; dimension]);
    Function::on_cube(
        "cosine-mixture",
        (-1.0, 1.0),
        best,
        #[inline(always)]
        |x| {
            sum(
                [x],
                #[inline(always)]
                |[x]| cos_2pi(2.5 * x) - 10.0 * (x * x),
            ) / 10.0
        },
    )
    .maximized()
}

/// Schwefel's problem 2.26: -Σ x sin √|x|, on ±500.
pub fn schwefel_2_26(dimension: usize) -> Function {
    let best = (-418.9828872724337 * dimension as f64, vec![420.96874635998205; dimension]);
    Function::on_cube(
        "schwefel-2.26",
        (-500.0, 500.0),
        best,
        #[inline(always)]
        |x| {
            -sum(
                [x],
                #[inline(always)]
                |[x]| x * sin_pi(x.abs().sqrt() * FRAC_1_PI),
            )
        },
    )
    .confined()
}

/// The penalty u(x, a, 100, 4) of the two penalized functions.
#[inline(always)]
fn penalty(x: &[f64], a: f64) -> f64 {
    100.0 * sum([x], |[x]| square(square((x.abs() - a).max(0.0))))
}

/// The first penalized function (f12 of Yao, Liu and Lin), on ±50.
pub fn penalized_1(dimension: usize) -> Function {
    Function::on_cube(
        "penalized-1",
        (-50.0, 50.0),
        (0.0, vec![-1.0; dimension]),
        #[inline(always)]
        |x| {
            // z = y - 1, for the y of the usual definition.
            let z = |x: f64| (x + 1.0) / 4.0;
            let (Some(&first), Some(&last)) = (x.first(), x.last()) else { return 0.0 };
            let chain = sum(
                neighbours(x),
                #[inline(always)]
                |[a, b]| square(z(a)) * (1.0 + 10.0 * square(sin_pi(z(b)))),
            );
            let ends = 10.0 * square(sin_pi(z(first))) + square(z(last));
            PI / x.len() as f64 * (ends + chain) + penalty(x, 10.0)
        },
    )
}

/// The second penalized function (f13 of Yao, Liu and Lin), on ±50.
pub fn penalized_2(dimension: usize) -> Function {
    Function::on_cube(
        "penalized-2",
        (-50.0, 50.0),
        (0.0, vec![1.0; dimension]),
        #[inline(always)]
        |x| {
            let (Some(&first), Some(&last)) = (x.first(), x.last()) else { return 0.0 };
            let chain = sum(
                neighbours(x),
                #[inline(always)]
                |[a, b]| square(a - 1.0) * (1.0 + square(sin_pi(3.0 * b))),
            );
            let end = square(last - 1.0) * (1.0 + square(sin_pi(2.0 * last)));
            0.1 * (square(sin_pi(3.0 * first)) + chain + end) + penalty(x, 5.0)
        },
    )
}
