//! The result of a run, as text and as JSON.

mod fit;
mod front;
mod json;

use std::path::{Path, PathBuf};

use evo_core::{Solution, Status, Stop, Variable, math};
use evo_fit::Precision;
use evo_journal::{Entry, JournaledRun};
use evo_problem::ProblemFile;
use evo_report::{grouped, number};

use crate::labels::{Labels, aligned, counted, cut, shown, shown_output, shown_value};

/// The most outputs that the terminal shows.
const MOST_OUTPUTS: usize = 24;

pub(crate) struct Summary<'a> {
    pub(crate) run: &'a JournaledRun,
    pub(crate) file: Option<&'a ProblemFile>,
    pub(crate) labels: Labels,
    pub(crate) best: Solution,
    /// Empty for one objective.
    pub(crate) front: Vec<Entry>,
    /// For a fit that has measured its standard errors.
    precision: Option<Precision>,
    pub(crate) journal: Option<&'a Path>,
    /// The folder of the best evaluation, or else the one that holds all kept folders.
    pub(crate) folder: Option<PathBuf>,
}

fn bound_at(variable: &Variable, x: f64) -> Option<&'static str> {
    let scale = |x: f64| if variable.log { math::ln(x) } else { x };
    let (least, greatest) = variable.range();
    // Near a bound of 0 in a wide range, a small value may well be the answer.
    let near = |bound: f64| {
        (scale(x) - scale(bound)).abs()
            <= 1e-12 * (scale(greatest) - scale(least)) + 1e-9 * scale(bound).abs()
    };
    [(least, "lower"), (greatest, "upper")]
        .into_iter()
        .find(|&(bound, _)| least < greatest && variable.choice(x).is_none() && near(bound))
        .map(|(_, side)| side)
}

