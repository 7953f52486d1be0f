//! Discrete problems. Each optimum is exact, from dynamic programming, a greedy rule or
//! enumeration.

use std::array::from_fn;

use evo_core::{Problem, Rng, Variable, math::square};

use crate::case::{Build, Case, Tolerance::Relative, dot, draw};

pub(crate) const PROBLEMS: &[(&str, Build)] = &[
    ("knapsack", knapsack),
    ("cargo by weight and volume", cargo),
    ("stations that cover a town", cover),
    ("staff over sites", allocation),
    ("at most 4 of 16 sensors", sensors),
    ("jobs on machines", schedule),
];

fn binary(count: usize) -> Problem {
    Problem::new(vec![Variable::integer(0.0, 1.0); count])
}

/// Finds the optimum by trying every point. Each variable has `levels` values.
fn enumerated(
    problem: Problem,
    levels: u32,
    truth: impl Fn(&[f64], &mut [f64]) -> f64 + 'static,
) -> Case {
    let (mut x, mut g) =
        (vec![0.0; problem.variables.len()], vec![0.0; problem.constraints.count()]);
    let value = |case: u32| {
        x.iter_mut().zip(0..).for_each(|(x, j)| *x = f64::from(case / levels.pow(j) % levels));
        Some(truth(&x, &mut g)).filter(|_| problem.constraints.violation(&g) == 0.0)
    };
    let least = (0..levels.pow(problem.variables.len() as u32))
        .filter_map(value)
        .fold(f64::INFINITY, f64::min);
    Case::constrained(problem, Relative(1e-4), truth).optimum(least)
}

fn knapsack(rng: &mut Rng) -> Case {
    let weights = draw::<40>(rng, 5.0, 100.0).map(f64::floor);
    let (worths, room) = (weights.map(|weight| weight + rng.between(0.0, 30.0)), 700);
    let mut best = vec![0.0_f64; room + 1];
    for (weight, worth) in weights.map(|weight| weight as usize).into_iter().zip(worths) {
        (weight..=room)
            .rev()
            .for_each(|left| best[left] = best[left].max(best[left - weight] + worth));
    }
    let loss = move |x: &[f64], g: &mut [f64]| {
        g[0] = dot(x, &weights) - room as f64;
        -dot(x, &worths)
    };
    Case::constrained(binary(40).inequalities(1), Relative(1e-4), loss).optimum(-best[room])
}

fn cargo(rng: &mut Rng) -> Case {
    let [weights, volumes, worths] = from_fn(|_| draw::<18>(rng, 1.0, 10.0));
    enumerated(binary(18).inequalities(2), 2, move |x, g| {
        g.copy_from_slice(&[dot(x, &weights) - 35.0, dot(x, &volumes) - 40.0]);
        -dot(x, &worths) - 0.5 * dot(x, &weights)
    })
}

fn cover(rng: &mut Rng) -> Case {
    let costs = draw::<18>(rng, 1.0, 3.0);
    let reaches: [[f64; 18]; 25] = from_fn(|district| {
        from_fn(|station| f64::from(rng.chance(0.2) || station == district % 18))
    });
    enumerated(binary(18).inequalities(25), 2, move |x, g| {
        g.iter_mut().zip(&reaches).for_each(|(g, stations)| *g = 1.0 - dot(x, stations));
        dot(x, &costs)
    })
}

/// The waiting time is convex at each site, so placing one person at a time finds the optimum.
fn allocation(rng: &mut Rng) -> Case {
    let (loads, staff) = (draw::<15>(rng, 100.0, 900.0), draw::<15>(rng, 1.0, 6.0));
    let wait = move |site: usize, more: f64| loads[site] / (staff[site] + more);
    let mut placed = [0.0; 15];
    for _ in 0..40 {
        let gain = |site: usize| wait(site, placed[site]) - wait(site, placed[site] + 1.0);
        placed[(0..15).max_by(|&a, &b| gain(a).total_cmp(&gain(b))).unwrap_or(0)] += 1.0;
    }
    let total = move |x: &[f64], g: &mut [f64]| {
        g[0] = x.iter().sum::<f64>() - 40.0;
        x.iter().enumerate().map(|(site, &more)| wait(site, more)).sum()
    };
    let problem = Problem::new(vec![Variable::integer(0.0, 40.0); 15]).equalities(1);
    Case::constrained(problem, Relative(1e-4), total).optimum(total(&placed, &mut [0.0]))
}

/// The summed distance from each of 40 places to its nearest sensor.
fn sensors(rng: &mut Rng) -> Case {
    let sites: [[f64; 2]; 16] = from_fn(|_| draw(rng, 0.0, 1.0));
    let distances: [[f64; 16]; 40] = from_fn(|_| draw::<2>(rng, 0.0, 1.0))
        .map(|[u, v]| sites.map(|[a, b]| (square(u - a) + square(v - b)).sqrt()));
    enumerated(binary(16).inequalities(1), 2, move |x, g| {
        g[0] = x.iter().sum::<f64>() - 4.0;
        distances
            .iter()
            .map(|row| {
                row.iter().zip(x).filter(|it| *it.1 == 1.0).map(|it| *it.0).fold(2.0, f64::min)
            })
            .sum()
    })
}

/// The makespan of nine jobs on four different machines.
fn schedule(rng: &mut Rng) -> Case {
    let times: [[f64; 4]; 9] = from_fn(|_| draw(rng, 1.0, 10.0));
    enumerated(Problem::new(vec![Variable::choices(["a", "b", "c", "d"]); 9]), 4, move |x, _| {
        let mut ends = [0.0; 4];
        x.iter()
            .zip(&times)
            .for_each(|(&machine, times)| ends[machine as usize] += times[machine as usize]);
        ends.into_iter().fold(0.0, f64::max)
    })
}
