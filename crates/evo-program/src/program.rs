use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use crate::output::{Context, Scanner};
use crate::process::{Fault, Limits, Printed, Process};
use crate::slurm::{self, Job, Slurm};
use crate::template::WORD_MIN_PLAIN;
use crate::text::counted;
use crate::watchdog::Watchdog;
use crate::{Failure, Notation, Reading, Recipe, Template, Transcript, Value, folder, tree};

/// A persistent program that has not answered in this time may have forgotten to flush.
const SILENCE: Duration = Duration::from_secs(4);
const PERSISTENT: &str = "a persistent program must answer each input line with exactly one line, \
    flush it, and write its log to stderr";
const EXIT_CODES: &str = "if that code means success, list it in `exit_codes`";
/// The most times that a job is submitted, if the scheduler keeps evicting it.
const MOST_SUBMISSIONS: usize = 20;
/// A transcript keeps this many bytes of each template.
const SHOWN: usize = 1 << 16;
/// The number of open files needed per running program, and for everything else.
const OPEN_FILES: (u64, u64) = (7, 64);

/// An external program that computes outputs from inputs. It may be run on many threads at once.
#[derive(Debug)]
pub struct Program {
    recipe: Recipe,
    /// Persistent processes between evaluations.
    idle: Mutex<Vec<Process>>,
    watchdog: OnceLock<Arc<Watchdog>>,
    slurm: Slurm,
    /// Whether a process has been silent for too long, and whether the hint has been given.
    silence: [AtomicBool; 2],
    /// The unit and the heading that each output had when it was first read.
    contexts: Mutex<HashMap<String, Context>>,
}

impl Program {
    /// Creates the program without starting it.
    pub fn new(recipe: Recipe) -> Self {
        Self {
            recipe,
            idle: Mutex::default(),
            watchdog: OnceLock::new(),
            slurm: Slurm::default(),
            silence: Default::default(),
            contexts: Mutex::default(),
        }
    }

    /// How the program is run.
    pub fn recipe(&self) -> &Recipe {
        &self.recipe
    }

    /// Replaces its recipe's [`notations`](Recipe::notations).
    #[doc(hidden)]
    pub fn set_notations(&mut self, notations: Vec<Notation>) {
        self.recipe.notations = notations;
    }

    /// Whether each evaluation gets a fresh folder.
    pub fn has_folders(&self) -> bool {
        let Recipe { templates, files, rules, later_steps, slurm, .. } = &self.recipe;
        let has_files = !templates.is_empty()
            || !files.is_empty()
            || rules.iter().any(|rule| rule.file.is_some());
        has_files || !later_steps.is_empty() || slurm.is_some()
    }

    /// The words of the command that name existing files, such as a script.
    pub fn named_files(&self) -> impl Iterator<Item = &str> {
        let words = self.recipe.steps().flat_map(|(program, words)| {
            [program].into_iter().chain(words.iter().filter_map(Template::fixed))
        });
        words.filter(|word| self.recipe.folder.join(word).is_file())
    }

    /// Resolves a program's `name`. A bare name is left for the PATH lookup, and a template is in
    /// `work`. Other paths are relative to the problem's folder.
    fn executable(&self, name: &str, work: &Path) -> PathBuf {
        let name = Path::new(name);
        match self
            .recipe
            .templates
            .iter()
            .find(|(path, _)| folder::place(path) == folder::place(name))
        {
            _ if name.components().count() == 1 => name.into(),
            Some((path, _)) => work.join(folder::place(path)),
            // An earlier step, such as a compiler, may make it.
            None if self.is_built_by_step(name) => work.join(name),
            None => self.recipe.folder.join(name),
        }
    }

    fn is_built_by_step(&self, program: &Path) -> bool {
        program != Path::new(&self.recipe.program)
            && program.components().count() > 1
            && program.is_relative()
            && !self.recipe.folder.join(program).exists()
    }

    /// Checks that the program and its `files` exist, without running the program.
    pub fn check(&self) -> Result<(), Failure> {
        let folder = &self.recipe.folder;
        if let Some(file) = self.recipe.files.iter().find(|file| !folder.join(file).exists()) {
            return Err(Failure::CannotStart(format!(
                "`{}`, which is listed in the program's `files`, does not exist in {}",
                file.display(),
                folder.display()
            )));
        }
        // The nodes of a cluster may have programs that this machine lacks.
        match self.recipe.slurm {
            Some(_) => slurm::COMMANDS.iter().try_for_each(|name| self.find(name)),
            None => self
                .recipe
                .steps()
                .filter(|step| !self.is_built_by_step(step.0.as_ref()))
                .try_for_each(|step| self.find(step.0)),
        }
    }

