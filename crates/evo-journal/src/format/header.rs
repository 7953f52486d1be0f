use std::ops::Range;
use std::time::Duration;

use evo_core::parts::Loss;
use evo_core::{Levels, Options, Problem, Rounding, Variable};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::seal::{seal, unseal};

const FORMAT: &str = "evo-journal";
/// A journal has the latest version only if it needs it, so that earlier releases can read the others.
const VERSION: u64 = 3;
const PLAIN_VERSION: u64 = 2;

/// The first line of a journal: everything that defines a run, except its objective.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Header {
    /// The variables, the direction and the constraints.
    pub problem: Problem,
    /// The initial budget, seed, width and stopping rules. A time limit restarts on each resume.
    pub options: Options,
    /// The caller's description of the algorithm. The journal stores it, but does not read it.
    pub algorithm: Value,
    /// The caller's description of the objective. The journal stores it, but does not read it.
    pub source: Value,
    /// Whether the search learns from each answer as it comes, and so depends on their order.
    pub is_asynchronous: bool,
    /// Points to evaluate before the search begins, as far as the budget goes. Only
    /// [`start`](crate::JournaledRun::start) takes them.
    pub first_points: Vec<Vec<f64>>,
}

#[derive(Serialize, Deserialize)]
struct StoredHeader {
    format: String,
    version: u64,
    release: String,
    created: Option<f64>,
    variables: Vec<StoredVariable>,
    maximize: bool,
    objectives: Option<(usize, usize)>,
    #[serde(default)]
    residuals: usize,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    losses: Vec<(Range<usize>, Loss)>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    absolute_sigma: bool,
    inequalities: usize,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    required: Vec<usize>,
    equalities: usize,
    equality_tolerance: f64,
    budget: u64,
    seed: u64,
    width: usize,
    #[serde(default)]
    asynchronous: bool,
    seconds: Option<f64>,
    target: Option<f64>,
    stall: Option<u64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    first_points: Vec<Vec<f64>>,
    algorithm: Value,
    source: Value,
}

#[derive(Serialize, Deserialize)]
struct StoredVariable {
    name: Option<String>,
    lower: f64,
    upper: f64,
    integer: bool,
    log: bool,
    start: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    values: Option<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    step: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    choices: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rounding: Option<StoredRounding>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum StoredRounding {
    Decimals(u8),
    Digits(u8),
    Characters(u8),
}

impl From<Variable> for StoredVariable {
    fn from(
        Variable { name, lower, upper, integer, log, start, levels, rounding, .. }: Variable,
    ) -> Self {
        let (values, step, choices) = match levels {
            Some(Levels::Values(values)) => (Some(values), None, None),
            Some(Levels::Step(step)) => (None, Some(step), None),
            Some(Levels::Choices(names)) => (None, None, Some(names)),
            _ => (None, None, None),
        };
        let rounding = match rounding {
            Some(Rounding::Decimals(count)) => Some(StoredRounding::Decimals(count)),
            Some(Rounding::Digits(count)) => Some(StoredRounding::Digits(count)),
            Some(Rounding::Characters(count)) => Some(StoredRounding::Characters(count)),
            _ => None,
        };
        Self { name, lower, upper, integer, log, start, values, step, choices, rounding }
    }
}

impl From<StoredVariable> for Variable {
    fn from(stored: StoredVariable) -> Self {
        let mut variable = Self::real(stored.lower, stored.upper);
        (variable.name, variable.start) = (stored.name, stored.start);
        (variable.integer, variable.log) = (stored.integer, stored.log);
        let listed = stored.values.map(Levels::Values).or(stored.choices.map(Levels::Choices));
        variable.levels = listed.or(stored.step.map(Levels::Step));
        variable.rounding = stored.rounding.map(|rounding| match rounding {
            StoredRounding::Decimals(count) => Rounding::Decimals(count),
            StoredRounding::Digits(count) => Rounding::Digits(count),
            StoredRounding::Characters(count) => Rounding::Characters(count),
        });
        variable
    }
}

impl Header {
    /// A header with no algorithm and no source.
    pub fn new(problem: Problem, options: Options) -> Self {
        Self {
            problem,
            options,
            algorithm: Value::Null,
            source: Value::Null,
            is_asynchronous: false,
            first_points: Vec::new(),
        }
    }

    pub(crate) fn encode(&self) -> Vec<u8> {
        let Self { problem, options, algorithm, source, is_asynchronous, first_points } =
            self.clone();
        let is_plain =
            problem.losses.is_empty() && !problem.absolute_sigma && problem.required.is_empty();
        seal(&StoredHeader {
            format: FORMAT.into(),
            version: if is_plain { PLAIN_VERSION } else { VERSION },
            release: env!("CARGO_PKG_VERSION").into(),
            created: Some(super::now()),
            variables: problem.variables.into_iter().map(Into::into).collect(),
            objectives: problem.objectives.map(|them| (them.minimized, them.maximized)),
            residuals: problem.residuals,
            losses: problem.losses,
            required: problem.required,
            absolute_sigma: problem.absolute_sigma,
            asynchronous: is_asynchronous,
            maximize: problem.maximize,
            inequalities: problem.constraints.inequalities,
            equalities: problem.constraints.equalities,
            equality_tolerance: problem.constraints.equality_tolerance,
            budget: options.budget,
            seed: options.seed,
            width: options.width,
            seconds: options.time.map(|time| time.as_secs_f64()),
            target: options.target,
            stall: options.stall,
            first_points,
            algorithm,
            source,
        })
    }

    /// The header, and when it was written if it says so.
    pub(crate) fn decode(line: &[u8]) -> Result<(Self, Option<f64>), String> {
        let loose: Value = serde_json::from_slice(line).unwrap_or_default();
        if loose["format"] != FORMAT {
            return Err(
                "this is not the header of an evo journal, which is a line of JSON in UTF-8. If this is a problem file, give the journal of its run instead, such as problem.1.jsonl; `evo run --journal FILE` writes a journal".into(),
            );
        }
        if loose["version"].as_u64().is_some_and(|version| !(1..=VERSION).contains(&version)) {
            return Err(format!(
                "format version {} needs a newer release of evo",
                loose["version"]
            ));
        }
        let stored: StoredHeader =
            unseal(line).map_err(|_| "the header is damaged or edited, as its checksum shows")?;
        let mut problem = Problem::new(stored.variables)
            .residuals(stored.residuals)
            .inequalities(stored.inequalities)
            .equalities(stored.equalities)
            .require(stored.required)
            .equality_tolerance(stored.equality_tolerance);
        problem.maximize = stored.maximize;
        (problem.losses, problem.absolute_sigma) = (stored.losses, stored.absolute_sigma);
        if let Some((minimized, maximized)) = stored.objectives {
            problem = problem.objectives(minimized, maximized);
        }
        problem.check().map_err(|error| error.to_string())?;
        let mut options = Options::new(stored.budget).seed(stored.seed).width(stored.width);
        options.time = stored.seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        (options.target, options.stall) = (stored.target, stored.stall);
        let (algorithm, source) = (stored.algorithm, stored.source);
        Ok((
            Self {
                problem,
                options,
                algorithm,
                source,
                is_asynchronous: stored.asynchronous,
                first_points: stored.first_points,
            },
            stored.created,
        ))
    }
}
