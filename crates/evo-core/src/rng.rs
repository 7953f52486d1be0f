use rand::{Rng as _, RngExt, SeedableRng};
use rand_pcg::{Pcg32, Pcg64Mcg};

use crate::{math, vector};

/// Enough independent generators to hide the latency of a vector multiplication.
const LANES: usize = 32;
/// Bulk draws are generated in blocks of this size.
const BLOCK: usize = 512;

/// A seeded random number generator, based on PCG, that gives identical numbers on every CPU.
///
/// ```
/// use evo_core::Rng;
///
/// let (mut a, mut b) = (Rng::new(7), Rng::new(7));
/// assert_eq!(a.uniform(), b.uniform());
/// assert_eq!(a.normals(30), b.normals(30));
/// ```
#[derive(Debug, Clone)]
pub struct Rng {
    single: Pcg64Mcg,
    lanes: Box<Lanes>,
    uniforms: DrawBuffer,
    normals: DrawBuffer,
    cauchys: DrawBuffer,
}

impl Rng {
    /// A generator with this `seed`.
    pub fn new(seed: u64) -> Self {
        let mut single = Pcg64Mcg::seed_from_u64(seed);
        let lanes = Box::new(Lanes::new(std::array::from_fn(|_| Pcg32::from_rng(&mut single))));
        let [uniforms, normals, cauchys] = Default::default();
        Self { single, lanes, uniforms, normals, cauchys }
    }

    /// A new generator that is independent of this one's future draws.
    #[must_use]
    pub fn fork(&mut self) -> Self {
        Self::new(self.bits())
    }

    /// 64 random bits.
    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.single.next_u64()
    }

    /// Uniform on [0, 1).
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        self.single.random()
    }

    /// Uniform between two numbers.
    #[inline]
    pub fn between(&mut self, lower: f64, upper: f64) -> f64 {
        lower + self.uniform() * (upper - lower)
    }

    /// True with this probability.
    #[inline]
    pub fn chance(&mut self, probability: f64) -> bool {
        self.uniform() < probability
    }

    /// A uniform index in `0..count`, or 0 if `count` is 0.
    #[inline]
    pub fn index(&mut self, count: usize) -> usize {
        // The bias is count / 2^64, and the same on 32-bit systems.
        ((u128::from(self.bits()) * count as u128) >> 64) as usize
    }

    /// A uniform index in `0..count` other than `taken`. `count` must be at least 2.
    #[inline]
    pub fn other_index(&mut self, count: usize, taken: usize) -> usize {
        let index = self.index(count.saturating_sub(1));
        index + usize::from(index >= taken)
    }

    /// An index drawn with probability proportional to its weight, given the cumulative weights.
    #[inline]
    pub fn weighted_index(&mut self, running_sums: &[f64]) -> usize {
        let draw = self.uniform() * running_sums.last().unwrap_or(&0.0);
        running_sums.partition_point(|&sum| sum <= draw).min(running_sums.len().saturating_sub(1))
    }

    /// Puts `items` in a random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.index(last + 1));
        }
    }

    /// A standard normal draw.
    #[inline]
    pub fn normal(&mut self) -> f64 {
        self.normals(1)[0]
    }

    /// A standard Cauchy draw.
    #[inline]
    pub fn cauchy(&mut self) -> f64 {
        self.cauchys.take(1, |block| self.lanes.fill_cauchy(block))[0]
    }

    /// `count` uniform draws on (0, 1), with 32 random bits each. This is much faster than calling
    /// [`uniform`](Self::uniform) `count` times.
    #[inline(always)]
    pub fn uniforms(&mut self, count: usize) -> &[f64] {
        self.uniforms.take(count, |block| self.lanes.fill_uniform(block))
    }

    /// `count` standard normal draws.
    #[inline(always)]
    pub fn normals(&mut self, count: usize) -> &[f64] {
        self.normals.take(count, |block| self.lanes.fill_normal(block))
    }
}

/// Random numbers that were generated in advance.
#[derive(Debug, Clone, Default)]
struct DrawBuffer {
    draws: Vec<f64>,
    next: usize,
}

impl DrawBuffer {
    #[inline(always)]
    fn take(&mut self, count: usize, fill: impl FnOnce(&mut [f64])) -> &[f64] {
        if self.next + count > self.draws.len() {
            self.refill(count, fill);
        }
        self.next += count;
        &self.draws[self.next - count..self.next]
    }

    /// Keeps the unused draws, and generates at least `count` more.
    #[cold]
    fn refill(&mut self, count: usize, fill: impl FnOnce(&mut [f64])) {
        let left = self.draws.len() - self.next;
        self.draws.copy_within(self.next.., 0);
        self.draws.resize(left + count.next_multiple_of(BLOCK), 0.0);
        fill(&mut self.draws[left..]);
        self.next = 0;
    }
}

/// Generators of `rand_pcg`'s `Pcg32`, side by side so that they step in vector registers.
#[derive(Debug, Clone)]
struct Lanes {
    states: [u64; LANES],
    increments: [u64; LANES],
}

impl Lanes {
    fn new(generators: [Pcg32; LANES]) -> Self {
        Self {
            states: generators.each_ref().map(Pcg32::state),
            increments: generators.each_ref().map(|generator| (generator.stream() << 1) | 1),
        }
    }

    fn fill_uniform(&mut self, draws: &mut [f64]) {
        const MULTIPLIER: u64 = 6_364_136_223_846_793_005;
        vector::dispatch(
            #[inline(always)]
            || {
                let (mut states, increments) = (self.states, self.increments);
                for row in draws.as_chunks_mut::<LANES>().0 {
                    for lane in 0..LANES {
                        let state = states[lane];
                        states[lane] =
                            state.wrapping_mul(MULTIPLIER).wrapping_add(increments[lane]);
                        let mixed = (((state >> 18) ^ state) >> 27) & 0xffff_ffff;
                        let rotated = ((mixed | (mixed << 32)) >> (state >> 59)) & 0xffff_ffff;
                        // (rotated + 1/2) / 2^32, built as a number between 1 and 2.
                        row[lane] =
                            f64::from_bits(1f64.to_bits() | (rotated << 20) | (1 << 19)) - 1.0;
                    }
                }
                self.states = states;
            },
        );
    }

    /// The tangent of a uniform angle.
    fn fill_cauchy(&mut self, draws: &mut [f64]) {
        self.fill_uniform(draws);
        vector::dispatch(
            #[inline(always)]
            || {
                for angle in draws {
                    *angle = math::sin_pi(*angle - 0.5) / math::sin_pi(*angle);
                }
            },
        );
    }

    /// The Box-Muller transform.
    fn fill_normal(&mut self, draws: &mut [f64]) {
        self.fill_uniform(draws);
        let (radii, angles) = draws.split_at_mut(draws.len() / 2);
        vector::dispatch(
            #[inline(always)]
            || {
                for (first, second) in radii.iter_mut().zip(angles) {
                    let radius = (-2.0 * math::ln_positive(*first)).sqrt();
                    *first = radius * math::sin_pi(2.0 * *second + 0.5);
                    *second = radius * math::sin_pi(2.0 * *second);
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lanes_are_the_generators_of_rand_pcg() {
        let mut generators: [Pcg32; LANES] =
            std::array::from_fn(|i| Pcg32::seed_from_u64(i as u64));
        let mut draws = [0.0; 3 * LANES];
        Lanes::new(generators.clone()).fill_uniform(&mut draws);
        for (i, draw) in draws.into_iter().enumerate() {
            assert_eq!(draw, (f64::from(generators[i % LANES].next_u32()) + 0.5) / 4_294_967_296.0);
        }
    }
}
