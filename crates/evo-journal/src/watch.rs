//! Tells a point that fails from an outage, such as a licence server that is down. After several
//! failures in a row, a point that has worked is evaluated again as a probe.

use std::time::{Duration, Instant};

use evo_core::math;

/// The failures in a row that suggest an outage, and how many each further worker adds.
const STREAK: (usize, usize) = (10, 2);
/// Each false alarm doubles that streak, up to this many times.
const MOST_DOUBLINGS: u32 = 4;
/// At the end of a run this many failures are enough, as no more will come.
const LAST_STREAK: usize = 5;
/// A probe can fail by chance too, so it is repeated until a false alarm is this unlikely.
const FALSE_ALARMS: f64 = 1e-3;
const MOST_PROBES: f64 = 20.0;
/// A program that fails at this many points, before it has worked at one, is taken to be broken.
pub const FAILURES_TO_GIVE_UP: u64 = 20;
/// A scheduler's signal may reach the programs this long before it reaches us.
const SIGNAL_LEAD: Duration = Duration::from_secs(1);

/// A failure after which no evaluation has been started that worked.
struct Suspect {
    started: u64,
    ended: Instant,
    checksum: u32,
}

#[derive(Default)]
pub(crate) struct Watch {
    /// A point that has worked.
    pub(crate) probe: Option<Vec<f64>>,
    pub(crate) is_probing: bool,
    failed_probes: u32,
    suspects: Vec<Suspect>,
    /// The start of the last evaluation that worked.
    cleared: u64,
    doublings: u32,
    /// The number of errors that no broken constraint explains; `None` until the first error.
    first_failures: Option<u64>,
    has_answered: bool,
}

impl Watch {
    pub(crate) fn worked(&mut self, started: u64, x: &[f64]) {
        self.has_answered = true;
        x.clone_into(self.probe.get_or_insert_default());
        self.cleared = self.cleared.max(started);
        self.suspects.retain(|suspect| suspect.started > started);
        if self.suspects.is_empty() {
            self.failed_probes = 0;
        }
    }

    /// Notes an evaluation that failed without an error, or gave some of its outputs.
    pub(crate) fn answered(&mut self) {
        self.has_answered = true;
    }

    /// Notes an error. It `is_explained` if its point breaks a constraint.
    pub(crate) fn failed(&mut self, started: u64, checksum: u32, is_explained: bool) {
        *self.first_failures.get_or_insert(0) += u64::from(!is_explained);
        if started > self.cleared {
            // Until a point has worked there is no probe, and only an interruption asks for them.
            if self.probe.is_none() {
                self.suspects.retain(|suspect| suspect.ended.elapsed() < SIGNAL_LEAD);
            }
            self.suspects.push(Suspect { started, ended: Instant::now(), checksum });
        }
    }

    /// Whether no evaluation has failed with an error yet.
    pub(crate) fn is_clean(&self) -> bool {
        self.first_failures.is_none()
    }

    /// How many points the objective has failed at, if that is too many for one that has not worked.
    pub(crate) fn is_broken(&self) -> Option<u64> {
        self.first_failures.filter(|&count| count >= FAILURES_TO_GIVE_UP && !self.has_answered)
    }

    pub(crate) fn suspects_outage(&self, workers: usize, is_ending: bool) -> bool {
        let streak = (STREAK.0 + STREAK.1 * (workers - 1)) << self.doublings;
        self.probe.is_some() && self.suspects.len() >= if is_ending { LAST_STREAK } else { streak }
    }

    /// Takes the result of a probe, and says whether there is an outage. `counts` are the run's
    /// failures and evaluations.
    pub(crate) fn probed(&mut self, has_worked: bool, counts: (u64, u64)) -> bool {
        self.is_probing = false;
        if has_worked {
            self.suspects.clear();
            self.doublings = MOST_DOUBLINGS.min(self.doublings + 1);
        }
        self.failed_probes = if self.suspects.is_empty() { 0 } else { self.failed_probes + 1 };
        let [failures, evaluations] =
            [counts.0, counts.1].map(|n| n as f64 - self.suspects.len() as f64);
        let needed = math::ln(FALSE_ALARMS) / math::ln(failures / (evaluations + 1.0));
        f64::from(self.failed_probes) >= needed.clamp(1.0, MOST_PROBES)
    }

    /// Removes `all` suspects, or those that a signal may have caused, and returns their checksums.
    pub(crate) fn clear_suspects(&mut self, all: bool) -> Vec<u32> {
        let is_cleared = |suspect: &mut Suspect| all || suspect.ended.elapsed() < SIGNAL_LEAD;
        self.suspects.extract_if(.., is_cleared).map(|suspect| suspect.checksum).collect()
    }
}
