//! Hashes that decide whether a stored run can be reused. Labels are normally left out.

use evo_core::{FrontRun, Levels, Options, Problem, Run, Solver, math::square};
use sha2::{Digest, Sha256};

use crate::Task;
use crate::task::Source;

pub(super) type Fingerprint = [u8; 32];

/// Parameters that some stored runs predate. They are left out of the hash while they are off, so
/// that those runs are still found.
const OMITTED_WHEN_OFF: [&str; 9] = [
    "noisy",
    "individual",
    "by_superiority",
    "replaces_basic_agents",
    "resets_promoted_range",
    "inherits",
    "starts_small",
    "literal_draws",
    "printed_start",
];

fn add(hash: &mut Sha256, numbers: &[f64]) {
    // A NaN's bits differ between CPUs.
    numbers.iter().for_each(|x| hash.update(if x.is_nan() { f64::NAN } else { *x }.to_le_bytes()));
}

/// Hashes the algorithm's parameters, and the points that it proposes on two small problems. The
/// points reveal a change in its code.
pub(super) fn of_algorithm(solver: &Solver, parameters: &str) -> Fingerprint {
    let without = |text: String, name: &&str| {
        text.replace(&format!(", {name}: false"), "").replace(&format!(",\"{name}\":false"), "")
    };
    let mut hash =
        Sha256::new_with_prefix(OMITTED_WHEN_OFF.iter().fold(parameters.into(), without));
    for inequalities in [0, 1] {
        let problem = Problem::new([(-2.0, 3.0); 4]).inequalities(inequalities);
        let mut trial = |x: &[f64], g: &mut [f64]| {
            add(&mut hash, x);
            g.fill(x[0] + x[1] - 1.0);
            x.windows(2)
                .map(|x| {
                    square(x[1] - x[0] * x[0]) + (x[0] - 1.0).abs() + (3.0 * x[1]).fract().abs()
                })
                .sum()
        };
        let options = Options::new(5000);
        // An algorithm that rejects these problems is identified by its parameters alone.
        let _ = match solver {
            Solver::One(algorithm) => {
                Run::new(&problem, &**algorithm, &options).map(|run| _ = run.solve(trial, ()))
            }
            Solver::Several(algorithm) => {
                FrontRun::new(&problem.objectives(2, 0), &**algorithm, &options).map(|run| {
                    _ = run.solve(|x, values, g| values.copy_from_slice(&[trial(x, g), x[0]]))
                })
            }
        };
    }
    hash.finalize().into()
}

/// Hashes the task's definition, and either its version or its results at three points.
pub(super) fn of_task(task: &Task) -> Fingerprint {
    let (problem, flag) = (task.problem(), f64::from);
    let (mut hash, constraints) = (Sha256::new(), problem.constraints);
    add(&mut hash, &[flag(problem.maximize), task.optimum().unwrap_or(f64::NAN), task.tolerance()]);
    add(
        &mut hash,
        &[
            constraints.inequalities as f64,
            constraints.equalities as f64,
            constraints.equality_tolerance,
        ],
    );
    for v in &problem.variables {
        add(
            &mut hash,
            &[v.lower, v.upper, flag(v.integer), flag(v.log), v.start.unwrap_or(f64::NAN)],
        );
        match &v.levels {
            Some(Levels::Values(values)) => add(&mut hash, values),
            Some(Levels::Step(step)) => add(&mut hash, &[*step]),
            Some(_) => hash.update("choices"),
            None => {}
        }
    }
    if let Source::Several(several) = &task.source {
        add(
            &mut hash,
            &[&[flag(several.shifted)], &several.reference[..], &problem.signs()].concat(),
        );
    }
    if let Source::Function { shifted, rotated, .. } = task.source {
        add(&mut hash, &[flag(shifted), flag(rotated)]);
    }
    if let Some(version) = &task.version {
        return hash.chain_update(version).finalize().into();
    }
    let (objective, mut g) = (task.instance(1), vec![0.0; constraints.count()]);
    for stride in [0.382, 0.618, 0.755] {
        let coordinate = |(v, j): (&evo_core::Variable, u32)| {
            let ((least, greatest), share) = (v.range(), (stride * f64::from(j)).fract());
            let x = least + (greatest - least) * share;
            (if v.integer { x.round() } else { x }).clamp(least, greatest)
        };
        let x: Vec<f64> = problem.variables.iter().zip(1..).map(coordinate).collect();
        add(&mut hash, &[objective(&x, &mut g)]);
        add(&mut hash, &g);
    }
    hash.finalize().into()
}

/// The keys under which the runs of `tasks` are stored. Different objectives may have the same
/// version, such as "1", so tasks that share a fingerprint and have a version add their labels.
pub(super) fn storage_keys(tasks: &[Task], fingerprints: &[Fingerprint]) -> Vec<Fingerprint> {
    let key = |(task, own): (&Task, &Fingerprint)| {
        let is_shared = || fingerprints.iter().filter(|other| *other == own).count() > 1;
        match task.version.is_some() && is_shared() {
            true => Sha256::new_with_prefix(own).chain_update(task.label()).finalize().into(),
            false => *own,
        }
    };
    tasks.iter().zip(fingerprints).map(key).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_later_switch_counts_only_when_it_is_on() {
        let solver = super::Solver::One(std::sync::Arc::new(evo_core::RandomSearch::default()));
        let of = |parameters| super::of_algorithm(&solver, parameters);
        assert_eq!(of(r#"x {"step":1,"noisy":false}"#), of(r#"x {"step":1}"#));
        assert_eq!(of("X { step: 1, noisy: false }"), of("X { step: 1 }"));
        assert_ne!(of("X { step: 1, noisy: true }"), of("X { step: 1 }"));
    }
}
