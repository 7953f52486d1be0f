//! The sequence of a run: an initial design, and then alternating global and local steps.

use std::collections::BTreeMap;

use evo_core::parts::{Memo, Pareto};
use evo_core::{Batch, Estimate, FrontOptimizer, Optimizer, Outcome, Outcomes, Setup, Stream};

use crate::acquisition::{Acquisition, descend, maximize};
use crate::cube::{Cube, Region};
use crate::history::History;
use crate::models::{Data, Fitter};
use crate::trust_region::TrustRegion;
use crate::{Bayes, bowl};

/// The initial design takes a fifth of the budget, within these limits.
const INITIAL_POINTS: (u64, u64) = (5, 10);
/// Local steps begin after 2 (n + 1) evaluations, for n variables.
const LOCAL_FROM: usize = 2;

#[derive(Clone, Copy, PartialEq)]
enum Step {
    Global,
    Local,
    /// Chosen without a model: the start, a point of the initial design, or a random point.
    Blind,
    /// One more evaluation of the best point of a noisy objective.
    Repeat,
}

pub(crate) struct Search {
    parameters: Bayes,
    setup: Setup,
    cube: Cube,
    history: History,
    memo: Memo,
    initial_points: usize,
    design: Option<Batch>,
    /// For the global and for the local steps.
    fitters: [Fitter; 2],
    trust_region: TrustRegion,
    next_step: Step,
    /// The points that are being evaluated, by their tickets.
    pending: BTreeMap<u64, (Vec<f64>, Step)>,
    asked: u64,
    seen: u64,
    belief: Option<Estimate>,
    is_at_a_bowl: bool,
}

impl Search {
    pub(crate) fn new(parameters: &Bayes, setup: Setup, objectives: usize) -> Self {
        let history = History::new(objectives, setup.constraints);
        let fitter = Fitter::new(&history, setup.domain.dimension(), parameters.noisy);
        let known = setup.known.clone();
        let all = setup.budget.saturating_add(known.scores().len() as u64);
        let usual = (all / 5).clamp(INITIAL_POINTS.0, INITIAL_POINTS.1) as usize;
        let mut search = Self {
            parameters: parameters.clone(),
            cube: Cube::new(setup.domain.clone()),
            memo: Memo::new(&setup.domain, all, 0),
            initial_points: parameters.initial_points.unwrap_or(usual),
            design: None,
            fitters: [fitter.clone(), fitter],
            trust_region: TrustRegion::new(),
            next_step: Step::Global,
            pending: BTreeMap::new(),
            asked: 0,
            seen: 0,
            belief: None,
            is_at_a_bowl: false,
            history,
            setup,
        };
        for (point, score, constraints) in known.iter().filter(|_| objectives == 1) {
            search.take(0, point, &[score.value()], Outcome::new(score, constraints));
        }
        search
    }

    /// Writes the next point. Returns false if no new point is left, or if the search ends at a
    /// bowl.
    fn give(&mut self, ticket: u64, point: &mut [f64]) -> bool {
        if self.is_at_a_bowl {
            return false;
        }
        let step = self.choose(point);
        if step != Step::Repeat && !self.memo.unseen(point, &mut self.setup.rng) {
            return false;
        }
        self.memo.show(point);
        self.asked += 1;
        self.pending.insert(ticket, (self.cube.encode(point), step));
        true
    }

    fn choose(&mut self, point: &mut [f64]) -> Step {
        if let Some(start) = self.setup.start.take().filter(|x| self.memo.find(x).is_none()) {
            point.copy_from_slice(&start);
            return Step::Blind;
        }
        if let Some(belief) = self.point_to_repeat() {
            point.copy_from_slice(belief.point());
            return Step::Repeat;
        }
        let missing = self.missing_initial_points();
        if missing > 0 {
            let rng = &mut self.setup.rng;
            let design = self.design.get_or_insert_with(|| self.cube.latin_hypercube(missing, rng));
            self.cube.decode(&design[(missing - 1) % design.len()], point);
            return Step::Blind;
        }
        // Concurrent workers are split between the two kinds of step.
        if self.pending.values().any(|it| it.1 == self.next_step) {
            self.switch_steps();
        }
        for step in [self.next_step, Step::Global] {
            if let Some(unit) = self.modelled_point(step) {
                self.cube.decode(&unit, point);
                return step;
            }
        }
        self.cube.decode(self.setup.rng.uniforms(point.len()), point);
        Step::Blind
    }

    fn missing_initial_points(&self) -> usize {
        self.initial_points.saturating_sub(self.history.records.len() + self.pending.len())
    }

    fn switch_steps(&mut self) {
        let is_ready = self.history.objectives == 1
            && self.history.records.len() >= LOCAL_FROM * (self.cube.dimension() + 1);
        let was_global = self.next_step == Step::Global;
        self.next_step = if is_ready && was_global { Step::Local } else { Step::Global };
    }

