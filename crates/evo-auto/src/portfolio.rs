//! Collects points from the probes and the episodes, in the scheduler's order, and returns each
//! outcome to whichever asked for it.

use evo_core::parts::Archive;
use evo_core::{Outcome, Score, Setup};

use crate::Auto;
use crate::episode::{Baseline, End, Episode};
use crate::incumbent::Incumbent;
use crate::methods::{self, Event, Launch, Need, Role};
use crate::probes::{Finding, Probes};
use crate::profile::Profile;
use crate::round::{Owner, Requests};
use crate::scaling::{Space, Warp};
use crate::scheduler::{Ending, Scheduler};
use crate::tuning::{budget, descent};

pub(crate) struct Portfolio {
    space: Space,
    scheduler: Scheduler,
    probes: Probes,
    pub(crate) incumbent: Incumbent,
    archive: Archive,
    /// At most one episode of each method.
    episodes: Vec<Option<Episode>>,
    /// The descent that found the best point and then settled. It resumes at the end of the run.
    paused: Option<(usize, Episode)>,
    /// The run's best score when a descent last converged on the best point.
    polished: Score,
    /// Whether any two evaluations have differed.
    has_varied: bool,
    is_finishing: bool,
    /// Whether outcomes come one by one while other points are pending.
    pub(crate) is_asynchronous: bool,
    launches: u64,
    order: Vec<usize>,
    /// The number of points sent for evaluation, and the number of outcomes seen.
    pub(crate) spent: u64,
    seen: u64,
}

impl Portfolio {
    pub(crate) fn new(auto: &Auto, mut setup: Setup, is_exhaustible: bool) -> Self {
        let (mut profile, n) = (Profile::new(&setup), setup.domain.dimension());
        let known = std::mem::replace(&mut setup.known, Archive::new(n, 0, 0));
        profile.has_descended =
            known.scores().len() as u64 >= budget::KNOWN_FOR_DESCENDED * n as u64;
        let (left_out, used): (Vec<_>, Vec<_>) =
            methods::ALL.iter().copied().partition(|it| auto.without.contains(&it.0));
        left_out.iter().for_each(|it| it.1.withdraw(&mut profile));
        let mut portfolio = Self {
            scheduler: Scheduler::new(used.iter().map(|it| it.1), profile),
            probes: Probes::new(&profile, is_exhaustible),
            incumbent: Incumbent::new(setup.constraints, setup.budget),
            archive: Archive::new(n, setup.constraints.count(), budget::REMEMBERED),
            episodes: used.iter().map(|_| None).collect(),
            paused: None,
            polished: Score::FAILED,
            has_varied: false,
            is_finishing: false,
            is_asynchronous: false,
            launches: 0,
            order: Vec::new(),
            spent: 0,
            seen: 0,
            space: Space::new(setup),
        };
        for (point, score, values) in known.iter() {
            portfolio.note(point, Outcome::new(score, values));
        }
        portfolio
    }

    pub(crate) fn is_noisy(&self) -> bool {
        self.scheduler.profile.is_noisy
    }

    /// Adds the next points to the empty `requests`: `wanted` of them, or else a round that fills
    /// the width. Once every point of the domain has been tried, only the probes add any.
    pub(crate) fn ask(
        &mut self,
        requests: &mut Requests,
        wanted: Option<usize>,
        is_exhausted: bool,
    ) {
        let profile = &self.scheduler.profile;
        let is_flat = !self.has_varied && self.seen > profile.dimension + budget::FLAT_POINTS;
        // Without a start, a fit begins at the best of a few random points, where the model is
        // likely to respond to its parameters.
        let is_scouting =
            profile.is_fit && self.space.setup.start.is_none() && self.spent < profile.dimension;
        if !self.is_finishing && self.spent >= profile.budget - profile.evaluations(budget::RESERVE)
        {
            self.finish();
        }
        self.close_episodes();
        // A search needs a value or known constraints to start from. On a plateau, random points
        // find a different value soonest.
        let can_search = self.incumbent.best.score != Score::FAILED && !is_flat && !is_scouting;
        if can_search {
            let finding = self.probes.begin(&mut self.incumbent, &mut self.space, self.spent);
            self.act_on(finding);
        }
        self.probes.hand_out(wanted.unwrap_or(usize::MAX), requests);
        if !is_exhausted {
            if can_search && (self.is_asynchronous || !self.probes.is_measuring(self.is_noisy())) {
                self.fill(requests, wanted);
            }
            let room = self.room(requests, wanted);
            self.space.add_random(room, self.spent, self.incumbent.point(), requests);
        }
    }

