//! Problems g01-g13 of Liang et al., "Problem Definitions and Evaluation Criteria for the CEC 2006
//! Special Session on Constrained Real-Parameter Optimization". Equalities hold within 1e-4, and
//! the best known values use that tolerance.

use std::f64::consts::TAU;

use evo_core::Problem;
use evo_core::math::{cos, exp, powi, sin, square as sq};

use crate::Function;

pub(crate) const ALL: [fn() -> Function; 13] =
    [g01, g02, g03, g04, g05, g06, g07, g08, g09, g10, g11, g12, g13];

/// Builds a constrained function. `formula` returns the value and the constraints, with the
/// inequalities before the equalities.
pub(crate) fn constrained<const N: usize, const M: usize>(
    name: &str,
    problem: Problem,
    (optimum, at): (f64, [f64; N]),
    formula: fn([f64; N]) -> (f64, [f64; M]),
) -> Function {
    let inequalities = M - problem.constraints.equalities;
    let function = Function::new(
        name,
        problem.inequalities(inequalities),
        (optimum, at.to_vec()),
        move |x, g| {
            let (value, constraints) = formula(std::array::from_fn(|j| x[j]));
            g.copy_from_slice(&constraints);
            value
        },
    );
    function.confined()
}

fn with_equalities(bounds: &[(f64, f64)], count: usize) -> Problem {
    Problem::new(bounds.iter().copied()).equalities(count).equality_tolerance(1e-4)
}

fn g01() -> Function {
    let bounds = (0..13).map(|j| (0.0, if (9..12).contains(&j) { 100.0 } else { 1.0 }));
    let at = [1., 1., 1., 1., 1., 1., 1., 1., 1., 3., 3., 3., 1.];
    constrained("g01", Problem::new(bounds), (-15.0, at), |x| {
        let value =
            x[..4].iter().map(|x| 5.0 * (x - x * x)).sum::<f64>() - x[4..].iter().sum::<f64>();
        let pair = |i: usize, j: usize| 2.0 * (x[i] + x[j]) + x[9 + i] + x[9 + j] - 10.0;
        let [a, b, c] = [0, 1, 2].map(|i| x[9 + i] - 8.0 * x[i]);
        let [d, e, f] = [0, 1, 2].map(|i| x[9 + i] - 2.0 * x[3 + 2 * i] - x[4 + 2 * i]);
        (value, [pair(0, 1), pair(0, 2), pair(1, 2), a, b, c, d, e, f])
    })
}

fn g02() -> Function {
    #[rustfmt::skip]
    let at = [
        3.16246061572185, 3.12833142812967, 3.09479212988791, 3.06145059523469, 3.02792915885555,
        2.9938260670173, 2.95866871765285, 2.9218422731245, 0.49482511456933, 0.4883571100549,
        0.48231642711865, 0.47664475092742, 0.47129550835493, 0.46623099264167, 0.46142004984199,
        0.45683664767217, 0.45245876903267, 0.44826762241853, 0.4442470095876, 0.44038285956317,
    ];
    constrained("g02", Problem::new([(0.0, 10.0); 20]), (-0.8036191041255873, at), |x| {
        let squares = x.map(|x| sq(cos(x)));
        let bumps =
            squares.iter().map(|c| c * c).sum::<f64>() - 2.0 * squares.iter().product::<f64>();
        let radius = x.iter().zip(1..).map(|(x, i)| f64::from(i) * x * x).sum::<f64>().sqrt();
        (-(bumps / radius).abs(), [0.75 - x.iter().product::<f64>(), x.iter().sum::<f64>() - 150.0])
    })
}

fn g03() -> Function {
    let best = (-1.0005001000100005, [0.10001_f64.sqrt(); 10]);
    constrained("g03", with_equalities(&[(0.0, 1.0); 10], 1), best, |x| {
        (-1e5 * x.iter().product::<f64>(), [x.map(sq).iter().sum::<f64>() - 1.0])
    })
}

