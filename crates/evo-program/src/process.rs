//! One running process. Its pipes are always drained, so that it never blocks on them.

use std::io::{ErrorKind, Read, Write};
use std::process::{Child, ChildStdin, Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, SyncSender, channel, sync_channel};
use std::thread;
use std::time::{Duration, Instant};

use crate::output::Scanner;
use crate::stream::Stream;
use crate::tree::{self, ProcessTree};
use crate::watchdog::Watchdog;

/// How soon a cancellation, or the end of a program whose children hold its pipes, is noticed.
const POLL: Duration = Duration::from_millis(20);
/// A longer gap between two polls means that the job was suspended.
const LONGEST_STEP: Duration = Duration::from_millis(100);
/// How long to keep reading an exited program's pipes: after their last output, and in total.
const LINGER: (Duration, Duration) = (Duration::from_millis(250), Duration::from_secs(2));
/// The time that a program gets to clean up between SIGTERM and SIGKILL.
const GRACE: Duration = Duration::from_secs(2);
/// How long to wait for our own copy of a signal that has ended the program.
const SIGNAL_LAG: Duration = Duration::from_millis(250);
/// A line that arrives this soon after the program has read its input may have been printed
/// earlier.
const INSTANT: Duration = Duration::from_millis(3);

pub(crate) enum Fault {
    /// The program exited with a code that is not in `exit_codes`.
    Exited(String),
    /// The program ended in another way, for example by a signal.
    Ended(String),
    TimedOut,
    /// A persistent program printed more lines than it was sent.
    ExtraOutput,
    Cancelled,
    /// The program could not be started, for this reason.
    NotStarted(String),
    /// The scheduler preempted or cancelled the job, which should be submitted again.
    Evicted(String),
}

/// What a program has printed to its standard output (0) and its standard error (1).
#[derive(Debug, Default)]
pub(crate) struct Printed {
    pub(crate) streams: [Stream; 2],
    pub(crate) scanners: [Scanner; 2],
}

/// When to stop waiting.
#[derive(Clone, Copy)]
pub(crate) struct Limits<'a> {
    pub(crate) deadline: Option<Instant>,
    pub(crate) cancel: &'a AtomicBool,
}

impl Limits<'_> {
    fn check(self, clock: &mut Clock) -> Result<(), Fault> {
        match self.deadline {
            _ if self.cancel.load(Relaxed) => Err(Fault::Cancelled),
            Some(deadline) if clock.now() >= deadline => Err(Fault::TimedOut),
            _ => Ok(()),
        }
    }
}

/// A clock that stops while this process is suspended. It must be read at every poll.
#[derive(Debug)]
struct Clock {
    last_read: Instant,
    shown: Instant,
}

impl Clock {
    fn start() -> Self {
        let now = Instant::now();
        Self { last_read: now, shown: now }
    }

    fn now(&mut self) -> Instant {
        let now = Instant::now();
        self.shown += LONGEST_STEP.min(now - self.last_read);
        self.last_read = now;
        self.shown
    }
}

#[derive(Debug)]
pub(crate) struct Process {
    child: Child,
    watchdog: Option<Arc<Watchdog>>,
    status: Option<ExitStatus>,
    /// Restarted whenever a wait with a new deadline begins.
    clock: Clock,
    input: Option<(Sender<Vec<u8>>, Arc<ChildStdin>)>,
    /// Chunks of its standard output (0) and its standard error (1).
    output: Receiver<(usize, Vec<u8>)>,
    pub(crate) printed: Printed,
    /// The number of lines on standard output since the last answer.
    lines: usize,
    /// For a persistent program: the usual time for an answer, the number of waits for a second
    /// line so far, and the number of chances to wait since the last one.
    usual: Option<Duration>,
    extra_waits: u32,
    skipped_waits: u32,
}

fn drain(
    mut pipe: impl Read + Send + 'static,
    which: usize,
    sender: SyncSender<(usize, Vec<u8>)>,
) -> std::io::Result<()> {
    let forward = move || {
        let mut buffer = vec![0; 1 << 16];
        loop {
            match pipe.read(&mut buffer) {
                Ok(length @ 1..) if sender.send((which, buffer[..length].to_vec())).is_ok() => {}
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                _ => return,
            }
        }
    };
    thread::Builder::new().spawn(forward).map(drop)
}

