//! The search for the highest acquisition value: random points, and then a short evolution.

use evo_core::{Batch, Rng, math, vector};

use super::Acquisition;
use crate::cube::{Cube, Region};

/// The numbers of initial candidates: anywhere in the region, near the centre, and copies of the
/// centre with a few variables redrawn.
const ANYWHERE: usize = 128;
const NEARBY: usize = 127;
const CHANGED: usize = 64;
/// The shortest and the longest step from the centre, as fractions of the region.
const STEPS: (f64, f64) = (1e-3, 0.5);
const GENERATIONS: usize = 6;
const PARENTS: usize = 12;
const CHILDREN: usize = 48;

fn log_uniform((least, most): (f64, f64), rng: &mut Rng) -> f64 {
    least * math::pow(most / least, rng.uniform())
}

/// The point with the highest acquisition value that the search finds, among those that are new.
pub(crate) fn maximize(
    acquisition: &Acquisition,
    cube: &Cube,
    centre: &[f64],
    is_new: impl Fn(&[f64]) -> bool,
    rng: &mut Rng,
) -> Option<Vec<f64>> {
    let region = acquisition.models.region;
    let mut candidates = first_candidates(region, centre, rng);
    let mut parents: Vec<(f64, Vec<f64>)> = Vec::new();
    for _ in 0..=GENERATIONS {
        for index in 0..candidates.len() {
            let point = &mut candidates[index];
            vector::update(point, [&region.lower, &region.upper], |u, [a, b]| {
                vector::clamp(u, a, b)
            });
            cube.snap(point);
        }
        for (value, point) in acquisition.values(&candidates).into_iter().zip(candidates.iter()) {
            let place = parents.partition_point(|parent| parent.0 >= value);
            if place < PARENTS && parents.iter().all(|it| it.1 != point) && is_new(point) {
                parents.insert(place, (value, point.to_vec()));
                parents.truncate(PARENTS);
            }
        }
        parents.first()?;
        breed(&parents, region, &mut candidates, rng);
    }
    Some(parents.swap_remove(0).1)
}

fn first_candidates(region: &Region, centre: &[f64], rng: &mut Rng) -> Batch {
    let (mut candidates, n) = (Batch::new(centre.len()), centre.len());
    let Region { lower, upper, .. } = region;
    candidates.push(centre);
    for index in 0..ANYWHERE + CHANGED {
        let rate = if index < ANYWHERE { 1.0 } else { 1.5 / n as f64 };
        for (j, u) in candidates.push(centre).iter_mut().enumerate() {
            *u = if rng.chance(rate) { rng.between(lower[j], upper[j]) } else { *u };
        }
    }
    for _ in 0..NEARBY {
        let step = log_uniform(STEPS, rng);
        vector::update(candidates.push(centre), [lower, upper, rng.normals(n)], |u, [a, b, z]| {
            u + step * (b - a) * z
        });
    }
    candidates
}

/// Each child is one of the three best parents, plus a scaled difference of two parents, plus
/// noise.
fn breed(parents: &[(f64, Vec<f64>)], region: &Region, children: &mut Batch, rng: &mut Rng) {
    let widths: Vec<f64> = region.upper.iter().zip(&region.lower).map(|(b, a)| b - a).collect();
    children.clear();
    for _ in 0..CHILDREN {
        let [base, plus, minus] =
            [3, PARENTS, PARENTS].map(|among| &parents[rng.index(among.min(parents.len()))].1);
        let apart =
            vector::sum([plus, minus, &widths], |[a, b, width]| (a - b).abs() / width.max(1e-300));
        let blur = apart / widths.len() as f64 * log_uniform((0.01, 1.0), rng);
        let weight = rng.uniform();
        let columns = [plus, minus, &widths, rng.normals(widths.len())];
        vector::update(children.push(base), columns, |u, [a, b, width, z]| {
            u + weight * (a - b) + blur * width * z
        });
    }
}
