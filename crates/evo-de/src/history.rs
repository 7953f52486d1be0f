//! SHADE's memory of the F and CR that worked.

use evo_core::{Rng, Score};

/// A trial's scale factor F and crossover rate CR.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Control {
    pub(crate) weight: f64,
    pub(crate) rate: f64,
}

pub(crate) struct History {
    cells: Vec<Control>,
    next: usize,
    /// jSO keeps its last cell at 0.9, and only moves a cell half way to the new mean.
    jso: bool,
    /// This generation's successes, each with its gain.
    successes: Vec<(Control, f64)>,
}

impl History {
    pub(crate) fn new(first: Control, jso: bool) -> Self {
        let mut cells = vec![first; if jso { 4 } else { 6 }];
        cells.extend(jso.then_some(Control { weight: 0.9, rate: 0.9 }));
        Self { cells, next: 0, jso, successes: Vec::new() }
    }

    /// Draws F from a Cauchy distribution and CR from a normal one, both centred on a random cell.
    #[inline(always)]
    pub(crate) fn draw(&self, progress: f64, rng: &mut Rng) -> Control {
        let cell = self.cells[rng.index(self.cells.len())];
        let mut weight = 0.0;
        while weight <= 0.0 {
            weight = cell.weight + 0.1 * rng.cauchy();
        }
        let (most_weight, least_rate) = match progress {
            ..0.25 if self.jso => (0.7, 0.7),
            ..0.5 if self.jso => (0.7, 0.6),
            ..0.6 if self.jso => (0.7, 0.0),
            _ => (1.0, 0.0),
        };
        Control {
            weight: weight.min(most_weight),
            rate: (cell.rate + 0.1 * rng.normal()).clamp(least_rate, 1.0),
        }
    }

    pub(crate) fn record(&mut self, control: Control, parent: Score, trial: Score) {
        let gain = if parent.is_feasible() {
            parent.value() - trial.value()
        } else {
            parent.violation() - trial.violation()
        };
        self.successes.push((control, gain.min(1e300)));
    }

    /// Moves the next cell to the Lehmer means of the successes, weighted by their gains.
    pub(crate) fn learn(&mut self) {
        let mean = |of: fn(&Control) -> f64| {
            let add = |(squares, sum), (control, gain): &(Control, f64)| {
                (squares + gain * of(control) * of(control), sum + gain * of(control))
            };
            let (squares, sum) = self.successes.iter().fold((0.0, 0.0), add);
            if sum > 0.0 { squares / sum } else { 0.0 }
        };
        if self.successes.iter().any(|(_, gain)| *gain > 0.0) {
            let (cell, kept) = (&mut self.cells[self.next], if self.jso { 0.5 } else { 0.0 });
            cell.weight = kept * cell.weight + (1.0 - kept) * mean(|control| control.weight);
            cell.rate = kept * cell.rate + (1.0 - kept) * mean(|control| control.rate);
            self.next = (self.next + 1) % (self.cells.len() - usize::from(self.jso));
        }
        self.successes.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_takes_the_weighted_lehmer_mean() {
        for (jso, expected) in [(false, 0.8125), (true, 0.65625)] {
            let control = |x| Control { weight: x, rate: x };
            let mut history = History::new(control(0.5), jso);
            history.record(control(0.5), Score::new(6.0, 0.0), Score::new(0.0, 0.0));
            history.record(control(1.0), Score::new(0.0, 5.0), Score::new(9.0, 0.0));
            history.learn();
            // (6 / 4 + 5) / (6 / 2 + 5)
            assert_eq!(history.cells[..2], [control(expected), control(0.5)]);
        }
    }
}
