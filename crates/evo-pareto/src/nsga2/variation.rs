//! How children are made.

use evo_core::math::{exp_moderate, ln_positive};
use evo_core::{Domain, Rng, Setup, vector};

use super::population::Population;
use super::{Nsga2, Variation};

/// A differential step has a scale factor in this range, and changes either few variables or nearly
/// all.
const WEIGHTS: (f64, f64) = (0.3, 0.9);
const RATES: [f64; 2] = [0.15, 0.9];

pub(super) struct Breeder {
    parameters: Nsga2,
    setup: Setup,
    /// The second child of the last crossover, while it is unused.
    sibling: Vec<f64>,
    has_sibling: bool,
}

/// The spread factor of the simulated binary crossover, for a uniform `u`.
#[inline(always)]
fn spread(u: f64, index: f64) -> f64 {
    let size = ln_positive((2.0 * u.min(1.0 - u)).max(1e-30)) / (index + 1.0);
    exp_moderate(if u < 0.5 { size } else { -size })
}

/// Deb's polynomial mutation of coordinate `j`, or a new draw for a choice.
pub(crate) fn polynomial(x: f64, j: usize, index: f64, domain: &Domain, rng: &mut Rng) -> f64 {
    if domain.is_choice(j) {
        return domain.sample_coordinate(j, rng);
    }
    let u = rng.uniform();
    let size = 1.0 - spread(u.min(1.0 - u), index);
    x + domain.span(j) * if u < 0.5 { -size } else { size }
}

impl Breeder {
    pub(super) fn new(parameters: Nsga2, setup: Setup) -> Self {
        Self { parameters, sibling: vec![0.0; setup.domain.dimension()], setup, has_sibling: false }
    }

    pub(super) fn breed(&mut self, population: &Population, child: &mut [f64]) {
        let Setup { domain, rng, .. } = &mut self.setup;
        if population.is_empty() {
            return child
                .iter_mut()
                .enumerate()
                .for_each(|(j, x)| *x = domain.sample_coordinate(j, rng));
        }
        match self.parameters.variation {
            Variation::Differential => return self.step(population, child),
            _ if std::mem::take(&mut self.has_sibling) => child.copy_from_slice(&self.sibling),
            _ => self.cross(population, child),
        }
        let Setup { domain, rng, .. } = &mut self.setup;
        // The gaps between mutated variables are geometrically distributed, so one draw per
        // mutation is enough.
        let (rate, mut next) = (-ln_positive(1.0 - 1.0 / child.len().max(2) as f64), 0.0);
        loop {
            next += (-ln_positive(1.0 - rng.uniform()) / rate).floor();
            let Some(x) = child.get_mut(next as usize) else { return };
            *x = polynomial(*x, next as usize, self.parameters.mutation_index, domain, rng);
            next += 1.0;
        }
    }

    /// Simulated binary crossover. Each variable is crossed with probability 1/2, and its two new
    /// values go to the children in random order.
    fn cross(&mut self, population: &Population, child: &mut [f64]) {
        let (rng, Nsga2 { crossover_rate, crossover_index, .. }) =
            (&mut self.setup.rng, self.parameters.clone());
        let (first, second) = (population.parent(rng), population.parent(rng));
        child.copy_from_slice(first);
        if rng.chance(crossover_rate) {
            let draws = rng.uniforms(child.len());
            vector::dispatch(
                #[inline(always)]
                || {
                    vector::update(
                        child,
                        [second, draws],
                        #[inline(always)]
                        |a, [b, draw]| {
                            // One draw decides whether to cross, which child gets which value, and
                            // the spread.
                            let quarter = (4.0 * draw).floor();
                            let way = 0.5 * (a - b) * spread(4.0 * draw - quarter, crossover_index);
                            let spread_out =
                                0.5 * (a + b) + if quarter == 0.0 { way } else { -way };
                            if quarter < 2.0 { spread_out } else { a }
                        },
                    );
                },
            );
        }
        vector::update(&mut self.sibling, [first, second, child], |_, [a, b, own]| {
            if own == a { b } else { a + b - own }
        });
        self.has_sibling = true;
    }

    fn step(&mut self, population: &Population, child: &mut [f64]) {
        let rng = &mut self.setup.rng;
        let (parent, base) = (population.anyone(rng), population.parent(rng));
        let (plus, minus) = (population.anyone(rng), population.anyone(rng));
        let (weight, rate, forced) =
            (rng.between(WEIGHTS.0, WEIGHTS.1), RATES[rng.index(2)], rng.index(child.len()));
        let columns = [parent, base, plus, minus, rng.uniforms(child.len())];
        vector::update(child, columns, |_, [parent, base, plus, minus, draw]| {
            if draw < rate { base + weight * (plus - minus) } else { parent }
        });
        child[forced] = base[forced] + weight * (plus[forced] - minus[forced]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_spread_matches_a_hand_calculation() {
        assert!(
            (spread(0.125, 1.0) - 0.5).abs() < 1e-12 && (spread(0.875, 1.0) - 2.0).abs() < 1e-12
        );
    }
}
