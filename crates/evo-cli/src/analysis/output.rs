//! An analysis in words, tables and JSON.

use evo_report::{grouped, number};
use serde_json::{Map, Value, json};

use super::Analysis;
use super::spread::{Outcome, Spread};
use crate::labels::{aligned, counted, cut, shown, shown_value};

/// A variable is named as a cause if it explains this share of a variance.
const NOTABLE: f64 = 0.1;

fn percent(share: f64) -> String {
    format!("{}%", shown(100.0 * share, if share > 0.99 { 6 } else { 3 }))
}

fn or_unknown(value: f64, digits: usize) -> String {
    if value.is_finite() { shown(value, digits) } else { "unknown".into() }
}

fn with_header(header: Vec<String>, rows: impl Iterator<Item = Vec<String>>) -> Vec<Vec<String>> {
    let rows: Vec<_> = [header].into_iter().chain(rows).collect();
    if rows.len() > 1 { rows } else { Vec::new() }
}

impl Analysis {
    pub(crate) fn headline(&self) -> String {
        let value =
            |(name, &value): (&String, &f64)| format!("{} = {}", cut(name, 60), shown(value, 7));
        let values: Vec<_> =
            self.labels.objectives.iter().zip(self.design.objectives()).map(value).collect();
        format!("The analyzed design has {}.", values.join(" and "))
    }

    /// A header, and each variable with its value and its slopes.
    pub(crate) fn slope_rows(&self) -> Vec<Vec<String>> {
        let slopes =
            self.labels.objectives.iter().map(|name| format!("slope of {}", cut(name, 30)));
        let header = ["variable".into(), "value".into()].into_iter().chain(slopes).collect();
        let rows = self.labels.point(&self.design.x).enumerate().map(|(j, (name, variable, x))| {
            let has_none = variable.choice(x).is_some() || variable.lower == variable.upper;
            let slope = |it: &Vec<f64>| if has_none { String::new() } else { or_unknown(it[j], 4) };
            [name.into(), shown_value(variable, x, 7)]
                .into_iter()
                .chain(self.slopes.objectives.iter().map(slope))
                .collect()
        });
        with_header(header, rows)
    }

    pub(crate) fn cost_sentences(&self) -> Vec<String> {
        let sentences = self.costs.iter().map(|cost| {
            let name = cut(&self.labels.constraints[cost.constraint], 80);
            match cost.per_unit {
                Ok(gain) => format!("Relaxing `{name}` would improve the objective by {} per unit, for small changes.", number(gain, 3)),
                Err(reason) => format!("`{name}` is active, but its cost cannot be estimated, because {reason}."),
            }
        });
        sentences.collect()
    }

    pub(crate) fn yield_sentences(&self, spread: &Spread) -> Vec<String> {
        let ([low, high], count) = (spread.interval().map(percent), spread.samples.len() as u64);
        let tolerance = |&(j, size): &(usize, f64)| {
            format!("{} ± {}", self.labels.variables[j], shown(size, 4))
        };
        let mut sentences = vec![
            format!(
                "The tolerances are {}.",
                spread.tolerances.iter().map(tolerance).collect::<Vec<_>>().join(", ")
            ),
            format!(
                "The yield is {}: {} of {} drawn within the tolerances met every constraint. Its 95% interval is {low} to {high}.",
                percent(spread.yield_share()),
                grouped(spread.passed as u64),
                counted(count, "design")
            ),
        ];
        if spread.failed > 0 {
            sentences.push(format!(
                "The yield counts {} as not meeting them.",
                counted(spread.failed as u64, "failed evaluation")
            ));
        }
        let skipped =
            spread.samples.iter().filter(|it| it.is_skipped(&self.labels.problem)).count();
        if skipped > 0 {
            sentences.push(format!(
                "Of them, {} broke a required constraint and had no evaluation.",
                grouped(skipped as u64)
            ));
        }
        let which = if skipped + spread.failed > 0 {
            "the designs that have a value"
        } else {
            "these designs"
        };
        for (name, outcome) in self.labels.objectives.iter().zip(&spread.objectives) {
            let (least, most, causes) = (
                or_unknown(outcome.least(), 6),
                or_unknown(outcome.most(), 6),
                self.causes(spread, outcome),
            );
            let causes = if causes.is_empty() {
                causes
            } else {
                format!(" Its variance comes mostly from {causes}.")
            };
            sentences.push(format!(
                "Over {which}, {} ranges from {least} to {most}.{causes}",
                cut(name, 60)
            ));
        }
        sentences
    }