    /// Records an evaluation, whoever asked for it.
    pub(crate) fn note(&mut self, point: &[f64], outcome: Outcome) {
        self.has_varied |= self.seen > 0 && outcome.score != self.incumbent.best.score;
        self.seen += 1;
        self.incumbent.offer(point, outcome);
        let Profile { affords_models, affords_surrogate, affords_bayes, .. } =
            self.scheduler.profile;
        if affords_models || affords_surrogate || affords_bayes {
            self.archive.push(point, outcome.score, outcome.constraints);
        }
    }

    pub(crate) fn deliver(&mut self, owner: Owner, outcome: Outcome) {
        match owner {
            Owner::Nobody => {}
            Owner::Probe(probe, place) => {
                let finding = self.probes.receive(probe, place, outcome, &mut self.incumbent);
                self.act_on(finding);
            }
            Owner::Episode(serial, place) => {
                let baseline = self.baseline();
                if let Some(episode) =
                    self.episodes.iter_mut().flatten().find(|it| it.serial == serial)
                {
                    episode.receive(place, outcome, baseline);
                }
            }
        }
    }

    fn act_on(&mut self, finding: Option<Finding>) {
        self.scheduler.profile.is_noisy |= matches!(finding, Some(Finding::Noise { .. }));
        match finding {
            Some(Finding::Noise { is_loud: true }) => self.scheduler.announce(Event::LoudNoise),
            Some(Finding::Separable) => self.scheduler.announce(Event::Separable),
            Some(Finding::LooselyCoupled) => self.scheduler.announce(Event::LooselyCoupled),
            Some(Finding::SingleBasin) => self.resume_paused(),
            _ => {}
        }
    }

    fn baseline(&self) -> Baseline {
        let (record, negligible) = (self.incumbent.best.score, self.scheduler.negligible());
        Baseline { record, negligible, is_noisy: self.is_noisy() }
    }

    fn close_episodes(&mut self) {
        let (record, is_contest_due) =
            (self.incumbent.best.score, self.incumbent.calls_for_entries(self.spent));
        for (method, slot) in self.episodes.iter_mut().enumerate() {
            let Some(episode) = slot else { continue };
            let (domain, profile) = (&self.space.setup.domain, self.scheduler.profile);
            let (goes_on, leads, role) =
                (episode.prepare(domain), episode.best <= record, self.scheduler.role(method));
            if (is_contest_due || !goes_on) && leads && profile.is_noisy {
                for (mut point, place) in episode.entrants().into_iter().zip(0..) {
                    domain.clamp(&mut point);
                    self.incumbent.challenge(&point, place == 0 && !role.is_descent());
                }
            }
            let Some(end) = episode.end else { continue };
            let ending = Ending { end, best: episode.best };
            self.scheduler.ended(method, ending, record);
            let is_first =
                profile.defers_refinement() && self.scheduler.accounts[method].episodes == 1;
            let is_final = !profile.is_fit || (role == Role::Local && !is_first);
            match slot.take().filter(|_| leads && role.is_descent()) {
                Some(episode)
                    if end == End::Settled && self.polished != record && !profile.is_loud =>
                {
                    self.paused = Some((method, episode));
                    self.probes.is_basin_due = !profile.is_constrained;
                }
                Some(_) if end == End::Over && is_final => self.polished = record,
                _ => {}
            }
        }
    }

