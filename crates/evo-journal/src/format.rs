//! Version 1 of the file, as docs/journal.md describes it. These types are apart from those of
//! `evo-core`, so that the format cannot change by accident.

use std::time::Duration;

use evo_core::{Options, Problem, Variable};
use serde::{Deserialize, Serialize};
use serde_json::Value;

const FORMAT: &str = "evo-journal";
const VERSION: u64 = 1;
const CHECKSUM_KEY: &[u8] = b",\"crc\":\"";
/// The key, eight digits, a quote and a brace.
const CHECKSUM_LENGTH: usize = CHECKSUM_KEY.len() + 10;

/// What a run is, apart from its objective.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Header {
    /// The variables, the direction and the constraints.
    pub problem: Problem,
    /// The first budget, the seed, the width and the stops. The time starts anew on each resume.
    pub options: Options,
    /// Whatever lets the caller make the algorithm again. The journal only keeps it.
    pub algorithm: Value,
    /// Whatever lets the caller make the objective again. The journal only keeps it.
    pub source: Value,
}

/// One recorded evaluation.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Entry {
    /// The point.
    pub x: Vec<f64>,
    /// The objective there; not finite for a failure.
    pub value: f64,
    /// The value of each constraint.
    pub constraints: Vec<f64>,
    /// Why it failed, if the caller said.
    pub error: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct StoredHeader {
    format: String,
    version: u64,
    release: String,
    variables: Vec<StoredVariable>,
    maximize: bool,
    inequalities: usize,
    equalities: usize,
    equality_tolerance: f64,
    budget: u64,
    seed: u64,
    width: usize,
    seconds: Option<f64>,
    target: Option<f64>,
    stall: Option<u64>,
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
}

/// A float. JSON has no NaN or infinity, so those are `null`, `"inf"` and `"-inf"`.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Float {
    Finite(f64),
    Other(Option<Infinite>),
}

#[derive(Serialize, Deserialize)]
enum Infinite {
    #[serde(rename = "inf")]
    Above,
    #[serde(rename = "-inf")]
    Below,
}

impl From<f64> for Float {
    fn from(x: f64) -> Self {
        match x {
            f64::INFINITY => Self::Other(Some(Infinite::Above)),
            f64::NEG_INFINITY => Self::Other(Some(Infinite::Below)),
            _ if x.is_nan() => Self::Other(None),
            _ => Self::Finite(x),
        }
    }
}

impl From<Float> for f64 {
    fn from(float: Float) -> Self {
        match float {
            Float::Finite(x) => x,
            Float::Other(Some(Infinite::Above)) => f64::INFINITY,
            Float::Other(Some(Infinite::Below)) => f64::NEG_INFINITY,
            Float::Other(None) => f64::NAN,
        }
    }
}

#[derive(Serialize, Deserialize)]
struct StoredEvaluation {
    n: u64,
    x: Vec<f64>,
    value: Float,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    constraints: Vec<Float>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct StoredSegment {
    segment: u64,
    budget: u64,
}

/// A line after the header.
pub(crate) enum Line {
    /// An evaluation, with its place in its segment's run.
    Evaluation(u64, Entry),
    /// A fresh run from the best point: its number, and the budget of all segments together.
    Segment(u64, u64),
}

/// One line of JSON that ends in a checksum of what comes before it.
fn seal(object: &impl Serialize) -> Vec<u8> {
    // Structs of numbers, strings and JSON values always serialize.
    let mut line = serde_json::to_vec(object).unwrap_or_default();
    line.pop();
    let checksum = format!("{:08x}\"}}\n", crc32fast::hash(&line));
    [&line, CHECKSUM_KEY, checksum.as_bytes()].concat()
}

pub(crate) fn is_sealed(line: &[u8]) -> bool {
    let (content, seal) = line.split_at(line.len().saturating_sub(CHECKSUM_LENGTH));
    let digits = seal.strip_prefix(CHECKSUM_KEY).and_then(|rest| rest.strip_suffix(b"\"}"));
    let stated =
        digits.and_then(|digits| u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok());
    stated == Some(crc32fast::hash(content))
}

fn unseal<'a, T: Deserialize<'a>>(line: &'a [u8]) -> Result<T, String> {
    if !is_sealed(line) {
        return Err(
            "it is damaged, as its checksum shows; delete this line to do without it".into()
        );
    }
    serde_json::from_slice(line).map_err(|error| error.to_string())
}

impl Header {
    /// A header with no algorithm and no source.
    pub fn new(problem: Problem, options: Options) -> Self {
        Self { problem, options, algorithm: Value::Null, source: Value::Null }
    }

