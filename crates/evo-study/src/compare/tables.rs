use evo_core::stats::quantile;

use super::Results;
use crate::report::{Cell, Table, Tone};
use crate::{Sample, Winner};

fn problem(sample: &Sample) -> [Cell; 2] {
    [sample.task.label().into(), sample.task.dimension().into()]
}

impl Results {
    /// The main table for a paper: each algorithm's median error on each problem, or its median
    /// value where the optimum is unknown.
    ///
    /// A cell is highlighted if no other algorithm is significantly better on that problem. Nothing
    /// is highlighted if there are too few runs to tell.
    pub fn medians(&self) -> Table {
        let mut table = Table::new(["problem", "D"].into_iter().chain(self.labels()));
        let has_too_few_runs = self.too_few_runs().is_some();
        for (row, tests) in self.samples().zip(self.per_task.chunks(self.pairs.len())) {
            let mut beaten = vec![has_too_few_runs; row.len()];
            for (&[first, second], test) in self.pairs.iter().zip(tests) {
                beaten[first] |= test.winner == Winner::Second;
                beaten[second] |= test.winner == Winner::First;
            }
            let median = |(sample, beaten): (&Sample, bool)| {
                let cell = match sample.task.optimum() {
                    Some(_) => quantile(&sample.errors(), 0.5).unwrap_or(f64::NAN).into(),
                    None => Cell::number(sample.figures()[1], 6),
                };
                cell.toned(if beaten { Tone::Plain } else { Tone::Good })
            };
            table.row(problem(&row[0]).into_iter().chain(row.iter().zip(beaten).map(median)));
        }
        table
    }

    /// A row for each problem and algorithm: the final values, the success rate, and the expected
    /// running time.
    pub fn summary(&self) -> Table {
        let names = [
            "problem",
            "dimension",
            "algorithm",
            "runs",
            "budget",
            "best",
            "median",
            "mean",
            "worst",
            "sd",
            "feasible",
            "success_rate",
            "ert",
        ];
        let mut table = Table::new(names);
        for (sample, label) in self.samples().flat_map(|row| row.iter().zip(self.labels())) {
            let (runs, feasible) = (
                sample.records.len(),
                sample.records.iter().filter(|run| !run.best().is_nan()).count(),
            );
            let known = |figure: f64| sample.task.optimum().map_or(f64::NAN, |_| figure).into();
            let figures = sample.figures().map(|figure| Cell::number(figure, 5));
            let success = [
                feasible.into(),
                known(sample.successes() as f64 / runs as f64),
                known(sample.expected_running_time()),
            ];
            let terms = [label.into(), runs.into(), sample.budget.into()];
            table.row(problem(sample).into_iter().chain(terms).chain(figures).chain(success));
        }
        table
    }

    pub(super) fn ranks(&self) -> Table {
        let mut table = Table::new(["algorithm", "mean_rank", "parameters"]);
        for index in self.ranking() {
            table.row([
                self.label(index).into(),
                self.mean_ranks[index].into(),
                self.algorithms[index].1.as_str().into(),
            ]);
        }
        table
    }

    fn better(&self, [first, second]: [usize; 2], winner: Winner) -> Cell {
        match winner {
            Winner::First => self.label(first).into(),
            Winner::Second => self.label(second).into(),
            Winner::Neither => "no significant difference".into(),
        }
    }

    pub(super) fn tests_across(&self) -> Table {
        let mut table = Table::new(["first", "second", "better", "p_holm", "won", "tied", "lost"]);
        for (index, (&pair, &(p, winner))) in self.pairs.iter().zip(&self.across).enumerate() {
            let verdict = [self.better(pair, winner), Cell::number(p, 2)];
            table.row(
                pair.map(|a| self.label(a).into())
                    .into_iter()
                    .chain(verdict)
                    .chain(self.tally(index).map(Cell::from)),
            );
        }
        table
    }

    pub(super) fn tests_per_task(&self) -> Table {
        let mut table =
            Table::new(["problem", "dimension", "first", "second", "better", "a12", "p", "p_holm"]);
        for (row, tests) in self.samples().zip(self.per_task.chunks(self.pairs.len())) {
            for (&pair, test) in self.pairs.iter().zip(tests) {
                let names = [
                    self.label(pair[0]).into(),
                    self.label(pair[1]).into(),
                    self.better(pair, test.winner),
                ];
                let numbers = [test.a12, test.raw_p, test.p].map(|x| Cell::number(x, 2));
                table.row(problem(&row[0]).into_iter().chain(names).chain(numbers));
            }
        }
        table
    }

    pub(super) fn runs(&self) -> Table {
        let mut table = Table::new([
            "problem",
            "dimension",
            "algorithm",
            "seed",
            "evaluations",
            "best",
            "error",
            "first_success",
        ]);
        for (sample, label) in self.samples().flat_map(|row| row.iter().zip(self.labels())) {
            for (run, time) in sample.records.iter().zip(sample.running_times()) {
                let error =
                    sample.task.optimum().map_or(f64::NAN, |_| sample.task.error(run.best()));
                let success = if time.is_finite() { (time as u64).into() } else { "".into() };
                let cells = [
                    label.into(),
                    run.seed.into(),
                    run.evaluations.into(),
                    run.best().into(),
                    error.into(),
                    success,
                ];
                table.row(problem(sample).into_iter().chain(cells));
            }
        }
        table
    }
}
