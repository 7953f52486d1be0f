//! Fills each batch from the episodes, in the order that the policy gives.

use evo_core::parts::Archive;
use evo_core::{Batch, Estimate, Optimizer, Outcomes, Score, Setup};

use crate::episode::Episode;
use crate::launch::Launch;
use crate::patience::{End, Standard};
use crate::plan::Plan;
use crate::policy::Policy;
use crate::referee::Referee;
use crate::survey::Survey;
use crate::view::Anchors;
use crate::warp::Warp;
use crate::{Auto, Method, ray};

/// The models learn from the last so many evaluations.
const REMEMBERED: usize = 1000;
/// So many equal scores, and one for each variable, make a plateau.
const LEVEL_POINTS: u64 = 5;
/// Noise is loud beyond this share of the value.
const LOUD: f64 = 1e-5;

#[derive(Clone, Copy, PartialEq)]
enum Owner {
    Referee,
    Survey,
    Ray,
    Episode(Method),
}

pub(crate) struct Portfolio {
    setup: Setup,
    plan: Plan,
    anchors: Anchors,
    policy: Policy,
    referee: Referee,
    survey: Option<Survey>,
    is_survey_due: bool,
    archive: Archive,
    /// At most one episode of each method.
    episodes: [Option<Episode>; Method::ALL.len()],
    /// The descent that set the record, and has settled. It goes on at the end.
    resting: Option<(Method, Episode)>,
    /// The last record at which a descent converged.
    polished: Score,
    /// Whether any two evaluations have differed.
    has_varied: bool,
    is_finishing: bool,
    is_ray_due: bool,
    /// Whose points the batch holds, in order, and how many. Any after those belong to none.
    owners: Vec<(Owner, usize)>,
    order: Vec<Method>,
    spent: u64,
}

impl Portfolio {
    pub(crate) fn new(auto: &Auto, setup: Setup) -> Self {
        let plan = Plan::new(auto, &setup);
        Self {
            plan,
            anchors: Anchors::new(&setup),
            policy: Policy::new(auto, plan),
            referee: Referee::new(setup.constraints, setup.budget),
            survey: None,
            is_survey_due: !plan.is_constrained,
            archive: Archive::new(setup.domain.dimension(), setup.constraints.count(), REMEMBERED),
            episodes: Default::default(),
            resting: None,
            polished: Score::FAILED,
            has_varied: false,
            is_finishing: false,
            is_ray_due: false,
            owners: Vec::new(),
            order: Vec::new(),
            spent: 0,
            setup,
        }
    }

    fn is_noisy(&self) -> bool {
        self.policy.findings.is_noisy
    }

    fn standard(&self) -> Standard {
        Standard {
            record: self.referee.best.score,
            negligible: self.policy.negligible(),
            is_noisy: self.is_noisy(),
        }
    }

    fn close_episodes(&mut self) {
        let (record, entries) =
            (self.referee.best.score, self.referee.calls_for_entries(self.spent));
        for (method, slot) in Method::ALL.into_iter().zip(&mut self.episodes) {
            let Some(episode) = slot else { continue };
            let (goes_on, leads) = (episode.prepare(&self.setup.domain), episode.best <= record);
            if (entries || !goes_on) && leads && self.policy.findings.is_noisy {
                for (place, mut point) in
                    episode.entrants(self.plan.is_constrained).into_iter().enumerate()
                {
                    self.setup.domain.clamp(&mut point);
                    self.referee.challenge(&point, place == 0 && !method.is_descent());
                }
            }
            let Some(end) = episode.end else { continue };
            self.policy.ended(method, episode, end, record, self.referee.noise());
            match slot.take().filter(|_| leads && method.is_descent()) {
                Some(episode)
                    if end == End::Settled
                        && self.polished != record
                        && !self.policy.findings.is_loud =>
                {
                    (self.resting, self.is_ray_due) =
                        (Some((method, episode)), !self.plan.is_constrained);
                }
                Some(_) if end == End::Over => self.polished = record,
                _ => {}
            }
        }
    }

