//! Each probe asks for a few points, and finds out one thing about the problem.

mod basin;
mod coupling;
mod noise;
mod separability;

use evo_core::{Outcome, Score};

use crate::incumbent::Incumbent;
use crate::profile::Profile;
use crate::round::{Owner, Requests, Round};
use crate::scaling::Space;
use crate::tuning;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Probe {
    /// The test for noise, and the contests that follow if noise is found.
    Repeats,
    Separability,
    Basin,
    Coupling,
}

pub(crate) enum Finding {
    Noise { is_loud: bool },
    Separable,
    SingleBasin,
    LooselyCoupled,
}

pub(crate) struct Probes {
    /// The points of each [`Probe`].
    rounds: [Round; 4],
    noise: noise::NoiseTest,
    swaps: Option<separability::SwapTest>,
    is_separability_due: bool,
    pub(crate) is_basin_due: bool,
    /// When the test for coupling is due, and the score of the point that it starts from.
    coupling_due: Option<u64>,
    coupling_base: Score,
    /// Whether the budget is enough to evaluate every point of the domain.
    is_exhaustible: bool,
}

impl Probes {
    pub(crate) fn new(profile: &Profile, is_exhaustible: bool) -> Self {
        let is_plain = !profile.is_constrained && !profile.is_fit;
        let tests_coupling = is_plain
            && profile.dimension > tuning::budget::FEW_VARIABLES
            && profile.budget >= tuning::probe::BUDGET_FOR_COUPLING * profile.dimension;
        Self {
            rounds: [(); 4].map(|()| Round::new(profile.dimension as usize)),
            noise: noise::NoiseTest::new(profile),
            swaps: None,
            is_separability_due: is_plain
                && profile.budget >= tuning::probe::BUDGET_FOR_SWAPS * (profile.dimension + 1),
            is_basin_due: false,
            coupling_due: tests_coupling.then(|| profile.evaluations(tuning::probe::COUPLING_DUE)),
            coupling_base: Score::FAILED,
            is_exhaustible,
        }
    }

    /// Starts the probes that are due. A problem in one variable is separable without a test.
    pub(crate) fn begin(
        &mut self,
        incumbent: &mut Incumbent,
        space: &mut Space,
        spent: u64,
    ) -> Option<Finding> {
        let ([repeats, swaps, basin, pairs], best, mut finding) =
            (&mut self.rounds, &incumbent.best, None);
        if !best.score.is_failed() && std::mem::take(&mut self.is_separability_due) {
            match best.point.len() {
                1 => finding = Some(Finding::Separable),
                _ => self.swaps = Some(separability::SwapTest::new(&best.point, best.score)),
            }
        }
        // In a small domain, test separability first: if it passes, no test for noise is needed.
        if !(repeats.is_open() || (self.is_exhaustible && self.swaps.is_some())) {
            let width = space.setup.width;
            match incumbent.belief() {
                None => {
                    self.noise.ask(best, spent, incumbent.last_test(width), &mut repeats.points)
                }
                Some(_) => incumbent.ask(spent, width, &mut repeats.points),
            }
        }
        if let Some(test) = self.swaps.as_mut().filter(|_| !swaps.is_open()) {
            test.ask(&mut space.focused(incumbent.point()), &mut swaps.points);
        }
        if !basin.is_open() && std::mem::take(&mut self.is_basin_due) {
            basin::ask(
                &incumbent.best.point,
                &mut space.focused(incumbent.point()),
                &mut basin.points,
            );
        }
        if self.coupling_due.take_if(|due| *due <= spent).is_some() {
            self.coupling_base = incumbent.best.score;
            coupling::ask(
                &incumbent.best.point,
                &mut space.focused(incumbent.point()),
                &mut pairs.points,
            );
        }
        finding
    }

    /// Adds the probes' points to `requests`, until it holds `most` points.
    pub(crate) fn hand_out(&mut self, most: usize, requests: &mut Requests) {
        for probe in [Probe::Repeats, Probe::Separability, Probe::Basin, Probe::Coupling] {
            let round = &mut self.rounds[probe as usize];
            for place in round.hand_out(most - requests.owners.len()) {
                requests.push(&round.points[place], Owner::Probe(probe, place));
            }
        }
    }

    /// Whether a probe is pending whose result should decide what runs next.
    pub(crate) fn is_measuring(&self, is_noisy: bool) -> bool {
        let [repeats, swaps, basin, _] = self.rounds.each_ref().map(Round::is_open);
        swaps || basin || (repeats && is_noisy)
    }

    pub(crate) fn receive(
        &mut self,
        probe: Probe,
        place: usize,
        outcome: Outcome,
        incumbent: &mut Incumbent,
    ) -> Option<Finding> {
        if !self.rounds[probe as usize].receive(place, outcome) {
            return None;
        }
        let finding = self.conclude(probe, incumbent);
        self.rounds[probe as usize].close();
        finding
    }

    fn conclude(&mut self, probe: Probe, incumbent: &mut Incumbent) -> Option<Finding> {
        let outcomes = &self.rounds[probe as usize].outcomes;
        match probe {
            Probe::Repeats => {
                match self.noise.under_test.take() {
                    Some(first) => {
                        incumbent.found_noise(noise::noisy_estimate(&first, outcomes)?, first.score)
                    }
                    None => incumbent.tell(outcomes),
                }
                let loud = tuning::noise::LOUD * incumbent.best.score.value().abs();
                Some(Finding::Noise { is_loud: incumbent.deviation() > loud })
            }
            Probe::Basin => basin::is_single_basin(incumbent.best.score, outcomes.scores())
                .then_some(Finding::SingleBasin),
            Probe::Coupling => coupling::is_loose(self.coupling_base, outcomes.scores())
                .then_some(Finding::LooselyCoupled),
            Probe::Separability => {
                let is_separable = self.swaps.as_mut()?.tell(outcomes.scores())?;
                self.swaps = None;
                // Sums that agree to six digits rule out noise.
                if is_separable && self.is_exhaustible {
                    self.noise.next = u64::MAX;
                }
                is_separable.then_some(Finding::Separable)
            }
        }
    }
}
