//! The tables that people read: in the report, the terminal and the snapshots.

use evo_study::Winner;
use evo_study::report::{Cell, Table, Tone};

use super::chapter::{Chapter, by_problem, grouped};
use super::claim::{Claim, Evidence, Kind};
use super::experiment::{AUTO, Finished, PAPER};
use super::published::STATISTICS;
use super::verdict::Verdict;

pub(crate) fn claims(chapters: &[Chapter]) -> Table {
    let mut table =
        Table::new(["paper", "claim", "on its own problems", "with the optimum shifted"]);
    for chapter in chapters {
        for (claim, evidence) in &chapter.evidence {
            let verdicts = evidence
                .iter()
                .map(Evidence::summary)
                .map(|(text, tone)| Cell::from(text).toned(tone));
            table.row([chapter.paper.name.into(), claim.text.into()].into_iter().chain(verdicts));
        }
    }
    table
}

pub(crate) fn verdict_counts(chapters: &[Chapter]) -> Table {
    let mut table =
        Table::new(["paper", "algorithm", "reading", "match", "better", "worse", "unpublished"]);
    for chapter in chapters {
        for cells in grouped(&chapter.study(PAPER), Finished::who) {
            let count = |verdict| {
                cells.iter().filter(|cell| chapter.verdict(cell) == verdict).count().into()
            };
            let counts =
                [Verdict::Match, Verdict::Better, Verdict::Worse, Verdict::Unpublished].map(count);
            table.row(
                [chapter.paper.name, cells[0].who().0, cells[0].who().1]
                    .map(Cell::from)
                    .into_iter()
                    .chain(counts),
            );
        }
    }
    table
}

pub(crate) fn comparisons(chapter: &Chapter, claim: &Claim, evidence: &Evidence) -> Table {
    let measure = if claim.kind == Kind::Faster { "median evaluations" } else { "median error" };
    let mut table = Table::new([
        "function", "D", "budget", "first", measure, "second", measure, "A12", "p (Holm)", "better",
    ]);
    for comparison in &evidence.comparisons {
        let [hero, rival] = comparison.pair.map(|index| &chapter.finished[index]);
        let (winner, tone) = match comparison.result.winner {
            Winner::First => ("first", Tone::Good),
            Winner::Second => ("second", Tone::Bad),
            Winner::Neither => ("neither", Tone::Plain),
        };
        table.row([
            hero.function().into(),
            hero.dimension().into(),
            hero.sample.budget.into(),
            hero.who().to_string().into(),
            comparison.medians[0].into(),
            rival.who().to_string().into(),
            comparison.medians[1].into(),
            Cell::number(comparison.result.a12, 2),
            Cell::number(comparison.result.p, 2),
            Cell::from(winner).toned(tone),
        ]);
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

    let mut header = ["function", "D", "algorithm", "verdict"].map(String::from).to_vec();
    for &i in &shown {
        header.extend(is_given(i).then(|| format!("paper's {}", STATISTICS[i])));
        header.push(format!("our {}", STATISTICS[i]));
        header.extend((i == ruling && with_ratio).then(|| "ours / paper's".into()));
    }
    let mut table = Table::new(header.into_iter().chain(["evaluations".into()]));
    for cell in cells {
        let (verdict, ours) = (chapter.verdict(cell), cell.sample.figures());
        let theirs = cell.published.as_ref().map_or([f64::NAN; 5], |row| row.figures());
        let tone = match verdict {
            Verdict::Match => Tone::Good,
            Verdict::Better => Tone::Mixed,
            Verdict::Worse => Tone::Bad,
            Verdict::Unpublished => Tone::Plain,
        };
        let verdict = Cell::from(verdict.to_string()).toned(tone);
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
    for cells in by_problem(&[chapter.study(AUTO), chapter.study(PAPER)].concat()) {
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

/// Every experiment that is not the paper's own.
pub(crate) fn further_studies(chapters: &[Chapter]) -> Table {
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
        for cell in chapter.finished.iter().filter(|cell| cell.experiment.study != PAPER) {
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
