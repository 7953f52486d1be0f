//! Convex quadratic programs, by Goldfarb and Idnani's dual method (1983).
//!
//! With the Hessian L Lᵀ and p = Lᵀ d, the solution is the point of a polyhedron that is nearest to
//! -L⁻¹ g. The method starts at -L⁻¹ g, and makes the most violated row active until none is
//! violated.

use nalgebra::{DMatrix, DVector};

/// Minimize gᵀ d + dᵀ L Lᵀ d / 2, with `normals`ᵀ d ≤ `limits` and -`room[0]` ≤ d ≤ `room[1]`.
pub(crate) struct Program<'a> {
    pub(crate) factor: &'a DMatrix<f64>,
    pub(crate) gradient: &'a DVector<f64>,
    pub(crate) normals: &'a DMatrix<f64>,
    pub(crate) limits: &'a DVector<f64>,
    pub(crate) room: &'a [DVector<f64>; 2],
    /// If positive, a row may be violated at a quadratic penalty. A smaller value penalizes more.
    pub(crate) softness: f64,
}

/// An active row. The rows are the general ones, then the lower bounds, then the upper bounds.
struct Active {
    row: usize,
    multiplier: f64,
    /// The row's normal in the coordinates p, and its columns in the QR decomposition of all active
    /// normals.
    normal: DVector<f64>,
    q: DVector<f64>,
    r: Vec<f64>,
}

/// The part of `normal` that is orthogonal to the active rows, and its coordinates along them.
fn orthogonalize(active: &[Active], normal: &DVector<f64>) -> (DVector<f64>, Vec<f64>) {
    let (mut rest, mut along) = (normal.clone(), vec![0.0; active.len()]);
    // One pass of Gram-Schmidt loses orthogonality, and two are enough.
    for _ in 0..2 {
        for (other, along) in active.iter().zip(&mut along) {
            let share = other.q.dot(&rest);
            rest.axpy(-share, &other.q, 1.0);
            *along += share;
        }
    }
    (rest, along)
}

fn activate(active: &mut Vec<Active>, row: usize, multiplier: f64, normal: DVector<f64>) {
    let (rest, mut r) = orthogonalize(active, &normal);
    r.push(rest.norm());
    active.push(Active { row, multiplier, normal, q: rest.normalize(), r });
}

/// Solves R x = `values` in place.
fn back_substitute(active: &[Active], values: &mut [f64]) {
    for (k, column) in active.iter().enumerate().rev() {
        values[k] /= column.r[k];
        for i in 0..k {
            values[i] -= values[k] * column.r[i];
        }
    }
}

