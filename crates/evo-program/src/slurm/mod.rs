//! Runs an evaluation as a Slurm job.
//!
//! The job's script writes marker files when it starts and ends, and evo watches those files. The
//! scheduler is queried only occasionally, for all jobs at once, to find the jobs that it has ended
//! itself.

mod queue;

use std::ffi::OsStr;
use std::fs;
use std::io::Read;
use std::path::Path;
use std::process::Command;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

pub(crate) use queue::cancel_all;
use queue::{Queue, State};

use crate::Recipe;
use crate::process::{Fault, Printed};

pub(crate) const COMMANDS: [&str; 3] = ["sbatch", "squeue", "scancel"];
/// The files of a job, within its folder.
const SCRIPT: &str = ".evo-job.sh";
const INPUT: &str = ".evo-stdin";
const STEP: &str = ".evo-step";
const ENDED: &str = ".evo-ended";
const STREAMS: [&str; 2] = [".evo-stdout", ".evo-stderr"];
/// The markers are polled at an interval of the time waited so far divided by the first number,
/// clamped between the other two.
const MARKER_POLL: (u32, Duration, Duration) =
    (50, Duration::from_millis(20), Duration::from_millis(500));
/// A network file system may take this long to show the marker of a completed job.
const FILE_LAG: Duration = Duration::from_secs(70);

pub(crate) struct Job<'a> {
    pub(crate) recipe: &'a Recipe,
    pub(crate) commands: Vec<Command>,
    pub(crate) input: &'a [u8],
    pub(crate) work: &'a Path,
    /// The folder that holds all of the run's evaluation folders, if there is one.
    pub(crate) root: Option<&'a Path>,
}

#[derive(Debug, Default)]
pub(crate) struct Slurm(OnceLock<Queue>);

/// The name of all jobs within `root`. A resumed run uses it to find the jobs of an earlier
/// process.
pub(crate) fn job_name(root: &Path) -> String {
    let path = root.canonicalize().unwrap_or_else(|_| root.into());
    // FNV-1a, which unlike the standard hasher is the same in every release.
    let mix = |hash: u64, byte: &u8| (hash ^ u64::from(*byte)).wrapping_mul(0x100_0000_01b3);
    format!(
        "evo-{:016x}",
        path.as_os_str().as_encoded_bytes().iter().fold(0xcbf2_9ce4_8422_2325, mix)
    )
}

fn quoted(word: &OsStr) -> String {
    format!("'{}'", word.to_string_lossy().replace('\'', r"'\''"))
}