    fn find(&self, name: &str) -> Result<(), Failure> {
        let (folder, path) = (&self.recipe.folder, std::env::var_os("PATH"));
        let executable = self.executable(name, folder);
        let on_path = path.is_none_or(|path| {
            std::env::split_paths(&path).any(|place| folder.join(place).join(&executable).is_file())
        });
        // Windows has rules of its own, and reports a missing program at the first evaluation.
        if on_path || cfg!(windows) {
            return Ok(());
        }
        Err(Failure::CannotStart(match executable.is_absolute() {
            true => format!("the program `{name}` does not exist in {}", folder.display()),
            false if folder.join(name).is_file() => {
                format!("the program `{name}` is not on the PATH; did you mean `./{name}`?")
            }
            false => format!("the program `{name}` does not exist on the PATH"),
        }))
    }

    /// Cancels the Slurm jobs that an earlier process has left running within `root`.
    #[doc(hidden)]
    pub fn cancel_orphans(&self, root: &Path) {
        if self.recipe.slurm.is_some() {
            slurm::cancel_all(&slurm::job_name(root));
        }
    }

    /// Raises the limit on open files so that `count` copies can run at once, or returns an error.
    pub fn allow_copies(count: usize) -> Result<(), Failure> {
        tree::allow_files(OPEN_FILES.0 * count as u64 + OPEN_FILES.1).map_err(|limit| {
            let most = limit.saturating_sub(OPEN_FILES.1) / OPEN_FILES.0;
            Failure::CannotStart(format!(
                "running {} needs more open files than the limit of {limit}; raise `ulimit -n`, or \
                 set the number of workers to at most {most}",
                counted(count, "worker")
            ))
        })
    }

