//! The paper's equations. `draws` are uniform on (0, 1), one for each coordinate.

use evo_core::{Domain, vector};

/// Eq. 3: a step of `beta * (best - parent)`, clipped to `limits` along each coordinate.
#[inline(always)]
pub(crate) fn cross(child: &mut [f64], parent: &[f64], best: &[f64], beta: f64, limits: &[f64]) {
    vector::update(child, [parent, best, limits], |_, [x, best, limit]| {
        x + vector::clamp((best - x) * beta, -limit, limit)
    });
}

/// Eqs. 5 and 6: a random step that is at most the distance to the farther bound.
#[inline(always)]
pub(crate) fn mutate(child: &mut [f64], domain: &Domain, draws: &[f64]) {
    vector::update(child, [draws, domain.lower(), domain.upper()], |x, [u, lower, upper]| {
        x + (2.0 * u - 1.0) * (x - lower).max(upper - x)
    });
}

/// Eqs. 5 and 6 taken literally: the step size comes from the child, but the step starts from the
/// parent.
#[inline(always)]
pub(crate) fn mutate_parent(child: &mut [f64], parent: &[f64], domain: &Domain, draw: f64) {
    vector::update(child, [parent, domain.lower(), domain.upper()], |x, [from, lower, upper]| {
        from + (2.0 * draw - 1.0) * (x - lower).max(upper - x)
    });
}

/// Eq. 7: a point within `reach` of the best.
#[inline(always)]
pub(crate) fn search_locally(child: &mut [f64], best: &[f64], reach: &[f64], draws: &[f64]) {
    vector::update(child, [best, reach, draws], |_, [best, reach, u]| {
        best + (2.0 * u - 1.0) * reach
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use evo_core::{Problem, Setup};

    #[test]
    fn probability_starts_at_zero_and_is_c_ln_2_half_way() {
        assert_eq!(crate::Gea::cao().mutation_probability(0.0), 0.0);
        assert!((crate::Gea::cao().mutation_probability(0.5) - 0.138_629_436).abs() < 1e-9);
    }

    #[test]
    fn crossover_overshoots_the_best_up_to_the_limit() {
        let mut child = [0.0; 2];
        cross(&mut child, &[1.0, 5.0], &[3.0, -5.0], 1.5, &[9.0, 9.0]);
        assert_eq!(child, [4.0, -4.0]);
    }

    #[test]
    fn mutation_scales_with_the_farther_wall() {
        let setup = Setup::new(&Problem::new([(0.0, 10.0); 2]), 1, 0).unwrap();
        let mut child = [2.0, 6.0];
        mutate(&mut child, &setup.domain, &[0.75, 0.25]);
        assert_eq!(child, [6.0, 3.0]);
        mutate_parent(&mut child, &[1.0, 2.0], &setup.domain, 0.75);
        assert_eq!(child, [4.0, 5.5]);
    }

    #[test]
    fn local_search_forgets_the_child() {
        let mut child = [99.0; 2];
        search_locally(&mut child, &[1.0, 2.0], &[1.0, 4.0], &[0.75, 0.25]);
        assert_eq!(child, [1.5, 0.0]);
    }
}
