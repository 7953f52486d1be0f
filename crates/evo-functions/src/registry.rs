use crate::*;

const SCALABLE: [fn(usize) -> Function; 19] = [
    sphere,
    ellipsoid,
    sum_of_squares,
    schwefel_1_2,
    schwefel_2_21,
    schwefel_2_22,
    schwefel_2_26,
    rosenbrock,
    zakharov,
    step,
    noisy_quartic,
    exponential,
    rastrigin,
    ackley,
    flat_ackley,
    griewank,
    cosine_mixture,
    penalized_1,
    penalized_2,
];

const FIXED: [fn() -> Function; 19] = [
    michalewicz,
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
    needle,
    shubert,
    schaffer,
    saxena,
    pressure_vessel,
    welded_beam,
    spring,
    speed_reducer,
];

/// Every function. Functions with a fixed dimension ignore `dimension`.
pub fn all(dimension: usize) -> Vec<Function> {
    let fixed = FIXED.iter().chain(&cec2006::ALL).map(|new| new());
    SCALABLE.iter().map(|new| new(dimension)).chain(fixed).collect()
}

/// The function with this name. Functions with a fixed dimension ignore `dimension`.
pub fn by_name(name: &str, dimension: usize) -> Option<Function> {
    all(dimension).into_iter().find(|function| function.name == name)
}