    pub(crate) fn encode(&self) -> Vec<u8> {
        let Self { problem, options, algorithm, source } = self.clone();
        let store = |Variable { name, lower, upper, integer, log, start, .. }| StoredVariable {
            name,
            lower,
            upper,
            integer,
            log,
            start,
        };
        seal(&StoredHeader {
            format: FORMAT.into(),
            version: VERSION,
            release: env!("CARGO_PKG_VERSION").into(),
            variables: problem.variables.into_iter().map(store).collect(),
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
            algorithm,
            source,
        })
    }

    pub(crate) fn decode(line: &[u8]) -> Result<Self, String> {
        let loose: Value = serde_json::from_slice(line).unwrap_or_default();
        if loose["format"] != FORMAT {
            return Err(
                "this is not the header of an evo journal, which is a line of JSON in UTF-8".into(),
            );
        }
        if loose["version"].as_u64().is_some_and(|version| version != VERSION) {
            return Err(format!(
                "format version {} needs a newer release of evo",
                loose["version"]
            ));
        }
        let stored: StoredHeader =
            unseal(line).map_err(|_| "the header is damaged or edited, as its checksum shows")?;
        let restore = |stored: StoredVariable| {
            let mut variable = Variable::real(stored.lower, stored.upper);
            (variable.name, variable.start) = (stored.name, stored.start);
            (variable.integer, variable.log) = (stored.integer, stored.log);
            variable
        };
        let mut problem = Problem::new(stored.variables.into_iter().map(restore))
            .inequalities(stored.inequalities)
            .equalities(stored.equalities)
            .equality_tolerance(stored.equality_tolerance);
        problem.maximize = stored.maximize;
        problem.check().map_err(|error| error.to_string())?;
        let mut options = Options::new(stored.budget).seed(stored.seed).width(stored.width);
        options.time = stored.seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        (options.target, options.stall) = (stored.target, stored.stall);
        Ok(Self { problem, options, algorithm: stored.algorithm, source: stored.source })
    }
}

impl Line {
    pub(crate) fn encode(self) -> Vec<u8> {
        match self {
            Self::Segment(segment, budget) => seal(&StoredSegment { segment, budget }),
            Self::Evaluation(n, Entry { x, value, constraints, error }) => {
                let constraints = constraints.into_iter().map(Float::from).collect();
                seal(&StoredEvaluation { n, x, value: value.into(), constraints, error })
            }
        }
    }

    pub(crate) fn decode(line: &[u8], problem: &Problem) -> Result<Self, String> {
        if line.starts_with(b"{\"segment\"") {
            return unseal(line)
                .map(|StoredSegment { segment, budget }| Self::Segment(segment, budget));
        }
        let StoredEvaluation { n, x, value, constraints, error } = unseal(line)?;
        let inside =
            |(x, variable): (&f64, &Variable)| (variable.lower..=variable.upper).contains(x);
        let fits =
            x.len() == problem.variables.len() && x.iter().zip(&problem.variables).all(inside);
        if !fits || constraints.len() != problem.constraints.count() {
            return Err("it belongs to another problem than the header's".into());
        }
        let constraints = constraints.into_iter().map(f64::from).collect();
        Ok(Self::Evaluation(n, Entry { x, value: value.into(), constraints, error }))
    }
}
