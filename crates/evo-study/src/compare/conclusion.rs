//! What a study found, in plain words.

use super::Results;
use crate::{LEVEL, Winner};

impl Results {
    /// The findings in plain sentences. They compare the algorithm that has the best mean rank with
    /// each of the others, and then give any caveats.
    pub fn conclusion(&self) -> Vec<String> {
        let (tasks, ranking) = (self.samples().len(), self.ranking());
        let against =
            |&other: &usize| self.pairs.iter().position(|pair| *pair == [ranking[0], other]);
        let mut sentences: Vec<String> =
            ranking[1..].iter().filter_map(against).map(|pair| self.on_pair(pair)).collect();
        sentences.extend(self.too_few_runs());
        if self.samples().any(|row| row[0].task.problem().objectives.is_some()) {
            sentences.push(
                "The value of a run is the hypervolume of its front, so more is better.".into(),
            );
        }
        // Wilcoxon's least p-value is 2 / 2^n, and Holm multiplies it by the number of pairs.
        let needed = (2.0 * self.pairs.len() as f64 / LEVEL).max(1.0) as u64;
        let needed = needed.ilog2() as usize + 1;
        if (2..needed).contains(&tasks) {
            sentences.push(format!(
                "With {} algorithms, it takes at least {needed} problems to show a difference across problems; this study has {tasks}.",
                self.algorithms.len()
            ));
        }
        let found_nothing =
            |sample: &crate::Sample| sample.errors().iter().all(|error| error.is_infinite());
        let lost = self.samples().filter(|row| row.iter().all(found_nothing)).count();
        if lost > 0 {
            sentences.push(format!(
                "On {lost} of the problems, no run found a feasible point with a value."
            ));
        }
        sentences
    }

    fn on_pair(&self, pair: usize) -> String {
        let [first, second] = self.pairs[pair].map(|algorithm| self.label(algorithm));
        let ([won, tied, lost], (p, winner)) = (self.tally(pair), self.across[pair]);
        let (tasks, p) = (won + tied + lost, crate::report::number(p, 2));
        let each = format!(
            "Problem by problem, {first} is better on {won}, worse on {lost}, and not significantly different on {tied}."
        );
        match (tasks, winner) {
            (1, _) if won == 1 => {
                format!("{first} is significantly better than {second} on this problem.")
            }
            (1, _) if lost == 1 => {
                format!("{second} is significantly better than {first} on this problem.")
            }
            (_, Winner::First) => format!(
                "{first} is significantly better than {second} across the {tasks} problems (p = {p}). {each}"
            ),
            (_, Winner::Second) => format!(
                "{second} is significantly better than {first} across the {tasks} problems (p = {p}). {each}"
            ),
            _ if won + lost == 0 => {
                format!("There is no significant difference between {first} and {second}.")
            }
            _ => format!(
                "There is no significant difference between {first} and {second} across the {tasks} problems. {each}"
            ),
        }
    }
}
