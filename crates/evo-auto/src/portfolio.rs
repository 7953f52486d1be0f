//! Takes points from the episodes, in the order that the policy gives, and brings back outcomes.

use evo_core::parts::Archive;
use evo_core::{Estimate, Outcome, Score, Setup};

use crate::episode::Episode;
use crate::launch::Launch;
use crate::patience::{End, Standard};
use crate::plan::Plan;
use crate::policy::Policy;
use crate::referee::Referee;
use crate::round::{Claim, Errand, Requests, Round};
use crate::survey::Survey;
use crate::view::Anchors;
use crate::warp::Warp;
use crate::{Auto, Method, ray};

/// The models learn from the last so many evaluations.
const REMEMBERED: usize = 1000;
/// So many equal scores, and one for each variable, make a plateau.
const LEVEL_POINTS: u64 = 5;
/// After so many earlier evaluations for each variable, the best of them is taken to be near an optimum.
const A_DESCENT: u64 = 20;
/// A descent waits for the slowest of its points, so it takes so few while others fill the workers.
const STREAMING_DESCENT: usize = 2;
/// Noise is loud beyond this share of the value.
const LOUD: f64 = 1e-5;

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
    /// Whether the budget can pay for every point of the domain.
    is_exhaustible: bool,
    /// Whether outcomes come one by one while other points are out.
    pub(crate) is_streaming: bool,
    errands: [Round; 3],
    launches: u64,
    order: Vec<Method>,
    /// The points that have been sent for evaluation, and the outcomes that have been seen.
    spent: u64,
    seen: u64,
}

impl Portfolio {
    pub(crate) fn new(auto: &Auto, mut setup: Setup, is_exhaustible: bool) -> Self {
        let (plan, n) = (Plan::new(auto, &setup), setup.domain.dimension());
        let known = std::mem::replace(&mut setup.known, Archive::new(n, 0, 0));
        let mut portfolio = Self {
            plan,
            anchors: Anchors::new(&setup),
            policy: Policy::new(auto, plan),
            referee: Referee::new(setup.constraints, setup.budget),
            survey: None,
            is_survey_due: !plan.is_constrained && !plan.is_fit,
            archive: Archive::new(setup.domain.dimension(), setup.constraints.count(), REMEMBERED),
            episodes: Default::default(),
            resting: None,
            polished: Score::FAILED,
            has_varied: false,
            is_finishing: false,
            is_ray_due: false,
            is_exhaustible,
            is_streaming: false,
            errands: [(); 3].map(|()| Round::new(n)),
            launches: 0,
            order: Vec::new(),
            spent: 0,
            seen: 0,
            setup,
        };
        known
            .iter()
            .for_each(|(point, score, values)| portfolio.note(point, Outcome::new(score, values)));
        portfolio.policy.findings.has_descended = portfolio.seen >= A_DESCENT * plan.dimension;
        portfolio
    }

    pub(crate) fn belief(&self) -> Option<&Estimate> {
        self.referee.belief()
    }

    pub(crate) fn best_point(&self) -> Option<&[f64]> {
        Some(&self.referee.best.point[..]).filter(|point| !point.is_empty())
    }

    /// Counts a point that is sent for evaluation.
    pub(crate) fn spend(&mut self) {
        self.spent += 1;
    }

    pub(crate) fn is_noisy(&self) -> bool {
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
            let is_first = self.plan.saves_digits && self.policy.account(method).episodes == 1;
            let is_final = !self.plan.is_fit || (method.is_polisher() && !is_first);
            match slot.take().filter(|_| leads && method.is_descent()) {
                Some(episode)
                    if end == End::Settled
                        && self.polished != record
                        && !self.policy.findings.is_loud =>
                {
                    (self.resting, self.is_ray_due) =
                        (Some((method, episode)), !self.plan.is_constrained);
                }
                Some(_) if end == End::Over && is_final => self.polished = record,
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
        if self.is_streaming && method.is_descent() {
            setup.width = setup.width.min(STREAMING_DESCENT);
        }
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
        self.launches += 1;
        episode.serial = self.launches;
        if self.is_streaming {
            episode.stream();
        }
        // A local search begins by asking for its start, whose outcome is known.
        let is_whole = best.residuals.len() == self.setup.residuals;
        if episode.prepare(&self.setup.domain) && episode.asks_only_for(&best.point) && is_whole {
            let mut outcome = Outcome::new(best.score, &best.constraints);
            outcome.residuals = &best.residuals;
            episode.receive(0, outcome, self.standard());
            episode.prepare(&self.setup.domain);
        }
        Some(episode)
    }

    /// How many more points are `wanted`. If that is open, the first owner may give all that it
    /// has, and the others top those up to the width.
    fn room(&self, requests: &Requests, wanted: Option<usize>) -> usize {
        let count = requests.claims.len();
        wanted.unwrap_or(count.max(1).next_multiple_of(self.setup.width)).saturating_sub(count)
    }

    fn fill(&mut self, requests: &mut Requests, wanted: Option<usize>) {
        self.policy.order(self.spent, self.is_streaming, &mut self.order);
        for place in 0..self.order.len() {
            let method = self.order[place];
            let room = match requests.claims.is_empty() && wanted.is_none() {
                true => {
                    usize::try_from(self.referee.allowance(self.spent)).unwrap_or(usize::MAX).max(1)
                }
                false => self.room(requests, wanted),
            };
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
                self.policy.charge(method, episode.hand_out(room, requests));
            }
        }
    }

    /// The setup with the focus that the best point so far calls for.
    fn focused(&mut self) -> Setup {
        let mut setup = self.setup.fork();
        self.anchors.focus(&mut setup.domain, self.best_point());
        setup
    }