    /// Returns a hint, at most once, if a persistent program has been slow to give its first
    /// answer.
    pub fn take_hint(&self) -> Option<String> {
        let is_due = self.silence[0].load(Relaxed) && !self.silence[1].swap(true, Relaxed);
        is_due.then(|| {
            format!(
                "the program has not answered in {} s. It may just be slow, but {PERSISTENT}",
                SILENCE.as_secs()
            )
        })
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Process>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs the program once, and passes its outputs to `accept`. An error from `accept` becomes a
    /// [`Failure::AtPoint`].
    ///
    /// If the program needs a fresh folder, it is created and kept in `root`. If there is no
    /// `root`, the folder is temporary. Setting `cancel` stops the program and its child processes.
    pub fn run<T>(
        &self,
        inputs: &[Value],
        root: Option<&Path>,
        cancel: &AtomicBool,
        accept: impl FnOnce(Reading) -> Result<T, String>,
    ) -> (Result<T, Failure>, Transcript) {
        let root = root.filter(|root| root.is_dir());
        // A job's node cannot see this machine's temporary folder.
        let elsewhere = || match self.recipe.slurm {
            Some(_) => self.recipe.folder.clone(),
            None => std::env::temp_dir(),
        };
        let make = || {
            tempfile::Builder::new()
                .prefix("run-")
                .tempdir_in(root.map_or_else(elsewhere, Path::to_path_buf))
        };
        let mut submissions = 0;
        loop {
            let mut transcript = Transcript { input: self.line(inputs), ..Transcript::default() };
            let work = match self.has_folders().then(make).transpose() {
                Ok(work) => work,
                Err(cause) => {
                    return (
                        Err(Failure::CannotStart(format!(
                            "cannot make a folder to work in: {cause}"
                        ))),
                        transcript,
                    );
                }
            };
            let place = work.as_ref().map_or(&*self.recipe.folder, |work| work.path());
            submissions += 1;
            let result = match self.prepare(place, inputs, &mut transcript) {
                Ok(input) => match self.execute((place, root), &input, cancel, &mut transcript) {
                    Err((Fault::Evicted(_), _)) if submissions < MOST_SUBMISSIONS => continue,
                    Err((fault, step)) => Err(self.failure(fault, step)),
                    Ok((reading, process)) => {
                        let accepted = accept(reading).map_err(|reason| reason + &self.advice());
                        self.idle().extend(process.filter(|_| accepted.is_ok()));
                        accepted.map_err(Failure::AtPoint)
                    }
                },
                Err(failure) => Err(failure),
            };
            let result = result.map_err(|failure| match failure {
                Failure::AtPoint(reason) => Failure::AtPoint(transcript.explain(&reason)),
                other => other,
            });
            if let Some(work) = work
                .filter(|_| root.is_some() && matches!(result, Ok(_) | Err(Failure::AtPoint(_))))
            {
                transcript.folder =
                    work.keep().file_name().map(|name| name.to_string_lossy().into());
            }
            return (result, transcript);
        }
    }

    fn line(&self, inputs: &[Value]) -> String {
        let plain = Notation::default();
        let notations = self.recipe.notations.iter().chain(std::iter::repeat(&plain));
        let pair = |((name, value), notation): ((&String, &Value), &Notation)| match value {
            Value::Number(x) => format!("\"{name}\": {}", notation.written(*x, WORD_MIN_PLAIN)),
            Value::Text(text) => format!("\"{name}\": {}", serde_json::Value::from(&text[..])),
            Value::List(list) => format!("\"{name}\": {list:?}"),
        };
        format!(
            "{{{}}}",
            self.recipe
                .variables
                .iter()
                .zip(inputs)
                .zip(notations)
                .map(pair)
                .collect::<Vec<_>>()
                .join(", ")
        )
    }

    /// Fills in the commands and the folder, and returns the standard input.
    fn prepare(
        &self,
        work: &Path,
        inputs: &[Value],
        transcript: &mut Transcript,
    ) -> Result<Vec<u8>, Failure> {
        for (program, words) in self.recipe.steps() {
            let mut command = vec![program.to_string()];
            for word in words {
                let word = word.fill(inputs, &self.recipe.notations, &mut transcript.warnings);
                command.push(String::from_utf8_lossy(&word.map_err(Failure::AtPoint)?).into());
            }
            match transcript.command.is_empty() {
                true => transcript.command = command,
                false => transcript.later_commands.push(command),
            }
        }
        if self.has_folders() {
            self.fill_folder(work, inputs, transcript)?;
        }
        let template = self.recipe.stdin.and_then(|place| self.recipe.templates.get(place));
        transcript.stdin = template.map(|(path, _)| path.clone());
        match &transcript.stdin {
            Some(path) => std::fs::read(work.join(folder::place(path))).map_err(|cause| {
                Failure::CannotStart(format!("cannot read {}: {cause}", path.display()))
            }),
            None => Ok(format!("{}\n", transcript.input).into()),
        }
    }

    /// Puts the files and the filled templates into `work`.
    fn fill_folder(
        &self,
        work: &Path,
        inputs: &[Value],
        transcript: &mut Transcript,
    ) -> Result<(), Failure> {
        let Recipe { folder: home, templates, files, rules, .. } = &self.recipe;
        let refusal = |path: &Path, cause| {
            Failure::CannotStart(format!(
                "cannot put {} in {}: {cause}",
                path.display(),
                work.display()
            ))
        };
        let named = self
            .named_files()
            .filter(|word| self.recipe.steps().all(|step| step.0 != *word))
            .map(Path::new)
            .filter(|path| folder::place(path) == path.strip_prefix(".").unwrap_or(path));
        for path in named.chain(files.iter().map(PathBuf::as_path)) {
            folder::copy(&home.join(path), &work.join(folder::place(path)), 0)
                .map_err(|cause| refusal(path, cause))?;
        }
        // The copied files may include a stale result file.
        rules
            .iter()
            .filter_map(|rule| rule.file.as_ref())
            .filter(|file| folder::place(file) == file.strip_prefix(".").unwrap_or(file))
            .for_each(|file| _ = std::fs::remove_file(work.join(file)));
        templates.iter().try_for_each(|(path, template)| {
            let bytes = template
                .fill(inputs, &self.recipe.notations, &mut transcript.warnings)
                .map_err(|reason| Failure::AtPoint(format!("{reason} in {}", path.display())))?;
            let beginning = String::from_utf8_lossy(&bytes[..bytes.len().min(SHOWN)]);
            transcript.templates.push((path.clone(), beginning.replace('\0', "")));
            folder::write(&work.join(folder::place(path)), &bytes)
                .map_err(|cause| refusal(path, cause))
        })
    }

    /// Runs the commands in `work`. Returns their outputs and any persistent process that can be
    /// reused, or else a fault with the index of the step that failed.
    fn execute(
        &self,
        (work, root): (&Path, Option<&Path>),
        input: &[u8],
        cancel: &AtomicBool,
        transcript: &mut Transcript,
    ) -> Result<(Reading, Option<Process>), (Fault, usize)> {
        let Recipe { wanted, rules, timeout, .. } = &self.recipe;
        let command = |words: &Vec<String>| {
            let mut command = Command::new(self.executable(&words[0], work));
            command.args(&words[1..]).current_dir(work).env("PWD", work);
            command
        };
        let commands = [&transcript.command]
            .into_iter()
            .chain(&transcript.later_commands)
            .map(command)
            .collect();
        let scanners =
            [(); 2].map(|()| Scanner::new(wanted, rules.iter().filter(|rule| rule.file.is_none())));
        let mut printed = Printed { scanners, ..Printed::default() };
        let ended = match &self.recipe.slurm {
            Some(_) => self
                .slurm
                .run(
                    Job { recipe: &self.recipe, commands, input, work, root },
                    cancel,
                    &mut printed,
                )
                .map(|()| None),
            None => {
                let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
                self.run_here(commands, input, Limits { deadline, cancel }, &mut printed)
            }
        };
        transcript.streams = printed.streams.each_mut().map(|stream| stream.take_end());
        let mut process = ended?;
        process
            .iter_mut()
            .for_each(|process| process.printed.streams = std::mem::take(&mut printed.streams));
        Ok((self.read(printed.scanners, work, transcript), process))
    }

    fn run_here(
        &self,
        commands: Vec<Command>,
        input: &[u8],
        limits: Limits,
        printed: &mut Printed,
    ) -> Result<Option<Process>, (Fault, usize)> {
        for (step, command) in commands.into_iter().enumerate() {
            let start = || {
                let watchdog = self.watchdog.get_or_init(|| Arc::new(Watchdog::start())).clone();
                Process::start(command, watchdog)
                    .map_err(|cause| (Fault::NotStarted(cause.to_string()), step))
            };
            let waiting = self.idle().pop();
            let mut process =
                waiting.and_then(|mut it| it.is_running().then_some(it)).map_or_else(start, Ok)?;
            // The outputs may come from any step, but a failure quotes only the one that failed.
            process.printed.scanners = std::mem::take(&mut printed.scanners);
            let ended = match self.recipe.persistent {
                true => process.exchange(input, limits, |time| {
                    _ = self.silence[0].fetch_or(time > SILENCE, Relaxed)
                }),
                false => process.finish(input, limits, |code| self.recipe.is_success(code)),
            };
            if ended.is_err() {
                process.end();
            }
            *printed = std::mem::take(&mut process.printed);
            ended.map_err(|fault| (fault, step))?;
            if self.recipe.persistent {
                return Ok(Some(process));
            }
        }
        Ok(None)
    }

    fn advice(&self) -> String {
        if self.recipe.persistent { format!("; {PERSISTENT}") } else { String::new() }
    }

    /// Converts a `fault` in command number `step` to the evaluation's failure.
    fn failure(&self, fault: Fault, step: usize) -> Failure {
        let (name, advice) =
            (self.recipe.steps().nth(step).map_or("", |step| step.0), self.advice());
        let subject = match self.recipe.later_steps.len() {
            0 => "the program".into(),
            later => format!("step {} of {}, `{name}`,", step + 1, later + 1),
        };
        Failure::AtPoint(match fault {
            Fault::Cancelled => return Failure::Cancelled,
            Fault::NotStarted(cause) if self.is_built_by_step(name.as_ref()) => {
                format!("{subject} cannot be started: {cause}")
            }
            Fault::NotStarted(cause) => {
                return Failure::CannotStart(format!("cannot start `{name}`: {cause}"));
            }
            Fault::Evicted(state) => {
                return Failure::CannotStart(format!(
                    "Slurm preempted or cancelled the job of one point {MOST_SUBMISSIONS} times; \
                     its last state was {state}"
                ));
            }
            Fault::Exited(status) => format!("{subject} ended with {status}; {EXIT_CODES}"),
            Fault::Ended(status) => format!("{subject} ended with {status}"),
            Fault::TimedOut => format!(
                "{subject} ran past its timeout of {:?}{advice}",
                self.recipe.timeout.unwrap_or_default()
            ),
            Fault::ExtraOutput => format!("{subject} printed more than one line{advice}"),
        })
    }

    fn read(
        &self,
        [output, log]: [Scanner; 2],
        work: &Path,
        transcript: &mut Transcript,
    ) -> Reading {
        let Recipe { rules, wanted, persistent, .. } = &self.recipe;
        // A persistent program's log may be that of an earlier point.
        let reading = Reading::new(rules, work, output, (!persistent).then_some(log));
        let others = rules.iter().map(|rule| &rule.name).filter(|name| !wanted.contains(name));
        let mut contexts = self.contexts.lock().unwrap_or_else(PoisonError::into_inner);
        transcript
            .warnings
            .extend(reading.warnings(wanted.iter().chain(others.clone()), &mut contexts));
        // No formula uses these outputs, so only a warning can show that they are unreadable.
        let unread = others.filter_map(|name| Some((name, reading.remark(name)?)));
        transcript
            .warnings
            .extend(unread.map(|(name, why)| format!("the output `{name}` cannot be read: {why}")));
        transcript.origins = reading.origins();
        reading
    }
}

impl Drop for Program {
    /// Closes the input of each persistent process, and gives it a moment to clean up.
    fn drop(&mut self) {
        let limits = Limits {
            deadline: Some(Instant::now() + Duration::from_secs(1)),
            cancel: &AtomicBool::new(false),
        };
        self.idle().iter_mut().for_each(Process::close_input);
        // Wait in parallel, because each process may use its whole grace period.
        std::thread::scope(|scope| {
            for mut process in self.idle().drain(..) {
                let _ = std::thread::Builder::new()
                    .spawn_scoped(scope, move || drop(process.wait(limits)));
            }
        });
    }
}