/// Retries while the executable is busy. A file that was just written stays open in any child that
/// another thread forked meanwhile, until that child calls `exec`.
fn spawn(command: &mut Command) -> std::io::Result<Child> {
    let started = Instant::now();
    loop {
        match command.spawn() {
            Err(error)
                if error.kind() == ErrorKind::ExecutableFileBusy && started.elapsed() < GRACE =>
            {
                thread::sleep(POLL)
            }
            spawned => return spawned,
        }
    }
}

impl Process {
    pub(crate) fn start(mut command: Command, watchdog: Arc<Watchdog>) -> std::io::Result<Self> {
        tree::isolate(&mut command);
        command
            .env(&watchdog.mark, "1")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut child = spawn(&mut command)?;
        watchdog.note(child.id(), true);
        let pipes = (child.stdin.take().map(Arc::new), child.stdout.take(), child.stderr.take());
        let ((input, lines), (chunks, output)) = (channel::<Vec<u8>>(), sync_channel(8));
        let process = Self {
            child,
            watchdog: Some(watchdog),
            status: None,
            clock: Clock::start(),
            input: pipes.0.clone().map(|stdin| (input, stdin)),
            output,
            printed: Printed::default(),
            lines: 0,
            usual: None,
            extra_waits: 0,
            skipped_waits: 0,
        };
        if let (Some(stdin), Some(stdout), Some(stderr)) = pipes {
            // Write from a separate thread, because the program may never read its input.
            thread::Builder::new()
                .spawn(move || lines.iter().try_for_each(|line| (&*stdin).write_all(&line)))?;
            drain(stdout, 0, chunks.clone())?;
            drain(stderr, 1, chunks)?;
        }
        Ok(process)
    }

    /// Sends all of `input`, and waits for the program to exit. `is_success` checks the exit code.
    pub(crate) fn finish(
        &mut self,
        input: &[u8],
        limits: Limits,
        is_success: impl Fn(i32) -> bool,
    ) -> Result<(), Fault> {
        self.clock = Clock::start();
        self.send(input);
        self.input = None;
        let status = self.wait(limits)?;
        match status.code().map(is_success) {
            Some(true) => Ok(()),
            Some(false) => Err(Fault::Exited(status.to_string())),
            None => Err(Fault::Ended(status.to_string())),
        }
    }

    /// Sends one line, and waits for one line in reply. Until the program's first answer, `waiting`
    /// is called regularly with the elapsed time.
    pub(crate) fn exchange(
        &mut self,
        input: &[u8],
        limits: Limits,
        waiting: impl Fn(Duration),
    ) -> Result<(), Fault> {
        self.clock = Clock::start();
        // A stray line would shift every later answer to the wrong point.
        while let Ok((which, bytes)) = self.output.try_recv() {
            self.keep(which, &bytes);
            limits.check(&mut self.clock)?;
        }
        if self.lines > 0 {
            return Err(Fault::ExtraOutput);
        }
        self.send(input);
        let sent = Instant::now();
        let (mut unread_at, mut is_unread, mut was_unread) = (sent, true, true);
        while self.lines == 0 {
            limits.check(&mut self.clock)?;
            if !self.listen(if is_unread { INSTANT / 4 } else { POLL }) || !self.is_running() {
                let status = self.wait(limits)?;
                if self.lines == 0 {
                    return Err(Fault::Ended(format!("{status}, and no answer")));
                }
            }
            was_unread = is_unread;
            is_unread = self.input.as_ref().is_some_and(|(_, stdin)| tree::unread(stdin));
            unread_at = if is_unread { Instant::now() } else { unread_at };
            if self.usual.is_none() {
                waiting(sent.elapsed());
            }
        }
        let took = sent.elapsed();
        // If the program was slow to read its input, the system may be loaded, so allow more time.
        let leeway = self
            .usual
            .filter(|_| unread_at - sent > INSTANT)
            .map_or(INSTANT, |usual| INSTANT.max(usual / 3));
        if was_unread || unread_at.elapsed() < leeway {
            self.await_second_line(took, limits)?;
        }
        // The first answer includes the startup time.
        self.usual = Some(self.usual.map_or(took.min(POLL), |usual| took.max(usual / 2)));
        if std::mem::take(&mut self.lines) > 1 { Err(Fault::ExtraOutput) } else { Ok(()) }
    }

