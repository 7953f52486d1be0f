//! Unconstrained functions of one fixed dimension.

use std::f64::consts::{FRAC_1_PI, FRAC_PI_2, PI};

use evo_core::math::{cos, exp, powi, sin, sin_pi, square};
use evo_core::{Problem, vector::sum};

use crate::{Function, unimodal::one_to_n};

/// Michalewicz's function with m = 10, on [0, π]¹⁰.
pub fn michalewicz() -> Function {
    #[rustfmt::skip]
    let at = vec![
        2.20290552017, FRAC_PI_2, 1.28499157055, 1.92305846987, 1.72046977257,
        FRAC_PI_2, 1.45441397136, 1.75608652095, 1.65571741682, FRAC_PI_2,
    ];
    let index = one_to_n(10);
    Function::on_cube(
        "michalewicz",
        (0.0, PI),
        (-9.66015171564134, at),
        #[inline(always)]
        move |x| {
            -sum(
                [x, &index],
                #[inline(always)]
                |[x, i]| {
                    let fourth = square(square(sin_pi(i * square(x * FRAC_1_PI))));
                    sin_pi(x * FRAC_1_PI) * square(square(fourth)) * fourth
                },
            )
        },
    )
    .confined()
}

/// Shekel's foxholes, on ±65.536 in two variables.
pub fn foxholes() -> Function {
    let best = (0.9980038377944502, vec![-31.9783348357, -31.9783348373]);
    Function::on_cube("foxholes", (-65.536, 65.536), best, |x| {
        let wall = |x: f64, place: u32| powi(x - (16.0 * f64::from(place) - 32.0), 6);
        let hole = |j: u32| 1.0 / (f64::from(j + 1) + wall(x[0], j % 5) + wall(x[1], j / 5));
        1.0 / (1.0 / 500.0 + (0..25).map(hole).sum::<f64>())
    })
}

/// Kowalik's fit of an enzyme reaction, on ±5 in four variables.
pub fn kowalik() -> Function {
    const RATES: [f64; 11] =
        [0.1957, 0.1947, 0.1735, 0.16, 0.0844, 0.0627, 0.0456, 0.0342, 0.0323, 0.0235, 0.0246];
    let doses = [0.25, 0.5, 1.0, 2.0, 4.0, 6.0, 8.0, 10.0, 12.0, 14.0, 16.0].map(|b| 1.0 / b);
    let at = vec![0.192833452983, 0.190836238783, 0.123117296278, 0.135765989982];
    Function::on_cube("kowalik", (-5.0, 5.0), (3.0748598780560606e-4, at), move |x| {
        let model = |b: f64| x[0] * (b * b + b * x[1]) / (b * b + b * x[2] + x[3]);
        sum([&RATES, &doses], |[rate, dose]| square(rate - model(dose)))
    })
}

/// The six-hump camel back, on ±5 in two variables.
pub fn six_hump_camel() -> Function {
    let best = (-1.0316284534898774, vec![0.0898420131003, -0.712656403021]);
    Function::on_cube("six-hump-camel", (-5.0, 5.0), best, |p| {
        let (xx, yy) = (square(p[0]), square(p[1]));
        (4.0 - 2.1 * xx + xx * xx / 3.0) * xx + p[0] * p[1] + 4.0 * (yy - 1.0) * yy
    })
}

/// Branin's function, on [-5, 10] × [0, 15].
pub fn branin() -> Function {
    let problem = Problem::new([(-5.0, 10.0), (0.0, 15.0)]);
    Function::new("branin", problem, (1.25 / PI, vec![PI, 2.275]), |x, _| {
        let valley = x[1] - 5.1 * square(x[0] / (2.0 * PI)) + 5.0 * x[0] / PI - 6.0;
        square(valley) + (10.0 - 1.25 / PI) * cos(x[0]) + 10.0
    })
}

/// The Goldstein-Price function, on ±2 in two variables.
pub fn goldstein_price() -> Function {
    Function::on_cube("goldstein-price", (-2.0, 2.0), (3.0, vec![0.0, -1.0]), |x| {
        let (s, d) = (x[0] + x[1], 2.0 * x[0] - 3.0 * x[1]);
        (1.0 + square(s + 1.0) * (19.0 - 14.0 * s + 3.0 * s * s))
            * (30.0 + d * d * (18.0 - 16.0 * d + 3.0 * d * d))
    })
}

fn hartmann<const N: usize>(
    name: &str,
    best: (f64, Vec<f64>),
    scales: [[f64; N]; 4],
    centres: [[f64; N]; 4],
) -> Function {
    Function::on_cube(name, (0.0, 1.0), best, move |x| {
        let distance = |i: usize| sum([x, &scales[i], &centres[i]], |[x, a, p]| a * square(x - p));
        -(0..4).map(|i| [1.0, 1.2, 3.0, 3.2][i] * exp(-distance(i))).sum::<f64>()
    })
}

