//! What is particular to each paper: its experiments, claims and figures.

mod cao;
mod gao;
mod saxena;
mod zeng;
mod zhao;

use super::paper::Paper;

pub(crate) const PAPERS: [&Paper; 5] =
    [&cao::CAO, &gao::GAO, &zeng::ZENG, &saxena::SAXENA, &zhao::ZHAO];

#[test]
fn every_published_row_is_there_with_the_figure_that_its_rule_needs() {
    for (paper, rows) in PAPERS.into_iter().zip([72, 24, 83, 3, 0]) {
        let published = super::published::Published::read(paper.tables).unwrap();
        assert_eq!(published.len(), rows, "{}", paper.key);
        assert!(published.iter().all(|row| row.figures()[paper.statistic].is_finite()));
    }
}