fn g04() -> Function {
    let problem = Problem::new([(78., 102.), (33., 45.), (27., 45.), (27., 45.), (27., 45.)]);
    let best = (-30665.538671783317, [78.0, 33.0, 29.9952560256816, 45.0, 36.77581290578821]);
    constrained("g04", problem, best, |[a, b, c, d, e]| {
        let u = 85.334407 + 0.0056858 * b * e + 0.0006262 * a * d - 0.0022053 * c * e;
        let v = 80.51249 + 0.0071317 * b * e + 0.0029955 * a * b + 0.0021813 * c * c;
        let w = 9.300961 + 0.0047026 * c * e + 0.0012547 * a * c + 0.0019085 * c * d;
        let value = 5.3578547 * c * c + 0.8356891 * a * e + 37.293239 * a - 40792.141;
        (value, [u - 92.0, -u, v - 110.0, 90.0 - v, w - 25.0, 20.0 - w])
    })
}

fn g05() -> Function {
    let problem = with_equalities(&[(0.0, 1200.0), (0.0, 1200.0), (-0.55, 0.55), (-0.55, 0.55)], 3);
    let at = [679.9451482970287, 1026.066976000047, 0.11887636909441043, -0.39623348521517826];
    constrained("g05", problem, (5126.4967140071, at), |[a, b, c, d]| {
        let flow = |p: f64, q: f64| 1000.0 * (sin(p - 0.25) + sin(q - 0.25));
        let value = 3.0 * a + 1e-6 * powi(a, 3) + 2.0 * b + 2e-6 / 3.0 * powi(b, 3);
        (
            value,
            [
                c - d - 0.55,
                d - c - 0.55,
                flow(-c, -d) + 894.8 - a,
                flow(c, c - d) + 894.8 - b,
                flow(d, d - c) + 1294.8,
            ],
        )
    })
}

fn g06() -> Function {
    let best = (-6961.813875580138, [14.095, 0.8429607892154796]);
    constrained("g06", Problem::new([(13.0, 100.0), (0.0, 100.0)]), best, |[x, y]| {
        (
            powi(x - 10.0, 3) + powi(y - 20.0, 3),
            [100.0 - sq(x - 5.0) - sq(y - 5.0), sq(x - 6.0) + sq(y - 5.0) - 82.81],
        )
    })
}

fn g07() -> Function {
    #[rustfmt::skip]
    let at = [
        2.17199634142692, 2.3636830416034, 8.77392573913157, 5.09598443745173, 0.990654756560493,
        1.43057392853463, 1.32164415364306, 9.82872576524495, 8.2800915887356, 8.3759266477347,
    ];
    constrained(
        "g07",
        Problem::new([(-10.0, 10.0); 10]),
        (24.30620906817991, at),
        |[a, b, c, d, e, f, g, h, i, j]| {
            let first = a * a + b * b + a * b - 14.0 * a - 16.0 * b
                + sq(c - 10.0)
                + 4.0 * sq(d - 5.0)
                + sq(e - 3.0);
            let second = 2.0 * sq(f - 1.0)
                + 5.0 * g * g
                + 7.0 * sq(h - 11.0)
                + 2.0 * sq(i - 10.0)
                + sq(j - 7.0);
            let constraints = [
                4.0 * a + 5.0 * b - 3.0 * g + 9.0 * h - 105.0,
                10.0 * a - 8.0 * b - 17.0 * g + 2.0 * h,
                -8.0 * a + 2.0 * b + 5.0 * i - 2.0 * j - 12.0,
                3.0 * sq(a - 2.0) + 4.0 * sq(b - 3.0) + 2.0 * c * c - 7.0 * d - 120.0,
                5.0 * a * a + 8.0 * b + sq(c - 6.0) - 2.0 * d - 40.0,
                a * a + 2.0 * sq(b - 2.0) - 2.0 * a * b + 14.0 * e - 6.0 * f,
                0.5 * sq(a - 8.0) + 2.0 * sq(b - 4.0) + 3.0 * e * e - f - 30.0,
                -3.0 * a + 6.0 * b + 12.0 * sq(i - 8.0) - 7.0 * j,
            ];
            (first + second + 45.0, constraints)
        },
    )
}

