use evo_core::parts::{Evaluator, check, rank, script};
use evo_core::{Algorithm, Error, Optimizer, Setup, math};
use serde::{Deserialize, Serialize};

use crate::power_law::cumulative;

/// The parameters of τ-EO.
///
/// A black-box objective gives no fitness for a single variable, so each variable is judged by a
/// trial move in both directions. The variable whose move helps most counts as the worst adapted.
/// One trial is picked by a power law over the ranks, and is always accepted. The trial moves are
/// our choice: Cauchy steps whose scale falls by five orders of magnitude over the budget.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TauEo {
    /// The exponent τ of the power law. A larger value makes the search greedier.
    pub tau: f64,
    /// The initial scale of a step, as a fraction of each coordinate's range.
    pub step: f64,
}

evo_core::setters!(TauEo { tau: f64, step: f64 });

impl Default for TauEo {
    fn default() -> Self {
        Self { tau: 3.0, step: 0.1 }
    }
}

impl Algorithm for TauEo {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        check::non_negative("tau", self.tau)?;
        check::fraction("step", self.step)?;
        check::population(
            "the dimension",
            setup.domain.dimension(),
            1,
            2 * setup.domain.dimension(),
        )?;
        Ok(script(setup.domain.dimension(), |evaluator| self.clone().run(setup, evaluator)))
    }
}

impl TauEo {
    async fn run(self, setup: Setup, mut evaluator: Evaluator) {
        let Setup { domain, mut rng, .. } = setup;
        let (law, mut order) = (cumulative(2 * domain.dimension(), self.tau), Vec::new());
        domain.sample(1, evaluator.new_batch(), &mut rng);
        evaluator.evaluate().await;
        let mut x = evaluator.batch()[0].to_vec();
        loop {
            let scale = self.step * math::pow(1e-5, evaluator.progress());
            let trials = evaluator.new_batch();
            for j in 0..x.len() {
                let step = scale * domain.span(j) * rng.cauchy();
                trials.push(&x)[j] += step;
                trials.push(&x)[j] -= step;
            }
            evaluator.evaluate().await;
            rank(evaluator.scores(), &mut order);
            x.copy_from_slice(&evaluator.batch()[order[rng.weighted_index(&law)]]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_steep_law_takes_the_best_of_the_mirrored_trials() {
        let mut seen: Vec<[f64; 2]> = Vec::new();
        let fourth_trial_is_best = |x: &[f64]| {
            seen.push([x[0], x[1]]);
            f64::from(seen.len() != 5)
        };
        let greedy = TauEo { tau: 99.0, step: 1e-6 };
        evo_core::minimize(
            fourth_trial_is_best,
            [(0.0, 1.0); 2],
            &greedy,
            &evo_core::Options::new(6),
        )
        .unwrap();
        assert!((seen[3][1] + seen[4][1] - 2.0 * seen[0][1]).abs() < 1e-15);
        assert!(seen[5][1] == seen[4][1] && seen[5][0] != seen[4][0]);
    }
}
