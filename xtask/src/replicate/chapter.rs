//! One paper's results, and its section of the report.

use anyhow::Result;
use evo_study::Audit;
use evo_study::report::{Axis, Chart, Page};
use serde::Deserialize;

use super::claim::{Claim, Evidence};
use super::experiment::{Finished, PAPER, SHIFTED, Who};
use super::papers::Paper;
use super::tables;
use super::verdict::{Ours, Verdict};

/// The prose about a paper, from xtask/data.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Notes {
    pub(crate) title: String,
    citation: String,
    says: Vec<String>,
    rule: String,
    claims: String,
    chose: Vec<String>,
    misprints: Vec<String>,
    omitted: String,
}

pub(crate) struct Chapter {
    pub(crate) paper: &'static Paper,
    pub(crate) notes: Notes,
    pub(crate) finished: Vec<Finished>,
    pub(crate) audits: Vec<(Who, Audit)>,
    pub(crate) evidence: Vec<(&'static Claim, [Evidence; 2])>,
}

/// The report as it is written: the page, and each plot by its file name.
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
        for (chart, number) in charts.iter().zip(1..) {
            self.figures.push((format!("{name}-{number}.svg"), chart.to_svg()?));
        }
        Ok(())
    }
}

impl Chapter {
    pub(crate) fn new(
        paper: &'static Paper,
        finished: Vec<Finished>,
        audits: Vec<(Who, Audit)>,
    ) -> Result<Self> {
        let evidence = paper.claims.iter().map(|claim| (claim, claim.test(&finished))).collect();
        Ok(Self { paper, notes: toml::from_str(paper.notes)?, finished, audits, evidence })
    }

    pub(crate) fn study(&self, study: &str) -> Vec<&Finished> {
        self.finished.iter().filter(|cell| cell.experiment.study == study).collect()
    }

    pub(crate) fn verdict(&self, cell: &Finished) -> Verdict {
        let ours =
            Ours { figures: cell.sample.figures(), error: &|value| cell.sample.task.error(value) };
        cell.published
            .as_ref()
            .map_or(Verdict::Unpublished, |published| (self.paper.rule)(published, &ours))
    }

    pub(crate) fn write(&self, report: &mut Report) -> Result<()> {
        let (notes, page) = (&self.notes, &mut report.page);
        page.section(&notes.title).text(&notes.citation);
        page.heading("What the paper says").list(&notes.says);
        page.heading("What we chose").list(&notes.chose);

        page.heading("Its claims, tested").text(&notes.claims);
        for (claim, evidence) in &self.evidence {
            for (place, evidence) in ["on its problems", "shifted"].iter().zip(evidence) {
                let summary = format!("{}, {place} ({})", claim.text, evidence.summary().0);
                page.folded_table(summary, &tables::comparisons(self, claim, evidence));
            }
        }

        page.heading("Its numbers beside ours").text(&notes.rule);
        let cells = self.study(PAPER);
        let mut numbers: Vec<&str> = cells.iter().map(|cell| table_number(cell)).collect();
        numbers.sort_unstable();
        numbers.dedup();
        for number in numbers {
            let rows: Vec<&Finished> =
                cells.iter().copied().filter(|cell| table_number(cell) == number).collect();
            if !number.is_empty() {
                page.text(format!("The paper's Table {number}:"));
            }
            page.table(&tables::side_by_side(self, &rows));
        }

        (self.paper.figures)(self, report)?;
        let page = &mut report.page;
        page.heading("Median errors with the optimum shifted");
        page.table(&tables::median_errors(&self.study(SHIFTED)));
        page.heading("Audit: do they lean to the centre?")
            .table(&tables::audits(std::slice::from_ref(self)));
        page.heading("Our default solver on its problems");
        page.text("auto is no part of the paper. Beside it stands the paper's cell with the least median error, at that cell's own budget.");
        page.table(&tables::auto_beside_best(self));
        page.heading("Misprints and gaps").list(&notes.misprints).text(&notes.omitted);
        Ok(())
    }
}

fn table_number(cell: &Finished) -> &str {
    cell.published.as_ref().map_or("", |published| &published.table)
}

/// The cells of each problem, in their order.
pub(crate) fn by_problem<'a>(cells: &[&'a Finished]) -> Vec<Vec<&'a Finished>> {
    grouped(cells, |cell| (cell.function(), cell.dimension()))
}

/// Groups of cells with an equal key, in the order in which the keys first appear.
pub(crate) fn grouped<'a, K: PartialEq>(
    cells: &[&'a Finished],
    key: impl Fn(&'a Finished) -> K,
) -> Vec<Vec<&'a Finished>> {
    let mut groups: Vec<Vec<&Finished>> = Vec::new();
    for &cell in cells {
        match groups.iter_mut().find(|group| key(group[0]) == key(cell)) {
            Some(group) => group.push(cell),
            None => groups.push(vec![cell]),
        }
    }
    groups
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
