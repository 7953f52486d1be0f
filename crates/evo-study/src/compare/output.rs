//! The page and the files of a study.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Component, Path};

use sha2::{Digest, Sha256};

use super::store::io_error;
use super::{Results, ioh};
use crate::report::{Axis, Chart, Page, number};
use crate::task::Source;
use crate::{Error, Sample};

/// Lists the files written, so that the next write can remove those that are out of date.
const MANIFEST: &str = ".evo-files";

impl Results {
    /// Writes the report to `folder`: `index.html`, the tables as CSV, Markdown and LaTeX, the
    /// plots as SVG, and logs in IOHprofiler's format.
    ///
    /// It returns an error rather than overwrite a file that evo did not write, or that has been
    /// edited since.
    pub fn write(&self, folder: &Path) -> Result<(), Error> {
        let (convergence, ecdfs) = (self.convergence(), self.ecdfs());
        let mut files = vec![
            ("index.html".into(), self.page(&convergence, &ecdfs)?.to_html()?),
            ("runs.csv".into(), self.runs().to_csv()?),
        ];
        for (name, table) in [
            ("medians", self.medians()),
            ("summary", self.summary()),
            ("ranks", self.ranks()),
            ("pairs", self.tests_across()),
            ("tests", self.tests_per_task()),
        ] {
            let forms =
                [("csv", table.to_csv()?), ("md", table.to_markdown()), ("tex", table.to_latex())];
            files.extend(forms.map(|(ending, text)| (format!("{name}.{ending}"), text)));
        }
        for (kind, charts) in [("convergence", &convergence), ("ecdf", &ecdfs)] {
            for (chart, number) in charts.iter().zip(1..) {
                files.push((format!("figures/{kind}-{number}.svg"), chart.to_svg()?));
            }
        }
        files.extend(ioh::files(self));
        replace_files(folder, &files)
    }

    fn convergence(&self) -> Vec<Chart> {
        let chart = |row: &[Sample]| {
            let task = &row[0].task;
            let y = if task.optimum().is_some() {
                Axis::log("error")
            } else if task.problem().objectives.is_some() {
                Axis::linear("hypervolume")
            } else {
                Axis::linear("best value")
            };
            let curves =
                row.iter().zip(self.labels()).map(|(sample, label)| match task.optimum() {
                    Some(_) => sample.convergence(label),
                    // The first values would flatten the rest on a linear axis.
                    None => sample.convergence(label).starting_at(sample.budget as f64 / 20.0),
                });
            Chart::new(
                format!("{}, {}-D", task.label(), task.dimension()),
                Axis::linear("evaluations"),
                y,
                curves,
            )
        };
        self.samples().map(chart).collect()
    }

    fn ecdfs(&self) -> Vec<Chart> {
        let known = || self.samples().filter(|row| row[0].task.optimum().is_some());
        let chart = |dimension: usize| {
            let rows: Vec<&[Sample]> =
                known().filter(|row| row[0].task.dimension() == dimension).collect();
            let curve = |(index, label)| {
                Sample::ecdf(label, &rows.iter().map(|row| &row[index]).collect::<Vec<_>>())
            };
            let title = format!(
                "{dimension}-D, {} problem{}",
                rows.len(),
                if rows.len() == 1 { "" } else { "s" }
            );
            Chart::new(
                title,
                Axis::log("evaluations"),
                Axis::linear("share of targets reached").from_to(0.0, 1.0),
                self.labels().enumerate().map(curve),
            )
        };
        known()
            .map(|row| row[0].task.dimension())
            .collect::<BTreeSet<_>>()
            .into_iter()
            .map(chart)
            .collect()
    }

