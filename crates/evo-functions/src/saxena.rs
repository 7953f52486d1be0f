use std::f64::consts::FRAC_1_PI;

use evo_core::math::{sin_pi, square};
use evo_core::vector::sum;

use crate::Function;

/// The 27-variable function of Saxena, Soni and Gupta: Σ a sin(x - π) + b (x - 10)² + c,
/// maximized on [0, 1]²⁷.
///
/// The function is separable, so its exact optimum is known. 22 of the 27 optimal coordinates lie
/// on a bound.
pub fn saxena() -> Function {
    let mut at = vec![0.0; 27];
    let inner = [
        (4, 0.477826218649),
        (11, 0.740758940287),
        (17, 0.483885486101),
        (20, 0.909560952171),
        (23, 0.963245354809),
    ];
    for (number, x) in
        [9, 10, 12, 19, 21, 22, 27].map(|number| (number, 1.0)).into_iter().chain(inner)
    {
        at[number - 1] = x;
    }
    let [a, b, c] = [0, 1, 2].map(|column| COEFFICIENTS.map(|row| row[column]));
    Function::on_cube(
        "saxena",
        (0.0, 1.0),
        (256.043622382029, at),
        #[inline(always)]
        move |x| {
            sum(
                [x, &a, &b, &c],
                #[inline(always)]
                |[x, a, b, c]| b * square(x - 10.0) + c - a * sin_pi(x * FRAC_1_PI),
            )
        },
    )
    .maximized()
    .confined()
}

/// The paper's Table 1: a, b and c.
const COEFFICIENTS: [[f64; 3]; 27] = [
    [0.1208, 0.03109, 7.099],
    [2.733, 0.1466, 18.84],
    [0.09403, -0.00061, 5.322],
    [-0.7725, 0.03602, 0.6032],
    [1.085, -0.0436, 8.654],
    [0.005116, 4.15e-06, 4.293],
    [0.8223, 0.01611, 3.272],
    [-2.182, 0.1099, -6.856],
    [0.05325, -0.00452, 5.876],
    [-0.9487, 0.02624, 1.64],
    [-6.788, 0.2705, -23.07],
    [-0.0872, -0.00044, 4.983],
    [1.775, -0.03884, 8.158],
    [4.532, -0.1093, 16.05],
    [0.06301, -0.00075, 5.47],
    [0.9064, 0.01638, 3.525],
    [-17.05, 0.793, 12.56],
    [0.0945, -0.00045, 5.202],
    [-1.745, 0.04161, 0.5704],
    [-2.33, 0.0787, 0.98],
    [-0.01273, -0.00041, 4.866],
    [-0.3194, 0.006244, 3.551],
    [-0.41, 0.01295, 2.92],
    [0.08289, -0.00018, 4.573],
    [2.522, -0.08352, 12.67],
    [-0.4188, 0.03031, 1.17],
    [0.000604, -0.0001, 6.802],
];
