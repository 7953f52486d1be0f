//! One running program. Its pipes are always drained, and only a bounded part of them is kept.

use std::io::{Read, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, SyncSender, channel, sync_channel};
use std::thread;
use std::time::{Duration, Instant};

use super::tree;
use crate::error::printable;

const LONGEST_LINE: usize = 4 << 20;
const KEPT_STDERR: usize = 1500;
/// How soon a cancellation, or the end of a program whose children hold its pipes, is noticed.
const POLL: Duration = Duration::from_millis(20);
/// How long the pipes of an ended program may stay open.
const LINGER: Duration = Duration::from_millis(500);

pub(super) enum Fault {
    Ended(String),
    TimedOut,
    /// A persistent program gave more lines than it got.
    Talkative,
    Cancelled,
}

enum Chunk {
    Stdout(Vec<u8>),
    Stderr(Vec<u8>),
}

#[derive(Debug)]
pub(super) struct Process {
    child: Child,
    status: Option<ExitStatus>,
    input: Option<Sender<String>>,
    output: Receiver<Chunk>,
    /// The line that is being printed, the last non-empty one, and how many of those are unread.
    partial: Vec<u8>,
    last_line: Vec<u8>,
    lines: usize,
    stderr: Vec<u8>,
}

fn drain(
    mut pipe: impl Read + Send + 'static,
    wrap: fn(Vec<u8>) -> Chunk,
    sender: SyncSender<Chunk>,
) -> std::io::Result<()> {
    let forward = move || {
        let mut buffer = vec![0; 1 << 16];
        while let Ok(length @ 1..) = pipe.read(&mut buffer) {
            if sender.send(wrap(buffer[..length].to_vec())).is_err() {
                break;
            }
        }
    };
    thread::Builder::new().spawn(forward).map(drop)
}

impl Process {
    pub(super) fn start(mut command: Command) -> std::io::Result<Self> {
        tree::isolate(&mut command);
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let pipes = (child.stdin.take(), child.stdout.take(), child.stderr.take());
        let ((input, lines), (chunks, output)) = (channel::<String>(), sync_channel(8));
        let process = Self {
            child,
            status: None,
            input: Some(input),
            output,
            partial: Vec::new(),
            last_line: Vec::new(),
            lines: 0,
            stderr: Vec::new(),
        };
        if let (Some(mut stdin), Some(stdout), Some(stderr)) = pipes {
            // On a thread of its own, as a program need not read its input.
            thread::Builder::new().spawn(move || {
                lines.iter().try_for_each(|line| stdin.write_all(line.as_bytes()))
            })?;
            drain(stdout, Chunk::Stdout, chunks.clone())?;
            drain(stderr, Chunk::Stderr, chunks)?;
        }
        Ok(process)
    }

    /// Gives it its only line, and returns the last one that it prints.
    pub(super) fn finish(
        &mut self,
        input: &str,
        deadline: Option<Instant>,
        cancel: &AtomicBool,
    ) -> Result<String, Fault> {
        self.send(input);
        self.close_input();
        match self.wait(deadline, cancel)? {
            status if status.success() => Ok(self.take_line()),
            status => Err(Fault::Ended(status.to_string())),
        }
    }

    /// Gives it a line, and returns the next one that it prints.
    pub(super) fn exchange(
        &mut self,
        input: &str,
        deadline: Option<Instant>,
        cancel: &AtomicBool,
    ) -> Result<String, Fault> {
        self.stderr.clear();
        // A stray line would shift every later answer to the wrong point.
        if let Ok(chunk) = self.output.try_recv() {
            self.keep(chunk);
        }
        let mut allowed = 0;
        if self.lines == 0 {
            allowed = 1;
            self.send(input);
        }
        while self.lines == 0 {
            check(deadline, cancel)?;
            if !self.listen(POLL) || !self.is_running() {
                let status = self.wait(deadline, cancel)?;
                if self.lines == 0 {
                    return Err(Fault::Ended(format!("{status}, and no answer")));
                }
            }
        }
        if self.lines > allowed { Err(Fault::Talkative) } else { Ok(self.take_line()) }
    }

    /// Waits until it has ended, and all that it printed is in.
    pub(super) fn wait(
        &mut self,
        deadline: Option<Instant>,
        cancel: &AtomicBool,
    ) -> Result<ExitStatus, Fault> {
        let mut pause = Duration::from_micros(50);
        let status = loop {
            if let (false, Some(status)) = (self.is_running(), self.status) {
                break status;
            }
            check(deadline, cancel)?;
            if !self.listen(POLL) {
                thread::sleep(pause);
                pause = POLL.min(2 * pause);
            }
        };
        self.collect_rest();
        Ok(status)
    }

    pub(super) fn is_running(&mut self) -> bool {
        if self.status.is_none()
            && let Ok(Some(status)) = self.child.try_wait()
        {
            self.status = Some(status);
            tree::end_group(&self.child);
        }
        self.status.is_none()
    }

    pub(super) fn close_input(&mut self) {
        self.input = None;
    }

    /// Ends it, and returns the end of its stderr.
    pub(super) fn last_words(&mut self) -> String {
        self.end();
        self.collect_rest();
        printable(String::from_utf8_lossy(&self.stderr).trim())
    }

    fn send(&self, line: &str) {
        // A program that has closed its input shows that by its answer.
        let _ = self.input.as_ref().map(|input| input.send(format!("{line}\n")));
    }

    /// Takes in one chunk if it comes within `patience`. Says whether the pipes are still open.
    fn listen(&mut self, patience: Duration) -> bool {
        self.output.recv_timeout(patience).map(|chunk| self.keep(chunk))
            != Err(RecvTimeoutError::Disconnected)
    }

    fn collect_rest(&mut self) {
        let started = Instant::now();
        while self.listen(POLL) && started.elapsed() < LINGER {}
        self.end_line();
    }

    fn keep(&mut self, chunk: Chunk) {
        match chunk {
            Chunk::Stderr(bytes) => {
                self.stderr.extend(bytes);
                self.stderr.drain(..self.stderr.len().saturating_sub(KEPT_STDERR));
            }
            Chunk::Stdout(bytes) => {
                for byte in bytes {
                    match byte {
                        b'\n' | b'\r' => self.end_line(),
                        // Without these, UTF-16 of plain characters reads as UTF-8.
                        0 | 0xfe | 0xff => {}
                        _ if self.partial.len() < LONGEST_LINE => self.partial.push(byte),
                        _ => {}
                    }
                }
            }
        }
    }

    fn end_line(&mut self) {
        if self.partial.len() == LONGEST_LINE {
            self.partial = b"(a line longer than the limit of 4 MB)".to_vec();
        }
        if !self.partial.trim_ascii().is_empty() {
            std::mem::swap(&mut self.partial, &mut self.last_line);
            self.lines += 1;
        }
        self.partial.clear();
    }

    fn take_line(&mut self) -> String {
        self.lines = 0;
        String::from_utf8_lossy(&self.last_line).trim_start_matches('\u{feff}').trim().into()
    }

    fn end(&mut self) {
        if self.is_running() {
            tree::end(&self.child);
            let _ = self.child.kill();
            self.status = self.child.wait().ok();
        }
    }
}

fn check(deadline: Option<Instant>, cancel: &AtomicBool) -> Result<(), Fault> {
    match deadline {
        _ if cancel.load(Relaxed) => Err(Fault::Cancelled),
        Some(deadline) if Instant::now() >= deadline => Err(Fault::TimedOut),
        _ => Ok(()),
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.end();
    }
}
