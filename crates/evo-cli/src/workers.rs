//! Evaluates a run's points on threads, and shows the progress.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::channel;
use std::time::{Duration, Instant};

use evo_core::Status;
use evo_journal::{Entry, JournaledRun};
use evo_problem::{Failure, Folders, ProblemFile};
use evo_report::{grouped, number};
use indicatif::{HumanDuration, ProgressBar, ProgressFinish, ProgressStyle};

use crate::labels::{Labels, shown_value};
use crate::report::Digest;
use crate::{analysis, note, signals};

pub(crate) const MOST: usize = 1024;
const REFRESH: Duration = Duration::from_millis(100);

struct Evaluator<'a> {
    run: &'a mut JournaledRun,
    file: &'a ProblemFile,
    folders: &'a mut Folders,
    digest: Option<&'a mut Digest>,
    cancel: &'a AtomicBool,
    bar: ProgressBar,
    shown: Instant,
}

pub(crate) fn drive(
    run: &mut JournaledRun,
    file: &ProblemFile,
    folders: &mut Folders,
    digest: Option<&mut Digest>,
) -> anyhow::Result<()> {
    let cancel = signals::interruption()?;
    // The bar is drawn on stderr, and only if that is a terminal.
    let style = ProgressStyle::with_template("{bar:20} {prefix}\n{wide_msg}")?;
    let bar = ProgressBar::new(1000).with_style(style).with_finish(ProgressFinish::AndClear);
    let mut evaluator =
        Evaluator { run, file, folders, digest, cancel: &cancel, bar, shown: Instant::now() };
    // A formula takes less time than handing it to a thread.
    if file.has_program() {
        evaluator.on_threads()
    } else {
        evaluator.on_this_thread()
    }
    Ok(())
}

impl Evaluator<'_> {
    fn next(&mut self) -> Option<u64> {
        self.heed_signals();
        self.run.hand_out()
    }

    fn heed_signals(&mut self) {
        if self.cancel.load(Relaxed) {
            // An error shows as the run's stop.
            let _ = self.run.interrupt();
        }
    }

    fn on_this_thread(&mut self) {
        while let Some(number) = self.next() {
            self.take(
                number,
                self.file.answer(self.run.point(number).unwrap_or_default(), None, self.cancel),
            );
            self.show();
        }
    }

    /// A point is started only when the one before it on that worker is in the journal.
    fn on_threads(&mut self) {
        let (file, cancel, root) =
            (self.file, self.cancel, self.folders.root().map(std::path::Path::to_path_buf));
        let ((sender, finished), mut running) = (channel(), 0);
        std::thread::scope(|scope| {
            loop {
                while running < self.run.workers().min(MOST)
                    && let Some(number) = self.next()
                {
                    let (x, sender, root) = (
                        self.run.point(number).unwrap_or_default().to_vec(),
                        sender.clone(),
                        root.as_deref(),
                    );
                    let work = move || _ = sender.send((number, file.answer(&x, root, cancel)));
                    match std::thread::Builder::new().spawn_scoped(scope, work) {
                        Ok(_) => running += 1,
                        Err(error) => self.run.abort(&format!("cannot start a worker: {error}")),
                    }
                }
                if running == 0 {
                    return;
                }
                if let Ok((number, answer)) = finished.recv_timeout(REFRESH) {
                    running -= 1;
                    self.take(number, answer);
                }
                file.take_hint().inspect(|hint| self.bar.suspend(|| note(format!("hint: {hint}"))));
                self.show();
            }
        });
    }

    fn take(&mut self, number: u64, answer: Result<Entry, Failure>) {
        self.heed_signals();
        let mut entry = match answer {
            Ok(entry) => entry,
            Err(Failure::Cancelled) => return self.run.give_back(number),
            Err(failure) => return self.run.abort(&failure.to_string()),
        };
        if let Some(digest) = &mut self.digest {
            entry.x = self.run.point(number).unwrap_or_default().to_vec();
            digest.add(&entry);
        }
        if let Err(error) = self.folders.answer(self.run, number, entry) {
            self.run.abort(&error.to_string());
            // What is running could not be recorded either.
            self.cancel.store(true, Relaxed);
        }
        for doubt in self.run.take_doubts() {
            self.bar.suspend(|| note(format!("warning: {doubt}")));
        }
        if let Some(reason) = self.run.take_warning() {
            self.bar.suspend(|| note(format!("warning: {reason}\n  Such a point ranks last. Further failures are only counted.")));
        }
    }

    fn show(&mut self) {
        if self.bar.is_hidden() || self.shown.elapsed() < REFRESH {
            return;
        }
        self.shown = Instant::now();
        let (best, progress, labels) =
            (self.run.solution(), self.run.progress(), Labels::new(self.file.problem(), None));
        let point = labels
            .point(&best.x)
            .take(30)
            .map(|(name, variable, x)| format!(" {name}={}", shown_value(variable, x, 4)));
        let point: String = point.collect();
        self.bar.set_message(match best.status {
            _ if analysis::is_own_journal(self.run.header()) => {
                "evaluating designs near the best".into()
            }
            Status::Feasible if labels.problem.objectives.is_some() => {
                format!("best {} in the first objective, at{point}", number(best.value, 7))
            }
            Status::Feasible => format!("best {}, feasible, at{point}", number(best.value, 7)),
            Status::Infeasible => format!(
                "best {}, infeasible by {}, at{point}",
                number(best.value, 4),
                number(best.violation, 2)
            ),
            _ => "no value yet".into(),
        });
        let left = progress.left.map_or("?".into(), |left| format!("{:#}", HumanDuration(left)));
        self.bar.set_prefix(format!(
            "{left} left | {} run, {} failed",
            grouped(best.evaluations),
            grouped(best.failures)
        ));
        self.bar.set_position((1000.0 * progress.share) as u64);
    }
}
