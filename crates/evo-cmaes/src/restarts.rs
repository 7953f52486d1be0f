use std::collections::BTreeMap;

use evo_core::{Batch, Optimizer, Outcome, Outcomes, Score, Setup, Stream, math};

use crate::choices::Choices;
use crate::strategy::{Form, Strategy};
use crate::{Cmaes, Restarts};

/// The limits on doubling the population: a number of restarts, and a number of coordinates.
const MOST_DOUBLINGS: u32 = 7;
const MOST_COORDINATES: usize = 1 << 20;

/// The samples before and after folding into the box, with their scores.
struct Generation {
    places: Batch,
    points: Batch,
    scores: Vec<Score>,
}

impl Generation {
    fn clear(&mut self) {
        self.places.clear();
        self.points.clear();
        self.scores.clear();
    }
}

pub(crate) struct Restarting {
    restarts: Restarts,
    first_population: usize,
    step: f64,
    form: Form,
    setup: Setup,
    current: Strategy,
    choices: Option<Choices>,
    /// The best score of the finished searches.
    record: Score,
    doublings: u32,
    /// The evaluations spent in BIPOP's large and small regimes.
    spent: [u64; 2],
    in_small_regime: bool,
    /// In an asynchronous run: the pending samples, and the answered ones of the next generation.
    drawn: BTreeMap<u64, Vec<f64>>,
    answered: Generation,
}

impl Restarting {
    pub(crate) fn new(cmaes: &Cmaes, population: usize, form: Form, mut setup: Setup) -> Self {
        let mut first = setup.fork();
        first.start = setup.start.take();
        let choices = Choices::split_off(&mut first);
        let (places, points) =
            (Batch::new(first.domain.dimension()), Batch::new(setup.domain.dimension()));
        Self {
            choices,
            restarts: cmaes.restarts,
            first_population: population,
            step: cmaes.step,
            form,
            current: Strategy::new(first, population, cmaes.step, form),
            drawn: BTreeMap::new(),
            answered: Generation { places, points, scores: Vec::new() },
            setup,
            record: Score::FAILED,
            doublings: 0,
            spent: [0; 2],
            in_small_regime: false,
        }
    }

    /// Restarts if the search is over, and returns whether there is a search to continue.
    fn goes_on(&mut self) -> bool {
        if self.current.has_converged() || self.current.stagnation.cannot_reach(self.record) {
            if self.restarts == Restarts::Never {
                return false;
            }
            self.restart();
        }
        true
    }

    fn restart(&mut self) {
        self.drawn.clear();
        self.answered.clear();
        self.record = self.record.min(self.current.stagnation.best());
        self.in_small_regime =
            self.restarts == Restarts::Bipop && self.doublings > 0 && self.spent[1] < self.spent[0];
        let (growth, step) = if self.in_small_regime {
            let u = self.setup.rng.uniform();
            (
                math::pow(2.0, f64::from(self.doublings - 1) * u * u),
                self.step * math::pow(0.01, self.setup.rng.uniform()),
            )
        } else {
            self.doublings = MOST_DOUBLINGS.min(self.doublings + 1);
            (math::powi(2.0, self.doublings), self.step)
        };
        let most = (MOST_COORDINATES / self.setup.domain.dimension()).max(self.first_population);
        let population = ((growth * self.first_population as f64) as usize).min(most);
        let population = population.next_multiple_of(self.setup.width);
        let mut setup = self.setup.fork();
        self.choices = Choices::split_off(&mut setup);
        self.current = Strategy::new(setup, population, step, self.form);
    }
}

impl Optimizer for Restarting {
    fn ask(&mut self, batch: &mut Batch, _progress: f64) {
        if !self.goes_on() {
            return;
        }
        let Some(choices) = &mut self.choices else { return self.current.sample(batch) };
        self.answered.clear();
        self.current.sample(&mut self.answered.places);
        self.answered.places.iter().for_each(|sample| choices.complete(sample, batch.add()));
        // The last sample has to repeat the first, choices included, to measure the noise.
        if self.form.noisy {
            let (n, last) = (batch.dimension(), batch.len() - 1);
            batch.as_flat_mut().copy_within(..n, last * n);
        }
    }

    fn tell(&mut self, batch: &Batch, outcomes: &Outcomes) {
        self.spent[usize::from(self.in_small_regime)] += batch.len() as u64;
        self.current.update(outcomes.scores());
        self.choices.iter_mut().for_each(|choices| choices.update(batch, outcomes.scores()));
    }

    fn stream(&mut self) -> Option<&mut dyn Stream> {
        // Measuring noise needs twins in the same generation, and so needs batches.
        (!self.form.noisy).then_some(self)
    }
}

/// In an asynchronous run, a generation consists of whichever samples are answered next.
impl Stream for Restarting {
    fn propose(&mut self, ticket: u64, point: &mut [f64], _progress: f64) -> bool {
        let goes_on = self.goes_on();
        if goes_on {
            let mut sample = vec![0.0; self.choices.as_ref().map_or(point.len(), Choices::ordered)];
            self.drawn.insert(ticket, self.current.draw(&mut sample));
            match &mut self.choices {
                Some(choices) => choices.complete(&sample, point),
                None => point.copy_from_slice(&sample),
            }
        }
        goes_on
    }

    fn learn(&mut self, ticket: u64, point: &[f64], outcome: Outcome<'_>) {
        let Some(place) = self.drawn.remove(&ticket) else { return };
        self.spent[usize::from(self.in_small_regime)] += 1;
        let Generation { places, points, scores } = &mut self.answered;
        points.push(point);
        places.push(&place);
        scores.push(outcome.score);
        if scores.len() == self.current.population() && !self.current.has_converged() {
            self.current.adopt(places);
            self.current.update(scores);
            self.choices.iter_mut().for_each(|choices| choices.update(points, scores));
            self.answered.clear();
        }
    }
}
