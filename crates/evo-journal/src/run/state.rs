//! How a run is going.

use std::time::Duration;

use evo_core::{Options, Problem, RandomSearch, Run, Solution, Stop};

use super::{JournaledRun, Phase};
use crate::{Entry, Header, Progress};

impl JournaledRun {
    /// The problem and the options of the run.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The total number of evaluations allowed, which a resume may have changed.
    pub fn budget(&self) -> u64 {
        self.budget
    }

    /// How many evaluations can run at once.
    pub fn workers(&self) -> usize {
        self.pace.workers
    }

    /// Whether the time is up, so that no further evaluation should start. A new run always hands
    /// out its first point.
    pub fn is_late(&self) -> bool {
        self.time_left() == Some(Duration::ZERO)
            && (self.ledger.evaluations > 0 || self.handed_out > 0)
    }

    /// For how long evaluations may still start, if there is a time limit. A point that has waited
    /// longer for its worker should be [given back](Self::give_back).
    pub fn time_left(&self) -> Option<Duration> {
        // A fit leaves time for its standard errors.
        let reserve =
            if matches!(self.phase, Phase::Closing(_)) { 0 } else { self.segment.reserve };
        self.pace.time_left(reserve, self.ledger.evaluations)
    }

    /// Counts time that was `spent` on evaluations before the run began toward its time limit.
    #[doc(hidden)]
    pub fn backdate(&mut self, spent: Duration) {
        self.pace.backdate(spent);
    }

    /// The best point so far, judged by the first objective if there are several. Until the run is
    /// over, its `stop` is [`Stop::Interrupted`].
    pub fn solution(&self) -> Solution {
        let mut best = self.segment.solution().unwrap_or_else(|| self.blank.clone());
        let is_certain = best.is_certain;
        self.ledger.report(&mut best);
        let (stop, is_spent) = (self.segment.stop(), best.evaluations >= self.budget);
        best.stop =
            match (&self.halt, &self.phase) {
                (Some((stop, _)), _) => *stop,
                _ if self.jobs.pending.is_empty() && is_spent && stop != Stop::Target => {
                    Stop::Budget
                }
                (_, Phase::Search) if stop != Stop::Interrupted => stop,
                (_, Phase::Closing(_)) if self.jobs.pending.is_empty() => {
                    if stop == Stop::Interrupted { Stop::Time } else { stop }
                }
                _ if self.is_late() => Stop::Time,
                _ => Stop::Interrupted,
            };
        best.is_certain = is_certain;
        best
    }

    /// The evaluation of the best point, with its outputs. Under noise, it is the last one there.
    pub fn best(&self) -> Option<&Entry> {
        self.ledger.best().filter(|entry| !entry.score(&self.header.problem).is_failed())
    }

    /// With several objectives, the evaluations of the [front](evo_core::Front::points).
    pub fn front(&self) -> Vec<Entry> {
        self.segment
            .front()
            .map_or(Vec::new(), |front| self.ledger.front(&front, &self.header.problem))
    }

    /// For a fit that has come to its end, how well the data determine its parameters.
    pub fn precision(&self) -> Option<evo_fit::Precision> {
        if let Phase::Closing(stencil) = &self.phase { stencil.precision() } else { None }
    }

    /// The folders of the best point, or of those that may be on the front.
    pub fn best_folders(&self) -> impl Iterator<Item = &str> {
        self.ledger
            .contenders()
            .iter()
            .chain(self.best())
            .filter_map(|entry| entry.folder.as_deref())
    }

    /// How many evaluations were taken from earlier runs.
    pub fn known(&self) -> u64 {
        self.ledger.known
    }

    /// How many points were not evaluated, because they broke a [required](Problem::require) constraint.
    pub fn skipped(&self) -> u64 {
        self.ledger.skipped
    }

    /// Whether any point gave no value, in this run or in the earlier runs that it started from.
    #[doc(hidden)]
    pub fn has_failures(&self) -> bool {
        self.ledger.failures + self.ledger.known_failures > 0
    }

    /// How many batches have been answered since the start or the resume. In an asynchronous run,
    /// every `width` answers count as one batch.
    pub fn rounds(&self) -> u64 {
        self.rounds
    }

    /// How much of the run is done.
    pub fn progress(&self) -> Progress {
        self.pace.progress(self.ledger.evaluations, self.budget)
    }

    /// The share of the workers' time that went into evaluations, since the start or the resume.
    /// It is 1 if none was timed.
    pub fn busy(&self) -> f64 {
        self.pace.busy()
    }

    /// Whether the workers have waited so long for each other that an asynchronous run would pay.
    pub fn is_idle(&self) -> bool {
        !self.header.is_asynchronous && self.pace.is_idle()
    }

    /// Why the run had to stop, after an [outage](Stop::Outage), a [broken](Stop::Broken) objective or
    /// an [error](Stop::Error).
    pub fn fault(&self) -> Option<&str> {
        self.halt.as_ref().map(|halt| &halt.1[..]).filter(|reason| !reason.is_empty())
    }

    /// The error of the first failure since the start or the resume. It is returned only once.
    pub fn take_warning(&mut self) -> Option<String> {
        self.warning.take()
    }

    /// The new [warnings](Entry::warnings) that came with answers, or that the replay of the journal
    /// gave. Each subject is given once.
    pub fn take_doubts(&mut self) -> Vec<String> {
        std::mem::take(&mut self.doubts.unreported)
    }
}

/// The solution of a run that has evaluated nothing.
pub(super) fn blank() -> Result<Solution, evo_core::Error> {
    Ok(Run::new(&Problem::new([(0.0, 0.0)]), &RandomSearch::default(), &Options::new(1))?
        .solution())
}
