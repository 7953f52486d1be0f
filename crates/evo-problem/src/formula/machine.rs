use evo_core::math;

#[derive(Debug, Clone, Copy)]
pub(super) enum Op {
    Number(f64),
    /// Pushes a slot. Before linking, the index refers to the formula's list of names instead.
    Load(usize),
    Store(usize),
    Unary(fn(f64) -> f64),
    /// A function that rounds to an integer.
    Round(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
    /// Reduces a non-empty list to one number.
    Reduce(fn(&[f64]) -> f64),
    /// The length of a list.
    Length,
    /// Pops a position, and picks that item of the list below it.
    Index,
}

// Unlike `f64::min` and `f64::max`, these do not hide a NaN.
fn lesser(a: f64, b: f64) -> f64 {
    if a.is_nan() || a < b { a } else { b }
}

fn greater(a: f64, b: f64) -> f64 {
    if a.is_nan() || a > b { a } else { b }
}

/// The functions that take one list.
pub(super) const REDUCTIONS: [(&str, Op); 5] = [
    ("min", Op::Reduce(|list| list.iter().copied().fold(f64::INFINITY, lesser))),
    ("max", Op::Reduce(|list| list.iter().copied().fold(f64::NEG_INFINITY, greater))),
    ("sum", Op::Reduce(|list| list.iter().sum())),
    ("mean", Op::Reduce(|list| list.iter().sum::<f64>() / list.len() as f64)),
    ("len", Op::Length),
];

pub(super) const FUNCTIONS: [(&str, Op); 16] = [
    ("abs", Op::Unary(f64::abs)),
    ("sqrt", Op::Unary(f64::sqrt)),
    ("exp", Op::Unary(math::exp)),
    ("ln", Op::Unary(math::ln)),
    ("log10", Op::Unary(math::log10)),
    ("sin", Op::Unary(math::sin)),
    ("cos", Op::Unary(math::cos)),
    ("tan", Op::Unary(math::tan)),
    ("asin", Op::Unary(math::asin)),
    ("acos", Op::Unary(math::acos)),
    ("atan", Op::Unary(math::atan)),
    ("tanh", Op::Unary(math::tanh)),
    ("floor", Op::Round(f64::floor)),
    ("ceil", Op::Round(f64::ceil)),
    ("min", Op::Binary(lesser)),
    ("max", Op::Binary(greater)),
];

pub(super) fn power(base: f64, exponent: f64) -> f64 {
    if exponent == 2.0 { base * base } else { math::pow(base, exponent) }
}

/// Runs `code` on `memory`, which holds the slots followed by the stack. This interpreter does not
/// support lists, and so is much faster than the one in `lists`.
pub(super) fn run(code: &[Op], memory: &mut Vec<f64>) {
    for op in code {
        let mut pop = || memory.pop().unwrap_or(f64::NAN);
        let value = match *op {
            Op::Number(number) => number,
            Op::Load(slot) => memory[slot],
            Op::Unary(function) | Op::Round(function) => function(pop()),
            Op::Binary(function) => {
                let right = pop();
                function(pop(), right)
            }
            // A number counts as a list of one. NaN stands for a list that is not known yet.
            Op::Reduce(function) => function(&[pop()]),
            Op::Length => 1.0 + 0.0 * pop(),
            Op::Index => match (pop().abs(), pop()) {
                (1.0, number) => number,
                _ => f64::NAN,
            },
            Op::Store(slot) => {
                memory[slot] = pop();
                continue;
            }
        };
        memory.push(value);
    }
}
