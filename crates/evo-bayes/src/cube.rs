//! The domain as a unit cube, in which the models work.

use evo_core::{Batch, Domain, Rng, vector};

pub(crate) struct Cube {
    domain: Domain,
    pub(crate) is_choice: Vec<bool>,
}

impl Cube {
    pub(crate) fn new(domain: Domain) -> Self {
        Self { is_choice: (0..domain.dimension()).map(|j| domain.is_choice(j)).collect(), domain }
    }

    pub(crate) fn dimension(&self) -> usize {
        self.is_choice.len()
    }

    pub(crate) fn is_integer(&self, j: usize) -> bool {
        self.domain.is_integer(j)
    }

    fn unit(&self, j: usize, x: f64) -> f64 {
        (x - self.domain.focused(j).0) / self.domain.span(j)
    }

    /// The domain's coordinate at `u`. For an integer variable it is rounded to an allowed value.
    fn coordinate(&self, j: usize, u: f64) -> f64 {
        let x = self.domain.focused(j).0 + u * self.domain.span(j);
        let x = vector::clamp(x, self.domain.lower()[j], self.domain.upper()[j]);
        if self.is_integer(j) { self.domain.integer_step(j, x, 0.0) } else { x }
    }

    pub(crate) fn encode(&self, point: &[f64]) -> Vec<f64> {
        let mut unit: Vec<f64> = point.iter().enumerate().map(|(j, &x)| self.unit(j, x)).collect();
        self.snap(&mut unit);
        unit
    }

    pub(crate) fn decode(&self, unit: &[f64], point: &mut [f64]) {
        point.iter_mut().enumerate().for_each(|(j, x)| *x = self.coordinate(j, unit[j]));
    }

    /// Rounds the integer coordinates.
    pub(crate) fn snap(&self, unit: &mut [f64]) {
        for (j, u) in unit.iter_mut().enumerate().filter(|(j, _)| self.is_integer(*j)) {
            *u = self.unit(j, self.coordinate(j, *u));
        }
    }

    /// The bounds of coordinate `j`. They lie outside the cube if the domain has a focus.
    pub(crate) fn bounds(&self, j: usize) -> (f64, f64) {
        (self.unit(j, self.domain.lower()[j]), self.unit(j, self.domain.upper()[j]))
    }

    /// The distance from `u` to an adjacent value of an integer variable. It is 0 for a real
    /// variable.
    pub(crate) fn spacing(&self, j: usize, u: f64) -> f64 {
        let way = |steps| self.unit(j, self.domain.integer_step(j, self.coordinate(j, u), steps));
        if self.is_integer(j) { (way(1.0) - u).max(u - way(-1.0)) } else { 0.0 }
    }

    /// A Latin hypercube: along each coordinate, each of `count` equal slices holds one point.
    pub(crate) fn latin_hypercube(&self, count: usize, rng: &mut Rng) -> Batch {
        let mut points = Batch::zeros(self.dimension(), count);
        let mut slices: Vec<usize> = (0..count).collect();
        for j in 0..self.dimension() {
            rng.shuffle(&mut slices);
            for (index, &slice) in slices.iter().enumerate() {
                points[index][j] = (slice as f64 + rng.uniform()) / count as f64;
            }
        }
        points
    }
}

/// The box in which one step fits its models and searches.
pub(crate) struct Region {
    /// The models see a point as its offset from the `corner`, divided by the `sides`.
    pub(crate) corner: Vec<f64>,
    pub(crate) sides: Vec<f64>,
    /// The next point lies between these.
    pub(crate) lower: Vec<f64>,
    pub(crate) upper: Vec<f64>,
}

impl Region {
    pub(crate) fn whole(dimension: usize) -> Self {
        let (zeros, ones) = (vec![0.0; dimension], vec![1.0; dimension]);
        Self { corner: zeros.clone(), sides: ones.clone(), lower: zeros, upper: ones }
    }

    /// Adds a point of the cube to `inputs`, as the models see it.
    pub(crate) fn add_input(&self, unit: &[f64], inputs: &mut Batch) {
        vector::update(inputs.push(unit), [&self.corner, &self.sides], |u, [corner, side]| {
            (u - corner) / side
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use evo_core::{Problem, Setup, Variable};

    #[test]
    fn a_latin_hypercube_fills_every_slice_and_integers_are_rounded() {
        let problem = Problem::new([Variable::real(2.0, 4.0), Variable::integer(1.0, 5.0)]);
        let Setup { domain, mut rng, .. } = Setup::new(&problem, 1, 0).unwrap();
        let cube = Cube::new(domain);
        let points = cube.latin_hypercube(5, &mut rng);
        for j in 0..2 {
            let mut slices: Vec<_> = points.iter().map(|u| (5.0 * u[j]) as u8).collect();
            slices.sort_unstable();
            assert_eq!(slices, [0, 1, 2, 3, 4]);
        }
        assert_eq!(cube.encode(&[2.5, 3.4]), [0.25, 0.5]);
        assert!((cube.spacing(1, 0.9) - 0.2).abs() < 1e-15 && cube.spacing(0, 0.5) == 0.0);
    }
}
