use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use crate::{Domain, Rng};

/// How many points are remembered at most: if all variables are discrete, and if some are not.
const MAX_POINTS: (usize, usize) = (1 << 18, 1 << 14);
/// The limit on how many numbers the caller stores for all remembered points together.
const MAX_NUMBERS: usize = 1 << 22;

/// Recognizes points that it has seen before. When it is full, it forgets the oldest point. Two
/// points count as equal if the objective would receive the same values for both.
///
/// Each remembered point has a *slot*: an index under which the caller can store its own data.
#[derive(Debug, Clone)]
pub struct Memo {
    domain: Domain,
    has_integers: bool,
    sees_rounding: bool,
    slots: HashMap<u64, u32, BuildHasherDefault<IdentityHasher>>,
    keys: Vec<u64>,
    capacity: usize,
    shown: usize,
    /// The number of points in the domain, if the memo can hold them all.
    size: Option<u64>,
    /// How many points [`unseen`](Self::unseen) has enumerated, and the index at which it began.
    enumerated: u64,
    origin: Option<u64>,
}

/// A hasher that passes its input through, because the keys are hashes already.
#[derive(Default)]
struct IdentityHasher(u64);

impl Hasher for IdentityHasher {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |hash, &byte| mixed(hash, byte.into()));
    }

    fn write_u64(&mut self, key: u64) {
        self.0 = key;
    }
}

/// Mixes one more word into a hash. The factor is 2⁶⁴ divided by the golden ratio.
#[inline]
pub(super) fn mixed(hash: u64, word: u64) -> u64 {
    const FACTOR: u64 = 0x9e37_79b9_7f4a_7c15;
    let wide = u128::from(hash.wrapping_add(FACTOR) ^ word) * u128::from(FACTOR);
    (wide >> 64) as u64 ^ wide as u64
}

impl Memo {
    /// An empty memo for a run of `budget` points. `numbers` is how many numbers the caller stores
    /// per point, which limits the capacity.
    pub fn new(domain: &Domain, budget: u64, numbers: usize) -> Self {
        let mut coordinates = 0..domain.dimension();
        let size = coordinates.clone().try_fold(1_u64, |size, j| {
            domain.is_integer(j).then(|| size.saturating_mul(domain.count(j)))
        });
        let most = if size.is_some() { MAX_POINTS.0 } else { MAX_POINTS.1 };
        let most = most.min(MAX_NUMBERS / numbers.max(1)).max(16) as u64;
        let capacity = budget.min(most).min(size.unwrap_or(most)).max(1) as usize;
        Self {
            has_integers: coordinates.any(|j| domain.is_integer(j)),
            sees_rounding: false,
            domain: domain.clone(),
            // With twice the room, removals never make the table grow.
            slots: HashMap::with_capacity_and_hasher(2 * capacity + 2, Default::default()),
            keys: Vec::with_capacity(capacity),
            capacity,
            shown: 0,
            size: size.filter(|&size| size <= capacity as u64),
            enumerated: 0,
            origin: None,
        }
    }

    /// Also treats points as equal if they are equal after the variables' rounding. Such a space
    /// may run out of new points, and [`unseen`](Self::unseen) then returns one that was seen.
    #[doc(hidden)]
    #[must_use]
    pub fn with_rounding(self) -> Self {
        Self { sees_rounding: self.domain.has_rounding(), ..self }
    }

    /// How many slots there are.
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// The number of points in the domain, if the memo can hold them all.
    pub fn size(&self) -> Option<u64> {
        self.size
    }

    /// Whether the memo has seen every point of the domain.
    pub fn is_complete(&self) -> bool {
        self.size == Some(self.shown as u64)
    }

    #[inline]
    fn key(&self, point: &[f64]) -> u64 {
        let word = |(j, &x): (usize, &f64)| match self.has_integers && self.domain.is_integer(j) {
            true => self.domain.place(j, x),
            false if self.sees_rounding => {
                (self.domain.after_rounding(j, x).unwrap_or(x) + 0.0).to_bits()
            }
            false => (x + 0.0).to_bits(),
        };
        mixed(point.iter().enumerate().map(word).fold(0, mixed), 0)
    }

    /// The slot of a `point` in the box, if it is remembered.
    pub fn find(&self, point: &[f64]) -> Option<usize> {
        self.slots.get(&self.key(point)).map(|&slot| slot as usize)
    }

    /// Remembers a `point` in the box. Returns its slot, and whether it is new.
    #[inline]
    pub fn show(&mut self, point: &[f64]) -> (usize, bool) {
        let (key, slot) = (self.key(point), self.shown % self.capacity);
        match self.slots.entry(key) {
            std::collections::hash_map::Entry::Occupied(known) => {
                return (*known.get() as usize, false);
            }
            vacant => vacant.or_insert(slot as u32),
        };
        match self.keys.get_mut(slot) {
            Some(oldest) => _ = self.slots.remove(&std::mem::replace(oldest, key)),
            None => self.keys.push(key),
        }
        self.shown += 1;
        (slot, true)
    }

    /// Changes `point` into a point that is not remembered, trying nearby ones first. Returns
    /// `false` if no such point is left.
    pub fn unseen(&mut self, point: &mut [f64], rng: &mut Rng) -> bool {
        const TRIES: usize = 64;
        for attempt in 0..TRIES {
            if self.find(point).is_none() {
                return true;
            }
            let (domain, j) = (&self.domain, rng.index(point.len()));
            point[j] = match domain.is_integer(j) && !domain.is_choice(j) && attempt < TRIES / 4 {
                true => domain.integer_step(j, point[j], if rng.chance(0.5) { 1.0 } else { -1.0 }),
                false => domain.sample_coordinate(j, rng),
            };
        }
        let Some(size) = self.size else { return true };
        let origin = *self.origin.get_or_insert_with(|| rng.index(size as usize) as u64);
        while self.enumerated < size {
            let mut rest = (origin + self.enumerated) % size;
            for (j, x) in point.iter_mut().enumerate() {
                *x = self.domain.at_place(j, rest % self.domain.count(j));
                rest /= self.domain.count(j);
            }
            if self.find(point).is_none() {
                return true;
            }
            self.enumerated += 1;
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Problem, Setup, Variable};

    #[test]
    fn a_small_domain_is_gone_through_once() {
        let variables = [Variable::integer(1.0, 60.0).log(), Variable::choices(["a", "b", "c"])];
        let Setup { domain, mut rng, .. } = Setup::new(&Problem::new(variables), 1, 0).unwrap();
        let (mut memo, mut count, mut point) = (Memo::new(&domain, 1000, 0), 0, [0.0; 2]);
        while memo.unseen(&mut point, &mut rng) {
            assert_eq!(memo.show(&point), (count, true));
            count += 1;
        }
        assert!(count == 180 && memo.is_complete() && !memo.show(&[0.1, 0.4]).1);
    }

    #[test]
    fn a_full_memo_forgets_the_oldest() {
        let domain = Setup::new(&Problem::new([(0.0, 9.0)]), 1, 0).unwrap().domain;
        let mut memo = Memo::new(&domain, 2, 0);
        [1.0, 2.0, 3.0].iter().for_each(|x| _ = memo.show(&[*x]));
        assert_eq!([1.0, 2.0, 3.0].map(|x| memo.find(&[x])), [None, Some(1), Some(0)]);
    }
}
