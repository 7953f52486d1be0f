//! Evaluates a run's points, and shows how it is going.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use evo_core::Status;
use evo_journal::JournaledRun;
use evo_problem::{Failure, ProblemFile};
use evo_study::report::{grouped, number};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::history::History;
use crate::{note, signals};

const REFRESH: Duration = Duration::from_millis(100);

/// Why a run ended before it was over.
pub(crate) enum Halt {
    Interrupted,
    CannotStart(String),
    /// The program failed at every one of the first points.
    Broken,
    Journal(evo_journal::Error),
}

/// The value and the constraints.
type Outcome = Result<(f64, Vec<f64>), Failure>;

struct Driver<'a> {
    run: &'a mut JournaledRun,
    file: &'a ProblemFile,
    history: &'a mut History,
    cancel: &'a AtomicBool,
    bar: ProgressBar,
    started: Instant,
    shown: Instant,
    /// The program's failures in this process, and whether it has ever given a result.
    faults: u64,
    has_worked: bool,
}

pub(crate) fn drive(
    run: &mut JournaledRun,
    file: &ProblemFile,
    workers: usize,
    history: &mut History,
) -> anyhow::Result<Option<Halt>> {
    let cancel = signals::interruption()?;
    // It draws on stderr, and only if that is a terminal.
    let style = ProgressStyle::with_template("{bar:20} {prefix} | {wide_msg}")?;
    let bar = ProgressBar::new(1000).with_style(style).with_finish(ProgressFinish::AndClear);
    let (started, has_worked) = (Instant::now(), run.solution().status != Status::Failed);
    let spent_before = run.solution().evaluations;
    let mut driver = Driver {
        run,
        file,
        history,
        cancel: &cancel,
        bar,
        started,
        shown: started,
        faults: 0,
        has_worked,
    };
    loop {
        let pending = driver.run.ask();
        if pending.is_empty() {
            return Ok(None);
        }
        // A formula takes less time than handing it to a thread.
        let done = if file.has_program() {
            driver.on_threads(pending, workers, spent_before)
        } else {
            driver.here(pending, spent_before)
        };
        if let Err(halt) = done {
            return Ok(Some(halt));
        }
    }
}

fn evaluate(file: &ProblemFile, x: &[f64], cancel: &AtomicBool) -> Outcome {
    if cancel.load(Relaxed) {
        return Err(Failure::Cancelled);
    }
    let mut constraints = vec![0.0; file.constraint_labels().len()];
    Ok((file.evaluate(x, &mut constraints, cancel)?, constraints))
}

impl Driver<'_> {
    fn here(&mut self, pending: Vec<u64>, spent_before: u64) -> Result<(), Halt> {
        for number in pending {
            if let Some(x) = self.run.point(number).filter(|_| !self.run.is_late()) {
                self.take(number, evaluate(self.file, x, self.cancel))?;
            }
            self.show(spent_before);
        }
        Ok(())
    }

    /// A point is started only when the one before it on that worker is in the journal.
    fn on_threads(
        &mut self,
        pending: Vec<u64>,
        workers: usize,
        spent_before: u64,
    ) -> Result<(), Halt> {
        let (file, cancel, (sender, finished)) = (self.file, self.cancel, channel());
        let (mut waiting, mut running, mut halt) = (pending.into_iter(), 0, None);
        std::thread::scope(|scope| {
            loop {
                while running < workers
                    && halt.is_none()
                    && !self.run.is_late()
                    && let Some(number) = waiting.next()
                {
                    let (x, sender) =
                        (self.run.point(number).unwrap_or_default().to_vec(), sender.clone());
                    let work = move || sender.send((number, evaluate(file, &x, cancel)));
                    match std::thread::Builder::new().spawn_scoped(scope, work) {
                        Ok(_) => running += 1,
                        Err(error) => {
                            halt =
                                Some(Halt::CannotStart(format!("cannot start a worker: {error}")))
                        }
                    }
                }
                if running == 0 {
                    return halt.take().map_or(Ok(()), Err);
                }
                match finished.recv_timeout(REFRESH) {
                    Ok((number, outcome)) => {
                        running -= 1;
                        halt = halt.take().or(self.take(number, outcome).err());
                        // What is running could not be recorded either.
                        cancel.fetch_or(matches!(halt, Some(Halt::Journal(_))), Relaxed);
                    }
                    Err(RecvTimeoutError::Timeout | RecvTimeoutError::Disconnected) => {}
                }
                self.show(spent_before);
            }
        })
    }

    fn take(&mut self, number: u64, outcome: Outcome) -> Result<(), Halt> {
        let x = self.run.point(number).unwrap_or_default();
        match outcome {
            Ok((value, constraints)) => {
                self.has_worked = true;
                self.history.add(x, value, &constraints);
                self.run.tell(number, value, &constraints).map_err(Halt::Journal)
            }
            Err(Failure::AtPoint(reason)) => {
                if self.faults == 0 {
                    self.bar.suspend(|| note(format!("warning: {reason}\n  Such a point ranks last. Further failures are only counted.")));
                }
                self.faults += 1;
                self.history.add(x, f64::NAN, &[]);
                self.run.tell_failure(number, &reason).map_err(Halt::Journal)?;
                if self.has_worked || self.faults < ProblemFile::FAILURES_TO_GIVE_UP {
                    Ok(())
                } else {
                    Err(Halt::Broken)
                }
            }
            Err(Failure::Cancelled) => Err(Halt::Interrupted),
            Err(other) => Err(Halt::CannotStart(other.to_string())),
        }
    }

    fn show(&mut self, spent_before: u64) {
        if self.bar.is_hidden() || self.shown.elapsed() < REFRESH {
            return;
        }
        self.shown = Instant::now();
        let (best, budget, elapsed) =
            (self.run.solution(), self.run.budget(), self.started.elapsed().as_secs_f64());
        let by_budget =
            elapsed * (budget - best.evaluations) as f64 / (best.evaluations - spent_before) as f64;
        let limit = self.run.header().options.time.map_or(f64::INFINITY, |time| time.as_secs_f64());
        let left = Duration::try_from_secs_f64(by_budget.min(limit - elapsed).max(0.0).ceil());
        let share = (best.evaluations as f64 / budget as f64).max(elapsed / limit);
        let state = match best.status {
            Status::Feasible => format!("best {}, feasible", number(best.value, 7)),
            Status::Infeasible => format!(
                "best {}, infeasible by {}",
                number(best.value, 4),
                number(best.violation, 2)
            ),
            _ => "no value yet".into(),
        };
        self.bar.set_prefix(
            left.map_or("? left".into(), |left| {
                format!("{:#} left", indicatif::HumanDuration(left))
            }),
        );
        self.bar.set_message(format!(
            "{state} | {} run, {} failed",
            grouped(best.evaluations),
            grouped(best.failures)
        ));
        self.bar.set_position((1000.0 * share) as u64);
    }
}
