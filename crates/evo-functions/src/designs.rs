//! Four engineering designs. Each is published in several variants, whose optima differ; the
//! formulas, the best point and the value here belong together.

use std::f64::consts::{PI, SQRT_2};

use evo_core::math::{powi, square};
use evo_core::{Problem, Variable};

use crate::Function;
use crate::cec2006::constrained;

/// The cost of a pressure vessel. The two thicknesses are multiples of 1/16 inch, and the radius
/// and the length are at most 200. The optimum is 6059.714335.
pub fn pressure_vessel() -> Function {
    let (plate, size) = (Variable::integer(1.0, 99.0), Variable::real(10.0, 200.0));
    let problem = Problem::new([plate.clone(), plate, size.clone(), size]);
    let best = (6059.714335048436, [13.0, 7.0, 42.09844559585492, 176.63659584243945]);
    constrained("pressure-vessel", problem, best, |[shell, head, r, length]| {
        let (shell, head) = (shell / 16.0, head / 16.0);
        let material = 0.6224 * shell * r * length + 1.7781 * head * r * r;
        let welding = square(shell) * (3.1661 * length + 19.84 * r);
        let volume = PI * r * r * (length + 4.0 / 3.0 * r);
        (material + welding, [0.0193 * r - shell, 0.00954 * r - head, 1.0 - volume / 1_296_000.0])
    })
}

/// The cost of a welded beam, with seven constraints and l² / 12 in the polar moment.
/// The optimum is 1.724852.
pub fn welded_beam() -> Function {
    const LOAD: f64 = 6000.0;
    const SPAN: f64 = 14.0;
    const YOUNG: f64 = 30e6;
    const SHEAR: f64 = 12e6;
    let problem = Problem::new([(0.1, 2.0), (0.1, 10.0), (0.1, 10.0), (0.1, 2.0)]);
    let at = [0.20572963978608, 3.470488665628, 9.03662391035763, 0.20572963978608];
    constrained("welded-beam", problem, (1.724852308597366, at), |[h, l, t, b]| {
        let radius = (l * l / 4.0 + square((h + t) / 2.0)).sqrt();
        let polar = 2.0 * SQRT_2 * h * l * (l * l / 12.0 + square((h + t) / 2.0));
        let (direct, torsion) = (LOAD / (SQRT_2 * h * l), LOAD * (SPAN + l / 2.0) * radius / polar);
        let shear = (square(direct) + direct * torsion * l / radius + square(torsion)).sqrt();
        let bending = 6.0 * LOAD * SPAN / (b * t * t);
        let deflection = 4.0 * LOAD * powi(SPAN, 3) / (YOUNG * powi(t, 3) * b);
        let buckling = 4.013 * YOUNG * t * powi(b, 3) / 6.0 / square(SPAN)
            * (1.0 - t / (2.0 * SPAN) * (YOUNG / (4.0 * SHEAR)).sqrt());
        let bar = 0.04811 * t * b * (SPAN + l);
        let constraints = [
            shear / 13_600.0 - 1.0,
            bending / 30_000.0 - 1.0,
            h - b,
            0.10471 * h * h + bar - 5.0,
            0.125 - h,
            deflection - 0.25,
            1.0 - buckling / LOAD,
        ];
        (1.10471 * h * h * l + bar, constraints)
    })
}

/// The weight of a tension spring, with a continuous number of coils. The optimum is 0.012665233.
pub fn spring() -> Function {
    let problem = Problem::new([(0.05, 2.0), (0.25, 1.3), (2.0, 15.0)]);
    let best = (0.012665232788319, [0.051689061082763, 0.356717739799441, 11.288965751613334]);
    constrained("spring", problem, best, |[wire, coil, turns]| {
        let stress = (4.0 * coil * coil - wire * coil) / (12566.0 * powi(wire, 3) * (coil - wire));
        let constraints = [
            1.0 - powi(coil, 3) * turns / (71785.0 * powi(wire, 4)),
            stress + 1.0 / (5108.0 * wire * wire) - 1.0,
            1.0 - 140.45 * wire / (coil * coil * turns),
            (wire + coil) / 1.5 - 1.0,
        ];
        ((turns + 2.0) * coil * wire * wire, constraints)
    })
}

/// The weight of Golinski's speed reducer, with an integer number of teeth and both shaft lengths
/// between 7.3 and 8.3. The optimum is 2994.471066.
#[expect(clippy::approx_constant, reason = "the published problem has 0.7854, not π/4")]
pub fn speed_reducer() -> Function {
    let mut problem = Problem::new([
        (2.6, 3.6),
        (0.7, 0.8),
        (17.0, 28.0),
        (7.3, 8.3),
        (7.3, 8.3),
        (2.9, 3.9),
        (5.0, 5.5),
    ]);
    problem.variables[2].integer = true;
    let at = [3.5, 0.7, 17.0, 7.3, 7.715319911478, 3.350214666096, 5.28665446498];
    constrained("speed-reducer", problem, (2994.4710661468, at), |[b, m, z, l1, l2, d1, d2]| {
        let gears = 0.7854 * b * m * m * (3.3333 * z * z + 14.9334 * z - 43.0934)
            - 1.508 * b * (d1 * d1 + d2 * d2);
        let shafts = 7.4777 * (powi(d1, 3) + powi(d2, 3)) + 0.7854 * (l1 * d1 * d1 + l2 * d2 * d2);
        let deflection = |l: f64, d: f64| 1.93 * powi(l, 3) / (m * z * powi(d, 4));
        let stress = |l: f64, d: f64, torque: f64| {
            (square(745.0 * l / (m * z)) + torque).sqrt() / powi(d, 3)
        };
        let ratios = [
            27.0 / (b * m * m * z),
            397.5 / (b * square(m * z)),
            deflection(l1, d1),
            deflection(l2, d2),
            stress(l1, d1, 16.9e6) / 110.0,
            stress(l2, d2, 157.5e6) / 85.0,
            m * z / 40.0,
            5.0 * m / b,
            b / (12.0 * m),
            (1.5 * d1 + 1.9) / l1,
            (1.1 * d2 + 1.9) / l2,
        ];
        (gears + shafts, ratios.map(|ratio| ratio - 1.0))
    })
}