    /// The point of the unit cube that the models find most promising, or with `Step::Repeat` the
    /// evaluated point that they find best.
    fn modelled_point(&mut self, step: Step) -> Option<Vec<f64>> {
        let Self { history, cube, memo, setup: Setup { rng, .. }, .. } = self;
        let (ranking, most) = (history.ranking(), self.parameters.model_points);
        let best = &history.records[*ranking.first()?].point;
        let (region, chosen) = if step == Step::Local {
            let lengths = self.fitters[0].hyperparameters[0].relative_lengths();
            self.trust_region.around(best, &lengths, (history, cube), most)
        } else {
            (Region::whole(cube.dimension()), history.sample(&ranking, most))
        };
        let pending = self.pending.values().rev().take(if step == Step::Repeat { 0 } else { most });
        let data = Data {
            records: chosen.iter().map(|&index| &history.records[index]).collect(),
            pending: pending.map(|it| &it.0[..]).collect(),
            cube,
            region: &region,
        };
        let fitter = &mut self.fitters[usize::from(step == Step::Local)];
        let models =
            Some(fitter.fit(&data, history.objectives, self.seen)).filter(|it| !it.is_empty())?;
        let acquisition = Acquisition::new(&models, &data);
        let mut centre = acquisition.favourite(rng).unwrap_or(best).to_vec();
        if step == Step::Repeat {
            return Some(centre);
        }
        if !models.conditions.is_empty() && models.objectives.len() < 2 {
            centre = descend(&models, cube, &centre).unwrap_or(centre);
        }
        let is_new = |unit: &[f64]| {
            let mut point = unit.to_vec();
            cube.decode(unit, &mut point);
            memo.find(&point).is_none()
        };
        maximize(&acquisition, cube, &centre, is_new, rng)
    }

    /// Under noise, the last evaluations give a fresh estimate of the best point. The evaluations
    /// that made it look best are biased in its favour.
    fn point_to_repeat(&mut self) -> Option<&Estimate> {
        let repeats = (self.setup.budget.isqrt() / 2).max(3);
        let is_due = self.asked + repeats >= self.setup.budget || self.memo.is_complete();
        if self.parameters.noisy && is_due && self.belief.is_none() {
            let unit = self.modelled_point(Step::Repeat)?;
            let mut point = unit.clone();
            self.cube.decode(&unit, &mut point);
            self.belief = Some(Estimate::new(&point, self.setup.constraints.count()));
        }
        self.belief.as_ref()
    }

    fn take(&mut self, ticket: u64, point: &[f64], values: &[f64], outcome: Outcome) {
        let step = self.pending.remove(&ticket).map(|it| it.1);
        self.asked -= u64::from(step.is_some() && outcome.is_skipped(&self.setup.required));
        let step = step.unwrap_or(Step::Blind);
        if let Some(belief) = self.belief.as_mut().filter(|_| step == Step::Repeat) {
            return belief.add(outcome.score, outcome.constraints);
        }
        self.memo.show(point);
        self.seen += 1;
        self.history.add(self.cube.encode(point), values, outcome);
        if step == Step::Blind || self.history.objectives > 1 {
            return;
        }
        self.is_at_a_bowl |= self.parameters.ends_at_a_bowl && bowl::is_shown_by(&self.history);
        // The same kind of step continues for as long as it improves the best point.
        let (ranking, records) = (self.history.ranking(), &self.history.records);
        if let [first, second, ..] = ranking[..]
            && first == records.len() - 1
        {
            let was_local = step == Step::Local;
            return self.trust_region.gained(
                &records[second].point,
                &records[first].point,
                was_local,
            );
        }
        if step == Step::Local {
            self.trust_region.missed();
        }
        self.next_step = step;
        self.switch_steps();
    }
}

impl Optimizer for Search {
    fn ask(&mut self, batch: &mut Batch, _progress: f64) {
        let wanted = self.missing_initial_points().max(1).next_multiple_of(self.setup.width);
        let left = usize::try_from(self.setup.budget.saturating_sub(self.asked)).unwrap_or(wanted);
        let mut point = vec![0.0; self.cube.dimension()];
        while batch.len() < wanted.min(left) && self.give(1 + batch.len() as u64, &mut point) {
            batch.push(&point);
        }
    }

    fn tell(&mut self, batch: &Batch, outcomes: &Outcomes) {
        for (index, point) in batch.iter().enumerate() {
            Stream::learn(self, 1 + index as u64, point, outcomes.at(index));
        }
    }

    fn belief(&self) -> Option<&Estimate> {
        self.belief.as_ref().filter(|belief| belief.count() > 1)
    }

    fn stream(&mut self) -> Option<&mut dyn Stream> {
        Some(self)
    }
}

impl Stream for Search {
    fn propose(&mut self, ticket: u64, point: &mut [f64], _progress: f64) -> bool {
        self.give(ticket, point)
    }

    fn learn(&mut self, ticket: u64, point: &[f64], outcome: Outcome<'_>) {
        self.take(ticket, point, &[outcome.score.value()], outcome);
    }
}

impl FrontOptimizer for Search {
    fn propose(&mut self, ticket: u64, point: &mut [f64], _: &Pareto, _progress: f64) -> bool {
        self.give(ticket, point)
    }

    fn learn(&mut self, ticket: u64, x: &[f64], values: &[f64], outcome: Outcome<'_>, _: &Pareto) {
        self.take(ticket, x, values, outcome);
    }
}
