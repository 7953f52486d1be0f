//! All calls to Slurm, which submit, query and cancel the jobs of one run.

use std::collections::HashMap;
use std::io::Write;
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::tree;

/// The scheduler is polled at an interval of the run's duration so far divided by the first number,
/// clamped between the other two.
const POLL: (u32, Duration, Duration) = (20, Duration::from_secs(2), Duration::from_secs(30));
/// How long cancelled jobs get to leave the queue. Slurm kills them after 30 s by default.
const CANCEL_WAIT: Duration = Duration::from_secs(40);
/// A script that cancels the jobs if its input closes without a line, as it does when evo is
/// killed.
const WATCHDOG: &str = r#"trap '' INT TERM HUP; read -r word || exec scancel --me --name="$1""#;

#[derive(Debug, PartialEq)]
pub(super) enum State {
    /// It is queued or running, or has not been looked up yet.
    Active,
    Suspended,
    /// Its script has ended.
    Over,
    /// It exceeded its time or memory limit.
    OverALimit(String),
    /// It was ended through no fault of its own.
    Evicted(String),
}

impl State {
    fn named(name: &str) -> Self {
        match name {
            "COMPLETED" | "FAILED" => Self::Over,
            "SUSPENDED" | "STOPPED" => Self::Suspended,
            "TIMEOUT" | "OUT_OF_MEMORY" => Self::OverALimit(name.into()),
            "CANCELLED" | "PREEMPTED" | "NODE_FAIL" | "BOOT_FAIL" | "DEADLINE" => {
                Self::Evicted(name.into())
            }
            _ => Self::Active,
        }
    }
}

/// The result of the last `squeue` call.
#[derive(Debug)]
struct Listing {
    asked: Instant,
    /// When the last successful call began, and the state of each job that it listed.
    answered: Instant,
    states: HashMap<String, String>,
    /// When all jobs were last cancelled.
    cancelled: Option<Instant>,
}

#[derive(Debug)]
pub(super) struct Queue {
    pub(super) name: String,
    began: Instant,
    listing: Mutex<Listing>,
    watchdog: Option<Child>,
}

/// Runs a Slurm command. Returns its standard output, or its standard error if it fails.
fn call(command: &mut Command) -> Result<String, String> {
    // Ctrl-C must not interrupt the command, and defaults in the environment must not hide jobs.
    tree::isolate(command);
    let is_filter = |name: &String| {
        name.starts_with("SQUEUE_") || name.starts_with("SCANCEL_") || name == "SBATCH_WAIT"
    };
    std::env::vars_os()
        .filter_map(|it| it.0.into_string().ok())
        .filter(is_filter)
        .for_each(|name| _ = command.env_remove(name));
    let output = command.stdin(Stdio::null()).output().map_err(|cause| cause.to_string())?;
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim().to_string();
    if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) }
}

fn squeue(name: &str, options: &[&str]) -> Result<String, String> {
    call(
        Command::new("squeue")
            .args(["--me", "--all", "--noheader", "--format=%i %T"])
            .arg(format!("--name={name}"))
            .args(options),
    )
}

/// Cancels the jobs with this `name`, and waits until they have left the queue.
pub(crate) fn cancel_all(name: &str) {
    let (began, mut pause) = (Instant::now(), Duration::from_millis(200));
    let _ = call(Command::new("scancel").args(["--me", &format!("--name={name}")]));
    while began.elapsed() < CANCEL_WAIT && squeue(name, &[]).is_ok_and(|jobs| !jobs.is_empty()) {
        std::thread::sleep(pause);
        pause = POLL.1.min(2 * pause);
    }
}

impl Queue {
    pub(super) fn new(name: String) -> Self {
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", WATCHDOG, "evo-sentry", &name]).current_dir("/");
        tree::isolate(&mut shell);
        let watchdog =
            shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok();
        let now = Instant::now();
        let listing =
            Listing { asked: now, answered: now, states: HashMap::new(), cancelled: None };
        Self { name, began: now, listing: Mutex::new(listing), watchdog }
    }

    /// Returns the job's id.
    pub(super) fn submit(&self, sbatch: &mut Command) -> Result<String, String> {
        let answer = call(sbatch).map_err(|cause| format!("sbatch refused the job: {cause}"))?;
        // The last line is the id, perhaps followed by `;` and a cluster.
        let id = answer.lines().last().and_then(|line| line.split(';').next()).unwrap_or_default();
        id.parse::<u64>()
            .map(|_| id.into())
            .map_err(|_| format!("sbatch printed `{answer}` instead of a job id"))
    }

    /// The state of job `id` in the latest listing, which is refreshed when it is due.
    pub(super) fn state(&self, id: &str, submitted: Instant) -> State {
        // Another thread may be waiting for a slow scheduler.
        let Ok(mut listing) = self.listing.try_lock() else { return State::Active };
        if listing.asked.elapsed() >= (self.began.elapsed() / POLL.0).clamp(POLL.1, POLL.2) {
            let asked = Instant::now();
            // A scheduler that does not answer is asked again later.
            if let Ok(lines) = squeue(&self.name, &["--states=all"]) {
                let pairs = lines.lines().filter_map(|line| line.split_once(' '));
                listing.states = pairs.map(|(id, state)| (id.into(), state.into())).collect();
                listing.answered = asked;
            }
            listing.asked = Instant::now();
        }
        match listing.states.get(id) {
            Some(state) => State::named(state),
            // Slurm forgets a job some minutes after its end.
            None if listing.answered > submitted => State::Over,
            None => State::Active,
        }
    }

    pub(super) fn cancel(&self, id: &str) {
        let _ = call(Command::new("scancel").arg(id));
    }

    /// Cancels all jobs, unless that has already been done since the time `submitted`.
    pub(super) fn cancel_all(&self, submitted: Instant) {
        let mut listing = self.listing.lock().unwrap_or_else(PoisonError::into_inner);
        if listing.cancelled.is_none_or(|cancelled| cancelled < submitted) {
            listing.cancelled = Some(Instant::now());
            cancel_all(&self.name);
        }
    }
}

impl Drop for Queue {
    fn drop(&mut self) {
        cancel_all(&self.name);
        if let Some(watchdog) = &mut self.watchdog {
            let _ = watchdog.stdin.take().map(|mut input| input.write_all(b"end\n"));
            let _ = watchdog.wait();
        }
    }
}
