use evo_core::parts::{check, goodness};
use evo_core::{Error, Rng, Score};
use serde::{Deserialize, Serialize};

/// How parents are chosen.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Selection {
    /// Every individual is equally likely.
    Uniform,
    /// Tournament selection: the best of this many random individuals.
    Tournament(usize),
    /// Roulette-wheel selection, in proportion to how much better each individual is than the
    /// worst.
    Roulette,
    /// Roulette-wheel selection in proportion to the value itself, if the problem is maximized and
    /// all individuals are feasible with positive values. Otherwise it is the same as `Roulette`. A
    /// large constant term in the objective makes this selection almost uniform.
    RawRoulette,
}

impl Selection {
    pub(crate) fn check(self) -> Result<(), Error> {
        match self {
            Self::Tournament(size) => check::within("the tournament's size", size, 1..=1000),
            _ => Ok(()),
        }
    }

    /// Fills `wheel` with the running sums that a roulette draws from.
    pub(crate) fn prepare(self, scores: &[Score], wheel: &mut Vec<f64>) {
        let is_gain = |score: &Score| score.is_feasible() && score.value() < 0.0;
        match self {
            Self::Uniform | Self::Tournament(_) => return,
            Self::RawRoulette if scores.iter().all(is_gain) => {
                wheel.clear();
                wheel.extend(scores.iter().map(|score| -score.value() / scores.len() as f64));
            }
            _ => goodness(scores, wheel),
        }
        for index in 1..wheel.len() {
            wheel[index] += wheel[index - 1];
        }
    }

    #[inline(always)]
    pub(crate) fn pick(self, scores: &[Score], wheel: &[f64], rng: &mut Rng) -> usize {
        match self {
            Self::Uniform => rng.index(scores.len()),
            // The usual size, without the loop.
            Self::Tournament(2) => {
                let (leader, rival) = (rng.index(scores.len()), rng.index(scores.len()));
                std::hint::select_unpredictable(scores[rival] < scores[leader], rival, leader)
            }
            Self::Tournament(size) => (1..size).fold(rng.index(scores.len()), |leader, _| {
                let rival = rng.index(scores.len());
                std::hint::select_unpredictable(scores[rival] < scores[leader], rival, leader)
            }),
            Self::Roulette | Self::RawRoulette => rng.weighted_index(wheel),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ninths(selection: Selection, values: [f64; 3]) -> [f64; 3] {
        let (scores, mut wheel) = (values.map(|value| Score::new(value, 0.0)), Vec::new());
        let (mut rng, mut counts) = (Rng::new(1), [0.0_f64; 3]);
        selection.prepare(&scores, &mut wheel);
        (0..9000).for_each(|_| counts[selection.pick(&scores, &wheel, &mut rng)] += 1.0);
        counts.map(|count| (count / 1000.0).round())
    }

    #[test]
    fn each_selection_has_its_odds() {
        let gains = [-4.0, -3.0, -2.0];
        assert_eq!(ninths(Selection::Uniform, gains), [3.0, 3.0, 3.0]);
        assert_eq!(ninths(Selection::Tournament(2), gains), [5.0, 3.0, 1.0]);
        assert_eq!(ninths(Selection::Roulette, gains), [6.0, 3.0, 0.0]);
        assert_eq!(ninths(Selection::RawRoulette, gains), [4.0, 3.0, 2.0]);
        assert_eq!(ninths(Selection::RawRoulette, [10.0, 11.0, 12.0]), [6.0, 3.0, 0.0]);
    }
}