impl Job<'_> {
    fn script(&self) -> String {
        let codes: Vec<String> = self.recipe.exit_codes.iter().map(i32::to_string).collect();
        let codes = if codes.is_empty() { "0".into() } else { codes.join("|") };
        let ([output, log], folder) = (STREAMS, quoted(self.work.as_os_str()));
        // A marker is renamed into place, so that it is never read half written.
        let mut script = format!(
            "#!/bin/sh\ncd {folder} || exit\nmark() {{ echo \"$2\" > $1.new && mv $1.new $1; }}\n"
        );
        for (step, command) in self.commands.iter().enumerate() {
            let words: Vec<String> =
                [command.get_program()].into_iter().chain(command.get_args()).map(quoted).collect();
            script += &format!(
                "mark {STEP} {step}\n{} < {INPUT} >> {output} 2>> {log}\ncode=$?\ncase $code in \
                 {codes}) ;; *) mark {ENDED} $code; exit 1 ;; esac\n",
                words.join(" ")
            );
        }
        script + &format!("mark {ENDED} ok\n")
    }

    fn mark(&self, name: &str) -> Option<String> {
        fs::read_to_string(self.work.join(name)).ok().map(|text| text.trim().into())
    }

    fn submit(&self, queue: &Queue) -> Result<String, String> {
        let write = |name: &str, bytes: &[u8]| {
            fs::write(self.work.join(name), bytes)
                .map_err(|cause| format!("cannot write the job's files: {cause}"))
        };
        write(INPUT, self.input)?;
        write(SCRIPT, self.script().as_bytes())?;
        // Our options come last, so they override the user's. Slurm must not requeue a job, because
        // we resubmit it in a fresh folder.
        let mut sbatch = Command::new("sbatch");
        sbatch.current_dir(self.work).args(self.recipe.slurm.iter().flatten());
        sbatch.args(["--parsable", "--no-requeue", "--open-mode=append"]);
        sbatch.args([format!("--output={}", STREAMS[1]), format!("--error={}", STREAMS[1])]);
        queue.submit(sbatch.arg(format!("--job-name={}", queue.name)).arg(SCRIPT))
    }

    /// Waits for the end of the job with this `id`, which was submitted just now.
    fn wait(&self, queue: &Queue, id: &str, cancel: &AtomicBool) -> Result<(), Fault> {
        let (submitted, mut running, mut completed) = (Instant::now(), Duration::ZERO, None);
        loop {
            let (glance, has_started) = (Instant::now(), self.mark(STEP).is_some());
            std::thread::sleep(
                (submitted.elapsed() / MARKER_POLL.0).clamp(MARKER_POLL.1, MARKER_POLL.2),
            );
            if cancel.load(Relaxed) {
                queue.cancel_all(submitted);
                return Err(Fault::Cancelled);
            }
            if self.mark(ENDED).as_deref() == Some("ok") {
                return Ok(());
            }
            let (state, code) = (queue.state(id, submitted), self.mark(ENDED));
            // A program killed by the scheduler looks like a failed one, so wait for the job's
            // state.
            match (state, code) {
                (_, Some(code)) if code == "ok" => return Ok(()),
                (State::Evicted(state), _) => return Err(Fault::Evicted(state)),
                (State::OverALimit(state), _) => {
                    return Err(Fault::Ended(format!("the Slurm state {state}")));
                }
                (State::Over, Some(code))
                    if code == "127" && !self.recipe.is_success(127) && self.is_missing() =>
                {
                    return Err(Fault::NotStarted("it was not found on the job's node".into()));
                }
                (State::Over, Some(code)) => {
                    return Err(Fault::Exited(format!("exit status: {code}")));
                }
                (State::Over, None) if completed.get_or_insert(glance).elapsed() > FILE_LAG => {
                    return Err(Fault::NotStarted(format!(
                        "job {id} has ended, but left no status file in {}; the nodes must share \
                         that folder",
                        self.work.display()
                    )));
                }
                (State::Active, None) if has_started => running += glance.elapsed(),
                _ => {}
            }
            if self.recipe.timeout.is_some_and(|timeout| running >= timeout) {
                queue.cancel(id);
                return Err(Fault::TimedOut);
            }
        }
    }

    /// Whether the last error line is from the job's own shell, as it is when a program is not
    /// found.
    fn is_missing(&self) -> bool {
        self.mark(STREAMS[1])
            .is_some_and(|log| log.lines().last().is_some_and(|line| line.contains("slurm_script")))
    }
}

impl Slurm {
    /// Runs a job to its end, and reads its output into `printed`. A fault comes with its step's
    /// index.
    pub(crate) fn run(
        &self,
        job: Job,
        cancel: &AtomicBool,
        printed: &mut Printed,
    ) -> Result<(), (Fault, usize)> {
        // Without a root, the first evaluation's folder gives a name that is unique to this
        // process.
        let queue = self.0.get_or_init(|| Queue::new(job_name(job.root.unwrap_or(job.work))));
        let id = job.submit(queue).map_err(|cause| (Fault::NotStarted(cause), 0))?;
        let ended = job.wait(queue, &id, cancel);
        for ((name, stream), scanner) in
            STREAMS.iter().zip(&mut printed.streams).zip(&mut printed.scanners)
        {
            let (mut file, mut buffer) = (fs::File::open(job.work.join(name)), vec![0; 1 << 16]);
            while let Ok(Ok(length @ 1..)) = file.as_mut().map(|file| file.read(&mut buffer)) {
                stream.push(&buffer[..length], |line| scanner.take(line));
            }
            stream.push(b"\n", |line| scanner.take(line));
        }
        ended.map_err(|fault| {
            (fault, job.mark(STEP).and_then(|step| step.parse().ok()).unwrap_or(0))
        })
    }
}
