//! The user's program as an objective.

mod output;
mod process;
mod template;
mod tree;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::AtomicBool;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::Failure;
use crate::error::shortened;
use process::{Fault, Process};
pub(crate) use template::Template;
use template::written;

#[derive(Debug)]
pub(crate) struct Program {
    template: Template,
    names: Vec<String>,
    folder: PathBuf,
    timeout: Option<Duration>,
    persistent: bool,
    /// Persistent processes between evaluations.
    idle: Mutex<Vec<Process>>,
}

impl Program {
    pub(crate) fn new(
        template: Template,
        names: Vec<String>,
        folder: PathBuf,
        timeout: Option<Duration>,
        persistent: bool,
    ) -> Self {
        Self { template, names, folder, timeout, persistent, idle: Mutex::default() }
    }

    pub(crate) fn files(&self) -> Vec<PathBuf> {
        self.template
            .fixed_words()
            .map(|word| self.folder.join(word))
            .filter(|path| path.is_file())
            .collect()
    }

    /// A bare name is looked up on the PATH; any other path starts from the problem's folder.
    fn executable(&self) -> PathBuf {
        let name = Path::new(self.template.program());
        if name.components().count() > 1 { self.folder.join(name) } else { name.into() }
    }

    pub(crate) fn check(&self) -> Result<(), Failure> {
        let (name, path) = (self.template.program(), std::env::var_os("PATH"));
        let on_path = path.is_none_or(|path| {
            std::env::split_paths(&path)
                .any(|folder| self.folder.join(folder).join(self.executable()).is_file())
        });
        // Windows has rules of its own, and reports a missing program at the first evaluation.
        if on_path || cfg!(windows) {
            return Ok(());
        }
        Err(Failure::CannotStart(match self.executable().is_absolute() {
            true => format!("the program `{name}` does not exist in {}", self.folder.display()),
            false if self.folder.join(name).is_file() => {
                format!("the program `{name}` is not on the PATH; did you mean `./{name}`?")
            }
            false => format!("the program `{name}` does not exist on the PATH"),
        }))
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Process>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn start(&self, x: &[f64]) -> Result<Process, Failure> {
        let mut command = Command::new(self.executable());
        command.args(self.template.arguments(x)).current_dir(&self.folder);
        let refusal = |cause| {
            Failure::CannotStart(format!("cannot start `{}`: {cause}", self.template.program()))
        };
        Process::start(command).map_err(refusal)
    }

    /// The outputs named in `wanted`, at `x`.
    pub(crate) fn run(
        &self,
        x: &[f64],
        wanted: &[String],
        cancel: &AtomicBool,
    ) -> Result<Vec<f64>, Failure> {
        let pairs: Vec<String> = self
            .names
            .iter()
            .zip(x)
            .map(|(name, &x)| format!("\"{name}\": {}", written(x)))
            .collect();
        let input = format!("{{{}}}", pairs.join(", "));
        let waiting =
            self.idle().pop().and_then(|mut process| process.is_running().then_some(process));
        let mut process = waiting.map_or_else(|| self.start(x), Ok)?;
        let deadline = self.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let answer = match self.persistent {
            true => process.exchange(&input, deadline, cancel),
            false => process.finish(&input, deadline, cancel),
        };
        let advice = if self.persistent {
            "; a persistent program answers each line with one line, flushes it, and logs to stderr"
        } else {
            ""
        };
        let reason = match answer.map(|line| output::read(&line, wanted)) {
            Ok(Ok(outputs)) => {
                self.idle().extend(self.persistent.then_some(process));
                return Ok(outputs);
            }
            Err(Fault::Cancelled) => return Err(Failure::Cancelled),
            Err(Fault::Ended(status)) => format!("the program ended with {status}"),
            Err(Fault::TimedOut) => format!(
                "the program ran past its timeout of {:?}{advice}",
                self.timeout.unwrap_or_default()
            ),
            Err(Fault::Talkative) => format!("the program printed more than one line{advice}"),
            Ok(Err(reason)) => reason + advice,
        };
        let stderr = match process.last_words() {
            words if words.is_empty() => words,
            words => format!("\n  its stderr ended with:\n    {}", words.replace('\n', "\n    ")),
        };
        Err(Failure::AtPoint(format!("{reason}\n  at {}{stderr}", shortened(&input, 400))))
    }
}

impl Drop for Program {
    /// Persistent processes get the end of their input, and a moment to tidy up.
    fn drop(&mut self) {
        let deadline = Instant::now() + Duration::from_secs(1);
        self.idle().iter_mut().for_each(Process::close_input);
        for mut process in self.idle().drain(..) {
            let _ = process.wait(Some(deadline), &AtomicBool::new(false));
        }
    }
}