    /// Waits briefly for a second line. If a slow program answers as soon as it has read its input,
    /// that line may be stray output or the previous answer, with the real answer still to come.
    fn await_second_line(&mut self, took: Duration, limits: Limits) -> Result<(), Fault> {
        let Some(usual) = self.usual.map(|usual| usual.max(took)).filter(|&usual| usual > INSTANT)
        else {
            return Ok(());
        };
        // Some programs always answer this way, so back off exponentially.
        self.skipped_waits += 1;
        if self.skipped_waits < 1 << self.extra_waits.saturating_sub(3).min(10) {
            return Ok(());
        }
        let started = Instant::now();
        while self.lines == 1 && started.elapsed() < 2 * usual && self.listen(INSTANT) {
            match limits.check(&mut self.clock) {
                Err(Fault::TimedOut) => break,
                checked => checked?,
            }
        }
        (self.extra_waits, self.skipped_waits) = (self.extra_waits + 1, 0);
        Ok(())
    }

    /// Waits until the program has exited and all its output has been read.
    pub(crate) fn wait(&mut self, limits: Limits) -> Result<ExitStatus, Fault> {
        let mut pause = Duration::from_micros(50);
        let status = loop {
            if let (false, Some(status)) = (self.is_running(), self.status) {
                break status;
            }
            limits.check(&mut self.clock)?;
            if !self.listen(POLL) {
                thread::sleep(pause);
                pause = POLL.min(2 * pause);
            }
        };
        // A helper such as `tee` may still be passing the answer on.
        self.collect_rest(self.lines == 0 && status.success());
        self.end();
        if tree::was_stopped(status) {
            thread::sleep(SIGNAL_LAG);
            Limits { deadline: None, ..limits }.check(&mut self.clock)?;
        }
        Ok(status)
    }

    pub(crate) fn is_running(&mut self) -> bool {
        // If SIGCHLD is ignored, the system keeps no exit status. Assume success, and go by the
        // output.
        self.status =
            self.status.or_else(|| self.child.try_wait().unwrap_or(Some(ExitStatus::default())));
        self.status.is_none()
    }

    /// Asks a persistent program to end.
    pub(crate) fn close_input(&mut self) {
        self.input = None;
        self.clock = Clock::start();
    }

    fn send(&self, bytes: &[u8]) {
        // If the program has closed its input, the failure will show in its answer.
        let _ = self.input.as_ref().map(|(input, _)| input.send(bytes.to_vec()));
    }

    /// Reads one chunk, if it arrives within `patience`. Returns whether the pipes are still open.
    fn listen(&mut self, patience: Duration) -> bool {
        let chunk = self.output.recv_timeout(patience);
        chunk.map(|(which, bytes)| self.keep(which, &bytes)) != Err(RecvTimeoutError::Disconnected)
    }

    /// Reads until the pipes close, fall silent or time out. If `is_patient` is set, silence does
    /// not count until something has arrived on standard output.
    fn collect_rest(&mut self, mut is_patient: bool) {
        let started = self.clock.now();
        let mut heard = started;
        while let now = self.clock.now()
            && now - started < LINGER.1
            && (is_patient || now - heard < LINGER.0)
        {
            match self.output.recv_timeout(POLL) {
                Ok((which, bytes)) => {
                    self.keep(which, &bytes);
                    is_patient &= which == 1;
                    heard = self.clock.now();
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        (0..2).for_each(|which| self.keep(which, b"\n"));
    }

    fn keep(&mut self, which: usize, bytes: &[u8]) {
        self.printed.streams[which].push(bytes, |line| {
            self.lines += usize::from(which == 0 && !line.trim().is_empty());
            self.printed.scanners[which].take(line);
        });
    }

    /// Stops the program and its descendants with SIGTERM and, after a grace period, SIGKILL.
    pub(crate) fn end(&mut self) {
        let Some(watchdog) = self.watchdog.take() else { return };
        let was_running = self.is_running();
        if let Some(processes) = ProcessTree::of(&self.child) {
            processes.end(false);
            let (started, mut pause) = (Instant::now(), Duration::from_millis(1));
            while (self.is_running() || processes.is_alive()) && started.elapsed() < GRACE {
                if !self.listen(pause) {
                    thread::sleep(pause);
                }
                pause = POLL.min(2 * pause);
            }
            ProcessTree::of(&self.child).inspect(|grown| grown.end(true));
            processes.end(true);
        }
        if self.is_running() {
            let _ = self.child.kill();
            self.status = self.child.wait().ok();
        }
        watchdog.note(self.child.id(), false);
        if was_running {
            self.collect_rest(false);
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.end();
    }
}
