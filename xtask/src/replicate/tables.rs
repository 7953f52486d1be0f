//! The tables that people read: in the report, the terminal and the snapshots.

use evo_study::Winner;
use evo_study::report::{Cell, Table, Tone};

use super::chapter::Chapter;
use super::experiment::{AUTO, Finished, PAPER, by_problem, grouped};
use super::finding::Finding;
use super::matching::Match;
use super::published::STATISTICS;

/// Each test of a claim, with its figures and its verdict.
pub(crate) fn answers(chapter: &Chapter, finding: &Finding) -> Table {
    let verdict = (!chapter.is_quick).then_some("verdict");
    let mut table = Table::new(["test", "question", "figures"].into_iter().chain(verdict));
    for evidence in &finding.evidence {
        let words = [&evidence.label, evidence.question.heading(), &evidence.figures];
        let verdict = Cell::from(evidence.verdict().word()).toned(evidence.verdict().tone());
        table.row(words.map(Cell::from).into_iter().chain([verdict]));
    }
    table
}

/// How many published cells each reading matches.
pub(crate) fn matches_in_brief(chapter: &Chapter) -> Table {
    let mut table =
        Table::new(["our reading", "published cells", "we match", "we do better", "we do worse"]);
    for cells in grouped(&chapter.cells.study(PAPER), Finished::who) {
        let count = |wanted| cells.iter().filter(|cell| chapter.matched(cell).0 == wanted).count();
        let counts = [
            cells.len() - count(Match::Unpublished),
            count(Match::Within),
            count(Match::Better),
            count(Match::Worse),
        ];
        if counts[0] > 0 {
            table.row([cells[0].who().title().into()].into_iter().chain(counts.map(Cell::from)));
        }
    }
    table
}

pub(crate) fn match_counts(chapters: &[Chapter]) -> Table {
    let mut table = Table::new([
        "paper",
        "algorithm",
        "reading",
        "match",
        "resampled",
        "strict",
        "better",
        "worse",
        "unpublished",
        "rivals' cells",
        "matched",
        "strictly",
    ]);
    for chapter in chapters {
        for cells in grouped(&chapter.cells.study(PAPER), Finished::who) {
            let own: Vec<_> = cells.iter().map(|cell| chapter.matched(cell)).collect();
            let rivals: Vec<_> =
                cells.iter().flat_map(|cell| chapter.matched_with_rivals(cell)).collect();
            let count = |all: &[(Match, bool)], wanted| {
                Cell::from(all.iter().filter(|it| it.0 == wanted).count())
            };
            let strict = |all: &[(Match, bool)]| Cell::from(all.iter().filter(|it| it.1).count());
            let (least, most) = chapter.range_of_matches(&cells);
            table.row([
                chapter.paper.name.into(),
                cells[0].who().0.into(),
                cells[0].who().1.into(),
                count(&own, Match::Within),
                format!("{least:.0} to {most:.0}").into(),
                strict(&own),
                count(&own, Match::Better),
                count(&own, Match::Worse),
                count(&own, Match::Unpublished),
                rivals.len().into(),
                count(&rivals, Match::Within),
                strict(&rivals),
            ]);
        }
    }
    table
}

pub(crate) fn comparisons(chapter: &Chapter, finding: &Finding) -> Table {
    let mut table = Table::new([
        "test",
        "question",
        "function",
        "variables",
        "budget",
        "measure",
        "median of the first",
        "of the second",
        "A12",
        "p (Holm)",
        "better",
    ]);
    for evidence in &finding.evidence {
        for comparison in &evidence.comparisons {
            let subject = &chapter.cells.0[comparison.pair[0]];
            let (winner, tone) = match comparison.result.winner {
                Winner::First => ("first", Tone::Good),
                Winner::Second => ("second", Tone::Bad),
                Winner::Neither => ("neither", Tone::Plain),
            };
            table.row([
                evidence.label.as_str().into(),
                evidence.question.heading().into(),
                subject.function().into(),
                subject.dimension().into(),
                subject.sample.budget.into(),
                comparison.measure.name().into(),
                comparison.medians[0].into(),
                comparison.medians[1].into(),
                Cell::number(comparison.result.a12, 2),
                Cell::number(comparison.result.p, 2),
                Cell::from(winner).toned(tone),
            ]);
        }
    }
    table
}