    /// The variables that explain most of an outcome's variance, in order.
    fn causes(&self, spread: &Spread, outcome: &Outcome) -> String {
        let mut shares: Vec<_> =
            outcome.shares.iter().zip(&spread.tolerances).filter(|it| *it.0 >= NOTABLE).collect();
        shares.sort_by(|a, b| b.0.total_cmp(a.0));
        let words = |(share, (j, _)): &(&f64, &(usize, f64))| {
            format!("{} ({:.0}%)", self.labels.variables[*j], 100.0 * **share)
        };
        shares.iter().take(3).map(words).collect::<Vec<_>>().join(", ")
    }

    /// A header, and how each constraint fares within the tolerances.
    pub(crate) fn slack_rows(&self, spread: &Spread) -> Vec<Vec<String>> {
        let header = ["constraint", "slack", "worst slack", "broken in", "variance comes from"]
            .map(String::from);
        let rows = self.labels.slacks(&self.design.constraints).zip(&spread.slacks).map(
            |((name, slack), it)| {
                let broken = percent(it.negatives() as f64 / it.values.len() as f64);
                vec![
                    cut(name, 60),
                    shown(slack, 3),
                    or_unknown(it.least(), 3),
                    broken,
                    self.causes(spread, it),
                ]
            },
        );
        with_header(header.into(), rows)
    }

    pub(super) fn text(&self) -> String {
        let table = |rows: Vec<Vec<String>>| {
            let padded = |row: Vec<String>| row.into_iter().map(|cell| cell + " ").collect();
            aligned(&rows.into_iter().map(padded).collect::<Vec<_>>())
        };
        let mut parts =
            vec![self.headline(), table(self.slope_rows()), self.cost_sentences().join("\n")];
        match &self.spread {
            Some(spread) => parts.extend([self.yield_sentences(spread).join("\n"), table(self.slack_rows(spread))]),
            None => parts.push("For the yield, add --tolerance NAME=VALUE. For plots of the slices, add --report FILE.html.".into()),
        }
        parts.push(self.remarks.join("\n"));
        parts.retain(|part| !part.is_empty());
        parts.join("\n\n")
    }

    pub(super) fn json(&self) -> Value {
        let labels = &self.labels;
        let by_variable = |values: Vec<Value>| {
            labels.variables.iter().cloned().zip(values).collect::<Map<_, _>>()
        };
        let slopes = |row: &Vec<f64>| by_variable(row.iter().map(|&slope| json!(slope)).collect());
        let shares = |spread: &Spread, outcome: &Outcome| {
            let names = spread.tolerances.iter().map(|it| labels.variables[it.0].clone());
            names.zip(outcome.shares.iter().copied()).collect::<Value>()
        };
        let constraints = labels.slacks(&self.design.constraints).enumerate().map(|(k, (name, slack))| {
            let cost = self.costs.iter().find(|it| it.constraint == k);
            let mut fields = json!({ "constraint": name, "slack": slack, "cost": cost.and_then(|it| it.per_unit.ok()) });
            if let Some(spread) = &self.spread {
                fields["worst_slack"] = json!(spread.slacks[k].least());
                fields["variance_shares"] = shares(spread, &spread.slacks[k]);
            }
            fields
        });
        let slices = self.slices.iter().zip(&labels.variables).map(|(slice, name)| {
            let point = |it: &evo_journal::Entry| {
                json!({ "at": labels.point_json(&it.x)[name], "values": it.values, "feasible": it.score(&labels.problem).is_feasible() })
            };
            slice.iter().map(point).collect()
        });
        let mut fields = json!({
            "variables": labels.point_json(&self.design.x),
            "value": self.design.value,
            "slopes": slopes(&self.slopes.objectives[0]),
            "slices": by_variable(slices.collect()),
            "constraints": constraints.collect::<Value>(),
            "evaluations": self.evaluations,
            "remarks": self.remarks,
        });
        if labels.problem.objectives.is_some() {
            fields["values"] = json!(self.design.values);
            fields["slopes_by_objective"] = self.slopes.objectives.iter().map(slopes).collect();
        }
        if let Some(spread) = &self.spread {
            fields["yield"] = spread.yield_share().into();
            fields["yield_interval"] = json!(spread.interval());
            fields["samples"] = spread.samples.len().into();
            fields["failures"] = spread.failed.into();
            fields["variance_shares"] = shares(spread, &spread.objectives[0]);
        }
        fields
    }
}
