//! Which points of a front to show.

use evo_core::math::square;

/// Scales each objective to the range from 0 to 1.
fn scaled(points: &[impl AsRef<[f64]>]) -> Vec<Vec<f64>> {
    let column = |k: usize| points.iter().filter_map(move |point| point.as_ref().get(k).copied());
    let range = |k: usize| {
        (column(k).fold(f64::INFINITY, f64::min), column(k).fold(f64::NEG_INFINITY, f64::max))
    };
    let ranges: Vec<_> =
        (0..points.first().map_or(0, |point| point.as_ref().len())).map(range).collect();
    let share = |(x, (least, most)): (&f64, &(f64, f64))| {
        (x - least) / (most - least).max(f64::MIN_POSITIVE)
    };
    points.iter().map(|point| point.as_ref().iter().zip(&ranges).map(share).collect()).collect()
}

fn least_by(count: usize, key: impl Fn(usize) -> f64) -> Option<usize> {
    (0..count).min_by(|&a, &b| key(a).total_cmp(&key(b)))
}

/// The index of the knee of a front whose values are all minimized. This is the point nearest to
/// the ideal point, which has the best value of every objective, once each objective is scaled by
/// its range.
pub fn knee(points: &[impl AsRef<[f64]>]) -> Option<usize> {
    let scaled = scaled(points);
    least_by(points.len(), |index| scaled[index].iter().copied().map(square).sum())
}

/// The sorted indices of about `count` well-spread points. It picks the best in each objective and
/// the knee, and then repeatedly the point farthest from those already picked.
pub fn spread(points: &[impl AsRef<[f64]>], count: usize) -> Vec<usize> {
    let scaled = scaled(points);
    let best = |k: usize| least_by(points.len(), |index| *scaled[index].get(k).unwrap_or(&1.0));
    let mut chosen: Vec<usize> =
        (0..scaled.first().map_or(0, Vec::len)).filter_map(best).chain(knee(points)).collect();
    loop {
        chosen.sort_unstable();
        chosen.dedup();
        let distance = |a: usize, b: usize| {
            scaled[a].iter().zip(&scaled[b]).map(|(a, b)| square(a - b)).sum::<f64>()
        };
        let farthest = least_by(points.len(), |index| {
            -chosen.iter().map(|&other| distance(index, other)).fold(f64::INFINITY, f64::min)
        });
        match farthest.filter(|index| chosen.len() < count && !chosen.contains(index)) {
            Some(index) => chosen.push(index),
            None => return chosen,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ends_and_the_knee_come_first_whatever_the_scales() {
        let points =
            [[0.0, 900.0], [0.01, 850.0], [0.05, 500.0], [0.2, 100.0], [0.9, 1.0], [1.0, 0.0]];
        assert_eq!((knee(&points), spread(&points, 4)), (Some(3), vec![0, 2, 3, 5]));
        assert_eq!((spread(&points, 9).len(), spread(&[[0.0; 2]; 0], 3)), (6, vec![]));
    }
}