fn g08() -> Function {
    let best = (-0.09582504141803586, [1.227971352607526, 4.245373366122749]);
    constrained("g08", Problem::new([(0.0, 10.0); 2]), best, |[x, y]| {
        (
            -powi(sin(TAU * x) / x, 3) * sin(TAU * y) / (x + y),
            [x * x - y + 1.0, 1.0 - x + sq(y - 4.0)],
        )
    })
}

fn g09() -> Function {
    #[rustfmt::skip]
    let at = [
        2.3304993514740517, 1.951372368471146, -0.4775413995106158, 4.365726249236259,
        -0.624486959100389, 1.0381309941096217, 1.594226678067152,
    ];
    constrained(
        "g09",
        Problem::new([(-10.0, 10.0); 7]),
        (680.630057374402, at),
        |[a, b, c, d, e, f, g]| {
            let first = sq(a - 10.0)
                + 5.0 * sq(b - 12.0)
                + powi(c, 4)
                + 3.0 * sq(d - 11.0)
                + 10.0 * powi(e, 6);
            let constraints = [
                2.0 * a * a + 3.0 * powi(b, 4) + c + 4.0 * d * d + 5.0 * e - 127.0,
                7.0 * a + 3.0 * b + 10.0 * c * c + d - e - 282.0,
                23.0 * a + b * b + 6.0 * f * f - 8.0 * g - 196.0,
                4.0 * a * a + b * b - 3.0 * a * b + 2.0 * c * c + 5.0 * f - 11.0 * g,
            ];
            (first + 7.0 * f * f + powi(g, 4) - 4.0 * f * g - 10.0 * f - 8.0 * g, constraints)
        },
    )
}

fn g10() -> Function {
    let problem =
        Problem::new([(1e2, 1e4), (1e3, 1e4), (1e3, 1e4)].into_iter().chain([(10.0, 1e3); 5]));
    #[rustfmt::skip]
    let at = [
        579.3066850179796, 1359.970678079356, 5109.970657431333, 182.01769963061534,
        295.6011737027468, 217.98230036938463, 286.4165259278685, 395.60117370274673,
    ];
    constrained("g10", problem, (7049.248020528668, at), |[a, b, c, d, e, f, g, h]| {
        let constraints = [
            0.0025 * (d + f) - 1.0,
            0.0025 * (e + g - d) - 1.0,
            0.01 * (h - e) - 1.0,
            -a * f + 833.33252 * d + 100.0 * a - 83333.333,
            -b * g + 1250.0 * e + b * d - 1250.0 * d,
            -c * h + 1250000.0 + c * e - 2500.0 * e,
        ];
        (a + b + c, constraints)
    })
}

fn g11() -> Function {
    let best = (0.7499, [-0.4999_f64.sqrt(), 0.5]);
    constrained("g11", with_equalities(&[(-1.0, 1.0); 2], 1), best, |[x, y]| {
        (x * x + sq(y - 1.0), [y - x * x])
    })
}

fn g12() -> Function {
    constrained("g12", Problem::new([(0.0, 10.0); 3]), (-1.0, [5.0; 3]), |x| {
        // Of the 729 balls, only the nearest matters.
        let to_ball: f64 = x.iter().map(|x| sq(x - x.round().clamp(1.0, 9.0))).sum();
        (x.iter().map(|x| sq(x - 5.0)).sum::<f64>() / 100.0 - 1.0, [to_ball - 0.0625])
    })
}

fn g13() -> Function {
    let problem =
        with_equalities(&[(-2.3, 2.3), (-2.3, 2.3), (-3.2, 3.2), (-3.2, 3.2), (-3.2, 3.2)], 3);
    let at =
        [-1.71714224003, 1.59572124049468, 1.8272502406271, -0.763659881912867, -0.76365986736498];
    constrained("g13", problem, (0.05394151404189802, at), |x @ [a, b, c, d, e]| {
        (
            exp(a * b * c * d * e),
            [
                x.map(sq).iter().sum::<f64>() - 10.0,
                b * c - 5.0 * d * e,
                powi(a, 3) + powi(b, 3) + 1.0,
            ],
        )
    })
}
