//! The volume that a set of points dominates.

/// The implementation of `evo_pareto::hypervolume`. It is here so that a study can use it without
/// depending on an algorithm crate.
pub fn hypervolume(points: &[impl AsRef<[f64]>], reference: &[f64]) -> f64 {
    let counts = |point: &&[f64]| {
        point.len() == reference.len() && point.iter().zip(reference).all(|(x, r)| x < r)
    };
    volume(points.iter().map(AsRef::as_ref).filter(counts).collect(), reference)
}

/// The area that a set of points dominates in two objectives, updated as points are added.
struct Staircase {
    /// The non-dominated points, sorted so that the first value rises and the second falls.
    corners: Vec<(f64, f64)>,
    reference: (f64, f64),
    area: f64,
}

impl Staircase {
    fn add(&mut self, x: f64, y: f64) {
        let first = self.corners.partition_point(|corner| corner.0 < x);
        let mut height =
            first.checked_sub(1).map_or(self.reference.1, |before| self.corners[before].1);
        if height <= y || self.corners.get(first).is_some_and(|&(at, other)| at == x && other <= y)
        {
            return;
        }
        let (mut from, mut end) = (x, first);
        while let Some(&(at, other)) = self.corners.get(end).filter(|corner| corner.1 >= y) {
            self.area += (at - from) * (height - y);
            (from, height, end) = (at, other, end + 1);
        }
        self.area += (self.corners.get(end).map_or(self.reference.0, |corner| corner.0) - from)
            * (height - y);
        self.corners.splice(first..end, [(x, y)]);
    }
}

fn volume(mut points: Vec<&[f64]>, reference: &[f64]) -> f64 {
    let Some((&top, lower)) = reference.split_last() else { return 0.0 };
    let last = lower.len();
    points.sort_by(|a, b| {
        a[if last == 1 { 0 } else { last }].total_cmp(&b[if last == 1 { 0 } else { last }])
    });
    if last == 0 {
        return points.first().map_or(0.0, |point| top - point[0]);
    }
    let mut stairs =
        Staircase { corners: Vec::new(), reference: (reference[0], reference[1]), area: 0.0 };
    let mut sum = 0.0;
    for (place, point) in points.iter().enumerate() {
        let before = stairs.area;
        sum += match last {
            1 | 2 => {
                stairs.add(point[0], point[1]);
                (stairs.area - before) * if last == 1 { 1.0 } else { top - point[2] }
            }
            _ => exclusive(&point[..last], &points[..place], lower) * (top - point[last]),
        };
    }
    sum
}

/// The volume that is dominated by `point` but by none of the `others`.
fn exclusive(point: &[f64], others: &[&[f64]], reference: &[f64]) -> f64 {
    let covers = |a: &[f64], b: &[f64]| a.iter().zip(b).all(|(a, b)| a <= b);
    let mut shared: Vec<Vec<f64>> = Vec::new();
    for other in others {
        let limited: Vec<f64> = point.iter().zip(*other).map(|(a, b)| a.max(*b)).collect();
        if !shared.iter().any(|kept| covers(kept, &limited)) {
            shared.retain(|kept| !covers(&limited, kept));
            shared.push(limited);
        }
    }
    let own: f64 = point.iter().zip(reference).map(|(x, r)| r - x).product();
    own - volume(shared.iter().map(Vec::as_slice).collect(), reference)
}