/// `word` as a POSIX shell would need it.
pub(crate) fn quoted(word: &str) -> String {
    let is_plain = word.chars().all(|c| c.is_alphanumeric() || "._-/".contains(c));
    if is_plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

impl<'a> Summary<'a> {
    pub(crate) fn new(
        run: &'a JournaledRun,
        file: Option<&'a ProblemFile>,
        journal: Option<&'a Path>,
    ) -> Self {
        let labels = Labels::new(&run.header().problem, file);
        Self {
            run,
            file,
            labels,
            best: run.solution(),
            front: run.front(),
            precision: run.precision(),
            journal,
            folder: None,
        }
    }

    fn algorithm(&self) -> &str {
        self.run.header().algorithm["name"].as_str().unwrap_or("unnamed")
    }

    pub(crate) fn is_front(&self) -> bool {
        self.labels.problem.objectives.is_some()
    }

    /// Whether the run has stopped because it mixes the results of two versions of the objective.
    fn has_changed(&self) -> bool {
        self.run.fault().is_some_and(|fault| fault.starts_with("the objective has changed"))
    }

    pub(crate) fn headline(&self) -> String {
        let (best, goal) =
            (&self.best, if self.labels.problem.maximize { "largest" } else { "least" });
        match (best.status, best.uncertainty, self.rms()) {
            _ if self.has_changed() => "The objective has changed, so this run has no reliable result.".into(),
            (Status::Feasible, ..) if self.is_front() => self.front_headline(),
            (Status::Feasible, Some(uncertainty), _) => format!(
                "The results are noisy. At the point believed best, the value is {} ± {}.",
                number(best.value, 6),
                number(uncertainty, 2)
            ),
            (Status::Feasible, _, Some(rms)) => self.fit_headline(rms),
            (Status::Feasible, ..) => {
                format!("The {goal} value found is {}.", shown(best.value, 10))
            }
            (Status::Infeasible, ..) => format!(
                "No point met every constraint. This one breaks them least, by {} in total; its value is {}.",
                number(best.violation, 3),
                shown(best.value, 10)
            ),
            _ if best.stop == Stop::Unmet && best.evaluations == 0 => {
                "No point was found that meets the constraints under `require`, so nothing was evaluated.".into()
            }
            _ => "No evaluation gave a finite number.".into(),
        }
    }

    /// Whether there is one point to show.
    pub(crate) fn has_point(&self) -> bool {
        self.best.status == Status::Infeasible
            || (self.best.status == Status::Feasible && !self.is_front())
    }

    /// For each variable: its name, its value, and a remark.
    pub(crate) fn variable_rows(&self) -> Vec<[String; 3]> {
        let errors = self.precision.as_ref().map_or(&[][..], |it| &it.standard_errors);
        let row = |(j, (name, variable, x)): (usize, (&str, _, _))| match errors
            .get(j)
            .copied()
            .flatten()
        {
            Some(error) => {
                // The error gets two digits, and the value ends at the same decimal place.
                let digits = (math::log10(f64::abs(x)).floor() - math::log10(error).floor() + 2.0)
                    .clamp(2.0, 15.0);
                [name.into(), number(x, digits as usize), format!("± {}", number(error, 2))]
            }
            None => [
                name.into(),
                shown_value(variable, x, 10),
                bound_at(variable, x).map_or(String::new(), |side| format!("at its {side} bound")),
            ],
        };
        self.labels.point(&self.best.x).enumerate().filter(|_| self.has_point()).map(row).collect()
    }

    /// For each constraint: its text, its slack, and a remark.
    pub(crate) fn constraint_rows(&self) -> Vec<[String; 3]> {
        let row = |(text, slack): (&str, f64)| {
            [cut(text, 60), number(slack, 3), if slack < 0.0 { "broken" } else { "" }.into()]
        };
        self.labels.slacks(&self.best.constraints).filter(|_| self.has_point()).map(row).collect()
    }

    /// For each definition, and each output that the problem file asks for: its name and its value.
    pub(crate) fn output_rows(&self) -> Vec<[String; 3]> {
        let outputs =
            self.run.best().filter(|_| self.has_point()).into_iter().flat_map(|best| &best.outputs);
        // If the program prints just one number, the headline shows it already.
        let is_news = |name: &str| !(name == "value" && self.labels.objectives == ["value"]);
        outputs
            .filter(|it| is_news(&it.0) && self.file.is_none_or(|file| file.mentions(&it.0)))
            .map(|(name, output)| [cut(name, 60), shown_output(output), String::new()])
            .collect()
    }

    /// Caveats and other remarks on the answer.
    pub(crate) fn remarks(&self) -> Vec<String> {
        let (best, precision) = (&self.best, &self.precision);
        let is_at_a_bound =
            self.variable_rows().iter().any(|[.., remark]| remark.starts_with("at its"));
        let lacks_errors =
            self.rms().is_some() && best.status == Status::Feasible && precision.is_none();
        let certain = if self.run.has_failures() {
            "Every possible point was tried, so of those that gave a value this one is certain to be the best."
        } else {
            "Every possible point was tried, so the answer is certain."
        };
        let remarks = [
            (
                best.uncertainty.is_some() && best.status == Status::Feasible,
                "The value is a mean of repeated evaluations there, with its standard error.",
            ),
            (best.is_certain && best.status != Status::Failed, certain),
            (
                is_at_a_bound,
                "Where a variable is at a bound, a wider range may hold a better point.",
            ),
            (
                lacks_errors,
                "There are no standard errors. They are measured at the end of a run, if its budget leaves room for them.",
            ),
        ];
        let own = remarks.into_iter().filter(|remark| remark.0).map(|remark| remark.1.to_string());
        precision.iter().flat_map(|precision| precision.remarks.clone()).chain(own).collect()
    }

    pub(crate) fn counts(&self) -> String {
        let more = |count: u64, words: &str| {
            if count > 0 { words.replace('N', &grouped(count)) } else { String::new() }
        };
        let (failed, known) = (
            more(self.best.failures, ", N of which failed"),
            more(self.run.known(), ", and N from earlier runs"),
        );
        format!("{}{failed}{known}", counted(self.best.evaluations, "evaluation"))
    }

    pub(crate) fn stop(&self) -> String {
        let reason = match self.best.stop {
            Stop::Budget => "the budget is spent",
            Stop::Time => "the time is up",
            Stop::Target => "the target is reached",
            Stop::Stalled if self.is_front() => {
                "the front gained no new point within the stall limit"
            }
            Stop::Stalled => "no better point was found within the stall limit",
            Stop::Converged => "there is nothing more to try",
            Stop::Outage => "even a point that had worked now fails",
            Stop::Broken => "every evaluation has failed",
            Stop::Unmet => "too many points in a row broke a required constraint",
            Stop::Error => "of the error above",
            _ => "it was interrupted",
        };
        format!("Stopped because {reason}, after {}.", self.counts())
    }

    pub(crate) fn skipped(&self) -> Option<String> {
        let count = Some(self.run.skipped()).filter(|&count| count > 0)?;
        Some(format!(
            "The search skipped {} that broke a required constraint, at no cost.",
            counted(count, "point")
        ))
    }

    pub(crate) fn settings(&self) -> String {
        let header = self.run.header();
        let kind = if header.is_asynchronous { ", asynchronous" } else { "" };
        format!(
            "Algorithm {}, seed {}, width {}{kind}.",
            self.algorithm(),
            header.options.seed,
            header.options.width
        )
    }

    fn pace(&self) -> Option<String> {
        let took = duration(self.run.best()?.seconds?);
        let which = if self.is_front() { "One" } else { "The best" };
        let advice = if self.run.is_idle() {
            " They waited for each other: a run with --async would not."
        } else {
            ""
        };
        Some(match self.run.workers() {
            1 => format!("{which} evaluation took {took}."),
            count => format!(
                "{which} evaluation took {took}. The {count} workers were busy {:.0}% of the time.{advice}",
                100.0 * self.run.busy()
            ),
        })
    }

    fn next_step(&self) -> Option<String> {
        let more = match self.best.stop {
            Stop::Budget if !self.best.is_certain => {
                format!(" --budget {}", self.run.budget().saturating_mul(2))
            }
            Stop::Broken => {
                return Some(
                    "Fix the problem file or the program, and try it with `evo check`.".into(),
                );
            }
            Stop::Stalled => {
                format!(" --stall {}", self.run.header().options.stall?.saturating_mul(4))
            }
            Stop::Time | Stop::Interrupted | Stop::Outage | Stop::Error => String::new(),
            _ => return None,
        };
        Some(format!("To go on: evo resume {}{more}", quoted(&self.journal?.to_string_lossy())))
    }

    pub(crate) fn text(&self) -> String {
        if self.has_changed() {
            return format!("{}\n{}", self.headline(), self.stop());
        }
        let table = |rows: Vec<[String; 3]>, between: &str| {
            aligned(
                &rows
                    .into_iter()
                    .map(|[name, value, remark]| {
                        vec![name, between.into(), value, format!(" {remark}")]
                    })
                    .collect::<Vec<_>>(),
            )
        };
        let mut outputs = self.output_rows();
        let hidden = outputs.split_off(outputs.len().min(MOST_OUTPUTS)).len();
        let folder = self.folder.as_ref().map(|folder| {
            match self
                .run
                .best()
                .and_then(|best| best.folder.as_ref())
                .is_some_and(|name| folder.ends_with(name))
            {
                true => format!("The files of the best evaluation are in {}", folder.display()),
                false => format!("The folders that were kept are in {}", folder.display()),
            }
        });
        let last = [
            Some(self.stop()),
            self.skipped(),
            Some(self.settings()),
            self.pace(),
            folder,
            self.next_step(),
        ];
        let parts = [
            self.headline(),
            aligned(&self.front_rows()),
            table(self.variable_rows(), "="),
            table(outputs, "=")
                + &if hidden > 0 { format!("\n  and {hidden} more") } else { String::new() },
            table(self.constraint_rows(), " slack"),
            aligned(&self.data_set_rows()),
            self.fit_remarks()
                .into_iter()
                .chain(self.remarks())
                .chain(last.into_iter().flatten())
                .collect::<Vec<_>>()
                .join("\n"),
        ];
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n\n")
    }
}

pub(crate) fn duration(seconds: f64) -> String {
    let units = [
        (172_800.0, 86_400.0, "days"),
        (7200.0, 3600.0, "hours"),
        (120.0, 60.0, "minutes"),
        (1.0, 1.0, "s"),
    ];
    let (_, unit, name) =
        units.into_iter().find(|unit| seconds >= unit.0).unwrap_or((0.0, 1e-3, "ms"));
    format!("{} {name}", number(seconds / unit, 2))
}
