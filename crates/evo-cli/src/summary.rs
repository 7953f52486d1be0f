//! The end of a run, for people and for programs.

use std::path::Path;

use evo_core::{Solution, Status, Stop, Variable, math};
use evo_journal::JournaledRun;
use evo_problem::ProblemFile;
use evo_study::report::{grouped, number};
use serde_json::{Map, Value, json};

pub(crate) struct Summary<'a> {
    pub(crate) file: &'a ProblemFile,
    pub(crate) best: &'a Solution,
    pub(crate) algorithm: &'a str,
    pub(crate) run: &'a JournaledRun,
    pub(crate) journal: Option<&'a Path>,
}

/// Ten digits, without the zeros at their end.
fn shown(x: f64) -> String {
    let text = number(x, 10);
    let (digits, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
    let digits = if digits.contains('.') {
        digits.trim_end_matches('0').trim_end_matches('.')
    } else {
        digits
    };
    format!("{digits}{exponent}")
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
        .find(|&(bound, _)| least < greatest && near(bound))
        .map(|(_, side)| side)
}

/// `word` as a POSIX shell would need it.
fn quoted(word: &str) -> String {
    let is_plain = word.chars().all(|c| c.is_alphanumeric() || "._-/".contains(c));
    if is_plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

impl Summary<'_> {
    fn variables(&self) -> impl Iterator<Item = (&str, &Variable, f64)> {
        let pairs = self.file.problem().variables.iter().zip(&self.best.x);
        pairs.map(|(variable, &x)| (variable.name.as_deref().unwrap_or_default(), variable, x))
    }

    /// Each constraint with what it has to spare, which is negative if it is broken.
    fn slacks(&self) -> impl Iterator<Item = (&str, f64)> {
        let slack = |(index, &value): (usize, &f64)| {
            0.0 - self.file.problem().constraints.excess(index, value)
        };
        self.file
            .constraint_labels()
            .iter()
            .map(String::as_str)
            .zip(self.best.constraints.iter().enumerate().map(slack))
    }

    pub(crate) fn json(&self) -> Value {
        let value =
            |variable: &Variable, x: f64| if variable.integer { json!(x as i64) } else { json!(x) };
        let variables: Map<String, Value> =
            self.variables().map(|(name, variable, x)| (name.into(), value(variable, x))).collect();
        let constraints: Vec<Value> = self
            .slacks()
            .map(|(text, slack)| json!({ "constraint": text, "slack": slack }))
            .collect();
        let (best, options) = (self.best, &self.run.header().options);
        let mut summary = json!({
            "status": best.status,
            "stop": best.stop,
            "value": best.value,
            "violation": best.violation,
            "variables": variables,
            "constraints": constraints,
            "evaluations": best.evaluations,
            "failures": best.failures,
            "algorithm": self.algorithm,
            "seed": options.seed,
            "width": options.width,
            "budget": self.run.budget(),
            "journal": self.journal.map(Path::to_string_lossy),
        });
        if let Some(uncertainty) = best.uncertainty {
            summary["uncertainty"] = json!(uncertainty);
        }
        summary
    }

    pub(crate) fn headline(&self) -> String {
        let (best, goal) =
            (self.best, if self.file.problem().maximize { "largest" } else { "least" });
        match best.status {
            Status::Feasible => match best.uncertainty {
                None => format!("The {goal} value found is {}.", shown(best.value)),
                Some(uncertainty) => format!(
                    "The results are noisy. At the point believed best, the value is {} ± {}.",
                    number(best.value, 6),
                    number(uncertainty, 2)
                ),
            },
            Status::Infeasible => format!(
                "No point met every constraint. This one breaks them least, by {} in all; its value is {}.",
                number(best.violation, 3),
                shown(best.value)
            ),
            _ => "No evaluation gave a finite number.".into(),
        }
    }

    /// For each variable: its name, its value, and a remark.
    pub(crate) fn variable_rows(&self) -> Vec<[String; 3]> {
        let remark = |variable, x| {
            bound_at(variable, x).map_or(String::new(), |side| format!("at its {side} bound"))
        };
        let row = |(name, variable, x): (&str, _, _)| [name.into(), shown(x), remark(variable, x)];
        self.variables().filter(|_| self.best.status != Status::Failed).map(row).collect()
    }

    /// For each constraint: its text, its slack, and a remark.
    pub(crate) fn constraint_rows(&self) -> Vec<[String; 3]> {
        let row = |(text, slack): (&str, f64)| {
            let text = if text.chars().count() > 60 {
                text.chars().take(57).chain("...".chars()).collect()
            } else {
                text.into()
            };
            [text, number(slack, 3), if slack < 0.0 { "broken" } else { "" }.into()]
        };
        self.slacks().filter(|_| self.best.status != Status::Failed).map(row).collect()
    }

    pub(crate) fn closing(&self) -> Vec<String> {
        let (best, options) = (self.best, &self.run.header().options);
        let reason = match best.stop {
            Stop::Budget => "the budget is spent",
            Stop::Time => "the time is up",
            Stop::Target => "the target is reached",
            Stop::Stalled => "no better point came",
            Stop::Converged => "there is nothing more to try",
            _ => "it was interrupted",
        };
        let failed = if best.failures > 0 {
            format!(", {} of which failed", grouped(best.failures))
        } else {
            String::new()
        };
        let mut lines = Vec::new();
        if best.uncertainty.is_some() {
            lines.push(
                "The value is a mean of repeated evaluations there, with its standard error."
                    .into(),
            );
        }
        if self.variable_rows().iter().any(|[.., remark]| !remark.is_empty()) {
            lines.push(
                "Where a variable is at a bound, a wider range may hold a better point.".into(),
            );
        }
        lines.push(format!(
            "Stopped because {reason}, after {} evaluations{failed}.",
            grouped(best.evaluations)
        ));
        lines.push(format!(
            "Algorithm {}, seed {}, width {}.",
            self.algorithm, options.seed, options.width
        ));
        lines
    }

    pub(crate) fn text(&self) -> String {
        let aligned = |rows: Vec<[String; 3]>, between: &str| {
            let [names, values] = [0, 1].map(|column| {
                rows.iter().map(|row| row[column].chars().count().min(80)).max().unwrap_or(0)
            });
            let line = |[name, value, remark]: &[String; 3]| {
                format!("  {name:names$} {between} {value:values$}  {remark}")
                    .trim_end()
                    .to_string()
            };
            rows.iter().map(line).collect::<Vec<_>>().join("\n")
        };
        let mut closing = self.closing();
        let more = match self.best.stop {
            Stop::Budget => Some(format!(" --budget {}", self.run.budget().saturating_mul(2))),
            Stop::Time | Stop::Interrupted => Some(String::new()),
            _ => None,
        };
        closing.extend(self.journal.zip(more).map(|(path, more)| {
            format!("To go on: evo resume {}{more}", quoted(&path.to_string_lossy()))
        }));
        let parts = [
            self.headline(),
            aligned(self.variable_rows(), "="),
            aligned(self.constraint_rows(), " slack"),
            closing.join("\n"),
        ];
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n\n")
    }
}