/// Hartmann's function on [0, 1]³.
pub fn hartmann_3() -> Function {
    hartmann(
        "hartmann-3",
        (-3.8627821478207554, vec![0.11461433859, 0.555648849972, 0.852546953521]),
        [[3.0, 10.0, 30.0], [0.1, 10.0, 35.0], [3.0, 10.0, 30.0], [0.1, 10.0, 35.0]],
        [
            [0.3689, 0.117, 0.2673],
            [0.4699, 0.4387, 0.747],
            [0.1091, 0.8732, 0.5547],
            [0.03815, 0.5743, 0.8828],
        ],
    )
}

/// Hartmann's function on [0, 1]⁶.
pub fn hartmann_6() -> Function {
    let at = [0.201689511, 0.150010692, 0.476873974, 0.27533243, 0.311651617, 0.657300534];
    hartmann(
        "hartmann-6",
        (-3.3223680114155147, at.to_vec()),
        [
            [10.0, 3.0, 17.0, 3.5, 1.7, 8.0],
            [0.05, 10.0, 17.0, 0.1, 8.0, 14.0],
            [3.0, 3.5, 1.7, 10.0, 17.0, 8.0],
            [17.0, 8.0, 0.05, 10.0, 0.1, 14.0],
        ],
        [
            [0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886],
            [0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991],
            [0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.665],
            [0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381],
        ],
    )
}

fn shekel(wells: usize, optimum: f64, at: [f64; 4]) -> Function {
    const WELLS: [([f64; 4], f64); 10] = [
        ([4.0, 4.0, 4.0, 4.0], 0.1),
        ([1.0, 1.0, 1.0, 1.0], 0.2),
        ([8.0, 8.0, 8.0, 8.0], 0.2),
        ([6.0, 6.0, 6.0, 6.0], 0.4),
        ([3.0, 7.0, 3.0, 7.0], 0.4),
        ([2.0, 9.0, 2.0, 9.0], 0.6),
        ([5.0, 5.0, 3.0, 3.0], 0.3),
        ([8.0, 1.0, 8.0, 1.0], 0.7),
        ([6.0, 2.0, 6.0, 2.0], 0.5),
        ([7.0, 3.6, 7.0, 3.6], 0.5),
    ];
    Function::on_cube(&format!("shekel-{wells}"), (0.0, 10.0), (optimum, at.to_vec()), move |x| {
        let depth =
            |(at, width): &([f64; 4], f64)| 1.0 / (width + sum([at, x], |[a, x]| square(x - a)));
        -WELLS[..wells].iter().map(depth).sum::<f64>()
    })
}

/// Shekel's function with 5 wells, on [0, 10]⁴.
pub fn shekel_5() -> Function {
    shekel(5, -10.153199679058227, [4.00003715282, 4.00013327659, 4.00003715282, 4.00013327659])
}

/// Shekel's function with 7 wells, on [0, 10]⁴.
pub fn shekel_7() -> Function {
    shekel(7, -10.40294056681866, [4.00057291619, 4.00068936619, 3.99948970886, 3.99960615886])
}

/// Shekel's function with 10 wells, on [0, 10]⁴.
pub fn shekel_10() -> Function {
    shekel(10, -10.536409816692043, [4.00074653159, 4.00059293414, 3.99966339804, 3.99950980059])
}

/// The needle in a haystack: -(3 / (0.05 + q))² - q² with q = x² + y², on ±5.12.
pub fn needle() -> Function {
    Function::on_cube("needle", (-5.12, 5.12), (-3600.0, vec![0.0; 2]), |x| {
        let q = x[0] * x[0] + x[1] * x[1];
        -square(3.0 / (0.05 + q)) - q * q
    })
    .confined()
}

/// Shubert's function, with 18 global minima on ±10 in two variables.
pub fn shubert() -> Function {
    let best = (-186.73090883102384, vec![-1.42512842832, -0.800321100472]);
    Function::on_cube("shubert", (-10.0, 10.0), best, |x| {
        let wave = |x: f64| sum([&[1.0, 2.0, 3.0, 4.0, 5.0]], |[i]| i * cos((i + 1.0) * x + i));
        wave(x[0]) * wave(x[1])
    })
}

/// Schaffer's F6, on ±10 in two variables.
pub fn schaffer() -> Function {
    Function::on_cube("schaffer", (-10.0, 10.0), (0.0, vec![0.0; 2]), |x| {
        let q = x[0] * x[0] + x[1] * x[1];
        0.5 + (square(sin(q.sqrt())) - 0.5) / square(1.0 + 0.001 * q)
    })
}
