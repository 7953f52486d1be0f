//! The sets of test functions that papers use, with each paper's bounds and labels.

use evo_core::vector::sum;

use crate::*;

fn numbered(functions: impl IntoIterator<Item = Function>) -> Vec<Function> {
    let label = |(mut function, number): (Function, u32)| {
        function.name = format!("f{number}");
        function
    };
    functions.into_iter().zip(1..).map(label).collect()
}

/// The six functions of Cao, Xu and Goodman (2016), `f1` to `f6`.
pub fn cao(dimension: usize) -> Vec<Function> {
    numbered([
        sphere(dimension),
        schwefel_2_22(dimension).within(15.0),
        griewank(dimension).within(15.0),
        rosenbrock(dimension).within(15.0),
        rastrigin(dimension).within(5.0),
        ackley(dimension).within(15.0),
    ])
}

/// The twelve functions of Zeng et al. (2014), `f1` to `f12`.
/// The paper has `dimension` 30; `f11` always has 10 variables.
pub fn zeng(dimension: usize) -> Vec<Function> {
    numbered([
        flat_ackley(dimension),
        cosine_mixture(dimension),
        exponential(dimension),
        griewank(dimension),
        rastrigin(dimension),
        rosenbrock(dimension),
        zakharov(dimension),
        sphere(dimension).within(5.12),
        sum_of_squares(dimension),
        schwefel_2_22(dimension),
        michalewicz(),
        schwefel_2_26(dimension),
    ])
}

/// The 23 functions of Yao, Liu and Lin (1999), `f1` to `f23`.
/// The paper has `dimension` 30; from `f14` on each has a small dimension of its own.
pub fn yao(dimension: usize) -> Vec<Function> {
    let scalable = [
        sphere,
        schwefel_2_22,
        schwefel_1_2,
        schwefel_2_21,
        rosenbrock,
        step,
        noisy_quartic,
        schwefel_2_26,
        rastrigin,
        ackley,
        griewank,
        penalized_1,
        penalized_2,
    ];
    let fixed = [
        foxholes,
        kowalik,
        six_hump_camel,
        branin,
        goldstein_price,
        hartmann_3,
        hartmann_6,
        shekel_5,
        shekel_7,
        shekel_10,
    ];
    numbered(scalable.map(|new| new(dimension)).into_iter().chain(fixed.map(|new| new())))
}

/// The six problems of Gao, Shao and An (2013), in two variables.
///
/// In each problem, the open disc that is centred on (20, 20) and touches the origin is infeasible.
/// The paper gives no bounds: ±10 for Griewank and Schaffer is our choice, and the others are the
/// usual ones.
pub fn gao() -> Vec<Function> {
    let on_the_rim = (0.990276882424632, vec![0.009637301218593, -0.009632659575961]);
    vec![
        outside_disc(rastrigin(2), None),
        outside_disc(rosenbrock(2).within(2.048), Some(on_the_rim)),
        outside_disc(griewank(2).within(10.0), None),
        outside_disc(needle(), None).confined(),
        outside_disc(shubert(), None),
        outside_disc(schaffer(), None),
    ]
}

/// The constrained problems `g01` to `g13` of the CEC 2006 competition.
pub fn cec2006() -> Vec<Function> {
    cec2006::ALL.map(|new| new()).to_vec()
}

/// The four engineering designs.
pub fn designs() -> Vec<Function> {
    vec![pressure_vessel(), welded_beam(), spring(), speed_reducer()]
}

/// The names that [`by_name`] knows.
pub const NAMES: [&str; 6] = ["cao", "zeng", "yao", "gao", "cec2006", "designs"];

/// The suite with this name. Functions with a fixed dimension ignore `dimension`.
pub fn by_name(name: &str, dimension: usize) -> Option<Vec<Function>> {
    Some(match name {
        "cao" => cao(dimension),
        "zeng" => zeng(dimension),
        "yao" => yao(dimension),
        "gao" => gao(),
        "cec2006" => cec2006(),
        "designs" => designs(),
        _ => return None,
    })
}

fn outside_disc(free: Function, best: Option<(f64, Vec<f64>)>) -> Function {
    let best = best.unwrap_or_else(|| (free.optimum(), free.optimal_point().to_vec()));
    let (name, problem) = (free.name.clone(), free.problem.clone().inequalities(1));
    Function::new(&name, problem, best, move |x, g| {
        // Eq. 22 multiplied out, which avoids cancellation near the rim.
        g[0] = sum([x], |[x]| x * (40.0 - x));
        free.value(x)
    })
}