    /// Lets the paused descent run to its end, if it still holds the best point.
    fn resume_paused(&mut self) {
        let record = self.incumbent.best.score;
        if let Some((method, mut episode)) = self.paused.take().filter(|it| it.1.best <= record) {
            episode.end = None;
            episode.rule.disable_pausing();
            self.episodes[method] = Some(episode);
            self.scheduler.hand_to(Some(method), self.spent);
        }
    }

    /// Gives the last evaluations to a descent from the best point, unless one has converged there.
    fn finish(&mut self) {
        self.is_finishing = true;
        let (record, profile) = (self.incumbent.best.score, self.scheduler.profile);
        if profile.is_loud || profile.is_blocked || self.polished == record {
            return;
        }
        self.resume_paused();
        let leader = self.episodes.iter().zip(0..).position(|(episode, method)| {
            let is_descent = self.scheduler.role(method).is_descent();
            episode
                .as_ref()
                .is_some_and(|it| it.best <= record && (is_descent || it.rule.can_finish))
        });
        self.scheduler.hand_to(leader.or(self.scheduler.method_for(Need::Polish)), self.spent);
    }

    fn launch(&mut self, method: usize) -> Option<Episode> {
        let (account, mut setup) = (&self.scheduler.accounts[method], self.space.setup.fork());
        setup.budget = self.incumbent.allowance(self.spent).max(1);
        if self.is_asynchronous && account.method.role().is_descent() {
            setup.width = setup.width.min(descent::ASYNCHRONOUS_WIDTH);
        }
        let best = &self.incumbent.best;
        let launch = Launch {
            setup,
            profile: self.scheduler.profile,
            archive: &self.archive,
            best: &best.point,
            number: account.episodes,
            warp: Warp::default(),
            uses_residuals: false,
        };
        let Some(mut episode) = launch.run(account.method, &self.space.anchors) else {
            self.scheduler.leave_out(method);
            return None;
        };
        self.scheduler.began(method, best.score);
        self.launches += 1;
        episode.serial = self.launches;
        if self.is_asynchronous {
            episode.stream();
        }
        // A local search first asks for its start, whose outcome is already known.
        let Setup { domain, residuals, .. } = &self.space.setup;
        if episode.prepare(domain)
            && episode.asks_only_for(&best.point)
            && best.residuals.len() == *residuals
        {
            let mut outcome = Outcome::new(best.score, &best.constraints);
            outcome.residuals = &best.residuals;
            episode.receive(0, outcome, self.baseline());
            episode.prepare(domain);
        }
        Some(episode)
    }

    /// The number of points still missing to reach `wanted`, or else to fill the width.
    fn room(&self, requests: &Requests, wanted: Option<usize>) -> usize {
        let count = requests.owners.len();
        wanted
            .unwrap_or(count.max(1).next_multiple_of(self.space.setup.width))
            .saturating_sub(count)
    }

    /// Adds the episodes' points. In a round, the first method adds all that it has, and the others
    /// fill the rest of the width.
    fn fill(&mut self, requests: &mut Requests, wanted: Option<usize>) {
        let record = self.incumbent.best.score;
        let leader = self
            .episodes
            .iter()
            .position(|it| it.as_ref().is_some_and(|it| it.best <= record && it.is_gaining()));
        self.scheduler.order(self.spent, leader, self.is_asynchronous, &mut self.order);
        for place in 0..self.order.len() {
            let (method, left) = (self.order[place], self.incumbent.allowance(self.spent));
            let room = match requests.owners.is_empty() && wanted.is_none() {
                true => usize::try_from(left).unwrap_or(usize::MAX).max(1),
                false => self.room(requests, wanted),
            };
            if room == 0 {
                return;
            }
            if self.episodes[method].is_none() {
                self.episodes[method] = self.launch(method);
            }
            if let Some(episode) = &mut self.episodes[method] {
                if self.is_finishing {
                    episode.rule.disable_pausing();
                }
                self.scheduler.charge(method, episode.hand_out(room, requests));
            }
        }
    }
}