    /// Random points take what room is left. They take turns in the focused, the plain and the
    /// warped box.
    fn top_up(&mut self, requests: &mut Requests, wanted: Option<usize>) {
        let (first, room) = (requests.claims.len(), self.room(requests, wanted));
        if room == 0 {
            return;
        }
        let Setup { domain: focused, mut rng, .. } = self.focused();
        let warp = Warp::new(&focused, None);
        for index in first..first + room {
            let turn = (self.spent + index as u64) % 4;
            if turn == 3 { &self.setup.domain } else { &focused }.sample(
                1,
                &mut requests.points,
                &mut rng,
            );
            requests.claims.push(Claim::None);
            if turn.is_multiple_of(2) {
                warp.apply(&mut requests.points[index]);
            }
        }
    }

    fn begin_errands(&mut self) {
        let best = &self.referee.best;
        if !best.score.is_failed() && std::mem::take(&mut self.is_survey_due) {
            match self.plan.dimension {
                1 => self.policy.found_separable(),
                _ => self.survey = Some(Survey::new(&best.point, best.score)),
            }
        }
        // In a domain that may be gone through, the survey can save the repeats of a test.
        let can_wait = self.is_exhaustible && self.survey.is_some();
        let round = &mut self.errands[Errand::Referee as usize];
        if !round.is_open() && !can_wait {
            self.referee.ask(self.spent, self.setup.width, &mut round.points);
        }
        if !self.errands[Errand::Survey as usize].is_open()
            && let Some(mut survey) = self.survey.take()
        {
            survey.ask(&mut self.focused(), &mut self.errands[Errand::Survey as usize].points);
            self.survey = Some(survey);
        }
        if !self.errands[Errand::Ray as usize].is_open() && std::mem::take(&mut self.is_ray_due) {
            let mut setup = self.focused();
            ray::points(
                &self.referee.best.point,
                &mut setup,
                &mut self.errands[Errand::Ray as usize].points,
            );
        }
    }

    /// Adds the next points to the empty `requests`: so many as are `wanted`, or a round that fills
    /// the width. Once the domain `is_exhausted`, only measurements are left.
    pub(crate) fn ask(
        &mut self,
        requests: &mut Requests,
        wanted: Option<usize>,
        is_exhausted: bool,
    ) {
        if !self.is_finishing && self.spent >= self.plan.finish() {
            self.finish();
        }
        self.close_episodes();
        // Until a point has a value or known constraints, there is nothing to start from.
        // And a plateau is left soonest by chance.
        let is_on_plateau = !self.has_varied && self.seen > self.plan.dimension + LEVEL_POINTS;
        // Without a start, a fit begins at the best of a few points, where the model is alive.
        let is_scouting =
            self.plan.is_fit && self.setup.start.is_none() && self.spent < self.plan.dimension;
        let can_search = self.referee.best.score != Score::FAILED && !is_on_plateau && !is_scouting;
        if can_search {
            self.begin_errands();
        }
        for errand in [Errand::Referee, Errand::Survey, Errand::Ray] {
            let round = &mut self.errands[errand as usize];
            for place in
                round.hand_out(wanted.map_or(usize::MAX, |most| most - requests.claims.len()))
            {
                requests.push(&round.points[place], Claim::Errand(errand, place));
            }
        }
        if is_exhausted {
            return;
        }
        // A batch lets a measurement decide what comes next.
        let [referee, survey, ray] = self.errands.each_ref().map(Round::is_open);
        let is_measuring = survey || ray || (referee && self.is_noisy());
        if can_search && (self.is_streaming || !is_measuring) {
            self.fill(requests, wanted);
        }
        self.top_up(requests, wanted);
    }

    /// Learns from an evaluation, whoever asked for it.
    pub(crate) fn note(&mut self, point: &[f64], outcome: Outcome) {
        self.has_varied |= self.seen > 0 && outcome.score != self.referee.best.score;
        self.seen += 1;
        self.referee.offer(point, outcome);
        if self.plan.has_model || self.plan.has_surrogate {
            self.archive.push(point, outcome.score, outcome.constraints);
        }
    }

    /// Brings an outcome to its `claim`.
    pub(crate) fn deliver(&mut self, claim: Claim, outcome: Outcome) {
        match claim {
            Claim::None => {}
            Claim::Errand(errand, place) => {
                if self.errands[errand as usize].receive(place, outcome) {
                    self.conclude(errand);
                    self.errands[errand as usize].close();
                }
            }
            Claim::Episode(serial, place) => {
                let standard = self.standard();
                let mut episodes = self.episodes.iter_mut().flatten();
                if let Some(episode) = episodes.find(|episode| episode.serial == serial) {
                    episode.receive(place, outcome, standard);
                }
            }
        }
    }

    fn conclude(&mut self, errand: Errand) {
        let outcomes = &self.errands[errand as usize].outcomes;
        match errand {
            Errand::Referee => {
                self.referee.tell(outcomes);
                self.policy.findings.is_noisy = self.referee.belief().is_some();
                let is_loud = self.referee.noise() > LOUD * self.referee.best.score.value().abs();
                if is_loud && !self.policy.findings.is_loud {
                    self.policy.found_loud();
                }
            }
            Errand::Ray if ray::is_single_basin(self.referee.best.score, outcomes.scores()) => {
                self.wake()
            }
            Errand::Ray => {}
            Errand::Survey => {
                let verdict =
                    self.survey.as_mut().and_then(|survey| survey.tell(outcomes.scores()));
                self.survey.take_if(|_| verdict.is_some());
                if verdict == Some(true) {
                    self.policy.found_separable();
                    // Sums that agree to six digits leave no room for noise.
                    if self.is_exhaustible {
                        self.referee.trust();
                    }
                }
            }
        }
    }
}