    /// Lets the resting descent go on to its end, if it still holds the record.
    fn wake(&mut self) {
        let record = self.referee.best.score;
        if let Some((method, mut episode)) =
            self.resting.take().filter(|rest| rest.1.best <= record)
        {
            episode.end = None;
            episode.patience.see_through();
            self.episodes[method as usize] = Some(episode);
            self.policy.hand_to(method, self.spent);
        }
    }

    /// Gives the last evaluations to a descent from the best point, unless that is polished.
    fn finish(&mut self) {
        self.is_finishing = true;
        let record = self.referee.best.score;
        if self.policy.findings.is_loud
            || self.policy.findings.is_blocked
            || self.polished == record
        {
            return;
        }
        self.wake();
        let leads = |&method: &Method| {
            (method.is_descent() || method == Method::Coordinates)
                && self.episodes[method as usize]
                    .as_ref()
                    .is_some_and(|episode| episode.best <= record)
        };
        let method = Method::ALL.into_iter().find(leads).unwrap_or(self.plan.polisher());
        self.policy.hand_to(method, self.spent);
    }

    fn launch(&mut self, method: Method) -> Option<Episode> {
        let (account, mut setup) = (*self.policy.account(method), self.setup.fork());
        setup.budget = self.referee.allowance(self.spent).max(1);
        let best = &self.referee.best;
        let launch = Launch {
            setup,
            plan: self.plan,
            anchors: &self.anchors,
            archive: &self.archive,
            best: &best.point,
            findings: self.policy.findings,
            number: account.episodes,
            last_cost: account.last_cost,
        };
        let Some(mut episode) = launch.start(method) else {
            self.policy.leave_out(method);
            return None;
        };
        self.policy.began(method, best.score);
        // A local search begins by asking for its start, whose outcome is known.
        if episode.prepare(&self.setup.domain) && episode.asks_only_for(&best.point) {
            episode.receive(best.score, &best.constraints, self.standard());
            episode.prepare(&self.setup.domain);
        }
        Some(episode)
    }

    /// The first method hands out all that it has, and the others top the batch up to the width.
    fn fill(&mut self, batch: &mut Batch) {
        self.policy.order(self.spent, &mut self.order);
        for place in 0..self.order.len() {
            let method = self.order[place];
            let allowance =
                usize::try_from(self.referee.allowance(self.spent)).unwrap_or(usize::MAX);
            let room = if batch.is_empty() { allowance.max(1) } else { self.room(batch) };
            if room == 0 {
                return;
            }
            if self.episodes[method as usize].is_none() {
                self.episodes[method as usize] = self.launch(method);
            }
            if let Some(episode) = &mut self.episodes[method as usize] {
                if self.is_finishing {
                    episode.patience.see_through();
                }
                let count = episode.waiting().min(room);
                episode.hand_out(count, batch);
                self.owners.push((Owner::Episode(method), count));
                self.policy.charge(method, count);
            }
        }
    }

    fn room(&self, batch: &Batch) -> usize {
        batch.len().max(1).next_multiple_of(self.setup.width) - batch.len()
    }

    /// The setup with the focus that the best point so far calls for.
    fn focused(&mut self) -> Setup {
        let (mut setup, best) = (self.setup.fork(), &self.referee.best.point);
        self.anchors.focus(&mut setup.domain, (!best.is_empty()).then_some(best));
        setup
    }

    /// Random points take what room is left. They take turns in the focused, the plain and the
    /// warped box.
    fn top_up(&mut self, batch: &mut Batch) {
        if self.room(batch) == 0 {
            return;
        }
        let Setup { domain: focused, mut rng, .. } = self.focused();
        let warp = Warp::new(&focused, None);
        for index in batch.len()..batch.len() + self.room(batch) {
            let turn = (self.spent + index as u64) % 4;
            if turn == 3 { &self.setup.domain } else { &focused }.sample(1, batch, &mut rng);
            if turn % 2 == 0 {
                warp.apply(&mut batch[index]);
            }
        }
    }

