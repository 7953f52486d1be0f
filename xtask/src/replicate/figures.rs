//! The report under construction, and the plots and tables that several papers share.

use anyhow::Result;
use evo_study::report::{Axis, Chart, Page, Table};

use super::experiment::{Finished, by_problem, grouped};

/// The report under construction: the page, and each plot with its file name.
pub(crate) struct Report {
    pub(crate) page: Page,
    pub(crate) figures: Vec<(String, String)>,
}

impl Report {
    /// Adds a figure, unless a quick run left it without data.
    pub(crate) fn figure(
        &mut self,
        name: &str,
        heading: &str,
        caption: &str,
        charts: &[Chart],
    ) -> Result<()> {
        if !charts.is_empty() {
            self.page.heading(heading).text(caption).charts(charts)?;
        }
        self.keep_images(name, charts)
    }

    /// Keeps each plot as a file of its own.
    pub(crate) fn keep_images(&mut self, name: &str, charts: &[Chart]) -> Result<()> {
        for (chart, number) in charts.iter().zip(1..) {
            self.figures.push((format!("{name}-{number}.svg"), chart.to_svg()?));
        }
        Ok(())
    }
}

/// For each problem, the convergence of its cells.
pub(crate) fn convergence(cells: &[&Finished], x: &Axis) -> Vec<Chart> {
    let chart = |cells: &Vec<&Finished>| {
        let title = format!("{}, {}-D", cells[0].function(), cells[0].dimension());
        let curves = cells.iter().map(|cell| cell.sample.convergence(&cell.who().to_string()));
        Chart::new(title, x.clone(), Axis::log("median error"), curves)
    };
    by_problem(cells).iter().map(chart).collect()
}

/// A row for each problem, and a column for each algorithm.
pub(crate) fn median_errors(cells: &[&Finished]) -> Table {
    let columns: Vec<_> =
        grouped(cells, Finished::who).iter().map(|cells| cells[0].who()).collect();
    let names = columns.iter().map(ToString::to_string);
    let mut table =
        Table::new(["function", "D", "budget"].map(String::from).into_iter().chain(names));
    for cells in by_problem(cells) {
        let error = |who| {
            cells
                .iter()
                .find(|cell| cell.who() == who)
                .map_or(f64::NAN, |cell| cell.median_error())
                .into()
        };
        let problem = [
            cells[0].function().into(),
            cells[0].dimension().into(),
            cells[0].sample.budget.into(),
        ];
        table.row(problem.into_iter().chain(columns.iter().copied().map(error)));
    }
    table
}
