//! Stochastic simulators. The true objective is the expected value, which has a closed form.

use std::{array::from_fn, f64::consts::SQRT_2};

use evo_core::{
    Problem, Rng,
    math::{erfc, exp, ln, square},
};

use crate::case::{
    Build, Case,
    Tolerance::{Absolute, Relative},
    dot, draw,
};

pub(crate) const PROBLEMS: &[(&str, Build)] = &[
    ("queues", queues),
    ("inventory", inventory),
    ("Monte-Carlo yield", production_yield),
    ("process recipe, additive", process_recipe),
    ("beam steering, multiplicative", beam_steering),
    ("error budget, noisy constraint", error_budget),
];

fn exponential(rng: &mut Rng, mean: f64) -> f64 {
    -mean * ln(1.0 - rng.uniform())
}

/// The service rates of three M/M/1 queues, with costs for capacity and for customers' time.
fn queues(rng: &mut Rng) -> Case {
    const CUSTOMERS: u32 = 100;
    let (arrivals, delay_costs) = (draw::<3>(rng, 0.6, 1.0), draw::<3>(rng, 0.5, 3.0));
    let cost = move |i: usize, rate: f64, stay: f64| rate + delay_costs[i] * stay;
    let expected = move |x: &[f64]| (0..3).map(|i| cost(i, x[i], 1.0 / (x[i] - arrivals[i]))).sum();
    let mean_stay = |arrival: f64, rate: f64, rng: &mut Rng| {
        // A start in the steady state leaves no bias.
        let mut stay = exponential(rng, 1.0 / (rate - arrival));
        let stays = (0..CUSTOMERS).map(|_| {
            stay = (stay - exponential(rng, 1.0 / arrival)).max(0.0) + exponential(rng, 1.0 / rate);
            stay
        });
        stays.sum::<f64>() / f64::from(CUSTOMERS)
    };
    Case::new([(1.1, 8.0); 3], Relative(3e-3), expected)
        .optimum((0..3).map(|i| arrivals[i] + 2.0 * delay_costs[i].sqrt()).sum())
        .seen_as(move |x, rng| {
            (0..3).map(|i| cost(i, x[i], mean_stay(arrivals[i], x[i], rng))).sum()
        })
}

/// The daily stock of five perishables with exponential demand, and costs for stock and shortage.
fn inventory(rng: &mut Rng) -> Case {
    const DAYS: u32 = 60;
    let (demands, penalties) = (draw::<5>(rng, 10.0, 40.0), draw::<5>(rng, 3.0, 8.0));
    let expected = move |x: &[f64]| {
        (0..5).map(|i| x[i] + penalties[i] * demands[i] * exp(-x[i] / demands[i])).sum()
    };
    Case::new([(0.0, 200.0); 5], Relative(3e-3), expected)
        .optimum((0..5).map(|i| demands[i] * (1.0 + ln(penalties[i]))).sum())
        .seen_as(move |x, rng| {
            let costs = (0..5).map(|i| {
                let shortages = (0..DAYS).map(|_| (exponential(rng, demands[i]) - x[i]).max(0.0));
                x[i] + penalties[i] * shortages.sum::<f64>() / f64::from(DAYS)
            });
            costs.sum()
        })
}

/// The scrap rate as a function of four nominal sizes. Each size has a standard deviation of 1, and
/// a part must pass four tolerance stacks.
fn production_yield(rng: &mut Rng) -> Case {
    const PARTS: u32 = 200;
    // The stacks are orthonormal, so they vary independently and their probabilities multiply.
    const STACKS: [[f64; 4]; 4] = [
        [0.5, 0.5, 0.5, 0.5],
        [0.5, -0.5, 0.5, -0.5],
        [0.5, 0.5, -0.5, -0.5],
        [0.5, -0.5, -0.5, 0.5],
    ];
    let (ideal, limits) = (draw::<4>(rng, -2.0, 2.0), draw::<4>(rng, 1.8, 2.8));
    let offsets = move |x: &[f64]| STACKS.map(|stack| dot(&stack, x) - dot(&stack, &ideal));
    let expected = move |x: &[f64]| {
        let chances = offsets(x).into_iter().zip(limits).map(|(offset, limit)| {
            0.5 * (erfc((offset - limit) / SQRT_2) - erfc((offset + limit) / SQRT_2))
        });
        1.0 - chances.product::<f64>()
    };
    Case::new([(-4.0, 4.0); 4], Absolute(3e-3), expected).optimum(expected(&ideal)).seen_as(
        move |x, rng| {
            let offsets = offsets(x);
            let scrap = (0..PARTS)
                .filter(|_| (0..4).any(|i| (offsets[i] + rng.normal()).abs() > limits[i]));
            scrap.count() as f64 / f64::from(PARTS)
        },
    )
}

/// The percentage of impurity from six interacting settings, measured with an SD of 0.1.
fn process_recipe(rng: &mut Rng) -> Case {
    let ideal: [f64; 6] = draw(rng, -0.7, 0.7);
    let effects: [[f64; 6]; 9] = from_fn(|_| draw(rng, -1.0, 1.0));
    let impurity = move |x: &[f64]| {
        2.0 + effects.iter().map(|effect| square(dot(effect, x) - dot(effect, &ideal))).sum::<f64>()
    };
    Case::new([(-1.0, 1.0); 6], Absolute(0.02), impurity)
        .optimum(2.0)
        .distorted(|_, impurity, _, rng| impurity + 0.1 * rng.normal())
}

/// The beam loss from eight correctors, each of which moves the beam at every later monitor.
fn beam_steering(rng: &mut Rng) -> Case {
    let kicks: [f64; 8] = draw(rng, -3.0, 3.0);
    let loss = move |x: &[f64]| {
        let (mut angle, mut offset, mut loss) = (0.0, 0.0, 0.1);
        for (corrector, kick) in x.iter().zip(kicks) {
            angle += corrector - kick - 0.5 * offset;
            offset += angle;
            loss += square(offset);
        }
        loss
    };
    Case::new([(-5.0, 5.0); 8], Relative(0.03), loss)
        .optimum(0.1)
        .distorted(|_, loss, _, rng| loss * (1.0 + 0.1 * rng.normal()))
}

/// The cheapest four tolerances whose sum, measured with noise, stays within its limit.
fn error_budget(rng: &mut Rng) -> Case {
    const NOISE: f64 = 0.01;
    let prices: [f64; 4] = draw(rng, 1.0, 9.0);
    let problem = Problem::new([(0.02, 1.0); 4]).inequalities(1);
    Case::constrained(problem, Relative(0.01), move |x, g| {
        g[0] = x.iter().sum::<f64>() - 1.0;
        prices.iter().zip(x).map(|(price, width)| price / width).sum()
    })
    .optimum(square(prices.iter().map(|price| price.sqrt()).sum()))
    .slack(3.0 * NOISE)
    .distorted(|_, cost, g, rng| {
        g[0] += NOISE * rng.normal();
        cost
    })
}