impl Program<'_> {
    /// The step and the multipliers of the general rows, unless the rows contradict each other.
    pub(crate) fn solve(&self) -> Option<(DVector<f64>, DVector<f64>)> {
        let (n, m) = self.normals.shape();
        let lengths: Vec<f64> = self.normals.column_iter().map(|normal| normal.norm()).collect();
        let mut p = self.lift(-self.gradient)?;
        let mut active: Vec<Active> = Vec::new();
        for _ in 0..10 * (n + m) + 50 {
            let step = self.step(&p)?;
            let mut depths: Vec<f64> = (0..m + 2 * n)
                .map(|row| self.excess(row, &step) / lengths.get(row).unwrap_or(&1.0))
                .collect();
            active.iter().for_each(|other| depths[other.row] = 0.0);
            let rounding = 1e-14 * step.amax();
            match (0..depths.len())
                .filter(|&row| depths[row] > rounding)
                .max_by(|&a, &b| depths[a].total_cmp(&depths[b]))
            {
                Some(row) => self.enforce(row, self.excess(row, &step), &mut p, &mut active)?,
                None => return self.finish(p, &active),
            }
        }
        None
    }

    /// L⁻¹ `vector`, followed by a zero for the slack of each soft row.
    fn lift(&self, mut vector: DVector<f64>) -> Option<DVector<f64>> {
        let slacks = if self.softness > 0.0 { self.limits.len() } else { 0 };
        let size = vector.len() + slacks;
        self.factor
            .solve_lower_triangular_mut(&mut vector)
            .then(|| vector.resize_vertically(size, 0.0))
    }

    fn step(&self, p: &DVector<f64>) -> Option<DVector<f64>> {
        let step = self.factor.tr_solve_lower_triangular(&p.rows(0, self.gradient.len()))?;
        step.iter().all(|x| x.is_finite()).then_some(step)
    }

    fn excess(&self, row: usize, step: &DVector<f64>) -> f64 {
        let n = step.len();
        match row.checked_sub(self.limits.len()) {
            None => self.normals.column(row).dot(step) - self.limits[row],
            Some(bound) if bound < n => -step[bound] - self.room[0][bound],
            Some(bound) => step[bound - n] - self.room[1][bound - n],
        }
    }

    fn normal(&self, row: usize) -> Option<DVector<f64>> {
        let n = self.gradient.len();
        let Some(bound) = row.checked_sub(self.limits.len()) else {
            let mut normal = self.lift(self.normals.column(row).into())?;
            if self.softness > 0.0 {
                normal[n + row] = self.softness * normal.norm().max(self.limits[row].abs());
            }
            return Some(normal);
        };
        let mut axis = DVector::zeros(n);
        axis[bound % n] = if bound < n { -1.0 } else { 1.0 };
        self.lift(axis)
    }

    /// Moves `p` until `row` holds, and releases the rows whose multipliers reach 0 on the way.
    fn enforce(
        &self,
        row: usize,
        mut excess: f64,
        p: &mut DVector<f64>,
        active: &mut Vec<Active>,
    ) -> Option<()> {
        let (normal, mut multiplier) = (self.normal(row)?, 0.0);
        loop {
            let (rest, mut rates) = orthogonalize(active, &normal);
            back_substitute(active, &mut rates);
            let independent = rest.norm() > 1e-11 * normal.norm();
            let full = if independent { excess / rest.norm_squared() } else { f64::INFINITY };
            let limits = (0..active.len())
                .filter(|&k| rates[k] > 0.0)
                .map(|k| (k, active[k].multiplier / rates[k]));
            let blocking =
                limits.min_by(|a, b| a.1.total_cmp(&b.1)).filter(|&(_, length)| length < full);
            let length = Some(blocking.map_or(full, |(_, length)| length))
                .filter(|length| length.is_finite())?;
            if independent {
                p.axpy(-length, &rest, 1.0);
                excess -= length * rest.norm_squared();
            }
            multiplier += length;
            active.iter_mut().zip(&rates).for_each(|(other, rate)| {
                other.multiplier = (other.multiplier - length * rate).max(0.0)
            });
            let Some((released, _)) = blocking else {
                activate(active, row, multiplier, normal);
                return Some(());
            };
            for other in active.split_off(released).into_iter().skip(1) {
                activate(active, other.row, other.multiplier, other.normal);
            }
        }
    }

    /// Corrects the rounding errors in the active rows, which grow with the distance from the
    /// unconstrained minimum.
    fn finish(&self, p: DVector<f64>, active: &[Active]) -> Option<(DVector<f64>, DVector<f64>)> {
        let mut step = self.step(&p)?;
        if self.softness == 0.0 {
            let (mut correction, mut shares) = (DVector::zeros(p.len()), Vec::new());
            for (k, other) in active.iter().enumerate() {
                let explained: f64 = shares.iter().zip(&other.r).map(|(share, r)| share * r).sum();
                shares.push((self.excess(other.row, &step) - explained) / other.r[k]);
                correction.axpy(shares[k], &other.q, 1.0);
            }
            step -= self.step(&correction)?;
        }
        let mut multipliers = DVector::zeros(self.limits.len());
        for other in active.iter().filter(|other| other.row < self.limits.len()) {
            multipliers[other.row] = other.multiplier;
        }
        Some((step, multipliers))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use evo_core::Rng;

    fn solve(
        gradient: &[f64],
        normals: &[f64],
        limits: &[f64],
        room: f64,
        softness: f64,
    ) -> Option<(DVector<f64>, DVector<f64>)> {
        let n = gradient.len();
        let (gradient, limits) =
            (DVector::from_column_slice(gradient), DVector::from_column_slice(limits));
        let (factor, normals) =
            (DMatrix::identity(n, n) * 2.0, DMatrix::from_column_slice(n, limits.len(), normals));
        let room = [(); 2].map(|()| DVector::repeat(n, room));
        Program {
            factor: &factor,
            gradient: &gradient,
            normals: &normals,
            limits: &limits,
            room: &room,
            softness,
        }
        .solve()
    }

    #[test]
    fn a_row_and_a_bound_match_a_hand_calculation() {
        // The unconstrained minimum (4, 1) is cut off by x = 1.5 and x + y = 2.
        let (step, multipliers) = solve(&[-16.0, -4.0], &[1.0, 1.0], &[2.0], 1.5, 0.0).unwrap();
        assert!(
            (step[0] - 1.5).abs() + (step[1] - 0.5).abs() + (multipliers[0] - 2.0).abs() < 1e-14
        );
    }

    #[test]
    fn contradictory_rows_are_refused_or_share_the_breach() {
        assert!(solve(&[0.0], &[1.0, -1.0], &[0.0, -1.0], 9.0, 0.0).is_none());
        assert!(
            (solve(&[0.0], &[2.0, -2.0], &[0.0, -1.0], 9.0, 1e-3).unwrap().0[0] - 0.25).abs()
                < 1e-5
        );
    }

    #[test]
    fn random_programs_meet_the_optimality_conditions() {
        let mut rng = Rng::new(1);
        for _ in 0..200 {
            let (gradient, normals, limits) = (
                rng.normals(4).to_vec(),
                rng.normals(36).to_vec(),
                rng.uniforms(9).iter().map(|u| 0.1 * u).collect::<Vec<_>>(),
            );
            let (step, multipliers) = solve(&gradient, &normals, &limits, 99.0, 0.0).unwrap();
            let normals = DMatrix::from_vec(4, 9, normals);
            let slack = DVector::from_vec(limits) - normals.tr_mul(&step);
            assert!(
                slack.min() > -1e-13
                    && multipliers.min() >= 0.0
                    && slack.dot(&multipliers).abs() < 1e-12
            );
            assert!(
                (DVector::from_vec(gradient) + step * 4.0 + normals * multipliers).norm() < 1e-12
            );
        }
    }
}