    fn page(&self, convergence: &[Chart], ecdfs: &[Chart]) -> Result<Page, Error> {
        let firsts = || self.samples().map(|row| &row[0]);
        let moved = |is: fn(bool, bool) -> bool| {
            let counts = |sample: &&Sample| match &sample.task.source {
                Source::Function { shifted, rotated, .. } => is(*shifted, *rotated),
                Source::Several(several) => is(several.shifted, false),
                Source::Own(_) => false,
            };
            firsts().filter(counts).count()
        };
        let runs = firsts().next().map_or(0, |sample| sample.records.len());
        let mut page = Page::new("A comparison of optimizers");
        page.list(self.conclusion()).contents();
        page.section("Results");
        page.text("The median error at the end of a run, or the median value where the optimum is unknown. Marked are those that no other algorithm beats significantly.");
        page.table(&self.medians());
        page.folded_table(
            "Best, median, mean, worst, SD, success rate and expected running time",
            &self.summary(),
        );
        page.section("Tests");
        page.text(format!(
            "Friedman's test of the ranks of the medians gives p = {}.",
            number(self.friedman_p, 2)
        ));
        page.table(&self.ranks());
        page.text("Each pair across all problems, and on how many single problems the first won, tied and lost:");
        page.table(&self.tests_across())
            .folded_table("Each pair on each problem", &self.tests_per_task());
        if !ecdfs.is_empty() {
            page.section("Targets reached");
            page.text("The share of all runs and targets that is reached. The targets are errors from 1e2 to 1e-8, five a decade.").charts(ecdfs)?;
        }
        page.section("Convergence");
        page.text("The median over the runs, with the band between the quartiles. An error of 0 lies on the lower edge.").charts(convergence)?;
        page.section("Method").list([
            format!(
                "Every algorithm had {runs} run{} on each problem, with the same budget and seeds. \
                 Problems shifted anew for each seed: {} of {}. Problems rotated: {}.",
                if runs == 1 { "" } else { "s" },
                moved(|shifted, _| shifted),
                firsts().count(),
                moved(|_, rotated| rotated)
            ),
            "A run succeeds if it comes within the tolerance of the optimum, and such runs count as equal. A run without a feasible point ranks last.".into(),
            "On each problem: the two-sided Mann-Whitney test, with Holm's correction over all pairs and problems. A12 is the chance that a run of the first beats a run of the second.".into(),
            "Across problems: Friedman's test and then Wilcoxon's signed-rank test of the median errors, with Holm's correction over all pairs. The level is 0.05 throughout.".into(),
            "The expected running time (ert) is the evaluations that all runs spent before succeeding, divided by the successes.".into(),
        ]);
        Ok(page)
    }
}

fn checksum(bytes: &[u8]) -> String {
    Sha256::digest(bytes)[..8].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Writes the `files`, and removes earlier output that is not among them. It only replaces or
/// removes files that the manifest lists and that nobody has edited.
fn replace_files(folder: &Path, files: &[(String, String)]) -> Result<(), Error> {
    let manifest = fs::read_to_string(folder.join(MANIFEST)).unwrap_or_default();
    // A line has no checksum if an older release wrote it, or if writing was interrupted.
    let earlier: BTreeMap<&str, &str> =
        manifest.lines().map(|line| line.split_once('\t').unwrap_or((line, ""))).collect();
    let is_ours = |name: &str| {
        let is_unedited = |sum| fs::read(folder.join(name)).is_ok_and(|now| checksum(&now) == sum);
        earlier.get(name).is_some_and(|&sum| sum.is_empty() || is_unedited(sum))
    };
    for (name, text) in files {
        let path = folder.join(name);
        let is_same = || fs::read(&path).is_ok_and(|now| now == text.as_bytes());
        if path.exists() && !is_ours(name) && !is_same() {
            return Err(Error::Study(format!(
                "the results would overwrite {}, which evo did not write or which was edited since; move it away and run the study again",
                path.display()
            )));
        }
    }
    let may_be_stale = |name: &&Path| {
        (name.starts_with("figures") || name.starts_with("ioh"))
            && name.components().all(|part| matches!(part, Component::Normal(_)))
    };
    for name in earlier.keys().filter(|name| is_ours(name)).map(Path::new).filter(may_be_stale) {
        let _ = fs::remove_file(folder.join(name));
        // This removes a folder only if it is now empty.
        let _ = name
            .ancestors()
            .skip(1)
            .take(2)
            .filter(|inner| inner.parent().is_some())
            .try_for_each(|inner| fs::remove_dir(folder.join(inner)));
    }
    // Write the checksums last, so that a file truncated by a crash still counts as ours.
    let names = files.iter().map(|(name, _)| format!("{name}\n"));
    let sums = files.iter().map(|(name, text)| format!("{name}\t{}\n", checksum(text.as_bytes())));
    let [first, last] = [names.collect(), sums.collect()].map(|text| (MANIFEST.to_string(), text));
    for (name, text) in [&first].into_iter().chain(files).chain([&last]) {
        let path = folder.join(name);
        fs::create_dir_all(path.parent().unwrap_or(folder))
            .and_then(|()| fs::write(&path, text))
            .map_err(io_error(&path))?;
    }
    Ok(())
}