/// Each statistic that the paper gives, beside ours; the one that its rule uses comes first.
pub(crate) fn side_by_side(chapter: &Chapter, cells: &[&Finished]) -> Table {
    let ruling = chapter.paper.statistic;
    let is_given = |i: usize| {
        cells.iter().flat_map(|cell| &cell.published).any(|row| !row.printed()[i].is_empty())
    };
    let none_given = !(0..5).any(is_given);
    let others = (0..5).filter(|&i| i != ruling && (none_given || is_given(i)));
    let shown: Vec<usize> = [ruling].into_iter().chain(others).collect();
    let with_ratio = is_given(ruling) && STATISTICS[ruling] != "mean";

    let mut header = ["function", "D", "algorithm", "outcome"].map(String::from).to_vec();
    for &i in &shown {
        header.extend(is_given(i).then(|| format!("paper's {}", STATISTICS[i])));
        header.push(format!("our {}", STATISTICS[i]));
        header.extend((i == ruling && with_ratio).then(|| "ours / paper's".into()));
    }
    let mut table = Table::new(header.into_iter().chain(["evaluations".into()]));
    for cell in cells {
        let ((verdict, is_strict), ours) = (chapter.matched(cell), cell.sample.figures());
        let theirs = cell.published.as_ref().map_or([f64::NAN; 5], |row| row.figures());
        let tone = match verdict {
            Match::Within => Tone::Good,
            Match::Better => Tone::Mixed,
            Match::Worse => Tone::Bad,
            Match::Unpublished => Tone::Plain,
        };
        let verdict =
            Cell::from(if is_strict { "strict match".into() } else { verdict.to_string() })
                .toned(tone);
        let mut row = vec![
            cell.function().into(),
            cell.dimension().into(),
            cell.who().to_string().into(),
            verdict,
        ];
        for &i in &shown {
            let near_zero = cell.sample.task.optimum() == Some(0.0) || STATISTICS[i] == "sd";
            let digits = if near_zero { 3 } else { 7 };
            let printed = cell.published.as_ref().map_or("", |row| row.printed()[i]);
            row.extend(is_given(i).then(|| Cell::number(theirs[i], significant_digits(printed))));
            row.push(Cell::number(ours[i], digits));
            row.extend((i == ruling && with_ratio).then(|| Cell::number(ours[i] / theirs[i], 2)));
        }
        table.row(row.into_iter().chain([cell.evaluations().into()]));
    }
    table
}

fn significant_digits(printed: &str) -> usize {
    let digits = printed.chars().take_while(|&c| c != 'e').filter(char::is_ascii_digit);
    digits.skip_while(|&c| c == '0').count()
}

pub(crate) fn audits(chapters: &[Chapter]) -> Table {
    let mut table = Table::new(["paper", "algorithm", "centre bias", "structural bias"]);
    for (chapter, (who, audit)) in
        chapters.iter().flat_map(|c| c.audits.iter().map(move |audit| (c, audit)))
    {
        let finding = |text: String, found| {
            Cell::from(text).toned(if found { Tone::Bad } else { Tone::Plain })
        };
        let findings = [
            finding(audit.centre_finding(), audit.centre_bias),
            finding(audit.structural_finding(), audit.structural_bias),
        ];
        table.row([chapter.paper.name.into(), who.to_string().into()].into_iter().chain(findings));
    }
    table
}

pub(crate) fn auto_beside_best(chapter: &Chapter) -> Table {
    let names = [
        "function",
        "D",
        "auto's median error",
        "evaluations",
        "runs solved",
        "best of the paper",
        "its median error",
        "its evaluations",
    ];
    let mut table = Table::new(names);
    for cells in by_problem(&[chapter.cells.study(AUTO), chapter.cells.study(PAPER)].concat()) {
        let best = cells[1..].iter().min_by(|a, b| a.median_error().total_cmp(&b.median_error()));
        let (auto, solved) = (
            cells[0],
            format!("{} of {}", cells[0].sample.successes(), cells[0].sample.records.len()),
        );
        let ours = [
            auto.function().into(),
            auto.dimension().into(),
            auto.median_error().into(),
            auto.evaluations().into(),
            solved.into(),
        ];
        let theirs = best.map(|best| {
            [best.who().to_string().into(), best.median_error().into(), best.evaluations().into()]
        });
        table.row(ours.into_iter().chain(theirs.into_iter().flatten()));
    }
    table
}

/// Every experiment that is not the paper's own. Those of `auto` are included only if `with_auto`.
pub(crate) fn further_studies(chapters: &[Chapter], with_auto: bool) -> Table {
    let is_listed = |study| study != PAPER && (with_auto || study != AUTO);
    let names = [
        "paper",
        "study",
        "algorithm",
        "reading",
        "setting",
        "function",
        "dimension",
        "runs",
        "evaluations",
        "successes",
    ];
    let mut table = Table::new(names.into_iter().chain(STATISTICS));
    for chapter in chapters {
        for cell in chapter.cells.0.iter().filter(|cell| is_listed(cell.experiment.study)) {
            let labels = [chapter.paper.key, cell.experiment.study, cell.who().0, cell.who().1]
                .map(Cell::from);
            let terms = [
                cell.experiment.setting.unwrap_or(f64::NAN).into(),
                cell.function().into(),
                cell.dimension().into(),
            ];
            let counts = [
                cell.sample.records.len().into(),
                cell.evaluations().into(),
                cell.sample.successes().into(),
            ];
            let figures = cell.sample.figures().map(|figure| Cell::number(figure, 6));
            table.row(labels.into_iter().chain(terms).chain(counts).chain(figures));
        }
    }
    table
}