    fn take_survey(&mut self, batch: &mut Batch) {
        let best = &self.referee.best;
        if !best.score.is_failed() && std::mem::take(&mut self.is_survey_due) {
            match self.plan.dimension {
                1 => self.policy.found_separable(),
                _ => self.survey = Some(Survey::new(&best.point, best.score)),
            }
        }
        if let Some(mut survey) = self.survey.take() {
            let before = batch.len();
            survey.ask(&mut self.focused(), batch);
            self.owners.push((Owner::Survey, batch.len() - before));
            self.survey = Some(survey);
        }
    }
}

impl Optimizer for Portfolio {
    fn ask(&mut self, batch: &mut Batch, _progress: f64) {
        if !self.is_finishing && self.spent >= self.plan.finish() {
            self.finish();
        }
        self.close_episodes();
        // Until a point has a value or known constraints, there is nothing to start from.
        // And a plateau is left soonest by chance.
        let is_on_plateau = !self.has_varied && self.spent > self.plan.dimension + LEVEL_POINTS;
        if self.referee.best.score != Score::FAILED && !is_on_plateau {
            self.referee.ask(self.spent, self.setup.width, batch);
            if !batch.is_empty() {
                self.owners.push((Owner::Referee, batch.len()));
            }
            if !self.is_noisy() || batch.is_empty() {
                self.take_survey(batch);
                if std::mem::take(&mut self.is_ray_due) {
                    let (before, mut setup) = (batch.len(), self.focused());
                    ray::points(&self.referee.best.point, &mut setup, batch);
                    self.owners.push((Owner::Ray, batch.len() - before));
                } else if self.survey.is_none() {
                    self.fill(batch);
                }
            }
        }
        self.top_up(batch);
    }

    fn tell(&mut self, batch: &Batch, outcomes: &Outcomes) {
        let (scores, mut first) = (outcomes.scores(), 0);
        let outcome = |index: usize| (scores[index], outcomes.constraints(index));
        if let Some(&(Owner::Referee, count)) = self.owners.first() {
            self.referee.tell((0..count).map(outcome));
        }
        self.policy.findings.is_noisy = self.referee.belief().is_some();
        if !self.policy.findings.is_loud
            && self.referee.noise() > LOUD * self.referee.best.score.value().abs()
        {
            self.policy.found_loud();
        }
        let first_score = if self.spent == 0 { scores[0] } else { self.referee.best.score };
        self.has_varied = self.has_varied || scores.iter().any(|&score| score != first_score);
        let leader = evo_core::parts::best_of(scores);
        self.referee.offer(&batch[leader], scores[leader], outcomes.constraints(leader));
        if self.plan.has_model || self.plan.has_surrogate {
            self.archive.extend(batch, outcomes);
        }
        self.spent += batch.len() as u64;
        let standard = self.standard();
        for place in 0..self.owners.len() {
            let (owner, count) = self.owners[place];
            let own = first..first + count;
            first += count;
            match owner {
                Owner::Referee => {}
                Owner::Ray => {
                    if ray::is_single_basin(standard.record, &scores[own]) {
                        self.wake();
                    }
                }
                Owner::Survey => {
                    let verdict = self.survey.as_mut().and_then(|survey| survey.tell(&scores[own]));
                    self.survey.take_if(|_| verdict.is_some());
                    if verdict == Some(true) {
                        self.policy.found_separable();
                    }
                }
                Owner::Episode(method) => {
                    let Some(episode) = &mut self.episodes[method as usize] else { continue };
                    own.map(outcome).for_each(|(score, constraints)| {
                        episode.receive(score, constraints, standard)
                    });
                }
            }
        }
        self.owners.clear();
    }

    fn belief(&self) -> Option<&Estimate> {
        self.referee.belief()
    }
}
