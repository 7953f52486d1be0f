use evo_core::{Domain, Rng, vector};

/// A trial needs its parent and three others.
pub(crate) const FEWEST: usize = 4;

/// The mutant `base + pull (guide - base) + weight (plus - minus)`.
/// With no pull it is rand/1; from the parent toward a good member it is current-to-pbest/1.
pub(crate) struct Mutant<'a> {
    pub(crate) base: &'a [f64],
    pub(crate) guide: &'a [f64],
    pub(crate) plus: &'a [f64],
    pub(crate) minus: &'a [f64],
    pub(crate) pull: f64,
    pub(crate) weight: f64,
}

impl Mutant<'_> {
    /// Binomial crossover: takes the mutant's coordinate where a draw is below `rate`, and at
    /// `forced`.
    #[inline(always)]
    pub(crate) fn cross(
        &self,
        trial: &mut [f64],
        parent: &[f64],
        domain: &Domain,
        (rate, forced): (f64, usize),
        draws: &[f64],
    ) {
        let Self { base, guide, plus, minus, pull, weight } = *self;
        let mutate = |[base, guide, plus, minus, parent, lower, upper]: [f64; 7]| {
            let v = base + pull * (guide - base) + weight * (plus - minus);
            // A coordinate that crosses a bound goes half way from the parent to that bound.
            let wall = vector::clamp(v, lower, upper);
            if wall == v { v } else { 0.5 * (parent + wall) }
        };
        let (lower, upper) = (domain.lower(), domain.upper());
        vector::update(
            trial,
            [draws, base, guide, plus, minus, parent, lower, upper],
            #[inline(always)]
            |_, [draw, row @ ..]| {
                let (mutant, parent) = (mutate(row), row[4]);
                if draw < rate { mutant } else { parent }
            },
        );
        let j = forced;
        trial[j] = mutate([base[j], guide[j], plus[j], minus[j], parent[j], lower[j], upper[j]]);
    }
}

/// Uniform on `0..count`, but none of `taken`.
#[inline(always)]
pub(crate) fn distinct<const N: usize>(count: usize, taken: [usize; N], rng: &mut Rng) -> usize {
    loop {
        let index = rng.index(count);
        if taken.iter().all(|&other| other != index) {
            return index;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use evo_core::{Problem, Setup};

    #[test]
    fn a_trial_matches_a_hand_calculation() {
        let domain = Setup::new(&Problem::new([(0.0, 10.0); 4]), 1, 0).unwrap().domain;
        let mutant = Mutant {
            base: &[2.0; 4],
            guide: &[6.0; 4],
            plus: &[5.0, 5.0, 5.0, 0.0],
            minus: &[1.0, 1.0, 1.0, 9.0],
            pull: 0.25,
            weight: 0.5,
        };
        let mut trial = [0.0; 4];
        mutant.cross(&mut trial, &[8.0; 4], &domain, (0.5, 2), &[0.1, 0.9, 0.9, 0.1]);
        // From the mutant, from the parent, forced, and repaired from -1.5.
        assert_eq!(trial, [5.0, 8.0, 5.0, 4.0]);
    }
}
