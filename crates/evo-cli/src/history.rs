//! A bounded sample of a run's evaluations, and the page that shows it.

use anyhow::Result;
use evo_core::{Problem, Score};
use evo_study::report::{Axis, Cell, Chart, Curve, Page, Table};

use crate::summary::Summary;

const MOST_POINTS: usize = 1000;
const MOST_PLOTTED: usize = 48;

pub(crate) struct History {
    problem: Problem,
    count: u64,
    /// Every `stride`-th evaluation: its number, its score and its first variables.
    samples: Vec<(u64, Score, Vec<f64>)>,
    stride: u64,
    /// The better and better scores, with their numbers.
    records: Vec<(u64, Score)>,
}

impl History {
    pub(crate) fn new(problem: &Problem) -> Self {
        Self {
            problem: problem.clone(),
            count: 0,
            samples: Vec::new(),
            stride: 1,
            records: Vec::new(),
        }
    }

    fn sign(&self) -> f64 {
        if self.problem.maximize { -1.0 } else { 1.0 }
    }

    pub(crate) fn add(&mut self, x: &[f64], value: f64, constraints: &[f64]) {
        self.count += 1;
        let score =
            Score::new(self.sign() * value, self.problem.constraints.violation(constraints));
        if score < self.records.last().map_or(Score::FAILED, |record| record.1) {
            // Of records under 1% apart, the later one will do.
            if matches!(self.records[..], [.., (before, _), _] if self.count - before <= before / 100)
            {
                self.records.pop();
            }
            self.records.push((self.count, score));
        }
        if self.count.is_multiple_of(self.stride) {
            self.samples.push((self.count, score, x.iter().take(MOST_PLOTTED).copied().collect()));
        }
        if self.samples.len() > MOST_POINTS {
            self.stride *= 2;
            self.samples.retain(|sample| sample.0.is_multiple_of(self.stride));
        }
    }

    pub(crate) fn page(&self, summary: &Summary) -> Result<String> {
        let mut page = Page::new(summary.headline());
        for (header, rows) in [
            (["variable", "value", ""], summary.variable_rows()),
            (["constraint", "slack", ""], summary.constraint_rows()),
        ] {
            let mut table = Table::new(header);
            rows.into_iter().for_each(|row| table.row(row.map(Cell::from)));
            if !table.is_empty() {
                page.table(&table);
            }
        }
        page.list(summary.closing());
        page.section("Convergence").charts(&self.convergence())?;
        page.section("Where each variable was sampled");
        page.text(format!(
            "One evaluation in {} is shown, for up to {MOST_PLOTTED} variables.",
            self.stride
        ));
        page.charts(&self.sample_maps(&summary.best.x))?;
        Ok(page.to_html()?)
    }

    fn convergence(&self) -> Vec<Chart> {
        let Some(&(_, last)) = self.records.last() else { return Vec::new() };
        let chart = |title: &str, y: Axis, feasible: bool, height: &dyn Fn(Score) -> f64| {
            let records = self
                .records
                .iter()
                .copied()
                .chain([(self.count, last)])
                .filter(|(_, score)| score.is_feasible() == feasible);
            let points: Vec<(f64, f64)> =
                records.map(|(number, score)| (number as f64, height(score))).collect();
            (!points.is_empty())
                .then(|| Chart::new(title, Axis::log("evaluations"), y, [Curve::steps("", points)]))
        };
        let charts = [
            chart("The best feasible value", Axis::linear("value"), true, &|score| {
                self.sign() * score.value()
            }),
            chart("Its distance from the final one", Axis::log("distance"), true, &|score| {
                score.gap_to(last)
            }),
            chart(
                "The least violation, until feasible",
                Axis::log("violation"),
                false,
                &Score::violation,
            ),
        ];
        charts.into_iter().flatten().collect()
    }

    fn sample_maps(&self, best: &[f64]) -> Vec<Chart> {
        let chart = |(j, (variable, &best)): (usize, (&evo_core::Variable, &f64))| {
            let dots = |label, is: fn(Score) -> bool| {
                let points: Vec<_> =
                    self.samples.iter().filter(|s| is(s.1)).map(|s| (s.0 as f64, s.2[j])).collect();
                Curve::dots(if points.is_empty() { "" } else { label }, points)
            };
            let curves = [
                Curve::line("best", vec![(0.0, best), (self.count as f64, best)]),
                dots("infeasible", |score| !score.is_feasible() && !score.is_failed()),
                dots("feasible", Score::is_feasible),
                dots("failed", Score::is_failed),
            ];
            let y = if variable.log { Axis::log("value") } else { Axis::linear("value") };
            Chart::new(
                variable.name.clone().unwrap_or_default(),
                Axis::linear("evaluations"),
                y.from_to(variable.lower, variable.upper),
                curves,
            )
        };
        self.problem.variables.iter().zip(best).take(MOST_PLOTTED).enumerate().map(chart).collect()
    }
}
